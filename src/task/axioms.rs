//! Derived fluents: their definitions, their delete relaxation, and their values after a step.

use smallvec::{SmallVec, smallvec};

use super::horn::{HornBuilder, nodes};
use super::state::{Bits, Fact, FluentId, State, Word, fluents_of};
use super::strips::{Axiom, Conjunction, Strips};
use crate::support::id::{Id, Lists};

impl Strips {
    pub fn is_derived(&self, fluent: FluentId) -> bool {
        self.axioms_of(fluent).next().is_some()
    }

    pub fn axioms_of(&self, head: FluentId) -> impl Iterator<Item = &Conjunction> {
        let from = &self.axioms[self.axioms.partition_point(|axiom| axiom.head < head)..];
        from.iter().take_while(move |axiom| axiom.head == head).map(|axiom| &axiom.body)
    }

    /// The axioms of each derived fluent, after those of all that it depends on.
    pub fn definitions(&self) -> impl DoubleEndedIterator<Item = &[Axiom]> {
        self.axioms.chunk_by(|a, b| a.head == b.head)
    }

    /// Adds the rules for the derived facts that are `wanted`. A fluent can be true once some body
    /// can, and false once some fact of each body can be false.
    pub fn relax_axioms(&self, horn: &mut HornBuilder, wanted: impl Fn(Fact) -> bool) {
        for axioms in self.definitions() {
            let head = Fact::of(axioms[0].head, true);
            for axiom in axioms.iter().filter(|_| wanted(head)) {
                horn.rule(nodes(&axiom.body), [head.into()]);
            }
            if let ([only], true) = (axioms, wanted(head.opposite())) {
                for fact in &only.body {
                    horn.rule([fact.opposite().into()], [head.opposite().into()]);
                }
            } else if wanted(head.opposite()) {
                let failures: Vec<_> = axioms.iter().map(|it| horn.failure(&it.body)).collect();
                horn.rule(failures, [head.opposite().into()]);
            }
        }
    }
}

/// Sets derived fluents. After a step it looks only at those whose bodies the step changed.
pub struct AxiomEvaluator {
    bodies: Lists<FluentId, Conjunction>,
    /// The derived fluents in whose bodies each fluent stands.
    readers: Lists<FluentId, FluentId>,
    /// The fluents that have readers.
    read: Vec<Word>,
}

impl AxiomEvaluator {
    /// `None` where there are no axioms.
    pub fn new(strips: &Strips, words: usize) -> Option<Self> {
        strips.axioms.first()?;
        let uses = strips
            .axioms
            .iter()
            .flat_map(|axiom| axiom.body.iter().map(move |fact| (fact.fluent(), axiom.head)));
        let mut read = vec![0; words];
        uses.clone().for_each(|(fluent, _)| read.set(Fact::of(fluent, true)));
        let mut bodies = Lists::default();
        for fluent in crate::support::id::ids(strips.fluents) {
            bodies.push(strips.axioms_of(fluent).cloned());
        }
        Some(Self { bodies, readers: Lists::grouped(strips.fluents, uses), read })
    }

    fn value(&self, head: FluentId, state: &State) -> Fact {
        Fact::of(head, self.bodies[head].iter().any(|body| state.holds_all(body)))
    }

    pub fn evaluate(&self, state: &mut State) {
        for head in (0..self.bodies.len()).map(FluentId::new) {
            if !self.bodies[head].is_empty() {
                state.set(self.value(head, state));
            }
        }
    }

    /// `after` still has the derived fluents of `before`.
    pub fn update(&self, before: &State, after: &mut State) {
        let mut stale: SmallVec<[Word; 128]> = smallvec![0; after.len()];
        let mark = |fluent: FluentId, stale: &mut State| {
            self.readers[fluent].iter().for_each(|&head| stale.set(Fact::of(head, true)));
        };
        for (position, read) in self.read.iter().enumerate() {
            let changed = (before[position] ^ after[position]) & read;
            fluents_of(position, changed).for_each(|fluent| mark(fluent, &mut stale));
        }
        // A derived fluent comes after those in its bodies, so one pass is enough.
        for position in 0..stale.len() {
            while let Some(head) = fluents_of(position, stale[position]).next() {
                stale.set(Fact::of(head, false));
                let fact = self.value(head, after);
                if !after.holds(fact) {
                    after.set(fact);
                    mark(head, &mut stale);
                }
            }
        }
    }
}
