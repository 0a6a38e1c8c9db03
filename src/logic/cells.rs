//! The table of cells. It holds only those that something has asked for.

use rustc_hash::FxHashMap;

use super::{Mode, Rml};
use crate::id::{IdVec, id};

id!(AgentId);
id!(AtomId);
id!(
    /// An atom with a chain of agents, in which no agent follows itself.
    CellId
);

#[derive(Clone, Copy)]
struct Cell {
    atom: AtomId,
    /// The first agent of the chain, and the cell of the rest.
    outer: Option<(AgentId, CellId)>,
    depth: u8,
    known: bool,
}

#[derive(Clone, Default)]
pub struct Cells {
    cells: IdVec<CellId, Cell>,
    roots: IdVec<AtomId, CellId>,
    extensions: FxHashMap<(AgentId, CellId), CellId>,
}

impl Cells {
    pub fn new_atom(&mut self, known: bool) -> AtomId {
        let cell = Cell { atom: self.roots.next_id(), outer: None, depth: 0, known };
        self.roots.push(self.cells.push(cell))
    }

    /// The atom's cell of depth 0.
    pub fn root(&self, atom: AtomId) -> CellId {
        self.roots[atom]
    }

    pub fn atom(&self, cell: CellId) -> AtomId {
        self.cells[cell].atom
    }

    /// The first agent of the cell's chain, and the cell of the rest.
    pub fn split(&self, cell: CellId) -> Option<(AgentId, CellId)> {
        self.cells[cell].outer
    }

    pub fn outer_agent(&self, cell: CellId) -> Option<AgentId> {
        self.split(cell).map(|(agent, _)| agent)
    }

    /// The cell's agents, outermost first.
    pub fn chain(&self, cell: CellId) -> impl Iterator<Item = AgentId> {
        self.suffixes(cell).filter_map(|cell| self.outer_agent(cell))
    }

    /// The cell itself, then each with one agent fewer in front.
    pub fn suffixes(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        std::iter::successors(Some(cell), |&cell| self.split(cell).map(|(_, inner)| inner))
    }

    /// The cell's positive RML whose modalities are all `[]`.
    pub fn top(&self, cell: CellId) -> Rml {
        let Cell { depth, known, .. } = self.cells[cell];
        Rml::new(cell, depth.into(), known, (2 << depth) - 1)
    }

    /// The cell with `agent` in front, unless it would merge or the atom is always known.
    pub fn extend(&mut self, agent: AgentId, cell: CellId) -> Option<CellId> {
        let inner = self.cells[cell];
        if inner.known || self.outer_agent(cell) == Some(agent) {
            return None;
        }
        let outer = Cell { outer: Some((agent, cell)), depth: inner.depth + 1, ..inner };
        Some(*self.extensions.entry((agent, cell)).or_insert_with(|| self.cells.push(outer)))
    }

    /// Puts a modality in front. It merges into a neighbour of the same agent, and vanishes
    /// before an always-known atom.
    pub fn wrap(&mut self, agent: AgentId, mode: Mode, rml: Rml) -> Rml {
        self.extend(agent, rml.cell()).map_or(rml, |cell| {
            Rml::new(cell, rml.depth() + 1, false, rml.code()).with_outer_mode(mode)
        })
    }

    /// Takes the outermost modality off.
    pub fn unwrap(&self, rml: Rml) -> Option<(AgentId, Mode, Rml)> {
        let (agent, inner) = self.split(rml.cell())?;
        let code = rml.code() % (rml.cell_size() / 2);
        Some((agent, rml.outer_mode()?, Rml::new(inner, rml.depth() - 1, false, code)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::id::Id;

    #[test]
    fn neighbouring_modalities_of_one_agent_merge_into_the_inner_one() {
        let (mut cells, a, b) = (Cells::default(), AgentId::new(0), AgentId::new(1));
        let atom = cells.new_atom(false);
        let p = cells.top(cells.root(atom));
        let possible = cells.wrap(a, Mode::Possible, p);
        assert_eq!(cells.wrap(a, Mode::Believes, possible), possible);
        let nested = cells.wrap(b, Mode::Believes, possible);
        assert_eq!(cells.unwrap(nested), Some((b, Mode::Believes, possible)));
        assert_eq!(cells.wrap(a, Mode::Believes, nested).depth(), 3);
    }
}
