//! Why a goal can never hold.

use super::demand::Draft;
use crate::ground::ActionId;
use crate::logic::{Formula, Literal};
use crate::task::{Conjunction, Fact, Reachable};

/// How many goals are explained, and how far back each is followed.
const EXPLAINED: usize = 20;
const LINKS: usize = 4;

pub struct Impossible {
    pub goal: Formula,
    /// Each action would give what the one before it needs, or the goal, but needs this in turn.
    pub chain: Vec<(ActionId, Literal)>,
    /// The end of the chain, if no action that can apply has an effect that gives it.
    pub unprovided: Option<Literal>,
    /// The end of the chain, if the actions that give it lead nowhere new.
    pub circular: Option<Literal>,
}

impl Draft {
    pub fn impossible<'g>(
        &self,
        reachable: &Reachable,
        goals: impl Iterator<Item = (&'g Formula, &'g Conjunction)>,
    ) -> Vec<Impossible> {
        let blocked = goals.filter_map(|(goal, facts)| {
            Some((goal, *facts.iter().find(|&&it| !reachable.fact(it))?))
        });
        let each = blocked.enumerate().map(|(position, (goal, fact))| {
            let mut found = Impossible {
                goal: goal.clone(),
                chain: Vec::new(),
                unprovided: None,
                circular: None,
            };
            if position < EXPLAINED {
                self.follow(reachable, fact, &mut found);
            }
            found
        });
        each.collect()
    }

    fn literal(&self, fact: Fact) -> Option<Literal> {
        Some(Literal { rml: self.fluents[fact.fluent()]?, held: fact.value() })
    }

    /// What would have to be stored for an unreachable fact to hold, where that is unreachable too.
    fn stored(&self, reachable: &Reachable, fact: Fact) -> Fact {
        self.stored.get(&fact).copied().filter(|&it| !reachable.fact(it)).unwrap_or(fact)
    }

    fn follow(&self, reachable: &Reachable, goal: Fact, found: &mut Impossible) {
        let mut wanted = vec![self.stored(reachable, goal)];
        while let Some(&fact) = wanted.last().filter(|_| found.chain.len() < LINKS) {
            let mut ways = self
                .strips
                .operators
                .entries()
                .flat_map(|(id, operator)| {
                    let effects =
                        operator.outcomes.iter().flat_map(|&it| &self.strips.outcomes[it]);
                    effects
                        .filter(move |it| it.changes.contains(&fact))
                        .map(move |it| (id, operator, it))
                })
                .peekable();
            if ways.peek().is_none() {
                found.unprovided = self.literal(fact);
                return;
            }
            let link = ways.find_map(|(id, operator, effect)| {
                let needs = operator.precondition.iter().chain(&effect.condition);
                let mut needs = needs
                    .map(|&it| if reachable.fact(it) { it } else { self.stored(reachable, it) });
                let need = needs.find(|&it| !reachable.fact(it) && !wanted.contains(&it))?;
                Some((self.actions[id], need, self.literal(need)?))
            });
            let Some((action, need, literal)) = link else {
                found.circular = self.literal(fact);
                return;
            };
            found.chain.push((action, literal));
            wanted.push(need);
        }
    }
}
