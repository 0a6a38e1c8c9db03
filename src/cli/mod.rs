//! The command line: the only module that prints, writes files or exits.
//!
//! Each command checks its flags and its outputs, runs one job of a `Session`, saves what was asked
//! for, and only then prints. An error becomes a message and an exit status in one place,
//! `Output::fail`.

mod answer;
mod args;
mod command;
mod compare;
mod examples;
mod export;
mod files;
mod follower;
mod identity;
mod output;
mod print;
mod prompt;
mod run;
mod signals;
mod step;
mod stepper;
mod watchdog;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::report::{Answer, json};
use crate::support::error::Error;
use args::{Arguments, Command, Format};
use output::Output;

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    main_with(std::env::args_os().collect()).into()
}

/// Runs a command, whose first word is the program's name, and gives the exit status.
pub fn main_with(words: Vec<OsString>) -> u8 {
    let command = match Arguments::try_parse_from(&words) {
        Ok(arguments) => arguments.command,
        Err(error) => return usage(&error, &words),
    };
    let output = Output::new(command.format());
    let result = match command {
        Command::Solve(arguments) => answer::solve(&arguments, &output),
        Command::Validate(arguments) => answer::validate(&arguments, &output),
        Command::Iepc { spec, plan, consistent, limits } => {
            answer::iepc(spec, &plan, consistent, limits, &output)
        }
        Command::Check(arguments) => answer::check(&arguments, &output),
        Command::Compile(arguments) => export::run(&arguments, &output),
        Command::Compare(arguments) => compare::run(&arguments, &output),
        Command::Step(arguments) => step::run(&arguments, &output),
        Command::Example(arguments) => examples::run(&arguments, &output),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "mep", &mut script);
            output.print(&String::from_utf8_lossy(&script)).map(|()| 0)
        }
    };
    result.unwrap_or_else(|error| output.fail(&error, Answer::of_error(&error)))
}

/// Help, the version, or a mistake in the arguments. Scripts that ask for JSON get it then too.
fn usage(error: &clap::Error, words: &[OsString]) -> u8 {
    let _ = error.print();
    let wants_json = words.windows(2).any(|pair| pair == ["--format", "json"])
        || words.iter().any(|it| it == "--format=json");
    if wants_json && error.use_stderr() {
        let message = error.to_string();
        let error = Error::Usage(message.trim_start_matches("error: ").trim_end().into());
        let _ = Output::new(Format::Json).print(&json(&Answer::of_error(&error)));
    }
    if error.use_stderr() { output::USAGE } else { 0 }
}

/// Carries out lines of `mep step` on a problem. Gives the first internal error.
#[cfg(fuzzing)]
pub fn fuzz_commands(problem: &str, lines: &str) -> Result<(), Error> {
    use crate::{support::budget::Budget, syntax::Source};

    let session = crate::session::load(
        &[Source::text("problem", problem)],
        &Default::default(),
        Budget::unlimited(),
    )?;
    let limits = args::Limits { time_limit: None, memory_limit: None };
    let mut stepper = stepper::Stepper {
        session,
        output: &Output::new(Format::Text),
        limits: &limits,
        follower: None,
    };
    for line in lines.lines() {
        stepper.session.set_budget(Budget::new(Some(std::time::Duration::from_millis(20)), None));
        let reply = match command::Command::parse(line) {
            // No file is to be written or read.
            Ok(Some(command::Command::Save(_))) => stepper.session.saved().map(|_| None),
            Ok(Some(command::Command::PolicyFile(_))) => Ok(None),
            Ok(Some(command)) => stepper.execute(command),
            other => other.map(|_| None),
        };
        match reply {
            Ok(reply) => reply.iter().for_each(|it| drop((it.text(), json(it)))),
            Err(error @ Error::Internal(_)) => return Err(error),
            Err(error) => drop(
                error.into_diagnostics().iter().map(print::diagnostic::render).collect::<String>(),
            ),
        }
    }
    Ok(())
}
