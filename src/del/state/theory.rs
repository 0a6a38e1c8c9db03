//! A finitary S5 theory.

use crate::del::formula::{AgentId, AtomId, Formula};
use crate::support::id::IdVec;

/// All its formulas are propositional.
#[derive(Clone)]
pub struct Theory {
    pub atoms: usize,
    /// What is true in every world.
    pub common: Formula,
    /// What is true in the designated worlds.
    pub actual: Formula,
    /// The formulas whose values each agent knows.
    pub known: IdVec<AgentId, Vec<Formula>>,
}

pub enum Refusal {
    /// With some atoms that no axiom mentions.
    TooManyWorlds(Vec<AtomId>),
    NoWorld,
    NoDesignatedWorld,
}

impl Theory {
    /// The values that the common literals give.
    pub fn fixed(&self) -> IdVec<AtomId, Option<bool>> {
        let mut values = IdVec::filled(None, self.atoms);
        for (inner, value) in self.common.conjuncts().iter().map(Formula::unsigned) {
            inner.as_atom().into_iter().for_each(|it| values[it] = Some(value));
        }
        values
    }
}
