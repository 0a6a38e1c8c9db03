//! Holds a run to its limits where the run cannot look up, as in a read or a write that blocks.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::files::abandon_drafts;
use super::output::{Output, exit_status};
use super::signals::is_terminated;
use crate::report::{Answer, Status};
use crate::support::budget::Budget;

const POLL: Duration = Duration::from_millis(10);
/// The run gets this long to stop by itself, which gives a fuller answer.
const GRACE: Duration = Duration::from_millis(200);
/// Once told to end, the process gets this long to give the answer that it has.
const LAST_WORDS: Duration = Duration::from_secs(3);

/// Whether it is still on watch. It holds the lock while it ends the process.
pub struct Watchdog(Arc<Mutex<bool>>);

impl Watchdog {
    pub fn start(budget: &Budget, output: &Output) -> Self {
        let armed = Arc::new(Mutex::new(true));
        let (watched, budget, output) = (Arc::clone(&armed), budget.clone(), output.clone());
        // Without the thread, the limits still hold wherever the run polls them.
        let _ = std::thread::Builder::new().spawn(move || watch(&watched, &budget, &output));
        Self(armed)
    }

    /// Call this before printing or writing a result.
    pub fn stand_down(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = false;
    }
}

fn watch(armed: &Mutex<bool>, budget: &Budget, output: &Output) {
    let when_armed = || armed.lock().ok().filter(|armed| **armed);
    std::thread::sleep(POLL);
    // Polling draws the progress line, which must not cross the answer.
    while let Some(checked) = when_armed().map(|_armed| budget.check()) {
        std::thread::sleep(if checked.is_ok() { POLL } else { GRACE });
        if let (Err(error), Some(_armed)) = (checked, when_armed()) {
            abandon_drafts(|| {
                std::process::exit(output.fail(&error, Answer::of_error(&error)).into())
            });
        }
    }
    while !is_terminated() {
        std::thread::sleep(GRACE);
    }
    std::thread::sleep(LAST_WORDS);
    abandon_drafts(|| std::process::exit(exit_status(Status::Timeout).into()));
}
