//! Lookahead (Vidal, 2004): follows a relaxed plan as far as it really applies. Where the relaxation
//! is nearly right, one estimate then buys many steps.

use crate::search::heuristic::RelaxedExploration;
use crate::search::space::Expander;
use crate::search::{Meter, Move, Plan};
use crate::support::id::IdVec;
use crate::task::{Bits, Fact, OutcomeId, State};

/// Steps from `start`, none of which undoes a goal. The exploration must have been of that state.
pub fn follow(
    exploration: &RelaxedExploration<'_>,
    start: &State,
    expander: &mut Expander<'_>,
    meter: &mut Meter,
) -> Plan {
    let (task, mut plan) = (expander.space.task, Plan::new());
    let mut open = exploration.relaxed_plan();
    // The place in the relaxed plan of each fact that it has yet to bring about.
    let mut awaited = IdVec::<Fact, usize>::filled(usize::MAX, 2 * task.fluents);
    for (place, fact) in open.iter().enumerate().filter_map(|(at, it)| Some((at, it.0?))) {
        awaited[fact] = place;
    }
    meter.spend(task.fluents + 20 * open.len());
    expander.state.copy_from_slice(start);
    while !open.is_empty() && !expander.space.is_target(&expander.state) {
        meter.spend(12 * open.len());
        let planned = open.iter().filter_map(|it| it.1).find_map(|it| attempt(it, expander, meter));
        let Some(step) = planned.or_else(|| substitute(&awaited, expander, meter)) else { break };
        expander.state.copy_from_slice(&expander.next);
        plan.push(step);
        let before = open.len();
        open.retain(|&(fact, outcome)| {
            let is_done =
                outcome == Some(step.outcome) || fact.is_some_and(|it| expander.state.holds(it));
            fact.into_iter().filter(|_| is_done).for_each(|it| awaited[it] = usize::MAX);
            !is_done
        });
        if open.len() == before {
            break;
        }
    }
    plan
}

/// Takes a step that changes something and undoes no goal. Its result is in `expander.next`.
fn take(step: Move, expander: &mut Expander<'_>, meter: &mut Meter) -> bool {
    let goal = &expander.space.task.goal_masks;
    expander.take(step, meter) && goal.lost(&expander.state, &expander.next) == 0
}

fn attempt(outcome: OutcomeId, expander: &mut Expander<'_>, meter: &mut Meter) -> Option<Move> {
    let step = expander.space.performing(outcome, None, &expander.state);
    step.filter(|&step| take(step, expander, meter))
}

/// Another way to the earliest fact that is awaited.
fn substitute(
    awaited: &IdVec<Fact, usize>,
    expander: &mut Expander<'_>,
    meter: &mut Meter,
) -> Option<Move> {
    let (task, state) = (expander.space.task, expander.state.clone());
    expander.expand(&state, meter);
    let mut ranked = Vec::new();
    while let Some(step) = expander.pop() {
        meter.spend(20 + task.work(step.outcome));
        let firing = task.outcomes[step.outcome].iter().filter(|it| state.holds_all(&it.condition));
        let place = firing.flat_map(|it| &it.changes).map(|&it| awaited[it]).min();
        ranked.extend(place.filter(|&it| it != usize::MAX).map(|it| (it, step)));
    }
    ranked.sort_by_key(|it| it.0);
    ranked.into_iter().map(|it| it.1).find(|&step| take(step, expander, meter))
}
