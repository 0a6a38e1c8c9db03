//! Follows an unreachable fact back through the operators that could give it.

use super::demand::Draft;
use crate::pdkb::ground::ActionId;
use crate::pdkb::logic::{Formula, Literal};
use crate::task::{Conjunction, Fact, Reachable};

/// How many goals are explained, and how far back each is followed.
const EXPLAINED: usize = 20;
const LINKS: usize = 4;

pub struct Link {
    pub action: ActionId,
    pub gives: Option<Literal>,
    pub needs: Literal,
    /// How many things it needs that can never hold.
    pub lacks: usize,
}

pub struct Impossible {
    pub goal: Formula,
    /// Each action would give what the one before it needs, or the goal, and is the nearest to applying.
    pub chain: Vec<Link>,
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
            let (goal, chain) = (goal.clone(), Vec::new());
            let mut found = Impossible { goal, chain, unprovided: None, circular: None };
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
            let ways = self.strips.operators.entries().flat_map(|(id, operator)| {
                let effects = operator.outcomes.iter().flat_map(|&it| &self.strips.outcomes[it]);
                effects.map(move |it| (id, operator, it))
            });
            let mut ways = ways.filter(|it| it.2.changes.contains(&fact)).peekable();
            if ways.peek().is_none() {
                found.unprovided = self.literal(fact);
                return;
            }
            let links = ways.filter_map(|(id, operator, effect)| {
                let needs = operator.precondition.iter().chain(&effect.condition);
                let mut lacking =
                    needs.filter(|&&it| !reachable.fact(it)).map(|&it| self.stored(reachable, it));
                let lacks = lacking.clone().count();
                let need = lacking.find(|it| !wanted.contains(it))?;
                let (action, gives) = (self.actions[id], self.literal(fact));
                Some((need, Link { action, gives, needs: self.literal(need)?, lacks }))
            });
            let Some((need, link)) = links.min_by_key(|it| it.1.lacks) else {
                found.circular = self.literal(fact);
                return;
            };
            found.chain.push(link);
            wanted.push(need);
        }
    }
}
