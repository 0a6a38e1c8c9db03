//! Puts one outcome's effects in their least form.

use crate::support::tuning::COMPARED_ON_PRUNING;
use smallvec::SmallVec;

use super::{Conjunction, Effect, Fact};

fn is_subset(small: &[Fact], large: &[Fact]) -> bool {
    small.len() <= large.len() && small.iter().all(|fact| large.contains(fact))
}

/// Drops each change that can make no difference: one that another makes whenever it would, a
/// delete that an add always overrides, and one that needs its own result.
pub fn drop_subsumed(changes: &mut Vec<(Fact, Conjunction)>) {
    // Adds come before the deletes of their fluent, and weak conditions before strong ones.
    let key = |(change, condition): &(Fact, Conjunction)| (change.opposite(), condition.len());
    changes.sort_by_key(key);
    let mut kept: Vec<(Fact, Conjunction)> = Vec::with_capacity(changes.len());
    let mut first = 0;
    let deleted: Vec<_> = changes.iter().map(|it| it.0).filter(|change| !change.value()).collect();
    for (change, condition) in changes.drain(..) {
        if kept.get(first).is_none_or(|(other, _)| other.fluent() != change.fluent()) {
            first = kept.len();
        }
        // Adding what already holds still matters if it overrides a delete.
        let idle = condition.contains(&change)
            && !(change.value() && deleted.binary_search(&change.opposite()).is_ok());
        let mut earlier = kept[first..].iter().take(COMPARED_ON_PRUNING);
        let covered = earlier.any(|(_, other)| is_subset(other, &condition));
        if !idle && !covered {
            kept.push((change, condition));
        }
    }
    *changes = kept;
}

pub fn group_by_condition(mut changes: Vec<(Fact, Conjunction)>) -> Vec<Effect> {
    changes.sort_unstable_by(|a, b| (&a.1, a.0).cmp(&(&b.1, b.0)));
    changes.dedup();
    let effect = |group: &[(Fact, Conjunction)]| Effect {
        condition: SmallVec::from_slice(&group[0].1),
        changes: group.iter().map(|(change, _)| *change).collect(),
    };
    changes.chunk_by(|a, b| a.1 == b.1).map(effect).collect()
}
