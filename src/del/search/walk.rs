//! Random walks. Where nothing tells states apart until the goal, a walk gets deep long before an
//! open list does.
//!
//! Some walks leave out a few of the action schemas, as in swarm testing (Groce and others, 2012).
//! Otherwise a schema whose steps spoil the goal would have a part in every long walk.

use rustc_hash::{FxHashMap, FxHashSet};

use super::space::Graph;
use crate::del::action::ActionId;
use crate::search::{Effort, StateId};
use crate::support::error::Result;

pub struct Walks {
    rng: fastrand::Rng,
    begun: u32,
    steps_left: usize,
    at: StateId,
    passed: FxHashSet<StateId>,
    /// Those of this walk. The first `untried` have yet to be tried where it is.
    actions: Vec<ActionId>,
    untried: usize,
}

impl Walks {
    pub fn new() -> Self {
        let (begun, steps_left, passed, actions, untried) = Default::default();
        Self {
            rng: fastrand::Rng::with_seed(0),
            begun,
            steps_left,
            at: StateId::START,
            passed,
            actions,
            untried,
        }
    }

    fn begin(&mut self, graph: &Graph) {
        self.begun += 1;
        let (task, is_choosy) = (&graph.space.problem.task, self.rng.bool());
        let mut schemas = FxHashMap::default();
        let mut is_taken = |it: &ActionId| {
            let name = task.actions[*it].schema();
            // Ground JSON joins the arguments to the name.
            let is_ground = !task.actions[*it].name.contains(' ');
            let name = name.split('_').next().filter(|_| is_ground).unwrap_or(name);
            *schemas.entry(name).or_insert_with(|| !is_choosy || self.rng.u8(..3) > 0)
        };
        self.actions = graph.space.actions.iter().copied().filter(|it| is_taken(it)).collect();
        self.steps_left = self.actions.len().clamp(24, 1000) << self.begun.trailing_zeros().min(3);
        (self.at, self.untried) = (StateId::START, self.actions.len());
        self.passed = [self.at].into_iter().collect();
    }

    /// Tries one step.
    pub fn step(&mut self, graph: &mut Graph, effort: &mut Effort<'_>) -> Result<()> {
        let size = graph.space.root.size();
        if self.untried == 0 || self.steps_left == 0 || graph.has_outgrown(self.at, size) {
            self.begin(graph);
            return effort.spend(4 * graph.space.actions.len());
        }
        self.actions.swap(self.rng.usize(..self.untried), self.untried - 1);
        self.untried -= 1;
        let next = graph.successor(self.at, self.actions[self.untried], effort)?;
        if let Some(next) = next.filter(|&it| self.passed.insert(it)) {
            (self.at, self.untried) = (next, self.actions.len());
            self.steps_left -= 1;
        }
        Ok(())
    }
}
