//! Finding and checking plans.

use std::sync::Arc;

use super::Epddl;
use super::hint::Hint;
use super::stepping::move_of;
use super::trace::inconsistency;
use super::tracer::Tracer;
use crate::del::action::{ActionId, Clash};
use crate::del::formula::{Formula, UNBOUNDED};
use crate::del::search::{self, Problem, Search};
use crate::del::{Plan, Task};
use crate::report::{Answer, Failure, Status};
use crate::search::{Config, Effort};
use crate::session::language::{self, Found, OnGain, Planning, Run, Step};
use crate::session::{Request, Show};
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::options::{Detail, Solver};
use crate::support::tuning::OPEN_ATOM_WORK;
use crate::task::policy::{Breach, Controller, PolicyKind};

impl Epddl {
    /// From the present state. It keeps agents consistent, or prefers to.
    pub(super) fn problem(&mut self, goal: &Formula, splits: bool) -> Result<Problem> {
        let start = self.history.present(UNBOUNDED, &self.budget)?.detached();
        Problem::new(&self.task, &start, goal, splits)
            .consistent(self.is_consistent, &mut Effort::new(&self.budget))
    }

    /// A plan, or a weak policy.
    fn find(&mut self, goal: &Formula, request: &Request, on_gain: OnGain<'_>) -> Result<Found> {
        let &Request { ref config, solver, show, policy: kind, .. } = request;
        let (hint, is_consistent) = (&Hint::default(), self.is_consistent);
        let is_complete = kind.is_none() && solver != Solver::Approximate;
        let budget = if is_complete { self.looking_out(goal, hint)? } else { self.budget.clone() };
        let (problem, mut effort) = (&self.problem(goal, kind.is_some())?, Effort::new(&budget));
        let (weak, show) =
            (kind.map(|_| problem), if kind.is_some() { Show::default() } else { show });
        let mut tracer =
            Tracer { session: self, start: &problem.start, goal, show, on_gain, weak, valid: None };
        let mut search = Search::new(solver, config, is_consistent, &mut tracer);
        let found = search.solve(problem.clone(), &mut effort);
        let (Search { seconds: [compile, check], clash, .. }, meter) = (search, effort.meter);
        let statistics = &mut tracer.session.record.statistics;
        (statistics.expanded, statistics.generated) = (meter.expanded, meter.generated);
        (statistics.seconds.compile, statistics.seconds.check) =
            (compile, statistics.seconds.check + check);
        let mut found = match found.inspect_err(|_| tracer.session.warn_of_policy(hint))? {
            search::Found::Plan { plan, by, shortest } => {
                tracer.conclude(&plan, by, shortest, config.optimal)?
            }
            search::Found::Unsolvable => {
                let mut answer = self.unsolvable(goal, Answer::exhausted(kind));
                if kind.is_none() {
                    self.offer_policy(goal, hint, &mut answer);
                }
                Found::Nothing(answer.into())
            }
            search::Found::GaveUp => self.gave_up(),
        };
        self.note_clash(clash, &mut found);
        Ok(found)
    }

    pub(super) fn gave_up(&self) -> Found {
        let message = "Gave up: the approximation has no plan that passes the check. That proves nothing; try `--solver auto`.";
        Found::Nothing(Answer::new(Status::GaveUp, message).into())
    }

    pub(super) fn note_clash(&self, clash: Option<(ActionId, Clash)>, found: &mut Found) {
        let warnings = match found {
            Found::Plan { trace: Some(answer), .. } | Found::Nothing(answer) => {
                &mut answer.warnings
            }
            Found::Policy(.., warnings) => warnings,
            Found::Plan { .. } => return,
        };
        warnings.extend(clash.map(|(step, clash)| self.clash(step, clash, false)));
    }

    /// Adds what may have been in the way.
    pub(super) fn unsolvable(&mut self, goal: &Formula, mut answer: Answer) -> Answer {
        let barred = "`--consistent` barred the steps that leave an agent believing everything";
        answer.notes.extend(self.is_consistent.then(|| barred.into()));
        Answer {
            solver: Some(Solver::Exact.name()),
            // The verdict stands even if its explanation meets a limit.
            warnings: self.open_atoms_in_the_way(goal).into_iter().flatten().collect(),
            ..answer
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
            let tracer =
                &mut Tracer { session: self, start, goal, show, on_gain, weak: None, valid: None };
            let problem =
                Problem::new(&task, start, goal, false).consistent(is_consistent, effort)?;
            let config = Config { shorten: false, ..Config::default() };
            Search::new(Solver::Auto, &config, is_consistent, tracer).solve(problem, effort)
        })?;
        let (steps, consequence) = match found {
            Some(search::Found::Plan { plan, .. }) => (plan, "; with it false there is a plan"),
            Some(_) => return Ok(None),
            None => {
                (actions.ids().map(Into::into).collect(), ", which may be why there is no plan")
            }
        };
        let read = steps.iter().flat_map(|it| actions[it.action].formulas()).chain([goal]);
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
        let found = match request.policy {
            None | Some(PolicyKind::Weak) => self.find(goal.0.get(), request, on_gain),
            Some(kind) => self.find_policy(goal.0.get(), kind, request),
        };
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
        let plan: Plan = run.iter().map(|it| move_of(&it.0, it.1)).collect();
        let traced = self.trace(&start, goal.0.get(), &plan, show, &mut Effort::new(&self.budget));
        self.record.statistics.seconds.check = clock.seconds();
        let Answer { status, message, policy, .. } = std::mem::take(answer);
        *answer = Answer {
            status,
            message,
            policy,
            statistics: Some(self.record.statistics),
            ..traced?.0
        };
        answer.cost.take_if(|_| answer.policy.is_some());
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

    fn check_policy(
        &mut self,
        goal: &language::Formula,
        policy: &Controller<Step>,
        kind: PolicyKind,
    ) -> Result<(Run, Option<Breach>)> {
        let (run, breach) =
            self.follow_policy(goal.0.get(), (policy, kind), &mut |_, _, _, _| Ok(()))?;
        Ok((
            run.into_iter().map(|(action, outcome)| (self.step(action), Some(outcome))).collect(),
            breach,
        ))
    }

    fn trace_policy(
        &mut self,
        goal: &language::Formula,
        policy: (&Controller<Step>, PolicyKind),
        detail: Detail,
        answer: &mut Answer,
    ) -> Result<()> {
        self.describe_policy(goal.0.get(), policy, detail, answer)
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
