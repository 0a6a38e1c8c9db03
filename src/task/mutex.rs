//! Pairs of facts that cannot hold together, by the h² fixpoint.
//!
//! Forward from the start, it finds the pairs that no reachable state has. Backward from the goal,
//! it finds those that no state on a plan has (Alcázar and Torralba, 2015). Each pass may rule
//! operators out, and so help the next. Conditions of effects are ignored: a conditional change may
//! be made or not. Derived fluents are in no pair.

use fixedbitset::FixedBitSet;

use super::{Bits, Fact, Operator, OperatorId, OutcomeId, Task};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, id, ids};
use crate::support::tuning::MUTEX_FEATURES;

id!(
    /// A fact that is followed: each true one, and the false ones that some condition reads.
    FeatureId
);
id!(TransitionId);

/// For each feature, those that can hold with it. It is among them if it can hold at all.
type Table = IdVec<FeatureId, FixedBitSet>;

/// Operators with one outcome each, in one direction.
#[derive(Default)]
struct Transitions {
    operators: IdVec<TransitionId, OperatorId>,
    needs: Lists<TransitionId, FeatureId>,
    /// The values that changed fluents may have afterwards, and those that they surely lose.
    gives: Lists<TransitionId, FeatureId>,
    takes: Lists<TransitionId, FeatureId>,
}

pub struct Mutexes {
    features: IdVec<Fact, Option<FeatureId>>,
    partners: Table,
    /// The operators that have not been ruled out.
    live: FixedBitSet,
    /// Simple steps taken, and allowed.
    pub work: u64,
    most_work: u64,
}

impl Mutexes {
    /// What holds of all reachable states. It claims less if the work would pass `most_work`.
    pub fn forward(task: &Task, most_work: u64, budget: &Budget) -> Result<Self> {
        let mut followed = IdVec::<Fact, bool>::filled(false, 2 * task.fluents);
        task.tested_facts().for_each(|fact| followed[fact] = true);
        let mut count = IdVec::<FeatureId, ()>::default();
        let is_followed =
            |fact: Fact| (fact.value() || followed[fact]) && !task.is_derived(fact.fluent());
        let mut features: IdVec<Fact, _> =
            followed.ids().map(|it| is_followed(it).then(|| count.push(()))).collect();
        if count.len() > MUTEX_FEATURES {
            features.fill(None);
            count.clear();
        }
        let mut all = FixedBitSet::with_capacity(count.len());
        all.insert_range(..);
        let (partners, live) =
            (IdVec::filled(all, count.len()), (0..task.operators.len()).collect());
        let mut mutexes = Self { features, partners, live, work: 0, most_work };
        mutexes.pass(task, true, budget)?;
        Ok(mutexes)
    }

    /// Goes on to what holds of the states on plans. That is not so of a policy's states.
    pub fn refine(&mut self, task: &Task, budget: &Budget) -> Result<()> {
        let mut is_forward = false;
        while self.pass(task, is_forward, budget)? {
            is_forward = !is_forward;
        }
        Ok(())
    }

    pub fn allows(&self, operator: OperatorId) -> bool {
        self.live.contains(operator.index())
    }

    pub fn exclude(&self, a: Fact, b: Fact) -> bool {
        let pair = self.features[a].zip(self.features[b]);
        pair.is_some_and(|(a, b)| !self.partners[a].contains(b.index()))
    }

    pub fn are_compatible(&self, facts: &[Fact]) -> bool {
        facts.iter().all(|&a| facts.iter().all(|&b| !self.exclude(a, b)))
    }

    fn followed(&self, facts: impl IntoIterator<Item = Fact>) -> impl Iterator<Item = FeatureId> {
        facts.into_iter().filter_map(|fact| self.features[fact])
    }

    /// Whether a fact can hold beside some others.
    fn fits(&self, fact: Fact, others: &[Fact]) -> bool {
        others.iter().all(|&it| it != fact.opposite() && !self.exclude(fact, it))
    }

    fn add_transition(
        &self,
        all: &mut Transitions,
        task: &Task,
        operator: &Operator,
        outcome: OutcomeId,
        is_forward: bool,
    ) {
        let effects = &task.outcomes[outcome];
        let changes = super::conjunction(effects.iter().flat_map(|it| &it.changes).copied());
        let is_made = |fact: Fact| changes.binary_search(&fact).is_ok();
        let certain =
            effects.iter().filter(|it| it.condition.is_empty()).flat_map(|it| &it.changes);
        // An add beats a delete.
        let certain = certain.copied().filter(|it| it.value() || !is_made(it.opposite()));
        if is_forward {
            all.needs.push(self.followed(operator.precondition.iter().copied()));
            all.gives.push(self.followed(changes.iter().copied()));
            all.takes.push(self.followed(certain.map(Fact::opposite)));
            return;
        }
        let kept = operator.precondition.iter().copied().filter(|it| !is_made(it.opposite()));
        all.needs.push(self.followed(kept.chain(certain)));
        let values = changes.iter().flat_map(|&it| [it, it.opposite()]);
        let fitting = values.clone().filter(|&it| self.fits(it, &operator.precondition));
        all.gives.push(self.followed(fitting));
        all.takes.push(self.followed(values));
    }

    /// Says whether it learned anything. Once the work runs out, it does not.
    fn pass(&mut self, task: &Task, is_forward: bool, budget: &Budget) -> Result<bool> {
        let mut transitions = Transitions::default();
        for (id, operator) in task.operators.entries().filter(|it| self.allows(it.0)) {
            budget.check_at(id.index())?;
            for &outcome in &operator.outcomes {
                transitions.operators.push(id);
                self.add_transition(&mut transitions, task, operator, outcome, is_forward);
            }
        }
        self.work += 30 * (transitions.needs.total() + transitions.takes.total()) as u64;
        let is_first = |&fact: &Fact| {
            if is_forward { task.start.holds(fact) } else { self.fits(fact, &task.goal) }
        };
        let mut first = FixedBitSet::with_capacity(self.partners.len());
        first.extend(self.followed(self.features.ids().filter(is_first)).map(Id::index));
        let Some((partners, fired)) = self.fixpoint(first, &transitions, budget)? else {
            return Ok(false);
        };
        let mut live = FixedBitSet::with_capacity(self.live.len());
        live.extend(fired.ones().map(|it| transitions.operators[TransitionId::new(it)].index()));
        let has_learned = live != self.live || partners != self.partners;
        (self.partners, self.live) = (partners, live);
        Ok(has_learned)
    }

    /// The pairs that can be reached within those still allowed, and the transitions that apply.
    fn fixpoint(
        &mut self,
        mut reached: FixedBitSet,
        all: &Transitions,
        budget: &Budget,
    ) -> Result<Option<(Table, FixedBitSet)>> {
        let size = self.partners.len();
        let mut partners = Table::filled(FixedBitSet::with_capacity(size), size);
        for feature in reached.ones().map(FeatureId::new) {
            partners[feature] = &self.partners[feature] & &reached;
        }
        let mut fired = FixedBitSet::with_capacity(all.operators.len());
        let (mut after, mut new) = (reached.clone(), reached.clone());
        // A transition is tried again only if a row that it reads has grown since its last turn.
        let (mut grown, mut tried) =
            (IdVec::<FeatureId, u64>::filled(1, size), IdVec::filled(0, all.operators.len()));
        let (mut clock, mut settled) = (1, 0);
        while std::mem::replace(&mut settled, clock) != clock {
            for id in ids::<TransitionId>(all.operators.len()) {
                let (needs, gives) = (&all.needs[id], &all.gives[id]);
                budget.check_at(id.index())?;
                self.work += 4 + 2 * needs.len() as u64;
                if self.work > self.most_work {
                    return Ok(None);
                }
                let is_stale = needs.iter().map(|&it| grown[it]).max().unwrap_or(clock) > tried[id];
                let is_possible =
                    |a: &FeatureId| needs.iter().all(|b| partners[*a].contains(b.index()));
                if !is_stale || !(fired.contains(id.index()) || needs.iter().all(is_possible)) {
                    continue;
                }
                tried[id] = clock;
                fired.insert(id.index());
                after.clone_from(&reached);
                needs.iter().for_each(|&it| after.intersect_with(&partners[it]));
                all.takes[id].iter().for_each(|it| after.remove(it.index()));
                gives.iter().for_each(|it| after.insert(it.index()));
                self.work += ((needs.len() + 3 * gives.len()) * (8 + size / 128)) as u64;
                for &given in gives {
                    new.clone_from(&after);
                    new.intersect_with(&self.partners[given]);
                    if new.is_subset(&partners[given]) {
                        continue;
                    }
                    clock += 1;
                    new.difference_with(&partners[given]);
                    partners[given].union_with(&new);
                    reached.insert(given.index());
                    grown[given] = clock;
                    for other in new.ones().map(FeatureId::new) {
                        partners[other].insert(given.index());
                        grown[other] = clock;
                        self.work += 5;
                    }
                }
            }
        }
        Ok(Some((partners, fired)))
    }
}
