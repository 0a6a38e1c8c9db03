//! Projection of effects: what an agent takes an action to do.

use super::{Effect, Effects, Encoding, Origin};
use crate::error::Result;
use crate::ground::{OutcomeId, World};
use crate::logic::{AgentId, CellId, Condition, Literal, Mode};

type Change = (Literal, Condition);

/// What one effect becomes once `agent` is the root.
fn project_on(world: &World, agent: AgentId, (change, condition): &Change) -> Option<Vec<Change>> {
    let mut literals = Vec::with_capacity(condition.len());
    for literal in condition.iter() {
        if literal.rml.is_known() {
            literals.push(literal);
        } else if literal.held {
            for part in world.closure_for_projection(literal) {
                literals.push(world.strip(agent, part)?);
            }
        } else {
            return None;
        }
    }
    let condition = Condition::from_iter(literals);
    if change.rml.is_known() {
        return Some(vec![(*change, condition)]);
    }
    if !change.held {
        return None;
    }
    // Adding `[g]φ` stands for adding `<g>φ` too, which becomes a delete of its own.
    let weaker = Literal::held(change.rml.with_outer_mode(Mode::Possible));
    let adds = [Some(*change), (weaker != *change).then_some(weaker)].into_iter().flatten();
    adds.map(|add| Some((world.strip(agent, add)?, condition.clone()))).collect()
}

impl Encoding {
    pub(super) fn project(&mut self, outcome: OutcomeId, cell: CellId) -> Result<Effects> {
        if let Some(&effects) = self.projected.get(&(outcome, cell)) {
            return Ok(effects);
        }
        let Some(full) = self.world.unprojected(cell) else { return Ok(Effects::default()) };
        let (sources, start) = (self.derive(outcome, full)?, self.effects.next_id());
        for id in sources.ids() {
            let world = &self.world;
            let source = (self.effects[id].change, self.effects[id].condition.clone());
            let changes = world.viewpoint.iter().fold(vec![source], |changes, &agent| {
                changes
                    .iter()
                    .filter_map(|change| project_on(world, agent, change))
                    .flatten()
                    .collect()
            });
            for (change, condition) in changes {
                self.push(Effect { change, condition, origin: Origin::Projection(id) })?;
            }
        }
        self.projected.insert((outcome, cell), self.since(start));
        Ok(self.since(start))
    }
}
