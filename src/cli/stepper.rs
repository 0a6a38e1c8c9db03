//! Carries out the commands of `mep step`, wherever they come from.

use std::path::Path;

use super::args::{Format, Limits};
use super::command::{Command, help};
use super::files::Target;
use super::follower::Follower;
use super::output::Output;
use super::print::reply::Reply;
use crate::report::diagnostic::DiagnosticView;
use crate::report::{self, Answer, SAVED_MARK, Status};
use crate::session::{Attempt, Choice, Claim, Request, Session, Show, Step};
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::options::Detail;
use crate::support::system::System;
use crate::syntax::{Source, read_text};
use crate::task::policy::PolicyKind;

pub struct Stepper<'a> {
    pub session: Session,
    pub output: &'a Output,
    pub limits: &'a Limits,
    pub follower: Option<Follower>,
}

fn is_saved_state(path: &Path) -> bool {
    // With the folder in front, a file called `-` is not standard input.
    path.is_file()
        && read_text(&Path::new(".").join(path), Some(&System))
            .is_ok_and(|it| it.starts_with(SAVED_MARK))
}

fn request(policy: Option<PolicyKind>) -> Request {
    Request { policy, show: Show { detail: Detail::Goal, ..Show::default() }, ..Request::default() }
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
                let answer = session.solve(&goal, &request(None), &mut |_| Ok(()))?;
                self.reply(answer)
            }
            Command::Policy(kind) => {
                let goal = session.goal_or(None)?;
                let answer = session.solve(&goal, &request(Some(kind)), &mut |_| Ok(()))?;
                self.follow(answer)
            }
            Command::PolicyFile(name) => {
                // With the folder in front, a file called `-` is not standard input.
                let path = if name == "-" { Path::new(".").join(name) } else { name.into() };
                let (claim, goal) = (Claim::Policy(Source::File(path)), session.goal_or(None)?);
                match session.validate(&claim, &goal, &request(None))? {
                    answer if answer.status == Status::Valid => self.follow(answer),
                    answer => Reply::refused(answer, Vec::new()),
                }
            }
            Command::Next => {
                let none = || {
                    Error::Usage("no policy is being followed; `policy` finds or reads one".into())
                };
                let left = || {
                    Error::Usage(
                        "the policy does not cover what has happened; `policy` finds a new one"
                            .into(),
                    )
                };
                let (node, next) = self
                    .follower
                    .as_ref()
                    .ok_or_else(none)?
                    .at(session.remembered())
                    .ok_or_else(left)?;
                Reply::Next { node, next: next.map(String::from) }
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

    fn reply(&self, mut answer: Answer) -> Reply {
        self.output.diagnostics(&answer.warnings);
        answer.add_diagnostics(&answer.warnings.clone());
        Reply::Answer(answer.into())
    }

    /// An answer without a policy leaves the one that is being followed.
    fn follow(&mut self, answer: Answer) -> Reply {
        let follower = answer.policy.clone().map(|it| Follower::new(it, self.session.remembered()));
        self.follower = follower.or(self.follower.take());
        self.reply(answer)
    }

    fn take(&mut self, step: &str, choice: Choice<'_>) -> Result<Reply> {
        let (step, time) = (self.session.read_step(step)?, self.session.remembered());
        let is_planned = self.follower.as_ref().and_then(|it| it.at(time)?.1) == Some(&step.name);
        // The policy needs to know which outcome its step had.
        let step = Step { may_stay_open: step.may_stay_open && !is_planned, ..step };
        match self.session.attempt(&step, choice)? {
            Attempt::Done(outcome, warnings) => {
                let reply = self.last_step(&warnings).inspect_err(|_| drop(self.session.undo()))?;
                self.follower.iter_mut().for_each(|it| it.note(time, &step.name, outcome));
                Ok(reply)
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
