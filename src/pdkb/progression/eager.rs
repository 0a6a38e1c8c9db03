//! Takes many events on every cell that they change, with the state as one array of bits.
//!
//! Lazy progression needs the events for as long as any cell might be asked about. To forget them,
//! all those cells must be worked out, and this does that far faster.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::pdkb::ground::OutcomeId;
use crate::pdkb::logic::{CellId, CellSet, Literal, Rml};
use crate::pdkb::rules::Encoding;
use crate::support::error::Result;

/// A change to one word, made if some tests pass.
struct Update {
    /// Into [`Program::bits`], and into [`Program::readings`].
    tests: [Range<u32>; 2],
    word: usize,
    mask: u64,
    adds: bool,
}

/// An outcome's effects, those on each cell in the order of their ranks.
#[derive(Default)]
struct Program {
    updates: Vec<Update>,
    /// A bit, and the value that it must have.
    bits: Vec<(usize, bool)>,
    /// The tests that are more than one bit.
    readings: Vec<Literal>,
}

#[derive(Default)]
pub struct EagerProgression {
    /// The word at which each cell begins.
    offsets: FxHashMap<CellId, usize>,
    words: usize,
    programs: FxHashMap<OutcomeId, Program>,
    pub changed: Vec<CellId>,
}

fn bit(state: &[u64], position: usize) -> bool {
    state[position / 64] >> (position % 64) & 1 == 1
}

impl EagerProgression {
    fn offset(&mut self, encoding: &Encoding, cell: CellId) -> usize {
        *self.offsets.entry(cell).or_insert_with(|| {
            let size = encoding.grounding.cells.top(cell).cell_size().div_ceil(64);
            self.words += size;
            self.words - size
        })
    }

    pub fn prepare(&mut self, encoding: &mut Encoding, outcome: OutcomeId) -> Result<()> {
        if self.programs.contains_key(&outcome) {
            return Ok(());
        }
        let mut program = Program::default();
        for cell in encoding.cells_changed(outcome)? {
            self.changed.push(cell);
            let (offset, ids) =
                (self.offset(encoding, cell), encoding.effects(outcome, cell)?.ids());
            let mut effects: Vec<_> = ids.map(|id| encoding.effect(id)).collect();
            effects.sort_by_key(|effect| effect.rank);
            for effect in effects {
                let from = [program.bits.len(), program.readings.len()].map(|it| it as u32);
                for test in effect.condition.iter() {
                    for read in encoding.grounding.cells.read_from(test.rml.cell()) {
                        self.offset(encoding, read);
                    }
                    match test.rml.is_basic() {
                        true => program.bits.push((self.position(test.rml), test.held)),
                        false => program.readings.push(test),
                    }
                }
                let tests =
                    [from[0]..program.bits.len() as u32, from[1]..program.readings.len() as u32];
                let mut touched = CellSet::empty(effect.change.rml);
                effect.change.implied().for_each(|it| touched.insert(it.rml));
                for (word, &mask) in (offset..).zip(touched.words()).filter(|it| *it.1 != 0) {
                    let adds = effect.change.held;
                    program.updates.push(Update { tests: tests.clone(), word, mask, adds });
                }
            }
        }
        self.programs.insert(outcome, program);
        Ok(())
    }

    fn position(&self, rml: Rml) -> usize {
        64 * self.offsets[&rml.cell()] + CellSet::position(rml)
    }

    /// The cells that the prepared outcomes read or change.
    pub fn cells(&self) -> Vec<CellId> {
        self.offsets.keys().copied().collect()
    }

    /// Takes prepared outcomes in turn, on the values of all of [`Self::cells`].
    pub fn run(
        &self,
        encoding: &Encoding,
        outcomes: impl Iterator<Item = OutcomeId>,
        values: &mut FxHashMap<CellId, CellSet>,
    ) {
        let mut state = vec![0; self.words];
        for (cell, value) in values.iter() {
            state[self.offsets[cell]..][..value.words().len()].copy_from_slice(value.words());
        }
        let mut before = state.clone();
        for Program { updates, bits, readings } in outcomes.map(|it| &self.programs[&it]) {
            before.copy_from_slice(&state);
            let stored = |rml| bit(&before, self.position(rml));
            for Update { tests, word, mask, adds } in updates {
                let [basic, others] = tests.each_ref().map(|it| it.start as usize..it.end as usize);
                if bits[basic].iter().all(|&(position, value)| bit(&before, position) == value)
                    && readings[others]
                        .iter()
                        .all(|it| encoding.grounding.cells.read(it.rml, stored) == it.held)
                {
                    state[*word] = if *adds { state[*word] | mask } else { state[*word] & !mask };
                }
            }
        }
        for (cell, value) in values {
            value.set_words(&state[self.offsets[cell]..]);
        }
    }
}
