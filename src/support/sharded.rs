//! A hash table that grows a part at a time. One table of many millions would take seconds to
//! double, and half as much memory again, with no look at the budget.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// A table with this many entries is split into `2^SHARD_BITS`.
const SPLIT_AT: usize = 100_000;
const SHARD_BITS: u32 = 7;

pub struct ShardedTable<T> {
    /// In use until there are shards.
    whole: HashTable<T>,
    shards: Vec<HashTable<T>>,
}

impl<T> Default for ShardedTable<T> {
    fn default() -> Self {
        Self { whole: HashTable::new(), shards: Vec::new() }
    }
}

/// It mixes all the bits, so that those which a table uses stay evenly spread within a shard. The
/// last shard gets twice as much as the first, so that they do not all grow at one moment.
#[inline]
fn shard(hash: u64) -> usize {
    let even = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48;
    let skewed = even + even * (0xffff - even) / (3 << 16);
    (skewed >> (16 - SHARD_BITS)) as usize
}

impl<T: Copy> ShardedTable<T> {
    #[inline]
    pub fn find(&self, hash: u64, matches: impl Fn(&T) -> bool) -> Option<T> {
        self.shards.get(shard(hash)).unwrap_or(&self.whole).find(hash, matches).copied()
    }

    /// The entry that matches, or else a new one; and whether it is new.
    #[inline]
    pub fn insert(
        &mut self,
        hash: u64,
        matches: impl Fn(&T) -> bool,
        hasher: impl Fn(&T) -> u64,
        make: impl FnOnce() -> T,
    ) -> (T, bool) {
        if self.whole.len() == SPLIT_AT {
            self.split(&hasher);
        }
        match self
            .shards
            .get_mut(shard(hash))
            .unwrap_or(&mut self.whole)
            .entry(hash, matches, hasher)
        {
            Entry::Occupied(known) => (*known.get(), false),
            Entry::Vacant(slot) => (*slot.insert(make()).get(), true),
        }
    }

    #[cold]
    fn split(&mut self, hasher: &impl Fn(&T) -> u64) {
        self.shards.resize_with(1 << SHARD_BITS, HashTable::new);
        for entry in std::mem::take(&mut self.whole) {
            self.shards[shard(hasher(&entry))].insert_unique(hasher(&entry), entry, hasher);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_lost_or_doubled_by_the_split() {
        let (mut table, hash) =
            (ShardedTable::default(), |it: &u64| it.wrapping_mul(0x2545_f491_4f6c_dd1d));
        for is_new in [true, false] {
            for key in 0..2 * SPLIT_AT as u64 {
                assert_eq!(table.insert(hash(&key), |it| *it == key, hash, || key), (key, is_new));
                assert_eq!(table.find(hash(&(key / 2)), |it| *it == key / 2), Some(key / 2));
            }
        }
    }
}
