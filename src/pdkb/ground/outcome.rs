//! One way that a ground action can turn out: its written effects, and who notices them.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::pdkb::logic::{AgentId, AtomId, CellId, Condition, Literal, Rank, Rml, Source};
use crate::pdkb::model::SchemaId;
use crate::support::id::IdVec;
use crate::syntax::Span;

/// What an effect is to the one that stands at its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Written,
    /// An agent that senses an atom comes to believe what is so.
    Sensed,
    /// One of the two possibilities that not knowing whether stands for.
    Ignorance,
    /// Whoever knew whether an atom holds may no longer.
    Doubt,
    /// Whoever learns a fact learns that those who know whether believe it.
    Inference,
    /// The root comes to believe what it observes.
    Observed,
}

/// An effect as the modeller wrote it, or one that `knows-whether` adds to it.
#[derive(Clone, Debug)]
pub struct Written {
    /// Held means added, absent means deleted.
    pub change: Literal,
    pub condition: Condition,
    pub rank: Rank,
    pub role: Role,
    pub span: Span,
    /// Whether it stands in a branch of a `oneof`.
    pub chosen: bool,
}

impl Written {
    pub fn new(change: Literal, condition: Condition, span: Span, chosen: bool) -> Self {
        Self { change, condition, rank: Rank::written(change), role: Role::Written, span, chosen }
    }

    /// The root comes to believe `rml`, unless it believes the opposite. Every effect comes later.
    pub(super) fn observing(rml: Rml, span: Span) -> Self {
        let (change, unless) = (Literal::held(rml), Literal::absent(rml.negated()));
        let rank = Rank::new(i8::MIN, Source::Sensed, change);
        Self {
            rank,
            role: Role::Observed,
            ..Self::new(change, [unless].into_iter().collect(), span, true)
        }
    }
}

/// The ground awareness condition.
#[derive(Clone, Debug)]
pub enum AwarenessCondition {
    Never,
    Always,
    /// Each agent notices under any one of its conditions.
    When(Arc<IdVec<AgentId, Vec<Condition>>>),
}

impl AwarenessCondition {
    pub fn is_possible(&self) -> bool {
        !matches!(self, Self::Never)
    }

    pub fn conditions(&self, agent: AgentId) -> &[Condition] {
        match self {
            Self::Never => &[],
            _ if !agent.is_believer() => &[],
            Self::Always => Condition::always(),
            Self::When(by_agent) => &by_agent[agent],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Outcome {
    /// Sorted by cell.
    pub effects: Vec<Written>,
    /// The cell of each effect, if there are many.
    pub(super) index: Box<[CellId]>,
    /// The cells on which the user's rules may give it more effects. An outline lacks them.
    pub ruled: Box<[CellId]>,
    /// The atoms of both, sorted. No other rule leads from one atom to another.
    pub atoms: SmallVec<[AtomId; 8]>,
    pub awareness: AwarenessCondition,
    /// It is no part of `effects`, as nothing derives from it and projection leaves it alone.
    pub observation: Option<Box<Written>>,
    /// `None` for an update or erasure, which acts on the state as it is, without projection.
    pub schema: Option<SchemaId>,
}

impl Outcome {
    /// Adds to `atoms`, and puts them in order.
    pub(super) fn touch(&mut self, more: impl IntoIterator<Item = AtomId>) {
        self.atoms.extend(more);
        self.atoms.sort_unstable();
        self.atoms.dedup();
        self.atoms.shrink_to_fit();
    }

    pub fn observed_cell(&self) -> Option<CellId> {
        self.observation.as_ref().map(|it| it.change.rml.cell())
    }

    /// The effects written on a cell, each with its position in `effects`.
    pub fn written_on(&self, cell: CellId) -> impl Iterator<Item = (usize, &Written)> {
        let cell_of = |at: usize| {
            self.index.get(at).copied().unwrap_or_else(|| self.effects[at].change.rml.cell())
        };
        let first = match self.index.is_empty() {
            true => self.effects.partition_point(|it| it.change.rml.cell() < cell),
            false => self.index.partition_point(|&it| it < cell),
        };
        (first..self.effects.len())
            .take_while(move |&at| cell_of(at) == cell)
            .map(|at| (at, &self.effects[at]))
    }
}
