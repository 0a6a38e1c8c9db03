//! What the property tests share: random problems, and a naive reading of the semantics that has
//! no code in common with the planner.

pub mod exhaustive;
pub mod naive;
pub mod random;

use proptest::test_runner::{Config, RngSeed};

use crate::pdkb::logic::Semantics;
use crate::session::{Overrides, Session};
use crate::support::budget::Budget;
use crate::syntax::Source;

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The seeds of a property test. `MEP_TEST_SCALE=100` runs a hundred times as many.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("MEP_TEST_SCALE").ok().and_then(|it| it.parse().ok()).unwrap_or(1)
}

pub fn load(text: &str, rpmep: bool) -> Session {
    let semantics = if rpmep { Semantics::Rpmep } else { Semantics::Standard };
    let overrides = Overrides { semantics, ..Overrides::default() };
    let session = Session::load(&[Source::text("test", text)], &overrides, Budget::unlimited());
    session.unwrap_or_else(|error| panic!("{error}\n{text}"))
}
