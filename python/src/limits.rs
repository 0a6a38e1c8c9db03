//! Calls that may be long: under the caller's limits, without the interpreter's lock, and open to Ctrl-C.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use mep::Error;
use pyo3::prelude::*;

use crate::error::{caught, detached, exception};

/// Getting the lock back from a busy thread takes milliseconds, so a shorter call keeps it.
const BRIEF: Duration = Duration::from_millis(2);

/// How often signal handlers get to run.
pub const POLL: Duration = Duration::from_millis(20);

#[pyclass(frozen, module = "mep._native")]
#[derive(Default)]
pub struct CancelToken(pub mep::CancelToken);

#[pymethods]
impl CancelToken {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// `None` for no limit.
pub fn duration(seconds: Option<f64>) -> Result<Option<Duration>, Error> {
    let checked = |seconds| {
        let refusal = |_| Error::Usage(format!("{seconds} is not a number of seconds"));
        Duration::try_from_secs_f64(seconds).map_err(refusal)
    };
    seconds.filter(|&it| it != f64::INFINITY).map(checked).transpose()
}

/// The seconds, the bytes and the token, if any of them is given.
pub type Limits<'py> = Option<(Option<f64>, Option<usize>, Option<Bound<'py, CancelToken>>)>;

/// A job that fails changes nothing. So without limits it is first tried briefly, with the lock held.
pub fn limited<T: Send>(
    py: Python<'_>,
    limits: Limits<'_>,
    job: impl Fn() -> Result<T, Error> + Sync,
) -> PyResult<T> {
    if limits.is_none() {
        match caught(|| mep::Limits::new().time_limit(BRIEF).run(&job)) {
            Err(Error::TimeLimit) => {}
            result => return result.map_err(exception),
        }
    }
    let (seconds, bytes, token) = limits.unwrap_or_default();
    let mut given = mep::Limits::new();
    if let Some(time) = duration(seconds).map_err(exception)? {
        given = given.time_limit(time);
    }
    if let Some(bytes) = bytes {
        given = given.memory_limit(bytes);
    }
    if let Some(token) = token {
        given = given.cancel_token(&token.get().0);
    }
    let raised = Arc::new(Mutex::new(None));
    let result = detached(py, || until_signal(&raised).run(|| given.run(&job)));
    raised.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(result, Err)
}

/// Limits that run Python's signal handlers, and stop once one has `raised`.
fn until_signal(raised: &Arc<Mutex<Option<PyErr>>>) -> mep::Limits {
    let (stop, raised, polls) = (mep::CancelToken::new(), Arc::clone(raised), AtomicU64::new(0));
    mep::Limits::new().cancel_token(&stop).on_progress(move |progress| {
        let due = progress.elapsed.div_duration_f64(POLL) as u64;
        if polls.swap(due, Relaxed) != due
            && let Some(Err(error)) = Python::try_attach(|py| py.check_signals())
        {
            *raised.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
            stop.cancel();
        }
    })
}
