//! Multi-pointed Kripke models.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::del::formula::{AgentId, AtomId};
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::id::{Id, IdVec, Lists, id, ids};
use crate::support::limits;

id!(WorldId);
id!(
    /// A set of successors. Worlds and agents that reach the same worlds share one.
    SetId
);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Model {
    pub(super) agents: usize,
    /// The length of a label.
    pub(super) words: usize,
    /// A bitset of atoms for each world.
    pub(super) labels: Vec<u64>,
    /// For each world, for each agent.
    pub(super) rows: Vec<SetId>,
    pub(super) sets: Lists<SetId, WorldId>,
    pub(super) designated: Vec<WorldId>,
}

pub(super) fn has(label: &[u64], atom: AtomId) -> bool {
    label[atom.index() / 64] >> (atom.index() % 64) & 1 == 1
}

pub(super) fn set(label: &mut [u64], atom: AtomId, value: bool) {
    let (word, bit) = (&mut label[atom.index() / 64], atom.index() % 64);
    *word = *word & !(1 << bit) | u64::from(value) << bit;
}

impl Model {
    pub(super) fn empty(agents: usize, words: usize) -> Self {
        let (labels, rows, sets, designated) = Default::default();
        Self { agents, words, labels, rows, sets, designated }
    }

    pub fn world_count(&self) -> usize {
        self.labels.len() / self.words
    }

    pub fn worlds(&self) -> impl Iterator<Item = WorldId> + use<> {
        ids(self.world_count())
    }

    /// The numbers that it stores.
    pub fn size(&self) -> usize {
        self.labels.len() + self.rows.len() + self.sets.total()
    }

    /// Even with no memory limit, ids must not overflow.
    pub(super) fn check_size(&self) -> Result<()> {
        if self.size() > limits::KRIPKE_SIZE { Err(Error::MemoryLimit) } else { Ok(()) }
    }

    pub fn designated(&self) -> &[WorldId] {
        &self.designated
    }

    #[inline]
    pub(super) fn label(&self, world: WorldId) -> &[u64] {
        &self.labels[world.index() * self.words..][..self.words]
    }

    #[inline]
    pub fn is_true(&self, atom: AtomId, world: WorldId) -> bool {
        has(self.label(world), atom)
    }

    pub fn true_atoms(&self, world: WorldId) -> Vec<AtomId> {
        ids(64 * self.words).filter(|&it| self.is_true(it, world)).collect()
    }

    pub fn agreed(&self, atoms: usize) -> Vec<bool> {
        let mut differing = vec![0; self.words];
        for label in self.labels.chunks(self.words) {
            for ((bits, word), first) in differing.iter_mut().zip(label).zip(&self.labels) {
                *bits |= word ^ first;
            }
        }
        ids(atoms).map(|atom| !has(&differing, atom)).collect()
    }

    #[inline]
    pub(super) fn row(&self, world: WorldId) -> &[SetId] {
        &self.rows[world.index() * self.agents..][..self.agents]
    }

    /// The worlds that the designated ones reach, breadth first.
    pub(super) fn reached(&self) -> Vec<WorldId> {
        self.reached_from(self.designated.clone())
    }

    fn reached_from(&self, mut all: Vec<WorldId>) -> Vec<WorldId> {
        let mut done = 0;
        let mut seen = FixedBitSet::with_capacity(self.world_count());
        let mut followed = FixedBitSet::with_capacity(self.sets.len());
        seen.extend(all.iter().map(|it| it.index()));
        while let Some(&world) = all.get(done) {
            for &set in self.row(world).iter().filter(|it| !followed.put(it.index())) {
                all.extend(self.sets[set].iter().filter(|it| !seen.put(it.index())));
            }
            done += 1;
        }
        all
    }

    /// Pointed at the worlds that an agent reaches, and without those that they do not.
    pub(super) fn seen_by(&self, agent: AgentId) -> Option<Self> {
        let mut sets: Vec<_> =
            self.designated.iter().map(|&it| self.row(it)[agent.index()]).collect();
        sets.sort_unstable();
        sets.dedup();
        let mut seen: Vec<_> = sets.iter().flat_map(|&it| &self.sets[it]).copied().collect();
        seen.sort_unstable();
        seen.dedup();
        let mut next = Self::empty(self.agents, self.words);
        next.designated.extend(ids::<WorldId>(seen.len()));
        let kept = self.reached_from(seen);
        let mut renamed = IdVec::filled(WorldId::new(0), self.world_count());
        kept.iter().zip(ids(kept.len())).for_each(|(&old, new)| renamed[old] = new);
        let mut images = IdVec::filled(None, self.sets.len());
        for &world in &kept {
            next.labels.extend_from_slice(self.label(world));
            for &set in self.row(world) {
                let image = || next.sets.push(self.sets[set].iter().map(|&it| renamed[it]));
                next.rows.push(*images[set].get_or_insert_with(image));
            }
        }
        (!kept.is_empty()).then_some(next)
    }

    /// With all other atoms false.
    pub(super) fn restricted(&self, atoms: &FixedBitSet) -> Self {
        let mut mask = vec![0; self.words];
        atoms.ones().for_each(|it| set(&mut mask, AtomId::new(it), true));
        let mut next = self.clone();
        next.labels.iter_mut().zip(mask.iter().cycle()).for_each(|(word, mask)| *word &= mask);
        next
    }

    pub fn successors(&self, agent: AgentId, world: WorldId) -> &[WorldId] {
        &self.sets[self.row(world)[agent.index()]]
    }
}

/// Makes a state of listed worlds and edges.
pub struct ModelBuilder {
    state: Model,
    known: FxHashMap<Vec<WorldId>, SetId>,
}

impl ModelBuilder {
    /// With no true atoms and no edges. `None` if it would be too large.
    pub fn new(
        agents: usize,
        atoms: usize,
        worlds: usize,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let mut state = Model::empty(agents, atoms.div_ceil(64).max(1));
        if worlds > limits::WORLDS || worlds * (agents + state.words) > limits::KRIPKE_SIZE {
            return Ok(None);
        }
        budget.reserve(worlds * (4 * agents + 8 * state.words))?;
        let none = state.sets.push([]);
        (state.labels, state.rows) = (vec![0; worlds * state.words], vec![none; worlds * agents]);
        Ok(Some(Self { state, known: [(Vec::new(), none)].into_iter().collect() }))
    }

    pub fn label(&mut self, world: WorldId, atom: AtomId) {
        set(&mut self.state.labels[world.index() * self.state.words..], atom, true);
    }

    pub fn link(&mut self, agent: AgentId, world: WorldId, successors: Vec<WorldId>) {
        let set = self.set(successors);
        self.link_set(agent, world, set);
    }

    /// Successors that many worlds can share.
    pub fn set(&mut self, mut worlds: Vec<WorldId>) -> SetId {
        worlds.sort_unstable();
        worlds.dedup();
        *self.known.entry(worlds).or_insert_with_key(|it| self.state.sets.push(it.iter().copied()))
    }

    pub fn link_set(&mut self, agent: AgentId, world: WorldId, set: SetId) {
        self.state.rows[world.index() * self.state.agents + agent.index()] = set;
    }
    pub fn finish(self, mut designated: Vec<WorldId>) -> Model {
        designated.sort_unstable();
        designated.dedup();
        Model { designated, ..self.state }
    }
}
