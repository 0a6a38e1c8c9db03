//! Why an agent knows whether, or does not: it may be stored, or follow from two other beliefs.

use super::Explainer;
use crate::pdkb::logic::{Literal, Rml};
use crate::support::error::Result;

impl Explainer<'_> {
    pub(super) fn knowing(&mut self, rml: Rml, time: usize) -> Result<Vec<String>> {
        let held = self.history.holds_at(self.encoding, Literal::held(rml), time)?;
        let literal = Literal { rml, held };
        let since = self.held_since(literal, time)?;
        let is_stored = self.history.is_stored_at(self.encoding, rml, time)? == held;
        let stored_since = self.history.since(self.encoding, literal, time)?;
        let side = if held { rml } else { rml.negated() };
        let mut lines = vec![self.verdict(literal, since)];
        if let Some(premises) = self.history.premises_at(self.encoding, side, time)? {
            let subject = if held { "it".into() } else { self.grounding().show(side) };
            lines.push(format!("{subject} follows from {}", self.both(premises)));
            if !is_stored && self.history.is_stored_at(self.encoding, side.negated(), time)? {
                let stored = self.grounding().show(side.negated());
                lines.push(format!("that overrides {stored}, which is stored"));
            } else if is_stored && since > 0 && stored_since == since {
                lines.extend(self.cause(literal, since - 1)?);
            } else if !held && since == 0 {
                lines.extend(self.near_misses(rml, time)?);
            }
        } else if stored_since == since {
            return self.stored(rml, time);
        } else if stored_since > since {
            let event = self.event(stored_since - 1);
            lines.push(format!("it no longer follows, but {event} settled it"));
            lines.extend(self.cause(literal, stored_since - 1)?);
        } else if let Some(premises) =
            self.history.premises_at(self.encoding, side.negated(), since - 1)?
        {
            let subject = if held { self.grounding().show(side.negated()) } else { "it".into() };
            lines.push(format!("{subject} had followed from {}", self.both(premises)));
            for premise in premises {
                if !self.history.is_stored_at(self.encoding, premise, since)? {
                    lines.extend(self.stored(premise, since)?);
                }
            }
        }
        Ok(lines)
    }

    fn both(&self, premises: [Rml; 2]) -> String {
        premises.map(|rml| self.grounding().show(rml)).join(" and ")
    }

    /// The earliest time from which a literal has held without a break.
    fn held_since(&mut self, literal: Literal, time: usize) -> Result<usize> {
        let touching =
            self.history.touching(self.grounding().cells.atom(literal.rml.cell())).to_vec();
        for position in touching.into_iter().rev().filter(|&it| it < time) {
            if !self.history.holds_at(self.encoding, literal, position)? {
                return Ok(position + 1);
            }
        }
        Ok(0)
    }
}
