//! Whole states. Everything here goes through many cells, and none of it is on the way to a plan.

use super::History;
use crate::pdkb::ground::{Start, too_many_rmls};
use crate::pdkb::logic::{AgentId, CellId, CellSet, Mode, Rml};
use crate::pdkb::model::PredicateId;
use crate::pdkb::rules::Encoding;
use crate::support::error::Result;
use crate::support::limits;
use crate::syntax::Span;

impl History {
    /// The cells that `:init` lists or an event has had an effect on, and those that they settle,
    /// sorted for people.
    pub fn eventful_cells(&self, encoding: &mut Encoding) -> Result<Vec<CellId>> {
        let mut cells: Vec<_> =
            encoding.grounding.start.listed().map(|(rml, _)| rml.cell()).collect();
        cells.extend(&self.forgotten_cells);
        let mut outcomes: Vec<_> = self.events().iter().map(|event| event.outcome).collect();
        outcomes.sort_unstable();
        outcomes.dedup();
        for outcome in outcomes {
            cells.extend(encoding.cells_changed(outcome)?);
        }
        let opinions =
            cells.iter().filter_map(|&it| Some(encoding.grounding.cells.whether(it)?.opinion));
        cells.extend(opinions.collect::<Vec<_>>());
        encoding.grounding.add_settled_cells(&mut cells)?;
        encoding.grounding.sort_cells(&mut cells);
        Ok(cells)
    }

    /// Every cell that can hold anything, sorted for people. `purpose` is for the refusal.
    pub fn occupied_cells(&self, encoding: &mut Encoding, purpose: &str) -> Result<Vec<CellId>> {
        let mut cells = if encoding.grounding.start.complete {
            encoding.grounding.belief_cells(purpose)?
        } else {
            Vec::new()
        };
        cells.extend(self.eventful_cells(encoding)?);
        cells.retain(|&cell| encoding.grounding.predicate(cell) != PredicateId::EQUALS);
        encoding.grounding.sort_cells(&mut cells);
        Ok(cells)
    }

    /// The whole state at every time so far.
    pub fn states(&mut self, encoding: &mut Encoding) -> Result<Vec<Vec<Rml>>> {
        let purpose = "listing whole states";
        let cells = self.occupied_cells(encoding, purpose)?;
        let size: usize =
            cells.iter().map(|&cell| encoding.grounding.cells.top(cell).cell_size()).sum();
        if size.saturating_mul(self.now() + 1) > limits::ENUMERATED_RMLS {
            return Err(too_many_rmls(purpose));
        }
        let times = 0..=self.now();
        times
            .map(|time| self.collect(encoding, &cells, time, |value, all| all.extend(value.iter())))
            .collect()
    }

    fn collect(
        &mut self,
        encoding: &mut Encoding,
        cells: &[CellId],
        time: usize,
        mut pick: impl FnMut(&CellSet, &mut Vec<Rml>),
    ) -> Result<Vec<Rml>> {
        let mut all = Vec::new();
        for (turn, &cell) in cells.iter().enumerate() {
            encoding.grounding.budget.check_at(turn)?;
            pick(&self.value_at(encoding, cell, time)?, &mut all);
        }
        Ok(all)
    }

    /// The strongest RMLs that are stored now in these cells.
    fn strongest_stored(&mut self, encoding: &mut Encoding, cells: &[CellId]) -> Result<Vec<Rml>> {
        let mut all = Vec::new();
        for (turn, &cell) in cells.iter().enumerate() {
            encoding.grounding.budget.check_at(turn)?;
            all.extend(self.stored_at(encoding, cell, self.now())?.strongest());
        }
        Ok(all)
    }

    /// The strongest beliefs held now. Under a `complete` initial state it leaves out those that
    /// merely say that an agent has no opinion: each `<a>...`, and a's not knowing whether.
    pub fn notable(&mut self, encoding: &mut Encoding) -> Result<Vec<Rml>> {
        let (cells, now) = (self.eventful_cells(encoding)?, self.now());
        let mut all =
            self.collect(encoding, &cells, now, |value, all| all.extend(value.strongest()))?;
        all.retain(|rml| !(encoding.grounding.start.complete && rml.is_lack_of_belief()));
        Ok(all)
    }

    /// The present state as an `:init`.
    pub fn as_init(&mut self, encoding: &mut Encoding) -> Result<Init> {
        let cells = self.eventful_cells(encoding)?;
        let (mut complete, mut contradictory) = (encoding.grounding.start.complete, false);
        for &cell in &cells {
            let top = encoding.grounding.cells.top(cell);
            let value = self.stored_at(encoding, cell, self.now())?;
            let clashes = value.contradiction().is_some();
            // Completion would add a `<a>φ` unless the state holds its negation.
            let open = |rml: Rml| !value.contains(rml) && !value.contains(rml.negated());
            complete &= top.modalities() == 0 || !top.cell_mates().any(open);
            contradictory |= clashes;
        }
        let cells =
            if complete { cells } else { self.occupied_cells(encoding, "saving this state")? };
        let mut facts = self.strongest_stored(encoding, &cells)?;
        if complete && !contradictory {
            facts.retain(|rml| rml.outer_mode() != Some(Mode::Possible));
        }
        Ok(Init { facts, complete, contradictory })
    }

    /// An encoding in which `agent` is the root, and starts with what it is now believed to believe.
    pub fn projected(&mut self, encoding: &mut Encoding, agent: AgentId) -> Result<Encoding> {
        let cells = self.eventful_cells(encoding)?;
        let mut facts = Vec::new();
        for &cell in &cells {
            // What the other beliefs settle they settle there too, and what they override is gone.
            let held = self.value_at(encoding, cell, self.now())?;
            let settled = held.minus(self.stored_at(encoding, cell, self.now())?);
            facts.extend(held.minus(&settled).strongest());
        }
        let mut grounding = encoding.grounding.clone();
        grounding.start = Start::partial(facts.into_iter().map(|rml| (rml, Span::default())));
        grounding.project([agent])?;
        grounding.forget_direct_outcomes();
        Ok(Encoding::new(grounding))
    }
}

pub struct Init {
    pub facts: Vec<Rml>,
    /// Whether to load it as `complete`, rather than `partial`.
    pub complete: bool,
    pub contradictory: bool,
}
