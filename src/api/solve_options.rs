//! How to solve.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::search::{Config, Heuristic, Search};
use crate::session::{Request, Show};
use crate::support::budget::Budget;
use crate::task::policy::PolicyKind;

/// How to solve. The defaults are those of `mep solve`.
#[derive(Clone, Debug, Default)]
pub struct SolveOptions {
    config: Config,
    policy: Option<PolicyKind>,
    consistent: bool,
    time_limit: Option<Duration>,
    threads: Option<NonZeroUsize>,
}

impl SolveOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the engine.
    #[must_use]
    pub fn search(mut self, search: Search) -> Self {
        self.config.search = search;
        self
    }

    /// Sets the heuristic. One that the engine cannot use is an error when solving.
    #[must_use]
    pub fn heuristic(mut self, heuristic: Heuristic) -> Self {
        self.config.heuristic = Some(heuristic);
        self
    }

    /// Whether to prove the plan shortest.
    #[must_use]
    pub fn optimal(mut self, optimal: bool) -> Self {
        self.config.optimal = optimal;
        self
    }

    /// Asks for a policy of this kind, even where the problem does not branch.
    #[must_use]
    pub fn policy(self, kind: PolicyKind) -> Self {
        Self { policy: Some(kind), ..self }
    }

    /// Whether to skip steps that leave a contradiction among the beliefs that bear on the goal.
    #[must_use]
    pub fn consistent(self, consistent: bool) -> Self {
        Self { consistent, ..self }
    }

    /// Makes solving fail with [`Error::TimeLimit`](crate::Error::TimeLimit) after this long.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Sets the most threads that a hard problem may use. The default, and 0, is one a core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    pub(super) fn request(&self) -> (Request, Budget) {
        let Self { config, policy, consistent, time_limit, threads } = self.clone();
        (
            Request { config, policy, consistent, show: Show::NOTHING },
            Budget::new(time_limit, None).with_threads(threads),
        )
    }
}
