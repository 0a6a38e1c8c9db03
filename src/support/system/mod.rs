//! The operating system, as a host.

mod memory;

use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

use crate::support::host::{Files, Host};

pub struct System;

static CLOCK: OnceLock<fn() -> Duration> = OnceLock::new();

/// Gives bare WebAssembly the clock that time limits need: the time since some fixed moment.
/// Only the first call counts.
#[cfg(target_os = "unknown")]
pub fn set_clock(now: fn() -> Duration) {
    let _ = CLOCK.set(now);
}

impl Host for System {
    fn now(&self) -> Duration {
        static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);
        // Bare WebAssembly has no clock of its own, and panics if it is asked.
        if cfg!(target_os = "unknown") {
            CLOCK.get().map_or(Duration::ZERO, |it| it())
        } else {
            EPOCH.elapsed()
        }
    }

    fn threads(&self, wanted: Option<NonZeroUsize>, most: usize) -> Option<rayon::ThreadPool> {
        let threads = wanted.or_else(|| std::thread::available_parallelism().ok())?.get().min(most);
        (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok())?
    }

    /// The module's memory, in pages of 64 KiB. It never shrinks.
    #[cfg(target_arch = "wasm32")]
    fn resident_memory(&self) -> Option<usize> {
        Some(std::arch::wasm32::memory_size::<0>().saturating_mul(1 << 16))
    }

    #[cfg(not(target_arch = "wasm32"))]
    fn resident_memory(&self) -> Option<usize> {
        memory_stats::memory_stats().map(|it| it.physical_mem)
    }

    fn available_memory(&self) -> Option<usize> {
        let text = std::fs::read_to_string("/proc/meminfo").ok()?;
        memory::number_after(&text, "MemAvailable:")?.checked_mul(1024)
    }

    fn is_near_memory_limit(&self, grown: usize, more: usize) -> bool {
        self.resident_memory().is_some_and(|it| memory::is_near_limit(it, grown, more))
    }

    fn files(&self) -> Option<&dyn Files> {
        Some(self)
    }
}

impl Files for System {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(if path == "-" { Box::new(io::stdin()) } else { Box::new(std::fs::File::open(path)?) })
    }

    fn is_file(&self, path: &Path) -> Option<bool> {
        path.metadata().ok().map(|it| it.is_file())
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let entries = folder.read_dir().into_iter().flatten().flatten().take(1000);
        entries.map(|it| it.file_name().to_string_lossy().into()).collect()
    }
}
