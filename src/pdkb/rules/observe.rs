//! `:observe`. The root first comes to believe what it sees, and the effects are read in that state.
//! That becomes one step by regression: each test of what was seen turns into one of the old state.

use super::{Effect, Effects, Encoding, Origin};
use crate::pdkb::ground::{OutcomeId, Written};
use crate::pdkb::logic::{CellId, Cells, Formula, Literal, Mode, Rml};
use crate::support::error::Result;
use crate::support::limits;

fn test(rml: Rml, held: bool) -> Formula {
    Formula::Literal(Literal { rml, held })
}

/// What must hold before the root sees `seen`, for `rml` to be held after.
fn regress(cells: &mut Cells, seen: Rml, rml: Rml) -> Formula {
    let takes_effect = |value: bool| test(seen.negated(), !value);
    let Some(whether) = cells.whether(rml.cell()).filter(|it| it.fact == seen.cell()) else {
        return if rml == seen { takes_effect(true) } else { test(rml, true) };
    };
    // Once the root has an opinion, the knower's own settles whether it knows.
    let right = cells.wrap(whether.knower, Mode::Believes, seen);
    let proof = if rml.is_positive() { right } else { right.negated() };
    let stands = Formula::join(true, [test(rml, true), test(proof.negated(), false)]);
    let settled = Formula::join(false, [test(proof, true), stands]);
    let cases = [[takes_effect(false), test(rml, true)], [takes_effect(true), settled]];
    Formula::join(false, cases.map(|it| Formula::join(true, it)))
}

impl Encoding {
    /// The effects on a cell, of an outcome that observes, given those that it has of its `own`.
    pub(super) fn observe(
        &mut self,
        outcome: OutcomeId,
        cell: CellId,
        own: Effects,
    ) -> Result<Effects> {
        let Some(observation) = self.grounding.outcome(outcome).observation.as_deref() else {
            return Ok(own);
        };
        if own.is_empty() && observation.change.rml.cell() != cell {
            return Ok(own);
        }
        if let Some(&effects) = self.observed.get(&(outcome, cell)) {
            return Ok(effects);
        }
        let (&Written { change, span, .. }, start) = (observation, self.effects.next_id());
        if change.rml.cell() == cell {
            self.push(Effect::of(observation, Origin::Observation))?;
        }
        for id in own.ids() {
            let effect = self.effects[id].clone();
            let tests = effect.condition.iter().map(|it| {
                let held = regress(&mut self.grounding.cells, change.rml, it.rml);
                if it.held { held } else { held.opposite() }
            });
            let what = "disjuncts in a condition on who knows whether this holds";
            let disjuncts = Formula::join(true, tests).disjuncts();
            let disjuncts =
                disjuncts.ok_or_else(|| self.grounding.limit(span, what, limits::DISJUNCTS))?;
            for condition in disjuncts.into_iter().filter(|it| !it.is_contradictory()) {
                self.push(Effect { condition, ..effect })?;
            }
        }
        self.observed.insert((outcome, cell), self.since(start));
        Ok(self.since(start))
    }
}
