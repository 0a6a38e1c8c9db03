//! Facts that no step can bring back once they are lost, such as an agent's not knowing a secret.
//!
//! Where the goal needs one, a step that would lose it is barred, and that is sound. Others then
//! have to be *protected*: a call is allowed only while the caller lacks the secret too.

use fixedbitset::FixedBitSet;

use crate::support::id::Id;
use crate::task::{Conjunction, Effect, Fact, OutcomeId, Task, conjunction};

pub struct Irreversible<'t> {
    task: &'t Task,
    /// The facts that some effect brings about.
    made: FixedBitSet,
}

impl<'t> Irreversible<'t> {
    pub fn new(task: &'t Task) -> Self {
        let mut made = FixedBitSet::with_capacity(2 * task.fluents);
        for effect in task.outcomes.iter().flatten() {
            effect.changes.iter().for_each(|it| made.insert(it.index()));
        }
        Self { task, made }
    }

    /// Whether a fact can be lost, and only for good.
    pub fn contains(&self, fact: Fact) -> bool {
        !self.made.contains(fact.index()) && self.made.contains(fact.opposite().index())
    }

    /// Those that the goal needs, itself or through its derived fluents.
    pub fn goals(&self) -> Conjunction {
        let (mut pending, mut seen) =
            (self.task.goal.to_vec(), FixedBitSet::with_capacity(self.made.len()));
        while let Some(fact) = pending.pop() {
            if seen.put(fact.index()) {
                continue;
            }
            let bodies: Vec<_> = self.task.axioms_of(fact.fluent()).collect();
            match (fact.value(), &bodies[..]) {
                (true, [only]) => pending.extend(*only),
                (true, _) => {}
                (false, _) => pending
                    .extend(bodies.iter().filter(|it| it.len() == 1).map(|it| it[0].opposite())),
            }
        }
        conjunction(seen.ones().map(Fact::new).filter(|&it| self.contains(it)))
    }

    /// The goals, and those whose loss makes some step lose another of these.
    pub fn protected(&self) -> Conjunction {
        let mut all = self.goals();
        loop {
            let shields =
                threats(self.task, &all).flat_map(|it| &it.1.condition).map(|it| it.opposite());
            let more =
                conjunction(shields.filter(|&it| self.contains(it)).chain(all.iter().copied()));
            if more.len() == all.len() {
                return all;
            }
            all = more;
        }
    }
}

/// The effects that lose one of some sorted facts.
pub fn threats<'t>(
    task: &'t Task,
    facts: &[Fact],
) -> impl Iterator<Item = (OutcomeId, &'t Effect)> {
    let outcomes = task.outcomes.entries().take_while(|_| !facts.is_empty());
    let effects = outcomes.flat_map(|(id, all)| all.iter().map(move |it| (id, it)));
    effects.filter(|it| it.1.changes.iter().any(|it| facts.binary_search(&it.opposite()).is_ok()))
}
