//! The worlds of a state, in words.

use crate::del::names::Names;
use crate::del::state::{State, World};
use crate::report::{WorldView, Worlds};
use crate::search::Effort;
use crate::support::error::Result;

/// A drawing or a list of more worlds than this cannot be read.
pub const MOST_WORLDS: usize = 32;

/// Such as `3 worlds`, or `about 1.84e19 worlds`.
pub fn count_worlds(count: f64) -> String {
    match count {
        1.0 => "1 world".into(),
        ..1e15 => format!("{count} worlds"),
        f64::MAX.. => "over 1e308 worlds".into(),
        _ => format!("about {count:.2e} worlds"),
    }
}

pub fn worlds(
    names: &Names,
    state: &State,
    most: usize,
    effort: &mut Effort<'_>,
) -> Result<Worlds> {
    let sample = state.sample(most, effort)?;
    let (count, listed) = (sample.counts[0].min(f64::MAX), sample.worlds.len());
    let mut common = sample.worlds.first().map(|it| it.atoms.clone()).unwrap_or_default();
    common.retain(|atom| sample.worlds.iter().all(|it| it.atoms.binary_search(atom).is_ok()));
    let name = |&atom: &_| format!("({})", names.atoms[atom]);
    let view = |world: World| WorldView {
        atoms: world
            .atoms
            .iter()
            .filter(|it| common.binary_search(it).is_err())
            .map(name)
            .collect(),
        designated: world.is_designated,
        possible: names.agents.iter().cloned().zip(world.successors).collect(),
    };
    let mut summary = count_worlds(count);
    if count > listed as f64 {
        put!(summary, "; this is a sample of {listed}");
    }
    let worlds = sample.worlds.into_iter().map(view).collect();
    Ok(Worlds { summary, count, worlds, common: common.iter().map(name).collect() })
}
