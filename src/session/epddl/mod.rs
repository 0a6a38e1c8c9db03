//! The jobs on an EPDDL problem. Whatever is said of a plan comes from a replay on Kripke states.

mod load;
mod plan;
mod saved;
mod stepping;
mod trace;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::jobs::Jobs;
use super::request::{OnGain, Request, Show};
use super::validate::Claim;
use crate::del::Plan;
use crate::del::Task;
use crate::del::formula::{Formula, UNBOUNDED};
use crate::del::model::{EntityId, Signature};
use crate::del::progression::History;
use crate::del::search::{Found, Problem};
use crate::report::{Answer, Statistics, Status};
use crate::search::Effort;
use crate::support::budget::Budget;
use crate::support::error::{Diagnostic, Error, Result, count};
use crate::support::options::Detail;
use crate::support::options::Solver;
use crate::task::policy::PolicyKind;

/// What is kept of the text.
pub struct Origin {
    pub signature: Signature,
    /// Each action, with the range of each parameter.
    pub schemas: Vec<(String, Vec<Vec<EntityId>>)>,
    /// The text before and after `:init`. `None` for ground JSON.
    around_init: Option<(String, String)>,
    files: Vec<PathBuf>,
}

#[derive(Clone)]
pub struct EpddlSession {
    pub task: Arc<Task>,
    pub origin: Arc<Origin>,
    history: History,
    budget: Budget,
    warnings: Vec<Diagnostic>,
    statistics: Statistics,
}

fn refuse(options: &[(bool, &str)]) -> Result<()> {
    let given = options.iter().find(|it| it.0);
    given.map_or(Ok(()), |(_, name)| Err(Error::Usage(format!("{name} does not apply to EPDDL"))))
}

fn check_show(show: Show) -> Result<()> {
    refuse(&[(show.states, "`--states`"), (show.causal_links, "`--explain`")])
}

impl EpddlSession {
    fn solved(
        &self,
        problem: Problem<'_>,
        (plan, traced): (&Plan, Option<Answer>),
        by: Solver,
        shortest: bool,
        show: Show,
    ) -> Result<Answer> {
        let budget = self.budget.with_grace();
        let trace = || self.run(problem.start, problem.goal, plan, show, &mut Effort::new(&budget));
        let traced = traced.map_or_else(trace, Ok)?;
        if traced.status != Status::Valid {
            return Err(Error::Internal(traced.message));
        }
        let note = match by {
            Solver::Approximate => "found in the approximation, and checked on the Kripke model",
            _ => "found by complete search over Kripke states",
        };
        Ok(Answer { solver: Some(by.name()), notes: vec![note.into()], ..traced.solved(shortest) })
    }

    /// From the present state.
    pub fn solve(
        &mut self,
        goal: &Formula,
        request: &Request,
        solver: Solver,
        on_gain: OnGain<'_>,
    ) -> Result<Answer> {
        let Request { config, policy, consistent, show } = request;
        refuse(&[(policy.is_some(), "`--policy`"), (*consistent, "`--consistent`")])?;
        check_show(*show)?;
        config.check()?;
        let start = self.history.present(UNBOUNDED, &self.budget)?;
        if solver == Solver::Approximate && (config.optimal || config.anytime) {
            return Err(Error::Usage(
                "`--solver approximate` proves nothing, so it excludes `--optimal` and `--anytime`"
                    .into(),
            ));
        }
        let (started, mut effort) = (self.budget.stopwatch(), Effort::new(&self.budget));
        let problem = Problem { task: &self.task, start: &start, goal };
        let mut checked = None;
        let check = &mut |plan: &Plan, effort: &mut Effort<'_>| {
            let traced = self.run(&start, goal, plan, *show, effort)?;
            Ok(checked.insert((plan.clone(), traced)).1.status == Status::Valid)
        };
        let found = problem.solve(solver, config, &mut effort, check, &mut |plan, by| {
            on_gain(&self.solved(problem, (plan, None), by, false, Show::NOTHING)?)
        });
        (self.statistics.expanded, self.statistics.generated) =
            (effort.meter.expanded, effort.meter.generated);
        self.statistics.seconds.search = started.seconds();
        let answer = match found? {
            Found::Plan { plan, by, shortest } => {
                let traced = checked.filter(|it| it.0 == plan).map(|it| it.1);
                self.solved(problem, (&plan, traced), by, shortest, *show)?
            }
            Found::Unsolvable => {
                Answer { solver: Some(Solver::Exact.name()), ..Answer::exhausted(None) }
            }
            Found::GaveUp => Answer::new(
                Status::GaveUp,
                "Gave up: the approximation has no plan that passes the check. That proves nothing; try `--solver auto`.",
            ),
        };
        self.statistics.seconds.check = started.seconds() - self.statistics.seconds.search;
        Ok(self.finished(answer))
    }

    fn judged(&mut self, claim: Claim, goal: &Formula, show: Show) -> Result<Answer> {
        refuse(&[(matches!(claim, Claim::Policy(_)), "a policy")])?;
        let Claim::Plan(source) = claim else {
            return Err(Error::Usage(
                "an EPDDL problem holds no plan; give one with `--plan`".into(),
            ));
        };
        let (plan, start) = (
            plan::read(&self.task, &crate::syntax::SourceMap::load(&[source], self.budget.host)?)?,
            self.history.present(UNBOUNDED, &self.budget)?,
        );
        Ok(self.finished(self.run(&start, goal, &plan, show, &mut Effort::new(&self.budget))?))
    }

    pub fn trace(&mut self, claim: Claim, goal: Option<&str>) -> Result<Answer> {
        self.judged(
            claim,
            &self.goal_or(goal)?,
            Show { detail: Detail::Goal, timeline: true, ..Show::NOTHING },
        )
    }

    fn finished(&self, answer: Answer) -> Answer {
        Answer {
            problem: Some(self.task.name.clone()),
            statistics: Some(self.statistics),
            ..answer
        }
    }
}

impl Jobs for EpddlSession {
    fn files(&self) -> Vec<&Path> {
        self.origin.files.iter().map(PathBuf::as_path).collect()
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn statistics(&self) -> Statistics {
        self.statistics
    }

    fn limit(&mut self, budget: Budget) {
        self.budget = budget;
    }

    fn solve_problem(
        &mut self,
        request: &Request,
        solver: Solver,
        on_gain: OnGain<'_>,
    ) -> Result<Answer> {
        self.solve(&self.task.goal.clone(), request, solver, on_gain)
    }

    fn judge(&mut self, claim: Claim, kind: Option<PolicyKind>, show: Show) -> Result<Answer> {
        refuse(&[(kind.is_some(), "`--policy`")])?;
        check_show(show)?;
        self.judged(claim, &self.task.goal.clone(), show)
    }

    fn inspect(&mut self) -> Result<Answer> {
        let Task { names, actions, initial, .. } = &*self.task;
        let sizes = [
            (names.agents.len(), "agent"),
            (names.atoms.len(), "atom"),
            (actions.len(), "ground action"),
            (initial.listed().world_count(), "world"),
        ];
        let sizes = sizes.map(|(number, noun)| count(number, noun)).join(", ");
        let message = format!(
            "No errors. Problem: {sizes} ({} designated).",
            initial.listed().designated().len()
        );
        Ok(self.finished(Answer::new(Status::Valid, message)))
    }
}
