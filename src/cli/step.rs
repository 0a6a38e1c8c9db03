//! `mep step`: its commands, and reading them from a pipe.

use std::io::{BufRead, IsTerminal, Read};
use std::path::Path;

use super::args::{Format, Limits, Step};
use super::output::Output;
use super::run::{input_files, open};
use super::watchdog::Watchdog;
use super::{files, prompt};
use crate::belief::Detail;
use crate::error::{Error, Result};
use crate::limits;
use crate::planner::{Attempt, Request, Session, Show};
use crate::report::{self, Answer, Reply, Status, saved};
use crate::search::Config;
use crate::syntax::{nearest, read_text};

pub const COMMANDS: [&str; 10] =
    ["do", "undo", "actions", "ask", "beliefs", "why", "solve", "save", "help", "quit"];

pub const HELP: &str = "\
Commands:
  do (ACTION ...) [N]   take a step; where it branches, with outcome N, from 1
  undo                  take back the last step
  actions               list the steps that can be taken now
  ask FORMULA           does it hold? As in: ask (or [a](p) [a](!p))
  beliefs [AGENT...]    the strongest beliefs of these agents, or of everyone
  why RML               what gave this belief, took it away, or failed to give it
  solve [GOAL]          plan from here, to the problem's goal or another
  save FILE             write a problem that starts in exactly this state
  help                  show this list
  quit                  leave, as does the end of input
";

pub struct Stepper<'a> {
    pub session: Session,
    pub output: &'a Output,
    pub limits: &'a Limits,
}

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
    let session = open(input, &budget);
    watchdog.stand_down();
    let session = session?;
    output.diagnostics(&session.warnings);
    let mut stepper = Stepper { session, output, limits: &input.limits };
    if output.format == Format::Text && std::io::stdin().is_terminal() {
        prompt::converse(&mut stepper)?;
    } else {
        stepper.serve()?;
    }
    Ok(0)
}

pub fn is_quit(line: &str) -> bool {
    ["quit", "exit"].iter().any(|word| line.trim().eq_ignore_ascii_case(word))
}

impl Stepper<'_> {
    fn serve(&mut self) -> Result<()> {
        let (mut stdin, mut bytes) = (std::io::stdin().lock(), Vec::new());
        let unreadable =
            |error| Error::input("unreadable-file", format!("cannot read a command: {error}"));
        loop {
            bytes.clear();
            let length = stdin
                .by_ref()
                .take(limits::FILE_SIZE as u64)
                .read_until(b'\n', &mut bytes)
                .map_err(unreadable)?;
            let line = String::from_utf8_lossy(&bytes);
            if length == 0 || is_quit(&line) {
                return Ok(());
            }
            if length == limits::FILE_SIZE && !line.ends_with('\n') {
                stdin.skip_until(b'\n').map_err(unreadable)?;
                self.say(Err(Error::input("limit", "this command is too long")))?;
                continue;
            }
            self.session.set_budget(self.output.budget(self.limits));
            if let Some(reply) = self.execute(&line).transpose() {
                self.say(reply)?;
            }
        }
    }

    pub fn say(&self, reply: Result<Reply>) -> Result<()> {
        match (self.output.format, reply) {
            (Format::Json, reply) => {
                let reply = reply
                    .unwrap_or_else(|error| Reply::refused(Answer::of_error(&error), Vec::new()));
                return self.output.print(&report::json(&reply));
            }
            (_, Ok(Reply::Refused { error, .. })) => self.output.error(&Error::Usage(error)),
            (_, Ok(reply)) => return self.output.print(&reply.text()),
            (_, Err(error)) => self.output.error(&error),
        }
        Ok(())
    }

    /// A blank line or a comment is no command, and gets no reply.
    pub fn execute(&mut self, line: &str) -> Result<Option<Reply>> {
        let line = line.trim_start_matches('\u{feff}').trim();
        if line.is_empty() || line.starts_with(';') {
            return Ok(None);
        }
        let (command, rest) =
            line.split_at(line.find(|c: char| !c.is_alphabetic()).unwrap_or(line.len()));
        let (command, rest, session) = (command.to_lowercase(), rest.trim(), &mut self.session);
        Ok(Some(match command.as_str() {
            "undo" | "actions" | "help" | "quit" if !rest.is_empty() => {
                return Err(Error::Usage(format!("`{command}` takes nothing after it")));
            }
            "do" => self.take(rest)?,
            "undo" => {
                let undone = session
                    .undo()
                    .ok_or_else(|| Error::Usage("there is no step to take back".into()))?;
                Reply::Undone { undone, step: session.history.now() }
            }
            "actions" => Reply::Actions { actions: session.applicable()? },
            "ask" => Reply::Holds { holds: session.query(rest).and_then(|it| session.holds(&it))? },
            "beliefs" => Reply::Beliefs {
                beliefs: session.beliefs(&rest.split_whitespace().collect::<Vec<_>>())?,
            },
            "why" => {
                let formula = session.query(rest)?;
                Reply::Why { holds: session.holds(&formula)?, why: session.why(&formula)? }
            }
            "solve" => {
                let goal = if rest.is_empty() {
                    session.world().goal.clone()
                } else {
                    session.query(rest)?
                };
                let show = Show { detail: Detail::Goal, ..Show::NOTHING };
                let request =
                    Request { config: Config::default(), policy: None, consistent: false, show };
                Reply::Answer(Box::new(session.solve(&goal, &request, &mut |_| Ok(()))?))
            }
            "save" => self.save(rest)?,
            "help" => Reply::Help { help: HELP },
            _ => {
                let word = line.split_whitespace().next().unwrap_or_default();
                let hint = nearest(word, COMMANDS)
                    .map_or("`help` lists them".into(), |it| format!("did you mean `{it}`?"));
                return Err(Error::Usage(format!("unknown command `{word}`; {hint}")));
            }
        }))
    }

    fn take(&mut self, text: &str) -> Result<Reply> {
        let (step, choice) = text.split_at(text.find(')').map_or(text.len(), |at| at + 1));
        let choice = choice
            .split(';')
            .next()
            .unwrap_or_default()
            .trim()
            .trim_start_matches("outcome")
            .trim();
        let outcome = (!choice.is_empty())
            .then(|| choice.parse::<usize>().ok().and_then(|it| it.checked_sub(1)));
        let wrong = || {
            Error::Usage(format!(
                "expected the number of an outcome, from 1, after the step, not `{choice}`"
            ))
        };
        match self.session.attempt(step, outcome.map(|it| it.ok_or_else(wrong)).transpose()?)? {
            Attempt::Done => self.session.last_step(),
            Attempt::Inapplicable(answer) => Ok(Reply::refused(*answer, Vec::new())),
            Attempt::Branches(outcomes) => {
                let listed: String = outcomes
                    .iter()
                    .zip(1..)
                    .map(|(label, number)| format!("\n  {number}: {label}"))
                    .collect();
                let message =
                    format!("this step branches; put the number of its outcome after it:{listed}");
                Ok(Reply::refused(Answer::new(Status::Error, message), outcomes))
            }
        }
    }

    fn save(&mut self, name: &str) -> Result<Reply> {
        let name = name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(name);
        if name.is_empty() {
            return Err(Error::Usage("`save` needs the name of a file".into()));
        }
        // A state that was saved before may be saved over; a problem that someone wrote may not.
        let path = Path::new(name);
        let was_saved =
            path.is_file() && read_text(path).is_ok_and(|text| text.starts_with(saved::MARK));
        let target = files::Target::new(path, input_files(&self.session).filter(|_| !was_saved))?;
        target.write(&self.session.saved()?)?;
        Ok(Reply::Saved { saved: name.into() })
    }
}
