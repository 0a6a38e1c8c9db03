//! Conditions under which the relaxation must not use an outcome.
//!
//! The delete relaxation cannot see that an announcement which wins one goal spoils another
//! unless some listener has first left the room. A guard turns that into a precondition.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::adversary::final_outcomes;
use super::irreversible::threats;
use crate::support::id::{Id, IdVec};
use crate::task::{Conjunction, Fact, OperatorId, OutcomeId, Task, conjunction};

#[derive(Clone, Default)]
pub struct Guards {
    conditions: BTreeMap<OutcomeId, Vec<Conjunction>>,
    /// Whether each operator is held to its outcome that does least.
    unlucky: bool,
    /// The outcome that each is held to in any case. Empty if there are none.
    held: Arc<IdVec<OperatorId, Option<u16>>>,
    /// The facts to pair others with.
    pub(super) protected: Conjunction,
}

impl Guards {
    pub fn for_policies(task: &Task, strong: bool) -> Self {
        Self { unlucky: strong, held: Arc::new(final_outcomes(task)), ..Self::default() }
    }

    /// The outcomes of an operator that a plan may count on.
    #[inline]
    pub fn open_outcomes<'t>(&self, task: &'t Task, operator: OperatorId) -> &'t [OutcomeId] {
        let all = &task.operators[operator].outcomes;
        let held = self.held.get(operator.index()).copied().flatten();
        held.map_or(all, |position| &all[usize::from(position)..][..1])
    }

    /// Those that the relaxation may.
    pub fn outcomes<'t>(&self, task: &'t Task, operator: OperatorId) -> &'t [OutcomeId] {
        let open = self.open_outcomes(task, operator);
        let size = |outcome: &&OutcomeId| {
            task.outcomes[**outcome].iter().map(|it| it.changes.len()).sum::<usize>()
        };
        let least = self.unlucky.then(|| open.iter().min_by_key(size)).flatten();
        least.map_or(open, std::slice::from_ref)
    }

    /// These guards and more: where an outcome can win one goal and conditionally spoil another,
    /// against that. `None` where there is no such outcome.
    pub fn protecting_goals(&self, task: &Task) -> Option<Self> {
        let is_goal = |fact: &Fact| task.goal.binary_search(fact).is_ok();
        let mut guards = None;
        for (outcome, effects) in task.outcomes.entries() {
            let winning = effects.iter().filter(|it| it.changes.iter().any(is_goal));
            let won =
                conjunction(winning.clone().flat_map(|it| &it.changes).copied().filter(is_goal));
            let wanted = conjunction(winning.flat_map(|it| &it.condition).copied());
            let spoils = |change: &Fact| {
                is_goal(&change.opposite()) && won.binary_search(&change.opposite()).is_err()
            };
            for effect in effects.iter().filter(|it| {
                !won.is_empty() && !it.condition.is_empty() && it.changes.iter().any(spoils)
            }) {
                // The relaxation would gladly send a witness away to lift the guard, and keep the
                // same witness there to win a goal.
                let mut condition = effect.condition.clone();
                condition.retain(|fact| wanted.binary_search(fact).is_err());
                let condition =
                    if condition.is_empty() { effect.condition.clone() } else { condition };
                guards.get_or_insert_with(|| self.clone()).add(outcome, condition);
            }
        }
        guards
    }

    /// These guards, and more against losing any of some sorted facts. A plan may pick another
    /// outcome of a branching operator, so those are barred only `for_policies`.
    pub fn keeping(mut self, task: &Task, facts: &[Fact], for_policies: bool) -> Self {
        for (outcome, effect) in threats(task, facts) {
            let is_sure = |&it: &OperatorId| task.operators[it].outcomes.len() == 1;
            if for_policies || task.performers[outcome].iter().all(is_sure) {
                self.add(outcome, effect.condition.clone());
            }
        }
        self
    }

    pub fn of(&self, outcome: OutcomeId) -> &[Conjunction] {
        self.conditions.get(&outcome).map_or(&[], Vec::as_slice)
    }

    /// Bars every operator that has this outcome while the condition holds.
    pub fn add(&mut self, outcome: OutcomeId, condition: Conjunction) {
        self.conditions.entry(outcome).or_default().push(condition);
    }

    pub fn contains(&self, outcome: OutcomeId, condition: &Conjunction) -> bool {
        self.of(outcome).contains(condition)
    }

    pub fn iter(&self) -> impl Iterator<Item = (OutcomeId, &[Conjunction])> {
        self.conditions.iter().map(|(&outcome, conditions)| (outcome, &conditions[..]))
    }
}
