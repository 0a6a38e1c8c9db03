//! How to solve.

use std::fmt;
use std::num::NonZeroUsize;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::Solution;
use crate::search::{Config, Heuristic, Search};
use crate::session::Request;
use crate::support::budget::Budget;
use crate::support::host::Host;
use crate::support::system::System;
use crate::task::policy::PolicyKind;

/// Stops a search from any thread. Its clones are the same token.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every search that has this token, now or later.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// How far a search has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The time since solving began.
    pub elapsed: Duration,
    /// The states expanded so far.
    pub expanded: u64,
}

type Listener<T> = Arc<dyn Fn(&T) + Send + Sync>;

/// The wrapper keeps the options `Debug` and unwind-safe, as they were released.
struct Callback<T>(AssertUnwindSafe<Listener<T>>);

impl<T> Clone for Callback<T> {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl<T> fmt::Debug for Callback<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Callback")
    }
}

/// How to solve. The defaults are those of `mep solve`.
#[derive(Clone, Debug, Default)]
pub struct SolveOptions {
    config: Config,
    policy: Option<PolicyKind>,
    consistent: bool,
    time_limit: Option<Duration>,
    threads: Option<NonZeroUsize>,
    memory_limit: Option<usize>,
    cancel: Option<CancelToken>,
    on_progress: Option<Callback<Progress>>,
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
        Self { time_limit: Some(limit), ..self }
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
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Makes solving fail with [`Error::Interrupted`](crate::Error::Interrupted) once the token
    /// is cancelled.
    #[must_use]
    pub fn cancel_token(self, token: &CancelToken) -> Self {
        Self { cancel: Some(token.clone()), ..self }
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
        Self { on_progress: Some(Callback(AssertUnwindSafe(Arc::new(listener)))), ..self }
    }

    /// Calls a function with each better solution of an [anytime](Self::anytime) search, once it is
    /// checked. It must not use the state that is being solved.
    #[must_use]
    pub fn on_improvement(self, listener: impl Fn(&Solution) + Send + Sync + 'static) -> Self {
        Self { on_improvement: Some(Callback(AssertUnwindSafe(Arc::new(listener)))), ..self }
    }

    pub(super) fn request(&self) -> Request {
        let &Self { ref config, policy, consistent, .. } = self;
        Request { config: config.clone(), policy, consistent, ..Request::default() }
    }

    /// Starts the clock.
    pub(super) fn budget(&self) -> Budget {
        let memory = self
            .memory_limit
            .map(|more| more.saturating_add(System.resident_memory().unwrap_or(0)));
        let mut budget =
            Budget::new(self.time_limit, memory).sparing_the_machine().with_threads(self.threads);
        if let Some(token) = &self.cancel {
            budget = budget.with_interrupt(Arc::clone(&token.0));
        }
        if let Some(Callback(AssertUnwindSafe(listener))) = self.on_progress.clone() {
            budget = budget.with_progress(Arc::new(move |_, elapsed, expanded| {
                listener(&Progress { elapsed, expanded })
            }));
        }
        budget
    }

    pub(super) fn announce(&self, solution: impl FnOnce() -> Solution) {
        if let Some(Callback(AssertUnwindSafe(listener))) = &self.on_improvement {
            listener(&solution());
        }
    }
}
