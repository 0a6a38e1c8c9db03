//! Shortens a plan on the Kripke states themselves, by action elimination and large neighbourhood
//! search. The graph remembers every step, so a trial costs little once it meets a known state.

use super::space::{Graph, Space};
use crate::del::Plan;
use crate::del::action::Move;
use crate::search::{Effort, StateId};
use crate::support::error::Result;
use crate::support::random::Draw;

/// A call that is cut short loses nothing that it has gained.
pub struct LocalSearch {
    graph: Graph,
    /// It may change for another of the same length.
    pub best: Plan,
    /// The size of the largest state on the first plan.
    size: Option<usize>,
    rng: fastrand::Rng,
}

impl LocalSearch {
    pub fn new(space: Space, best: Plan, effort: &mut Effort<'_>) -> Result<Self> {
        Ok(Self {
            graph: Graph::new(space, effort)?,
            best,
            size: None,
            rng: fastrand::Rng::with_seed(0),
        })
    }

    /// Takes those of the steps that may be taken and change something, up to the goal, and notes
    /// them in `taken`. Without one of its steps, a plan may double the worlds at each of the others,
    /// so a step that leads to too large a state is left out too.
    fn follow(
        &mut self,
        mut at: StateId,
        steps: &[Move],
        taken: &mut Plan,
        effort: &mut Effort<'_>,
    ) -> Result<StateId> {
        for &step in steps {
            if self.graph.unmet[at] == 0 {
                break;
            }
            let is_small =
                |graph: &Graph, it| self.size.is_none_or(|size| !graph.has_outgrown(it, size));
            if let Some(next) = self.graph.successor(at, step, effort)?
                && next != at
                && is_small(&self.graph, next)
            {
                taken.push(step);
                at = next;
            }
        }
        Ok(at)
    }

    /// Drops each step in turn, with all that then cannot be taken. A plan that still reaches the
    /// goal replaces `plan`, and the best too unless it is longer.
    fn eliminate_in(&mut self, mut plan: Plan, effort: &mut Effort<'_>) -> Result<()> {
        let (mut at, mut kept) = (StateId::START, 0);
        loop {
            if plan.len() <= self.best.len() {
                self.best.clone_from(&plan);
            }
            if kept == plan.len() {
                return Ok(());
            }
            let mut trial = plan[..kept].to_vec();
            let end = self.follow(at, &plan[kept + 1..], &mut trial, effort)?;
            if self.graph.unmet[end] == 0 {
                plan = trial;
            } else {
                at = self.graph.successor(at, plan[kept], effort)?.unwrap_or(at);
                kept += 1;
            }
        }
    }

    pub fn eliminate(&mut self, effort: &mut Effort<'_>) -> Result<()> {
        if self.size.is_none() {
            self.follow(StateId::START, &self.best.clone(), &mut Plan::new(), effort)?;
            self.size = self.graph.unmet.ids().map(|it| self.graph.registry.state(it).size()).max();
        }
        loop {
            let length = self.best.len();
            self.eliminate_in(self.best.clone(), effort)?;
            if self.best.len() == length {
                return Ok(());
            }
        }
    }

    /// Disturbs the best plan at random until it is shorter, or the effort is cut short.
    pub fn improve(&mut self, effort: &mut Effort<'_>) -> Result<()> {
        let length = self.best.len();
        while self.best.len() == length {
            effort.spend(length)?;
            let mut steps = self.best.clone();
            for _ in 0..self.rng.below(3).min(length) {
                steps.remove(self.rng.below(steps.len()));
            }
            for _ in 0..1 + self.rng.below(2) {
                let pool = if self.rng.u8(..3) == 0 { &self.best } else { &self.graph.space.moves };
                steps.insert(self.rng.below(steps.len() + 1), pool[self.rng.below(pool.len())]);
            }
            let mut trial = Plan::new();
            let end = self.follow(StateId::START, &steps, &mut trial, effort)?;
            if self.complete(end, &mut trial, effort)? && trial != self.best {
                self.eliminate_in(trial, effort)?;
            }
        }
        Ok(())
    }

    /// Adds the step that wins the most goals, for as long as one wins any. Says whether all are won.
    fn complete(
        &mut self,
        mut at: StateId,
        plan: &mut Plan,
        effort: &mut Effort<'_>,
    ) -> Result<bool> {
        while self.graph.unmet[at] > 0 && plan.len() < self.best.len() {
            let (mut best, mut chosen) = (at, None);
            for position in 0..self.graph.space.moves.len() {
                let step = self.graph.space.moves[position];
                let next = self.graph.successor(at, step, effort)?.unwrap_or(at);
                if self.graph.unmet[next] < self.graph.unmet[best] {
                    (best, chosen) = (next, Some(step));
                }
            }
            let Some(step) = chosen else { break };
            plan.push(step);
            at = best;
        }
        Ok(self.graph.unmet[at] == 0)
    }
}
