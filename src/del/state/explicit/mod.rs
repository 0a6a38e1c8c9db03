//! Kripke states that list their worlds.
//!
//! Say that Ann and Bob cannot tell two worlds apart, `heads` and `tails`, and that Ann peeks unseen.
//! The action has the events *sees heads*, *sees tails* and *nothing*, and Bob takes each for
//! *nothing*. The update pairs each world with each event that can happen there, and keeps the pairs
//! that can be reached. If the coin shows heads there are three: (`heads`, *sees heads*), from which
//! Ann reaches only that pair, and the two worlds paired with *nothing*, which are all that Bob
//! reaches.
//!
//! So a private action can double the worlds. Three things keep that in check: equal sets of
//! successors are stored once; bisimilar worlds are merged; and progression cuts off whatever lies
//! deeper than the remaining steps and the question can read.

mod contract;
mod model;
mod theory;
mod truth;
mod unravel;
mod update;

use std::any::Any;
use std::hash::BuildHasher;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kripke, Sample, State, World};
use crate::del::action::Update;
use crate::del::formula::{AgentId, AtomId, Depth, Formula, UNBOUNDED};
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::Id;
use crate::support::tuning::{MOST_UNRAVELLED, SMALL_STATE};
pub use model::{Model, ModelBuilder, WorldId};
pub use truth::Truth;

struct Explicit {
    model: Model,
    depth: Depth,
    /// The size after the last contraction.
    settled: usize,
}

impl Model {
    /// As a state that is right to this depth.
    pub fn into_state(self, depth: Depth) -> State {
        Arc::new(Explicit { settled: self.size(), model: self, depth })
    }
}

impl Kripke for Explicit {
    fn depth(&self) -> Depth {
        self.depth
    }

    fn size(&self) -> usize {
        self.model.size()
    }

    fn test(&self, formulas: &[Formula], effort: &mut Effort<'_>) -> Result<Vec<bool>> {
        let mut truth = Truth::new(&self.model, effort.budget);
        effort.spend(8)?;
        let value = |formula| {
            let value = truth.holds(formula);
            truth.settle(0, effort).map(|()| value)
        };
        formulas.iter().map(value).collect()
    }

    fn updated(&self, update: Update<'_>, effort: &mut Effort<'_>) -> Result<State> {
        Ok(self.model.updated(update, effort)?.into_state(update.action.depth_after(self.depth)))
    }

    fn progressed(
        &self,
        update: Update<'_>,
        depth: Depth,
        effort: &mut Effort<'_>,
    ) -> Result<State> {
        let needed = update.action.depth_before(depth);
        let cuts = needed <= MOST_UNRAVELLED && needed < self.depth && self.size() > SMALL_STATE;
        let cut = cuts.then(|| self.model.unravelled(needed, effort)).transpose()?;
        let model = cut.as_ref().unwrap_or(&self.model).updated(update, effort)?;
        let depth = if self.depth == UNBOUNDED && !cuts { UNBOUNDED } else { depth };
        let settled = self.settled.min(model.size());
        // Contracting costs more than a step, so it waits until there is something to gain.
        Ok(match model.size() > settled + settled / 2 || model.world_count() < 100 {
            true => model.contracted(effort)?.into_state(depth),
            false => Arc::new(Self { model, depth, settled }),
        })
    }

    fn seen_by(&self, agent: AgentId, effort: &mut Effort<'_>) -> Result<Option<State>> {
        effort.spend(40 + 2 * self.size())?;
        Ok(self.model.seen_by(agent).map(|model| Arc::new(Self { model, ..*self }) as State))
    }

    fn restricted(&self, atoms: &FixedBitSet, effort: &mut Effort<'_>) -> Result<State> {
        effort.spend(40 + self.size() / 4)?;
        Ok(self.model.restricted(atoms).into_state(self.depth))
    }

    fn detached(self: Arc<Self>) -> State {
        self
    }

    fn contracted(self: Arc<Self>, depth: Depth, effort: &mut Effort<'_>) -> Result<State> {
        Ok(match depth <= MOST_UNRAVELLED {
            true => self.model.unravelled(depth, effort)?.contracted(effort)?.into_state(depth),
            false => self.model.contracted(effort)?.into_state(self.depth),
        })
    }

    fn key(&self) -> u64 {
        rustc_hash::FxBuildHasher.hash_one(&self.model)
    }

    fn is_same(&self, other: &dyn Kripke) -> bool {
        (other as &dyn Any).downcast_ref::<Self>().is_some_and(|it| it.model == self.model)
    }

    fn is_pointed(&self) -> bool {
        self.model.designated().len() == 1
    }

    fn agreed(&self, atoms: usize) -> Vec<bool> {
        self.model.agreed(atoms)
    }

    fn possible_world(
        &self,
        agent: AgentId,
        formula: &Formula,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Vec<AtomId>>> {
        let (mut truth, model) = (Truth::new(&self.model, effort.budget), &self.model);
        let mut seen = FxHashSet::default();
        let sets = model.designated().iter().map(|&it| model.row(it)[agent.index()]);
        let mut possible = sets.filter(|&it| seen.insert(it)).flat_map(|it| &model.sets[it]);
        let found = possible.find(|&&it| truth.at(formula, it));
        truth.settle(0, effort).map(|()| found.map(|&it| model.true_atoms(it)))
    }

    fn sample(&self, most: usize, effort: &mut Effort<'_>) -> Result<Sample> {
        let model = &self.model;
        effort.spend(model.size())?;
        let reached = model.reached();
        let shown = &reached[..most.min(reached.len())];
        let positions: FxHashMap<_, _> = shown.iter().zip(0..).collect();
        let among = |&set: &_| {
            let mut all: Vec<_> =
                model.sets[set].iter().filter_map(|it| positions.get(it).copied()).collect();
            all.sort_unstable();
            all
        };
        let world = |(position, &it)| World {
            atoms: model.true_atoms(it),
            is_designated: position < model.designated().len(),
            successors: model.row(it).iter().map(among).collect(),
        };
        let counts = [reached.len(), model.designated().len()].map(|it| it as f64);
        Ok(Sample { counts, worlds: shown.iter().enumerate().map(world).collect() })
    }

    fn listed(&self) -> Option<&Model> {
        Some(&self.model)
    }
}
