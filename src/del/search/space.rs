//! The space of Kripke states that complete search, its proofs and plan improvement go through.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::del::Task;
use crate::del::action::{ActionId, Clash};
use crate::del::formula::{Formula, UNBOUNDED};
use crate::del::reachability::Reachability;
use crate::del::state::State;
use crate::del::state::watch_list::WatchList;
use crate::search::{Effort, StateId, StateRegistry};
use crate::support::error::Result;
use crate::support::id::{IdVec, Lists};

pub type Registry = StateRegistry<Vec<State>, ActionId>;

#[derive(Clone)]
pub struct Problem {
    pub task: Arc<Task>,
    pub start: State,
    pub goal: Formula,
    /// What must hold after each step. Once it fails it never holds again.
    pub invariant: Formula,
}

impl Problem {
    pub fn without_invariant(&self) -> Self {
        Self { invariant: Formula::constant(true), ..self.clone() }
    }
}

#[derive(Clone)]
pub struct Space {
    pub problem: Problem,
    /// The start. If no action reads a belief, it is cut to the goal's depth, and search must end.
    pub root: State,
    /// Those that may ever apply. None, if the goal can never hold.
    pub actions: Vec<ActionId>,
    /// Whether the invariant has barred a step.
    pub has_barred: bool,
    /// The first step that was passed by because an agent would have had two types.
    pub clash: Option<(ActionId, Clash)>,
}

impl Space {
    pub fn new(problem: &Problem, effort: &mut Effort<'_>) -> Result<Self> {
        let Problem { task, start, goal, invariant } = problem;
        let mut reachable = Reachability::new(task, start, goal, effort)?;
        if reachable.obstacle(goal).is_some() {
            reachable.actions.clear();
        }
        let actions = reachable.actions;
        let needed = |depth| {
            actions.iter().map(|&it| task.actions[it].depth_before(depth)).fold(depth, usize::max)
        };
        let depth = needed(goal.depth().max(invariant.depth()));
        let root = Arc::clone(start)
            .contracted(if needed(depth) == depth { depth } else { UNBOUNDED }, effort)?;
        Ok(Self { problem: problem.clone(), root, actions, has_barred: false, clash: None })
    }

    /// Not yet contracted. `None` if the step may not be taken.
    pub fn successor(
        &mut self,
        state: &State,
        step: ActionId,
        effort: &mut Effort<'_>,
    ) -> Result<Option<State>> {
        let action = &self.problem.task.actions[step];
        if !state.holds(&action.precondition, effort)? {
            return Ok(None);
        }
        let observers = state.observers(action, effort)?;
        self.clash = self.clash.or(observers.as_ref().err().map(|&it| (step, it)));
        let Ok(observers) = observers else { return Ok(None) };
        let next = state.updated(action, &observers.types, effort)?;
        effort.meter.generated += 1;
        let is_allowed = next.holds(&self.problem.invariant, effort)?;
        self.has_barred |= !is_allowed;
        Ok(is_allowed.then_some(next))
    }
}

/// The part of a space that has been seen. A call that is cut short leaves it sound.
pub struct Graph {
    pub space: Space,
    pub registry: Registry,
    /// How many of the goal's conjuncts each state lacks.
    pub unmet: IdVec<StateId, u32>,
    goals: WatchList,
    met: Lists<StateId, u64>,
    edges: FxHashMap<(StateId, ActionId), StateId>,
}

impl Graph {
    pub fn new(space: Space, effort: &mut Effort<'_>) -> Result<Self> {
        let (root, goals) =
            (Arc::clone(&space.root), WatchList::new(space.problem.goal.conjuncts().to_vec()));
        let (unmet, met, edges) = Default::default();
        let mut this =
            Self { registry: Registry::rooted_at(&root), space, unmet, goals, met, edges };
        this.count_goals(&root, None, effort).map(|()| this)
    }

    fn count_goals(
        &mut self,
        state: &State,
        parent: Option<StateId>,
        effort: &mut Effort<'_>,
    ) -> Result<()> {
        let met = self.goals.values(state, parent.map(|it| &self.met[it]), effort)?;
        self.unmet.push(
            self.goals.formulas.len() as u32 - met.iter().map(|it| it.count_ones()).sum::<u32>(),
        );
        self.met.push(met);
        Ok(())
    }

    pub fn successor(
        &mut self,
        node: StateId,
        step: ActionId,
        effort: &mut Effort<'_>,
    ) -> Result<Option<StateId>> {
        // The actions of a large task do not fit in the processor's cache.
        effort.spend(12 + self.space.actions.len().min(100_000) / 1000)?;
        if let Some(&known) = self.edges.get(&(node, step)) {
            return Ok(Some(known));
        }
        let Some(next) = self.space.successor(self.registry.state(node), step, effort)? else {
            return Ok(None);
        };
        let next = next.contracted(UNBOUNDED, effort)?;
        let id = match self.registry.find(&next) {
            Some(known) => known,
            None => {
                self.count_goals(&next, Some(node), effort)?;
                self.registry.insert(&next, Some((node, step))).0
            }
        };
        self.edges.insert((node, step), id);
        Ok(Some(id))
    }

    /// Whether a state has grown so far past some size that going on from it would be slow.
    pub fn has_outgrown(&self, node: StateId, size: usize) -> bool {
        // A step adds only a few variables to a symbolic state.
        let state = self.registry.state(node);
        state.size() > 4 * size + 2000 && state.listed().is_some()
    }
}
