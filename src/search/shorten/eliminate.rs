//! Action elimination (Nakhost and Müller, 2010): drop a step and all that then cannot apply, and
//! keep the result if it still reaches the goal.

use smallvec::SmallVec;

use crate::search::registry::same;
use crate::search::space::Space;
use crate::search::{Meter, Move, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::Id;
use crate::task::{Bits, Cost, Fact, FluentId, State, Word};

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

/// For each step, a goal that it can win and no later step can. A steered search need not win any.
fn last_chances(space: Space<'_>, plan: &Plan, meter: &mut Meter) -> Vec<(Move, Option<Fact>)> {
    let (task, mut all) = (space.task, Vec::with_capacity(plan.len()));
    let mut is_open = vec![0; 2 * task.words];
    let bit = |fact: Fact| Fact::of(FluentId::new(fact.index()), true);
    task.goal.iter().filter(|_| space.steering.is_none()).for_each(|&it| is_open.set(bit(it)));
    for &step in plan.iter().rev() {
        meter.spend(2 * task.work(step.outcome));
        let mut last = None;
        for &change in task.outcomes[step.outcome].iter().flat_map(|it| &it.changes) {
            last = last.or(is_open.holds(bit(change)).then_some(change));
            is_open.set(bit(change).opposite());
        }
        all.push((step, last));
    }
    all.reverse();
    all
}

pub fn eliminate(
    space: Space<'_>,
    plan: Plan,
    until: u64,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<Plan> {
    let [mut before, mut state] = [(); 2].map(|()| space.start.to_vec());
    let (mut kept, mut taken) = (Plan::new(), Plan::new());
    let (mut rest, mut trial, mut next) = (last_chances(space, &plan, meter), Vec::new(), 0);
    let cost = |steps: &[(Move, _)]| {
        steps.iter().map(|it| it.0.cost(space.task)).fold(0, Cost::saturating_add)
    };
    while next < rest.len() && meter.work < until {
        meter.poll(budget)?;
        state.copy_from_slice(&before);
        trial.clear();
        // The trial ends as soon as a goal has missed its last chance.
        let is_hopeful = rest[next..].iter().enumerate().all(|(position, &(step, goal))| {
            if position > 0 {
                replay(space, &[step], &mut state, &mut taken, meter);
                trial.extend(taken.pop().map(|it| (it, goal)));
            }
            goal.is_none_or(|it| state.holds(it))
        });
        if is_hopeful && space.is_target(&state) && cost(&trial) <= cost(&rest[next..]) {
            std::mem::swap(&mut rest, &mut trial);
            next = 0;
        } else {
            replay(space, &[rest[next].0], &mut before, &mut kept, meter);
            next += 1;
        }
    }
    kept.extend(rest[next..].iter().map(|it| it.0));
    Ok(kept)
}
