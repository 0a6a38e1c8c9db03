//! Fluents, facts, and states as words of bits.

use crate::support::id::{Id, id};

id!(FluentId);
id!(
    /// A fluent with a value. Those of fluent `f` are `2f`, false, and `2f + 1`, true.
    Fact
);

impl Fact {
    #[inline]
    pub fn of(fluent: FluentId, value: bool) -> Self {
        Self(fluent.0 << 1 | u32::from(value))
    }

    #[inline]
    pub fn fluent(self) -> FluentId {
        FluentId(self.0 >> 1)
    }

    #[inline]
    pub fn value(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub type Word = u64;

/// One bit for each fluent. A bare slice, so that search can keep all its states in one registry.
pub type State = [Word];

pub trait Bits {
    fn value(&self, fluent: FluentId) -> bool;
    fn set(&mut self, fact: Fact);

    #[inline]
    fn holds(&self, fact: Fact) -> bool {
        self.value(fact.fluent()) == fact.value()
    }

    #[inline]
    fn holds_all(&self, facts: &[Fact]) -> bool {
        facts.iter().all(|&fact| self.holds(fact))
    }

    /// The fact about this fluent that holds.
    #[inline]
    fn fact(&self, fluent: FluentId) -> Fact {
        Fact::of(fluent, self.value(fluent))
    }
}

impl Bits for State {
    #[inline]
    fn value(&self, fluent: FluentId) -> bool {
        self[fluent.index() / 64] >> (fluent.index() % 64) & 1 == 1
    }

    #[inline]
    fn set(&mut self, fact: Fact) {
        let (word, bit) = (&mut self[fact.fluent().index() / 64], fact.fluent().index() % 64);
        *word = *word & !(1 << bit) | Word::from(fact.value()) << bit;
    }
}

/// The fluents whose bits are set in the word at `position`.
#[inline]
pub fn fluents_of(position: usize, mut word: Word) -> impl Iterator<Item = FluentId> {
    std::iter::from_fn(move || {
        (word != 0).then(|| {
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            FluentId::new(position * 64 + bit)
        })
    })
}
