//! The table of ground atoms.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Grounding;
use super::relation::same;
use crate::pdkb::logic::{AtomId, CellId, Formula, Literal, Rml};
use crate::pdkb::model::{Axioms, ObjectId, PredicateId, TypeId, Vocabulary};
use crate::support::id::{IdVec, Lists};

pub type Arguments = SmallVec<[ObjectId; 4]>;

/// Long enough that looking an atom up does not allocate.
pub type Key = SmallVec<[ObjectId; 8]>;

#[derive(Clone, Default)]
pub struct Atoms {
    predicates: IdVec<AtomId, PredicateId>,
    arguments: Lists<AtomId, ObjectId>,
    ids: HashTable<AtomId>,
    derived: FxHashMap<Formula, AtomId>,
    /// Atoms of derived predicates that still lack their definitions. If a limit cuts the work
    /// short, they stay here for the next request.
    pub undefined: Vec<AtomId>,
}

impl Atoms {
    pub fn predicate(&self, atom: AtomId) -> PredicateId {
        self.predicates[atom]
    }

    pub fn arguments(&self, atom: AtomId) -> &[ObjectId] {
        &self.arguments[atom]
    }

    /// Makes later requests define derived atoms afresh.
    pub fn forget_derived(&mut self, axioms: &Axioms) {
        self.ids.retain(|atom| axioms[self.predicates[*atom]].is_empty());
        self.undefined.clear();
    }

    /// The atom, and whether it is new.
    #[inline]
    fn intern(&mut self, predicate: PredicateId, objects: &[ObjectId]) -> (AtomId, bool) {
        let (next, Self { predicates, arguments, ids, .. }) = (self.predicates.next_id(), self);
        let key = |atom: &AtomId| (predicates[*atom], &arguments[*atom]);
        let hash = FxBuildHasher.hash_one((predicate, objects));
        let is_same = |it: &AtomId| key(it).0 == predicate && same(key(it).1, objects);
        let atom =
            *ids.entry(hash, is_same, |it| FxBuildHasher.hash_one(key(it))).or_insert(next).get();
        if atom == next {
            predicates.push(predicate);
            arguments.push(objects.iter().copied());
        }
        (atom, atom == next)
    }
}

/// Steps through every tuple of members of some types, the last varying fastest.
pub struct Tuples<'v> {
    ranges: SmallVec<[(&'v [ObjectId], usize); 4]>,
    done: bool,
}

impl<'v> Tuples<'v> {
    pub fn new(vocabulary: &'v Vocabulary, types: &[TypeId]) -> Self {
        let ranges: SmallVec<[_; 4]> =
            types.iter().map(|&it| (&vocabulary.types[it].members[..], 0)).collect();
        Self { done: ranges.iter().any(|(members, _)| members.is_empty()), ranges }
    }

    pub fn total(&self) -> usize {
        self.ranges.iter().fold(1, |total, (members, _)| total.saturating_mul(members.len()))
    }
}

impl Iterator for Tuples<'_> {
    type Item = Arguments;

    fn next(&mut self) -> Option<Arguments> {
        if self.done {
            return None;
        }
        let tuple = self.ranges.iter().map(|&(members, position)| members[position]).collect();
        self.done = self.ranges.iter_mut().rev().all(|(members, position)| {
            *position = (*position + 1) % members.len();
            *position == 0
        });
        Some(tuple)
    }
}

impl Grounding {
    /// The positive RML of depth 0.
    pub(super) fn atom(&mut self, predicate: PredicateId, arguments: &[ObjectId]) -> Rml {
        let (atom, is_new) = self.atoms.intern(predicate, arguments);
        if is_new {
            self.cells.new_atom(self.model.vocabulary.predicates[predicate].known);
        }
        self.cells.top(self.cells.root(atom))
    }

    /// The formula with a derived atom for each disjunction that reads only always-known atoms.
    /// No rule looks inside those, so they need not be multiplied out.
    pub(super) fn abbreviate(&mut self, formula: Formula) -> Formula {
        let is_known = |part: &Formula| part.reads_only(&|it| it.is_known());
        match formula {
            Formula::Literal(_) => formula,
            Formula::And(parts) => {
                Formula::join(true, parts.into_iter().map(|it| self.abbreviate(it)))
            }
            Formula::Or(parts) => {
                let (known, rest): (Vec<_>, _) = parts.into_iter().partition(is_known);
                let known = match Formula::join(false, known) {
                    known if known.width() > 1 => self.derived_atom(known),
                    known => known,
                };
                Formula::join(false, rest.into_iter().map(|it| self.abbreviate(it)).chain([known]))
            }
        }
    }

    /// Makes an atom of a derived predicate, unless it exists, and leaves it to be defined.
    pub(super) fn declare(&mut self, predicate: PredicateId, arguments: &[ObjectId]) {
        if let (atom, true) = self.atoms.intern(predicate, arguments) {
            self.atoms.undefined.push(atom);
            self.cells.new_derived_atom(Formula::constant(false));
        }
    }

    fn derived_atom(&mut self, definition: Formula) -> Formula {
        let Atoms { predicates, arguments, derived, .. } = &mut self.atoms;
        let atom = *derived.entry(definition).or_insert_with_key(|definition| {
            // It has no predicate of its own. Like `=`, it is never listed or set.
            predicates.push(PredicateId::EQUALS);
            arguments.push([]);
            self.cells.new_derived_atom(definition.clone())
        });
        Formula::Literal(Literal::held(self.cells.top(self.cells.root(atom))))
    }

    pub fn predicate(&self, cell: CellId) -> PredicateId {
        self.atoms.predicate(self.cells.atom(cell))
    }

    /// The root cells of the atoms that predicates allow, less those that are always known. `None`
    /// if there are more than `most`.
    pub(super) fn declared_atoms(
        &mut self,
        is_wanted: impl Fn(PredicateId) -> bool,
        most: usize,
    ) -> Option<Vec<CellId>> {
        let (model, mut cells) = (Arc::clone(&self.model), Vec::new());
        let predicates = model.vocabulary.predicates.entries();
        for (id, predicate) in predicates.filter(|&(id, it)| !it.known && is_wanted(id)) {
            let mut signatures: Vec<_> =
                predicate.signatures.iter().chain(&predicate.stray_signatures).collect();
            signatures.sort();
            signatures.dedup();
            for signature in signatures {
                let tuples = Tuples::new(&model.vocabulary, signature);
                if tuples.total().saturating_add(cells.len()) > most {
                    return None;
                }
                cells.extend(tuples.map(|arguments| self.atom(id, &arguments).cell()));
            }
        }
        cells.sort_unstable();
        cells.dedup();
        Some(cells)
    }

    /// Sorts cells for people: by depth, then agents, then predicate and arguments as declared.
    pub fn sort_cells(&self, cells: &mut Vec<CellId>) {
        cells.sort_by_cached_key(|&cell| {
            let knower = self.cells.whether(cell).map(|it| it.knower);
            let chain: SmallVec<[_; 4]> = self.cells.chain(cell).chain(knower).collect();
            let atom = self.cells.atom(cell);
            (chain.len(), chain, self.atoms.predicate(atom), self.atoms.arguments(atom), knower)
        });
        cells.dedup();
    }
}
