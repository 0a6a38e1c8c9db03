//! The initial state. It stores what is listed, and works out the rest for each RML asked about.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::instantiate::Instantiator;
use super::{World, Written};
use crate::error::Result;
use crate::logic::{CellId, CellSet, Mode, Rml};
use crate::model::{PredicateId, Settings};
use crate::syntax::{Remark, Remarks, Span};

#[derive(Clone, Default)]
pub struct Start {
    listed: FxHashMap<CellId, SmallVec<[(Rml, Span); 1]>>,
    /// The listed RMLs of depth 0.
    facts: FxHashMap<PredicateId, Vec<Rml>>,
    /// Whether agents lack every belief that is not listed.
    pub complete: bool,
    /// Whether it lists a belief and its negation, as a saved state can.
    contradictory: bool,
}

impl Start {
    /// A state of just these RMLs and what they entail.
    pub fn partial(world: &World, rmls: impl IntoIterator<Item = (Rml, Span)>) -> Self {
        let mut start = Self::default();
        rmls.into_iter().for_each(|(rml, span)| start.list(world, rml, span));
        start
    }

    fn list(&mut self, world: &World, rml: Rml, span: Span) {
        if self.source(rml).is_none() {
            self.contradictory |= self.source(rml.negated()).is_some();
            self.listed.entry(rml.cell()).or_default().push((rml, span));
            if rml.depth() == 0 {
                self.facts.entry(world.predicate(rml.cell())).or_default().push(rml);
            }
        }
    }

    /// A listed RML that entails this one.
    pub fn source(&self, rml: Rml) -> Option<(Rml, Span)> {
        self.listed.get(&rml.cell())?.iter().copied().find(|(listed, _)| listed.entails(rml))
    }

    pub(super) fn holds(&self, rml: Rml) -> bool {
        let by_default = self.complete && rml.outer_mode() == Some(Mode::Possible);
        self.source(rml).is_some() || (by_default && self.source(rml.negated()).is_none())
    }

    pub(super) fn facts(&self, predicate: PredicateId) -> &[Rml] {
        self.facts.get(&predicate).map_or(&[], Vec::as_slice)
    }

    pub fn listed(&self) -> impl Iterator<Item = (Rml, Span)> {
        self.listed.values().flatten().copied()
    }
}

impl World {
    /// Whether no state that steps lead to can hold a belief and its negation.
    pub fn stays_consistent(&self) -> bool {
        self.semantics.has_ranks() && !self.start.contradictory
    }

    pub fn initial_value(&self, cell: CellId) -> CellSet {
        let top = self.cells.top(cell);
        let mut value = CellSet::empty(top);
        if self.predicate(cell) == PredicateId::EQUALS {
            let pair = self.atoms.arguments(self.cells.atom(cell));
            if pair[0] == pair[1] {
                value.insert(top);
            }
        } else {
            top.cell_mates().filter(|&rml| self.start.holds(rml)).for_each(|rml| value.insert(rml));
        }
        value
    }
}

pub(super) fn read(world: &mut World, settings: &Settings, remarks: &mut Remarks) -> Result<Start> {
    let model = Arc::clone(&world.model);
    let facts = Instantiator::new(world, &model, &[]).outcomes(&model.init)?.swap_remove(0);
    let mut start = Start { complete: settings.complete, ..Start::default() };
    let (added, denied): (Vec<_>, Vec<_>) = facts.iter().partition(|fact| fact.change.held);
    let mut last_reported = None;
    let mut report = |span: Span, remark: &dyn Fn() -> Remark| {
        // One quantified fact is one mistake.
        if last_reported.replace(span) != Some(span) {
            remarks.push(remark());
        }
    };
    let contradiction = |span, shown: String, (other, at): (Rml, Span)| {
        let message = format!("`{shown}` contradicts `{}`", world.show(other));
        Remark::error("contradictory-init", span, message)
            .related(at, "the other fact is here")
            .hint("beliefs are consistent: remove one of the two")
    };
    for (turn, &&Written { change, span, .. }) in added.iter().enumerate() {
        world.budget.check_at(turn)?;
        let rml = change.rml;
        if rml.depth() > world.depth {
            report(span, &|| {
                let (shown, needed) = (world.show(rml), rml.depth());
                let message =
                    format!("`{shown}` needs depth {needed}, but the depth is {}", world.depth);
                Remark::error("too-deep", span, message)
                    .hint(format!("write `(:depth {needed})`"))
                    .ignored()
            });
        } else if let Some(other) = start.source(rml.negated()).filter(|_| !settings.contradictions)
        {
            report(span, &|| contradiction(span, world.show(rml), other));
        } else {
            start.list(world, rml, span);
        }
    }
    for fact in denied {
        if let Some(other) = start.source(fact.change.rml) {
            report(fact.span, &|| {
                contradiction(fact.span, world.show(fact.change.rml.negated()), other)
            });
        }
    }
    Ok(start)
}
