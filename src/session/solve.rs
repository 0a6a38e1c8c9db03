//! From a goal to a checked plan or policy. [`Session::solve`] lists the steps.

use super::request::{OnGain, Request, Show};
use super::{Session, validate};
use crate::pdkb::compile::{Compiled, compile};
use crate::pdkb::logic::Formula;
use crate::report::{Answer, Status};
use crate::search::{self, Config, Meter, Plan, PolicyResult, Verdict};
use crate::support::error::{Error, Result, count};
use crate::task::OperatorId;
use crate::task::policy::{Controller, PolicyKind};

/// What search has come to. Nothing in it has been checked yet.
enum Found {
    Plan {
        plan: Plan,
        optimal: bool,
    },
    Policy(Controller<OperatorId>, PolicyKind),
    /// A goal can never hold, so there was no search.
    Unreachable,
    NoPlan,
    /// With a run to a dead end, if search met one.
    NoPolicy(PolicyKind, Option<Plan>),
    GaveUp,
}

/// One call of [`Session::solve`].
struct Job<'a> {
    goal: &'a Formula,
    request: &'a Request,
    /// `None` for a plan.
    kind: Option<PolicyKind>,
    compiled: Compiled,
}

impl Session {
    /// Solves from the present state, which it leaves as it is.
    pub fn solve(
        &mut self,
        goal: &Formula,
        request: &Request,
        on_gain: OnGain<'_>,
    ) -> Result<Answer> {
        let kind = self.kind_of_solution(request)?;
        let job = Job { goal, request, kind, compiled: self.compile(goal, request.consistent)? };
        let mut best = None;
        let found = self.search(&job, &mut |this, plan| {
            let found = Found::Plan { plan: plan.clone(), optimal: false };
            let answer = this.answer(&job, found, Show::NOTHING)?;
            on_gain(best.insert(this.with_notes(&job, answer)))
        })?;
        let answer = self.final_answer(&job, found, best)?;
        Ok(self.with_notes(&job, answer))
    }

    fn kind_of_solution(
        &self,
        Request { config, policy, .. }: &Request,
    ) -> Result<Option<PolicyKind>> {
        config.check()?;
        let branches = self.grounding().model.branches();
        let kind = policy.or(branches.then_some(PolicyKind::StrongCyclic));
        if branches && kind != Some(PolicyKind::Weak) && (config.optimal || config.anytime) {
            return Err(Error::Usage(
                "this problem branches, so `--optimal` and `--anytime` need `--policy weak`".into(),
            ));
        }
        Ok(kind)
    }

    pub fn compile(&mut self, goal: &Formula, consistent: bool) -> Result<Compiled> {
        let started = self.grounding().budget.stopwatch();
        let compiled = compile(&mut self.encoding, &mut self.history, goal, consistent);
        self.statistics.seconds.compile = started.seconds();
        let (compiled, size) = (compiled?, &mut self.statistics);
        let task = &compiled.task;
        (size.fluents, size.actions, size.effects) =
            (task.fluents, task.operators.len(), task.effect_count());
        Ok(compiled)
    }

    fn search(
        &mut self,
        job: &Job<'_>,
        on_gain: &mut dyn FnMut(&mut Self, &Plan) -> Result<()>,
    ) -> Result<Found> {
        let (task, config, budget) =
            (&job.compiled.task, &job.request.config, self.grounding().budget.clone());
        let (started, mut meter) = (self.grounding().budget.stopwatch(), Meter::default());
        self.statistics.seconds.check = 0.0;
        let found = match job.kind {
            _ if !job.compiled.impossible.is_empty() => Ok(Found::Unreachable),
            Some(kind) if !search::is_plan_enough(task, kind) => {
                search::find_policy(task, kind, config, &budget, &mut meter).map(|result| {
                    match result {
                        PolicyResult::Found(policy) => Found::Policy(policy, kind),
                        PolicyResult::Impossible(dead_end) => Found::NoPolicy(kind, dead_end),
                        PolicyResult::GaveUp => Found::GaveUp,
                    }
                })
            }
            _ => search::find_plan(task, config, &budget, &mut meter, &mut |plan| {
                on_gain(self, plan)
            })
            .map(|verdict| match verdict {
                Verdict::Solved { plan, optimal } => Found::Plan { plan, optimal },
                Verdict::Unsolvable => Found::NoPlan,
                Verdict::GaveUp => Found::GaveUp,
            }),
        };
        let statistics = &mut self.statistics;
        statistics.seconds.search = started.seconds() - statistics.seconds.check;
        (statistics.expanded, statistics.generated) = (meter.expanded, meter.generated);
        found
    }

    /// A plan in hand is not given up because a limit passes while it is being checked. If even
    /// the grace runs out, the `best` that was checked before will do.
    fn final_answer(
        &mut self,
        job: &Job<'_>,
        found: Found,
        best: Option<Answer>,
    ) -> Result<Answer> {
        let budget = self.grounding().budget.clone();
        if matches!(found, Found::Plan { .. }) {
            self.set_budget(budget.with_grace());
        }
        let answer = self.answer(job, found, job.request.show);
        self.set_budget(budget.clone());
        match (answer, best) {
            (Err(error), Some(best)) if error.is_stop() => Ok(best),
            (Err(error), None) if error.is_stop() => budget.check().and(Err(error)),
            (answer, _) => answer,
        }
    }

    /// Checks what was found by direct progression, and puts it into words.
    fn answer(&mut self, job: &Job<'_>, found: Found, show: Show) -> Result<Answer> {
        let (started, Job { goal, compiled, .. }) = (self.grounding().budget.stopwatch(), job);
        let answer = self.tentatively(|this| match (found, job.kind) {
            (Found::Plan { plan, optimal }, None) => this.checked_plan(job, &plan, optimal, show),
            (Found::Plan { plan, .. }, Some(kind)) => {
                this.checked_policy(job, &search::policy_of(&compiled.task, &plan), kind, show)
            }
            (Found::Policy(policy, kind), _) => this.checked_policy(job, &policy, kind, show),
            (Found::Unreachable, kind) => this.unreachable(&compiled.impossible, kind),
            (Found::NoPlan, kind) => Ok(Answer::exhausted(kind)),
            (Found::NoPolicy(kind, dead_end), _) => {
                this.no_policy(goal, compiled, kind, dead_end, show)
            }
            (Found::GaveUp, _) => Ok(Answer::gave_up(job.request.config.search.name())),
        });
        self.statistics.seconds.check += started.seconds();
        answer
    }

    fn checked_plan(
        &mut self,
        job: &Job<'_>,
        plan: &Plan,
        optimal: bool,
        show: Show,
    ) -> Result<Answer> {
        let (run, mut answer) = (self.run_of(&job.compiled, plan)?, Answer::default());
        if let Some(failure) = self.simulate(job.goal, &run, show, &mut answer)? {
            return Err(Error::Internal(format!(
                "in the plan that was found, {}",
                validate::describe(&failure)
            )));
        }
        Ok(answer.solved(optimal))
    }

    fn checked_policy(
        &mut self,
        job: &Job<'_>,
        policy: &Controller<OperatorId>,
        kind: PolicyKind,
        show: Show,
    ) -> Result<Answer> {
        let policy = policy.try_map(|&it| job.compiled.action(it, &mut self.encoding.grounding))?;
        let answer = self.judge_policy(job.goal, &policy, kind, show)?;
        if answer.status != Status::Valid {
            return Err(Error::Internal(answer.message));
        }
        let size = count(policy.actions().count(), "action");
        let is_stronger = kind == PolicyKind::StrongCyclic && policy.is_acyclic();
        let bonus = if is_stronger { " It has no loops, so it is strong too." } else { "" };
        let message = format!("Solved: a {kind} policy with {size}.{bonus}");
        let answer = Answer { status: Status::Solved, message, ..answer };
        if self.grounding().model.branches() {
            return Ok(answer);
        }
        let costs = policy.actions().map(|&it| self.cost_of(it).map(|it| it.units));
        let (cost, grounding) = (costs.sum::<Result<_>>()?, self.grounding());
        let steps = policy.actions().map(|&it| grounding.show_step(grounding.step(it)));
        let has_costs = grounding.model.has_costs();
        Ok(Answer {
            plan: Some(steps.collect()),
            cost: Some(grounding.decimal(cost)),
            has_costs,
            ..answer
        })
    }

    fn with_notes(&self, Job { request, .. }: &Job<'_>, mut answer: Answer) -> Answer {
        if answer.status == Status::Unsolvable {
            let barred = "`--consistent` barred the steps that leave a contradiction";
            answer.notes.extend(request.consistent.then(|| barred.into()));
            let quiet = Request { show: Show::NOTHING, config: Config::default(), ..**request };
            let again = |other: &mut Self| {
                other.solve(&other.grounding().goal.clone(), &quiet, &mut |_| Ok(()))
            };
            answer
                .notes
                .extend(request.show.second_opinion.then(|| self.semantics_note(again)).flatten());
        }
        Answer {
            problem: Some(self.grounding().model.name.clone()),
            statistics: Some(self.statistics),
            ..answer
        }
    }
}
