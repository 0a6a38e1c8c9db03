//! Reading a state. A derived atom is read from its definition, and what the other beliefs settle
//! about who knows whether overrides what is stored.
//!
//! With `(p)` and `[b](p)`, b knows whether p. With `(p)` and `<b>(!p)`, or with `<b>(p)` and
//! `<b>(!p)`, b does not. The same goes behind modalities, if at each place at least one of the two
//! beliefs has `[]`: `<a>(p)` and `[a][b](p)` give `<a>(knows-whether b (p))`.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::cells::Whether;
use super::{CellId, Cells, DerivedValues, Formula, Literal, Rml};

impl Cells {
    /// The weakest pairs of beliefs from which an RML follows. None unless it is over
    /// `knows-whether`.
    pub fn premises(&self, rml: Rml) -> impl Iterator<Item = [Rml; 2]> {
        let of = move |Whether { fact, opinion, .. }| {
            let (boxes, diamonds) = (rml.code() >> 1, rml.negated().code() >> 1);
            // The first takes `[]` at some of the places that have `<>`, the second at the others.
            let shares = std::iter::successors(Some(diamonds), move |&share| {
                (share != 0).then(|| (share - 1) & diamonds)
            });
            shares.flat_map(move |share| {
                let (first, second) = (boxes | share, boxes | diamonds & !share);
                let fact = |sign: usize| self.rml(fact, first << 1 | sign);
                let opinion = |outer: usize, inner: usize| self.rml(opinion, outer << 2 | inner);
                let (believes, allows) = (0b10, 0b00);
                let pairs = if rml.is_positive() {
                    let agree = |sign| Some([fact(sign), opinion(second, believes | sign)]);
                    [agree(1), agree(0), None]
                } else {
                    let differ = |sign| Some([fact(sign), opinion(second, allows | (1 - sign))]);
                    [differ(1), differ(0), Some([opinion(first, 1), opinion(second, 0)])]
                };
                pairs.into_iter().flatten()
            })
        };
        self.whether(rml.cell()).into_iter().flat_map(of)
    }

    /// Whether an RML holds, given which are stored.
    #[inline]
    pub fn read(&self, rml: Rml, stored: impl Fn(Rml) -> bool) -> bool {
        if rml.is_basic() { stored(rml) } else { self.work_out(rml, &stored) }
    }

    fn work_out(&self, rml: Rml, stored: &dyn Fn(Rml) -> bool) -> bool {
        if let Some(definition) = self.definition(rml.cell()) {
            let mut values = DerivedValues::default();
            return definition.holds(|it| match it.is_basic() {
                true => stored(it),
                false => self.derive(it.cell(), stored, &mut values),
            });
        }
        let follows = |rml| self.premises(rml).any(|pair| pair.into_iter().all(stored));
        follows(rml) || (stored(rml) && !follows(rml.negated()))
    }

    /// One level of [`Self::read`]: a test of what is stored, and of other derived atoms.
    pub fn reading(&self, Literal { rml, held }: Literal) -> Formula {
        if let Some(definition) = self.definition(rml.cell()) {
            return if held { definition.clone() } else { definition.opposite() };
        }
        let test = |rml, held| Formula::Literal(Literal { rml, held });
        let follows = |rml, wanted: bool| {
            let pair = |pair: [Rml; 2]| Formula::join(wanted, pair.map(|it| test(it, wanted)));
            Formula::join(!wanted, self.premises(rml).map(pair))
        };
        let stands = Formula::join(held, [test(rml, held), follows(rml.negated(), !held)]);
        Formula::join(!held, [follows(rml, held), stands])
    }

    /// The cells that one level of reading this one takes.
    pub fn read_directly(&self, cell: CellId) -> SmallVec<[CellId; 4]> {
        match self.whether(cell) {
            Some(Whether { fact, opinion, .. }) => smallvec![fact, opinion],
            None => {
                let tests = self.definition(cell).into_iter().flat_map(Formula::literals);
                tests.map(|it| it.rml.cell()).collect()
            }
        }
    }

    /// The cells whose stored values reading this one takes, itself first.
    pub fn read_from(&self, cell: CellId) -> SmallVec<[CellId; 4]> {
        self.read_from_unless(cell, |_| false)
    }

    /// The same, without looking into the derived atoms whose values are `known`.
    pub fn read_from_unless(
        &self,
        cell: CellId,
        known: impl Fn(CellId) -> bool,
    ) -> SmallVec<[CellId; 4]> {
        let mut all = smallvec![cell];
        if self.whether(cell).is_some() {
            all.extend(self.read_directly(cell));
        } else if self.definition(cell).is_some() {
            let (mut seen, mut next) = (FxHashSet::from_iter([cell]), 0);
            while let Some(&cell) = all.get(next) {
                next += 1;
                let parts = (!known(cell)).then(|| self.read_directly(cell));
                all.extend(parts.into_iter().flatten().filter(|&it| seen.insert(it)));
            }
        }
        all
    }
}
