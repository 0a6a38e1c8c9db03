//! The outcomes that a policy cannot count on escaping.
//!
//! Say an outcome uses up a precondition of its own operator for good, as a failed try uses up a
//! match. Then no run has it twice, and fairness does not help: a strong cyclic policy must reach
//! the goal even if the operator has that outcome every time. So search may hold the operator to
//! it. Of several, it takes the one that the others dominate, as far as their changes tell.

use super::irreversible::Irreversible;
use crate::support::id::IdVec;
use crate::task::{Fact, Operator, OperatorId, OutcomeId, Task};

/// For each operator, the position of the outcome to hold it to, if there is one.
pub fn final_outcomes(task: &Task) -> IdVec<OperatorId, Option<u16>> {
    let irreversible = Irreversible::new(task);
    let mut wanted = IdVec::<Fact, bool>::filled(false, 2 * task.fluents);
    task.tested_facts().for_each(|fact| wanted[fact] = true);
    let merit = |outcome: OutcomeId| -> i64 {
        let changes = task.outcomes[outcome].iter().flat_map(|it| &it.changes);
        changes.map(|&it| i64::from(wanted[it]) - i64::from(wanted[it.opposite()])).sum()
    };
    let choose = |operator: &Operator| {
        let uses_up = |outcome: OutcomeId| {
            let certain = task.outcomes[outcome].iter().filter(|it| it.condition.is_empty());
            let mut lost = certain.flat_map(|it| &it.changes).map(|it| it.opposite());
            lost.any(|it| irreversible.contains(it) && operator.precondition.contains(&it))
        };
        let outcomes = operator.outcomes.iter().zip(0..);
        let outcomes = outcomes.filter(|it| operator.outcomes.len() > 1 && uses_up(*it.0));
        outcomes.min_by_key(|it| merit(*it.0)).map(|it| it.1)
    };
    task.operators.iter().map(choose).collect()
}
