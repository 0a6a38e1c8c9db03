//! A growing set of partial states, indexed so that those a state satisfies are found quickly.

use crate::support::id::{Id, IdVec};
use crate::task::{Bits, Conjunction, Fact, FluentId, Masks, State, Task, conjunction, fluents_of};

/// A fact of `state` that makes a condition fail.
pub fn blocker(condition: &[Fact], state: &State) -> Option<Fact> {
    condition.iter().find(|&&fact| !state.holds(fact)).map(|fact| fact.opposite())
}

pub struct Partials<I> {
    /// `None` once removed.
    all: IdVec<I, Option<(Conjunction, Masks)>>,
    /// Each is filed under one fluent that it needs true, or else in `unfiled`.
    filed: IdVec<FluentId, Vec<I>>,
    unfiled: Vec<I>,
}

impl<I: Id> Partials<I> {
    pub fn new(task: &Task) -> Self {
        Self {
            all: IdVec::default(),
            filed: IdVec::filled(Vec::new(), task.fluents),
            unfiled: Vec::new(),
        }
    }

    pub fn push(&mut self, facts: Conjunction) -> I {
        let held = facts.iter().filter(|it| it.value()).map(|it| it.fluent());
        let shelf = held.min_by_key(|&fluent| self.filed[fluent].len());
        let masks = Masks::new(&facts);
        let id = self.all.push(Some((facts, masks)));
        shelf.map_or(&mut self.unfiled, |fluent| &mut self.filed[fluent]).push(id);
        id
    }

    /// The facts of one that has not been removed.
    pub fn facts(&self, id: I) -> Option<&Conjunction> {
        self.all[id].as_ref().map(|(facts, _)| facts)
    }

    /// Adds facts to one. Says whether any was new.
    pub fn strengthen(&mut self, id: I, more: &Conjunction) -> bool {
        let Some((facts, masks)) = &mut self.all[id] else { return false };
        let grows = more.iter().any(|fact| facts.binary_search(fact).is_err());
        if grows {
            *facts = conjunction(facts.iter().chain(more).copied());
            *masks = Masks::new(facts);
        }
        grows
    }

    /// Makes sure that one covers no goal state, by a fact of `witness`. A node that did would go on
    /// acting after the goal holds.
    pub fn exclude_goal(&mut self, id: I, task: &Task, witness: &State) {
        let excludes = |facts: &Conjunction| {
            facts.iter().any(|it| task.goal.binary_search(&it.opposite()).is_ok())
        };
        if !self.facts(id).is_some_and(excludes) {
            self.strengthen(id, &blocker(&task.goal, witness).into_iter().collect());
        }
    }

    pub fn remove(&mut self, id: I) {
        self.all[id] = None;
    }

    pub fn covers(&self, id: I, state: &State) -> bool {
        self.all[id].as_ref().is_some_and(|(_, masks)| masks.hold(state))
    }

    pub fn covering(&self, state: &State) -> impl Iterator<Item = I> {
        let held =
            state.iter().enumerate().flat_map(|(position, &word)| fluents_of(position, word));
        let candidates = held.flat_map(|fluent| &self.filed[fluent]).chain(&self.unfiled);
        candidates.copied().filter(|&id| self.covers(id, state))
    }
}
