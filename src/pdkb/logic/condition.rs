//! Conjunctions of tests on the root's state.

use smallvec::SmallVec;

use super::{Mode, Rml};
use crate::support::id::Id;

/// An RML that must be held, or must be absent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub rml: Rml,
    pub held: bool,
}

impl Literal {
    pub fn held(rml: Rml) -> Self {
        Self { rml, held: true }
    }

    pub fn absent(rml: Rml) -> Self {
        Self { rml, held: false }
    }

    pub fn opposite(self) -> Self {
        Self { held: !self.held, ..self }
    }

    /// This literal and all that it implies.
    pub fn implied(self) -> impl Iterator<Item = Self> {
        let turn = move |rml: Rml| if self.held { rml } else { rml.negated() };
        turn(self.rml).up().map(move |rml| Self { rml: turn(rml), ..self })
    }

    pub fn implied_count(self) -> usize {
        let weakens = if self.held { Mode::Believes } else { Mode::Possible };
        1 << self.rml.modes().filter(|&mode| mode == weakens).count()
    }

    /// States are closed under entailment, so what is held brings the weaker with it, and what is
    /// absent the stronger. The same holds of effects, with "held" read as "added".
    pub fn implies(self, other: Self) -> bool {
        self.held == other.held
            && if self.held { self.rml.entails(other.rml) } else { other.rml.entails(self.rml) }
    }
}

/// A sorted set of literals.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Condition(SmallVec<[Literal; 2]>);

static ALWAYS: [Condition; 1] = [Condition(SmallVec::new_const())];

impl Condition {
    /// The normal form of "true": one disjunct that asks nothing.
    pub fn always() -> &'static [Self] {
        &ALWAYS
    }

    pub fn iter(&self) -> impl Iterator<Item = Literal> + Clone {
        self.0.iter().copied()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn depth(&self) -> usize {
        self.iter().map(|literal| literal.rml.depth()).max().unwrap_or(0)
    }

    pub fn and(&self, other: &Self) -> Self {
        self.with(other.iter())
    }

    pub fn with(&self, more: impl IntoIterator<Item = Literal>) -> Self {
        self.iter().chain(more).collect()
    }

    /// That this is not ruled out: its always-known and absent tests pass, and no negation of what
    /// it wants held is held.
    pub fn possibly(&self) -> Self {
        let open = |it: Literal| match it.held && !it.rml.is_known() {
            true => Literal::absent(it.rml.negated()),
            false => it,
        };
        self.iter().map(open).collect()
    }

    /// A bit for each literal, so that most cases of [`Self::includes`] are ruled out at once.
    pub fn summary(&self) -> u64 {
        self.iter().fold(0, |bits, it| bits | 1 << (it.rml.cell().index() % 64))
    }

    pub fn includes(&self, other: &Self) -> bool {
        other.iter().all(|theirs| self.0.binary_search(&theirs).is_ok())
    }

    pub fn implies(&self, other: &Self) -> bool {
        other.iter().all(|theirs| self.iter().any(|ours| ours.implies(theirs)))
    }

    /// Whether it wants an RML held, and absent too, or something that the RML entails.
    pub fn is_contradictory(&self) -> bool {
        let clash =
            |mates: &[Literal]| mates.iter().any(|a| mates.iter().any(|b| a.implies(b.opposite())));
        self.0.chunk_by(|a, b| a.rml.cell() == b.rml.cell()).any(clash)
    }

    /// The literals that no other one implies.
    pub fn essentials(&self) -> impl Iterator<Item = Literal> {
        self.0.chunk_by(|a, b| a.rml.cell() == b.rml.cell()).flat_map(|mates| {
            let implied = |ours: Literal| mates.iter().any(|&it| it != ours && it.implies(ours));
            mates.iter().copied().filter(move |&literal| !implied(literal))
        })
    }
}

impl FromIterator<Literal> for Condition {
    fn from_iter<I: IntoIterator<Item = Literal>>(literals: I) -> Self {
        let mut literals: SmallVec<_> = literals.into_iter().collect();
        literals.sort_unstable();
        literals.dedup();
        Self(literals)
    }
}
