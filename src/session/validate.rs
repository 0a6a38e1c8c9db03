//! Checks a plan or a policy, from the present state.

use super::language::{Formula, Language, Run, Step};
use super::request::{Request, Show};
use crate::report::{Answer, Failure, PolicyView, Status, policy_file};
use crate::support::budget::Phase;
use crate::support::error::{Result, count};
use crate::syntax::{Source, SourceMap};
use crate::task::policy::{Breach, Controller, PolicyKind};

/// What is to be checked.
pub enum Claim {
    /// The problem's own `:plan`.
    #[cfg(feature = "cli")]
    Own,
    Plan(Source),
    Policy(Source),
}

impl dyn Language + '_ {
    /// `request.policy` overrides what a policy claims to be. A plan is then checked as a policy of that kind.
    pub fn validate(&mut self, claim: &Claim, goal: &Formula, request: &Request) -> Result<Answer> {
        self.accept(request)?;
        let text = match claim {
            #[cfg(feature = "cli")]
            Claim::Own => None,
            Claim::Plan(source) | Claim::Policy(source) => {
                Some(SourceMap::load(std::slice::from_ref(source), self.budget().host.files())?)
            }
        };
        self.budget().enter(Phase::Checking);
        let judge = |this: &mut dyn Language, goal: &Formula, show| match (claim, &text) {
            (Claim::Policy(_), Some(text)) => {
                this.validate_policy(goal, text, request.policy, show)
            }
            _ => this.validate_plan(goal, text.as_ref(), request.policy, show),
        };
        let mut answer = judge(self, goal, request.show)?;
        if answer.status == Status::Invalid && request.show.second_opinion {
            answer.notes.extend(self.second_opinion(&mut |other| {
                other.read_formula(None).and_then(|goal| judge(other, &goal, Show::default()))
            }));
        }
        Ok(Answer { problem: Some(self.record().name.clone()), ..answer })
    }

    pub(super) fn traced(&mut self, goal: &Formula, run: &Run, show: Show) -> Result<Answer> {
        let mut answer = Answer::default();
        self.show_run(goal, run, show, &mut answer).map(|()| answer)
    }

    fn show_run(
        &mut self,
        goal: &Formula,
        run: &Run,
        show: Show,
        answer: &mut Answer,
    ) -> Result<()> {
        self.simulate(goal, run, show, answer)?;
        if let Some(Failure { action: Some(step), unmet, .. }) = &mut answer.failure
            && let Some(foreign) = self.of_another_actor(step)
        {
            *unmet = foreign.unmet;
        }
        Ok(())
    }

    fn validate_plan(
        &mut self,
        goal: &Formula,
        text: Option<&SourceMap>,
        kind: Option<PolicyKind>,
        show: Show,
    ) -> Result<Answer> {
        let (steps, warnings) = self.read_plan(text)?;
        self.record_mut().warnings.extend(warnings);
        let plan = Some(steps.iter().map(|it| it.name.clone()).collect());
        let steps = self.meant_in(steps, goal)?;
        let branches = steps.iter().any(|it| it.branches() || (it.outcomes > 1 && kind.is_some()));
        let kind = kind.unwrap_or(PolicyKind::Strong);
        let run = if branches {
            let line = Controller::line(steps.iter().map(|it| (it.clone(), it.outcomes, None)));
            self.check_policy(goal, &line, kind)?.0
        } else {
            steps.into_iter().map(|it| (it, None)).collect()
        };
        let answer = Answer { plan, ..self.traced(goal, &run, show)? };
        let length = answer.plan_size();
        let message = self.verdict(&answer).filter(|_| !branches).unwrap_or_else(|| {
            match (&answer.failure, branches) {
                (Some(failure), false) => format!("The plan is invalid: {}", describe(failure)),
                (Some(failure), true) => {
                    format!("The plan is invalid: on this run, {}", describe(failure))
                }
                (None, false) => format!("The plan is valid: {length}."),
                (None, true) if kind == PolicyKind::Weak => {
                    format!("The plan is valid for these outcomes: {length}.")
                }
                (None, true) => format!("The plan is valid whatever the outcomes: {length}."),
            }
        });
        let status = if answer.failure.is_some() { Status::Invalid } else { Status::Valid };
        Ok(Answer { status, message, ..answer })
    }

    fn validate_policy(
        &mut self,
        goal: &Formula,
        source: &SourceMap,
        kind: Option<PolicyKind>,
        show: Show,
    ) -> Result<Answer> {
        let (named, claimed) = policy_file::read(source)?;
        let kind = kind.or(claimed).unwrap_or(PolicyKind::StrongCyclic);
        let policy = named.try_map(|text| {
            self.read_step(text).map_err(|error| policy_file::relocate(source, text, error))
        })?;
        for (number, (node, named)) in policy.nodes.iter().zip(named.nodes.iter()).enumerate() {
            let outcomes = node.action.as_ref().map_or(0, |it| it.outcomes);
            if outcomes != node.next.len() {
                let (name, has) =
                    (named.action.as_deref().unwrap_or("the goal"), count(outcomes, "outcome"));
                let message = format!(
                    "The policy is invalid: at node {number}, {name} has {has}, and `next` has {}.",
                    node.next.len()
                );
                return Ok(Answer::new(Status::Invalid, message));
            }
        }
        self.judge_policy(goal, &policy, kind, show)
    }

    pub(super) fn judge_policy(
        &mut self,
        goal: &Formula,
        policy: &Controller<Step>,
        kind: PolicyKind,
        show: Show,
    ) -> Result<Answer> {
        let size = count(policy.actions().count(), "action");
        let mut answer =
            Answer::new(Status::Valid, format!("The policy is valid: {kind}, with {size}."));
        answer.policy = Some(PolicyView::new(kind, policy.map(|it| it.name.clone())));
        let (run, breach) = self.check_policy(goal, policy, kind)?;
        if breach.is_some() || show.timeline || show.states || show.causal_links {
            self.show_run(goal, &run, show, &mut answer)?;
        }
        let Some(breach) = breach else {
            self.trace_policy(goal, (policy, kind), show.detail, &mut answer)?;
            return Ok(Answer { goals: self.conjuncts(goal), ..answer });
        };
        let is_shown = matches!(breach, Breach::Inapplicable | Breach::GoalMissing);
        let failure = answer.failure.take().filter(|_| is_shown).unwrap_or_default();
        let message =
            format!("The policy is not {kind}: on this run, {}", describe_breach(breach, &failure));
        Ok(Answer { status: Status::Invalid, message, failure: Some(failure), ..answer })
    }
}

pub(super) fn describe(failure: &Failure) -> String {
    match (failure.step, &failure.action) {
        (Some(step), Some(action)) => {
            format!("step {step}, {action}, is not applicable. Unmet preconditions:")
        }
        _ => "the goal does not hold at the end. Missing goals:".into(),
    }
}

fn describe_breach(breach: Breach, failure: &Failure) -> String {
    match breach {
        Breach::Inapplicable | Breach::GoalMissing => describe(failure),
        Breach::Unhandled => "it has no node for the last outcome.".into(),
        Breach::Trapped => "it gets to a state from which it never reaches the goal.".into(),
        Breach::Loop(0) => "it comes back to where it started, and so may loop for ever.".into(),
        Breach::Loop(steps) => {
            format!("it comes back to where it was after step {steps}, and so may loop for ever.")
        }
    }
}
