//! What a Kripke state can do. This is the exact semantics, and so the judge of every plan.
//! Validation, stepping, traces and search use nothing else of a state.

pub mod explicit;
mod representation;
pub mod symbolic;
pub mod theory;
pub mod watch_list;

use std::any::Any;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::action::{Action, Clash, Observers, Update};
use super::formula::{AgentId, AtomId, Depth, Formula};
use crate::search::{Effort, StateId, Store};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec};

pub type State = Arc<dyn Kripke>;

/// A multi-pointed Kripke model, which never changes. Work goes on the `effort`, whose budget holds.
pub trait Kripke: Any + Send + Sync {
    /// It is right about the formulas up to this depth. Nobody asks it deeper ones.
    fn depth(&self) -> Depth;
    /// The numbers that it stores, which is about what a pass through it costs.
    fn size(&self) -> usize;
    /// For each formula, whether it is true at every designated world.
    fn test(&self, formulas: &[Formula], effort: &mut Effort<'_>) -> Result<Vec<bool>>;
    /// The product update, by an action that applies.
    fn updated(&self, update: Update<'_>, effort: &mut Effort<'_>) -> Result<State>;
    /// The same along a plan, where it pays to keep the result small. That need be right only to
    /// `depth`, and this state must be right to `action.depth_before(depth)`.
    fn progressed(
        &self,
        update: Update<'_>,
        depth: Depth,
        effort: &mut Effort<'_>,
    ) -> Result<State>;
    /// For the result of an update: only formulas with one of these atoms can have changed their values.
    /// `None` if any can.
    fn touched(&self) -> Option<&[AtomId]> {
        None
    }
    /// The state whose designated worlds are those that the agent reaches, if it reaches any. This one must
    /// be whole. What [`Self::touched`] says of an update takes this change in.
    fn seen_by(&self, agent: AgentId, effort: &mut Effort<'_>) -> Result<Option<State>>;
    /// A state that agrees with this one on all formulas over some atoms, and holds little else.
    fn restricted(&self, atoms: &FixedBitSet, effort: &mut Effort<'_>) -> Result<State>;

    /// The same state, whose work neither waits for the original's nor depends on it.
    fn detached(self: Arc<Self>) -> State;
    /// A form, right at least to `depth`, in which equivalent states are as a rule the same.
    fn contracted(self: Arc<Self>, depth: Depth, effort: &mut Effort<'_>) -> Result<State>;
    /// Equal for states that are the same.
    fn key(&self) -> u64;
    /// Never true of states that a formula can tell apart.
    fn is_same(&self, other: &dyn Kripke) -> bool;
    /// Whether just one world is designated.
    fn is_pointed(&self) -> bool;
    /// For each of the first `atoms`, whether all worlds are known to agree on it.
    fn agreed(&self, atoms: usize) -> Vec<bool>;
    /// The true atoms of a world that the agent thinks possible, and where the formula is true.
    fn possible_world(
        &self,
        agent: AgentId,
        formula: &Formula,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Vec<AtomId>>>;
    /// Up to `most` of the worlds that can be reached, the nearest first.
    fn sample(&self, most: usize, effort: &mut Effort<'_>) -> Result<Sample>;
    /// Its worlds and edges, if it holds them as a list.
    fn listed(&self) -> Option<&explicit::Model> {
        None
    }
}

/// Worlds, to be shown.
pub struct Sample {
    /// How many there are in all, and how many of them are designated.
    pub counts: [f64; 2],
    pub worlds: Vec<World>,
}

pub struct World {
    pub atoms: Vec<AtomId>,
    pub is_designated: bool,
    /// Those of each agent's successors that are in the sample, by their positions.
    pub successors: IdVec<AgentId, Vec<usize>>,
}

impl dyn Kripke {
    pub fn holds(&self, formula: &Formula, effort: &mut Effort<'_>) -> Result<bool> {
        Ok(formula.is(true) || self.test(std::slice::from_ref(formula), effort)?[0])
    }

    pub fn observers(
        &self,
        action: &Action,
        effort: &mut Effort<'_>,
    ) -> Result<Result<Observers, Clash>> {
        let formulas: Vec<_> = action.observability.formulas().cloned().collect();
        let values = if formulas.is_empty() { Vec::new() } else { self.test(&formulas, effort)? };
        Ok(action.observability.observers(values))
    }
}

impl Store for Vec<State> {
    type State = State;

    fn get(&self, id: StateId) -> &State {
        &self[id.index()]
    }

    fn add(&mut self, state: &State) {
        self.push(Arc::clone(state));
    }

    fn hash(state: &State) -> u64 {
        state.key()
    }

    fn same(a: &State, b: &State) -> bool {
        a.is_same(&**b)
    }
}
