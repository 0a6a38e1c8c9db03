//! Carries out the commands of `mep step`, wherever they come from.

use std::path::Path;

use super::args::{Format, Limits};
use super::command::{Command, help};
use super::files::Target;
use super::output::Output;
use super::print::reply::Reply;
use crate::report::diagnostic::DiagnosticView;
use crate::report::{self, Answer, SAVED_MARK, Status};
use crate::session::{Attempt, Request, Session, Show};
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::options::Detail;
use crate::support::system::System;
use crate::syntax::read_text;

pub struct Stepper<'a> {
    pub session: Session,
    pub output: &'a Output,
    pub limits: &'a Limits,
}

fn is_saved_state(path: &Path) -> bool {
    // With the folder in front, a file called `-` is not standard input.
    path.is_file()
        && read_text(&Path::new(".").join(path), &System).is_ok_and(|it| it.starts_with(SAVED_MARK))
}

impl Stepper<'_> {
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

    /// `quit` is for the caller, and gets no reply.
    pub fn execute(&mut self, command: Command<'_>) -> Result<Option<Reply>> {
        let session = &mut self.session;
        Ok(Some(match command {
            Command::Do { step, outcome } => self.take(step, outcome)?,
            Command::Undo => {
                let undone = session
                    .undo()
                    .ok_or_else(|| Error::Usage("there is no step to take back".into()))?;
                Reply::Undone { undone, step: session.remembered() }
            }
            Command::Actions => Reply::Actions { actions: session.applicable()? },
            Command::Ask(text) => Reply::Holds {
                holds: session.goal_or(Some(text)).and_then(|it| session.holds(&it))?,
            },
            Command::Beliefs(agents) => Reply::Beliefs {
                beliefs: session.beliefs(&agents.split_whitespace().collect::<Vec<_>>())?,
            },
            Command::Why(text) => {
                let formula = session.goal_or(Some(text))?;
                Reply::Why { holds: session.holds(&formula)?, why: session.why(&formula)? }
            }
            Command::Solve(goal) => {
                let goal = session.goal_or(goal)?;
                let show = Show { detail: Detail::Goal, ..Show::default() };
                let request = Request { show, ..Request::default() };
                let mut answer = session.solve(&goal, &request, &mut |_| Ok(()))?;
                self.output.diagnostics(&answer.warnings);
                answer.add_diagnostics(&answer.warnings.clone());
                Reply::Answer(answer.into())
            }
            Command::Save(name) => {
                let target = self.target(name)?;
                let replaced = target.is_occupied();
                target.write(&self.session.saved()?)?;
                Reply::Saved { saved: name.into(), replaced }
            }
            Command::Help => Reply::Help { help: help(session.samples()) },
            Command::Worlds(most) => Reply::Worlds(session.worlds(most)?),
            Command::Quit => return Ok(None),
        }))
    }

    fn take(&mut self, step: &str, outcome: Option<usize>) -> Result<Reply> {
        let step = self.session.read_step(step)?;
        match self.session.attempt(&step, outcome)? {
            Attempt::Done(warnings) => {
                self.last_step(&warnings).inspect_err(|_| drop(self.session.undo()))
            }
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

    fn last_step(&mut self, warnings: &[Diagnostic]) -> Result<Reply> {
        let session = &mut self.session;
        let (step, goal) = (session.remembered(), session.goal_or(None)?);
        let view = Box::new(session.last_changes(Detail::Nearby)?.unwrap_or_default());
        self.output.diagnostics(warnings);
        Ok(Reply::Did {
            diagnostics: warnings.iter().map(DiagnosticView::new).collect(),
            step,
            view,
            goal_holds: session.holds(&goal)?,
            goals: session.conjuncts(&goal),
        })
    }

    /// A state that was saved before may be saved over; a problem that someone wrote may not.
    fn target(&self, name: &str) -> Result<Target> {
        let was_saved = is_saved_state(Path::new(name));
        Target::new(
            Path::new(name),
            self.session.record().files.iter().map(AsRef::as_ref).filter(|_| !was_saved),
        )
    }

    /// Whether saving under this name would replace something other than a saved state.
    pub fn would_lose(&self, name: &str) -> bool {
        self.target(name).is_ok_and(|it| it.is_occupied()) && !is_saved_state(Path::new(name))
    }
}
