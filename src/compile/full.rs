//! The paper's whole encoding: a fluent for every RML, and every effect of every action.

use crate::error::Result;
use crate::ground::{ActionId, OutcomeId, too_many};
use crate::limits;
use crate::logic::{CellId, Literal};
use crate::rules::{Effects, Encoding};

/// It is far too large to hold, so its effects are derived one outcome at a time.
pub struct FullEncoding {
    pub actions: Vec<ActionId>,
    /// Every cell that is not always known, and each always-known one that the problem mentions.
    pub cells: Vec<CellId>,
}

impl FullEncoding {
    pub fn new(encoding: &mut Encoding) -> Result<Self> {
        let world = &mut encoding.world;
        let mut cells = world.belief_cells("the full encoding")?;
        let actions = world.all_actions()?;
        let mut mentioned = world.goal.literals();
        mentioned.extend(world.start.listed().map(|(rml, _)| Literal::held(rml)));
        for &action in &actions {
            mentioned.extend(world.changing_precondition(&world.step(action).clone())?.literals());
            for &outcome in world.outcomes(action) {
                let outcome = world.outcome(outcome);
                let agents = world.model.vocabulary.agents.ids();
                let noticing = agents.flat_map(|agent| outcome.noticing.conditions(agent));
                let conditions = outcome.effects.iter().map(|it| &it.condition).chain(noticing);
                let literals = conditions
                    .flat_map(|it| it.iter())
                    .chain(outcome.effects.iter().map(|it| it.change));
                mentioned.extend(literals.filter(|it| it.rml.is_known()));
            }
        }
        cells.extend(mentioned.iter().flat_map(|it| world.cells.read_from(it.rml.cell())));
        cells.retain(|&cell| world.cells.definition(cell).is_none());
        world.sort_cells(&mut cells);
        Ok(Self { actions, cells })
    }

    /// Every effect of one outcome, cell by cell. The ids are good until the next call.
    pub fn effects(encoding: &mut Encoding, outcome: OutcomeId) -> Result<Vec<Effects>> {
        encoding.forget();
        let mut all = Vec::new();
        for cell in encoding.cells_changed(outcome)? {
            all.push(encoding.effects(outcome, cell)?);
        }
        let spelled_out: usize = all
            .iter()
            .flat_map(|it| it.ids())
            .map(|id| encoding.effect(id).change.implied().count())
            .sum();
        if spelled_out > limits::FULL_EFFECTS {
            return Err(too_many(
                "effects of one action in the full encoding",
                limits::FULL_EFFECTS,
            ));
        }
        Ok(all)
    }
}
