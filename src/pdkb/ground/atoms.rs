//! The table of ground atoms.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Grounding;
use crate::pdkb::logic::{AtomId, CellId, Formula, Literal, Rml};
use crate::pdkb::model::{Axioms, ObjectId, PredicateId, TypeId, Vocabulary};
use crate::support::id::IdVec;

pub type Arguments = SmallVec<[ObjectId; 4]>;

#[derive(Clone, Default)]
pub struct Atoms {
    all: IdVec<AtomId, (PredicateId, Arguments)>,
    ids: FxHashMap<(PredicateId, Arguments), AtomId>,
    derived: FxHashMap<Formula, AtomId>,
    /// Atoms of derived predicates that still lack their definitions. If a limit cuts the work
    /// short, they stay here for the next request.
    pub undefined: Vec<AtomId>,
}

impl Atoms {
    pub fn predicate(&self, atom: AtomId) -> PredicateId {
        self.all[atom].0
    }

    pub fn arguments(&self, atom: AtomId) -> &[ObjectId] {
        &self.all[atom].1
    }

    /// Makes later requests define derived atoms afresh.
    pub fn forget_derived(&mut self, axioms: &Axioms) {
        self.ids.retain(|(predicate, _), _| axioms[*predicate].is_empty());
        self.undefined.clear();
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
    pub(super) fn atom(&mut self, predicate: PredicateId, arguments: Arguments) -> Rml {
        let Atoms { all, ids, .. } = &mut self.atoms;
        let atom = *ids.entry((predicate, arguments)).or_insert_with_key(|key| {
            all.push(key.clone());
            self.cells.new_atom(self.model.vocabulary.predicates[predicate].known)
        });
        self.cells.top(self.cells.root(atom))
    }

    /// The formula with a derived atom for each disjunction that reads only always-known atoms.
    /// No rule looks inside those, so they need not be multiplied out.
    pub(super) fn abbreviate(&mut self, formula: Formula) -> Formula {
        let is_known = |part: &Formula| part.literals().iter().all(|it| it.rml.is_known());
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
    pub(super) fn declare(&mut self, predicate: PredicateId, arguments: Arguments) {
        let Atoms { all, ids, undefined, .. } = &mut self.atoms;
        ids.entry((predicate, arguments)).or_insert_with_key(|key| {
            undefined.push(all.push(key.clone()));
            self.cells.new_derived_atom(Formula::constant(false))
        });
    }

    fn derived_atom(&mut self, definition: Formula) -> Formula {
        let Atoms { all, derived, .. } = &mut self.atoms;
        let atom = *derived.entry(definition).or_insert_with_key(|definition| {
            // It has no predicate of its own. Like `=`, it is never listed or set.
            all.push((PredicateId::EQUALS, Arguments::new()));
            self.cells.new_derived_atom(definition.clone())
        });
        Formula::Literal(Literal::held(self.cells.top(self.cells.root(atom))))
    }

    pub fn predicate(&self, cell: CellId) -> PredicateId {
        self.atoms.predicate(self.cells.atom(cell))
    }

    /// The root cells of the atoms that predicates allow, or `None` if there are more than `most`.
    pub(super) fn declared_atoms(&mut self, most: usize) -> Option<Vec<CellId>> {
        let (model, mut cells) = (Arc::clone(&self.model), Vec::new());
        for (id, predicate) in model.vocabulary.predicates.entries().filter(|(_, it)| !it.known) {
            let mut signatures: Vec<_> =
                predicate.signatures.iter().chain(&predicate.stray_signatures).collect();
            signatures.sort();
            signatures.dedup();
            for signature in signatures {
                let tuples = Tuples::new(&model.vocabulary, signature);
                if tuples.total().saturating_add(cells.len()) > most {
                    return None;
                }
                cells.extend(tuples.map(|arguments| self.atom(id, arguments).cell()));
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
            (chain.len(), chain, &self.atoms.all[self.cells.atom(cell)], knower)
        });
        cells.dedup();
    }
}
