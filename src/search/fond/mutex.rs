//! Pairs of fluents that no reachable state has both true, by a coarse h² fixpoint: it ignores
//! absent conditions, and takes each conditional add to fire and each conditional delete not to.

use fixedbitset::FixedBitSet;

use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, ids};
use crate::task::{Bits, Fact, FluentId, Task};

/// The table is quadratic in the fluents, so past this many no pair is claimed.
const MOST_FLUENTS: usize = 8192;

/// For each fluent, those that can be true with it.
pub struct Mutexes(Option<IdVec<FluentId, FixedBitSet>>);

impl Mutexes {
    pub fn new(task: &Task, budget: &Budget) -> Result<Self> {
        if task.fluents > MOST_FLUENTS {
            return Ok(Self(None));
        }
        let mut partners =
            IdVec::<FluentId, _>::filled(FixedBitSet::with_capacity(task.fluents), task.fluents);
        let mut reached = FixedBitSet::with_capacity(task.fluents);
        reached.extend(ids(task.fluents).filter(|&it| task.start.value(it)).map(FluentId::index));
        reached.ones().for_each(|fluent| partners[FluentId::new(fluent)].clone_from(&reached));
        let is_basic = |fact: &&Fact| fact.value() && !task.is_derived(fact.fluent());
        let needs: Vec<Vec<_>> = task
            .operators
            .iter()
            .map(|it| it.precondition.iter().filter(is_basic).map(|it| it.fluent()).collect())
            .collect();
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (turn, (operator, needs)) in task.operators.iter().zip(&needs).enumerate() {
                budget.check_at(turn)?;
                if !needs.iter().all(|&a| needs.iter().all(|b| partners[a].contains(b.index()))) {
                    continue;
                }
                for effects in operator.outcomes.iter().map(|&it| &task.outcomes[it]) {
                    let mut after = reached.clone();
                    needs.iter().for_each(|&fluent| after.intersect_with(&partners[fluent]));
                    let certain = effects
                        .iter()
                        .filter(|it| it.condition.is_empty())
                        .flat_map(|it| &it.changes);
                    certain.for_each(|change| after.remove(change.fluent().index()));
                    let adds = effects
                        .iter()
                        .flat_map(|it| &it.changes)
                        .filter(|it| it.value())
                        .map(|it| it.fluent());
                    after.extend(adds.clone().map(FluentId::index));
                    for added in adds {
                        reached.insert(added.index());
                        for other in after.difference(&partners[added]).collect::<Vec<_>>() {
                            partners[added].insert(other);
                            partners[FluentId::new(other)].insert(added.index());
                            grew = true;
                        }
                    }
                }
            }
        }
        Ok(Self(Some(partners)))
    }

    /// Whether a fact holds in every reachable state that satisfies a precondition.
    pub fn implied(&self, task: &Task, precondition: &[Fact], fact: Fact) -> bool {
        let excludes = |held: &Fact| {
            let is_basic = |fact: &Fact| !task.is_derived(fact.fluent());
            let apart = self
                .0
                .as_ref()
                .is_some_and(|partners| !partners[held.fluent()].contains(fact.fluent().index()));
            held.value() && apart && is_basic(held) && is_basic(&fact)
        };
        precondition.contains(&fact) || (!fact.value() && precondition.iter().any(excludes))
    }
}
