//! The initial state. It stores what is listed, and works out the rest for each RML asked about.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::instantiate::Instantiator;
use super::relation::{Database, Relation, RelationId};
use super::{Grounding, Written};
use crate::pdkb::logic::{CellId, CellSet, Mode, Rml};
use crate::pdkb::model::{PredicateId, Settings};
use crate::support::error::Result;
use crate::syntax::{Diagnostics, RawDiagnostic, Span};

#[derive(Clone, Default)]
pub struct Start {
    listed: FxHashMap<CellId, SmallVec<[(Rml, Span); 1]>>,
    /// The listed RMLs of depth 0.
    facts: Vec<Rml>,
    /// The same for joins, made when first needed.
    relations: OnceLock<Arc<Database>>,
    /// Whether agents lack every belief that is not listed.
    pub complete: bool,
    /// Whether it lists a belief and its negation, as a saved state can.
    contradictory: bool,
    /// Whether completion covers the RMLs over `knows-whether`.
    whether: bool,
    /// What completion leaves out: an agent that knows whether may not think both ways possible.
    withheld: FxHashSet<Rml>,
}

impl Start {
    /// A state of just these RMLs and what they entail.
    pub fn partial(rmls: impl IntoIterator<Item = (Rml, Span)>) -> Self {
        let mut start = Self::default();
        rmls.into_iter().for_each(|(rml, span)| start.list(rml, span));
        start
    }

    fn list(&mut self, rml: Rml, span: Span) {
        if self.source(rml).is_none() {
            self.contradictory |= self.source(rml.negated()).is_some();
            self.listed.entry(rml.cell()).or_default().push((rml, span));
            if rml.depth() == 0 {
                self.facts.push(rml);
            }
        }
    }

    /// A listed RML that entails this one.
    pub fn source(&self, rml: Rml) -> Option<(Rml, Span)> {
        self.listed.get(&rml.cell())?.iter().copied().find(|(listed, _)| listed.entails(rml))
    }

    pub(super) fn holds(&self, rml: Rml) -> bool {
        let by_default = self.complete
            && rml.outer_mode() == Some(Mode::Possible)
            && (self.whether || !rml.is_whether())
            && !self.withheld.contains(&rml);
        self.source(rml).is_some() || (by_default && self.source(rml.negated()).is_none())
    }

    pub fn listed(&self) -> impl Iterator<Item = (Rml, Span)> {
        self.listed.values().flatten().copied()
    }
}

impl Grounding {
    /// Whether no state that steps lead to can hold a belief and its negation.
    pub fn stays_consistent(&self) -> bool {
        self.semantics.has_ranks() && !self.start.contradictory
    }

    pub(super) fn initial_facts(&self) -> &Arc<Database> {
        self.start.relations.get_or_init(|| {
            let arities = self.model.vocabulary.predicates.iter().map(|it| it.arity());
            let mut all: Database = arities.flat_map(|it| [it, it].map(Relation::new)).collect();
            for &rml in &self.start.facts {
                let relation =
                    &mut all[RelationId::of(self.predicate(rml.cell()), rml.is_positive())];
                relation.insert(self.atoms.arguments(self.cells.atom(rml.cell())));
                relation.index_next();
            }
            Arc::new(all)
        })
    }

    /// What is stored at the start.
    pub fn initial_value(&self, cell: CellId) -> CellSet {
        let top = self.cells.top(cell);
        let mut value = CellSet::empty(top);
        if self.predicate(cell) == PredicateId::EQUALS {
            if matches!(self.atoms.arguments(self.cells.atom(cell)), [a, b] if a == b) {
                value.insert(top);
            }
        } else {
            top.cell_mates().filter(|&rml| self.start.holds(rml)).for_each(|rml| value.insert(rml));
        }
        value
    }
}

pub(super) fn read(
    grounding: &mut Grounding,
    settings: &Settings,
    diagnostics: &mut Diagnostics,
) -> Result<Start> {
    let model = Arc::clone(&grounding.model);
    let facts = Instantiator::new(grounding, &model, &[]).outcomes(&model.init)?.swap_remove(0);
    let mut start =
        Start { complete: settings.complete, whether: grounding.has_whether(), ..Start::default() };
    let (added, denied): (Vec<_>, Vec<_>) = facts.iter().partition(|fact| fact.change.held);
    let mut last_reported = None;
    let mut report = |span: Span, diagnostic: &dyn Fn() -> RawDiagnostic| {
        // One quantified fact is one mistake.
        if last_reported.replace(span) != Some(span) {
            diagnostics.push(diagnostic());
        }
    };
    let contradiction = |span, shown: String, (other, at): (Rml, Span)| {
        let message = format!("`{shown}` contradicts `{}`", grounding.show(other));
        RawDiagnostic::error("contradictory-init", span, message)
            .related(at, "the other fact is here")
            .hint("beliefs are consistent: remove one of the two")
    };
    for (turn, &&Written { change, span, .. }) in added.iter().enumerate() {
        grounding.budget.check_at(turn)?;
        let rml = change.rml;
        if rml.depth() > grounding.depth {
            report(span, &|| {
                let (shown, needed) = (grounding.show(rml), rml.depth());
                let message =
                    format!("`{shown}` needs depth {needed}, but the depth is {}", grounding.depth);
                RawDiagnostic::error("too-deep", span, message)
                    .hint(format!("write `(:depth {needed})`"))
                    .ignored()
            });
        } else if let Some(other) = start.source(rml.negated()).filter(|_| !settings.contradictions)
        {
            report(span, &|| contradiction(span, grounding.show(rml), other));
        } else {
            start.list(rml, span);
        }
    }
    for fact in denied {
        if let Some(other) = start.source(fact.change.rml) {
            report(fact.span, &|| {
                contradiction(fact.span, grounding.show(fact.change.rml.negated()), other)
            });
        }
    }
    if grounding.has_whether() && !settings.stored {
        start.infer(grounding, settings, diagnostics)?;
    }
    Ok(start)
}

impl Start {
    /// Whoever is listed as knowing whether believes what is so, and what it thinks possible is so.
    fn infer(
        &mut self,
        grounding: &mut Grounding,
        settings: &Settings,
        diagnostics: &mut Diagnostics,
    ) -> Result<()> {
        let is_knowing = |rml: Rml| rml.is_whether() && rml == grounding.cells.top(rml.cell());
        let mut knowing: Vec<_> = self.listed().filter(|it| is_knowing(it.0)).collect();
        knowing.sort_unstable_by_key(|&(rml, span)| (span, rml));
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (turn, &(knows, span)) in knowing.iter().enumerate() {
                grounding.budget.check_at(turn)?;
                let premises = grounding.cells.premises(knows);
                for [fact, belief] in premises {
                    let possible = belief.with_inner_mode(Mode::Possible);
                    let Some(reason) = self.source(fact).or(self.source(possible)) else {
                        continue;
                    };
                    for rml in [fact, belief] {
                        let denial = self.source(rml.negated());
                        if let Some(other) = denial.filter(|_| !settings.contradictions) {
                            diagnostics.push(refuted(grounding, [(knows, span), reason, other]));
                            return Ok(());
                        }
                        grew |= self.source(rml).is_none();
                        self.list(rml, span);
                    }
                }
            }
        }
        for &(knows, _) in knowing.iter().filter(|it| it.0.modalities() == 0) {
            for [fact, belief] in grounding.cells.premises(knows) {
                if self.source(fact).is_none() {
                    self.withheld.insert(belief.with_inner_mode(Mode::Possible));
                }
            }
        }
        Ok(())
    }
}

fn refuted(grounding: &Grounding, [knows, reason, other]: [(Rml, Span); 3]) -> RawDiagnostic {
    let [knowing, first, second] = [knows, reason, other].map(|it| grounding.show(it.0));
    let message = format!("`{knowing}` contradicts `{first}` with `{second}`");
    RawDiagnostic::error("contradictory-init", knows.1, message)
        .related(reason.1, "one fact is here")
        .related(other.1, "the other is here")
        .hint("an agent that knows whether believes what is so: remove one of the three")
}
