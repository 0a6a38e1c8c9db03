//! Plans over a task's operators.

use crate::task::{Cost, OperatorId, OutcomeId, Task};

/// An operator with one of its outcomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub operator: OperatorId,
    pub outcome: OutcomeId,
}

pub type Plan = Vec<Move>;

pub fn cost_of(plan: &[Move], task: &Task) -> Cost {
    plan.iter().map(|step| step.cost(task)).fold(0, Cost::saturating_add)
}

impl Move {
    #[inline]
    pub fn cost(self, task: &Task) -> Cost {
        task.operators[self.operator].cost
    }

    /// The position of the outcome among the operator's.
    pub fn branch(self, task: &Task) -> usize {
        task.operators[self.operator].outcomes.iter().take_while(|&&it| it != self.outcome).count()
    }
}
