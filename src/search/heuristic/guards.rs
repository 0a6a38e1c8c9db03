//! Conditions under which the relaxation must not use an outcome.
//!
//! The delete relaxation cannot see that an announcement which wins one goal spoils another
//! unless some listener has first left the room. A guard turns that into a precondition.

use std::collections::BTreeMap;

use crate::task::{Conjunction, Fact, OutcomeId, Task};

#[derive(Clone, Default)]
pub struct Guards(BTreeMap<OutcomeId, Vec<Conjunction>>);

impl Guards {
    /// Where an outcome can win one goal and conditionally spoil another, guards against that.
    pub fn protecting_goals(task: &Task) -> Self {
        let is_goal = |fact: &Fact| task.goal.binary_search(fact).is_ok();
        let mut guards = Self::default();
        for (outcome, effects) in task.outcomes.entries() {
            let won: Vec<_> = effects.iter().flat_map(|it| &it.changes).filter(|it| is_goal(it)).collect();
            for effect in effects.iter().filter(|it| !it.condition.is_empty() && !won.is_empty()) {
                let spoils = |change: &Fact| is_goal(&change.opposite()) && !won.contains(&&change.opposite());
                if effect.changes.iter().any(spoils) {
                    guards.add(outcome, effect.condition.clone());
                }
            }
        }
        guards
    }

    /// Bars every operator that has this outcome while the condition holds.
    pub fn add(&mut self, outcome: OutcomeId, condition: Conjunction) {
        self.0.entry(outcome).or_default().push(condition);
    }

    pub fn contains(&self, outcome: OutcomeId, condition: &Conjunction) -> bool {
        self.0.get(&outcome).is_some_and(|all| all.contains(condition))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (OutcomeId, &[Conjunction])> {
        self.0.iter().map(|(&outcome, conditions)| (outcome, &conditions[..]))
    }
}
