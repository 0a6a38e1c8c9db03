//! Regression through conditional effects, relative to one state.
//!
//! Exact regression through conditions is a disjunction. Following the effects that do fire in a
//! given state picks one disjunct: a partial state that this state satisfies.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::search::partial::blocker;
use crate::task::{Bits, Conjunction, Fact, OperatorId, OutcomeId, State, Task, conjunction};

/// Facts of `state` that ensure that `wanted`, which holds after the outcome, does so.
pub fn regress(task: &Task, wanted: &[Fact], outcome: OutcomeId, state: &State) -> Conjunction {
    let mut after = vec![0; task.words];
    task.apply(outcome, state, &mut after);
    let (mut pending, mut needed) = (wanted.to_vec(), Vec::new());
    let (mut unfolded, mut foundations) = (FxHashSet::default(), FxHashMap::default());
    while let Some(fact) = pending.pop() {
        let mut bodies = task.axioms_of(fact.fluent()).peekable();
        if bodies.peek().is_some() {
            let stratum = task.recursions.iter().find(|it| it.contains(&fact.fluent()));
            match (fact.value(), stratum) {
                _ if !unfolded.insert(fact) => {}
                (true, None) => {
                    pending.extend(bodies.find(|body| after.holds_all(body)).into_iter().flatten())
                }
                (true, Some(stratum)) => {
                    let found = foundations.entry(stratum);
                    let found = found.or_insert_with(|| task.foundations(stratum, &after));
                    pending.extend(found.get(&fact.fluent()).copied().into_iter().flatten());
                }
                (false, _) => pending.extend(bodies.filter_map(|body| blocker(body, &after))),
            }
            continue;
        }
        let making =
            |fact: Fact| task.outcomes[outcome].iter().filter(move |it| it.changes.contains(&fact));
        let cause = making(fact).find(|effect| state.holds_all(&effect.condition));
        needed.extend(cause.map_or(std::slice::from_ref(&fact), |effect| &effect.condition[..]));
        // An add that fires overrides every delete.
        if !(fact.value() && cause.is_some()) {
            needed.extend(
                making(fact.opposite()).filter_map(|effect| blocker(&effect.condition, state)),
            );
        }
    }
    conjunction(needed)
}

/// Facts of `state` that ensure that an operator applies, and that no outcome is forbidden.
pub fn permission(task: &Task, operator: OperatorId, state: &State) -> Conjunction {
    let operator = &task.operators[operator];
    let mut facts = operator.precondition.to_vec();
    for &outcome in operator.outcomes.iter().filter(|_| !task.forbidden.is_empty()) {
        let after = task.after(outcome, state).expect("policies take allowed operators");
        let escapes: Vec<_> = task.forbidden.iter().filter_map(|it| blocker(it, &after)).collect();
        facts.extend(regress(task, &escapes, outcome, state));
    }
    conjunction(facts)
}
