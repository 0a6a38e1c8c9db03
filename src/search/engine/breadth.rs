//! Breadth-first search, and IW(k), which drops each state that has no new tuple of k features.

use super::novelty::Novelty;
use super::{Engine, Status};
use crate::budget::Budget;
use crate::error::Result;
use crate::id::Id;
use crate::search::Meter;
use crate::search::pool::{Pool, StateId};
use crate::search::space::{Expander, Space};

pub struct Breadth<'a> {
    expander: Expander<'a>,
    /// In order of discovery, so the pool is the queue.
    pool: Pool,
    next: usize,
    pruning: Option<(Novelty, usize)>,
}

impl<'a> Breadth<'a> {
    pub fn new(space: Space<'a>, width: Option<usize>) -> Self {
        let pruning = width.map(|width| {
            let mut novelty = Novelty::new(space.task, width);
            novelty.record(space.start, (0, 0), None, &mut Meter::default());
            (novelty, width)
        });
        Self { expander: Expander::new(space), pool: Pool::new(space.start), next: 0, pruning }
    }
}

impl Engine for Breadth<'_> {
    fn step(&mut self, _: &Budget, meter: &mut Meter) -> Result<Status> {
        if self.next == self.pool.len() {
            return Ok(if self.pruning.is_some() { Status::GaveUp } else { Status::Unsolvable });
        }
        let parent = StateId::new(self.next);
        self.next += 1;
        self.expander.expand(self.pool.state(parent), meter);
        while let Some(step) = self.expander.successor(meter) {
            let Expander { space, state, next, .. } = &self.expander;
            if space.is_target(next) {
                return Ok(Status::Solved([self.pool.path(parent), vec![step]].concat()));
            }
            if self.pruning.as_mut().is_none_or(|(novelty, width)| {
                novelty.record(next, (0, 0), Some(state), meter) <= *width
            }) {
                self.pool.discover(next, parent, step);
            }
        }
        Ok(Status::Running)
    }
}
