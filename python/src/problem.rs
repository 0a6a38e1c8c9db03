//! Problems.

use std::ffi::OsStr;
use std::path::PathBuf;

use mep::{Error, ExportOptions, LoadOptions, Validation};
use pyo3::prelude::*;

use crate::error::{DiagnosticRow, attached, diagnostics};
use crate::handle::{Query, Step};
use crate::limits::{Limits, limited};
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
    /// With `files`, nothing is read from the disk.
    #[staticmethod]
    fn load(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        files: Option<Vec<(PathBuf, String)>>,
        reading: Reading,
        limits: Limits<'_>,
    ) -> PyResult<Self> {
        let mut options = attached(|| load_options(reading))?;
        if let Some(files) = files {
            options = options.files(files);
        }
        // A pipe can be read only once, and may block, so there is no brief try.
        limited(py, limits.or(Some(Default::default())), || options.load_all(&paths).map(Self))
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: &str, reading: Reading, limits: Limits<'_>) -> PyResult<Self> {
        let options = attached(|| load_options(reading))?;
        limited(py, limits.or(Some(Default::default())), || options.parse(text).map(Self))
    }

    fn files(&self) -> Vec<(&OsStr, &str)> {
        self.0.files().into_iter().map(|(path, text)| (path.as_os_str(), text)).collect()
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

    fn query(&self, py: Python<'_>, formula: &str, limits: Limits<'_>) -> PyResult<Query> {
        limited(py, limits, || self.0.query(formula).map(Query))
    }

    fn initial_state(&self) -> PyResult<State> {
        attached(|| Ok(State::new(self.0.initial_state())))
    }

    fn validate(
        &self,
        py: Python<'_>,
        steps: Vec<String>,
        limits: Limits<'_>,
    ) -> PyResult<ValidationRow> {
        limited(py, limits, || self.0.validate(&steps).map(validation))
    }

    fn validate_policy(
        &self,
        py: Python<'_>,
        json: &str,
        kind: &str,
        limits: Limits<'_>,
    ) -> PyResult<ValidationRow> {
        limited(py, limits, || self.0.validate_policy(json, kind.parse()?).map(validation))
    }

    fn check(&self, py: Python<'_>, limits: Limits<'_>) -> PyResult<Vec<DiagnosticRow>> {
        limited(py, limits, || self.0.check().map(|all| diagnostics(&all)))
    }

    fn to_pddl(
        &self,
        py: Python<'_>,
        full: bool,
        annotate: bool,
        limits: Limits<'_>,
    ) -> PyResult<(String, String)> {
        let options = ExportOptions::new().full(full).annotate(annotate);
        limited(py, limits, || self.0.to_pddl(&options).map(|it| (it.domain, it.problem)))
    }
}
