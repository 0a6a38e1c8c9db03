//! What the property tests share: random problems, and a naive reading of the semantics that has
//! no code in common with the planner.

pub mod branching;
pub mod exhaustive;
pub mod kripke;
pub mod naive;
pub mod random;

use proptest::test_runner::{Config, RngSeed};

use crate::pdkb::logic::Semantics;
use crate::report::Answer;
use crate::session::pdkb::Pdkbddl;
use crate::session::{Attempt, Choice, Claim, Formula, Language, Overrides, Request, Show};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::syntax::{Source, SourceMap};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The seeds of a property test. `MEP_TEST_SCALE=100` runs a hundred times as many.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("MEP_TEST_SCALE").ok().and_then(|it| it.parse().ok()).unwrap_or(1)
}

pub fn load(text: &str, rpmep: bool) -> Pdkbddl {
    let semantics = if rpmep { Semantics::Rpmep } else { Semantics::Standard };
    let overrides = Overrides { semantics, ..Overrides::default() };
    let session =
        Pdkbddl::read(SourceMap::of_text("test", text).unwrap(), &overrides, Budget::unlimited());
    session.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The jobs, for the tests that also look inside the session.
impl Pdkbddl {
    pub fn jobs(&mut self) -> &mut dyn Language {
        self
    }

    pub fn attempt(&mut self, step: &str, outcome: Option<usize>) -> Result<Attempt> {
        let choice = outcome.map_or(Choice::None, Choice::Number);
        self.jobs().read_step(step).and_then(|it| self.jobs().attempt(&it, choice))
    }

    pub fn query(&mut self, text: &str) -> Result<Formula> {
        self.jobs().goal_or(Some(text))
    }

    pub fn validate(&mut self, plan: &str, show: Show) -> Result<Answer> {
        let (claim, goal) = (Claim::Plan(Source::text("plan", plan)), self.jobs().goal_or(None)?);
        self.jobs().validate(&claim, &goal, &Request { show, ..Request::default() })
    }
}
