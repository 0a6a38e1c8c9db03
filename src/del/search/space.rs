//! The space of Kripke states that complete search, its proofs and plan improvement go through.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::problem::{Bar, Problem};
use crate::del::action::{ActionId, Clash, Move};
use crate::del::formula::UNBOUNDED;
use crate::del::reachability::Reachability;
use crate::del::state::State;
use crate::del::state::watch_list::WatchList;
use crate::search::{Effort, StateId, StateRegistry};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists};

pub type Registry = StateRegistry<Vec<State>, Move>;

#[derive(Clone)]
pub struct Space {
    pub problem: Problem,
    /// The start. If no action reads a belief, it is cut to the goal's depth, and search must end.
    pub root: State,
    /// Those that may ever apply. None, if the goal can never hold.
    pub moves: Vec<Move>,
    /// Whether the invariant has barred a step.
    pub has_barred: bool,
    /// The first step that was passed by because an agent would have had two types.
    pub clash: Option<(ActionId, Clash)>,
}

impl Space {
    pub fn new(problem: &Problem, effort: &mut Effort<'_>) -> Result<Self> {
        let Problem { task, start, goal, invariant, splits, .. } = problem;
        let mut reachable = Reachability::new(task, start, goal, *splits, effort)?;
        if reachable.obstacle(goal).is_some() {
            reachable.actions.clear();
        }
        let depth = task.horizon(&reachable.actions, goal.depth().max(invariant.depth()));
        let root = Arc::clone(start).contracted(depth, effort)?;
        let moves = reachable.actions.iter().flat_map(|&it| task.moves(it, *splits)).collect();
        Ok(Self { problem: problem.clone(), root, moves, has_barred: false, clash: None })
    }

    /// Not yet contracted. `None` if the step may not be taken.
    pub fn successor(
        &mut self,
        state: &State,
        step: Move,
        effort: &mut Effort<'_>,
    ) -> Result<Option<State>> {
        if !self.problem.task.can_happen(state, step, effort)? {
            return Ok(None);
        }
        match self.problem.outcomes(state, step.action, effort)? {
            Ok(mut all) => return Ok(all[step.outcome.map_or(0, Id::index)].take()),
            Err(Bar::Clash(clash)) => self.clash = self.clash.or(Some((step.action, clash))),
            Err(Bar::Invariant(_)) => self.has_barred = true,
            Err(Bar::Inapplicable | Bar::Unseen(_)) => {}
        }
        Ok(None)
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
    edges: FxHashMap<(StateId, Move), StateId>,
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
        step: Move,
        effort: &mut Effort<'_>,
    ) -> Result<Option<StateId>> {
        // The actions of a large task do not fit in the processor's cache.
        effort.spend(12 + self.space.moves.len().min(100_000) / 1000)?;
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
