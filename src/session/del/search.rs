//! Finding and checking plans.

use super::Epddl;
use crate::del::Plan;
use crate::del::formula::UNBOUNDED;
use crate::del::search::{self, Problem};
use crate::report::{Answer, Failure, Status};
use crate::search::Effort;
use crate::session::language::{Formula, Found, OnGain, Planning, Run};
use crate::session::{Request, Show};
use crate::support::error::{Error, Result};
use crate::support::options::Solver;

impl Epddl {
    fn found(&self, plan: &Plan, by: Solver, optimal: bool, trace: Option<Box<Answer>>) -> Found {
        Found::Plan {
            run: plan.iter().map(|&it| (self.step(it), 0)).collect(),
            optimal,
            by: Some(by),
            trace,
        }
    }
}

impl Planning for Epddl {
    fn search(&mut self, goal: &Formula, request: &Request, on_gain: OnGain<'_>) -> Result<Found> {
        let &Request { ref config, solver, show, .. } = request;
        if solver == Solver::Approximate && (config.optimal || config.anytime) {
            let message =
                "`--solver approximate` proves nothing, so it excludes `--optimal` and `--anytime`";
            return Err(Error::Usage(message.into()));
        }
        let (start, goal) = (self.history.present(UNBOUNDED, &self.budget)?, goal.0.get());
        let (this, mut checked) = (self.clone(), None);
        let check = &mut |plan: &Plan, effort: &mut Effort<'_>| {
            let trace = this.trace(&start, goal, plan, show, effort)?;
            Ok(checked.insert((plan.clone(), trace)).1.failure.is_none())
        };
        let (problem, mut effort) =
            (Problem { task: &this.task, start: &start, goal }, Effort::new(&this.budget));
        let announce = &mut |plan: &Plan, by| on_gain(self, this.found(plan, by, false, None));
        let found = problem.solve(solver, config, &mut effort, check, announce);
        let statistics = &mut self.record.statistics;
        (statistics.expanded, statistics.generated) =
            (effort.meter.expanded, effort.meter.generated);
        let answer = match found? {
            search::Found::Plan { plan, by, shortest } => {
                let trace = checked.filter(|it| it.0 == plan).map(|it| it.1.into());
                return Ok(self.found(&plan, by, shortest, trace));
            }
            search::Found::Unsolvable => {
                Answer { solver: Some(Solver::Exact.name()), ..Answer::exhausted(None) }
            }
            search::Found::GaveUp => Answer::new(
                Status::GaveUp,
                "Gave up: the approximation has no plan that passes the check. That proves nothing; try `--solver auto`.",
            ),
        };
        Ok(Found::Nothing(answer.into()))
    }

    fn simulate(
        &mut self,
        goal: &Formula,
        run: &Run,
        show: Show,
        answer: &mut Answer,
    ) -> Result<()> {
        let start = self.history.present(UNBOUNDED, &self.budget)?;
        let plan: Plan = run.iter().map(|it| *it.0.action.get()).collect();
        self.trace(&start, goal.0.get(), &plan, show, &mut Effort::new(&self.budget))
            .map(|it| *answer = Answer { statistics: Some(self.record.statistics), ..it })
    }

    fn verdict(&self, answer: &Answer) -> Option<String> {
        Some(match &answer.failure {
            Some(Failure { step: Some(step), action: Some(action), .. }) => {
                format!("Invalid: step {step}, {action}, is not applicable.")
            }
            Some(_) => "Invalid: the goal does not hold at the end.".into(),
            None => format!("Valid: {}.", answer.plan_size()),
        })
    }
}
