//! Generalises a dead end that only search could prove.
//!
//! The states that it leads to form a trap: none is a goal, and each operator in each is either
//! inapplicable, forbidden, or stays within the trap. The facts that make each of those so are a
//! reason, and any state that shares a state's reasons is caught in the same way.

use super::dead_ends::{Bar, DeadEnds};
use super::regress::regress;
use crate::search::Meter;
use crate::search::partial::blocker;
use crate::search::registry::{StateId, StateRegistry};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, ids};
use crate::task::{Bits, Conjunction, Fact, OutcomeId, State, Task, conjunction};

/// Learns a state from which search found no plan, and so all the states that it leads to.
pub fn learn(
    dead_ends: &mut DeadEnds<'_>,
    state: &State,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<()> {
    let trap = Trap::explore(dead_ends, state, budget, meter)?;
    let states: Vec<_> = ids(trap.states.len()).map(|id| trap.states.state(id).to_vec()).collect();
    for (state, reason) in states.iter().zip(trap.into_reasons(dead_ends.task, budget)?) {
        budget.check()?;
        if dead_ends.reason(state).is_none() {
            dead_ends.learn(reason);
        }
    }
    Ok(())
}

struct Trap {
    states: StateRegistry,
    /// For each state, the states that lead to it, each with the outcome that does so.
    sources: IdVec<StateId, Vec<(StateId, OutcomeId)>>,
    reasons: IdVec<StateId, Conjunction>,
}

/// Facts of a state that falsify the goal and every precondition that fails in it.
fn blockers(task: &Task, state: &State) -> Vec<Fact> {
    let failing = task
        .operators
        .iter()
        .map(|it| &it.precondition)
        .chain([&task.goal])
        .filter(|it| !state.holds_all(it));
    // Those with one false fact leave no choice, and their facts may serve the others.
    let (forced, free): (Vec<_>, Vec<_>) =
        failing.partition(|all| all.iter().filter(|&&it| !state.holds(it)).count() == 1);
    let (mut chosen, mut facts) = (vec![0; task.words], Vec::new());
    for condition in forced.into_iter().chain(free) {
        if !condition.iter().any(|&it| !state.holds(it) && chosen.value(it.fluent())) {
            facts.extend(
                blocker(condition, state).inspect(|it| chosen.set(Fact::of(it.fluent(), true))),
            );
        }
    }
    facts
}

impl Trap {
    /// Follows the allowed steps from a state that is known to have no plan.
    fn explore(
        dead_ends: &mut DeadEnds<'_>,
        start: &State,
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<Self> {
        let task = dead_ends.task;
        let mut trap = Self {
            states: StateRegistry::new(start),
            sources: [Vec::new()].into_iter().collect(),
            reasons: IdVec::default(),
        };
        while trap.reasons.len() < trap.states.len() {
            budget.check()?;
            let (id, mut operators) = (trap.reasons.next_id(), Vec::new());
            let state = trap.states.state(id).to_vec();
            if let Some(reason) = dead_ends.reason_if_evident(&state, budget)? {
                trap.reasons.push(reason);
                continue;
            }
            meter.expanded += 1;
            let mut reason = blockers(task, &state);
            task.for_applicable(&state, |operator| operators.push(operator));
            for (turn, operator) in operators.into_iter().enumerate() {
                budget.check_at(turn)?;
                let outcomes = match dead_ends.bar(operator, &state) {
                    Some((outcome, Bar::Because(facts))) => {
                        reason.extend(regress(task, facts, outcome, &state));
                        continue;
                    }
                    Some((outcome, Bar::Idle)) => vec![outcome],
                    None => dead_ends.relaxations.outcomes(operator).to_vec(),
                };
                for (outcome, after) in
                    outcomes.into_iter().filter_map(|it| Some((it, task.after(it, &state)?)))
                {
                    meter.generated += 1;
                    let (next, is_new) = trap.states.insert(&after, None);
                    if is_new {
                        trap.sources.push(Vec::new());
                    }
                    trap.sources[next].push((id, outcome));
                }
            }
            trap.reasons.push(conjunction(reason));
        }
        Ok(trap)
    }

    /// Each state's reasons, grown until they ensure those of every state that it leads to.
    fn into_reasons(mut self, task: &Task, budget: &Budget) -> Result<IdVec<StateId, Conjunction>> {
        let mut pending: Vec<StateId> = ids(self.reasons.len()).collect();
        let mut is_pending = fixedbitset::FixedBitSet::from_iter(0..pending.len());
        while let Some(id) = pending.pop() {
            is_pending.remove(id.index());
            for &(source, outcome) in &self.sources[id] {
                budget.check()?;
                let needed = regress(task, &self.reasons[id], outcome, self.states.state(source));
                let grown = conjunction(self.reasons[source].iter().copied().chain(needed));
                if grown.len() > std::mem::replace(&mut self.reasons[source], grown.clone()).len()
                    && !is_pending.put(source.index())
                {
                    pending.push(source);
                }
            }
        }
        Ok(self.reasons)
    }
}
