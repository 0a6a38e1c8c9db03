//! Which effect won where two disagreed, and why.

use std::ops::Range;

use super::{Explainer, describe};
use crate::pdkb::ground::OutcomeId;
use crate::pdkb::logic::{Literal, Source};
use crate::pdkb::rules::{Effect, EffectId, Origin};
use crate::support::error::Result;

/// The first part of the rank in which the winner is higher.
fn ground(winner: &Effect, loser: &Effect) -> &'static str {
    let (high, low) = (winner.rank, loser.rank);
    match () {
        _ if loser.origin == Origin::Observation => "the effects come after the observation",
        _ if high.level != low.level && (winner.change.rml.is_whether() || low.level < 0) => {
            "the rule that gives it has the higher level"
        }
        _ if high.level != low.level => "what an agent is told beats what it infers from watching",
        _ if high.source != low.source && low.source == Source::Expected => {
            "what happens to an agent beats what it expects"
        }
        _ if high.source != low.source => "what an agent senses beats what it is told",
        _ if !winner.change.held || !loser.change.held => match high.certain == low.certain {
            true => "at equal rank an add beats a delete",
            false if matches!(loser.origin, Origin::UncertainFiring(_)) => {
                "a certain effect beats a doubtful one"
            }
            false => "an add beats a delete",
        },
        _ if high.certain != low.certain => "a certain effect beats a doubtful one",
        _ => "at equal rank a positive add beats a negative one",
    }
}

impl Explainer<'_> {
    /// The effect itself or, for the removal that is part of an add, the add.
    fn whole(&self, id: EffectId) -> EffectId {
        match self.encoding.effect(id).origin {
            Origin::NegationRemoval(add) => add,
            _ => id,
        }
    }

    fn side(&self, outcome: OutcomeId, id: EffectId) -> String {
        let (grounding, effect) = (self.grounding(), self.encoding.effect(id));
        let how = match effect.origin {
            Origin::Awareness(_, agent, _) => {
                format!(" by {}'s awareness", grounding.model.vocabulary.agent_name(agent))
            }
            Origin::UncertainFiring(_) => " by uncertain firing".into(),
            _ => String::new(),
        };
        format!("{}, which {}{how}", self.subject(outcome, id), describe(grounding, effect.change))
    }

    /// If an effect fired against a literal that holds after the event at `position`: both effects.
    pub(super) fn conflict(&mut self, literal: Literal, position: usize) -> Result<Option<String>> {
        let winner = self.history.cause(self.encoding, literal, position)?;
        let loser = self.history.cause(self.encoding, literal.opposite(), position)?;
        let (Some(winner), Some(loser)) = (winner, loser) else { return Ok(None) };
        let outcome = self.history.events()[position].outcome;
        let [won, lost] = [winner, loser].map(|id| self.whole(id));
        let ground = match self.grounding().semantics.has_ranks() {
            true => ground(self.encoding.effect(won), self.encoding.effect(lost)),
            false => "under `rpmep` an add beats every delete",
        };
        let [won, lost] = [won, lost].map(|id| self.side(outcome, id));
        Ok(Some(format!("{won}, overrode {lost}: {ground}")))
    }

    /// The last of some events that would have changed a literal, but for a rival.
    pub(super) fn latest_conflict(
        &mut self,
        literal: Literal,
        positions: Range<usize>,
    ) -> Result<Option<String>> {
        let touching =
            self.history.touching(self.grounding().cells.atom(literal.rml.cell())).to_vec();
        for position in touching.into_iter().rev().filter(|it| positions.contains(it)) {
            if let Some(conflict) = self.conflict(literal, position)? {
                return Ok(Some(format!("{} left it so: {conflict}", self.event(position))));
            }
        }
        Ok(None)
    }
}
