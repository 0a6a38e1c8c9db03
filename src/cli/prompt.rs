//! `mep step` on a terminal: line editing, history and completion.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use super::run::interrupt_flag;
use super::step::{COMMANDS, Stepper, is_quit};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::report::Reply;

/// Finding the applicable steps must not hold up the prompt.
const COMPLETION_TIME: std::time::Duration = std::time::Duration::from_millis(100);

#[derive(rustyline::Helper, rustyline::Highlighter, rustyline::Hinter, rustyline::Validator)]
struct Completion {
    model: Arc<Model>,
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
        let (typed, vocabulary) = (&line[..position], &self.model.vocabulary);
        let command = typed.split_whitespace().next().unwrap_or_default();
        let word = typed.rfind([' ', '(', '[', '<', '!']).map_or(0, |at| at + 1);
        let (start, names): (_, Vec<&str>) = match (command, typed[..word].chars().last()) {
            _ if typed[..word].trim().is_empty() => (word, COMMANDS.to_vec()),
            ("save", _) => {
                let (start, files) = FilenameCompleter::new().complete_path(line, position)?;
                return Ok((start, files.into_iter().map(|it| it.replacement).collect()));
            }
            ("do", _) if !self.applicable.is_empty() => {
                let start = typed.len() - typed.trim_start()[command.len()..].trim_start().len();
                let wanted = format!("({}", typed[start..].trim_start_matches('(')).to_lowercase();
                return Ok((
                    start,
                    self.applicable
                        .iter()
                        .filter(|it| it.to_lowercase().starts_with(&wanted))
                        .cloned()
                        .collect(),
                ));
            }
            ("do", Some('(')) => {
                (word, self.model.schemas.iter().map(|it| it.name.as_str()).collect())
            }
            ("beliefs", _) | (_, Some('[' | '<')) => (word, vocabulary.agent_names().collect()),
            (_, Some('(' | '!')) => {
                let predicates = vocabulary.predicates.iter().map(|it| it.name.as_str());
                (word, predicates.chain(["knows-whether"]).collect())
            }
            _ => (word, vocabulary.object_names().collect()),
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
    let (model, interrupt) = (Arc::clone(&stepper.session.world().model), interrupt_flag());
    stepper.output.print(&format!(
        "Stepping through {}. `help` lists the commands, and Tab completes.\n",
        model.name
    ))?;
    loop {
        stepper.session.set_budget(Budget::new(Some(COMPLETION_TIME), None));
        let applicable = stepper.session.applicable().unwrap_or_default();
        editor.set_helper(Some(Completion { model: Arc::clone(&model), applicable }));
        let line = match editor.readline(&format!("{}> ", stepper.session.history.now())) {
            Ok(line) if !is_quit(&line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Ok(_) | Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(failed(error)),
        };
        editor.add_history_entry(&line).map_err(failed)?;
        let execute = |stepper: &mut Stepper<'_>, line: &str| {
            interrupt.store(false, Relaxed);
            stepper.session.set_budget(
                stepper.output.budget(stepper.limits).with_interrupt(Arc::clone(&interrupt)),
            );
            stepper.execute(line).transpose()
        };
        let mut reply = execute(stepper, &line);
        if let Some(Ok(Reply::Refused { outcomes, .. })) = &reply
            && !outcomes.is_empty()
        {
            let listed: String = outcomes
                .iter()
                .zip(1..)
                .map(|(label, number)| format!("  {number}: {label}\n"))
                .collect();
            stepper.output.print(&listed)?;
            let choice = editor.readline("which outcome? ").ok().filter(|it| !it.trim().is_empty());
            let step = line.trim()[2..]
                .split([')', ';'])
                .next()
                .unwrap_or_default()
                .trim()
                .trim_start_matches('(');
            reply = choice.and_then(|choice| execute(stepper, &format!("do ({step}) {choice}")));
        }
        reply.map_or(Ok(()), |reply| stepper.say(reply))?;
    }
}
