//! Reduced ordered binary decision diagrams with complemented edges, under the budget.
//!
//! A variable is its [`Level`]. Levels are sparse, so a new one can go anywhere in the order. An even
//! level is a variable of a world, and the next is its primed twin, for the world that is reached.

use std::ops::Not;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::table::{Bdd, Level, Table};
use crate::search::Effort;
use crate::support::error::Error;
use crate::support::limits;

/// An error, small enough to be returned in a register.
pub struct Stop(Box<Error>);

pub type Fallible<T = Bdd> = Result<T, Stop>;

impl From<Error> for Stop {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new(error))
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        *stop.0
    }
}

#[cold]
pub fn too_many_variables() -> Stop {
    let limit = limits::DIAGRAM_VARIABLES;
    Error::input(
        "limit",
        format!("too many variables in one decision diagram: the limit is {limit}"),
    )
    .into()
}

const AND: u32 = 1;
const XOR: u32 = 2;
/// A conjunction, with the primed variables quantified away; and with the others.
const PREIMAGE: u32 = 3;
const IMAGE: u32 = 4;
const RESTRICT: u32 = 5;
const PRIME: u32 = 6;
const UNPRIME: u32 = 7;

/// A table, locked for one piece of work. Nothing is collected meanwhile.
pub struct Diagrams<'a, 'b> {
    pub table: MutexGuard<'a, Table>,
    pub effort: &'a mut Effort<'b>,
    depth: usize,
}

impl<'a, 'b> Diagrams<'a, 'b> {
    pub fn open(table: &'a Mutex<Table>, effort: &'a mut Effort<'b>) -> Fallible<Self> {
        let mut table = table.lock().unwrap_or_else(PoisonError::into_inner);
        effort.spend(10 + table.collect_garbage())?;
        Ok(Self { table, effort, depth: 0 })
    }

    /// Keeps diagrams from being collected, for as long as the result lives.
    pub fn keep(&mut self, diagrams: impl IntoIterator<Item = Bdd>) -> Arc<[Bdd]> {
        let kept = diagrams.into_iter().collect();
        self.table.add_roots(&kept);
        kept
    }

    /// Both children must lie below the level.
    #[inline]
    pub fn node(&mut self, level: Level, low: Bdd, high: Bdd) -> Fallible {
        if self.table.is_full() {
            self.table.grow(self.effort.budget)?;
        }
        Ok(self.table.node(level, low, high))
    }

    pub fn variable(&mut self, level: Level) -> Fallible {
        self.node(level, Bdd::FALSE, Bdd::TRUE)
    }

    pub fn and(&mut self, f: Bdd, g: Bdd) -> Fallible {
        self.apply::<AND>(f, g)
    }

    pub fn or(&mut self, f: Bdd, g: Bdd) -> Fallible {
        self.and(!f, !g).map(Not::not)
    }

    pub fn iff(&mut self, f: Bdd, g: Bdd) -> Fallible {
        self.apply::<XOR>(f, g).map(Not::not)
    }

    /// Joins neighbours in the order first, which keeps the diagrams on the way small.
    pub fn all(&mut self, mut parts: Vec<Bdd>) -> Fallible {
        parts.sort_by_key(|&it| self.table.level(it));
        while parts.len() > 1 {
            let pair = |two: &[Bdd]| self.and(two[0], two[two.len() - 1]);
            parts = parts.chunks(2).map(pair).collect::<Fallible<_>>()?;
        }
        Ok(parts.pop().unwrap_or(Bdd::TRUE))
    }

    pub fn any(&mut self, parts: Vec<Bdd>) -> Fallible {
        self.all(parts.into_iter().map(Not::not).collect()).map(Not::not)
    }

    /// The worlds from which a relation reaches some of the `primed` ones.
    pub fn preimage(&mut self, relation: Bdd, primed: Bdd) -> Fallible {
        self.apply::<PREIMAGE>(relation, primed)
    }

    /// The worlds that a relation reaches from some of these.
    pub fn image(&mut self, relation: Bdd, worlds: Bdd) -> Fallible {
        let primed = self.apply::<IMAGE>(relation, worlds)?;
        self.apply::<UNPRIME>(primed, Bdd::TRUE)
    }

    pub fn primed(&mut self, f: Bdd) -> Fallible {
        self.apply::<PRIME>(f, Bdd::TRUE)
    }

    /// A diagram, as a rule smaller, that agrees with `f` wherever `care` holds (Coudert and Madre, 1990).
    pub fn restrict(&mut self, f: Bdd, care: Bdd) -> Fallible {
        self.apply::<RESTRICT>(f, care)
    }

    #[inline]
    fn apply<const OP: u32>(&mut self, f: Bdd, g: Bdd) -> Fallible {
        let (f, g) = if OP <= IMAGE && g < f { (g, f) } else { (f, g) };
        // After the swap a constant comes first.
        match OP {
            AND | PREIMAGE | IMAGE if f == Bdd::FALSE || f == !g => return Ok(Bdd::FALSE),
            AND if f == Bdd::TRUE || f == g => return Ok(g),
            PREIMAGE | IMAGE if g == Bdd::TRUE => return Ok(g),
            XOR if f.is_constant() => return Ok(g.signed(f == Bdd::FALSE)),
            XOR | RESTRICT if f == g || f == !g => {
                return Ok(Bdd::constant((f == g) == (OP == RESTRICT)));
            }
            RESTRICT if g.is_constant() => return Ok(f),
            RESTRICT | PRIME | UNPRIME if f.is_constant() => return Ok(f),
            _ => {}
        }
        match self.table.cached(OP, f, g) {
            Some(known) => Ok(known),
            None => self.expand::<OP>(f, g),
        }
    }

    fn expand<const OP: u32>(&mut self, f: Bdd, g: Bdd) -> Fallible {
        self.effort.spend(4)?;
        self.depth += 1;
        if self.depth > 2 * limits::DIAGRAM_VARIABLES + 1 {
            return Err(too_many_variables());
        }
        let level = self.table.level(f).min(self.table.level(g));
        let ([f0, f1], [g0, g1]) = (self.table.cofactors(f, level), self.table.cofactors(g, level));
        let result = match OP {
            RESTRICT if g0 == Bdd::FALSE => self.apply::<OP>(f1, g1)?,
            RESTRICT if g1 == Bdd::FALSE => self.apply::<OP>(f0, g0)?,
            RESTRICT if f0 == f1 => {
                self.or(g0, g1).and_then(|either| self.apply::<OP>(f, either))?
            }
            PREIMAGE | IMAGE if level.is_primed() == (OP == PREIMAGE) => {
                match self.apply::<OP>(f0, g0)? {
                    Bdd::TRUE => Bdd::TRUE,
                    low => self.apply::<OP>(f1, g1).and_then(|high| self.or(low, high))?,
                }
            }
            _ => {
                let (low, high) = (self.apply::<OP>(f0, g0)?, self.apply::<OP>(f1, g1)?);
                self.node(if OP >= PRIME { level.twin() } else { level }, low, high)?
            }
        };
        self.depth -= 1;
        self.table.cache(OP, f, g, result);
        Ok(result)
    }

    /// The valuations of some variables, in order, that spell these sorted numbers in binary.
    pub fn numbers(&mut self, variables: &[Level], sorted: &[usize]) -> Fallible {
        let (Some((&first, rest)), false) = (variables.split_first(), sorted.is_empty()) else {
            return Ok(Bdd::constant(!sorted.is_empty()));
        };
        self.effort.spend(4)?;
        let (zeros, ones) = sorted.split_at(sorted.partition_point(|it| it >> rest.len() & 1 == 0));
        let (low, high) = (self.numbers(rest, zeros)?, self.numbers(rest, ones)?);
        self.node(first, low, high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::budget::Budget;

    /// Three variables and their twins, so a truth table is one word.
    fn truth_table(table: &Table, f: Bdd) -> u64 {
        (0..64).map(|row| u64::from(table.value(f, |it| row >> it.0 & 1 == 1)) << row).sum()
    }

    fn exists(table: u64, levels: [u32; 3]) -> u64 {
        let mask: u64 = levels.iter().map(|it| 1 << it).sum();
        let holds = |row: u64| (0..64).any(|it| it & !mask == row & !mask && table >> it & 1 == 1);
        (0..64).map(|row| u64::from(holds(row)) << row).sum()
    }

    #[test]
    fn operations_agree_with_truth_tables_across_collections() -> Result<(), Error> {
        let (budget, table, mut rng) =
            (Budget::unlimited(), Mutex::default(), fastrand::Rng::with_seed(0));
        let (effort, mut kept) = (&mut Effort::new(&budget), Vec::new());
        for _ in 0..2000 {
            let d = &mut Diagrams::open(&table, effort)?;
            let [a, b] = [(); 2].map(|()| rng.u64(..) & rng.u64(..) & rng.u64(..));
            let mut build = |rows: u64| {
                let numbers = (0..64usize)
                    .filter(|it| rows >> (it.reverse_bits() >> (usize::BITS - 6)) & 1 == 1);
                d.numbers(&[0, 1, 2, 3, 4, 5].map(Level), &Vec::from_iter(numbers))
            };
            let (f, g) = (build(a)?, build(b)?);
            let (before, restricted) = (d.preimage(f, !g)?, d.restrict(f, g)?);
            let after = d.image(f, before).and_then(|it| d.primed(it))?;
            let sources = exists(a & !b, [1, 3, 5]);
            let results =
                [d.and(f, g)?, d.or(f, g)?, d.iff(f, g)?, before, after, d.and(restricted, g)?];
            let expected = [a & b, a | b, !(a ^ b), sources, exists(a & sources, [0, 2, 4]), a & b];
            assert_eq!(results[0], results[5]);
            assert_eq!(d.table.count(f, &[0, 1, 2, 3, 4, 5].map(Level)), f64::from(a.count_ones()));
            kept.push((d.keep(results), expected));
            kept.drain(..kept.len().saturating_sub(5));
            for (diagrams, tables) in &kept {
                assert_eq!(
                    Vec::from_iter(diagrams.iter().map(|&it| truth_table(&d.table, it))),
                    tables
                );
            }
        }
        Ok(())
    }
}
