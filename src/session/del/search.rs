//! Finding and checking plans.

use std::sync::Arc;

use super::Epddl;
use super::trace::inconsistency;
use crate::del::formula::{Formula, UNBOUNDED};
use crate::del::search::{self, Checker, Search};
use crate::del::state::State;
use crate::del::{Plan, Task};
use crate::report::{Answer, Failure, Status};
use crate::search::{Config, Effort};
use crate::session::language::{self, Found, OnGain, Planning, Run};
use crate::session::{Request, Show};
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::options::Solver;
use crate::support::tuning::OPEN_ATOM_WORK;

/// Checks a plan by tracing it, and keeps the last trace of a valid one.
struct Tracer<'a, 'g> {
    session: &'a mut Epddl,
    start: &'a State,
    goal: &'a Formula,
    show: Show,
    on_gain: OnGain<'g>,
    valid: Option<(Plan, Solver, Answer, State)>,
}

impl Tracer<'_, '_> {
    fn found(&self, optimal: bool) -> Result<Found> {
        let lost = || Error::Internal("the plan that was found fails the check".into());
        let (plan, by, trace, _) = self.valid.as_ref().ok_or_else(lost)?;
        let run = plan.iter().map(|&it| (self.session.step(it), 0)).collect();
        Ok(Found::Plan { run, optimal, by: Some(*by), trace: Some(trace.clone().into()) })
    }

    /// The last check gets the grace. If that runs out, a plan that was checked before will do.
    fn conclude(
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

impl Epddl {
    fn find(&mut self, goal: &Formula, request: &Request, on_gain: OnGain<'_>) -> Result<Found> {
        let &Request { ref config, solver, show, .. } = request;
        let (task, budget, is_consistent) =
            (Arc::clone(&self.task), self.budget.clone(), self.is_consistent);
        let (start, mut effort) =
            (&self.history.present(UNBOUNDED, &budget)?.detached(), Effort::new(&budget));
        let mut tracer = Tracer { session: self, start, goal, show, on_gain, valid: None };
        let mut search = Search::new(solver, config, is_consistent, &mut tracer);
        let found = search.solve(&task, start, goal, &mut effort);
        let (Search { seconds: [compile, check], clash, .. }, meter) = (search, effort.meter);
        let statistics = &mut tracer.session.record.statistics;
        (statistics.expanded, statistics.generated) = (meter.expanded, meter.generated);
        (statistics.seconds.compile, statistics.seconds.check) =
            (compile, statistics.seconds.check + check);
        let mut found = match found? {
            search::Found::Plan { plan, by, shortest } => {
                tracer.conclude(&plan, by, shortest, config.optimal)?
            }
            search::Found::Unsolvable => Found::Nothing(self.unsolvable(goal).into()),
            search::Found::GaveUp => {
                let message = "Gave up: the approximation has no plan that passes the check. That proves nothing; try `--solver auto`.";
                Found::Nothing(Answer::new(Status::GaveUp, message).into())
            }
        };
        if let Found::Plan { trace: Some(answer), .. } | Found::Nothing(answer) = &mut found {
            answer.warnings.extend(clash.map(|(step, clash)| self.clash(step, clash, false)));
        }
        Ok(found)
    }

    fn unsolvable(&mut self, goal: &Formula) -> Answer {
        let barred = "`--consistent` barred the steps that leave an agent believing everything";
        Answer {
            solver: Some(Solver::Exact.name()),
            notes: self.is_consistent.then(|| barred.into()).into_iter().collect(),
            // The verdict stands even if its explanation meets a limit.
            warnings: self.open_atoms_in_the_way(goal).into_iter().flatten().collect(),
            ..Answer::exhausted(None)
        }
    }

    /// Looks for a plan from the start that the theory would give if its open atoms were false.
    fn open_atoms_in_the_way(&mut self, goal: &Formula) -> Result<Option<Diagnostic>> {
        let (task, budget, is_consistent) =
            (Arc::clone(&self.task), self.budget.clone(), self.is_consistent);
        let Task { open, actions, .. } = &*task;
        if open.is_empty() || !self.history.is_at_the_start() {
            return Ok(None);
        }
        let found = Effort::new(&budget).within(OPEN_ATOM_WORK, |effort| {
            let Some(start) = &task.closed_start(effort)? else {
                return Ok(search::Found::Unsolvable);
            };
            let (show, on_gain) =
                (Show::default(), &mut |_: &mut dyn language::Language, _| Ok(()));
            let tracer = &mut Tracer { session: self, start, goal, show, on_gain, valid: None };
            let config = Config { shorten: false, ..Config::default() };
            Search::new(Solver::Auto, &config, is_consistent, tracer)
                .solve(&task, start, goal, effort)
        })?;
        let (steps, consequence) = match found {
            Some(search::Found::Plan { plan, .. }) => (plan, "; with it false there is a plan"),
            Some(_) => return Ok(None),
            None => (actions.ids().collect(), ", which may be why there is no plan"),
        };
        let read = steps.iter().flat_map(|&it| actions[it].formulas()).chain([goal]);
        let read: rustc_hash::FxHashSet<_> = read.flat_map(Formula::atoms).collect();
        Ok(self.open_atoms(
            &Vec::from_iter(open.iter().copied().filter(|it| read.contains(it))),
            consequence,
        ))
    }
}

impl Planning for Epddl {
    fn search(
        &mut self,
        goal: &language::Formula,
        request: &Request,
        on_gain: OnGain<'_>,
    ) -> Result<Found> {
        if request.solver == Solver::Approximate
            && (request.config.optimal || request.config.anytime)
        {
            let message =
                "`--solver approximate` proves nothing, so it excludes `--optimal` and `--anytime`";
            return Err(Error::Usage(message.into()));
        }
        let was_consistent = self.is_consistent;
        self.is_consistent |= request.consistent;
        let found = self.find(goal.0.get(), request, on_gain);
        self.is_consistent = was_consistent;
        found
    }

    fn simulate(
        &mut self,
        goal: &language::Formula,
        run: &Run,
        show: Show,
        answer: &mut Answer,
    ) -> Result<()> {
        let (clock, start) =
            (self.budget.stopwatch(), self.history.present(UNBOUNDED, &self.budget)?);
        let plan: Plan = run.iter().map(|it| *it.0.action.get()).collect();
        let traced = self.trace(&start, goal.0.get(), &plan, show, &mut Effort::new(&self.budget));
        self.record.statistics.seconds.check = clock.seconds();
        *answer = Answer { statistics: Some(self.record.statistics), ..traced?.0 };
        let lost = answer.trace.iter().position(|it| !it.believes_everything.is_empty());
        if let Some(time) = lost.filter(|_| self.is_consistent) {
            let step = &answer.trace[time];
            answer.failure =
                inconsistency(&step.believes_everything).map(|it| it.at(time, &step.action));
            answer.cost = None;
            answer.warnings.retain(|it| !it.is_error());
        }
        let error = answer.warnings.iter().find(|it| it.is_error());
        error.map_or(Ok(()), |it| Err(Error::Input(vec![it.clone()])))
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
