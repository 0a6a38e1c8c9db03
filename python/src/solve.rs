//! Solving, on a thread of its own. The caller's thread waits without the interpreter's lock, and
//! wakes to run signal handlers and callbacks.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};

use mep::{BeliefState, Error, Progress, SolveOptions, Statistics};
use pyo3::prelude::*;

use crate::error::{DiagnosticRow, attached, caught, diagnostics, exception};
use crate::limits::{CancelToken, POLL, duration};

/// As much as a main thread has.
const STACK: usize = 8 << 20;

#[pyclass(frozen, module = "mep._native")]
pub struct Solution(pub mep::Solution);

type PolicyRow = (Vec<(Option<String>, Vec<Option<usize>>)>, String);

#[pymethods]
impl Solution {
    /// The steps, and whether they are proved the fewest.
    fn plan(&self) -> Option<(Vec<String>, bool)> {
        let mep::Solution::Plan(plan) = &self.0 else { return None };
        Some((plan.steps().to_vec(), plan.is_shortest()))
    }

    /// Each node's action and successors, and the policy file.
    fn policy(&self) -> Option<PolicyRow> {
        let mep::Solution::Policy(policy) = &self.0 else { return None };
        let node = |at| {
            let next = (0..policy.outcome_count(at)).map(|outcome| policy.next(at, outcome));
            (policy.action(at).map(String::from), next.collect())
        };
        Some(((0..policy.node_count()).map(node).collect(), policy.to_json()))
    }

    /// A plan's cost, and whether that is proved the least.
    fn cost(&self) -> Option<(f64, bool)> {
        let mep::Solution::Plan(plan) = &self.0 else { return None };
        Some((plan.cost(), plan.is_optimal()))
    }

    fn warnings(&self) -> Vec<DiagnosticRow> {
        match &self.0 {
            mep::Solution::Plan(plan) => diagnostics(plan.warnings()),
            mep::Solution::Policy(policy) => diagnostics(policy.warnings()),
            _ => Vec::new(),
        }
    }

    fn reason(&self) -> Option<&str> {
        let mep::Solution::Unsolvable(reason) = &self.0 else { return None };
        Some(reason)
    }

    fn statistics(&self) -> Option<(usize, usize, u64, f64, f64, f64)> {
        let it: &Statistics = match &self.0 {
            mep::Solution::Plan(plan) => plan.statistics(),
            mep::Solution::Policy(policy) => policy.statistics(),
            _ => return None,
        };
        let [parse, compile, search] = [it.parse, it.compile, it.search].map(|it| it.as_secs_f64());
        Some((it.fluents, it.actions, it.expanded, parse, compile, search))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options<'py> {
    goal: Option<String>,
    search: String,
    heuristic: Option<String>,
    policy: Option<String>,
    optimal: bool,
    anytime: bool,
    consistent: bool,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    threads: usize,
    cancel: Option<Bound<'py, CancelToken>>,
    on_progress: Option<Bound<'py, PyAny>>,
    on_improvement: Option<Bound<'py, PyAny>>,
}

impl Options<'_> {
    fn checked(&self) -> Result<SolveOptions, Error> {
        let mut options = SolveOptions::new().search(self.search.parse()?).threads(self.threads);
        options = options.optimal(self.optimal).anytime(self.anytime).consistent(self.consistent);
        if let Some(name) = &self.heuristic {
            options = options.heuristic(name.parse()?);
        }
        if let Some(name) = &self.policy {
            options = options.policy(name.parse()?);
        }
        if let Some(bytes) = self.memory_limit {
            options = options.memory_limit(bytes);
        }
        if let Some(time) = duration(self.time_limit)? {
            options = options.time_limit(time);
        }
        Ok(options)
    }
}

enum Message {
    Better(mep::Solution),
    Done(Result<mep::Solution, Error>),
}

/// Stops the search however its caller leaves, by Ctrl-C or by an exception in a callback.
struct StopOnDrop(mep::CancelToken);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

fn start(
    state: BeliefState,
    goal: Option<String>,
    options: SolveOptions,
    sender: Sender<Message>,
) -> std::io::Result<()> {
    let better = sender.clone();
    let options = options.on_improvement(move |it| drop(better.send(Message::Better(it.clone()))));
    let search = move || {
        let result = caught(|| match &goal {
            Some(goal) => state.solve_for(goal, &options),
            None => state.solve(&options),
        });
        // The caller may have left.
        let _ = sender.send(Message::Done(result));
    };
    std::thread::Builder::new().stack_size(STACK).spawn(search).map(drop)
}

pub fn solve(py: Python<'_>, state: BeliefState, options: &Options<'_>) -> PyResult<Solution> {
    let stop = StopOnDrop(mep::CancelToken::new());
    let heed_the_token = || {
        if options.cancel.as_ref().is_some_and(|it| it.get().0.is_cancelled()) {
            stop.0.cancel();
        }
    };
    let latest = Arc::new(Mutex::new(None::<Progress>));
    let noted = Arc::clone(&latest);
    let checked = attached(|| options.checked())?.cancel_token(&stop.0).on_progress(move |it| {
        *noted.lock().unwrap_or_else(PoisonError::into_inner) = Some(*it);
    });
    let (sender, mut receiver) = channel();
    heed_the_token();
    start(state, options.goal.clone(), checked, sender)?;
    loop {
        let waiting = &mut receiver;
        match (py.detach(move || waiting.recv_timeout(POLL)), &options.on_improvement) {
            (Ok(Message::Done(result)), _) => return result.map(Solution).map_err(exception),
            (Ok(Message::Better(it)), Some(listener)) => drop(listener.call1((Solution(it),))?),
            (Err(RecvTimeoutError::Disconnected), _) => {
                return Err(exception(Error::Internal("the search ended without a word".into())));
            }
            _ => {}
        }
        py.check_signals()?;
        let progress = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let (Some(it), Some(listener)) = (progress, &options.on_progress) {
            listener.call1((it.elapsed.as_secs_f64(), it.expanded))?;
        }
        heed_the_token();
    }
}
