//! The paper's whole encoding: a fluent for every RML, and every effect of every action.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::pdkb::ground::{ActionId, Grounding, NamedModality, OutcomeId, too_many};
use crate::pdkb::logic::{CellId, Literal, Rml};
use crate::pdkb::model::PredicateId;
use crate::pdkb::rules::{Effect, Effects, Encoding};
use crate::support::error::{Error, Result};
use crate::support::limits;

/// The mean length of the line that names an RML of this cell in an export, or a little less.
fn line_bytes(grounding: &Grounding, rml: Rml) -> usize {
    let belief = ("-believes_".len() + "-allows_".len()) / 2;
    let length =
        |it: NamedModality<'_>| it.agent.len() + it.kind.map_or(belief, |it| it.name.len());
    let agents: usize = grounding.modalities(rml).map(length).sum();
    "\n      ()".len() + agents + grounding.atom_words(rml.cell()).len()
}

pub fn too_large_to_export() -> Error {
    let most = limits::EXPORT_SIZE >> 20;
    let message = format!("the export is larger than the limit of {most} MiB; lower the depth");
    Error::input("limit", message)
}

/// It is far too large to hold, so its effects are derived one outcome at a time.
pub struct FullEncoding {
    pub actions: Vec<ActionId>,
    /// Every cell that is not always known, and each always-known one that the problem mentions.
    pub cells: Vec<CellId>,
    /// The mentioned atoms of derived predicates.
    pub derived: Vec<CellId>,
}

impl FullEncoding {
    pub fn new(encoding: &mut Encoding) -> Result<Self> {
        let grounding = &mut encoding.grounding;
        let mut cells = grounding.belief_cells("the full encoding")?;
        // Costs need be given only for the steps that can be reached.
        let steps = match grounding.model.has_costs() {
            true => None,
            false => grounding.all_steps(limits::ACTIONS)?,
        };
        let actions =
            grounding.actions(&steps.map_or_else(|| grounding.reachable_steps(&[]), Ok)?)?;
        let mut mentioned = grounding.goal.literals();
        mentioned.extend(grounding.start.listed().map(|(rml, _)| Literal::held(rml)));
        for &action in &actions {
            let step = encoding.grounding.step(action).clone();
            mentioned.extend(encoding.grounding.changing_precondition(&step)?.literals());
            for outcome in encoding.grounding.outcomes(action).to_vec() {
                if encoding.grounding.has_rules() {
                    for id in Self::effects(encoding, outcome)?.into_iter().flat_map(Effects::ids) {
                        let Effect { change, condition, .. } = encoding.effect(id);
                        mentioned.extend(
                            condition.iter().chain([*change]).filter(|it| it.rml.is_known()),
                        );
                    }
                }
                let (grounding, outcome) =
                    (&encoding.grounding, encoding.grounding.outcome(outcome));
                let agents = grounding.model.vocabulary.agents.ids();
                let awareness = agents.flat_map(|agent| outcome.awareness.conditions(agent));
                let conditions = outcome.effects.iter().map(|it| &it.condition).chain(awareness);
                let literals = conditions
                    .flat_map(|it| it.iter())
                    .chain(outcome.effects.iter().map(|it| it.change));
                mentioned.extend(literals.filter(|it| it.rml.is_known()));
            }
        }
        let (grounding, mut seen) = (&encoding.grounding, FxHashSet::default());
        for literal in mentioned {
            let read =
                grounding.cells.read_from_unless(literal.rml.cell(), |it| seen.contains(&it));
            cells.extend(read.into_iter().filter(|&it| seen.insert(it)));
        }
        grounding.sort_cells(&mut cells);
        let (mut derived, cells): (Vec<_>, _) =
            cells.into_iter().partition(|&cell| grounding.cells.definition(cell).is_some());
        derived.retain(|&cell| grounding.predicate(cell) != PredicateId::EQUALS);
        let full = Self { actions, cells, derived };
        full.check_size(encoding)?;
        Ok(full)
    }

    /// Refuses an encoding that is too large to write. Counting takes a moment; writing until the
    /// limit would take seconds.
    fn check_size(&self, encoding: &mut Encoding) -> Result<()> {
        let grounding = &encoding.grounding;
        let tops = self.cells.iter().map(|&cell| grounding.cells.top(cell));
        let mut bytes: usize = tops
            .map(|top| top.cell_size() * (line_bytes(grounding, top) + grounding.show(top).len()))
            .sum();
        let mut sizes = FxHashMap::default();
        for &action in &self.actions {
            for outcome in encoding.grounding.outcomes(action).to_vec() {
                bytes += match sizes.entry(outcome) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(slot) => *slot.insert(Self::least_size(encoding, outcome)?),
                };
                if bytes > limits::EXPORT_SIZE {
                    return Err(too_large_to_export());
                }
            }
        }
        Ok(())
    }

    /// Changes under one condition may overlap, so only the widest of them counts.
    fn least_size(encoding: &mut Encoding, outcome: OutcomeId) -> Result<usize> {
        let mut widest = FxHashMap::default();
        for id in Self::effects(encoding, outcome)?.into_iter().flat_map(Effects::ids) {
            let Effect { change, condition, .. } = encoding.effect(id);
            let size = widest.entry((condition, change.held, change.rml.weakest())).or_insert(0);
            *size =
                (change.implied_count() * line_bytes(&encoding.grounding, change.rml)).max(*size);
        }
        Ok(widest.values().sum())
    }

    /// Every effect of one outcome, cell by cell. The ids are good until the next call.
    pub fn effects(encoding: &mut Encoding, outcome: OutcomeId) -> Result<Vec<Effects>> {
        encoding.forget();
        let mut all = Vec::new();
        for cell in encoding.cells_changed(outcome)? {
            all.push(encoding.effects(outcome, cell)?);
        }
        let ids = all.iter().flat_map(|it| it.ids());
        let spelled_out: usize = ids.map(|id| encoding.effect(id).change.implied_count()).sum();
        if spelled_out > limits::FULL_EFFECTS {
            let what = "effects of one action in the full encoding";
            return Err(too_many(what, limits::FULL_EFFECTS));
        }
        Ok(all)
    }
}
