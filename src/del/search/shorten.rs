//! Dropping the steps that a plan can do without.

use super::Problem;
use crate::del::Plan;
use crate::del::action::ActionId;
use crate::search::Effort;
use crate::support::error::Result;

impl Problem<'_> {
    /// False too if the work reaches `until`: without one of its steps, a plan may double the worlds
    /// at each of the others.
    pub fn is_valid(self, plan: &[ActionId], until: u64, effort: &mut Effort<'_>) -> Result<bool> {
        let in_time = |_: &_, effort: &mut Effort<'_>| Ok(effort.meter.work <= until);
        let (end, taken) =
            self.task.progress(self.start, plan, self.goal.depth(), effort, in_time)?;
        Ok(taken == plan.len() && end.holds(self.goal, effort.budget)?)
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
