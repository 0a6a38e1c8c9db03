//! The declared names: types, objects, agents, kinds of modality and predicates.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::kinds::Kinds;
use crate::pdkb::logic::{AgentId, KindId};
use crate::support::id::{Id, IdVec, id};
use crate::syntax::Span;

id!(ObjectId);
id!(TypeId);
id!(PredicateId);

impl TypeId {
    pub const OBJECT: Self = Self(0);
    pub const AGENT: Self = Self(1);
}

impl PredicateId {
    pub const EQUALS: Self = Self(0);
}

#[derive(Clone)]
pub struct Type {
    pub name: String,
    /// In order of declaration.
    pub members: Vec<ObjectId>,
    set: FixedBitSet,
}

impl Type {
    pub fn new(name: String, members: Vec<ObjectId>) -> Self {
        let set = members.iter().map(|object| object.index()).collect();
        Self { name, members, set }
    }

    pub fn contains(&self, object: ObjectId) -> bool {
        self.set.contains(object.index())
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.set.is_subset(&other.set)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        !self.set.is_disjoint(&other.set)
    }
}

#[derive(Clone)]
pub struct Object {
    pub name: String,
    pub agent: Option<AgentId>,
}

/// What a predicate's atoms are, and so where they may stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// Facts, as declared.
    Fact,
    /// An always-known predicate as the content of a modality other than belief. To want `(k)` is
    /// not for `(k)` to hold, so that has atoms of its own.
    Content,
    /// An action's instances, directly under `intends`.
    Step { is_intended: bool },
    /// Stands for a rule's `literal` parameter, and has no atoms.
    Parameter,
}

impl Usage {
    pub fn has_atoms(self) -> bool {
        !matches!(self, Self::Step { is_intended: false } | Self::Parameter)
    }
}

/// All declarations of one name and arity.
#[derive(Clone)]
pub struct Predicate {
    pub name: String,
    pub known: bool,
    pub usage: Usage,
    /// For an always-known predicate, its [`Usage::Content`].
    pub content: Option<PredicateId>,
    pub signatures: Vec<Vec<TypeId>>,
    /// Uses with arguments of other types. Their atoms belong to the state too.
    pub stray_signatures: Vec<Vec<TypeId>>,
    pub span: Span,
}

impl Predicate {
    pub(super) fn new(name: &str, usage: Usage, signatures: Vec<Vec<TypeId>>, span: Span) -> Self {
        let (name, stray_signatures) = (name.into(), Vec::new());
        Self { name, known: false, usage, content: None, signatures, stray_signatures, span }
    }

    pub fn arity(&self) -> usize {
        self.signatures[0].len()
    }
}

/// Names match in any letter case.
pub fn fold(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        Cow::Borrowed(name)
    } else {
        Cow::Owned(name.to_lowercase())
    }
}

#[derive(Clone, Default)]
pub struct Vocabulary {
    pub types: IdVec<TypeId, Type>,
    pub objects: IdVec<ObjectId, Object>,
    pub agents: IdVec<AgentId, ObjectId>,
    pub predicates: IdVec<PredicateId, Predicate>,
    pub kinds: Kinds,
    /// The [`Usage::Parameter`], if there are rules.
    pub parameter: Option<PredicateId>,
    /// The [`Usage::Step`] predicates of each name.
    pub(super) step_ids: FxHashMap<String, SmallVec<[PredicateId; 1]>>,
    pub(super) type_ids: FxHashMap<String, TypeId>,
    pub(super) object_ids: FxHashMap<String, ObjectId>,
    pub(super) predicate_ids: FxHashMap<String, SmallVec<[PredicateId; 1]>>,
}

impl Vocabulary {
    /// Whether this is PDDL without beliefs.
    pub fn is_plain(&self) -> bool {
        self.agents.is_empty()
    }

    pub fn type_named(&self, name: &str) -> Option<TypeId> {
        self.type_ids.get(&*fold(name)).copied()
    }

    pub fn object_named(&self, name: &str) -> Option<ObjectId> {
        self.object_ids.get(&*fold(name)).copied()
    }

    pub fn agent_named(&self, name: &str) -> Option<AgentId> {
        self.objects[self.object_named(name)?].agent
    }

    /// One for each arity.
    pub fn predicates_named(&self, name: &str) -> &[PredicateId] {
        self.predicate_ids.get(&*fold(name)).map_or(&[], |found| found)
    }

    pub fn agent_name(&self, agent: AgentId) -> &str {
        &self.objects[self.agents[agent.believer()]].name
    }

    /// Each agent under each of these kinds.
    pub fn agents_under(&self, kinds: impl IntoIterator<Item = KindId>) -> Vec<AgentId> {
        let under = |kind| self.agents.ids().map(move |it| it.with_kind(kind));
        kinds.into_iter().flat_map(under).collect()
    }

    /// The names of the predicates that were declared, and `=`.
    pub fn predicate_names(&self) -> impl Iterator<Item = &str> {
        self.predicates.iter().filter(|it| it.usage == Usage::Fact).map(|it| it.name.as_str())
    }

    pub fn agent_names(&self) -> impl Iterator<Item = &str> {
        self.agents.ids().map(|agent| self.agent_name(agent))
    }

    pub fn object_names(&self) -> impl Iterator<Item = &str> {
        self.objects.iter().map(|object| object.name.as_str())
    }

    /// The type of this name, made with the given members if there is none.
    pub(super) fn intern_type(
        &mut self,
        name: String,
        members: impl FnOnce(&Self) -> Vec<ObjectId>,
    ) -> TypeId {
        self.type_named(&name).unwrap_or_else(|| {
            self.type_ids.insert(fold(&name).into_owned(), self.types.next_id());
            let made = Type::new(name, members(self));
            self.types.push(made)
        })
    }

    /// `head`, then the objects' names, separated by spaces.
    pub fn spell(&self, head: &str, arguments: &[ObjectId]) -> String {
        let mut text = String::from(head);
        for &object in arguments {
            text.push(' ');
            text.push_str(&self.objects[object].name);
        }
        text
    }
}
