//! Ground preconditions and goals, in negation normal form.

use super::{Condition, Literal, Rml};
use crate::support::limits;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Literal(Literal),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

impl Formula {
    pub fn constant(value: bool) -> Self {
        if value { Self::And(Vec::new()) } else { Self::Or(Vec::new()) }
    }

    pub fn is_constant(&self, value: bool) -> bool {
        matches!((self, value), (Self::And(parts), true) | (Self::Or(parts), false) if parts.is_empty())
    }

    /// A conjunction or a disjunction, flattened and with constants folded.
    pub fn join(conjunction: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat: Vec<_> = parts.into_iter().collect();
        let is_flat = |part: &Self| match part {
            Self::Literal(_) => true,
            Self::And(inner) => !conjunction && !inner.is_empty(),
            Self::Or(inner) => conjunction && !inner.is_empty(),
        };
        for part in if flat.iter().all(is_flat) { Vec::new() } else { std::mem::take(&mut flat) } {
            match part {
                _ if part.is_constant(!conjunction) => return part,
                Self::And(inner) if conjunction => flat.extend(inner),
                Self::Or(inner) if !conjunction => flat.extend(inner),
                _ => flat.push(part),
            }
        }
        match <[Self; 1]>::try_from(flat) {
            Ok([only]) => only,
            Err(flat) if conjunction => Self::And(flat),
            Err(flat) => Self::Or(flat),
        }
    }

    pub fn opposite(&self) -> Self {
        match self {
            Self::Literal(literal) => Self::Literal(literal.opposite()),
            Self::And(parts) => Self::Or(parts.iter().map(Self::opposite).collect()),
            Self::Or(parts) => Self::And(parts.iter().map(Self::opposite).collect()),
        }
    }

    /// How many disjuncts the normal form has.
    pub fn width(&self) -> usize {
        match self {
            Self::Literal(_) => 1,
            Self::And(parts) => parts.iter().map(Self::width).fold(1, usize::saturating_mul),
            Self::Or(parts) => parts.iter().map(Self::width).fold(0, usize::saturating_add),
        }
    }

    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn literals(&self) -> Vec<Literal> {
        match self {
            Self::Literal(literal) => vec![*literal],
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::literals).collect(),
        }
    }

    pub fn reads_only(&self, is_wanted: &impl Fn(Rml) -> bool) -> bool {
        match self {
            Self::Literal(literal) => is_wanted(literal.rml),
            Self::And(parts) | Self::Or(parts) => parts.iter().all(|it| it.reads_only(is_wanted)),
        }
    }

    pub fn evaluate<E>(
        &self,
        test: &mut impl FnMut(Literal) -> Result<bool, E>,
    ) -> Result<bool, E> {
        let (parts, decisive) = match self {
            Self::Literal(literal) => return test(*literal),
            Self::And(parts) => (parts, false),
            Self::Or(parts) => (parts, true),
        };
        for part in parts {
            if part.evaluate(test)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }

    /// The disjunctive normal form, or `None` past [`limits::DISJUNCTS`].
    pub fn disjuncts(&self) -> Option<Vec<Condition>> {
        let plain = |part: &Self| match part {
            Self::Literal(literal) => Some(*literal),
            _ => None,
        };
        if let Self::Or(parts) = self {
            return parts.iter().try_fold(Vec::new(), |mut all, part| {
                all.extend(part.disjuncts()?);
                (all.len() <= limits::DISJUNCTS).then_some(all)
            });
        }
        let common = self.conjuncts().iter().filter_map(plain).collect();
        let mut compound = self.conjuncts().iter().filter(|part| plain(part).is_none());
        compound.try_fold(vec![common], |all, part| Self::distribute(&all, &part.disjuncts()?))
    }

    /// The conjunction of two normal forms, or `None` past a limit.
    pub fn distribute(left: &[Condition], right: &[Condition]) -> Option<Vec<Condition>> {
        let size = |side: &[Condition]| side.iter().map(Condition::len).sum::<usize>();
        let fits = left.len() * right.len() <= limits::DISJUNCTS
            && size(left) * right.len() + size(right) * left.len() <= limits::LITERALS;
        fits.then(|| left.iter().flat_map(|a| right.iter().map(|b| a.and(b))).collect())
    }
}
