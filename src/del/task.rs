//! A ground planning task.

use super::action::{Action, ActionId, Move};
use super::formula::{AgentId, AtomId, Depth, Formula, UNBOUNDED};
use super::names::Names;
use super::state::State;
use super::state::theory::Theory;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::{IdVec, ids};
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
    /// After each step, the designated worlds become those that this agent reaches.
    pub viewer: Option<AgentId>,
}

impl Task {
    /// The start, if the open atoms were false.
    pub fn closed_start(&self, effort: &mut Effort<'_>) -> Result<Option<State>> {
        let Some(theory) = &self.theory else { return Ok(None) };
        let closed = self.open.iter().map(|&it| Formula::atom(it).negated());
        let common = Formula::and(closed.chain([theory.common.clone()]));
        let closed = Theory { common, ..theory.clone() };
        let start = self.representation.of_theory(&closed, &self.names, &self.actions, effort)?;
        start.map_or(Ok(None), |it| self.viewed(it, effort))
    }

    /// `None` if the viewer reaches no world.
    pub fn viewed(&self, state: State, effort: &mut Effort<'_>) -> Result<Option<State>> {
        match self.viewer {
            Some(viewer) => state.seen_by(viewer, effort),
            None => Ok(Some(state)),
        }
    }

    /// That a formula is true in every world from which a later designated one may come.
    pub fn lasting(&self, formula: &Formula) -> Formula {
        let reached = self.viewer.map(|it| Formula::common(vec![it], formula.clone()));
        Formula::and([formula.clone()].into_iter().chain(reached))
    }

    /// How deeply a state must be right for its successor to be right to the depth `after`. A viewer
    /// looks one level further at each step, so its states stay whole.
    pub fn depth_before(&self, action: ActionId, after: Depth) -> Depth {
        if self.viewer.is_some() { UNBOUNDED } else { self.actions[action].depth_before(after) }
    }

    /// A depth to which all states can be cut, if only these actions are taken and only formulas up to
    /// `depth` are asked.
    pub fn horizon(&self, actions: &[ActionId], depth: Depth) -> Depth {
        let needed =
            |depth| actions.iter().map(|&it| self.depth_before(it, depth)).fold(depth, Depth::max);
        Some(needed(depth)).filter(|&it| needed(it) == it).unwrap_or(UNBOUNDED)
    }

    /// An action's moves: one for each outcome if steps are split, and otherwise one for all.
    pub fn moves(&self, action: ActionId, splits: bool) -> impl Iterator<Item = Move> + use<> {
        let count = if splits { self.actions[action].outcomes.len() } else { 1 };
        ids(count).map(move |it| Move { action, outcome: (count > 1).then_some(it) })
    }
}

pub type Plan = Vec<Move>;
