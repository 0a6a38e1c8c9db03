//! The task as lists of facts.

use smallvec::SmallVec;

use super::state::{Fact, FluentId};
use crate::support::id::{IdVec, id};

id!(OperatorId);
id!(
    /// A list of effects. Operators that do the same share one.
    OutcomeId
);

/// What a step or a plan costs. A step may be free.
pub type Cost = u64;

/// Sorted facts that must all hold.
pub type Conjunction = SmallVec<[Fact; 4]>;

pub fn conjunction(facts: impl IntoIterator<Item = Fact>) -> Conjunction {
    let mut facts: Conjunction = facts.into_iter().collect();
    facts.sort_unstable();
    facts.dedup();
    facts
}

/// Whether sorted facts include one and its opposite.
pub(super) fn clashes(facts: &[Fact]) -> bool {
    facts.windows(2).any(|pair| pair[0].opposite() == pair[1])
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Operator {
    pub precondition: Conjunction,
    pub outcomes: SmallVec<[OutcomeId; 2]>,
    pub cost: Cost,
}

/// Conditions are read in the old state. Where a fluent is both deleted and added, it is added.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Effect {
    pub condition: Conjunction,
    pub changes: SmallVec<[Fact; 4]>,
}

#[derive(Clone, Debug)]
pub struct Axiom {
    pub head: FluentId,
    pub body: Conjunction,
}

#[derive(Clone, Debug, Default)]
pub struct Strips {
    pub fluents: usize,
    /// Derived fluents aside.
    pub init: Vec<FluentId>,
    pub goal: Conjunction,
    pub operators: IdVec<OperatorId, Operator>,
    pub outcomes: IdVec<OutcomeId, Vec<Effect>>,
    /// Sorted by head. A head comes after each derived fluent in its bodies, except in a recursive
    /// stratum: a run of fluents that may be in each other's bodies, but only as true.
    pub axioms: Vec<Axiom>,
    /// No step may lead to a state in which one of these holds.
    pub forbidden: Vec<Conjunction>,
}

impl Strips {
    /// Adds and deletes, over all operators.
    pub fn effect_count(&self) -> usize {
        let size = |effects: &Vec<Effect>| effects.iter().map(|it| it.changes.len()).sum();
        let sizes: IdVec<OutcomeId, usize> = self.outcomes.iter().map(size).collect();
        self.operators.iter().flat_map(|it| &it.outcomes).map(|&outcome| sizes[outcome]).sum()
    }

    /// Each outcome of each operator.
    pub(super) fn outcome_uses(&self) -> impl Iterator<Item = (OutcomeId, OperatorId)> {
        self.operators.entries().flat_map(|(id, it)| it.outcomes.iter().map(move |&it| (it, id)))
    }

    /// The facts of every effect's condition, precondition and axiom, and of the goal.
    pub fn tested_facts(&self) -> impl Iterator<Item = Fact> {
        let conditions = self.outcomes.iter().flatten().map(|it| &it.condition);
        let preconditions = self.operators.iter().map(|it| &it.precondition);
        let bodies = self.axioms.iter().map(|it| &it.body);
        conditions.chain(preconditions).chain(bodies).chain([&self.goal]).flatten().copied()
    }
}
