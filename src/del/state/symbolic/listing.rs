//! From diagrams to a list of worlds, and back.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::bdd::{Diagrams, Fallible};
use super::model::{BlockId, Component, ComponentId, Layout, Relation, Symbolic};
use super::table::{Bdd, Level};
use crate::del::formula::{AgentId, AtomId};
use crate::del::names::Names;
use crate::del::state::State;
use crate::del::state::explicit::{Model, ModelBuilder, WorldId};
use crate::search::Effort;
use crate::support::error::{Error, Result};
use crate::support::id::{Id, IdVec, ids};
use crate::support::tuning::RECODED_WORLDS;

/// The true variables of one component's world.
type Valuation = Vec<Level>;

/// A breadth-first search from the designated worlds of the product of some components.
struct Lister<'s> {
    components: Vec<&'s Component>,
    most: usize,
    /// For each component, the worlds met so far; and for one of those, each agent's successors.
    local: Vec<IndexSet<Valuation, FxBuildHasher>>,
    successors: FxHashMap<(usize, usize), Vec<Bdd>>,
    /// Each as its position in every `local`.
    worlds: IndexSet<Vec<usize>, FxBuildHasher>,
    /// The listed members of each product of sets.
    sets: IndexMap<Vec<Bdd>, Vec<WorldId>, FxBuildHasher>,
    is_whole: bool,
}

impl Lister<'_> {
    /// Lists as many of a product's worlds as there is room for, and gives its position in `sets`.
    fn members(&mut self, set: Vec<Bdd>, d: &mut Diagrams<'_, '_>) -> Fallible<usize> {
        d.effort.spend(4 + set.len())?;
        if let Some(known) = self.sets.get_index_of(&set) {
            return Ok(known);
        }
        let (mut product, mut all) = (vec![Vec::new()], Vec::new());
        for (at, &worlds) in set.iter().enumerate().filter(|_| self.is_whole) {
            let valuations =
                d.table.valuations(worlds, &self.components[at].variables, self.most + 1);
            d.effort.spend(
                valuations.len() * (4 + self.components[at].variables.len()) + product.len() * at,
            )?;
            let own: Vec<_> =
                valuations.into_iter().map(|it| self.local[at].insert_full(it).0).collect();
            let longer = own
                .iter()
                .flat_map(|&last| product.iter().map(move |it| [&it[..], &[last]].concat()));
            product = longer.take(self.most + 1).collect();
        }
        for world in product.into_iter().filter(|it| it.len() == set.len()) {
            self.is_whole &= self.worlds.len() < self.most || self.worlds.contains(&world);
            all.extend(self.is_whole.then(|| WorldId::new(self.worlds.insert_full(world).0)));
        }
        if !self.is_whole {
            d.effort.spend(10 * self.worlds.len() * set.len())?;
            let has = |(at, &local): (usize, &usize)| {
                d.table.value(set[at], |it| self.local[at][local].binary_search(&it).is_ok())
            };
            all = ids(self.worlds.len())
                .filter(|it: &WorldId| self.worlds[it.index()].iter().enumerate().all(has))
                .collect();
        }
        Ok(self.sets.insert_full(set, all).0)
    }

    /// For each agent, the set that it reaches from a listed world.
    fn row(
        &mut self,
        world: usize,
        agents: usize,
        d: &mut Diagrams<'_, '_>,
    ) -> Fallible<Vec<usize>> {
        let mut sets = vec![Vec::new(); agents];
        for (at, &local) in self.worlds[world].iter().enumerate() {
            if !self.successors.contains_key(&(at, local)) {
                let (component, held) = (self.components[at], &self.local[at][local]);
                let literal = |below, &level: &Level| match held.binary_search(&level) {
                    Ok(_) => d.node(level, Bdd::FALSE, below),
                    Err(_) => d.node(level, below, Bdd::FALSE),
                };
                let only = component.variables.iter().rev().try_fold(Bdd::TRUE, literal)?;
                let all = ids(agents).map(|agent| component.successors(agent, only, d));
                self.successors.insert((at, local), all.collect::<Fallible<_>>()?);
            }
            sets.iter_mut()
                .zip(&self.successors[&(at, local)])
                .for_each(|(set, &own)| set.push(own));
        }
        sets.into_iter().map(|it| self.members(it, d)).collect()
    }
}

impl Symbolic {
    /// Up to `most` worlds of the product of some components, labelled with some atoms, and whether
    /// those are all that can be reached.
    pub fn list(
        &self,
        among: &[ComponentId],
        atoms: &[AtomId],
        most: usize,
        d: &mut Diagrams<'_, '_>,
    ) -> Fallible<(Model, bool)> {
        let components: Vec<_> = among.iter().map(|&it| &*self.components[it]).collect();
        let (local, (successors, worlds, sets)) =
            (vec![IndexSet::default(); among.len()], Default::default());
        let mut lister =
            Lister { components, most, local, successors, worlds, sets, is_whole: true };
        let designated =
            lister.members(lister.components.iter().map(|it| it.designated).collect(), d)?;
        let mut rows = Vec::new();
        while rows.len() < lister.worlds.len() {
            rows.push(lister.row(rows.len(), self.layout.agents, d)?);
        }
        let builder =
            ModelBuilder::new(self.layout.agents, self.values.len(), rows.len(), d.effort.budget)?;
        let mut builder = builder.ok_or(Error::MemoryLimit)?;
        let sets: Vec<_> = lister.sets.values().map(|it| builder.set(it.clone())).collect();
        for (world, row) in ids::<WorldId>(rows.len()).zip(rows) {
            d.effort.spend(2 * atoms.len() + row.len())?;
            let parts = lister.worlds[world.index()].iter().enumerate();
            let mut held: Vec<_> =
                parts.flat_map(|(at, &it)| lister.local[at][it].iter().copied()).collect();
            held.sort_unstable();
            let is_true = |&&atom: &&AtomId| {
                d.table.value(self.value(atom), |it| held.binary_search(&it).is_ok())
            };
            atoms.iter().filter(is_true).for_each(|&it| builder.label(world, it));
            ids(row.len())
                .zip(row)
                .for_each(|(agent, set)| builder.link_set(agent, world, sets[set]));
        }
        Ok((builder.finish(lister.sets[designated].clone()), lister.is_whole))
    }

    /// Numbers a component's worlds afresh, if they are few once contracted. Each private step adds a
    /// variable, and without this a long game would run out of them.
    pub fn recode(&mut self, id: ComponentId, d: &mut Diagrams<'_, '_>) -> Fallible<()> {
        let old = Arc::clone(&self.components[id]);
        let is_own = |it: &AtomId| self.owners(&d.table.support(self.value(*it)).0) == [id];
        let atoms: Vec<_> = old.atoms.iter().copied().filter(is_own).collect();
        let (model, is_whole) = self.list(&[id], &atoms, RECODED_WORLDS, d)?;
        let mut component = (*old).clone();
        component.recode_at *= 2;
        if is_whole {
            let model = model.contracted(d.effort)?;
            component = self.encode(&model, old.blocks[0], atoms, d)?;
            component.blocks.extend(&old.blocks);
        }
        self.replace(&[id], vec![component.finish(d)]);
        Ok(())
    }

    /// A component whose variables spell the numbers of a model's worlds. It sets the atoms' values.
    fn encode(
        &mut self,
        model: &Model,
        block: BlockId,
        atoms: Vec<AtomId>,
        d: &mut Diagrams<'_, '_>,
    ) -> Fallible<Component> {
        let mut component = Component::unit(self.layout.agents);
        let variables =
            &component.add_variables(model.world_count(), block, false, &self.layout)?;
        let set = |worlds: &mut dyn Iterator<Item = WorldId>, d: &mut Diagrams<'_, '_>| {
            let mut numbers: Vec<_> = worlds.map(Id::index).collect();
            numbers.sort_unstable();
            d.numbers(variables, &numbers)
        };
        component.law = set(&mut model.worlds(), d)?;
        component.designated = set(&mut model.designated().iter().copied(), d)?;
        for agent in ids::<AgentId>(self.layout.agents) {
            let mut sources = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
            model
                .worlds()
                .for_each(|it| sources.entry(model.successors(agent, it)).or_default().push(it));
            let mut parts = Vec::new();
            for (targets, sources) in sources {
                d.effort.spend(targets.len() * sources.len())?;
                let targets = set(&mut targets.iter().copied(), d).and_then(|it| d.primed(it))?;
                parts.push(set(&mut sources.into_iter(), d).and_then(|it| d.and(it, targets))?);
            }
            let edges = d.any(parts)?;
            let dead_ends = component.dead_ends(edges, d)?;
            let is_reflexive = model.worlds().all(|it| model.successors(agent, it).contains(&it));
            component.relations[agent] = Relation { edges, dead_ends, is_reflexive };
        }
        let mut values = Vec::new();
        for atom in atoms {
            d.effort.spend(model.world_count())?;
            let worlds = set(&mut model.worlds().filter(|&it| model.is_true(atom, it)), d)?;
            values.push((atom, d.restrict(worlds, component.law)?));
        }
        self.set_values(&values, d);
        component.atoms = values.iter().filter(|it| !it.1.is_constant()).map(|it| it.0).collect();
        Ok(component)
    }
}

/// The symbolic state of a whole model.
pub fn of_model(
    model: &Model,
    names: &Names,
    may_list: bool,
    effort: &mut Effort<'_>,
) -> Result<State> {
    let (agents, atoms) = (names.agents.len(), names.atoms.len());
    let blocks: IdVec<AtomId, BlockId> = ids(atoms).collect();
    let (layout, table) = (Arc::new(Layout { agents, blocks, may_list }), Arc::default());
    let mut state = Symbolic::new(&table, layout, vec![Bdd::FALSE; atoms].into());
    let d = &mut Diagrams::open(&table, effort)?;
    let component = state.encode(model, state.layout.spare(), ids(atoms).collect(), d)?;
    state.replace(&[], vec![component.finish(d)]);
    Ok(Arc::new(state))
}
