//! Greedy best-first search with deferred evaluation and preferred actions.

use std::collections::{BTreeMap, VecDeque};

use super::{Engine, Status};
use crate::search::heuristic::{Evaluator, Visit};
use crate::search::registry::{StateId, StateRegistry};
use crate::search::space::{Expander, Space};
use crate::search::{Meter, Move};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::tuning::GREEDY_BOOST;

/// Moves not yet taken, by their parent's estimate, first in first out.
#[derive(Default)]
struct Queue(BTreeMap<u32, VecDeque<(StateId, Move)>>);

impl Queue {
    fn pop(&mut self) -> Option<(StateId, Move)> {
        let mut best = self.0.first_entry()?;
        let edge = best.get_mut().pop_front();
        if best.get().is_empty() {
            best.remove();
        }
        edge
    }
}

pub struct Greedy<'a> {
    expander: Expander<'a>,
    evaluator: Box<dyn Evaluator + 'a>,
    registry: StateRegistry,
    all: Queue,
    preferred: Queue,
    best: Option<u32>,
    preferred_turns: u32,
}

impl<'a> Greedy<'a> {
    pub fn new(space: Space<'a>, evaluator: Box<dyn Evaluator + 'a>) -> Self {
        let (expander, registry) = (Expander::new(space), StateRegistry::new(space.start));
        let (all, preferred) = Default::default();
        Self { expander, evaluator, registry, all, preferred, best: None, preferred_turns: 0 }
    }

    fn pop(&mut self) -> Option<(StateId, Move)> {
        if self.preferred_turns > 0
            && let Some(edge) = self.preferred.pop()
        {
            self.preferred_turns -= 1;
            return Some(edge);
        }
        self.preferred_turns = self.preferred_turns.max(1);
        self.all.pop()
    }

    fn visit(&mut self, id: StateId, meter: &mut Meter) {
        let visit = Visit { state: self.registry.state(id), id, parent: self.registry.parent(id) };
        let estimate = self.evaluator.estimate(visit, meter);
        let best = self.best.get_or_insert(u32::MAX);
        let Some(estimate) = estimate else { return };
        if estimate < *best {
            *best = estimate;
            self.preferred_turns += GREEDY_BOOST;
        }
        self.expander.expand(visit.state, meter);
        while let Some(step) = self.expander.pop() {
            meter.spend(15);
            self.all.0.entry(estimate).or_default().push_back((id, step));
            if self.evaluator.prefers(step) {
                self.preferred.0.entry(estimate).or_default().push_back((id, step));
            }
        }
    }
}

impl Engine for Greedy<'_> {
    fn step(&mut self, _: &Budget, meter: &mut Meter) -> Result<Status> {
        if self.best.is_none() {
            self.visit(StateId::START, meter);
        }
        let Some((parent, step)) = self.pop() else { return Ok(Status::Unsolvable) };
        self.expander.state.copy_from_slice(self.registry.state(parent));
        if self.expander.take(step, meter)
            && let Some(id) = self.registry.discover(&self.expander.next, parent, step)
        {
            if self.expander.space.is_target(&self.expander.next) {
                return Ok(Status::Solved(self.registry.path(id)));
            }
            self.visit(id, meter);
        }
        Ok(Status::Running)
    }
}
