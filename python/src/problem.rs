//! Problems.

use std::path::PathBuf;

use mep::{Error, ExportOptions, LoadOptions, Validation};
use pyo3::prelude::*;

use crate::error::{DiagnosticRow, attached, detached, diagnostics};
use crate::handle::{Query, Step};
use crate::state::State;

/// The fields of `mep.Validation`, in order.
type ValidationRow = (bool, Option<usize>, Vec<String>, String, Vec<DiagnosticRow>, Option<f64>);

fn validation(it: Validation) -> ValidationRow {
    let (unmet, explanation) = (it.unmet().to_vec(), it.explanation().into());
    (it.is_valid(), it.failed_step(), unmet, explanation, diagnostics(it.warnings()), it.cost())
}

/// The semantics, the depth, the projection, whether steps must be consistent, the representation, and
/// the actors.
type Reading = (String, Option<usize>, Option<Vec<String>>, bool, String, Option<Vec<String>>);

fn load_options(
    (semantics, depth, projection, consistent, form, actors): Reading,
) -> Result<LoadOptions, Error> {
    let mut options = LoadOptions::new().semantics(semantics.parse()?).consistent(consistent);
    options = options.representation(form.parse()?);
    if let Some(actors) = actors {
        options = options.actors(actors);
    }
    if let Some(depth) = depth {
        options = options.depth(depth);
    }
    Ok(match projection {
        Some(agents) => options.projection(agents),
        None => options,
    })
}

#[pyclass(frozen, module = "mep._native")]
pub struct Problem(mep::Problem);

#[pymethods]
impl Problem {
    #[staticmethod]
    fn load(py: Python<'_>, paths: Vec<PathBuf>, reading: Reading) -> PyResult<Self> {
        detached(py, || load_options(reading)?.load_all(paths).map(Self))
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: &str, reading: Reading) -> PyResult<Self> {
        detached(py, || load_options(reading)?.parse(text).map(Self))
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn warnings(&self) -> Vec<DiagnosticRow> {
        diagnostics(self.0.warnings())
    }

    fn agents(&self) -> Vec<&str> {
        self.0.agents()
    }

    fn modalities(&self) -> Vec<&str> {
        self.0.modalities()
    }

    fn objects(&self) -> Vec<&str> {
        self.0.objects()
    }

    fn actions(&self) -> Vec<(String, Vec<Vec<String>>)> {
        self.0.actions().into_iter().map(|it| (it.name, it.parameters)).collect()
    }

    fn step(&self, text: &str) -> PyResult<Step> {
        attached(|| self.0.step(text).map(Step))
    }

    fn query(&self, formula: &str) -> PyResult<Query> {
        attached(|| self.0.query(formula).map(Query))
    }

    fn initial_state(&self) -> PyResult<State> {
        attached(|| Ok(State(self.0.initial_state())))
    }

    fn validate(&self, py: Python<'_>, steps: Vec<String>) -> PyResult<ValidationRow> {
        detached(py, || self.0.validate(steps).map(validation))
    }

    fn validate_policy(&self, py: Python<'_>, json: &str, kind: &str) -> PyResult<ValidationRow> {
        detached(py, || self.0.validate_policy(json, kind.parse()?).map(validation))
    }

    fn check(&self, py: Python<'_>) -> PyResult<Vec<DiagnosticRow>> {
        detached(py, || self.0.check().map(|all| diagnostics(&all)))
    }

    fn to_pddl(&self, py: Python<'_>, full: bool, annotate: bool) -> PyResult<(String, String)> {
        let options = ExportOptions::new().full(full).annotate(annotate);
        detached(py, || self.0.to_pddl(&options).map(|it| (it.domain, it.problem)))
    }
}
