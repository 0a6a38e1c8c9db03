//! Errors and panics as the exceptions of `mep.errors`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use mep::{Diagnostic, Error};
use pyo3::prelude::*;

/// The fields of `mep.Diagnostic`, in order.
pub type DiagnosticRow =
    (bool, String, String, Option<String>, Option<(String, usize, usize)>, String);

pub fn diagnostics(all: &[Diagnostic]) -> Vec<DiagnosticRow> {
    let row = |it: &Diagnostic| {
        let place = it.location().map(|at| (at.file().into(), at.line(), at.column()));
        let hint = it.hint().map(String::from);
        (it.is_error(), it.code().into(), it.message().into(), hint, place, it.to_string())
    };
    all.iter().map(row).collect()
}

pub fn exception(error: Error) -> PyErr {
    let (class, rows) = match &error {
        Error::Input(all) => ("InputError", diagnostics(all)),
        Error::Usage(_) => ("UsageError", Vec::new()),
        Error::Inapplicable(_) => ("InapplicableError", Vec::new()),
        Error::TimeLimit => ("TimeLimitError", Vec::new()),
        Error::MemoryLimit => ("MemoryLimitError", Vec::new()),
        Error::Interrupted => ("CancelledError", Vec::new()),
        _ => ("InternalError", Vec::new()),
    };
    Python::attach(|py| {
        let class = py.import("mep.errors")?.getattr(class)?;
        class.call_method1("_from_rows", (error.to_string(), rows)).map(PyErr::from_value)
    })
    .unwrap_or_else(|failure| failure)
}

/// Turns a panic into an internal error.
pub fn caught<T>(job: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<&str>().map(|it| it.to_string());
        Err(Error::Internal(text.or_else(|| panic.downcast_ref().cloned()).unwrap_or_default()))
    })
}

/// Runs a job that is too quick to be worth releasing the interpreter's lock for.
pub fn attached<T>(job: impl FnOnce() -> Result<T, Error>) -> PyResult<T> {
    caught(job).map_err(exception)
}

/// Runs a job while other Python threads run.
pub fn detached<T: Send>(
    py: Python<'_>,
    job: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    py.detach(|| caught(job)).map_err(exception)
}
