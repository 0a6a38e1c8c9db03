//! Solving, and limits.

use std::sync::Arc;
use std::time::Duration;

use mep::{BeliefState, CancelToken, Error, Solution, SolveOptions};
use serde::Deserialize;
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::error::{Result, diagnostics, read};

#[wasm_bindgen]
extern "C" {
    /// Its methods never throw, and say whether to go on.
    pub type Listener;

    #[wasm_bindgen(method)]
    fn progress(this: &Listener, seconds: f64, expanded: f64) -> bool;

    #[wasm_bindgen(method)]
    fn improvement(this: &Listener, solution: String) -> bool;

    /// It never throws.
    pub type Job;

    #[wasm_bindgen(method)]
    fn run(this: &Job);
}

/// Runs a job under limits in seconds and in bytes.
#[wasm_bindgen]
pub fn limited(seconds: Option<f64>, bytes: Option<f64>, job: &Job) -> Result<()> {
    let mut limits = mep::Limits::new();
    if let Some(seconds) = seconds.filter(|&it| it != f64::INFINITY) {
        let refusal = |_| Error::Usage(format!("{seconds} is not a number of seconds"));
        limits = limits.time_limit(Duration::try_from_secs_f64(seconds).map_err(refusal)?);
    }
    if let Some(bytes) = bytes {
        let refusal = || Error::Usage(format!("{bytes} is not a number of bytes"));
        limits = limits.memory_limit((bytes >= 0.0).then_some(bytes as usize).ok_or_else(refusal)?);
    }
    Ok(limits.run(|| {
        job.run();
        Ok(())
    })?)
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    goal: Option<String>,
    search: Option<String>,
    heuristic: Option<String>,
    policy: Option<String>,
    optimal: bool,
    anytime: bool,
    consistent: bool,
}

impl Options {
    fn checked(&self) -> Result<SolveOptions> {
        let mut options = SolveOptions::new().threads(1).consistent(self.consistent);
        options = options.optimal(self.optimal).anytime(self.anytime);
        if let Some(name) = &self.search {
            options = options.search(name.parse()?);
        }
        if let Some(name) = &self.heuristic {
            options = options.heuristic(name.parse()?);
        }
        if let Some(name) = &self.policy {
            options = options.policy(name.parse()?);
        }
        Ok(options)
    }
}

fn written(solution: &Solution) -> String {
    let mut row = match solution {
        Solution::Plan(plan) => json!({
            "status": "solved",
            "plan": { "steps": plan.steps(), "cost": plan.cost(), "isOptimal": plan.is_optimal() },
            "file": plan.to_text(),
            "warnings": diagnostics(plan.warnings()),
        }),
        Solution::Policy(policy) => {
            let node = |at| {
                let next = (0..policy.outcome_count(at)).map(|outcome| policy.next(at, outcome));
                json!({ "action": policy.action(at), "next": Vec::from_iter(next) })
            };
            json!({
                "status": "solved",
                "policy": Value::from_iter((0..policy.node_count()).map(node)),
                "file": policy.to_json(),
                "warnings": diagnostics(policy.warnings()),
            })
        }
        Solution::Unsolvable(_) => json!({ "status": "unsolvable", "warnings": [] }),
        _ => json!({ "status": "gave-up", "warnings": [] }),
    };
    row["verdict"] = solution.to_string().into();
    row.to_string()
}

pub fn solve(state: &BeliefState, options: &str, listener: Listener) -> Result<String> {
    let (given, stop) = (read::<Options>(options)?, CancelToken::new());
    let options = given.checked()?.cancel_token(&stop);
    let tell = Arc::new(move |news: &dyn Fn(&Listener) -> bool| {
        if !news(&listener) {
            stop.cancel();
        }
    });
    let tell_too = Arc::clone(&tell);
    let options = options
        .on_progress(move |at| {
            tell(&|it| it.progress(at.elapsed.as_secs_f64(), at.expanded as f64))
        })
        .on_improvement(move |better| tell_too(&|it| it.improvement(written(better))));
    Ok(written(&match &given.goal {
        Some(goal) => state.solve_for(goal, &options)?,
        None => state.solve(&options)?,
    }))
}
