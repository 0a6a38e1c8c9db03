//! Modalities, rules and observing: what loads must be checked, solved, explained and saved
//! without a panic, and what is saved must load.

#![no_main]

use std::time::Duration;

use mep::{Error, Problem, SolveOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(problem) = Problem::parse(&String::from_utf8_lossy(bytes)) else { return };
    let result = problem.solve(&SolveOptions::new().time_limit(Duration::from_millis(20)));
    assert!(!matches!(result, Err(Error::Internal(_))), "{result:?}");
    // The rest has no time limit, and lists every belief.
    if result.is_err() || bytes.windows(8).all(|it| it != b":depth 2" && it != b":depth 1") {
        return;
    }
    let _ = problem.check();
    let mut state = problem.initial_state();
    for step in state.actions().unwrap_or_default().iter().rev().take(2) {
        let _ = state.apply_outcome(step, 0);
        for change in state.changes().unwrap_or_default().iter().take(3) {
            let why = state.why(&change.belief.to_string());
            assert!(!matches!(why, Err(Error::Internal(_))), "{why:?}");
        }
    }
    if let Ok(saved) = state.to_text() {
        assert!(Problem::parse(&saved).is_ok(), "{saved}");
    }
});
