//! Regression through conditional effects, relative to one state.
//!
//! Exact regression through conditions is a disjunction. Following the effects that do fire in a
//! given state picks one disjunct: a partial state that this state satisfies.

use crate::task::{Bits, Conjunction, Fact, OperatorId, OutcomeId, State, Task, conjunction};

/// Facts of `state` that ensure that `wanted`, which holds after the outcome, does so.
pub fn regress(task: &Task, wanted: &[Fact], outcome: OutcomeId, state: &State) -> Conjunction {
    let mut after = vec![0; task.words];
    task.apply(outcome, state, &mut after);
    let (mut pending, mut needed) = (wanted.to_vec(), Vec::new());
    while let Some(fact) = pending.pop() {
        let mut bodies = task.axioms_of(fact.fluent()).peekable();
        if bodies.peek().is_some() {
            pending.extend(bodies.find(|body| after.holds_all(body)).into_iter().flatten());
            continue;
        }
        let making = |fact: Fact| task.outcomes[outcome].iter().filter(move |it| it.changes.contains(&fact));
        let cause = making(fact).find(|effect| state.holds_all(&effect.condition));
        needed.extend(cause.map_or(std::slice::from_ref(&fact), |effect| &effect.condition[..]));
        // An add that fires overrides every delete.
        if !(fact.value() && cause.is_some()) {
            let blocker = |it: &crate::task::Effect| it.condition.iter().find(|&&it| !state.holds(it)).map(|it| it.opposite());
            needed.extend(making(fact.opposite()).filter_map(blocker));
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
        let escape = |forbidden: &Conjunction| forbidden.iter().find(|&&it| !after.holds(it)).map(|it| it.opposite());
        facts.extend(regress(task, &task.forbidden.iter().filter_map(escape).collect::<Vec<_>>(), outcome, state));
    }
    conjunction(facts)
}
