//! From a task to a plan or a policy. It sees nothing but the task.
//!
//! [`find_plan`] races a portfolio of engines, and hands the first plan to plan improvement.
//! [`find_policy`] builds a policy out of many such plans.
//!
//! Engines advance one expansion at a time and count their own work, so every budget other than
//! the user's time limit is deterministic, and so is every answer.

mod config;
mod engine;
mod fond;
mod heuristic;
mod meter;
mod partial;
mod plan;
mod portfolio;
mod prune;
mod registry;
mod shorten;
mod space;
#[cfg(test)]
mod tests;

pub use config::{Config, Heuristic, Search};
pub use engine::Novelty;
pub use fond::{PolicyResult, find_policy, is_plan_enough, policy_of};
pub use meter::{Effort, Meter};
pub use plan::{Move, Plan, cost_of};
pub use registry::{StateId, StateRegistry, Store};

use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::task::{OperatorId, State, Task};
use engine::Status;
pub use heuristic::Relaxations;
use portfolio::Race;
use prune::Pruning;
use shorten::PlanImprovement;
use space::{Only, Space};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Solved {
        plan: Plan,
        optimal: bool,
    },
    Unsolvable,
    /// An incomplete engine ran dry.
    GaveUp,
}

type OnGain<'a> = &'a mut dyn FnMut(&Plan) -> Result<()>;

/// Finds a plan; on a branching task, one for the outcomes that suit it. With `config.anytime`,
/// `on_gain` is told of each plan that is better than all before it.
pub fn find_plan(
    task: &Task,
    config: &Config,
    budget: &Budget,
    meter: &mut Meter,
    on_gain: OnGain<'_>,
) -> Result<Verdict> {
    let relaxations = Relaxations::new(task);
    let space = Space { task, relaxations: &relaxations, start: &task.start, steering: None };
    let mut race = Race::new(space, config);
    let mut status = race.begin(budget, meter)?;
    if status == Status::Running {
        status = match prune::prune(task, budget, meter)? {
            Pruning::Unsolvable => Status::Unsolvable,
            Pruning::Slight => race.finish(budget, meter)?,
            Pruning::Smaller(pruned) => {
                drop(race);
                return pruned.find_plan(config, budget, meter, on_gain);
            }
        };
    }
    drop(race);
    conclude(space, status, config, budget, meter, on_gain)
}

/// Finds a plan from another state, and with only some of the operators.
pub fn find_plan_from(
    (task, relaxations): (&Task, &Relaxations<'_>),
    start: &State,
    allowed: &(impl Fn(OperatorId) -> bool + Sync),
    config: &Config,
    effort: &mut Effort<'_>,
) -> Result<Verdict> {
    let space = Space { task, relaxations, start, steering: Some(&Only(allowed)) };
    let (mut race, mut meter) = (Race::new(space, config), Meter::default());
    let mut solve = || {
        let status = match race.begin(effort.budget, &mut meter)? {
            Status::Running => race.finish(effort.budget, &mut meter)?,
            status => status,
        };
        conclude(space, status, config, effort.budget, &mut meter, &mut |_| Ok(()))
    };
    let verdict = solve();
    effort.meter.add(&meter);
    verdict
}

impl prune::Pruned {
    fn find_plan(
        &self,
        config: &Config,
        budget: &Budget,
        meter: &mut Meter,
        on_gain: OnGain<'_>,
    ) -> Result<Verdict> {
        let (task, relaxations) = (&self.task, Relaxations::new(&self.task));
        let space = Space { task, relaxations: &relaxations, start: &task.start, steering: None };
        let status = Race::new(space, config).finish(budget, meter)?;
        let on_gain = &mut |plan: &Plan| on_gain(&self.restore(plan));
        Ok(match conclude(space, status, config, budget, meter, on_gain)? {
            Verdict::Solved { plan, optimal } => {
                Verdict::Solved { plan: self.restore(&plan), optimal }
            }
            other => other,
        })
    }
}

/// Improves on the first plan, as far as `config` asks.
fn conclude(
    space: Space<'_>,
    first: Status,
    config: &Config,
    budget: &Budget,
    meter: &mut Meter,
    on_gain: OnGain<'_>,
) -> Result<Verdict> {
    let task = space.task;
    let plan = match first {
        Status::Solved(plan) => plan,
        Status::Unsolvable => return Ok(Verdict::Unsolvable),
        Status::Running | Status::GaveUp => return Ok(Verdict::GaveUp),
    };
    let mut improvement =
        PlanImprovement::new(space, plan, config.finds_cheapest(task.has_equal_costs()));
    let improved = if config.anytime {
        match improvement.without_end(budget, on_gain) {
            Err(error) if error.is_stop() => Ok(()),
            other => other,
        }
    } else if config.optimal {
        improvement
            .briefly(meter.work, budget)
            .and_then(|()| improvement.prove(config.chosen_heuristic(), budget))
    } else if config.shorten {
        // A plan in hand is worth more than the time-out.
        improvement.briefly(meter.work, budget).or(Ok(()))
    } else {
        Ok(())
    };
    meter.add(&improvement.meter);
    improved.map(|()| Verdict::Solved { optimal: improvement.is_optimal, plan: improvement.best })
}
