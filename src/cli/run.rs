//! Runs a job on a problem, under its limits, and prints what comes of it.

use super::args::Input;
use super::output::Output;
use super::watchdog::Watchdog;
use crate::report::{Answer, Status};
use crate::session::Session;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::syntax::Source;

pub fn open(input: &Input, consistent: bool, budget: &Budget) -> Result<Session> {
    let sources: Vec<_> = input.files.iter().cloned().map(Source::File).collect();
    crate::session::load(&sources, &input.reading.overrides(consistent), budget.clone())
}

/// Loads a problem, runs a job on it, and prints the answer or the error with the warnings.
pub fn with_problem(
    input: &Input,
    consistent: bool,
    budget: &Budget,
    output: &Output,
    job: impl FnOnce(&mut Session, &Watchdog) -> Result<Answer>,
) -> Result<u8> {
    let watchdog = Watchdog::start(budget, output);
    let mut session = open(input, consistent, budget).inspect_err(|_| watchdog.stand_down())?;
    output.diagnostics(&session.record().warnings);
    let (shown, result) = (session.record().warnings.len(), job(&mut session, &watchdog));
    watchdog.stand_down();
    output.diagnostics(&session.record().warnings[shown..]);
    let (mut answer, error) = match result {
        Ok(answer) => (answer, None),
        Err(error) => {
            let statistics =
                (Status::of(&error) != Status::Error).then_some(session.record().statistics);
            (Answer { statistics, ..Answer::of_error(&error) }, Some(error))
        }
    };
    answer.add_diagnostics(&[&session.record().warnings[..], &answer.warnings].concat());
    output.diagnostics(&answer.warnings);
    // The process is about to end, and freeing all this piece by piece would only delay that.
    std::mem::forget(session);
    match error {
        None => output.answer(&answer),
        Some(error) => Ok(output.fail(&error, answer)),
    }
}
