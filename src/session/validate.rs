//! Checks a plan or a policy.

use super::{Session, Show};
use crate::pdkb::ground::ActionId;
use crate::pdkb::logic::Formula;
use crate::pdkb::model::{Step, WrittenPlan};
use crate::pdkb::progression::{Run, check_policy};
use crate::report::{Answer, Failure, PolicyView, Status, policy_file};
use crate::support::error::{Error, Result, count};
use crate::support::options::Detail;
use crate::syntax::{Source, SourceMap};
use crate::task::policy::{Breach, Controller, PolicyKind};

/// What is to be checked.
pub enum Claim {
    /// The problem's own `:plan`.
    Own,
    Plan(Source),
    Policy(Source),
}

impl Session {
    /// `kind` overrides what a policy claims to be. For a plan, it matters only if it is weak.
    pub fn validate(
        &mut self,
        claim: Claim,
        kind: Option<PolicyKind>,
        show: Show,
    ) -> Result<Answer> {
        let text = match &claim {
            Claim::Own => SourceMap::default(),
            Claim::Plan(source) | Claim::Policy(source) => {
                SourceMap::load(std::slice::from_ref(source), self.grounding().budget.host)?
            }
        };
        let model = std::sync::Arc::clone(&self.grounding().model);
        let judge = |session: &mut Self, show| {
            let goal = session.grounding().goal.clone();
            session.tentatively(|this| match claim {
                Claim::Own => this.validate_plan(&goal, model.plan.clone()?, kind, show),
                Claim::Plan(_) => this.validate_plan(&goal, model.read_plan(&text)?, kind, show),
                Claim::Policy(_) => this.validate_policy(&goal, &text, kind, show),
            })
        };
        let mut answer = Answer { problem: Some(model.name.clone()), ..judge(self, show)? };
        if answer.status == Status::Invalid && show.second_opinion {
            answer.notes.extend(self.semantics_note(|other| judge(other, Show::NOTHING)));
        }
        Ok(answer)
    }

    /// Validates from the present state, for the problem's goal or another, with all that a page shows.
    pub fn trace(&mut self, claim: Claim, goal: Option<&str>) -> Result<Answer> {
        let (goal, warnings) = (self.goal_or(goal)?, self.warnings.len());
        let own = std::mem::replace(&mut self.encoding.grounding.goal, goal);
        let answer = self.validate(
            claim,
            None,
            Show { detail: Detail::Goal, timeline: true, ..Show::NOTHING },
        );
        self.encoding.grounding.goal = own;
        self.warnings.truncate(warnings);
        answer
    }

    fn validate_plan(
        &mut self,
        goal: &Formula,
        (steps, warnings): WrittenPlan,
        kind: Option<PolicyKind>,
        show: Show,
    ) -> Result<Answer> {
        self.warnings.extend(warnings);
        let actions: Vec<_> =
            steps.iter().map(|step| self.encoding.grounding.action(step)).collect::<Result<_>>()?;
        let outcomes = |&action: &ActionId| self.grounding().outcomes(action).len();
        let branches = actions.iter().any(|action| outcomes(action) > 1);
        let line = Controller::line(actions.iter().map(|action| (*action, outcomes(action), None)));
        let mut run: Run = actions.iter().map(|&action| (action, 0)).collect();
        let mut answer = Answer {
            plan: Some(steps.iter().map(|it| self.grounding().show_step(it)).collect()),
            ..Answer::default()
        };
        let kind = kind.unwrap_or(PolicyKind::Strong);
        if branches {
            match check_policy(&mut self.encoding, &mut self.history, goal, &line, kind)? {
                // The steps after the breach change nothing: the simulation stops there.
                Err((breaking, _)) => run[..breaking.len()].copy_from_slice(&breaking),
                Ok(winning) => run = winning,
            }
        }
        answer.failure = self.simulate(goal, &run, show, &mut answer)?;
        let length = answer.plan_size();
        (answer.status, answer.message) = match (&answer.failure, branches) {
            (Some(failure), false) => {
                (Status::Invalid, format!("The plan is invalid: {}", describe(failure)))
            }
            (Some(failure), true) => (
                Status::Invalid,
                format!("The plan is invalid: on this run, {}", describe(failure)),
            ),
            (None, false) => (Status::Valid, format!("The plan is valid: {length}.")),
            (None, true) if kind == PolicyKind::Weak => {
                (Status::Valid, format!("The plan is valid for these outcomes: {length}."))
            }
            (None, true) => {
                (Status::Valid, format!("The plan is valid whatever the outcomes: {length}."))
            }
        };
        Ok(answer)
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
            let step =
                self.read_step(text).map_err(|error| policy_file::relocate(source, text, error))?;
            self.encoding.grounding.action(&step)
        })?;
        for (number, (node, named)) in policy.nodes.iter().zip(named.nodes.iter()).enumerate() {
            let outcomes = node.action.map_or(0, |action| self.grounding().outcomes(action).len());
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
        policy: &Controller<ActionId>,
        kind: PolicyKind,
        show: Show,
    ) -> Result<Answer> {
        let size = count(policy.actions().count(), "action");
        let mut answer =
            Answer::new(Status::Valid, format!("The policy is valid: {kind}, with {size}."));
        let grounding = self.grounding();
        answer.policy =
            Some(PolicyView::new(kind, policy.map(|&it| grounding.show_step(grounding.step(it)))));
        match check_policy(&mut self.encoding, &mut self.history, goal, policy, kind)? {
            Ok(run) => {
                answer.policy_trace =
                    self.tentatively(|this| this.policy_trace(goal, policy, show.detail))?;
                answer.goals = self.goal_texts(goal);
                if show.timeline || show.states || show.causal_links {
                    self.simulate(goal, &run, show, &mut answer)?;
                }
            }
            Err((mut run, breach)) => {
                if let Breach::Inapplicable(action) = breach {
                    run.push((action, 0));
                }
                let failure = self.simulate(goal, &run, show, &mut answer)?.unwrap_or_default();
                let reason = describe_breach(breach, &failure);
                let shown = matches!(breach, Breach::Inapplicable(_) | Breach::GoalMissing);
                answer.failure = Some(if shown { failure } else { Failure::default() });
                (answer.status, answer.message) =
                    (Status::Invalid, format!("The policy is not {kind}: on this run, {reason}"));
            }
        }
        Ok(answer)
    }

    /// Reads one step, with or without its brackets.
    pub fn read_step(&self, text: &str) -> Result<Step> {
        let (steps, _) = self.grounding().model.read_plan(&SourceMap::of_text("<step>", text)?)?;
        let [step] = <[Step; 1]>::try_from(steps).map_err(|_| {
            Error::input("malformed", "expected one step, such as `(move a l1 l2)`")
        })?;
        Ok(step)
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

pub(super) fn describe_breach(breach: Breach<ActionId>, failure: &Failure) -> String {
    match breach {
        Breach::Inapplicable(_) | Breach::GoalMissing => describe(failure),
        Breach::Unhandled => "it has no node for the last outcome.".into(),
        Breach::Trapped => "it gets to a state from which it never reaches the goal.".into(),
        Breach::Loop(0) => "it comes back to where it started, and so may loop for ever.".into(),
        Breach::Loop(steps) => {
            format!("it comes back to where it was after step {steps}, and so may loop for ever.")
        }
    }
}
