//! Explicit conjunctions (Fickert and Hoffmann, 2017) of a fact and a protected one.
//!
//! Someone must have one secret while lacking another. The delete relaxation lets them learn both
//! and still lack the second. Here each such pair is a node of its own, reached only by a step that
//! brings the first fact about and spares the second.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Guards;
use crate::support::id::{IdVec, Lists, ids};
use crate::support::tuning::PAIR_RULES;
use crate::task::{
    Conjunction, Effect, Fact, HornBuilder, NodeId, OutcomeId, Task, conjunction, nodes,
};

#[derive(Default)]
pub struct Pairs {
    /// For each fact, its protected partners, each with the pair's node.
    partners: Lists<Fact, (Fact, NodeId)>,
}

impl Pairs {
    /// Pairs each fact with the protected ones that every way to it puts at risk.
    pub fn new(task: &Task, protected: &[Fact], horn: &mut HornBuilder) -> Self {
        if protected.is_empty() {
            return Self::default();
        }
        let mut risks =
            IdVec::<Fact, (Option<Conjunction>, usize)>::filled((None, 0), 2 * task.fluents);
        for effects in task.outcomes.iter() {
            let changes = effects.iter().flat_map(|it| &it.changes);
            let lost = changes.clone().map(|it| it.opposite());
            let lost = conjunction(lost.filter(|it| protected.binary_search(it).is_ok()));
            for &change in changes {
                let (shared, ways) = &mut risks[change];
                shared
                    .get_or_insert_with(|| lost.clone())
                    .retain(|it| *it != change.opposite() && lost.binary_search(it).is_ok());
                *ways += 1;
            }
        }
        let rules: usize =
            risks.iter().map(|(shared, ways)| shared.iter().flatten().count() * ways).sum();
        let mut partners = Lists::default();
        for (shared, _) in risks.into_iter().take_while(|_| rules <= PAIR_RULES) {
            partners.push(shared.into_iter().flatten().map(|it| (it, horn.node())));
        }
        Self { partners }
    }

    pub fn is_empty(&self) -> bool {
        self.partners.total() == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = ([Fact; 2], NodeId)> {
        ids(self.partners.len())
            .flat_map(|fact| self.partners[fact].iter().map(move |it| ([fact, it.0], it.1)))
    }

    /// The pairs among some facts.
    pub fn within(&self, facts: &[Fact]) -> impl Iterator<Item = NodeId> {
        let candidates = facts.iter().flat_map(|&fact| self.partners.get(fact));
        candidates.filter(|it| facts.contains(&it.0)).map(|it| it.1)
    }

    /// Adds the rules of an outcome's effects. It has been taken once `enabled` is reached.
    pub fn add_rules(
        &self,
        task: &Task,
        outcome: OutcomeId,
        guards: &Guards,
        enabled: NodeId,
        horn: &mut HornBuilder,
    ) {
        let (effects, given) = (&task.outcomes[outcome], given(task, outcome, guards));
        // What must hold for each fact to be spared. `None` where nothing would do.
        let mut shields = FxHashMap::<Fact, Option<Conjunction>>::default();
        for Effect { condition, changes } in effects {
            for change in changes {
                let shield = shields.entry(change.opposite()).or_insert(Some(Conjunction::new()));
                match (&condition[..], shield.as_mut()) {
                    ([], _) => *shield = None,
                    ([only], Some(facts)) => facts.push(only.opposite()),
                    _ => {}
                }
            }
        }
        let mut rule = |own: &[Fact], heads: &[NodeId]| {
            let all = conjunction(own.iter().chain(&given).copied());
            horn.rule(nodes(own).chain(self.within(&all)).chain([enabled]), heads.iter().copied());
        };
        for Effect { condition, changes } in effects {
            rule(condition, &nodes(changes).collect::<SmallVec<[_; 4]>>());
            for &(partner, node) in changes.iter().flat_map(|&it| self.partners.get(it)) {
                if let Some(shield) = &shields[&partner] {
                    let body = condition.iter().chain(shield).copied().chain([partner]);
                    rule(&conjunction(body), &[node]);
                }
            }
        }
    }
}

/// Facts that hold whenever an outcome is taken.
fn given(task: &Task, outcome: OutcomeId, guards: &Guards) -> Conjunction {
    let single = guards.of(outcome).iter().filter(|it| it.len() == 1).map(|it| it[0].opposite());
    let precondition = match task.performers[outcome] {
        [only] => &task.operators[only].precondition[..],
        _ => &[],
    };
    single.chain(precondition.iter().copied()).collect()
}
