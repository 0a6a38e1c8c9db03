//! Formulas that are tested in state after state, each only when a step may have changed it.

use std::sync::OnceLock;

use super::State;
use crate::del::formula::{AtomId, Formula};
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::{Id, Lists};

pub struct WatchList {
    pub formulas: Vec<Formula>,
    /// The positions of the formulas that each atom is in.
    uses: OnceLock<Lists<AtomId, usize>>,
}

impl WatchList {
    pub fn new(formulas: Vec<Formula>) -> Self {
        Self { formulas, uses: OnceLock::new() }
    }

    /// The positions of those that may differ between a state and the one that it is an update of.
    pub fn stale(&self, state: &State) -> Vec<usize> {
        let Some(touched) = state.touched() else { return Vec::from_iter(0..self.formulas.len()) };
        let uses = self.uses.get_or_init(|| {
            let atoms = |(position, it): (usize, &Formula)| {
                it.atoms().into_iter().map(move |it| (it, position))
            };
            let pairs: Vec<_> = self.formulas.iter().enumerate().flat_map(atoms).collect();
            Lists::grouped(
                pairs.iter().map(|it| it.0.index() + 1).max().unwrap_or(0),
                pairs.iter().copied(),
            )
        });
        let mut all: Vec<_> = touched.iter().flat_map(|&it| uses.get(it)).copied().collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    pub fn select(&self, positions: &[usize]) -> Vec<Formula> {
        positions.iter().map(|&it| self.formulas[it].clone()).collect()
    }

    /// Their values as bits, given those in the state that this is an update of, if any.
    pub fn values(
        &self,
        state: &State,
        before: Option<&[u64]>,
        effort: &mut Effort<'_>,
    ) -> Result<Vec<u64>> {
        let Some(before) = before.filter(|_| state.touched().is_some()) else {
            let word = |bits: &[bool]| bits.iter().rfold(0, |word, &it| word << 1 | u64::from(it));
            return Ok(state.test(&self.formulas, effort)?.chunks(64).map(word).collect());
        };
        let (stale, mut words) = (self.stale(state), before.to_vec());
        effort.spend(10 + 2 * stale.len() + words.len() / 4)?;
        for (&position, value) in stale.iter().zip(state.test(&self.select(&stale), effort)?) {
            let (word, bit) = (&mut words[position / 64], position % 64);
            *word = *word & !(1 << bit) | u64::from(value) << bit;
        }
        Ok(words)
    }
}
