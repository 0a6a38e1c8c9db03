//! A ground planning task.

use super::action::{Action, ActionId};
use super::formula::{AtomId, Formula};
use super::names::Names;
use super::state::State;
use super::state::theory::Theory;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::support::options::Representation;

pub struct Task {
    pub name: String,
    pub names: Names,
    pub actions: IdVec<ActionId, Action>,
    pub initial: State,
    pub goal: Formula,
    /// Where the start is a theory.
    pub theory: Option<Theory>,
    /// The atoms that no axiom of the theory mentions, sorted.
    pub open: Vec<AtomId>,
    pub representation: Representation,
}

impl Task {
    /// The start, if the open atoms were false.
    pub fn closed_start(&self, effort: &mut Effort<'_>) -> Result<Option<State>> {
        let Some(theory) = &self.theory else { return Ok(None) };
        let closed = self.open.iter().map(|&it| Formula::atom(it).negated());
        let common = Formula::and(closed.chain([theory.common.clone()]));
        let closed = Theory { common, ..theory.clone() };
        Ok(self.representation.of_theory(&closed, &self.names, &self.actions, effort)?.ok())
    }
}

pub type Plan = Vec<ActionId>;
