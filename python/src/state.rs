//! Belief states and traces.

use std::sync::{Mutex, TryLockError};
use std::thread::sleep;
use std::time::Duration;

use mep::{Belief, BeliefState, Change, Error};
use pyo3::prelude::*;

use crate::error::{DiagnosticRow, attached, diagnostics};
use crate::handle::{Query, Step};
use crate::limits::{Limits, limited};
use crate::solve::{Options, Solution, solve};

/// How long a thread waits for a state that another has, before it asks again.
const TURN: Duration = Duration::from_micros(200);

/// The agent, whether it is `[]`, and the kind.
type ModalityRow = (String, bool, Option<String>);

/// The fields of `mep.Belief`, in order.
type BeliefRow =
    (String, Vec<ModalityRow>, bool, Option<String>, String, Vec<String>, String, bool);

/// The fields of `mep.World`, in order.
type WorldRow = (Vec<String>, bool, Vec<(String, Vec<usize>)>);

fn belief(it: Belief) -> BeliefRow {
    let text = it.to_string();
    let modalities = it.modalities.into_iter().map(|it| (it.agent, it.believes, it.kind)).collect();
    (text, modalities, it.positive, it.knower, it.predicate, it.arguments, it.words, it.mistaken)
}

fn changes(all: Vec<Change>) -> Vec<(BeliefRow, bool)> {
    all.into_iter().map(|it| (belief(it.belief), it.gained)).collect()
}

#[pyclass(frozen, module = "mep._native")]
pub struct Trace(pub mep::Trace);

#[pymethods]
impl Trace {
    fn is_valid(&self) -> bool {
        self.0.is_valid()
    }

    fn steps(&self) -> Vec<(String, Vec<(BeliefRow, bool)>)> {
        self.0.steps().into_iter().map(|it| (it.step, changes(it.changes))).collect()
    }

    fn text(&self) -> PyResult<String> {
        attached(|| Ok(self.0.to_string()))
    }

    fn html(&self) -> PyResult<String> {
        attached(|| Ok(self.0.to_html()))
    }

    fn json(&self) -> PyResult<String> {
        attached(|| Ok(self.0.to_json()))
    }
}

/// Threads may share it, and take turns.
#[pyclass(frozen, module = "mep._native")]
pub struct State(Mutex<BeliefState>);

impl State {
    pub fn new(state: BeliefState) -> Self {
        Self(Mutex::new(state))
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        limits: Limits<'_>,
        job: impl Fn(&mut BeliefState) -> Result<T, Error> + Sync,
    ) -> PyResult<T> {
        limited(py, limits, || {
            loop {
                match self.0.try_lock() {
                    Ok(mut state) => return job(&mut state),
                    Err(TryLockError::Poisoned(poison)) => return job(&mut poison.into_inner()),
                    // Its holder may be waiting for the interpreter's lock, so the wait heeds the limits.
                    Err(TryLockError::WouldBlock) => mep::Limits::new().run(|| Ok(()))?,
                }
                sleep(TURN);
            }
        })
    }
}

#[pymethods]
impl State {
    fn copy(&self, py: Python<'_>) -> PyResult<Self> {
        self.with(py, None, |it| Ok(Self::new(it.clone())))
    }

    fn take(
        &self,
        py: Python<'_>,
        step: &Step,
        outcome: Option<usize>,
        limits: Limits<'_>,
    ) -> PyResult<()> {
        self.with(py, limits, |it| match outcome {
            Some(outcome) => it.take_outcome(&step.0, outcome),
            None => it.take(&step.0),
        })
    }

    fn take_event(
        &self,
        py: Python<'_>,
        step: &Step,
        event: &str,
        limits: Limits<'_>,
    ) -> PyResult<usize> {
        self.with(py, limits, |it| it.take_event(&step.0, event))
    }

    fn events(&self, py: Python<'_>, step: &Step) -> PyResult<Vec<String>> {
        self.with(py, None, |it| it.events(&step.0))
    }

    fn is_applicable(&self, py: Python<'_>, step: &Step, limits: Limits<'_>) -> PyResult<bool> {
        self.with(py, limits, |it| it.is_applicable(&step.0))
    }

    fn outcomes(&self, py: Python<'_>, step: &Step) -> PyResult<Vec<String>> {
        self.with(py, None, |it| it.outcomes(&step.0))
    }

    fn changes(&self, py: Python<'_>, limits: Limits<'_>) -> PyResult<Vec<(BeliefRow, bool)>> {
        self.with(py, limits, |it| it.changes().map(changes))
    }

    fn undo(&self, py: Python<'_>) -> PyResult<bool> {
        self.with(py, None, |it| Ok(it.undo()))
    }

    fn set_history_limit(&self, py: Python<'_>, steps: Option<usize>) -> PyResult<()> {
        self.with(py, None, |it| it.set_history_limit(steps))
    }

    fn forget_history(&self, py: Python<'_>, limits: Limits<'_>) -> PyResult<()> {
        self.with(py, limits, |it| it.forget_history())
    }

    fn history_len(&self, py: Python<'_>) -> PyResult<usize> {
        self.with(py, None, |it| Ok(it.history_len()))
    }

    fn update(&self, py: Python<'_>, beliefs: &str, limits: Limits<'_>) -> PyResult<()> {
        self.with(py, limits, |it| it.update(beliefs))
    }

    fn erase(&self, py: Python<'_>, beliefs: &str, limits: Limits<'_>) -> PyResult<()> {
        self.with(py, limits, |it| it.erase(beliefs))
    }

    fn ask(&self, py: Python<'_>, query: &Query, limits: Limits<'_>) -> PyResult<bool> {
        self.with(py, limits, |it| it.ask(&query.0))
    }

    fn holds(&self, py: Python<'_>, formula: &str, limits: Limits<'_>) -> PyResult<bool> {
        self.with(py, limits, |it| it.holds(formula))
    }

    fn goal_holds(&self, py: Python<'_>, limits: Limits<'_>) -> PyResult<bool> {
        self.with(py, limits, |it| it.goal_holds())
    }

    fn why(&self, py: Python<'_>, formula: &str, limits: Limits<'_>) -> PyResult<String> {
        self.with(py, limits, |it| it.why(formula))
    }

    fn actions(&self, py: Python<'_>, limits: Limits<'_>) -> PyResult<Vec<String>> {
        self.with(py, limits, |it| it.actions())
    }

    fn beliefs(&self, py: Python<'_>, limits: Limits<'_>) -> PyResult<Vec<BeliefRow>> {
        self.with(py, limits, |it| Ok(it.held()?.into_iter().map(belief).collect()))
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<DiagnosticRow>> {
        self.with(py, None, |it| Ok(diagnostics(&it.warnings())))
    }

    fn worlds(
        &self,
        py: Python<'_>,
        most: usize,
        limits: Limits<'_>,
    ) -> PyResult<(f64, Vec<String>, Vec<WorldRow>, String)> {
        self.with(py, limits, |it| {
            let all = it.worlds(most)?;
            let listed = all.listed().into_iter().map(|it| (it.atoms, it.designated, it.possible));
            Ok((all.count(), all.common().to_vec(), listed.collect(), all.to_string()))
        })
    }

    fn project(&self, py: Python<'_>, agent: &str, limits: Limits<'_>) -> PyResult<Self> {
        self.with(py, limits, |it| it.project(agent).map(Self::new))
    }

    fn to_text(&self, py: Python<'_>, limits: Limits<'_>) -> PyResult<String> {
        self.with(py, limits, |it| it.to_text())
    }

    fn trace_file(
        &self,
        py: Python<'_>,
        text: &str,
        goal: Option<&str>,
        limits: Limits<'_>,
    ) -> PyResult<Trace> {
        self.with(py, limits, |it| it.trace_file(text, goal).map(Trace))
    }

    fn trace_steps(
        &self,
        py: Python<'_>,
        steps: Vec<String>,
        limits: Limits<'_>,
    ) -> PyResult<Trace> {
        self.with(py, limits, |it| it.trace_steps(&steps).map(Trace))
    }

    fn solve(&self, py: Python<'_>, options: Options<'_>) -> PyResult<Solution> {
        solve(py, self.with(py, None, |it| Ok(it.clone()))?, &options)
    }
}
