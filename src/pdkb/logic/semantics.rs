//! The two readings of a problem.

use super::Literal;

/// Which rules give a problem its meaning. `docs/semantics.md` shows where they differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Semantics {
    /// The rules of the RP-MEP paper, with ranked effects and `knows-whether`.
    #[default]
    Standard,
    /// The rules of the RP-MEP program, for results that depend on it.
    Rpmep,
}

impl Semantics {
    /// Whether `(!k)` is a fluent of its own for an always-known `k`, subject to every rule.
    pub(crate) fn has_twins(self) -> bool {
        self == Self::Rpmep
    }

    /// Whether effects that disagree are settled by rank, so that no step adds a contradiction.
    pub(crate) fn has_ranks(self) -> bool {
        self == Self::Standard
    }

    /// Whether a condition stands for all that its RMLs entail.
    pub(crate) fn closes_conditions(self) -> bool {
        self == Self::Rpmep
    }

    /// The one literal that is equivalent to this one's upward closure, where that applies.
    pub(crate) fn close(self, literal: Literal) -> Literal {
        if self.closes_conditions() && !literal.held {
            Literal::absent(literal.rml.weakest())
        } else {
            literal
        }
    }
}
