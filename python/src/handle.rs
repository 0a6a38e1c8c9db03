//! Parsed steps and questions.

use pyo3::prelude::*;

#[pyclass(frozen, module = "mep._native")]
pub struct Step(pub mep::Step);

#[pymethods]
impl Step {
    fn parts(&self) -> (String, &str, Vec<&str>) {
        (self.0.to_string(), self.0.name(), self.0.arguments())
    }
}

#[pyclass(frozen, module = "mep._native")]
pub struct Query(pub mep::Query);
