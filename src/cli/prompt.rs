//! `mep step` on a terminal: line editing, history and completion.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use super::command::{self, COMMANDS, Command, trimmed};
use super::print::reply::Reply;
use super::signals::{idly, interrupt_flag};
use super::stepper::Stepper;
use crate::session::Choice;
use crate::session::Session;
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};

/// Finding the applicable steps must not hold up the prompt.
const COMPLETION_TIME: std::time::Duration = std::time::Duration::from_millis(100);

#[derive(rustyline::Helper, rustyline::Highlighter, rustyline::Hinter, rustyline::Validator)]
struct Completion {
    problem: Arc<Session>,
    applicable: Vec<String>,
}

impl Completer for Completion {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let (typed, problem) = (&line[..position], self.problem.outline());
        let command = trimmed(typed).split([' ', '(']).next().unwrap_or_default();
        let word = typed.trim_end_matches(|c| !matches!(c, ' ' | '(' | '[' | '<' | '!')).len();
        let (start, names): (_, Vec<&str>) = match (command, typed[..word].chars().last()) {
            _ if trimmed(&typed[..word]).is_empty() => (word, COMMANDS.to_vec()),
            ("save", _) => {
                let (start, files) = FilenameCompleter::new().complete_path(line, position)?;
                return Ok((start, files.into_iter().map(|it| it.replacement).collect()));
            }
            ("do", _) if !self.applicable.is_empty() => {
                let step = typed.split_once(command).unwrap_or_default().1.trim_start();
                let start = typed.len() - step.len();
                let wanted = format!("({}", step.trim_start_matches('(')).to_lowercase();
                return Ok((
                    start,
                    self.applicable
                        .iter()
                        .filter(|it| it.to_lowercase().starts_with(&wanted))
                        .cloned()
                        .collect(),
                ));
            }
            ("do", Some('(')) => (word, problem.actions.into_iter().map(|it| it.0).collect()),
            (_, Some('[' | '<')) => (word, [problem.agents, problem.modalities].concat()),
            ("beliefs", _) => (word, problem.agents),
            (_, Some('(' | '!')) => (word, problem.predicates),
            _ => (word, [problem.agents, problem.objects].concat()),
        };
        let wanted = typed[start..].to_lowercase();
        Ok((
            start,
            names
                .into_iter()
                .filter(|it| it.to_lowercase().starts_with(&wanted))
                .map(String::from)
                .collect(),
        ))
    }
}

pub fn converse(stepper: &mut Stepper<'_>) -> Result<()> {
    let failed = |error: ReadlineError| Error::Usage(format!("cannot use the terminal: {error}"));
    let config = Config::builder().completion_type(CompletionType::List).build();
    let mut editor = Editor::with_history(config, MemHistory::new()).map_err(failed)?;
    let (problem, interrupt) = (Arc::new(stepper.session.clone()), interrupt_flag());
    stepper.output.print(&format!(
        "Stepping through {}. `help` lists the commands, and Tab completes.\n",
        problem.record().name
    ))?;
    loop {
        stepper.session.set_budget(Budget::new(Some(COMPLETION_TIME), None));
        let applicable = stepper.session.applicable().unwrap_or_default();
        editor.set_helper(Some(Completion { problem: Arc::clone(&problem), applicable }));
        let line = match idly(|| editor.readline(&format!("{}> ", stepper.session.remembered())))
            .unwrap_or(Err(ReadlineError::Eof))
        {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(failed(error)),
        };
        editor.add_history_entry(&line).map_err(failed)?;
        let mut ask =
            |question: &str| idly(|| editor.readline(question).ok()).flatten().unwrap_or_default();
        let reply = match Command::parse(&line) {
            Ok(Some(Command::Quit)) => return Ok(()),
            Ok(Some(command)) => carry_out(stepper, command, &interrupt, &mut ask),
            other => other.map(|_| None),
        };
        reply.transpose().map_or(Ok(()), |reply| stepper.say(reply))?;
    }
}

/// Asks for what a command leaves open: an outcome, or leave to replace a file.
fn carry_out(
    stepper: &mut Stepper<'_>,
    command: Command<'_>,
    interrupt: &Arc<AtomicBool>,
    ask: &mut dyn FnMut(&str) -> String,
) -> Result<Option<Reply>> {
    if let Command::Save(name) = command
        && stepper.would_lose(name)
    {
        let answer = ask(&format!("{name} exists, and is no saved state. Replace it? [y/N] "));
        if !matches!(trimmed(&answer).to_lowercase().as_str(), "y" | "yes") {
            return stepper.output.print("Nothing was saved.\n").map(|()| None);
        }
    }
    interrupt.store(false, Relaxed);
    let budget = stepper.output.budget(stepper.limits).with_interrupt(Arc::clone(interrupt));
    stepper.session.set_budget(budget);
    match (stepper.execute(command)?, command) {
        (Some(Reply::Refused { outcomes, .. }), Command::Do { step, .. })
            if !outcomes.is_empty() =>
        {
            for (label, number) in outcomes.iter().zip(1..) {
                stepper.output.print(&format!("  {number}: {label}\n"))?;
            }
            match command::outcome(&ask("which outcome? "))? {
                Choice::None => Ok(None),
                outcome => carry_out(stepper, Command::Do { step, outcome }, interrupt, ask),
            }
        }
        (reply, _) => Ok(reply),
    }
}
