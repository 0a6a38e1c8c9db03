//! Ranks in terms of STRIPS, where an add beats every delete: an add takes place unless a delete of
//! higher rank fires.

use super::{EffectId, Effects, Encoding};
use crate::pdkb::logic::{Condition, Literal, Rml};

impl Encoding {
    /// The conditions, beyond its own, under which the effect `id` is overridden in adding `rml`.
    /// `all` are the effects on that cell. `None` if it is overridden whenever it fires. A delete
    /// has no rivals.
    pub fn rivals(&self, all: Effects, id: EffectId, rml: Rml) -> Option<Vec<Condition>> {
        let (add, consistent) = (&self.effects[id], self.grounding.stays_consistent());
        if !add.change.held {
            return Some(Vec::new());
        }
        let excludes = |ours: Literal, theirs: Literal| {
            ours.implies(theirs.opposite())
                || (consistent && ours.held && theirs.held && ours.rml.contradicts(theirs.rml))
        };
        let follows = |theirs: Literal| {
            let is_absent = |ours: Literal| !theirs.held && excludes(ours, theirs.opposite());
            add.condition.iter().any(|ours| ours.implies(theirs) || is_absent(ours))
        };
        let mut found = Vec::<Condition>::new();
        for rival in all.ids().map(|it| &self.effects[it]) {
            let is_excluded = |it| add.condition.iter().any(|own| excludes(own, it));
            if rival.rank <= add.rank
                || !rival.change.implies(Literal::absent(rml))
                || rival.condition.iter().any(is_excluded)
            {
                continue;
            }
            let rest: Condition = rival.condition.essentials().filter(|&it| !follows(it)).collect();
            if rest.is_empty() {
                return None;
            }
            if !found.iter().any(|other| rest.implies(other)) {
                found.retain(|other| !other.implies(&rest));
                found.push(rest);
            }
        }
        Some(found)
    }
}
