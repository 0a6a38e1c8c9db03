//! The values of derived atoms: the least fixpoint of their definitions, stratum by stratum.

use std::convert::Infallible;

use rustc_hash::FxHashMap;

use super::{CellId, Cells, Formula, Literal, Rml};
use crate::support::graph::{Component, components};

/// What is known so far of the derived atoms of one state.
#[derive(Clone, Default)]
pub struct DerivedValues {
    /// For an atom that holds, how many were found to before it.
    ranks: FxHashMap<CellId, Option<usize>>,
    held: usize,
}

impl DerivedValues {
    pub fn knows(&self, cell: CellId) -> bool {
        self.ranks.contains_key(&cell)
    }

    /// An atom that holds follows from atoms of lower rank.
    pub fn rank(&self, cell: CellId) -> Option<usize> {
        self.ranks.get(&cell).copied().flatten()
    }

    /// Notes that an atom holds, if its definition does on what is known.
    fn try_to_derive(&mut self, cell: CellId, cells: &Cells, stored: &dyn Fn(Rml) -> bool) -> bool {
        let value = |rml: Rml| match rml.is_basic() {
            true => stored(rml),
            false => self.rank(rml.cell()).is_some(),
        };
        let is_new = self.rank(cell).is_none()
            && cells.definition(cell).is_some_and(|definition| definition.holds(value));
        if is_new {
            self.ranks.insert(cell, Some(self.held));
            self.held += 1;
        }
        is_new
    }
}

impl Formula {
    /// Whether it is true, given which RMLs hold.
    pub fn holds(&self, mut value: impl FnMut(Rml) -> bool) -> bool {
        let Ok(holds) =
            self.evaluate(&mut |it: Literal| Ok::<_, Infallible>(value(it.rml) == it.held));
        holds
    }
}

impl Cells {
    /// The derived atoms in a cell's definition.
    fn derived_parts(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        let tests = self.definition(cell).into_iter().flat_map(Formula::literals);
        tests.filter(|it| !it.rml.is_basic()).map(|it| it.rml.cell())
    }

    /// A derived atom and those that it rests on, less those that are `done`, in an order in which
    /// they can be worked out. Within a component no atom is negated.
    pub fn strata(&self, cell: CellId, done: impl Fn(CellId) -> bool) -> Vec<Component<CellId>> {
        let parts = |cell| self.derived_parts(cell).filter(|&it| !done(it)).collect();
        components((!done(cell)).then_some(cell), parts)
    }

    /// Whether a derived atom holds, given which atoms are stored.
    pub fn derive(
        &self,
        cell: CellId,
        stored: &dyn Fn(Rml) -> bool,
        values: &mut DerivedValues,
    ) -> bool {
        for Component { mut members, is_cyclic } in self.strata(cell, |it| values.knows(it)) {
            let mut readers = FxHashMap::<_, Vec<_>>::default();
            for &member in &members {
                values.ranks.insert(member, None);
                for part in is_cyclic.then(|| self.derived_parts(member)).into_iter().flatten() {
                    readers.entry(part).or_default().push(member);
                }
            }
            while let Some(member) = members.pop() {
                if values.try_to_derive(member, self, stored) {
                    members.extend(readers.remove(&member).into_iter().flatten());
                }
            }
        }
        values.rank(cell).is_some()
    }
}
