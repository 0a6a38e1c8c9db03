//! Novelty: the size of the smallest tuple of features that a state is the first to have.
//!
//! The features are the true fluents, and the false ones that some condition wants absent.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::search::Meter;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::Id;
use crate::support::sharded::ShardedTable;
use crate::support::tuning::NOVELTY_WORDS;
use crate::task::{Bits, Fact, FluentId, State, Task, Word, fluents_of};

/// States are compared only with those of the same partition.
pub type Partition = (u32, u32);

type Tuple = [FluentId; 4];

#[derive(Default)]
struct Seen {
    singles: Vec<Word>,
    /// For each feature, where its row of partners starts in `Novelty::rows`, or 0.
    pairs: Vec<u32>,
    tuples: ShardedTable<Tuple>,
}

pub struct Novelty {
    width: usize,
    wanted_absent: Vec<Word>,
    partitions: FxHashMap<Partition, Seen>,
    rows: Vec<Word>,
    stored: usize,
    /// Of the state in hand: all its features, and those that its parent lacked.
    features: Vec<Word>,
    fresh: Vec<Word>,
}

fn members(words: &[Word]) -> impl Iterator<Item = FluentId> {
    words.iter().enumerate().flat_map(|(position, &word)| fluents_of(position, word))
}

impl Novelty {
    pub fn new(task: &Task, width: usize) -> Self {
        let mut wanted_absent = vec![0; task.words];
        let absent = task.tested_facts().filter(|it| !it.value());
        absent.for_each(|it| wanted_absent.set(it.opposite()));
        while wanted_absent.last() == Some(&0) {
            wanted_absent.pop();
        }
        Self::over(task.words, wanted_absent, width)
    }

    /// For bitsets of so many words.
    pub fn over(words: usize, wanted_absent: Vec<Word>, width: usize) -> Self {
        let features = vec![0; words + wanted_absent.len()];
        let (partitions, fresh) = (FxHashMap::default(), features.clone());
        Self { width, wanted_absent, partitions, rows: vec![0], stored: 0, features, fresh }
    }

    /// Records a state, and gives its novelty: one more than the width if it has nothing new.
    /// A parent that was recorded in the same partition spares looking at what they share.
    pub fn record(
        &mut self,
        state: &State,
        partition: Partition,
        parent: Option<&State>,
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<usize> {
        let describe = |state: &State, into: &mut [Word]| {
            let (held, absent) = into.split_at_mut(state.len());
            held.copy_from_slice(state);
            let words = absent.iter_mut().zip(state).zip(&self.wanted_absent);
            words.for_each(|((it, word), mask)| *it = !word & mask);
        };
        describe(state, &mut self.features);
        let size = self.features.len();
        let seen = self.partitions.entry(partition).or_default();
        seen.singles.resize(size, 0);
        let mut new = 0;
        for (known, &word) in seen.singles.iter_mut().zip(&self.features) {
            new |= word & !*known;
            *known |= word;
        }
        meter.spend(10 + size);
        if self.width == 1 {
            return Ok(if new != 0 { 1 } else { 2 });
        }
        match parent {
            Some(parent) => describe(parent, &mut self.fresh),
            None => self.fresh.fill(0),
        }
        self.fresh.iter_mut().zip(&self.features).for_each(|(it, word)| *it = word & !*it);
        let mut novelty = if new != 0 { 1 } else { self.width + 1 };
        if self.record_pairs(partition, meter) {
            novelty = novelty.min(2);
        }
        for size in 3..=self.width {
            if self.record_tuples(partition, size, budget, meter)? {
                novelty = novelty.min(size);
            }
        }
        Ok(novelty)
    }

    /// A pair is noted in the row of a member that was fresh at the time, so both rows are asked.
    fn record_pairs(&mut self, partition: Partition, meter: &mut Meter) -> bool {
        let (size, seen) = (self.features.len(), self.partitions.entry(partition).or_default());
        if seen.pairs.is_empty() && self.stored < NOVELTY_WORDS {
            seen.pairs = vec![0; 64 * size];
            self.stored += 32 * size;
        }
        let mut any = false;
        for feature in members(&self.fresh) {
            if seen.pairs.get(feature.index()).is_none_or(|&row| row == 0) {
                if self.stored >= NOVELTY_WORDS {
                    continue;
                }
                seen.pairs[feature.index()] = self.rows.len() as u32;
                self.rows.resize(self.rows.len() + size, 0);
                self.stored += size;
            }
            let row = seen.pairs[feature.index()] as usize;
            for (position, &word) in self.features.iter().enumerate() {
                let unknown = word & !self.rows[row + position];
                any = any
                    || fluents_of(position, unknown).any(|other| {
                        let row = seen.pairs[other.index()] as usize;
                        row == 0 || !(*self.rows)[row..].holds(Fact::of(feature, true))
                    });
                self.rows[row + position] |= word;
            }
            meter.spend(4 + 2 * size);
        }
        any
    }

    fn record_tuples(
        &mut self,
        partition: Partition,
        size: usize,
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<bool> {
        let seen = &mut self.partitions.entry(partition).or_default().tuples;
        let (all, before): (Vec<_>, _) = (members(&self.features).collect(), self.stored);
        let mut picks: SmallVec<[usize; 4]> = (0..size).collect();
        while size <= all.len() && self.stored < NOVELTY_WORDS {
            meter.spend(size);
            meter.poll(budget)?;
            if picks.iter().any(|&it| self.fresh.value(all[it])) {
                // A shorter tuple repeats its last feature.
                let tuple: Tuple = std::array::from_fn(|at| all[picks[at.min(size - 1)]]);
                let hash = |tuple: &Tuple| FxBuildHasher.hash_one(tuple);
                self.stored +=
                    4 * usize::from(seen.insert(hash(&tuple), |it| *it == tuple, hash, || tuple).1);
            }
            let Some(moved) = (0..size).rfind(|&it| picks[it] < all.len() - size + it) else {
                break;
            };
            let first = picks[moved] + 1;
            picks[moved..].iter_mut().zip(first..).for_each(|(pick, value)| *pick = value);
        }
        Ok(self.stored > before)
    }
}
