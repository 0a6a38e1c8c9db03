//! A*, with a weight on the heuristic. A state reached more cheaply is opened again.

use std::cmp::Reverse;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use super::{Engine, Status};
use crate::search::heuristic::{Evaluator, Visit, Weighting};
use crate::search::registry::{StateId, StateRegistry};
use crate::search::space::{Expander, Space};
use crate::search::{Heuristic, Meter};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::task::Cost;

/// Priorities are whole numbers of this fraction of a unit of cost.
const SCALE: f64 = 1024.0;

#[derive(Clone, Copy)]
struct Node {
    cost: Cost,
    /// `None` at a dead end.
    estimate: Option<u32>,
}

pub struct Astar<'a> {
    expander: Expander<'a>,
    evaluator: Box<dyn Evaluator + 'a>,
    weight: u64,
    bound: Cost,
    registry: StateRegistry,
    nodes: IdVec<StateId, Node>,
    open: PriorityQueue<StateId, Reverse<(u128, u32, StateId)>, FxBuildHasher>,
}

impl<'a> Astar<'a> {
    /// It passes over states whose estimate does not promise a plan cheaper than `bound`.
    pub fn new(
        space: Space<'a>,
        heuristic: Heuristic,
        weight: f64,
        bound: Cost,
        budget: &Budget,
    ) -> Result<Self> {
        let mut evaluator = space.relaxations.evaluator(heuristic, Weighting::Cost, budget)?;
        let visit = Visit { state: space.start, id: StateId::START, parent: None };
        let start = Node { cost: 0, estimate: evaluator.estimate(visit, &mut Meter::default()) };
        let mut search = Self {
            expander: Expander::new(space),
            evaluator,
            weight: (weight * SCALE) as u64,
            bound,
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
    pub fn tighten(&mut self, bound: Cost) {
        self.bound = bound;
    }

    /// The estimated cost from a state on, if a plan through it may be under the bound.
    fn promise(&self, Node { cost, estimate }: Node) -> Option<Cost> {
        let rest = Cost::from(estimate?).saturating_mul(self.evaluator.unit());
        (cost.saturating_add(rest) < self.bound).then_some(rest)
    }

    fn reopen(&mut self, id: StateId) {
        let node = self.nodes[id];
        if let Some((rest, estimate)) = self.promise(node).zip(node.estimate) {
            let priority =
                u128::from(node.cost) * SCALE as u128 + u128::from(rest) * u128::from(self.weight);
            self.open.push(id, Reverse((priority, estimate, id)));
        }
    }
}

impl Engine for Astar<'_> {
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        let Some((parent, _)) = self.open.pop() else {
            return Ok(Status::Unsolvable);
        };
        if self.promise(self.nodes[parent]).is_none() {
            return Ok(Status::Running);
        }
        if self.expander.space.is_target(self.registry.state(parent)) {
            return Ok(Status::Solved(self.registry.path(parent)));
        }
        let task = self.expander.space.task;
        meter.spend(200);
        self.expander.expand(self.registry.state(parent), meter);
        while let Some(step) = self.expander.successor(budget, meter)? {
            let state = &self.expander.next[..];
            let cost = self.nodes[parent].cost.saturating_add(step.cost(task));
            // With no room under the bound for another step, only a target is any use.
            if cost.saturating_add(*task.costs.start()) >= self.bound
                && !self.expander.space.is_target(state)
            {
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
