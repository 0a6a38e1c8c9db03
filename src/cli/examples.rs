//! `mep example`: the problems in `domains/`, built into the binary.

use super::args::{Example, Format};
use super::files;
use super::output::Output;
use super::print::table::{self, Catalogue, Entry};
use crate::report::{self, Status};
use crate::support::error::{Error, Result};
use crate::syntax::nearest;

macro_rules! shipped {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../domains/", $name, ".pdkbddl")))),*]
    };
}

const SHIPPED: &[(&str, &str)] = shipped![
    "observed-action",
    "partly-observed-action",
    "public-announcement",
    "semi-private-announcement",
    "lie",
    "bridge",
    "sally-anne",
    "corridor",
    "grapevine",
    "envelope",
    "envelope-reversed",
    "coin-in-a-box",
    "put-right",
    "who-knows",
    "thief",
    "thief-as-guard",
    "selective-someone",
    "selective-everyone",
    "selective-commander",
    "selective-one-to-one",
    "selective-obstacles",
    "hattari",
    "team",
    "lossy-channel",
];

/// Each file's first line is a comment that sums it up.
fn entry(&(name, text): &(&'static str, &'static str)) -> Entry {
    Entry {
        name,
        summary: text.lines().next().unwrap_or_default().trim_start_matches([';', ' ']),
        text: None,
    }
}

pub fn run(arguments: &Example, output: &Output) -> Result<u8> {
    let catalogue = |examples| report::json(&Catalogue { status: Status::Valid, examples });
    let Some(name) = &arguments.name else {
        let all: Vec<_> = SHIPPED.iter().map(entry).collect();
        output.print(&if output.format == Format::Json {
            catalogue(all)
        } else {
            table::catalogue(&all)
        })?;
        return Ok(0);
    };
    let wanted = name.trim_end_matches(".pdkbddl");
    let Some(found @ &(name, text)) = SHIPPED.iter().find(|it| it.0.eq_ignore_ascii_case(wanted))
    else {
        let near = nearest(wanted, SHIPPED.iter().map(|it| it.0));
        let hint =
            near.map_or("`mep example` lists them".into(), |it| format!("did you mean `{it}`?"));
        return Err(Error::Usage(format!("there is no example `{name}`; {hint}")));
    };
    if let Some(out) = &arguments.out {
        let path = if out.is_dir() { out.join(format!("{name}.pdkbddl")) } else { out.clone() };
        let target = files::Target::new(&path, [])?;
        if target.is_occupied() && std::fs::read(&path).is_ok_and(|old| old != text.as_bytes()) {
            return Err(files::cannot_write(&path, "it exists, with other contents"));
        }
        target.write(text)?;
        output.aside(&format!("wrote {}\n", path.display()));
    }
    match output.format {
        Format::Json => {
            output.print(&catalogue(vec![Entry { text: Some(text), ..entry(found) }]))?
        }
        _ if arguments.out.is_none() => output.print(text)?,
        _ => {}
    }
    Ok(0)
}
