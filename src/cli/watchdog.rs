//! Holds a run to its limits where the run cannot look up: in the parser, in a read that blocks,
//! or within one vast step.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::output::Output;
use crate::budget::Budget;
use crate::report::Answer;

const POLL: Duration = Duration::from_millis(5);
/// The run gets this long to stop by itself, which gives a fuller answer.
const GRACE: Duration = Duration::from_millis(250);

/// Whether it is still on watch. It holds the lock while it ends the process.
pub struct Watchdog(Arc<Mutex<bool>>);

impl Watchdog {
    pub fn start(budget: &Budget, output: &Output) -> Self {
        let armed = Arc::new(Mutex::new(true));
        if budget.is_limited() {
            let (armed, budget, output) = (Arc::clone(&armed), budget.clone(), output.clone());
            // Without the thread, the limits still hold wherever the run polls them.
            let _ = std::thread::Builder::new().spawn(move || watch(&armed, &budget, &output));
        }
        Self(armed)
    }

    /// Call this before printing or writing a result.
    pub fn stand_down(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = false;
    }
}

fn watch(armed: &Mutex<bool>, budget: &Budget, output: &Output) {
    let when_armed = || armed.lock().ok().filter(|armed| **armed);
    // Polling draws the progress line, which must not cross the answer.
    while let Some(checked) = when_armed().map(|_armed| budget.check()) {
        std::thread::sleep(if checked.is_ok() { POLL } else { GRACE });
        if let (Err(error), Some(_armed)) = (checked, when_armed()) {
            std::process::exit(output.fail(&error, Answer::of_error(&error)).into());
        }
    }
}
