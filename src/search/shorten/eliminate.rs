//! Action elimination (Nakhost and Müller, 2010): drop a step and all that then cannot apply, and
//! keep the result if it still reaches the goal.

use crate::budget::Budget;
use crate::error::Result;
use crate::search::pool::same;
use crate::search::space::Space;
use crate::search::{Meter, Move, Plan};
use crate::task::{State, Task};

/// The move itself if it applies, or else another operator's with the same outcome.
fn performed(task: &Task, step: Move, state: &State) -> Option<Move> {
    let mut operators = std::iter::once(&step.operator).chain(&task.performers[step.outcome]);
    operators.find(|&&it| task.is_applicable(it, state)).map(|&operator| Move { operator, ..step })
}

pub fn eliminate(space: Space<'_>, mut plan: Plan, until: u64, budget: &Budget, meter: &mut Meter) -> Result<Plan> {
    let task = space.task;
    let [mut before, mut state, mut next] = [(); 3].map(|()| space.start.to_vec());
    let (mut position, mut rest) = (0, Plan::new());
    while position < plan.len() && meter.work < until {
        budget.check_at(16 * position + 15)?;
        state.copy_from_slice(&before);
        rest.clear();
        for &step in &plan[position + 1..] {
            meter.spend(8 + task.cost(step.outcome));
            if let Some(step) = performed(task, step, &state)
                && task.apply(step.outcome, &state, &mut next)
                && !same(&state, &next)
            {
                std::mem::swap(&mut state, &mut next);
                rest.push(step);
            }
        }
        if task.is_goal(&state) {
            plan.truncate(position);
            plan.extend(&rest);
        } else {
            task.apply(plan[position].outcome, &before, &mut next);
            std::mem::swap(&mut before, &mut next);
            position += 1;
        }
    }
    Ok(plan)
}
