//! A*, with a weight on the heuristic. A state reached more cheaply is opened again.

use std::cmp::Reverse;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use super::{Engine, Status};
use crate::search::heuristic::{Evaluator, Visit};
use crate::search::registry::{StateId, StateRegistry};
use crate::search::space::{Expander, Space};
use crate::search::{Heuristic, Meter};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::IdVec;

/// Priorities are whole numbers of this fraction of a step.
const SCALE: f64 = 1024.0;

#[derive(Clone, Copy)]
struct Node {
    cost: u32,
    /// `None` at a dead end.
    estimate: Option<u32>,
}

pub struct Astar<'a> {
    expander: Expander<'a>,
    evaluator: Box<dyn Evaluator + 'a>,
    weight: u64,
    bound: u64,
    registry: StateRegistry,
    nodes: IdVec<StateId, Node>,
    open: PriorityQueue<StateId, Reverse<(u64, u32, StateId)>, FxBuildHasher>,
}

impl<'a> Astar<'a> {
    /// It passes over states whose estimate does not promise a plan shorter than `bound`.
    pub fn new(
        space: Space<'a>,
        heuristic: Heuristic,
        weight: f64,
        bound: usize,
        budget: &Budget,
    ) -> Result<Self> {
        let mut evaluator = space.relaxations.evaluator(heuristic, budget)?;
        let visit = Visit { state: space.start, id: StateId::START, parent: None };
        let start = Node { cost: 0, estimate: evaluator.estimate(visit, &mut Meter::default()) };
        let mut search = Self {
            expander: Expander::new(space),
            evaluator,
            weight: (weight * SCALE) as u64,
            bound: bound as u64,
            registry: StateRegistry::new(space.start),
            nodes: [start].into_iter().collect(),
            open: PriorityQueue::default(),
        };
        search.reopen(StateId::START);
        Ok(search)
    }

    pub fn states(&self) -> usize {
        self.registry.len()
    }

    /// Lowers the bound.
    pub fn tighten(&mut self, bound: usize) {
        self.bound = bound as u64;
    }

    fn reopen(&mut self, id: StateId) {
        let Node { cost, estimate } = self.nodes[id];
        if let Some(estimate) = estimate.filter(|&it| u64::from(cost) + u64::from(it) < self.bound)
        {
            let priority = u64::from(cost) * SCALE as u64 + u64::from(estimate) * self.weight;
            self.open.push(id, Reverse((priority, estimate, id)));
        }
    }
}

impl Engine for Astar<'_> {
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        let Some((parent, Reverse((_, estimate, _)))) = self.open.pop() else {
            return Ok(Status::Unsolvable);
        };
        if u64::from(self.nodes[parent].cost) + u64::from(estimate) >= self.bound {
            return Ok(Status::Running);
        }
        if self.expander.space.is_target(self.registry.state(parent)) {
            return Ok(Status::Solved(self.registry.path(parent)));
        }
        let cost = self.nodes[parent].cost + 1;
        meter.spend(200);
        self.expander.expand(self.registry.state(parent), meter);
        while let Some(step) = self.expander.successor(budget, meter)? {
            let state = &self.expander.next[..];
            // With one step left under the bound, only a target is any use.
            if u64::from(cost) + 1 >= self.bound && !self.expander.space.is_target(state) {
                continue;
            }
            let (id, is_new) = self.registry.insert(state, Some((parent, step)));
            if is_new {
                let estimate =
                    self.evaluator.estimate(Visit { state, id, parent: Some(parent) }, meter);
                self.nodes.push(Node { cost, estimate });
            } else if cost < self.nodes[id].cost {
                self.nodes[id].cost = cost;
                self.registry.set_parent(id, parent, step);
            } else {
                continue;
            }
            self.reopen(id);
        }
        Ok(Status::Running)
    }
}
