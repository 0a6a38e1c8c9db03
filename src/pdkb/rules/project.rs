//! Projection of effects: what an agent takes an action to do.

use super::derive::negation_removal;
use super::{Effect, Effects, Encoding, Origin};
use crate::pdkb::ground::{Grounding, OutcomeId};
use crate::pdkb::logic::{AgentId, CellId, Condition, Literal, Mode};
use crate::support::error::Result;

type Change = (Literal, Condition);

/// What one effect becomes once `agent` is the root.
fn project_on(
    grounding: &Grounding,
    agent: AgentId,
    (change, condition): &Change,
) -> Option<Vec<Change>> {
    let mut literals = Vec::with_capacity(condition.len());
    for literal in condition.iter() {
        if literal.rml.is_known() {
            literals.push(literal);
        } else if literal.held {
            for part in grounding.closure_for_projection(literal) {
                literals.push(grounding.strip(agent, part)?);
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
    adds.map(|add| Some((grounding.strip(agent, add)?, condition.clone()))).collect()
}

impl Encoding {
    pub(super) fn project(&mut self, outcome: OutcomeId, cell: CellId) -> Result<Effects> {
        if let Some(&effects) = self.projected.get(&(outcome, cell)) {
            return Ok(effects);
        }
        let Some(full) = self.grounding.unprojected(cell) else { return Ok(Effects::default()) };
        let (sources, start) = (self.derive(outcome, full)?, self.effects.next_id());
        for id in sources.ids() {
            let grounding = &self.grounding;
            let source = (self.effects[id].change, self.effects[id].condition.clone());
            let changes = grounding.viewpoint.iter().fold(vec![source], |changes, &agent| {
                let each = changes.iter().filter_map(|change| project_on(grounding, agent, change));
                each.flatten().collect()
            });
            for (change, condition) in changes {
                let rank = self.effects[id].rank.making(change);
                let origin = Origin::Projection(id);
                let effect = self.ranked(Effect { change, condition, rank, origin });
                // Projection drops the deletes, but a ranked add still removes its negation.
                let removes =
                    self.grounding.semantics.has_ranks() && change.held && !change.rml.is_known();
                let removal = removes.then(|| negation_removal(&effect, self.effects.next_id()));
                std::iter::once(effect).chain(removal).try_for_each(|it| self.push(it))?;
            }
        }
        self.projected.insert((outcome, cell), self.since(start));
        Ok(self.since(start))
    }
}
