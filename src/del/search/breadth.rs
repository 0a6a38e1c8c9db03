//! Breadth-first search over Kripke states, which proves a plan shortest.

use super::space::{Registry, Space};
use crate::del::Plan;
use crate::del::formula::UNBOUNDED;
use crate::search::{Effort, StateId};
use crate::support::error::Result;

/// It can be cut short, and goes on from there.
pub struct Proof {
    pub space: Space,
    registry: Registry,
    /// The state being expanded, and how many actions have been tried on it.
    current: Option<(StateId, usize)>,
}

impl Proof {
    /// The goal must not hold at the start.
    pub fn new(space: Space) -> Self {
        Self { registry: Registry::rooted_at(&space.root), space, current: None }
    }

    /// A shortest plan, if there is one below `length`. That may only fall from call to call.
    pub fn shorter_than(&mut self, length: usize, effort: &mut Effort<'_>) -> Result<Option<Plan>> {
        while let Some((parent, tried)) =
            self.current.or_else(|| Some((self.registry.dequeue()?, 0)))
        {
            let steps = self.registry.path(parent);
            if steps.len() + 1 >= length {
                break;
            }
            for position in tried..self.space.moves.len() {
                self.current = Some((parent, position));
                let step = self.space.moves[position];
                let Some(next) = self.space.successor(self.registry.state(parent), step, effort)?
                else {
                    continue;
                };
                if next.holds(&self.space.problem.goal, effort)? {
                    return Ok(Some([steps, vec![step]].concat()));
                } else if steps.len() + 2 < length {
                    self.registry.discover(&next.contracted(UNBOUNDED, effort)?, parent, step);
                }
            }
            effort.meter.expanded += 1;
            self.current = None;
        }
        Ok(None)
    }
}
