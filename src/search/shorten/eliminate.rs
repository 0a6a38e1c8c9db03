//! Action elimination (Nakhost and Müller, 2010): drop a step and all that then cannot apply, and
//! keep the result if it still reaches the goal.

use smallvec::SmallVec;

use crate::search::registry::same;
use crate::search::space::Space;
use crate::search::{Meter, Move, Plan, cost_of};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::task::{State, Word};

/// Takes those of the steps that apply and change something, and notes them in `taken`. Another
/// operator with the same outcome may stand in.
pub fn replay(
    space: Space<'_>,
    steps: &[Move],
    state: &mut State,
    taken: &mut Plan,
    meter: &mut Meter,
) {
    let task = space.task;
    let mut next = SmallVec::<[Word; 16]>::from_slice(state);
    for &step in steps {
        meter.spend(8 + task.work(step.outcome));
        if let Some(step) = space.performing(step.outcome, Some(step.operator), state)
            && task.apply(step.outcome, state, &mut next)
            && !same(state, &next)
        {
            state.copy_from_slice(&next);
            taken.push(step);
        }
    }
}

pub fn eliminate(
    space: Space<'_>,
    plan: Plan,
    until: u64,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<Plan> {
    let [mut before, mut state] = [(); 2].map(|()| space.start.to_vec());
    let (mut kept, mut rest, mut trial) = (Plan::new(), plan, Plan::new());
    while !rest.is_empty() && meter.work < until {
        budget.check()?;
        state.copy_from_slice(&before);
        trial.clear();
        replay(space, &rest[1..], &mut state, &mut trial, meter);
        if space.is_target(&state) && cost_of(&trial, space.task) <= cost_of(&rest, space.task) {
            std::mem::swap(&mut rest, &mut trial);
        } else {
            replay(space, &[rest.remove(0)], &mut before, &mut kept, meter);
        }
    }
    Ok([kept, rest].concat())
}
