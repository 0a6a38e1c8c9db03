//! The host: the clock, threads, memory readings and files. The core asks it and never the system,
//! so the same code runs in a browser and under a test's clock.

use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Only the clock is required. By default there is one thread, no file, and no reading of memory.
/// No answer may depend on anything here but the files, a limit aside.
pub trait Host: Sync {
    /// The time since some fixed moment. It never goes back.
    fn now(&self) -> Duration;

    /// The `wanted` threads or else one a core, up to `most`. `None` where that is one.
    fn threads(&self, _wanted: Option<NonZeroUsize>, _most: usize) -> Option<rayon::ThreadPool> {
        None
    }

    /// The bytes that the whole process holds.
    fn resident_memory(&self) -> Option<usize> {
        None
    }

    /// The bytes that the machine has to spare.
    fn available_memory(&self) -> Option<usize> {
        None
    }

    /// Whether a limit that was put on the process from outside leaves no room for a job that has `grown`
    /// by so many bytes to go on, or to take `more`.
    fn is_near_memory_limit(&self, _grown: usize, _more: usize) -> bool {
        false
    }

    fn files(&self) -> Option<&dyn Files> {
        None
    }
}

pub trait Files {
    /// `-` is standard input.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>>;
    /// Whether it is a plain file. `None` if nothing is there.
    fn is_file(&self, path: &Path) -> Option<bool>;
    /// The same for all paths to one file.
    fn canonical(&self, path: &Path) -> Option<PathBuf>;
    /// Some of the names in a folder.
    fn list(&self, folder: &Path) -> Vec<String>;
}

#[derive(Clone, Copy)]
pub struct Stopwatch(&'static dyn Host, Duration);

impl Stopwatch {
    pub fn start(host: &'static dyn Host) -> Self {
        Self(host, host.now())
    }

    pub fn elapsed(self) -> Duration {
        self.0.now().saturating_sub(self.1)
    }

    pub fn seconds(self) -> f64 {
        self.elapsed().as_secs_f64()
    }
}
