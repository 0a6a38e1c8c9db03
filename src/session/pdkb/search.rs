//! Compiles a goal, and searches the task.

use super::Pdkbddl;
use crate::pdkb::compile::{Compiled, compile};
use crate::pdkb::logic::Formula;
use crate::report::{Answer, Status};
use crate::search::{self, Meter, Plan, PolicyResult, Verdict};
use crate::session::language::{Found, Language, OnGain};
use crate::session::request::Request;
use crate::support::budget::Phase;
use crate::support::error::Result;
use crate::syntax::Diagnostics;
use crate::task::OperatorId;
use crate::task::policy::{Controller, PolicyKind};

impl Pdkbddl {
    pub fn compile(&mut self, goal: &Formula, consistent: bool) -> Result<Compiled> {
        let started = self.grounding().budget.stopwatch();
        self.budget().enter(Phase::Compiling);
        let compiled = compile(&mut self.encoding, &mut self.history, goal, consistent);
        self.record.statistics.seconds.compile = started.seconds();
        let (compiled, size) = (compiled?, &mut self.record.statistics);
        let task = &compiled.task;
        (size.fluents, size.actions, size.effects) =
            (task.fluents, task.operators.len(), task.effect_count());
        Ok(compiled)
    }

    pub(super) fn find(
        &mut self,
        goal: &Formula,
        request: &Request,
        on_gain: OnGain<'_>,
    ) -> Result<Found> {
        let (compiled, &Request { ref config, policy: kind, show, .. }) =
            (&self.compile(goal, request.consistent)?, request);
        let (task, budget, mut meter) = (&compiled.task, self.budget().clone(), Meter::default());
        budget.enter(Phase::Searching);
        let is_hopeless = !compiled.impossible.is_empty();
        let policy_kind = kind.filter(|&it| !is_hopeless && !search::is_plan_enough(task, it));
        let policy =
            policy_kind.map(|it| search::find_policy(task, it, config, &budget, &mut meter));
        let plan = (!is_hopeless && policy.is_none()).then(|| {
            search::find_plan(task, config, &budget, &mut meter, &mut |plan| {
                self.found_plan(compiled, plan, false, kind).and_then(|it| on_gain(self, it))
            })
        });
        let statistics = &mut self.record.statistics;
        (statistics.expanded, statistics.generated) = (meter.expanded, meter.generated);
        let mut answer = match (plan.transpose()?, policy.transpose()?.zip(kind)) {
            (Some(Verdict::Solved { plan, optimal }), _) => {
                return self.found_plan(compiled, &plan, optimal, kind);
            }
            (_, Some((PolicyResult::Found(policy), kind))) => {
                return self.found_policy(compiled, &policy, kind);
            }
            (Some(Verdict::Unsolvable), _) => Answer::exhausted(kind),
            (_, Some((PolicyResult::Impossible(dead_end), kind))) => {
                self.no_policy(goal, compiled, kind, dead_end, show)?
            }
            (None, None) => self.unreachable(&compiled.impossible, kind)?,
            _ => Answer::gave_up(config.search.name()),
        };
        let mut diagnostics = Diagnostics::default();
        self.encoding
            .grounding
            .missing_cost_warning()?
            .into_iter()
            .for_each(|it| diagnostics.push(it));
        answer.warnings.extend(diagnostics.located(&self.grounding().model.sources));
        let barred = "`--consistent` barred the steps that leave a contradiction";
        answer.notes.extend(
            (request.consistent && answer.status == Status::Unsolvable).then(|| barred.into()),
        );
        Ok(Found::Nothing(answer.into()))
    }

    /// Grounding its steps is part of its check, and so gets the grace.
    fn found_plan(
        &mut self,
        compiled: &Compiled,
        plan: &Plan,
        optimal: bool,
        kind: Option<PolicyKind>,
    ) -> Result<Found> {
        let budget = self.budget().clone();
        self.set_budget(budget.with_grace());
        let found = match kind {
            Some(kind) => {
                self.found_policy(compiled, &search::policy_of(&compiled.task, plan), kind)
            }
            None => (self.run_of(compiled, plan).and_then(|it| self.steps_of(it)))
                .map(|run| Found::Plan { run, optimal, by: None, trace: None }),
        };
        self.set_budget(budget);
        found
    }

    fn found_policy(
        &mut self,
        compiled: &Compiled,
        policy: &Controller<OperatorId>,
        kind: PolicyKind,
    ) -> Result<Found> {
        let step = |&it: &_| {
            compiled.action(it, &mut self.encoding.grounding).and_then(|it| self.step(it))
        };
        Ok(Found::Policy(policy.try_map(step)?, kind, Vec::new()))
    }
}
