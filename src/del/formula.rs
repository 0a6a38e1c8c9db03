//! Ground formulas, in negation normal form. Their parts are shared, so they are cheap to clone.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock};

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::support::id::id;

id!(AgentId);
id!(AtomId);

/// How many modalities nest.
pub type Depth = usize;

/// The depth of common belief.
pub const UNBOUNDED: Depth = usize::MAX;

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Constant(bool),
    Atom(AtomId),
    /// Of an atom or a modality.
    Not(Formula),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    /// `[i]`. The language's `<i>` is its dual.
    Believes(AgentId, Formula),
    /// `[Kw. i]`
    Whether(AgentId, Formula),
    /// `[C. G]`
    Common(Vec<AgentId>, Formula),
}

impl Kind {
    /// The formulas directly inside it.
    pub fn parts(&self) -> &[Formula] {
        match self {
            Self::Constant(_) | Self::Atom(_) => &[],
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Not(it) | Self::Believes(_, it) | Self::Whether(_, it) | Self::Common(_, it) => {
                std::slice::from_ref(it)
            }
        }
    }
}

#[derive(Debug)]
struct Node {
    kind: Kind,
    hash: u64,
    depth: Depth,
    size: usize,
}

#[derive(Clone, Debug)]
pub struct Formula(Arc<Node>);

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash && self.0.kind == other.0.kind)
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Formula {
    fn new(kind: Kind) -> Self {
        let depth = match &kind {
            Kind::Constant(_) | Kind::Atom(_) => 0,
            Kind::Not(inner) => inner.depth(),
            Kind::And(parts) | Kind::Or(parts) => parts.iter().map(Self::depth).max().unwrap_or(0),
            Kind::Believes(_, body) | Kind::Whether(_, body) => body.depth().saturating_add(1),
            Kind::Common(..) => UNBOUNDED,
        };
        let size = kind.parts().iter().map(Self::size).fold(1, usize::saturating_add);
        Self(Arc::new(Node { hash: FxBuildHasher.hash_one(&kind), kind, depth, size }))
    }

    pub fn constant(value: bool) -> Self {
        static BOTH: LazyLock<[Formula; 2]> =
            LazyLock::new(|| [false, true].map(|it| Formula::new(Kind::Constant(it))));
        BOTH[usize::from(value)].clone()
    }

    pub fn atom(atom: AtomId) -> Self {
        Self::new(Kind::Atom(atom))
    }

    /// An agent with no worlds believes even `(false)`, so only `(true)` folds.
    pub fn believes(agent: AgentId, body: Self) -> Self {
        if body.is(true) { body } else { Self::new(Kind::Believes(agent, body)) }
    }

    /// That the agent reaches some world from each designated one, and so does not believe everything.
    pub fn consistent(agent: AgentId) -> Self {
        Self::believes(agent, Self::constant(false)).negated()
    }

    pub fn whether(agent: AgentId, body: Self) -> Self {
        match body.kind() {
            Kind::Constant(_) => Self::constant(true),
            _ => Self::new(Kind::Whether(agent, body.unsigned().0.clone())),
        }
    }

    pub fn common(group: Vec<AgentId>, body: Self) -> Self {
        if body.is(true) { body } else { Self::new(Kind::Common(group, body)) }
    }

    pub fn and(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(true, parts)
    }

    pub fn or(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(false, parts)
    }

    /// The conjunction if `all`, or else the disjunction, flat and without repeats.
    pub fn junction(all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part.kind() {
                Kind::Constant(value) if *value != all => return part,
                _ => flat.extend_from_slice(part.parts(all)),
            }
        }
        if flat.len() > 1 {
            let mut seen = FxHashSet::with_capacity_and_hasher(flat.len(), FxBuildHasher);
            flat.retain(|it| seen.insert(it.clone()));
            if flat.iter().any(|it| matches!(it.kind(), Kind::Not(inner) if seen.contains(inner))) {
                return Self::constant(!all);
            }
        }
        match &flat[..] {
            [] => Self::constant(all),
            [only] => only.clone(),
            _ => Self::new(if all { Kind::And(flat) } else { Kind::Or(flat) }),
        }
    }

    pub fn negated(&self) -> Self {
        match self.kind() {
            Kind::Constant(value) => Self::constant(!value),
            Kind::Not(inner) => inner.clone(),
            Kind::And(parts) => Self::new(Kind::Or(parts.iter().map(Self::negated).collect())),
            Kind::Or(parts) => Self::new(Kind::And(parts.iter().map(Self::negated).collect())),
            _ => Self::new(Kind::Not(self.clone())),
        }
    }

    /// Itself if `positive`, or else its negation.
    pub fn signed(&self, positive: bool) -> Self {
        if positive { self.clone() } else { self.negated() }
    }

    /// Without a leading `not`, and whether it had none.
    pub fn unsigned(&self) -> (&Self, bool) {
        if let Kind::Not(inner) = self.kind() { (inner, false) } else { (self, true) }
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn depth(&self) -> Depth {
        self.0.depth
    }

    /// Its nodes, counting a shared part each time that it occurs.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn is(&self, value: bool) -> bool {
        matches!(self.kind(), Kind::Constant(it) if *it == value)
    }

    /// Its conjuncts if `all`, or else its disjuncts.
    pub fn parts(&self, all: bool) -> &[Self] {
        match (self.kind(), all) {
            (Kind::And(parts), true) | (Kind::Or(parts), false) => parts,
            _ if self.is(all) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn conjuncts(&self) -> &[Self] {
        self.parts(true)
    }

    /// Visits it and all that is in it, outermost first.
    pub fn visit(&self, visitor: &mut impl FnMut(&Self)) {
        visitor(self);
        self.kind().parts().iter().for_each(|it| it.visit(visitor));
    }

    /// Sorted.
    pub fn atoms(&self) -> Vec<AtomId> {
        let mut atoms = Vec::new();
        self.visit(&mut |it| atoms.extend(it.as_atom()));
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    pub fn as_atom(&self) -> Option<AtomId> {
        if let Kind::Atom(atom) = self.kind() { Some(*atom) } else { None }
    }

    /// What its conjunctions and disjunctions are made of: atoms and modalities, and their negations.
    pub fn leaves(&self) -> Vec<&Self> {
        match self.kind() {
            Kind::Constant(_) => Vec::new(),
            Kind::And(parts) | Kind::Or(parts) => parts.iter().flat_map(Self::leaves).collect(),
            _ => vec![self],
        }
    }

    /// With a replacement for each atom or modality that no modality encloses.
    pub fn map(&self, replace: &mut impl FnMut(&Self) -> Self) -> Self {
        match self.kind() {
            Kind::Constant(_) => self.clone(),
            Kind::And(parts) => Self::and(parts.iter().map(|it| it.map(replace))),
            Kind::Or(parts) => Self::or(parts.iter().map(|it| it.map(replace))),
            Kind::Not(inner) => match replace(inner) {
                same if same == *inner => self.clone(),
                other => other.negated(),
            },
            _ => replace(self),
        }
    }

    /// The same for all its clones, as long as one lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}
