//! Policies for tasks whose operators have several outcomes.
//!
//! Both solvers build controllers whose nodes carry partial states: all that a state must satisfy
//! for the controller to work from there. One node so serves many states, and the state space is
//! not enumerated.

mod cyclic;
mod dead_ends;
mod regress;
mod strong;
mod trap;
mod weak;

use super::{Config, Meter, Move, Plan, Verdict, find_plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::tuning::ILLUSTRATION_STATES;
use crate::task::policy::{Controller, PolicyKind};
use crate::task::{OperatorId, Task};

pub enum PolicyResult {
    Found(Controller<OperatorId>),
    /// No policy of the kind exists. With the run to a state from which no run reaches the goal,
    /// where the search met one.
    Impossible(Option<Plan>),
    GaveUp,
}

/// Whether a plan will do as a policy of this kind. With no branching, it is one of every kind.
pub fn is_plan_enough(task: &Task, kind: PolicyKind) -> bool {
    kind == PolicyKind::Weak || task.operators.iter().all(|it| it.outcomes.len() == 1)
}

/// The policy that follows a plan, and gives up on the other outcomes.
pub fn policy_of(task: &Task, plan: &Plan) -> Controller<OperatorId> {
    let step = |it: &Move| {
        (it.operator, task.operators[it.operator].outcomes.len(), Some(it.branch(task)))
    };
    Controller::line(plan.iter().map(step))
}

pub fn find_policy(
    task: &Task,
    kind: PolicyKind,
    config: &Config,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<PolicyResult> {
    if is_plan_enough(task, kind) {
        return Ok(match find_plan(task, config, budget, meter, &mut |_| Ok(()))? {
            Verdict::Solved { plan, .. } => PolicyResult::Found(policy_of(task, &plan)),
            Verdict::Unsolvable => PolicyResult::Impossible(None),
            Verdict::GaveUp => PolicyResult::GaveUp,
        });
    }
    let strong = kind == PolicyKind::Strong;
    let mut dead_ends = dead_ends::DeadEnds::new(task, strong);
    match cyclic::solve(&mut dead_ends, config, budget, meter)? {
        PolicyResult::Found(policy) if strong && !policy.is_acyclic() => {
            strong::solve(&dead_ends, budget, meter)
        }
        PolicyResult::Impossible(_) if !strong => {
            // The verdict stands even if its illustration takes too long.
            let brief = budget.with_expansions(ILLUSTRATION_STATES);
            match cyclic::run_to_dead_end(task, config, &brief, meter) {
                Err(error) if error.is_stop() => Ok(PolicyResult::Impossible(None)),
                run => run.map(PolicyResult::Impossible),
            }
        }
        result => Ok(result),
    }
}
