//! The table of cells. It holds only those that something has asked for.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::rml::Base;
use super::{AgentId, AtomId, CellId, Formula, Mode, Rml};
use crate::support::id::IdVec;

#[derive(Clone, Copy)]
struct Cell {
    atom: AtomId,
    /// The first agent of the chain, and the cell of the rest.
    outer: Option<(AgentId, CellId)>,
    modalities: u8,
    base: Base,
}

/// What a cell over `knows-whether` is about.
#[derive(Clone, Copy)]
pub struct Whether {
    pub knower: AgentId,
    /// The atom behind the same chain of agents.
    pub fact: CellId,
    /// The atom behind that chain and then the knower.
    pub opinion: CellId,
}

#[derive(Clone, Default)]
pub struct Cells {
    cells: IdVec<CellId, Cell>,
    roots: IdVec<AtomId, CellId>,
    extensions: FxHashMap<(AgentId, CellId), CellId>,
    /// The cells over `knows-whether` that have no modality.
    knowing: FxHashMap<(AgentId, AtomId), CellId>,
    whethers: FxHashMap<CellId, Whether>,
    definitions: FxHashMap<CellId, Formula>,
}

impl Cells {
    pub fn new_atom(&mut self, known: bool) -> AtomId {
        self.new_root(if known { Base::AlwaysKnown } else { Base::Atom })
    }

    /// An atom that holds just where a formula over always-known atoms does.
    pub fn new_derived_atom(&mut self, definition: Formula) -> AtomId {
        self.definitions.insert(self.cells.next_id(), definition);
        self.new_root(Base::Derived)
    }

    /// A recursive definition can be given only once its atom exists.
    pub fn redefine(&mut self, atom: AtomId, definition: Formula) {
        self.definitions.insert(self.root(atom), definition);
    }

    pub fn definition(&self, cell: CellId) -> Option<&Formula> {
        (self.cells[cell].base == Base::Derived).then(|| &self.definitions[&cell])
    }

    fn new_root(&mut self, base: Base) -> AtomId {
        let cell = Cell { atom: self.roots.next_id(), outer: None, modalities: 0, base };
        self.roots.push(self.cells.push(cell))
    }

    /// `(knows-whether knower atom)`, for an atom that is not always known.
    pub fn knows_whether(&mut self, knower: AgentId, atom: AtomId) -> Rml {
        if let Some(&cell) = self.knowing.get(&(knower, atom)) {
            return self.top(cell);
        }
        let fact = self.root(atom);
        let opinion = self.extension(knower, fact);
        let cell = self.cells.push(Cell { base: Base::KnowsWhether, ..self.cells[fact] });
        self.knowing.insert((knower, atom), cell);
        self.whethers.insert(cell, Whether { knower, fact, opinion });
        self.top(cell)
    }

    pub fn whether(&self, cell: CellId) -> Option<Whether> {
        (self.cells[cell].base == Base::KnowsWhether).then(|| self.whethers[&cell])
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

    /// The agent that the cell begins with: that of its first modality, or else its knower.
    pub fn owner(&self, cell: CellId) -> Option<AgentId> {
        self.split(cell).map(|(agent, _)| agent).or_else(|| Some(self.whether(cell)?.knower))
    }

    /// The agents of the cell's modalities, outermost first.
    pub fn chain(&self, cell: CellId) -> impl Iterator<Item = AgentId> {
        self.suffixes(cell).filter_map(|cell| Some(self.split(cell)?.0))
    }

    /// The cell itself, then each with one agent fewer in front.
    pub fn suffixes(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        std::iter::successors(Some(cell), |&cell| self.split(cell).map(|(_, inner)| inner))
    }

    /// The cell's positive RML whose modalities are all `[]`.
    pub fn top(&self, cell: CellId) -> Rml {
        self.rml(cell, (2 << self.cells[cell].modalities) - 1)
    }

    pub(super) fn rml(&self, cell: CellId, code: usize) -> Rml {
        let Cell { modalities, base, .. } = self.cells[cell];
        Rml::new(cell, modalities.into(), base, code)
    }

    /// The cell with `agent` in front, unless it would merge or the atom is always known.
    pub fn extend(&mut self, agent: AgentId, cell: CellId) -> Option<CellId> {
        let stays = self.top(cell).is_known() || self.owner(cell) == Some(agent);
        (!stays).then(|| self.extension(agent, cell))
    }

    fn extension(&mut self, agent: AgentId, cell: CellId) -> CellId {
        if let Some(&outer) = self.extensions.get(&(agent, cell)) {
            return outer;
        }
        let inner = self.cells[cell];
        let outer = Cell { outer: Some((agent, cell)), modalities: inner.modalities + 1, ..inner };
        let outer = self.cells.push(outer);
        self.extensions.insert((agent, cell), outer);
        if let Some(Whether { knower, fact, opinion }) = self.whether(cell) {
            let [fact, opinion] = [fact, opinion].map(|it| self.extension(agent, it));
            self.whethers.insert(outer, Whether { knower, fact, opinion });
        }
        outer
    }

    /// Puts a modality in front. It merges into a neighbour of the same agent, and vanishes
    /// before an always-known atom.
    pub fn wrap(&mut self, agent: AgentId, mode: Mode, rml: Rml) -> Rml {
        self.extend(agent, rml.cell())
            .map_or(rml, |cell| self.rml(cell, rml.code()).with_outer_mode(mode))
    }

    /// Puts modalities in front, the first of them outermost.
    pub fn wrap_all(&mut self, modalities: &[(Mode, AgentId)], rml: Rml) -> Rml {
        modalities.iter().rev().fold(rml, |inner, &(mode, agent)| self.wrap(agent, mode, inner))
    }

    /// An RML's modalities, outermost first, and what stands behind them.
    pub fn unwrap_all(&self, mut rml: Rml) -> (SmallVec<[(Mode, AgentId); 4]>, Rml) {
        let mut modalities = SmallVec::new();
        while let Some((agent, mode, inner)) = self.unwrap(rml) {
            modalities.push((mode, agent));
            rml = inner;
        }
        (modalities, rml)
    }

    /// Takes the outermost modality off.
    pub fn unwrap(&self, rml: Rml) -> Option<(AgentId, Mode, Rml)> {
        let (agent, inner) = self.split(rml.cell())?;
        let code = rml.code() % (rml.cell_size() / 2);
        Some((agent, rml.outer_mode()?, self.rml(inner, code)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::id::Id;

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
