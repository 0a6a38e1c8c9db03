//! Which outcomes have effects on which cells.

use std::rc::Rc;

use crate::pdkb::ground::{ActionId, Grounding, OutcomeId, PartId};
use crate::pdkb::logic::CellId;
use crate::pdkb::rules::Encoding;
use crate::support::error::Result;
use crate::support::id::{Id, Lists, ids};

pub struct Writers {
    /// The effects written on each cell, each an outcome and a position in it.
    pub written: Rc<Lists<CellId, (OutcomeId, u32)>>,
    /// The same for the effects that outlines put off.
    pub deferred: Rc<Lists<CellId, (OutcomeId, PartId)>>,
    pub performers: Rc<Lists<OutcomeId, ActionId>>,
    observers: Rc<Lists<CellId, OutcomeId>>,
    /// How many clauses of the user's rules the outcomes are closed under.
    clauses: usize,
}

fn by_cell<T: Copy>(entries: &[(CellId, T)]) -> Rc<Lists<CellId, T>> {
    let cells = entries.iter().map(|it| it.0.index() + 1).max().unwrap_or(0);
    Rc::new(Lists::grouped(cells, entries.iter().copied()))
}

impl Writers {
    pub fn new(grounding: &Grounding, actions: &[ActionId]) -> Result<Self> {
        let uses = actions
            .iter()
            .flat_map(|&action| grounding.outcomes(action).iter().map(move |&it| (it, action)));
        let performers = Lists::grouped(grounding.outcome_count(), uses);
        let (mut written, mut deferred, mut observed) = (Vec::new(), Vec::new(), Vec::new());
        for outcome in ids(performers.len()).filter(|&it| !performers[it].is_empty()) {
            let effects = &grounding.outcome(outcome).effects;
            grounding.budget.check_after(written.len(), effects.len())?;
            written.extend(
                effects.iter().zip(0..).map(|(it, at)| (it.change.rml.cell(), (outcome, at))),
            );
            observed.extend(grounding.outcome(outcome).observed_cell().map(|it| (it, outcome)));
            let changes = grounding.deferred_changes(outcome).iter();
            deferred.extend(changes.map(|&(cell, part)| (cell, (outcome, part))));
        }
        Ok(Self {
            written: by_cell(&written),
            deferred: by_cell(&deferred),
            performers: Rc::new(performers),
            observers: by_cell(&observed),
            clauses: 0,
        })
    }

    /// Lists the outcomes that may have an effect on a cell.
    pub fn changing(
        &mut self,
        encoding: &mut Encoding,
        cell: CellId,
        outcomes: &mut Vec<OutcomeId>,
    ) -> Result<()> {
        let full = encoding.grounding.unprojected(cell);
        let grounding = &encoding.grounding;
        outcomes.clear();
        outcomes.extend(self.observers.get(cell));
        for suffix in full.into_iter().flat_map(|full| grounding.cells.suffixes(full)) {
            let reaches = |it: &OutcomeId| {
                Some(suffix) == full || grounding.outcome(*it).awareness.is_possible()
            };
            outcomes.extend(self.written.get(suffix).iter().map(|it| it.0).filter(reaches));
        }
        if let Some(full) = full.filter(|_| grounding.has_rules()) {
            let writers = |cell| self.written.get(cell).iter().map(|it| it.0);
            let ruled = encoding.ruled_outcomes(full, &mut self.clauses, writers)?;
            outcomes.extend(ruled.into_iter().filter(|&it| !self.performers.get(it).is_empty()));
        }
        outcomes.sort_unstable();
        outcomes.dedup();
        Ok(())
    }
}
