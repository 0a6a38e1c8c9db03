//! Plans over a task's operators.

use crate::task::{OperatorId, OutcomeId, Task};

/// An operator with one of its outcomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub operator: OperatorId,
    pub outcome: OutcomeId,
}

pub type Plan = Vec<Move>;

impl Move {
    /// The position of the outcome among the operator's.
    pub fn branch(self, task: &Task) -> usize {
        task.operators[self.operator].outcomes.iter().take_while(|&&it| it != self.outcome).count()
    }
}
