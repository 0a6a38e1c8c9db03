//! The user's rules: every instance, tried on every effect, until nothing is new.

use super::{Action, Condition, EXPECTED, Effect, Problem, Rml, Test};

/// How many effects the rules may give one outcome.
const MOST: usize = 30;

/// A ground instance.
#[derive(Clone)]
pub struct Rule {
    pub trigger: Test,
    pub effects: Vec<Effect>,
}

impl Problem {
    /// Whether an atom is always known, and nothing changes its predicate.
    pub(super) fn is_static(&self, rml: &Rml) -> bool {
        let predicate = |rml: &Rml| rml.atom.split(' ').next();
        let mut changes = self.changed.iter().filter(|it| it.is_known());
        rml.is_known() && changes.all(|it| predicate(it) != predicate(rml))
    }

    pub(super) fn is_statically_possible(&self, condition: &Condition) -> bool {
        condition.iter().all(|(rml, held)| !self.is_static(rml) || self.init.contains(rml) == *held)
    }

    /// A condition less its static tests. `None` if those fail, or it contradicts itself.
    fn undecided(&self, condition: &Condition) -> Option<Condition> {
        let mut entailed = condition.iter().filter(|it| it.1).flat_map(|it| it.0.up());
        let is_possible = self.is_statically_possible(condition)
            && entailed.all(|it| !condition.contains(&(it, false)));
        is_possible.then(|| condition.iter().filter(|it| !self.is_static(&it.0)).cloned().collect())
    }

    pub(super) fn with_rules(&self, action: &Action, own: Vec<Effect>) -> Option<Vec<Effect>> {
        let mut written = own.clone();
        while !self.rules.is_empty() {
            let mut new = Vec::new();
            for ((change, condition), _) in
                self.closed(action, &written, &own).into_iter().filter(|it| it.1.1 != EXPECTED)
            {
                let removal =
                    (change.1 && !change.0.is_known()).then(|| (change.0.negated(), false));
                let matches = |rule: &&Rule| {
                    [Some(&change), removal.as_ref()].contains(&Some(&self.plain(&rule.trigger)))
                };
                for (change, own) in self.rules.iter().filter(matches).flat_map(|it| &it.effects) {
                    let both = self.condition(condition.union(own).cloned());
                    new.extend(self.undecided(&both).map(|it| (self.plain(change), it)));
                }
            }
            let covers = |old: &Effect, new: &Effect| {
                old.0 == new.0 && self.undecided(&old.1).is_some_and(|it| it.is_subset(&new.1))
            };
            new.retain(|it| !written.iter().any(|old| covers(old, it)));
            let Some(shortest) = new.iter().map(|it| it.1.len()).min() else { break };
            new.sort();
            new.dedup();
            written.extend(new.into_iter().filter(|it| it.1.len() == shortest));
            if written.len() > own.len() + MOST {
                return None;
            }
        }
        Some(written)
    }
}
