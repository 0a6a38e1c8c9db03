//! Seeded choices that are the same on every machine. `fastrand`'s own `usize` and `shuffle`, and the
//! tables' hash, differ where a word has 32 bits, as in a browser.

use fastrand::Rng;

pub trait Draw {
    fn below(&mut self, bound: usize) -> usize;

    fn permute<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.below(last + 1));
        }
    }
}

impl Draw for Rng {
    fn below(&mut self, bound: usize) -> usize {
        self.u64(..bound as u64) as usize
    }
}

/// Scatters some numbers, by multiplying.
pub fn scatter<const N: usize>(numbers: [u64; N]) -> u64 {
    let add = |sum: u64, it| sum.wrapping_add(it).wrapping_mul(0xf135_7aea_2e62_a9c5);
    numbers.into_iter().fold(0, add).rotate_left(26)
}
