//! The problem with its variables still in it.

use std::sync::Arc;

use crate::del::action::{EventId, ObsTypeId};
use crate::support::id::{Id, id};
use crate::support::modality::Mode;
use crate::syntax::Span;

id!(
    /// An object, an agent or a group. Past those, a world or an event of the item being read.
    EntityId
);
id!(PredicateId);
id!(
    /// A variable's position among those in scope.
    VariableId
);

/// The entities of a type, sorted.
pub type Range = Arc<[EntityId]>;

#[derive(Clone, Copy)]
pub enum Term {
    Entity(EntityId),
    Variable(VariableId),
}

pub struct Atom {
    pub predicate: PredicateId,
    pub terms: Vec<Term>,
}

/// Each variable's range, and the conditions that can be tested once it is bound.
#[derive(Default)]
pub struct Binder {
    pub variables: Vec<(Range, Vec<Expression>)>,
    /// Those on none of its own variables.
    pub conditions: Vec<Expression>,
}

pub enum List<T> {
    One(T),
    All(Vec<List<T>>),
    Each(Binder, Box<List<T>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attitude {
    Belief,
    Whether,
    Common,
}

pub enum Index {
    All,
    /// Agents, and named groups.
    Members(List<Vec<Term>>),
}

pub enum Expression {
    Constant(bool),
    Atom(Atom),
    Equal(Term, Term),
    Not(Box<Expression>),
    /// `and` if true, or else `or`.
    Junction(bool, Vec<Expression>),
    /// `forall` if true, or else `exists`.
    Quantified(bool, Binder, Box<Expression>),
    Modal(Mode, Attitude, Box<Index>, Box<Expression>),
}

fn variables(terms: &[Term]) -> u64 {
    terms
        .iter()
        .fold(0, |bits, it| if let Term::Variable(it) = it { bits | 1 << it.index() } else { bits })
}

impl Binder {
    fn variables(&self) -> u64 {
        let conditions = self.variables.iter().flat_map(|it| &it.1).chain(&self.conditions);
        conditions.fold(0, |bits, it| bits | it.variables())
    }
}

impl List<Vec<Term>> {
    fn variables(&self) -> u64 {
        match self {
            Self::One(terms) => variables(terms),
            Self::All(parts) => parts.iter().fold(0, |bits, it| bits | it.variables()),
            Self::Each(binder, body) => binder.variables() | body.variables(),
        }
    }
}

impl Expression {
    /// A bit for each variable that occurs in it.
    pub fn variables(&self) -> u64 {
        match self {
            Self::Constant(_) => 0,
            Self::Atom(atom) => variables(&atom.terms),
            Self::Equal(a, b) => variables(&[*a, *b]),
            Self::Not(inner) => inner.variables(),
            Self::Junction(_, parts) => parts.iter().fold(0, |bits, it| bits | it.variables()),
            Self::Quantified(_, binder, body) => binder.variables() | body.variables(),
            Self::Modal(.., index, body) => match &**index {
                Index::All => body.variables(),
                Index::Members(members) => members.variables() | body.variables(),
            },
        }
    }

    pub fn is_modal(&self) -> bool {
        match self {
            Self::Not(inner) | Self::Quantified(.., inner) => inner.is_modal(),
            Self::Junction(_, parts) => parts.iter().any(Self::is_modal),
            other => matches!(other, Self::Modal(..)),
        }
    }
}

pub struct Effect {
    pub condition: Expression,
    /// Whether the opposite literals fire where the condition fails.
    pub is_iff: bool,
    pub literals: List<(Atom, bool)>,
}

pub struct EventSchema {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<(String, Range)>,
    pub precondition: Expression,
    pub effects: Option<List<Effect>>,
    pub has_modal_effects: bool,
}

/// Pairs of worlds, or of events.
pub type Edges = List<[Term; 2]>;

/// An action type.
pub struct ActionTypeSchema {
    pub name: String,
    pub events: usize,
    pub obs_types: Vec<(String, Edges)>,
    pub designated: Vec<EventId>,
    /// Keywords such as `:trivial-event`, each with the event that it is asked of.
    pub conditions: Vec<(EventId, String, Span)>,
    /// Nothing, for the built-in type.
    pub span: Option<Span>,
}

pub struct Observation {
    /// `None` for the default.
    pub agent: Option<Term>,
    pub branches: Vec<(Expression, ObsTypeId)>,
    pub otherwise: Option<ObsTypeId>,
    pub span: Span,
}

pub struct ActionSchema {
    pub name: String,
    pub span: Span,
    pub parameters: Binder,
    /// Positions among the model's action types and events.
    pub action_type: usize,
    pub events: Vec<(usize, Vec<Term>)>,
    pub observations: List<Observation>,
}

pub enum Axiom {
    /// Of the designated worlds.
    Actual(Expression),
    Common(Expression),
    Known(Box<Index>, Expression),
    /// `<Kw. i>`, which is so unless something else says otherwise.
    Unknown(Expression),
}

pub enum Init {
    Theory(List<Axiom>),
    Explicit {
        worlds: usize,
        relations: Vec<(Term, Edges)>,
        labels: Vec<(EntityId, List<(Atom, Span)>)>,
        designated: Vec<EntityId>,
    },
}
