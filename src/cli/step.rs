//! `mep step`, and reading its commands from a pipe.

use std::io::{BufRead, IsTerminal, Read};

use super::args::{Format, Step};
use super::command::Command;
use super::output::{Output, exit_status};
use super::prompt;
use super::run::open;
use super::signals::{idly, is_terminated};
use super::stepper::Stepper;
use super::watchdog::Watchdog;
use crate::report::Status;
use crate::support::error::{Error, Result};
use crate::support::limits;

pub fn run(arguments: &Step, output: &Output) -> Result<u8> {
    let input = &arguments.input;
    if input.files.iter().any(|path| path.as_os_str() == "-") {
        return Err(Error::Usage(
            "`mep step` reads its commands from standard input, so the problem must be a file"
                .into(),
        ));
    }
    let budget = output.budget(&input.limits);
    let watchdog = Watchdog::start(&budget, output);
    let session = open(input, arguments.consistent, &budget);
    watchdog.stand_down();
    let session = session?;
    output.diagnostics(&session.record().warnings);
    let mut stepper = Stepper { session, output, limits: &input.limits, follower: None };
    if output.format == Format::Text && std::io::stdin().is_terminal() {
        prompt::converse(&mut stepper)?;
    } else {
        serve(&mut stepper)?;
    }
    Ok(if is_terminated() { exit_status(Status::Timeout) } else { 0 })
}

fn serve(stepper: &mut Stepper<'_>) -> Result<()> {
    let (mut stdin, mut bytes) = (std::io::stdin().lock(), Vec::new());
    let unreadable =
        |error| Error::input("unreadable-file", format!("cannot read a command: {error}"));
    loop {
        bytes.clear();
        let mut limited = stdin.by_ref().take(limits::FILE_SIZE as u64);
        let length =
            idly(|| limited.read_until(b'\n', &mut bytes)).unwrap_or(Ok(0)).map_err(unreadable)?;
        let line = String::from_utf8_lossy(&bytes);
        let command = match length {
            0 => return Ok(()),
            limits::FILE_SIZE if !line.ends_with('\n') => {
                stdin.skip_until(b'\n').map_err(unreadable)?;
                Err(Error::input("limit", "this command is too long"))
            }
            _ => Command::parse(&line),
        };
        let Some(command) = command.transpose() else { continue };
        stepper.session.set_budget(stepper.output.budget(stepper.limits));
        let Some(reply) = command.and_then(|it| stepper.execute(it)).transpose() else {
            return Ok(());
        };
        stepper.say(reply)?;
    }
}
