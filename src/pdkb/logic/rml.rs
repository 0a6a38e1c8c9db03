//! An RML packed in one integer.

use super::CellId;
use crate::support::id::Id;
use crate::support::modality::Mode;

/// From the low bit: the sign, then one bit for each modality, innermost first and set for `[]`;
/// at bit 24 the number of modalities; bit 29 for a derived atom; bit 30 for an RML over
/// `knows-whether`; bit 31 for an always-known atom; from bit 32 the cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rml(u64);

const POSITIVE: u64 = 1;
const DEPTH_SHIFT: u32 = 24;
const CODE: u64 = (1 << DEPTH_SHIFT) - 1;
const DERIVED: u64 = 1 << 29;
const WHETHER: u64 = 1 << 30;
const KNOWN: u64 = 1 << 31;

/// What stands behind an RML's modalities.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Base {
    Atom,
    AlwaysKnown,
    /// An always-known atom that stands for a formula over others.
    Derived,
    KnowsWhether,
}

impl Rml {
    pub(super) fn new(cell: CellId, modalities: usize, base: Base, code: usize) -> Self {
        let base = match base {
            Base::Atom => 0,
            Base::AlwaysKnown => KNOWN,
            Base::Derived => KNOWN | DERIVED,
            Base::KnowsWhether => WHETHER,
        };
        Self((cell.index() as u64) << 32 | base | (modalities as u64) << DEPTH_SHIFT | code as u64)
    }

    pub fn cell(self) -> CellId {
        CellId::new((self.0 >> 32) as usize)
    }

    pub fn modalities(self) -> usize {
        (self.0 >> DEPTH_SHIFT & 0x1f) as usize
    }

    /// `knows-whether` counts as a level.
    pub fn depth(self) -> usize {
        self.modalities() + usize::from(self.is_whether())
    }

    /// Whether it is over `knows-whether`.
    pub fn is_whether(self) -> bool {
        self.0 & WHETHER != 0
    }

    /// Whether it holds just where it is stored, whatever else is.
    pub fn is_basic(self) -> bool {
        self.0 & (WHETHER | DERIVED) == 0
    }

    /// Whether the atom is always known.
    pub fn is_known(self) -> bool {
        self.0 & KNOWN != 0
    }

    pub fn is_positive(self) -> bool {
        self.0 & POSITIVE != 0
    }

    /// This RML's position in its cell.
    pub(super) fn code(self) -> usize {
        (self.0 & CODE) as usize
    }

    pub(super) fn with_code(self, code: usize) -> Self {
        Self(self.0 & !CODE | code as u64)
    }

    /// How many RMLs share this one's cell.
    pub fn cell_size(self) -> usize {
        2 << self.modalities()
    }

    /// Every RML in this one's cell.
    pub fn cell_mates(self) -> impl Iterator<Item = Self> {
        (0..self.cell_size()).rev().map(move |code| self.with_code(code))
    }

    /// The modalities, outermost first.
    pub fn modes(self) -> impl Iterator<Item = Mode> {
        let mode = move |bit| if self.0 >> bit & 1 == 1 { Mode::Believes } else { Mode::Possible };
        (1..=self.modalities()).rev().map(mode)
    }

    pub fn outer_mode(self) -> Option<Mode> {
        self.modes().next()
    }

    /// Whether it says only that an agent lacks a belief: `<a>...`, or that a does not know whether.
    pub fn is_lack_of_belief(self) -> bool {
        self.outer_mode()
            .map_or(self.is_whether() && !self.is_positive(), |it| it == Mode::Possible)
    }

    /// This RML with another outermost modality. One that has none stays as it is.
    pub fn with_outer_mode(self, mode: Mode) -> Self {
        let bit = 1 << self.modalities() & !POSITIVE;
        Self(if mode == Mode::Believes { self.0 | bit } else { self.0 & !bit })
    }

    /// Likewise for the innermost modality.
    pub fn with_inner_mode(self, mode: Mode) -> Self {
        let bit = 2 & (self.cell_size() as u64 - 1);
        Self(if mode == Mode::Believes { self.0 | bit } else { self.0 & !bit })
    }

    /// Swaps every `[]` with `<>`, and flips the literal.
    pub fn negated(self) -> Self {
        Self(self.0 ^ (self.cell_size() as u64 - 1))
    }

    fn beliefs(self) -> u64 {
        self.0 & CODE & !POSITIVE
    }

    /// This RML with every `[]` weakened to `<>`.
    pub fn weakest(self) -> Self {
        Self(self.0 & !self.beliefs())
    }

    /// This RML with every `<>` strengthened to `[]`.
    pub fn strongest(self) -> Self {
        self.negated().weakest().negated()
    }

    pub fn entails(self, other: Self) -> bool {
        self.weakest() == other.weakest() && other.beliefs() & !self.beliefs() == 0
    }

    pub fn contradicts(self, other: Self) -> bool {
        self.entails(other.negated())
    }

    /// What this RML entails, itself first.
    pub fn up(self) -> impl Iterator<Item = Self> {
        let all = self.beliefs();
        std::iter::successors(Some(all), move |&kept| (kept != 0).then(|| (kept - 1) & all))
            .map(move |kept| Self(self.weakest().0 | kept))
    }

    /// What entails this RML, itself first.
    pub fn down(self) -> impl Iterator<Item = Self> {
        self.negated().up().map(Self::negated)
    }

    /// This RML with any one `<>` strengthened to `[]`.
    pub(super) fn one_step_stronger(self) -> impl Iterator<Item = Self> {
        (1..=self.modalities())
            .map(move |bit| Self(self.0 | 1 << bit))
            .filter(move |&rml| rml != self)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn pair() -> impl Strategy<Value = (Rml, Rml)> {
        (0..7usize, any::<u8>(), any::<u8>()).prop_map(|(depth, first, second)| {
            let rml =
                |code| Rml::new(CellId::new(3), depth, Base::Atom, code as usize % (2 << depth));
            (rml(first), rml(second))
        })
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(512))]

        #[test]
        fn negation_swaps_modes_and_sign((rml, _) in pair()) {
            prop_assert_eq!(rml.negated().negated(), rml);
            prop_assert_eq!(rml.negated().cell(), rml.cell());
            prop_assert_ne!(rml.negated().is_positive(), rml.is_positive());
            prop_assert!(rml.negated().modes().eq(rml.modes().map(Mode::dual)));
        }

        #[test]
        fn closures_agree_with_weakening_mode_by_mode((a, b) in pair()) {
            let weakens = a.is_positive() == b.is_positive()
                && a.modes().zip(b.modes()).all(|(x, y)| x == Mode::Believes || x == y);
            prop_assert_eq!(a.entails(b), weakens);
            prop_assert_eq!(a.up().filter(|&rml| rml == b).count(), usize::from(weakens));
            prop_assert_eq!(b.down().filter(|&rml| rml == a).count(), usize::from(weakens));
            prop_assert_eq!(b.negated().entails(a.negated()), weakens);
        }
    }
}
