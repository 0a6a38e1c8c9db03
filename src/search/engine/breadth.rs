//! Breadth-first search, and IW(k), which drops each state that has no new tuple of k features.

use super::novelty::Novelty;
use super::{Engine, Status};
use crate::search::Meter;
use crate::search::registry::StateRegistry;
use crate::search::space::{Expander, Space};
use crate::support::budget::Budget;
use crate::support::error::Result;

pub struct Breadth<'a> {
    expander: Expander<'a>,
    registry: StateRegistry,
    pruning: Option<(Novelty, usize)>,
}

impl<'a> Breadth<'a> {
    pub fn new(space: Space<'a>, width: Option<usize>, budget: &Budget) -> Result<Self> {
        let mut pruning = width.map(|width| (Novelty::new(space.task, width), width));
        if let Some((novelty, _)) = &mut pruning {
            novelty.record(space.start, (0, 0), None, budget, &mut Meter::default())?;
        }
        let (expander, registry) = (Expander::new(space), StateRegistry::new(space.start));
        Ok(Self { expander, registry, pruning })
    }
}

impl Engine for Breadth<'_> {
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        let Some(parent) = self.registry.dequeue() else {
            return Ok(if self.pruning.is_some() { Status::GaveUp } else { Status::Unsolvable });
        };
        self.expander.expand(self.registry.state(parent), meter);
        while let Some(step) = self.expander.successor(budget, meter)? {
            let Expander { space, state, next, .. } = &self.expander;
            if space.is_target(next) {
                return Ok(Status::Solved([self.registry.path(parent), vec![step]].concat()));
            }
            let is_novel = match &mut self.pruning {
                Some((novelty, width)) => {
                    novelty.record(next, (0, 0), Some(state), budget, meter)? <= *width
                }
                None => true,
            };
            // The steering's own test of a state may be dear, and is not on the meter.
            budget.check_at(meter.generated as usize)?;
            if is_novel {
                self.registry.discover(next, parent, step);
            }
        }
        Ok(Status::Running)
    }
}
