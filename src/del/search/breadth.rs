//! Breadth-first search over Kripke states, which proves a plan shortest.

use super::{Problem, Registry};
use crate::del::Plan;
use crate::del::formula::UNBOUNDED;
use crate::search::Effort;
use crate::support::error::Result;

pub enum Bound {
    /// A shortest plan.
    Shorter(Plan),
    NoneShorter,
    /// The work ran out.
    Unknown,
}

impl Problem<'_> {
    /// The goal must not hold at the start, unless `length` is 0.
    pub(super) fn shorter_than(
        self,
        length: usize,
        until: u64,
        effort: &mut Effort<'_>,
    ) -> Result<Bound> {
        if length <= 1 {
            return Ok(Bound::NoneShorter);
        } else if self.start.size() as u64 * 32 > until - effort.meter.work {
            return Ok(Bound::Unknown);
        }
        let mut registry = Registry::rooted_at(&self.root(effort)?);
        while let Some(parent) = registry.dequeue() {
            effort.meter.expanded += 1;
            let steps = registry.path(parent);
            for (id, action) in self.task.actions.entries() {
                if effort.meter.work > until {
                    return Ok(Bound::Unknown);
                }
                let Some(next) = registry.state(parent).updated(action, effort)? else { continue };
                effort.meter.generated += 1;
                if next.holds(self.goal, effort.budget)? {
                    return Ok(Bound::Shorter([steps, vec![id]].concat()));
                } else if steps.len() + 2 < length {
                    registry.discover(&next.contracted(UNBOUNDED, effort)?, parent, id);
                }
            }
        }
        Ok(Bound::NoneShorter)
    }
}
