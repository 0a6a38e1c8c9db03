//! Which of two effects wins where they disagree.

use super::Literal;

/// How an agent comes by a belief, the weakest way first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    /// From its awareness of an effect on its own beliefs.
    Expected,
    Written,
    Sensed,
}

/// The order within one rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Phase {
    Delete,
    NegativeAdd,
    PositiveAdd,
}

/// A step makes its firing effects in this order, so the greatest has the last word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rank {
    /// As a rule, the number of modalities in the written effect.
    pub level: i8,
    pub source: Source,
    pub certain: bool,
    phase: Phase,
}

impl Rank {
    /// `change` is held for an add, and absent for a delete.
    pub fn new(level: i8, source: Source, change: Literal) -> Self {
        Self { level, source, certain: change.held, phase: Phase::Delete }.making(change)
    }

    pub fn written(change: Literal) -> Self {
        Self::new(change.rml.modalities() as i8, Source::Written, change)
    }

    /// All deletes first, and all adds together.
    pub fn unranked(change: Literal) -> Self {
        let phase = if change.held { Phase::PositiveAdd } else { Phase::Delete };
        Self { phase, ..Self::new(0, Source::Written, change) }
    }

    /// This rank, for a derived effect that makes another change.
    pub fn making(self, change: Literal) -> Self {
        let phase = match (change.held, change.rml.is_positive()) {
            (false, _) => Phase::Delete,
            (true, false) => Phase::NegativeAdd,
            (true, true) => Phase::PositiveAdd,
        };
        Self { phase, ..self }
    }

    pub fn doubtful(self) -> Self {
        Self { certain: false, ..self }
    }

    pub fn expected(self) -> Self {
        Self { source: Source::Expected, ..self }
    }

    /// Whether this is no lower than `other`, and stays so whatever rules are applied to both.
    pub fn dominates(self, other: Self) -> bool {
        self >= other && (self.level > other.level || self.certain >= other.certain)
    }
}
