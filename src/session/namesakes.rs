//! Which of several actions of one name a step means.

use super::language::{Formula, Language, Step};
use crate::support::error::Result;

fn readings(step: &Step) -> impl Iterator<Item = &Step> {
    std::iter::once(step).chain(&step.namesakes)
}

impl dyn Language + '_ {
    /// The first that applies now, or else the first.
    pub fn meant<'s>(&mut self, step: &'s Step) -> Result<&'s Step> {
        for reading in readings(step).filter(|_| !step.namesakes.is_empty()) {
            if self.holds(&reading.precondition)? {
                return Ok(reading);
            }
        }
        Ok(step)
    }

    /// A reading of a plan that reaches the goal, or else the first that gets furthest. Depth first.
    pub(super) fn meant_in(&mut self, plan: Vec<Step>, goal: &Formula) -> Result<Vec<Step>> {
        if plan.iter().all(|it| it.namesakes.is_empty()) {
            return Ok(plan);
        }
        let mut taken = Vec::new();
        let best = self.best_reading(&plan, goal, &mut taken);
        taken.iter().for_each(|_| drop(self.undo()));
        let choices = best?.into_iter().chain(std::iter::repeat(0));
        Ok(plan
            .iter()
            .zip(choices)
            .filter_map(|(step, it)| readings(step).nth(it))
            .cloned()
            .collect())
    }

    /// `taken` has the position of the reading of each step that is yet to be undone.
    fn best_reading(
        &mut self,
        plan: &[Step],
        goal: &Formula,
        taken: &mut Vec<usize>,
    ) -> Result<Vec<usize>> {
        let (mut best, mut next) = (Vec::new(), 0);
        loop {
            self.budget().check()?;
            if taken.len() == plan.len() && self.holds(goal)? {
                return Ok(taken.clone());
            }
            match plan.get(taken.len()).and_then(|it| readings(it).nth(next)) {
                Some(step) if self.holds(&step.precondition)? => {
                    self.take(step, None)?;
                    taken.push(std::mem::take(&mut next));
                    if taken.len() > best.len() {
                        best.clone_from(taken);
                    }
                }
                Some(_) => next += 1,
                None => {
                    let Some(last) = taken.pop() else { return Ok(best) };
                    self.undo();
                    next = last + 1;
                }
            }
        }
    }
}
