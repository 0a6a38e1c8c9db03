//! `mep._native`: the Rust API in plain values. The `mep` package gives it Python's habits.

mod error;
mod handle;
mod limits;
mod problem;
mod solve;
mod state;

// The module has not been tested on a free-threaded build, so such a build turns its lock on.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        handle::{Query, Step},
        limits::CancelToken,
        problem::Problem,
        solve::Solution,
        state::{State, Trace},
    };

    /// Runs the `mep` command, and gives its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, words: Vec<OsString>) -> PyResult<u8> {
        crate::error::detached(py, || Ok(mep::__main_with(words)))
    }
}
