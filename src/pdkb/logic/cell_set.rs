//! A set of RMLs from one cell.

use smallvec::{SmallVec, smallvec};

use super::Rml;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CellSet {
    /// Names the cell.
    base: Rml,
    /// One word serves to depth 5.
    words: SmallVec<[u64; 1]>,
}

impl CellSet {
    /// The empty set in the cell of `mate`.
    pub fn empty(mate: Rml) -> Self {
        Self { base: mate.with_code(0), words: smallvec![0; mate.cell_size().div_ceil(64)] }
    }

    /// The bit of [`Self::words`] that stands for an RML.
    pub fn position(rml: Rml) -> usize {
        rml.code()
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// Takes as many words as it has.
    pub fn set_words(&mut self, words: &[u64]) {
        self.words.iter_mut().zip(words).for_each(|(own, word)| *own = *word);
    }

    pub fn contains(&self, rml: Rml) -> bool {
        self.words[rml.code() / 64] >> (rml.code() % 64) & 1 == 1
    }

    pub fn insert(&mut self, rml: Rml) {
        self.words[rml.code() / 64] |= 1 << (rml.code() % 64);
    }

    /// Adds an RML and all that it entails.
    pub fn insert_up(&mut self, rml: Rml) {
        rml.up().for_each(|weaker| self.insert(weaker));
    }

    /// Removes an RML and all that entails it.
    pub fn remove_down(&mut self, rml: Rml) {
        for stronger in rml.down() {
            self.words[stronger.code() / 64] &= !(1 << (stronger.code() % 64));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Rml> {
        self.base.cell_mates().filter(|&rml| self.contains(rml))
    }

    pub fn minus(&self, other: &Self) -> Self {
        let words = self.words.iter().zip(&other.words).map(|(ours, theirs)| ours & !theirs);
        Self { base: self.base, words: words.collect() }
    }

    /// The members that no other member entails. Right for a state, and for a difference of two.
    pub fn strongest(&self) -> impl Iterator<Item = Rml> {
        self.iter().filter(|rml| !rml.one_step_stronger().any(|other| self.contains(other)))
    }

    /// A member whose negation is a member too.
    pub fn contradiction(&self) -> Option<Rml> {
        self.iter().find(|rml| self.contains(rml.negated()))
    }
}
