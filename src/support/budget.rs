//! Limits on time, memory and threads. Every long loop polls them.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::error::{Error, Result};
use super::host::{Host, Stopwatch};
use super::system::System;

/// How often memory is measured and progress is reported.
const SLOW_POLL: Duration = Duration::from_millis(5);

/// A loop of short turns polls once in so many. The tests' loops are short, and must be stopped too.
const TURNS: usize = if cfg!(test) { 3 } else { 256 };

/// How far past a limit the check of an answer may go.
const GRACE: Duration = Duration::from_millis(150);

/// When a run starts to watch the machine's free memory, and how much it leaves.
const MACHINE_WATCH: Duration = Duration::from_secs(2);
const RESERVE: usize = 200 << 20;

fn is_set(flag: &Option<Arc<AtomicBool>>) -> bool {
    flag.as_ref().is_some_and(|flag| flag.load(Relaxed))
}

/// What a run is doing.
#[derive(Clone, Copy)]
pub enum Phase {
    Reading,
    Compiling,
    Searching,
    Checking,
}

/// Told what is being done, the time spent and the states expanded so far.
pub type Progress = Arc<dyn Fn(Phase, Duration, u64) + Send + Sync>;

/// Told of the work done since it was last called. An error stops that work.
pub type WorkListener = Arc<dyn Fn(u64) -> Result<()> + Send + Sync>;

/// Further limits, which are told how many bytes are about to be taken.
pub type Outer = Arc<dyn Fn(usize) -> Result<()> + Send + Sync>;

#[derive(Clone)]
pub struct Budget {
    pub host: &'static dyn Host,
    clock: Stopwatch,
    time: Option<Duration>,
    memory: Option<usize>,
    expansions: Option<u64>,
    spares_machine: bool,
    /// `None` for one a core.
    threads: Option<NonZeroUsize>,
    interrupt: Option<Arc<AtomicBool>>,
    /// Once set, the time is up.
    deadline: Option<Arc<AtomicBool>>,
    progress: Option<Progress>,
    /// Shared by all copies, as a [`Phase`].
    phase: Arc<AtomicU8>,
    on_work: Option<WorkListener>,
    outer: Option<Outer>,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    last_slow_poll: AtomicU64,
    expanded: AtomicU64,
    first_resident: OnceLock<usize>,
    /// Set for good, since only one thread in each tick measures.
    out_of_memory: AtomicBool,
}

impl Budget {
    /// Starts the system's clock. `memory` is in bytes, and bounds the whole process's resident set.
    pub fn new(time: Option<Duration>, memory: Option<usize>) -> Self {
        Self::on(&System, time, memory)
    }

    pub fn on(host: &'static dyn Host, time: Option<Duration>, memory: Option<usize>) -> Self {
        let (expansions, spares_machine, threads, on_work, shared) = Default::default();
        let (clock, interrupt, deadline, progress) = (Stopwatch::start(host), None, None, None);
        Self {
            host,
            clock,
            time,
            memory,
            expansions,
            spares_machine,
            threads,
            interrupt,
            deadline,
            progress,
            phase: Arc::default(),
            on_work,
            outer: None,
            shared,
        }
    }

    pub fn unlimited() -> Self {
        Self::new(None, None)
    }

    /// Stops short of the process's own limits and, with no memory limit, of the machine's.
    pub fn sparing_the_machine(self) -> Self {
        Self { spares_machine: true, ..self }
    }

    pub fn with_threads(self, threads: Option<NonZeroUsize>) -> Self {
        Self { threads, ..self }
    }

    /// Up to `most` threads. `None` where one would do as well, or no more can be had.
    pub fn thread_pool(&self, most: usize) -> Option<rayon::ThreadPool> {
        self.host.threads(self.threads, most)
    }

    pub fn with_interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress: Some(progress), ..self }
    }

    pub fn within(self, outer: Outer) -> Self {
        Self { outer: Some(outer), ..self }
    }

    pub fn with_deadline(self, flag: Arc<AtomicBool>) -> Self {
        Self { deadline: Some(flag), ..self }
    }

    /// The same limits, and one on states expanded. That cuts in at the same place on every run.
    pub fn with_expansions(&self, most: u64) -> Self {
        Self {
            expansions: Some(most),
            threads: Some(NonZeroUsize::MIN),
            shared: Arc::default(),
            ..self.clone()
        }
    }

    /// The same limits and listeners, and one more. There is one thread, so that the listener hears the same on every run.
    pub fn with_listener(&self, on_work: WorkListener) -> Self {
        let earlier = self.on_work.clone();
        let on_work: WorkListener = Arc::new(move |work| {
            earlier.iter().try_for_each(|it| it(work)).and_then(|()| on_work(work))
        });
        Self { on_work: Some(on_work), threads: Some(NonZeroUsize::MIN), ..self.clone() }
    }

    /// A little more of everything, for checking an answer that is in hand.
    pub fn with_grace(&self) -> Self {
        let mut more = Self { shared: Arc::default(), spares_machine: false, ..self.clone() };
        more.memory = self.memory.map(|bytes| bytes.saturating_add(bytes / 10));
        more.time = self.time.map(|limit| limit.saturating_add(GRACE));
        let is_stopped = more.outer.take_if(|it| it(0).is_err()).is_some();
        if is_stopped || [&self.interrupt, &self.deadline].into_iter().any(is_set) {
            (more.time, more.interrupt, more.deadline) = (Some(self.elapsed() + GRACE), None, None);
        }
        more
    }

    pub fn enter(&self, phase: Phase) {
        self.phase.store(phase as u8, Relaxed);
    }

    pub fn elapsed(&self) -> Duration {
        self.clock.elapsed()
    }

    pub fn stopwatch(&self) -> Stopwatch {
        Stopwatch::start(self.host)
    }

    pub fn count(&self, states: u64, work: u64) -> Result<()> {
        let before = self.shared.expanded.fetch_add(states, Relaxed);
        if self.expansions.is_some_and(|most| before > most) {
            return Err(Error::Quota);
        }
        self.on_work.as_ref().map_or(Ok(()), |listener| listener(work))
    }

    /// Costs one reading of the clock, so call it every few microseconds at most.
    pub fn check(&self) -> Result<()> {
        let elapsed = self.elapsed();
        if self.time.is_some_and(|limit| elapsed >= limit) || is_set(&self.deadline) {
            return Err(Error::TimeLimit);
        }
        if is_set(&self.interrupt) {
            return Err(Error::Interrupted);
        }
        if self.shared.out_of_memory.load(Relaxed) {
            return Err(Error::MemoryLimit);
        }
        self.outer.as_ref().map_or(Ok(()), |it| it(0))?;
        let tick = (elapsed.as_micros() / SLOW_POLL.as_micros()) as u64 + 1;
        if self.shared.last_slow_poll.load(Relaxed) == tick {
            return Ok(());
        }
        self.shared.last_slow_poll.store(tick, Relaxed);
        if let Some(progress) = &self.progress {
            let phases = [Phase::Reading, Phase::Compiling, Phase::Searching, Phase::Checking];
            progress(
                phases[usize::from(self.phase.load(Relaxed))],
                elapsed,
                self.shared.expanded.load(Relaxed),
            );
        }
        let exceeds = |limit| self.host.resident_memory().is_some_and(|bytes| bytes > limit);
        let starved = || {
            self.spares_machine
                && elapsed > MACHINE_WATCH
                && self.host.available_memory().is_some_and(|it| it < RESERVE)
        };
        let is_confined = || tick > 1 && self.is_confined(0);
        if self.memory.map_or_else(starved, exceeds) || is_confined() {
            self.shared.out_of_memory.store(true, Relaxed);
            return Err(Error::MemoryLimit);
        }
        Ok(())
    }

    /// What a program held before it called the library is no table of this job's.
    fn is_confined(&self, more: usize) -> bool {
        self.spares_machine.then(|| self.host.resident_memory()).flatten().is_some_and(|now| {
            let first = *self.shared.first_resident.get_or_init(|| now);
            self.host.is_near_memory_limit(now.saturating_sub(first), more)
        })
    }

    /// Refuses an allocation that would take the process past its limit at a stroke.
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        let exceeds =
            |limit| self.host.resident_memory().is_some_and(|it| it.saturating_add(bytes) > limit);
        if bytes <= 1 << 20 {
            Ok(())
        } else if self.memory.is_some_and(exceeds) || self.is_confined(bytes) {
            Err(Error::MemoryLimit)
        } else {
            self.outer.as_ref().map_or(Ok(()), |it| it(bytes))
        }
    }

    /// [`Self::check_at`] for `more` turns at once, after `done`.
    #[inline]
    pub fn check_after(&self, done: usize, more: usize) -> Result<()> {
        if done % TURNS + more >= TURNS { self.check() } else { Ok(()) }
    }

    /// [`Self::check`] for a loop of very short turns.
    #[inline]
    pub fn check_at(&self, turn: usize) -> Result<()> {
        if turn % TURNS == TURNS - 1 { self.check() } else { Ok(()) }
    }
}
