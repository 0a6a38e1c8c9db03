//! Breadth-first search over Kripke states, which proves a plan shortest.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Plan, Problem};
use crate::del::kripke::Effort;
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
        let root = Rc::new(self.root(effort)?);
        let mut seen = FxHashSet::from_iter([Rc::clone(&root)]);
        let mut open = VecDeque::from([(root, Plan::new())]);
        while let Some((state, steps)) = open.pop_front() {
            effort.meter.expanded += 1;
            for (id, action) in self.task.actions.entries() {
                if effort.meter.work > until {
                    return Ok(Bound::Unknown);
                }
                let Some(next) = state.updated(action, effort)? else { continue };
                effort.meter.generated += 1;
                let plan = [&steps[..], &[id]].concat();
                if next.satisfies(self.goal) {
                    return Ok(Bound::Shorter(plan));
                } else if plan.len() + 1 < length {
                    let next = Rc::new(next.contracted(effort)?);
                    open.extend(seen.insert(Rc::clone(&next)).then_some((next, plan)));
                }
            }
        }
        Ok(Bound::NoneShorter)
    }
}
