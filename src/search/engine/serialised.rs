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

/// Adds a stage to a plan that ends in `state`.
pub fn append_stage(
    space: Space<'_>,
    stage: Plan,
    state: &mut Vec<Word>,
    plan: &mut Plan,
) -> Status {
    for step in stage {
        *state = space.task.after(step.outcome, state).expect("engines take allowed moves");
        plan.push(step);
    }
    if space.is_target(state) { Status::Solved(std::mem::take(plan)) } else { Status::Running }
}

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
        append_stage(self.space, stage, &mut self.state, &mut self.plan)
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
            let mut search = Breadth::new(self.progress.stage(), Some(width), budget)?;
            if let Status::Solved(stage) = search.run(u64::MAX, budget, meter)? {
                return Ok(self.progress.commit(stage, meter));
            }
        }
        Ok(Status::GaveUp)
    }
}
