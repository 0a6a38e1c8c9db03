//! Any EPDDL or ground JSON must load or be refused. Whatever loads must solve or stop, for a plan
//! and for a policy, and its plan must validate.

#![no_main]

use std::time::Duration;

use mep::{Error, PolicyKind, Problem, Solution, SolveOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let Ok(problem) = Problem::parse(&text) else { return };
    match problem.solve(&SolveOptions::new().time_limit(Duration::from_millis(10))) {
        Ok(Solution::Plan(plan)) => assert!(problem.validate(plan.steps()).unwrap().is_valid()),
        result => assert!(!matches!(result, Err(Error::Internal(_))), "{result:?}"),
    }
    let options = SolveOptions::new().policy(PolicyKind::StrongCyclic);
    let result = problem.solve(&options.time_limit(Duration::from_millis(10)));
    assert!(!matches!(result, Err(Error::Internal(_))), "{result:?}");
});
