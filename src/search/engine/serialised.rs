//! SIW: IW(1), IW(2) and so on to the next goal that keeps those reached; commit; repeat.

use std::sync::Mutex;

use super::breadth::Breadth;
use super::{Engine, Status};
use crate::search::heuristic::{Combine, Relaxation, RelaxedExploration};
use crate::search::space::{Space, Steering};
use crate::search::{Meter, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::task::{OperatorId, State, Word};

/// A plan that grows by committed stages.
pub struct Progress<'a> {
    pub space: Space<'a>,
    pub state: Vec<Word>,
    plan: Plan,
    /// Vets the ends of stages. Behind a lock only because steering is shared by reference.
    vetting: Mutex<(RelaxedExploration<'a>, Meter)>,
}

impl<'a> Progress<'a> {
    /// A stage may end only where `relaxation` still reaches the goal.
    pub fn new(space: Space<'a>, relaxation: &'a Relaxation) -> Self {
        let vetting = Mutex::new((RelaxedExploration::new(relaxation), Meter::default()));
        Self { space, state: space.start.to_vec(), plan: Plan::new(), vetting }
    }

    /// The space of the next stage.
    pub fn stage(&self) -> Space<'_> {
        Space { start: &self.state, steering: Some(self), ..self.space }
    }

    pub fn commit(&mut self, stage: Plan, meter: &mut Meter) -> Status {
        if let Ok((_, spent)) = self.vetting.get_mut() {
            meter.add(&std::mem::take(spent));
        }
        for step in stage {
            self.state = self
                .space
                .task
                .after(step.outcome, &self.state)
                .expect("engines take allowed moves");
            self.plan.push(step);
        }
        if self.space.is_target(&self.state) {
            Status::Solved(std::mem::take(&mut self.plan))
        } else {
            Status::Running
        }
    }
}

impl Steering for Progress<'_> {
    fn is_target(&self, state: &State) -> bool {
        let (task, goal) = (self.space.task, &self.space.task.goal_masks);
        let is_open = || {
            self.vetting.lock().is_ok_and(|mut guard| {
                let (exploration, meter) = &mut *guard;
                exploration.explore(state, &task.goal, Combine::Max, meter).is_some()
            })
        };
        self.space.is_target(state)
            || (goal.missing(state) < goal.missing(&self.state)
                && goal.lost(&self.state, state) == 0
                && is_open())
    }

    fn allows(&self, operator: OperatorId, state: &State) -> bool {
        self.space.allows(operator, state)
    }
}

pub struct Serialised<'a> {
    progress: Progress<'a>,
    width: usize,
}

impl<'a> Serialised<'a> {
    pub fn new(space: Space<'a>, width: usize, budget: &Budget) -> Result<Self> {
        Ok(Self { progress: Progress::new(space, space.relaxations.plain(budget)?), width })
    }
}

impl Engine for Serialised<'_> {
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        for width in 1..=self.width {
            let status = Breadth::new(self.progress.stage(), Some(width), budget)?.run(
                u64::MAX,
                budget,
                meter,
            )?;
            if let Status::Solved(stage) = status {
                return Ok(self.progress.commit(stage, meter));
            }
        }
        Ok(Status::GaveUp)
    }
}
