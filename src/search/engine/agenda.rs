//! Takes the goals one at a time, nearest first, each by a short greedy search on the guarded
//! relaxation. With one goal in view, the relaxed plans of the others cannot pull agents apart.

use super::greedy::Greedy;
use super::serialised::Progress;
use super::{Engine, Status};
use crate::budget::Budget;
use crate::error::Result;
use crate::search::Meter;
use crate::search::heuristic::{Guided, UNGUARDED};
use crate::search::space::Space;
use crate::task::{Bits, conjunction};

/// How many of the nearest goals a stage tries.
const ATTEMPTS: usize = 4;
/// An attempt may expand this many states, and as many again for each step that its goal seems away.
const PATIENCE: u64 = 30;

pub struct Agenda<'a> {
    progress: Progress<'a>,
    guide: Guided<'a>,
}

impl<'a> Agenda<'a> {
    pub fn new(space: Space<'a>) -> Self {
        let mut guide = space.relaxations.guided();
        let within_guards = guide.measure(space.start, &mut Meter::default()).is_some_and(|it| it.0 < UNGUARDED);
        let vetting = space.relaxations.guarded().filter(|_| within_guards).unwrap_or(space.relaxations.plain());
        Self { progress: Progress::new(space, vetting), guide }
    }
}

impl Engine for Agenda<'_> {
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        let (goal, state) = (&self.progress.space.task.goal, &self.progress.state);
        self.guide.goal.clone_from(goal);
        if self.guide.measure(state, meter).is_none() {
            return Ok(Status::GaveUp);
        }
        let (kept, mut unmet): (Vec<_>, Vec<_>) = goal.iter().partition(|&&fact| state.holds(fact));
        unmet.sort_by_key(|&fact| self.guide.explorer().cost(fact));
        let nearest: Vec<_> = unmet.iter().take(ATTEMPTS).map(|&it| (it, self.guide.explorer().cost(it))).collect();
        for (next, distance) in nearest {
            self.guide.goal = conjunction(kept.iter().copied().chain([next]));
            let mut search = Greedy::new(self.progress.stage(), Box::new(&mut self.guide));
            let (most, mut status) = (meter.expanded + PATIENCE * (1 + u64::from(distance.min(100))), Status::Running);
            while status == Status::Running && meter.expanded < most {
                budget.check()?;
                status = search.step(budget, meter)?;
            }
            drop(search);
            if let Status::Solved(stage) = status {
                return Ok(self.progress.commit(stage, meter));
            }
        }
        Ok(Status::GaveUp)
    }
}
