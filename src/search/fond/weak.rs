//! Finds a weak plan from one state to any node of a policy.

use super::dead_ends::DeadEnds;
use crate::search::engine::{Breadth, Engine, Status};
use crate::search::partial::Partials;
use crate::search::portfolio::Race;
use crate::search::shorten::eliminate;
use crate::search::space::{Space, Steering};
use crate::search::{Config, Meter, Move, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::tuning::NEARBY_WORK;
use crate::task::policy::NodeId;
use crate::task::{OperatorId, State};

/// Weak plans may stop at any node, and avoid forbidden steps.
struct ToAnyNode<'a> {
    nodes: &'a Partials<NodeId>,
    dead_ends: &'a DeadEnds<'a>,
    may_branch: bool,
}

impl Steering for ToAnyNode<'_> {
    fn is_target(&self, state: &State) -> bool {
        self.nodes.covering(state).next().is_some()
    }

    fn allows(&self, operator: OperatorId, state: &State) -> bool {
        (self.may_branch || self.dead_ends.task.operators[operator].outcomes.len() == 1)
            && self.dead_ends.bar(operator, state).is_none()
    }
}

impl ToAnyNode<'_> {
    fn space<'a>(&'a self, start: &'a State) -> Space<'a> {
        let DeadEnds { task, relaxations, .. } = self.dead_ends;
        Space { task, relaxations, start, steering: Some(self) }
    }
}

/// The plan ends at the first state that a node covers.
pub fn plan(
    start: &State,
    nodes: &Partials<NodeId>,
    dead_ends: &mut DeadEnds<'_>,
    config: &Config,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<Status> {
    if dead_ends.reason(start).is_some() {
        return Ok(Status::Unsolvable);
    }
    if nodes.covering(start).next().is_some() {
        return Ok(Status::Solved(Plan::new()));
    }
    // Most mishaps are mended in a few steps. The heuristics would miss that, as they aim at the
    // goal, and a plan all the way there makes the policy far larger. Steps that cannot go wrong
    // are best, since they open no further outcomes.
    for may_branch in [false, true].into_iter().filter(|_| config.is_portfolio()) {
        let steering = ToAnyNode { nodes, dead_ends, may_branch };
        let until = meter.work + NEARBY_WORK + 6 * dead_ends.task.size as u64;
        // Among those that can, the sets of steps multiply, so only novel states are kept.
        let width = may_branch.then_some(1);
        match Breadth::new(steering.space(start), width, budget)?.run(until, budget, meter)? {
            Status::Running | Status::GaveUp => {}
            Status::Unsolvable if !may_branch => {}
            status => return Ok(status),
        }
    }
    if dead_ends.reason_if_evident(start, budget)?.is_some() {
        return Ok(Status::Unsolvable);
    }
    let (steering, before) = (ToAnyNode { nodes, dead_ends, may_branch: true }, meter.work);
    let space = steering.space(start);
    let mut race = Race::new(space, config);
    let status = match race.begin(budget, meter)? {
        Status::Running => race.finish(budget, meter)?,
        status => status,
    };
    let Status::Solved(plan) = status else { return Ok(status) };
    let until = meter.work + 4 * (meter.work - before);
    let mut plan = eliminate(space, plan, until, budget, meter)?;
    let mut state = start.to_vec();
    let arrives = |step: &Move| {
        state = space.task.after(step.outcome, &state).expect("engines take allowed moves");
        steering.is_target(&state)
    };
    let length = plan.iter().position(arrives).map_or(plan.len(), |last| last + 1);
    plan.truncate(length);
    Ok(Status::Solved(plan))
}
