//! The jobs that can be done on a problem in any language.

use std::path::Path;

use super::request::{OnGain, Request, Show};
use super::{Claim, Session};
use crate::report::{Answer, Statistics};
use crate::support::budget::Budget;
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::options::Solver;
use crate::task::policy::PolicyKind;

pub trait Jobs {
    /// Every file that was read.
    fn files(&self) -> Vec<&Path>;
    fn warnings(&self) -> &[Diagnostic];
    fn statistics(&self) -> Statistics;
    fn limit(&mut self, budget: Budget);
    /// Does what the problem asks for.
    fn solve_problem(
        &mut self,
        request: &Request,
        solver: Solver,
        on_gain: OnGain<'_>,
    ) -> Result<Answer>;
    fn judge(&mut self, claim: Claim, kind: Option<PolicyKind>, show: Show) -> Result<Answer>;
    /// `mep check`
    fn inspect(&mut self) -> Result<Answer>;
}

impl Jobs for Session {
    fn files(&self) -> Vec<&Path> {
        self.grounding().model.sources.paths().collect()
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn statistics(&self) -> Statistics {
        self.statistics
    }

    fn limit(&mut self, budget: Budget) {
        self.set_budget(budget);
    }

    fn solve_problem(
        &mut self,
        request: &Request,
        solver: Solver,
        on_gain: OnGain<'_>,
    ) -> Result<Answer> {
        match self.grounding().model.settings.assess {
            _ if solver != Solver::Auto => Err(Error::Usage("`--solver` is only for EPDDL".into())),
            true => self.validate(Claim::Own, request.policy, request.show),
            false => self.solve(&self.grounding().goal.clone(), request, on_gain),
        }
    }

    fn judge(&mut self, claim: Claim, kind: Option<PolicyKind>, show: Show) -> Result<Answer> {
        self.validate(claim, kind, show)
    }

    fn inspect(&mut self) -> Result<Answer> {
        self.check()
    }
}
