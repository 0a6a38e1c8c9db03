//! Limits on time and memory, which every long loop polls.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// How often memory is measured and progress is reported.
const SLOW_POLL: Duration = Duration::from_millis(5);

/// When a run starts to watch the machine's free memory, and how much it leaves.
const MACHINE_WATCH: Duration = Duration::from_secs(2);
const RESERVE: usize = 200 << 20;

/// In bytes, where the system says.
fn available_memory() -> Option<usize> {
    let text = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes = text.split("MemAvailable:").nth(1)?.split_whitespace().next()?;
    kilobytes.parse::<usize>().ok()?.checked_mul(1024)
}

/// Told the time spent and the states expanded so far.
pub type Progress = Arc<dyn Fn(Duration, u64) + Send + Sync>;

#[derive(Clone)]
pub struct Budget {
    started: Instant,
    time: Option<Duration>,
    memory: Option<usize>,
    spares_machine: bool,
    interrupt: Option<Arc<AtomicBool>>,
    progress: Option<Progress>,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    last_slow_poll: AtomicU64,
    expanded: AtomicU64,
}

impl Budget {
    /// Starts the clock. `memory` is in bytes, and bounds the whole process's resident set.
    pub fn new(time: Option<Duration>, memory: Option<usize>) -> Self {
        let (started, shared) = (Instant::now(), Arc::default());
        Self {
            started,
            time,
            memory,
            spares_machine: false,
            interrupt: None,
            progress: None,
            shared,
        }
    }

    pub fn unlimited() -> Self {
        Self::new(None, None)
    }

    /// With no memory limit, stops before the system would have to kill something.
    pub fn sparing_the_machine(self) -> Self {
        Self { spares_machine: true, ..self }
    }

    pub fn with_interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress: Some(progress), ..self }
    }

    pub fn is_limited(&self) -> bool {
        self.time.is_some() || self.memory.is_some()
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn count_expanded(&self, states: u64) {
        self.shared.expanded.fetch_add(states, Relaxed);
    }

    /// Costs one reading of the clock, so call it every few microseconds at most.
    pub fn check(&self) -> Result<()> {
        let elapsed = self.elapsed();
        if self.time.is_some_and(|limit| elapsed >= limit) {
            return Err(Error::TimeLimit);
        }
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(Error::Interrupted);
        }
        let tick = (elapsed.as_micros() / SLOW_POLL.as_micros()) as u64 + 1;
        if self.shared.last_slow_poll.load(Relaxed) == tick {
            return Ok(());
        }
        self.shared.last_slow_poll.store(tick, Relaxed);
        if let Some(progress) = &self.progress {
            progress(elapsed, self.shared.expanded.load(Relaxed));
        }
        let exceeds =
            |limit| memory_stats::memory_stats().is_some_and(|it| it.physical_mem > limit);
        let starved = || {
            self.spares_machine
                && elapsed > MACHINE_WATCH
                && available_memory().is_some_and(|it| it < RESERVE)
        };
        if self.memory.map_or_else(starved, exceeds) { Err(Error::MemoryLimit) } else { Ok(()) }
    }

    /// [`Self::check`] for a loop of very short turns.
    #[inline]
    pub fn check_at(&self, turn: usize) -> Result<()> {
        if turn % 256 == 255 { self.check() } else { Ok(()) }
    }
}
