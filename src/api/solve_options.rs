//! How to solve.

use std::num::NonZeroUsize;
use std::time::Duration;

use super::limits::Callback;
use super::{CancelToken, Limits, Progress, Solution};
use crate::search::{Config, Heuristic, Search};
use crate::session::Request;
use crate::support::budget::Budget;
use crate::task::policy::PolicyKind;

/// How to solve. The defaults are those of `mep solve`.
#[derive(Clone, Debug, Default)]
pub struct SolveOptions {
    config: Config,
    policy: Option<PolicyKind>,
    consistent: bool,
    threads: Option<NonZeroUsize>,
    limits: Limits,
    on_improvement: Option<Callback<Solution>>,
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

    /// Whether to prove the plan cheapest: without costs, shortest.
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

    /// Whether to skip steps that leave a contradiction among the beliefs that bear on the goal
    /// or, in EPDDL, an agent believing everything.
    #[must_use]
    pub fn consistent(self, consistent: bool) -> Self {
        Self { consistent, ..self }
    }

    /// Makes solving fail with [`Error::TimeLimit`](crate::Error::TimeLimit) after this long.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { limits: self.limits.time_limit(limit), ..self }
    }

    /// Sets the most threads that a hard problem may use. The default, and 0, is one a core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Makes solving fail with [`Error::MemoryLimit`](crate::Error::MemoryLimit) once the process
    /// has grown by this many bytes.
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { limits: self.limits.memory_limit(bytes), ..self }
    }

    /// Makes solving fail with [`Error::Interrupted`](crate::Error::Interrupted) once the token
    /// is cancelled.
    #[must_use]
    pub fn cancel_token(self, token: &CancelToken) -> Self {
        Self { limits: self.limits.cancel_token(token), ..self }
    }

    /// Whether to keep improving the plan until it is proved optimal. A limit or a cancellation
    /// then gives the best plan so far, if there is one.
    #[must_use]
    pub fn anytime(mut self, anytime: bool) -> Self {
        self.config.anytime = anytime;
        self
    }

    /// Calls a function every few milliseconds, from any of the search's threads. It must not use
    /// the state that is being solved.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { limits: self.limits.on_progress(listener), ..self }
    }

    /// Calls a function with each better solution of an [anytime](Self::anytime) search, once it is
    /// checked. It must not use the state that is being solved.
    #[must_use]
    pub fn on_improvement(self, listener: impl Fn(&Solution) + Send + Sync + 'static) -> Self {
        Self { on_improvement: Some(Callback::new(listener)), ..self }
    }

    pub(super) fn request(&self) -> Request {
        let &Self { ref config, policy, consistent, .. } = self;
        Request { config: config.clone(), policy, consistent, ..Request::default() }
    }

    /// Starts the clock.
    pub(super) fn budget(&self) -> Budget {
        self.limits.budget().with_threads(self.threads)
    }

    pub(super) fn announce(&self, solution: impl FnOnce() -> Solution) {
        if let Some(listener) = &self.on_improvement {
            listener.call(&solution());
        }
    }
}
