//! The truth of formulas. It looks only at the worlds that a question reaches.

use std::marker::PhantomData;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::model::{Model, SetId, WorldId};
use crate::del::formula::{AgentId, Formula, Kind};
use crate::search::Effort;
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::id::{Id, Lists};

const POLL_VISITS: usize = 1 << 15;

pub struct Truth<'a> {
    state: &'a Model,
    /// A modality's value depends only on the set of successors. Formulas go by their addresses.
    modal: FxHashMap<(usize, SetId), bool>,
    /// The worlds at which each common belief fails.
    common: FxHashMap<usize, FixedBitSet>,
    /// The formulas outlive this, so no address is used twice.
    formulas: PhantomData<fn(&'a Formula) -> &'a Formula>,
    /// Worlds visited since the last [`Self::settle`].
    visits: usize,
    budget: &'a Budget,
    /// The visits at which the budget is next looked at. Once it has failed, no value means anything.
    next_poll: usize,
    failure: Option<Error>,
}

impl<'a> Truth<'a> {
    pub fn new(state: &'a Model, budget: &'a Budget) -> Self {
        let (modal, common, formulas, visits, failure) = Default::default();
        Self { state, modal, common, formulas, visits, budget, next_poll: POLL_VISITS, failure }
    }

    /// Counts the work, and `more`. The values given so far stand only if this succeeds.
    #[inline]
    pub fn settle(&mut self, more: usize, effort: &mut Effort<'_>) -> Result<()> {
        self.next_poll = POLL_VISITS;
        effort.spend(more + std::mem::take(&mut self.visits))?;
        self.failure.take().map_or(Ok(()), Err)
    }

    #[cold]
    fn has_failed(&mut self) -> bool {
        if self.failure.is_none() {
            self.failure = self.budget.check().err();
            self.next_poll = if self.failure.is_some() { 0 } else { self.visits + POLL_VISITS };
        }
        self.failure.is_some()
    }

    /// Whether it is true at every designated world.
    pub fn holds(&mut self, formula: &'a Formula) -> bool {
        self.state.designated.iter().all(|&world| self.at(formula, world))
    }

    pub fn at(&mut self, formula: &'a Formula, world: WorldId) -> bool {
        self.visits += 1;
        if self.visits > self.next_poll && self.has_failed() {
            return false;
        }
        match formula.kind() {
            Kind::Constant(value) => *value,
            Kind::Atom(atom) => self.state.is_true(*atom, world),
            Kind::Not(inner) => !self.at(inner, world),
            Kind::And(parts) => parts.iter().all(|it| self.at(it, world)),
            Kind::Or(parts) => parts.iter().any(|it| self.at(it, world)),
            Kind::Believes(agent, body) | Kind::Whether(agent, body) => {
                self.modality(formula, body, self.state.row(world)[agent.index()])
            }
            Kind::Common(group, body) => {
                if !self.common.contains_key(&formula.address()) {
                    let failing = self.reaching_a_failure(group, body);
                    self.common.insert(formula.address(), failing);
                }
                !self.common[&formula.address()].contains(world.index())
            }
        }
    }

    fn modality(&mut self, formula: &'a Formula, body: &'a Formula, set: SetId) -> bool {
        let (key, state) = ((formula.address(), set), self.state);
        let is_worth_keeping = state.sets[set].len() > 4 || body.depth() > 0;
        if is_worth_keeping && let Some(&value) = self.modal.get(&key) {
            return value;
        }
        let mut values = state.sets[set].iter().map(|&world| self.at(body, world));
        let wanted = matches!(formula.kind(), Kind::Believes(..)) || values.next().unwrap_or(true);
        let value = values.all(|it| it == wanted);
        if is_worth_keeping {
            self.modal.insert(key, value);
        }
        value
    }

    /// The worlds from which the group reaches, in one step or more, a world where `body` is false.
    fn reaching_a_failure(&mut self, group: &[AgentId], body: &'a Formula) -> FixedBitSet {
        let state = self.state;
        if let Err(error) = self.budget.reserve(12 * state.size()) {
            (self.failure, self.next_poll) = (Some(error), 0);
            return FixedBitSet::new();
        }
        let mut owners = Vec::new();
        for world in state.worlds() {
            owners.extend(group.iter().map(|agent| (state.row(world)[agent.index()], world)));
        }
        let owners = Lists::grouped(state.sets.len(), owners.iter().copied());
        let sets = crate::support::id::ids::<SetId>(state.sets.len());
        let members = sets.flat_map(|set| state.sets[set].iter().map(move |&world| (world, set)));
        let containing = Lists::grouped(state.world_count(), members);
        self.visits += state.size();

        let mut open: Vec<_> = state.worlds().filter(|&world| !self.at(body, world)).collect();
        let mut found = FixedBitSet::with_capacity(state.world_count());
        let mut seen = FixedBitSet::with_capacity(state.sets.len());
        while let Some(world) = open.pop() {
            for &set in containing[world].iter().filter(|it| !seen.put(it.index())) {
                open.extend(owners[set].iter().filter(|it| !found.put(it.index())));
            }
        }
        found
    }
}
