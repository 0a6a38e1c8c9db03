//! Belief states and traces.

use mep::{Belief, BeliefState, Change};
use pyo3::prelude::*;

use crate::error::{DiagnosticRow, attached, detached, diagnostics};
use crate::handle::{Query, Step};
use crate::solve::{Options, Solution, solve};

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

/// Its methods keep the interpreter's lock while they borrow it, so threads may share a state.
#[pyclass(module = "mep._native")]
pub struct State(pub BeliefState);

#[pymethods]
impl State {
    fn copy(&self) -> Self {
        Self(self.0.clone())
    }

    fn take(&mut self, step: &Step, outcome: Option<usize>) -> PyResult<()> {
        attached(|| match outcome {
            Some(outcome) => self.0.take_outcome(&step.0, outcome),
            None => self.0.take(&step.0),
        })
    }

    fn take_event(&mut self, step: &Step, event: &str) -> PyResult<usize> {
        attached(|| self.0.take_event(&step.0, event))
    }

    fn events(&self, step: &Step) -> PyResult<Vec<String>> {
        attached(|| self.0.events(&step.0))
    }

    fn is_applicable(&self, step: &Step) -> PyResult<bool> {
        attached(|| self.0.is_applicable(&step.0))
    }

    fn outcomes(&self, step: &Step) -> PyResult<Vec<String>> {
        attached(|| self.0.outcomes(&step.0))
    }

    fn changes(&self) -> PyResult<Vec<(BeliefRow, bool)>> {
        attached(|| self.0.changes().map(changes))
    }

    fn undo(&mut self) -> PyResult<bool> {
        attached(|| Ok(self.0.undo()))
    }

    fn set_history_limit(&mut self, steps: Option<usize>) -> PyResult<()> {
        attached(|| self.0.set_history_limit(steps))
    }

    fn forget_history(&mut self) -> PyResult<()> {
        attached(|| self.0.forget_history())
    }

    fn history_len(&self) -> usize {
        self.0.history_len()
    }

    fn update(&mut self, beliefs: &str) -> PyResult<()> {
        attached(|| self.0.update(beliefs))
    }

    fn erase(&mut self, beliefs: &str) -> PyResult<()> {
        attached(|| self.0.erase(beliefs))
    }

    fn ask(&self, query: &Query) -> PyResult<bool> {
        attached(|| self.0.ask(&query.0))
    }

    fn holds(&self, formula: &str) -> PyResult<bool> {
        attached(|| self.0.holds(formula))
    }

    fn goal_holds(&self) -> PyResult<bool> {
        attached(|| self.0.goal_holds())
    }

    fn why(&self, formula: &str) -> PyResult<String> {
        attached(|| self.0.why(formula))
    }

    fn actions(&self) -> PyResult<Vec<String>> {
        attached(|| self.0.actions())
    }

    fn beliefs(&self) -> PyResult<Vec<BeliefRow>> {
        attached(|| Ok(self.0.held()?.into_iter().map(belief).collect()))
    }

    fn warnings(&self) -> Vec<DiagnosticRow> {
        diagnostics(&self.0.warnings())
    }

    fn worlds(&self, most: usize) -> PyResult<(f64, Vec<String>, Vec<WorldRow>, String)> {
        let all = attached(|| self.0.worlds(most))?;
        let listed = all.listed().into_iter().map(|it| (it.atoms, it.designated, it.possible));
        Ok((all.count(), all.common().to_vec(), listed.collect(), all.to_string()))
    }

    fn project(&self, agent: &str) -> PyResult<Self> {
        attached(|| self.0.project(agent).map(Self))
    }

    fn to_text(&self) -> PyResult<String> {
        attached(|| self.0.to_text())
    }

    fn trace(slf: &Bound<'_, Self>, solution: &Solution) -> PyResult<Trace> {
        let state = slf.try_borrow()?.0.clone();
        detached(slf.py(), || state.trace(&solution.0).map(Trace))
    }

    fn trace_steps(slf: &Bound<'_, Self>, steps: Vec<String>) -> PyResult<Trace> {
        let state = slf.try_borrow()?.0.clone();
        detached(slf.py(), || state.trace_steps(steps).map(Trace))
    }

    fn solve(slf: &Bound<'_, Self>, options: Options<'_>) -> PyResult<Solution> {
        let state = slf.try_borrow()?.0.clone();
        solve(slf.py(), state, &options)
    }
}
