//! Kripke states on binary decision diagrams, which never list their worlds.
//!
//! A world is a valuation of variables: one for each atom that the start leaves open, and a few for
//! each step whose event the old world does not settle. An atom is a function of those. A *law* says
//! which valuations are worlds, and each agent's relation ties them to their primed twins.
//!
//! Say that Ann tells Bob p, and Cal is oblivious. A new variable x stands for "it was told", and the
//! law gains x → p. The relations of Ann and Bob gain x' ↔ x, and that of Cal gains ¬x'.
//!
//! Variables that nothing ties form separate components, and the state is their product. So gossip
//! about 64 secrets is 64 small models, and a step touches one of them.

mod bdd;
mod listing;
mod model;
mod narrow;
mod order;
mod start;
mod table;
mod truth;
mod update;

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use fixedbitset::FixedBitSet;

use super::explicit::Model;
use super::{Kripke, Sample, State};
use crate::del::action::Update;
use crate::del::formula::{AgentId, AtomId, Depth, Formula, UNBOUNDED};
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::ids;
use crate::support::tuning::{LISTED_FOR_SEARCH, MOST_UNRAVELLED};
use bdd::{Diagrams, Fallible};
pub use listing::of_model;
use model::{Component, Symbolic};
pub use start::of_theory;
use table::Bdd;
use truth::{Scope, Truth};

impl Component {
    fn count_reached(&self, d: &mut Diagrams<'_, '_>) -> Fallible<f64> {
        let (mut reached, mut before) = (self.designated, Bdd::FALSE);
        while reached != before && self.reached.get().is_none() {
            before = reached;
            for agent in self.relations.ids() {
                reached = self.successors(agent, reached, d).and_then(|it| d.or(reached, it))?;
            }
        }
        Ok(*self.reached.get_or_init(|| d.table.count(reached, &self.variables)))
    }
}

impl Symbolic {
    fn list_all(&self, most: usize, d: &mut Diagrams<'_, '_>) -> Fallible<(Model, bool)> {
        self.list(
            &Vec::from_iter(self.components.ids()),
            &Vec::from_iter(ids(self.values.len())),
            most,
            d,
        )
    }

    /// Whether the product of one set from each component has no more worlds than this.
    fn has_at_most(&self, most: usize, set: impl Fn(&Component) -> Bdd) -> bool {
        let table = self.table.lock().unwrap_or_else(PoisonError::into_inner);
        let times = |product: f64, it: &Arc<Component>| {
            Some(product * table.count(set(it), &it.variables)).filter(|&it| it <= most as f64)
        };
        self.components.iter().try_fold(1.0, times).is_some()
    }
}

impl Kripke for Symbolic {
    fn depth(&self) -> Depth {
        UNBOUNDED
    }

    fn size(&self) -> usize {
        let variables: usize = self.components.iter().map(|it| it.variables.len()).sum();
        200 + self.values.len() / 8 + 4 * variables * (2 + self.layout.agents)
    }

    fn test(&self, formulas: &[Formula], effort: &mut Effort<'_>) -> Result<Vec<bool>> {
        let mut truth = Truth::new(self, Diagrams::open(&self.table, effort)?);
        Ok(formulas.iter().map(|it| truth.holds(it)).collect::<Fallible<_>>()?)
    }

    fn updated(&self, update: Update<'_>, effort: &mut Effort<'_>) -> Result<State> {
        Ok(Arc::new(self.update(update, Diagrams::open(&self.table, effort)?)?))
    }

    fn progressed(&self, update: Update<'_>, _: Depth, effort: &mut Effort<'_>) -> Result<State> {
        let mut next = self.update(update, Diagrams::open(&self.table, effort)?)?;
        let is_long =
            |&it: &_| next.components[it].variables.len() >= next.components[it].recode_at;
        if let Some(id) = next.components.ids().find(is_long) {
            next.recode(id, &mut Diagrams::open(&self.table, effort)?)?;
        }
        Ok(Arc::new(next))
    }

    fn touched(&self) -> Option<&[AtomId]> {
        self.touched.as_deref()
    }

    fn seen_by(&self, agent: AgentId, effort: &mut Effort<'_>) -> Result<Option<State>> {
        let seen = self.repointed(agent, &mut Diagrams::open(&self.table, effort)?)?;
        Ok(seen.map(|it| Arc::new(it) as State))
    }

    fn restricted(&self, atoms: &FixedBitSet, effort: &mut Effort<'_>) -> Result<State> {
        Ok(Arc::new(self.over(atoms, &mut Diagrams::open(&self.table, effort)?)?))
    }

    /// Diagrams are not contracted. But only contracted states are sure to come again, so a state
    /// with few worlds is listed, and more readily where a bound on the depth makes search end.
    fn contracted(self: Arc<Self>, depth: Depth, effort: &mut Effort<'_>) -> Result<State> {
        let most = LISTED_FOR_SEARCH[usize::from(depth <= MOST_UNRAVELLED)];
        if !self.layout.may_list || !self.has_at_most(most, |it| it.law) {
            return Ok(self);
        }
        let (model, _) = self.list_all(most, &mut Diagrams::open(&self.table, effort)?)?;
        model.into_state(UNBOUNDED).contracted(depth, effort)
    }

    fn detached(self: Arc<Self>) -> State {
        let table = self.table.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Arc::new(Self { table: Arc::new(Mutex::new(table)), ..Self::clone(&self) })
    }

    fn key(&self) -> u64 {
        let mut hasher = rustc_hash::FxHasher::default();
        self.values.hash(&mut hasher);
        self.components.iter().for_each(|it| it.hash.hash(&mut hasher));
        hasher.finish()
    }

    fn is_same(&self, other: &dyn Kripke) -> bool {
        (other as &dyn Any).downcast_ref::<Self>().is_some_and(|other| {
            let is_same =
                |(a, b): (&Arc<Component>, _)| Arc::ptr_eq(a, b) || a.identity() == b.identity();
            Arc::ptr_eq(&self.table, &other.table)
                && self.values == other.values
                && self.components.len() == other.components.len()
                && self.components.iter().zip(other.components.iter()).all(is_same)
        })
    }

    fn is_pointed(&self) -> bool {
        self.has_at_most(1, |it| it.designated)
    }

    fn agreed(&self, _: usize) -> Vec<bool> {
        self.values.iter().map(|it| it.is_constant()).collect()
    }

    fn possible_world(
        &self,
        agent: AgentId,
        formula: &Formula,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Vec<AtomId>>> {
        let mut truth = Truth::new(self, Diagrams::open(&self.table, effort)?);
        let mut sets = vec![truth.at(formula, Scope::Everywhere)?];
        let (involved, d) = (truth.components(sets[0])?, &mut truth.d);
        for (id, component) in self.components.entries().rev() {
            let reached = component.successors(agent, component.designated, d)?;
            match involved.contains(&id) {
                true => sets[0] = d.and(sets[0], reached)?,
                false => sets.push(reached),
            }
        }
        let held: Option<Vec<_>> = sets.into_iter().map(|it| d.table.pick(it)).collect();
        let held = held.map(|it| rustc_hash::FxHashSet::from_iter(it.concat()));
        let is_true = |held: &rustc_hash::FxHashSet<_>, atom| {
            d.table.value(self.value(atom), |it| held.contains(&it))
        };
        Ok(held.map(|held| ids(self.values.len()).filter(|&it| is_true(&held, it)).collect()))
    }

    fn sample(&self, most: usize, effort: &mut Effort<'_>) -> Result<Sample> {
        let mut d = Diagrams::open(&self.table, effort)?;
        let ((model, is_whole), mut counts) = (self.list_all(most, &mut d)?, [1.0; 2]);
        for component in self.components.iter().filter(|_| !is_whole) {
            counts[0] *= component.count_reached(&mut d)?;
            counts[1] *= d.table.count(component.designated, &component.variables);
        }
        drop(d);
        let listed = model.into_state(UNBOUNDED);
        match is_whole {
            true => listed.contracted(UNBOUNDED, effort)?.sample(most, effort),
            false => Ok(Sample { counts, ..listed.sample(most, effort)? }),
        }
    }
}
