//! Derived fluents: their definitions, their delete relaxation, and their values after a step.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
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

    /// Whether a fact of an axiom's body is derived no earlier than its head. Every cycle has one.
    fn closes_cycle(&self, axiom: &Axiom, fact: Fact) -> bool {
        fact.fluent() >= axiom.head && self.is_derived(fact.fluent())
    }

    /// The recursive strata, in order.
    pub fn recursions(&self) -> Vec<RangeInclusive<FluentId>> {
        let mut strata = Vec::<RangeInclusive<FluentId>>::new();
        for axiom in &self.axioms {
            let Some(last) = axiom.body.iter().filter(|&&it| self.closes_cycle(axiom, it)).max()
            else {
                continue;
            };
            let begun =
                strata.pop_if(|it| it.contains(&axiom.head)).map(RangeInclusive::into_inner);
            let (first, end) = begun.unwrap_or((axiom.head, axiom.head));
            strata.push(first..=end.max(last.fluent()));
        }
        strata
    }

    /// For each fluent of a recursive stratum that holds in a state, a body that holds without it.
    pub fn foundations(
        &self,
        stratum: &RangeInclusive<FluentId>,
        state: &State,
    ) -> FxHashMap<FluentId, &Conjunction> {
        let axioms = || self.axioms.iter().filter(|it| stratum.contains(&it.head));
        let (mut state, mut found) = (state.to_vec(), FxHashMap::default());
        axioms().for_each(|it| state.set(Fact::of(it.head, false)));
        loop {
            let before = found.len();
            for axiom in axioms() {
                if !state.value(axiom.head) && state.holds_all(&axiom.body) {
                    state.set(Fact::of(axiom.head, true));
                    found.insert(axiom.head, &axiom.body);
                }
            }
            if found.len() == before {
                return found;
            }
        }
    }

    /// Adds the rules for the derived facts that are `wanted`. A fluent can be true once some body
    /// can, and false once some fact of each body can be false. A cycle is false without any fact's
    /// being false first, so a body that closes one is taken to fail freely.
    pub fn relax_axioms(&self, horn: &mut HornBuilder, wanted: impl Fn(Fact) -> bool) {
        for axioms in self.definitions() {
            let head = Fact::of(axioms[0].head, true);
            for axiom in axioms.iter().filter(|_| wanted(head)) {
                horn.rule(nodes(&axiom.body), [head.into()]);
            }
            if !wanted(head.opposite()) {
                continue;
            }
            let is_plain =
                |axiom: &&Axiom| !axiom.body.iter().any(|&it| self.closes_cycle(axiom, it));
            let plain: SmallVec<[&Axiom; 4]> = axioms.iter().filter(is_plain).collect();
            if let [only] = plain[..] {
                for fact in &only.body {
                    horn.rule([fact.opposite().into()], [head.opposite().into()]);
                }
            } else {
                let failures: Vec<_> = plain.iter().map(|it| horn.failure(&it.body)).collect();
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
    recursions: Vec<RangeInclusive<FluentId>>,
}

impl AxiomEvaluator {
    /// `None` where there are no axioms.
    pub fn new(strips: &Strips, words: usize) -> Option<Self> {
        strips.axioms.first()?;
        let axioms = strips.axioms.iter();
        let uses = axioms.flat_map(|it| it.body.iter().map(move |fact| (fact.fluent(), it.head)));
        let mut read = vec![0; words];
        uses.clone().for_each(|(fluent, _)| read.set(Fact::of(fluent, true)));
        let mut bodies = Lists::default();
        for fluent in crate::support::id::ids(strips.fluents) {
            bodies.push(strips.axioms_of(fluent).cloned());
        }
        let (readers, recursions) = (Lists::grouped(strips.fluents, uses), strips.recursions());
        Some(Self { bodies, readers, read, recursions })
    }

    fn value(&self, head: FluentId, state: &State) -> Fact {
        Fact::of(head, self.bodies[head].iter().any(|body| state.holds_all(body)))
    }

    fn heads(&self, range: &RangeInclusive<FluentId>) -> impl Iterator<Item = FluentId> + Clone {
        let all = (range.start().index()..=range.end().index()).map(FluentId::new);
        all.filter(|&it| !self.bodies[it].is_empty())
    }

    /// For a state in which no derived fluent holds yet.
    pub fn evaluate(&self, state: &mut State) {
        let mut stale = vec![0; state.len()];
        let all = FluentId::new(0)..=FluentId::new(self.bodies.len() - 1);
        self.heads(&all).for_each(|head| stale.set(Fact::of(head, true)));
        self.refresh(&mut stale, state);
    }

    /// `after` still has the derived fluents of `before`.
    pub fn update(&self, before: &State, after: &mut State) {
        let mut stale: SmallVec<[Word; 128]> = smallvec![0; after.len()];
        for (position, read) in self.read.iter().enumerate() {
            let changed = (before[position] ^ after[position]) & read;
            fluents_of(position, changed).for_each(|fluent| self.mark(fluent, &mut stale));
        }
        self.refresh(&mut stale, after);
    }

    fn mark(&self, changed: FluentId, stale: &mut State) {
        self.readers[changed].iter().for_each(|&head| stale.set(Fact::of(head, true)));
    }

    /// A stratum comes after those in its bodies, so one pass is enough.
    fn refresh(&self, stale: &mut State, state: &mut State) {
        let mut recursions = &self.recursions[..];
        for position in 0..stale.len() {
            while let Some(head) = fluents_of(position, stale[position]).next() {
                recursions = &recursions[recursions.partition_point(|it| *it.end() < head)..];
                if let Some(stratum) = recursions.first().filter(|it| it.contains(&head)) {
                    self.fixpoint(stratum, stale, state);
                    continue;
                }
                stale.set(Fact::of(head, false));
                let fact = self.value(head, state);
                if !state.holds(fact) {
                    state.set(fact);
                    self.mark(head, stale);
                }
            }
        }
    }

    /// Derives a recursive stratum from nothing, since its fluents would keep each other true.
    fn fixpoint(&self, stratum: &RangeInclusive<FluentId>, stale: &mut State, state: &mut State) {
        let before = SmallVec::<[Word; 128]>::from_slice(state);
        let mut pending: SmallVec<[FluentId; 128]> = self.heads(stratum).collect();
        pending.iter().for_each(|&head| state.set(Fact::of(head, false)));
        while let Some(head) = pending.pop() {
            if !state.value(head) && self.value(head, state).value() {
                state.set(Fact::of(head, true));
                pending
                    .extend(self.readers[head].iter().copied().filter(|it| stratum.contains(it)));
            }
        }
        let changed = self.heads(stratum).filter(|&it| state.value(it) != before.value(it));
        changed.for_each(|head| self.mark(head, stale));
        self.heads(stratum).for_each(|head| stale.set(Fact::of(head, false)));
    }
}
