//! The exact check that search calls on.

use super::Epddl;
use crate::del::formula::Formula;
use crate::del::search::{Checker, Problem};
use crate::del::state::State;
use crate::del::{Plan, policy};
use crate::report::Answer;
use crate::search::Effort;
use crate::session::Show;
use crate::session::language::{Found, OnGain};
use crate::support::error::{Error, Result};
use crate::support::options::Solver;
use crate::task::policy::PolicyKind;
use std::sync::Arc;

/// Checks a plan by tracing it, and keeps the last trace of a valid one.
pub struct Tracer<'a, 'g> {
    pub session: &'a mut Epddl,
    pub start: &'a State,
    pub goal: &'a Formula,
    pub show: Show,
    pub on_gain: OnGain<'g>,
    /// The problem, if its plans are to be given as weak policies.
    pub weak: Option<&'a Problem>,
    pub valid: Option<(Plan, Solver, Answer, State)>,
}

impl Tracer<'_, '_> {
    fn found(&self, optimal: bool) -> Result<Found> {
        let lost = || Error::Internal("the plan that was found fails the check".into());
        let (plan, by, trace, _) = self.valid.as_ref().ok_or_else(lost)?;
        if let Some(problem) = self.weak {
            let followed = problem
                .without_invariant()
                .follow(plan, &mut Effort::new(&self.session.budget.with_grace()))?;
            return Ok(self
                .session
                .found_policy(&policy::line(&followed.ok_or_else(lost)?.0), PolicyKind::Weak));
        }
        let run = plan.iter().map(|it| (self.session.step(it.action), None)).collect();
        Ok(Found::Plan { run, optimal, by: Some(*by), trace: Some(trace.clone().into()) })
    }

    /// The last check gets the grace. If that runs out, a plan that was checked before will do.
    pub fn conclude(
        &mut self,
        plan: &Plan,
        by: Solver,
        shortest: bool,
        is_optimal: bool,
    ) -> Result<Found> {
        let budget = self.session.budget.with_grace();
        let (clock, checked) =
            (budget.stopwatch(), self.check(plan, by, &mut Effort::new(&budget)));
        self.session.record.statistics.seconds.check += clock.seconds();
        match checked {
            Err(error) if error.is_stop() && self.valid.is_some() && !is_optimal => {
                self.found(false)
            }
            Ok(None) => Err(Error::Internal("the plan that was found fails the check".into())),
            checked => checked.and_then(|_| self.found(shortest)),
        }
    }
}

impl Checker for Tracer<'_, '_> {
    fn check(&mut self, plan: &Plan, by: Solver, effort: &mut Effort<'_>) -> Result<Option<State>> {
        if let Some((_, solver, _, end)) = self.valid.as_mut().filter(|it| it.0 == *plan) {
            *solver = by;
            return Ok(Some(Arc::clone(end)));
        }
        let (trace, end) = self.session.trace(self.start, self.goal, plan, self.show, effort)?;
        let is_lost = trace.trace.iter().any(|it| !it.believes_everything.is_empty());
        if trace.failure.is_some() || (is_lost && self.session.is_consistent) {
            return Ok(None);
        }
        self.valid = Some((plan.clone(), by, trace, Arc::clone(&end)));
        Ok(Some(end))
    }

    fn announce(&mut self) -> Result<()> {
        self.found(false).and_then(|it| (self.on_gain)(self.session, it))
    }
}
