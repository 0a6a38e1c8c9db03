//! The exact check of a plan, and dropping the steps that it can do without.

use std::sync::Arc;

use super::{Plan, Problem};
use crate::del::action::ActionId;
use crate::del::kripke::{Effort, Replay};
use crate::support::error::Result;

impl Problem<'_> {
    /// False too if the work reaches `until`: without one of its steps, a plan may double the worlds
    /// at each of the others.
    pub fn is_valid(self, plan: &[ActionId], until: u64, effort: &mut Effort<'_>) -> Result<bool> {
        let steps: Vec<_> = plan.iter().map(|&it| &self.task.actions[it]).collect();
        let mut now = Replay::new(Arc::clone(self.start));
        for (action, &depth) in steps.iter().zip(&Replay::horizons(&steps, self.goal.depth())[1..])
        {
            match now.after(action, depth, effort)? {
                Some(next) if effort.meter.work <= until => now = next,
                _ => return Ok(false),
            }
        }
        Ok(now.state.satisfies(self.goal))
    }

    /// Drops one step or two in a row, until nothing can go or the work reaches `until`.
    pub(super) fn shorten(
        self,
        plan: &mut Plan,
        until: u64,
        effort: &mut Effort<'_>,
    ) -> Result<()> {
        if (self.start.size() * plan.len()) as u64 * 8 > until.saturating_sub(effort.meter.work) {
            return Ok(());
        }
        for width in [1, 2] {
            let mut at = 0;
            while at + width <= plan.len() && effort.meter.work < until {
                let shorter = [&plan[..at], &plan[at + width..]].concat();
                if self.is_valid(&shorter, until, effort)? { *plan = shorter } else { at += 1 }
            }
        }
        Ok(())
    }
}
