//! A session in either language, for the faces that step and ask.

use super::epddl::EpddlSession;
use super::request::{OnGain, Request};
use super::{Attempt, Claim, GroundStep, Jobs, Overrides, Session};
use crate::report::{Answer, BeliefView, Reply, StepView};
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::options::Detail;
use crate::support::options::Solver;
use crate::syntax::epddl::Notation;
use crate::syntax::{Source, SourceMap};
use crate::{del, pdkb};

#[derive(Clone)]
pub enum AnySession {
    Pdkbddl(Box<Session>),
    Epddl(Box<EpddlSession>),
}

#[derive(Clone)]
pub enum AnyStep {
    Pdkbddl(GroundStep),
    Epddl(del::action::ActionId),
}

#[derive(Clone)]
pub enum AnyFormula {
    Pdkbddl(pdkb::logic::Formula),
    Epddl(del::formula::Formula),
}

/// The same call on either session, with a step or a formula of its own language if one is given.
macro_rules! either {
    ($this:expr, $it:ident => $call:expr) => {
        match $this {
            AnySession::Pdkbddl($it) => $call,
            AnySession::Epddl($it) => $call,
        }
    };
    ($this:expr, $it:ident, $kind:ident($handle:ident) => $call:expr) => {
        match ($this, $handle) {
            (AnySession::Pdkbddl($it), $kind::Pdkbddl($handle)) => $call,
            (AnySession::Epddl($it), $kind::Epddl($handle)) => $call,
            _ => Err(Error::Internal("a handle is of the other language".into())),
        }
    };
}

impl AnySession {
    /// Tells the language from the text.
    pub fn load(sources: &[Source], overrides: &Overrides, budget: Budget) -> Result<Self> {
        let (started, text) = (budget.stopwatch(), SourceMap::load(sources, budget.host)?);
        Ok(match Notation::of(text.text()) {
            Notation::Pdkbddl if sources.len() > 2 => {
                return Err(Error::Usage(
                    "give a problem, or a domain and a problem; only EPDDL has more files".into(),
                ));
            }
            Notation::Pdkbddl => {
                Self::Pdkbddl(Session::read(text, overrides, budget, started)?.into())
            }
            _ => Self::Epddl(EpddlSession::read(text, overrides, budget)?.into()),
        })
    }

    pub fn jobs(&self) -> &dyn Jobs {
        either!(self, it => &**it)
    }

    pub fn jobs_mut(&mut self) -> &mut dyn Jobs {
        either!(self, it => &mut **it)
    }

    /// For what only PDKBDDL can do.
    pub fn pdkbddl(&mut self, what: &str) -> Result<&mut Session> {
        match self {
            Self::Pdkbddl(session) => Ok(session),
            Self::Epddl(_) => Err(Error::Usage(format!("{what} does not apply to EPDDL"))),
        }
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.jobs_mut().limit(budget);
    }

    /// A step as it is printed.
    pub fn step_text(&self, text: &str) -> Result<String> {
        match self {
            Self::Pdkbddl(it) => Ok(it.grounding().show_step(&it.read_step(text)?)),
            Self::Epddl(it) => Ok(it.task.actions[it.ground_step(text)?].name.clone()),
        }
    }

    pub fn ground_step(&mut self, text: &str) -> Result<AnyStep> {
        match self {
            Self::Pdkbddl(it) => it.ground_step(text).map(AnyStep::Pdkbddl),
            Self::Epddl(it) => it.ground_step(text).map(AnyStep::Epddl),
        }
    }

    /// The formula of a text or, with none, the problem's goal.
    pub fn goal_or(&mut self, text: Option<&str>) -> Result<AnyFormula> {
        match self {
            Self::Pdkbddl(it) => it.goal_or(text).map(AnyFormula::Pdkbddl),
            Self::Epddl(it) => it.goal_or(text).map(AnyFormula::Epddl),
        }
    }

    pub fn query(&mut self, text: &str) -> Result<AnyFormula> {
        self.goal_or(Some(text))
    }

    pub fn attempt(&mut self, step: &str, outcome: Option<usize>) -> Result<Attempt> {
        self.ground_step(step).and_then(|step| self.attempt_ground(&step, outcome))
    }

    pub fn attempt_ground(&mut self, step: &AnyStep, outcome: Option<usize>) -> Result<Attempt> {
        either!(self, it, AnyStep(step) => it.attempt_ground(step, outcome))
    }

    pub fn is_applicable(&mut self, step: &AnyStep) -> Result<bool> {
        either!(self, it, AnyStep(step) => it.is_applicable(step))
    }

    /// In EPDDL all outcomes stay in one state, so a step has just one.
    pub fn outcomes(&self, step: &AnyStep) -> Vec<String> {
        match (self, step) {
            (Self::Pdkbddl(it), AnyStep::Pdkbddl(step)) => it.outcomes(step),
            _ => vec!["nothing more".into()],
        }
    }

    pub fn holds(&mut self, formula: &AnyFormula) -> Result<bool> {
        either!(self, it, AnyFormula(formula) => it.holds(formula))
    }

    pub fn why(&mut self, formula: &AnyFormula) -> Result<Vec<String>> {
        either!(self, it, AnyFormula(formula) => it.why(formula))
    }

    pub fn solve(
        &mut self,
        goal: &AnyFormula,
        request: &Request,
        on_gain: OnGain<'_>,
    ) -> Result<Answer> {
        match (self, goal) {
            (Self::Pdkbddl(it), AnyFormula::Pdkbddl(goal)) => it.solve(goal, request, on_gain),
            (Self::Epddl(it), AnyFormula::Epddl(goal)) => {
                it.solve(goal, request, Solver::Auto, on_gain)
            }
            _ => Err(Error::Internal("a goal is of the other language".into())),
        }
    }

    pub fn trace(&mut self, claim: Claim, goal: Option<&str>) -> Result<Answer> {
        either!(self, it => it.trace(claim, goal))
    }

    pub fn last_step(&mut self) -> Result<Reply> {
        either!(self, it => it.last_step())
    }

    pub fn last_changes(&mut self, detail: Detail) -> Result<Option<StepView>> {
        either!(self, it => it.last_changes(detail))
    }

    pub fn undo(&mut self) -> Option<String> {
        either!(self, it => it.undo())
    }

    pub fn remembered(&self) -> usize {
        either!(self, it => it.remembered())
    }

    pub fn forget_all_but(&mut self, steps: usize) -> Result<()> {
        either!(self, it => it.forget_all_but(steps))
    }

    pub fn applicable(&mut self) -> Result<Vec<String>> {
        either!(self, it => it.applicable())
    }

    pub fn beliefs(&mut self, agents: &[&str]) -> Result<Vec<BeliefView>> {
        either!(self, it => it.beliefs(agents))
    }

    pub fn saved(&mut self) -> Result<String> {
        either!(self, it => it.saved())
    }
}
