//! Which cells an outcome can change, and which cells a cell's value can depend on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Encoding;
use crate::pdkb::ground::{OutcomeId, too_many_rmls};
use crate::pdkb::logic::{AtomId, CellId, Literal};
use crate::support::error::Result;
use crate::support::limits;

impl Encoding {
    /// The cells on which an outcome has effects. Awareness is followed one level at a time, while
    /// the cells tried stay within `most`. Also says whether that reached them all.
    pub fn cells_near(&mut self, outcome: OutcomeId, most: usize) -> Result<(Vec<CellId>, bool)> {
        let written = self.grounding.outcome(outcome).effects.iter().map(|it| it.change.rml.cell());
        let mut written: Vec<_> = written.collect();
        for cell in self.grounding.outcome(outcome).ruled.clone() {
            let is_own = self.grounding.outcome(outcome).written_on(cell).next().is_some();
            written.extend((!is_own && !self.derive(outcome, cell)?.is_empty()).then_some(cell));
        }
        let (mut cells, are_all) = self.follow_awareness(outcome, written, most)?;
        let observed = self.grounding.outcome(outcome).observed_cell();
        cells.extend(observed.filter(|it| !cells.contains(it)));
        Ok((cells, are_all))
    }

    /// The same, but only for the atoms on which an outcome can leave a contradiction. That takes
    /// adds of both signs, and no rule turns an effect for an atom into one against it.
    pub fn contested_cells(
        &mut self,
        outcome: OutcomeId,
        most: usize,
    ) -> Result<(Vec<CellId>, bool)> {
        let changes = self.grounding.outcome(outcome).effects.iter().map(|it| it.change);
        let changes = changes.filter(|change| !change.rml.is_known());
        let side = |it: Literal| {
            (self.grounding.cells.atom(it.rml.cell()), it.held == it.rml.is_positive())
        };
        let sides: FxHashSet<_> = changes.clone().map(side).collect();
        let contested = changes.filter(|it| sides.contains(&side(it.opposite())));
        self.follow_awareness(outcome, contested.map(|it| it.rml.cell()).collect(), most)
    }

    fn follow_awareness(
        &mut self,
        outcome: OutcomeId,
        mut level: Vec<CellId>,
        most: usize,
    ) -> Result<(Vec<CellId>, bool)> {
        let noticed = self.grounding.outcome(outcome).awareness.is_possible();
        level.dedup();
        let (mut seen, mut found): (FxHashSet<_>, _) =
            (level.iter().copied().collect(), level.clone());
        let (agents, mut rmls) = (self.grounding.model.vocabulary.agents.ids(), 0);
        loop {
            let extendable = |cell: &CellId| {
                let top = self.grounding.cells.top(*cell);
                noticed && !top.is_known() && top.depth() < self.grounding.depth
            };
            level.retain(extendable);
            let tries = level.len() * self.grounding.model.vocabulary.agents.len();
            if level.is_empty() || found.len().saturating_add(tries) > most {
                break;
            }
            for inner in std::mem::take(&mut level) {
                for agent in agents.clone() {
                    let Some(cell) = self.grounding.cells.extend(agent, inner) else { continue };
                    if !self.derive(outcome, cell)?.is_empty() && seen.insert(cell) {
                        rmls += self.grounding.cells.top(cell).cell_size();
                        level.push(cell);
                    }
                }
                if rmls > limits::ENUMERATED_RMLS {
                    return Err(too_many_rmls("following every change of a step"));
                }
            }
            found.extend(&level);
        }
        if self.is_projected(outcome) {
            found = found.into_iter().filter_map(|cell| self.grounding.projected(cell)).collect();
        }
        Ok((found, level.is_empty()))
    }

    /// Every cell on which an outcome has effects.
    pub fn cells_changed(&mut self, outcome: OutcomeId) -> Result<Vec<CellId>> {
        Ok(self.cells_near(outcome, usize::MAX)?.0)
    }

    /// The given cells, and all that the effects of these outcomes on them read, and so on.
    pub fn cells_bearing_on(
        &mut self,
        cells: impl IntoIterator<Item = CellId>,
        outcomes: impl IntoIterator<Item = OutcomeId>,
    ) -> Result<Vec<CellId>> {
        let mut outcomes: Vec<_> = outcomes.into_iter().collect();
        outcomes.sort_unstable();
        outcomes.dedup();
        let mut touching = FxHashMap::<AtomId, Vec<OutcomeId>>::default();
        for outcome in outcomes {
            for &atom in &self.grounding.outcome(outcome).atoms {
                touching.entry(atom).or_default().push(outcome);
            }
        }
        let mut seen = FxHashSet::default();
        let mut all: Vec<_> = cells.into_iter().filter(|&cell| seen.insert(cell)).collect();
        let mut next = 0;
        while let Some(&cell) = all.get(next) {
            self.grounding.budget.check_at(next)?;
            next += 1;
            let read = self.grounding.cells.read_directly(cell);
            all.extend(read.into_iter().filter(|&it| seen.insert(it)));
            for &outcome in touching.get(&self.grounding.cells.atom(cell)).into_iter().flatten() {
                for id in self.effects(outcome, cell)?.ids() {
                    let read = self.effects[id].condition.iter().map(|literal| literal.rml.cell());
                    all.extend(read.filter(|&cell| seen.insert(cell)));
                }
            }
        }
        Ok(all)
    }
}
