//! `mep example`: the problems in `domains/` and `examples/epddl/`, built into the binary.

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
    "trust",
    "protocol",
    "wants",
];

macro_rules! epddl {
    ($name:literal) => {
        include_str!(concat!("../../examples/epddl/", $name, ".epddl"))
    };
    ($($name:literal),*) => {
        &[$((concat!($name, ".epddl"), concat!(epddl!($name), "\n", epddl!("library"))),)* ("library.epddl", epddl!("library"))]
    };
}

/// Each problem comes with the library, so that it runs as it is.
const EPDDL: &[(&str, &str)] = epddl![
    "coin",
    "muddy",
    "gossip",
    "lie",
    "cheryl",
    "sum-and-product",
    "russian-cards",
    "dining"
];

fn all() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    SHIPPED.iter().chain(EPDDL)
}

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
        let entries: Vec<_> = all().map(entry).collect();
        output.print(&if output.format == Format::Json {
            catalogue(entries)
        } else {
            table::catalogue(&entries)
        })?;
        return Ok(0);
    };
    let wanted = name.trim_end_matches(".pdkbddl");
    let is_wanted = |name: &str| {
        [name, name.trim_end_matches(".epddl")].iter().any(|it| it.eq_ignore_ascii_case(wanted))
    };
    let Some(found @ &(name, text)) = all().find(|it| is_wanted(it.0)) else {
        let near = nearest(wanted, all().flat_map(|it| [it.0, it.0.trim_end_matches(".epddl")]));
        let hint =
            near.map_or("`mep example` lists them".into(), |it| format!("did you mean `{it}`?"));
        return Err(Error::Usage(format!("there is no example `{name}`; {hint}")));
    };
    if let Some(out) = &arguments.out {
        let file = if name.contains('.') { name.into() } else { format!("{name}.pdkbddl") };
        let path = if out.is_dir() { out.join(file) } else { out.clone() };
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
