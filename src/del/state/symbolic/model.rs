//! A Kripke model as a product of independent components.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxBuildHasher;

use super::bdd::{Diagrams, Fallible, too_many_variables};
use super::table::{Bdd, Level, Table};
use crate::del::formula::{AgentId, AtomId};
use crate::support::id::{Id, IdVec, id};
use crate::support::limits;
use crate::support::tuning::RECODED_VARIABLES;

id!(
    /// A range of levels. An atom's own variable is in the middle of one, and those of the steps
    /// that read it lie beside that. The last block is no atom's.
    BlockId
);
id!(ComponentId);

/// What all states of one task share.
pub struct Layout {
    pub agents: usize,
    pub blocks: IdVec<AtomId, BlockId>,
    /// Whether a state with few worlds may give way to a list of them.
    pub may_list: bool,
}

impl Layout {
    pub fn spare(&self) -> BlockId {
        BlockId::new(self.blocks.len())
    }

    fn width(&self) -> u32 {
        (u32::MAX / (self.blocks.len() as u32 + 1)) & !3
    }

    pub fn block(&self, level: Level) -> BlockId {
        BlockId::new((level.0 / self.width()) as usize)
    }

    pub fn middle(&self, block: BlockId) -> Level {
        Level(block.index() as u32 * self.width() + self.width() / 2)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Relation {
    /// Over worlds and their twins. Off the law it means nothing.
    pub edges: Bdd,
    /// The worlds with no successor.
    pub dead_ends: Bdd,
    /// If it is known to be.
    pub is_reflexive: bool,
}

/// Variables that are independent of all others. Its worlds are their valuations under the `law`.
#[derive(Clone)]
pub struct Component {
    /// Each of these three is sorted.
    pub blocks: Vec<BlockId>,
    pub variables: Vec<Level>,
    /// Every atom whose value depends on it, and perhaps some that once did.
    pub atoms: Vec<AtomId>,
    pub law: Bdd,
    pub designated: Bdd,
    pub relations: IdVec<AgentId, Relation>,
    /// With this many variables, it is worth trying to do with fewer.
    pub recode_at: usize,
    /// How many worlds can be reached, once that has been asked.
    pub reached: OnceLock<f64>,
    /// Of its [`Self::identity`].
    pub hash: u64,
    /// Keeps its diagrams from being collected.
    _roots: Arc<[Bdd]>,
}

impl Component {
    /// One world, which every agent reaches.
    pub fn unit(agents: usize) -> Self {
        let relation = Relation { edges: Bdd::TRUE, dead_ends: Bdd::FALSE, is_reflexive: true };
        let (blocks, variables, atoms, reached, hash, _roots) = Default::default();
        let (relations, recode_at) =
            (IdVec::filled(relation, agents), RECODED_VARIABLES + 4 * agents);
        Self {
            blocks,
            variables,
            atoms,
            law: Bdd::TRUE,
            designated: Bdd::TRUE,
            relations,
            recode_at,
            reached,
            hash,
            _roots,
        }
    }

    pub fn identity(&self) -> (Bdd, Bdd, &[Relation]) {
        (self.law, self.designated, &self.relations)
    }

    pub fn is_serial(&self) -> bool {
        self.relations.iter().all(|it| it.dead_ends == Bdd::FALSE)
    }

    /// Becomes the product of itself and another.
    pub fn absorb(&mut self, other: &Self, d: &mut Diagrams<'_, '_>) -> Fallible<()> {
        self.blocks.extend(&other.blocks);
        self.variables.extend(&other.variables);
        self.atoms.extend(&other.atoms);
        self.variables.sort_unstable();
        (self.law, self.designated) =
            (d.and(other.law, self.law)?, d.and(other.designated, self.designated)?);
        for (own, other) in self.relations.iter_mut().zip(other.relations.iter()) {
            own.edges = d.and(own.edges, other.edges)?;
            own.dead_ends = d.or(own.dead_ends, other.dead_ends)?;
            own.is_reflexive &= other.is_reflexive;
        }
        self.recode_at = self.recode_at.max(other.recode_at);
        Ok(())
    }

    /// Enough new variables in a block to number `count` things, in order. They go above all that
    /// the block has, or else below.
    pub fn add_variables(
        &mut self,
        count: usize,
        block: BlockId,
        above: bool,
        layout: &Layout,
    ) -> Fallible<Vec<Level>> {
        let mut new = Vec::new();
        while 1 << new.len() < count {
            let mut taken = self.variables.iter().filter(|&&it| layout.block(it) == block);
            let level = match if above { taken.next() } else { taken.next_back() } {
                None => layout.middle(block),
                Some(end) => Level(if above { end.0 - 2 } else { end.0 + 2 }),
            };
            if self.variables.len() >= limits::DIAGRAM_VARIABLES {
                return Err(too_many_variables());
            }
            self.variables.insert(self.variables.partition_point(|&it| it < level), level);
            new.push(level);
        }
        self.blocks.push(block);
        new.sort_unstable();
        Ok(new)
    }

    /// The same for all diagrams that agree under the law.
    pub fn canonical(&self, f: Bdd, d: &mut Diagrams<'_, '_>) -> Fallible {
        let within = d.and(f, self.law)?;
        d.restrict(within, self.law)
    }

    pub fn dead_ends(&self, edges: Bdd, d: &mut Diagrams<'_, '_>) -> Fallible {
        let alive = d.primed(self.law).and_then(|it| d.preimage(edges, it))?;
        self.canonical(!alive, d)
    }

    /// The worlds that an agent reaches from some of these.
    pub fn successors(&self, agent: AgentId, worlds: Bdd, d: &mut Diagrams<'_, '_>) -> Fallible {
        let reached = d.image(self.relations[agent].edges, worlds)?;
        d.and(reached, self.law)
    }

    /// It changes no more.
    pub fn finish(mut self, d: &mut Diagrams<'_, '_>) -> Arc<Self> {
        self.blocks.sort_unstable();
        self.blocks.dedup();
        self.atoms.sort_unstable();
        self.atoms.dedup();
        let relations = self.relations.iter().flat_map(|it| [it.edges, it.dead_ends]);
        let _roots = d.keep(relations.chain([self.law, self.designated]));
        Arc::new(Self {
            _roots,
            hash: FxBuildHasher.hash_one(self.identity()),
            reached: OnceLock::new(),
            ..self
        })
    }
}

#[derive(Clone)]
pub struct Symbolic {
    pub table: Arc<Mutex<Table>>,
    pub layout: Arc<Layout>,
    /// For each atom, the worlds where it is true. That depends on one component at most.
    pub values: Arc<[Bdd]>,
    /// In the order of their first blocks.
    pub components: IdVec<ComponentId, Arc<Component>>,
    pub owners: Arc<IdVec<BlockId, Option<ComponentId>>>,
    /// The components in which some agent has a dead end. They bear on all its beliefs.
    pub not_serial: Vec<ComponentId>,
    /// The atoms of the formulas that the last update may have changed, if that is known.
    pub touched: Option<Vec<AtomId>>,
}

impl Symbolic {
    /// With no component yet.
    pub fn new(table: &Arc<Mutex<Table>>, layout: Arc<Layout>, values: Arc<[Bdd]>) -> Self {
        let (components, owners, not_serial, touched) = Default::default();
        Self { table: Arc::clone(table), layout, values, components, owners, not_serial, touched }
    }

    pub fn value(&self, atom: AtomId) -> Bdd {
        self.values[atom.index()]
    }

    pub fn owner(&self, block: BlockId) -> Option<ComponentId> {
        self.owners.get(block.index()).copied().flatten()
    }

    /// The components of some sorted levels, sorted.
    pub fn owners(&self, levels: &[Level]) -> Vec<ComponentId> {
        let mut all: Vec<_> =
            levels.iter().filter_map(|&it| self.owner(self.layout.block(it))).collect();
        all.dedup();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Puts some components in the place of others, which are sorted.
    pub fn replace(&mut self, old: &[ComponentId], new: Vec<Arc<Component>>) {
        match (old, &new[..]) {
            (&[id], [only]) if self.components[id].blocks == only.blocks => {
                self.not_serial.retain(|&it| it != id);
                self.not_serial.extend((!only.is_serial()).then_some(id));
                self.components[id] = Arc::clone(only);
            }
            _ => {
                let kept = self.components.entries().filter(|it| old.binary_search(&it.0).is_err());
                self.components = kept.map(|it| Arc::clone(it.1)).chain(new).collect();
                self.components.sort_by_key(|it| it.blocks.first().copied());
                let mut owners = IdVec::filled(None, self.layout.blocks.len() + 1);
                for (id, component) in self.components.entries() {
                    component.blocks.iter().for_each(|&it| owners[it] = Some(id));
                }
                self.owners = Arc::new(owners);
                self.not_serial =
                    self.components.ids().filter(|&it| !self.components[it].is_serial()).collect();
            }
        }
    }

    pub fn set_values(&mut self, changes: &[(AtomId, Bdd)], d: &mut Diagrams<'_, '_>) {
        if changes.iter().any(|&(atom, value)| self.value(atom) != value) {
            let mut values = self.values.to_vec();
            changes.iter().for_each(|&(atom, value)| values[atom.index()] = value);
            self.values = d.keep(values);
        }
    }
}
