//! A small Kripke state, to be drawn.

use crate::del::names::Names;
use crate::del::state::explicit::Model;
use crate::report::KripkeView;
use crate::support::id::Id;

/// A drawing of more worlds than this cannot be read.
const MOST_WORLDS: usize = 32;

impl KripkeView {
    /// `None` if it is too large.
    pub fn new(names: &Names, state: &Model) -> Option<Self> {
        (state.world_count() <= MOST_WORLDS).then_some(())?;
        let world = |it| (names.list(&state.true_atoms(it)), state.designated().contains(&it));
        let pairs = state.worlds().flat_map(|from| state.worlds().map(move |to| (from, to)));
        let edges = pairs.filter_map(|(from, to)| {
            let agents =
                names.agents.entries().filter(|it| state.successors(it.0, from).contains(&to));
            let agents: Vec<_> = agents.map(|it| it.1.as_str()).collect();
            (!agents.is_empty()).then(|| (from.index(), to.index(), agents.join(", ")))
        });
        Some(Self { worlds: state.worlds().map(world).collect(), edges: edges.collect() })
    }
}
