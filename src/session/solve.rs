//! Finds a plan or a policy, and checks it by direct progression before giving it out.

use std::time::Instant;

use super::Session;
use super::simulate::Show;
use crate::pdkb::compile::{Compiled, compile};
use crate::pdkb::ground::ActionId;
use crate::pdkb::logic::Formula;
use crate::pdkb::progression::{Breach, Run, check_policy};
use crate::report::{Answer, Status};
use crate::search::{self, Config, Meter, Plan, PolicyResult, Verdict};
use crate::support::error::{Error, Result, count};
use crate::task::policy::{Controller, PolicyKind};

#[derive(Clone, Debug)]
pub struct Request {
    pub config: Config,
    /// `None` for a plan or, where the problem branches, a strong cyclic policy.
    pub policy: Option<PolicyKind>,
    pub consistent: bool,
    pub show: Show,
}

/// Told of each answer that `--anytime` finds, once it is checked.
pub type OnGain<'a> = &'a mut dyn FnMut(&Answer) -> Result<()>;

const NO_POLICY: &str = "the start is a dead end, so there is no policy, not even a weak one";

fn run_of(compiled: &Compiled, plan: &Plan) -> Run {
    plan.iter().map(|step| (compiled.actions[step.operator], step.branch(&compiled.task))).collect()
}

impl Session {
    pub fn compile(&mut self, goal: &Formula, consistent: bool) -> Result<Compiled> {
        let started = Instant::now();
        let compiled = compile(&mut self.encoding, &mut self.history, goal, consistent);
        self.statistics.seconds.compile = started.elapsed().as_secs_f64();
        let (compiled, size) = (compiled?, &mut self.statistics);
        let task = &compiled.task;
        (size.fluents, size.actions, size.effects) =
            (task.fluents, task.operators.len(), task.effect_count());
        Ok(compiled)
    }

    /// Solves from the present state, which it leaves as it is.
    pub fn solve(
        &mut self,
        goal: &Formula,
        request: &Request,
        on_gain: OnGain<'_>,
    ) -> Result<Answer> {
        request.config.check()?;
        let branches = self.grounding().model.branches();
        let kind = request.policy.or(branches.then_some(PolicyKind::StrongCyclic));
        if branches
            && kind != Some(PolicyKind::Weak)
            && (request.config.optimal || request.config.anytime)
        {
            return Err(Error::Usage(
                "this problem branches, so `--optimal` and `--anytime` need `--policy weak`".into(),
            ));
        }
        let compiled = self.compile(goal, request.consistent)?;
        let (started, mut meter, budget) =
            (Instant::now(), Meter::default(), self.grounding().budget.clone());
        self.statistics.seconds.check = 0.0;
        let answer = self.tentatively(|this| match kind {
            _ if !compiled.impossible.is_empty() => this.impossible(&compiled.impossible),
            Some(kind) if !search::is_plan_enough(&compiled.task, kind) => {
                this.find_policy(goal, &compiled, kind, request, &mut meter)
            }
            _ => this.find_plan(goal, &compiled, kind, request, &mut meter, on_gain),
        });
        self.set_budget(budget);
        let statistics = &mut self.statistics;
        statistics.seconds.search = started.elapsed().as_secs_f64() - statistics.seconds.check;
        (statistics.expanded, statistics.generated) = (meter.expanded, meter.generated);
        let mut answer = Answer {
            problem: Some(self.grounding().model.name.clone()),
            statistics: Some(self.statistics),
            ..answer?
        };
        if answer.status == Status::Unsolvable {
            let is_unreachable = kind.is_some() && !compiled.impossible.is_empty();
            answer.notes.extend(is_unreachable.then(|| NO_POLICY.into()));
            answer.notes.extend(
                request
                    .consistent
                    .then(|| "`--consistent` barred the steps that leave a contradiction".into()),
            );
            let quiet =
                Request { show: Show::NOTHING, config: Config::default(), ..request.clone() };
            let again = |other: &mut Self| {
                other.solve(&other.grounding().goal.clone(), &quiet, &mut |_| Ok(()))
            };
            answer
                .notes
                .extend(request.show.second_opinion.then(|| self.semantics_note(again)).flatten());
        }
        Ok(answer)
    }

    /// Times the check of an answer.
    fn checking(&mut self, check: impl FnOnce(&mut Self) -> Result<Answer>) -> Result<Answer> {
        let started = Instant::now();
        let answer = self.tentatively(check);
        self.statistics.seconds.check += started.elapsed().as_secs_f64();
        answer
    }

    fn checked_plan(&mut self, goal: &Formula, run: &Run, show: Show) -> Result<Answer> {
        self.checking(|this| {
            let mut answer = Answer::new(Status::Solved, "");
            if let Some(failure) = this.simulate(goal, run, show, &mut answer)? {
                return Err(Error::Internal(format!(
                    "in the plan that was found, {}",
                    super::validate::describe(&failure)
                )));
            }
            Ok(Answer {
                plan: Some(answer.trace.iter().map(|step| step.action.clone()).collect()),
                ..answer
            })
        })
    }

    /// Checks what search has found: as a plan or, if a kind was asked for, as a policy.
    fn checked(
        &mut self,
        goal: &Formula,
        compiled: &Compiled,
        kind: Option<PolicyKind>,
        (plan, shortest): (&Plan, bool),
        show: Show,
    ) -> Result<Answer> {
        if let Some(kind) = kind {
            let policy = search::policy_of(&compiled.task, plan).map(|&it| compiled.actions[it]);
            return self.checked_policy(goal, &policy, kind, show);
        }
        let message = match (plan.len(), shortest) {
            (0, _) => "Solved: the goal holds already, so the plan is empty.".into(),
            (length, true) => format!("Solved: {}, the shortest possible.", count(length, "step")),
            (length, false) => format!("Solved: {}.", count(length, "step")),
        };
        let answer = self.checked_plan(goal, &run_of(compiled, plan), show)?;
        Ok(Answer { message, optimal: Some(shortest), ..answer })
    }

    fn find_plan(
        &mut self,
        goal: &Formula,
        compiled: &Compiled,
        kind: Option<PolicyKind>,
        request: &Request,
        meter: &mut Meter,
        on_gain: OnGain<'_>,
    ) -> Result<Answer> {
        let (budget, mut best) = (self.grounding().budget.clone(), None);
        let mut announce = |plan: &Plan| {
            let answer = self.checked(goal, compiled, kind, (plan, false), Show::NOTHING)?;
            on_gain(best.insert(answer))
        };
        match (
            search::find_plan(&compiled.task, &request.config, &budget, meter, &mut announce)?,
            kind,
        ) {
            (Verdict::Solved { plan, shortest }, _) => {
                // A plan in hand is not given up because a limit passes while it is being checked.
                self.set_budget(budget.with_grace());
                let answer = self.checked(goal, compiled, kind, (&plan, shortest), request.show);
                answer.or_else(|error| match (best, error) {
                    (Some(best), error) if error.is_stop() => Ok(best),
                    (_, error) if error.is_stop() => budget.check().and(Err(error)),
                    (_, error) => Err(error),
                })
            }
            (Verdict::Unsolvable, None) => Ok(Answer::new(
                Status::Unsolvable,
                "Unsolvable: search has ruled out every reachable state.",
            )),
            (Verdict::Unsolvable, Some(kind)) => {
                Ok(Answer { notes: vec![NO_POLICY.into()], ..no_policy(kind) })
            }
            (Verdict::GaveUp, _) => Ok(gave_up(&request.config)),
        }
    }

    fn find_policy(
        &mut self,
        goal: &Formula,
        compiled: &Compiled,
        kind: PolicyKind,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Answer> {
        match search::find_policy(
            &compiled.task,
            kind,
            &request.config,
            &self.grounding().budget,
            meter,
        )? {
            PolicyResult::Found(policy) => self.checked_policy(
                goal,
                &policy.map(|&it| compiled.actions[it]),
                kind,
                request.show,
            ),
            PolicyResult::GaveUp => Ok(gave_up(&request.config)),
            PolicyResult::Impossible(dead_end) => {
                let mut answer = no_policy(kind);
                match self.settle_for_less(
                    goal,
                    compiled,
                    (kind, dead_end),
                    request.show,
                    meter,
                    &mut answer,
                ) {
                    Err(Error::TimeLimit | Error::MemoryLimit) => {
                        answer.notes.push(
                            "a limit was reached before it was known whether a weaker kind exists"
                                .into(),
                        );
                        Ok(answer)
                    }
                    result => result.map(|()| answer),
                }
            }
        }
    }

    fn checked_policy(
        &mut self,
        goal: &Formula,
        policy: &Controller<ActionId>,
        kind: PolicyKind,
        show: Show,
    ) -> Result<Answer> {
        let mut answer = self.checking(|this| this.judge_policy(goal, policy, kind, show))?;
        if answer.status != Status::Valid {
            return Err(Error::Internal(answer.message));
        }
        let size = count(policy.actions().count(), "action");
        let bonus = if kind == PolicyKind::StrongCyclic && policy.is_acyclic() {
            " It has no loops, so it is strong too."
        } else {
            ""
        };
        (answer.status, answer.message) =
            (Status::Solved, format!("Solved: a {kind} policy with {size}.{bonus}"));
        if !self.grounding().model.branches() {
            answer.plan = Some(
                policy
                    .actions()
                    .map(|&it| self.grounding().show_step(self.grounding().step(it)))
                    .collect(),
            );
        }
        Ok(answer)
    }

    /// Says which weaker kind of policy exists, and shows the run that rules out a stronger one.
    fn settle_for_less(
        &mut self,
        goal: &Formula,
        compiled: &Compiled,
        (kind, mut dead_end): (PolicyKind, Option<Plan>),
        show: Show,
        meter: &mut Meter,
        answer: &mut Answer,
    ) -> Result<()> {
        let config = Config { shorten: false, ..Config::default() };
        for weaker in PolicyKind::ALL.into_iter().rev().filter(|&it| it < kind) {
            let policy = match search::find_policy(
                &compiled.task,
                weaker,
                &config,
                &self.grounding().budget,
                meter,
            )? {
                PolicyResult::Found(policy) => policy.map(|&operator| compiled.actions[operator]),
                PolicyResult::Impossible(run) => {
                    dead_end = dead_end.or(run);
                    continue;
                }
                PolicyResult::GaveUp => continue,
            };
            answer.weaker_policy = Some(weaker.name());
            answer.message +=
                &format!(" A {weaker} one exists: pass `--policy {}`.", weaker.name());
            let shown = match (weaker, dead_end) {
                (PolicyKind::Weak, Some(plan)) => Some((
                    run_of(compiled, &plan),
                    "leads to a dead end, from which no run reaches the goal".into(),
                )),
                (PolicyKind::Weak, None) => None,
                _ => {
                    match check_policy(&mut self.encoding, &mut self.history, goal, &policy, kind)?
                    {
                        Err((run, Breach::Loop(0))) => {
                            Some((run, "comes back to the start, and may do so for ever".into()))
                        }
                        Err((run, Breach::Loop(steps))) => Some((
                            run,
                            format!(
                                "comes back to where it was after step {steps}, and may do so for ever"
                            ),
                        )),
                        _ => None,
                    }
                }
            };
            if let Some((run, how)) = shown {
                self.simulate(goal, &run, Show { causal_links: false, ..show }, answer)?;
                answer.message += &format!(" The run shown {how}.");
            }
            return Ok(());
        }
        answer.notes.push(NO_POLICY.into());
        Ok(())
    }
}

fn no_policy(kind: PolicyKind) -> Answer {
    Answer::new(Status::Unsolvable, format!("Unsolvable: there is no {kind} policy."))
}

fn gave_up(config: &Config) -> Answer {
    let message = format!(
        "Gave up: `{}` is incomplete, and found no plan. That proves nothing; try `--search auto`.",
        config.search.name()
    );
    Answer::new(Status::GaveUp, message)
}
