//! Any text must load or be refused, and whatever loads must solve or stop, without a panic.

#![no_main]

use std::time::Duration;

use mep::{Error, Problem, SolveOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(problem) = Problem::parse(&String::from_utf8_lossy(bytes)) {
        let result = problem.solve(&SolveOptions::new().time_limit(Duration::from_millis(20)));
        assert!(!matches!(result, Err(Error::Internal(_))), "{result:?}");
    }
});
