//! Limits on any call, and ways to stop one.

use std::cell::RefCell;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::support::budget::Budget;
use crate::support::error::Error;
use crate::support::host::Host;
use crate::support::system::System;

/// Stops a search, or any other call, from any thread. Its clones are the same token.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every call that has this token, now or later.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// How far a call has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// The states expanded so far.
    pub expanded: u64,
}

type Listener<T> = Arc<dyn Fn(&T) + Send + Sync>;

/// The wrapper keeps the options `Debug` and unwind-safe, as they were released.
pub(super) struct Callback<T>(AssertUnwindSafe<Listener<T>>);

impl<T> Callback<T> {
    pub fn new(listener: impl Fn(&T) + Send + Sync + 'static) -> Self {
        Self(AssertUnwindSafe(Arc::new(listener)))
    }

    pub fn call(&self, news: &T) {
        (self.0.0)(news);
    }
}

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

/// Limits for loading, validating, stepping, asking, or any other calls. A call that meets one fails
/// and changes nothing.
///
/// ```
/// let limits = mep::Limits::new().time_limit(std::time::Duration::from_secs(60));
/// let warnings = limits.run(|| mep::Problem::load("domains/lie.pdkbddl")?.check())?;
/// # Ok::<(), mep::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Limits {
    time: Option<Duration>,
    memory: Option<usize>,
    cancel: Option<CancelToken>,
    on_progress: Option<Callback<Progress>>,
}

thread_local! {
    /// That of the innermost [`Limits::run`] on this thread.
    static PRESENT: RefCell<Option<Arc<Budget>>> = const { RefCell::new(None) };
}

fn present() -> Option<Arc<Budget>> {
    PRESENT.try_with(|it| it.borrow().clone()).ok().flatten()
}

fn heed(budget: &Budget, bytes: usize) -> Result<(), Error> {
    budget.check().and_then(|()| budget.reserve(bytes))
}

/// The budget of a session between searches: whatever limits the calling thread is under at the time.
pub(super) fn callers_budget() -> Budget {
    Budget::unlimited().within(Arc::new(|bytes| present().map_or(Ok(()), |it| heed(&it, bytes))))
}

/// Puts the earlier limits back, after a panic too.
struct Restore(Option<Arc<Budget>>);

impl Drop for Restore {
    fn drop(&mut self) {
        PRESENT.set(self.0.take());
    }
}

impl Limits {
    /// None but those that the process is run under.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fails with [`Error::TimeLimit`] after this long.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time: Some(limit), ..self }
    }

    /// Fails with [`Error::MemoryLimit`] once the process has grown by this many bytes.
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Fails with [`Error::Interrupted`] once the token is cancelled.
    #[must_use]
    pub fn cancel_token(self, token: &CancelToken) -> Self {
        Self { cancel: Some(token.clone()), ..self }
    }

    /// Calls a function every few milliseconds. It must not use the state that is at work.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { on_progress: Some(Callback::new(listener)), ..self }
    }

    /// Runs a job. The limits count from now, and hold for all the calls that it makes on this thread.
    pub fn run<T>(&self, job: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let budget = self.budget();
        budget.check()?;
        let _restore = Restore(PRESENT.replace(Some(Arc::new(budget))));
        job()
    }

    /// Starts the clock. Any limits that the thread is under hold too.
    pub(super) fn budget(&self) -> Budget {
        let memory =
            self.memory.map(|more| more.saturating_add(System.resident_memory().unwrap_or(0)));
        let mut budget = Budget::new(self.time, memory).sparing_the_machine();
        if let Some(token) = &self.cancel {
            budget = budget.with_interrupt(Arc::clone(&token.0));
        }
        if let Some(listener) = self.on_progress.clone() {
            budget = budget.with_progress(Arc::new(move |_, elapsed, expanded| {
                listener.call(&Progress { elapsed, expanded })
            }));
        }
        match present() {
            Some(outer) => budget.within(Arc::new(move |bytes| heed(&outer, bytes))),
            None => budget,
        }
    }
}
