//! Takes out the operators that h² shows to be on no plan. Those are often the ones that lead into
//! dead ends that the relaxation cannot see. It takes long, so it is for tasks that have proved hard.

use super::{Meter, Move, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::support::tuning::{PRUNING_WORK, WORTH_A_RESTART};
use crate::task::{Mutexes, OperatorId, Strips, Task};

pub enum Pruning {
    Unsolvable,
    Slight,
    Smaller(Box<Pruned>),
}

pub struct Pruned {
    pub task: Task,
    /// Its operators in the whole task. The fluents and outcomes keep their ids.
    origins: IdVec<OperatorId, OperatorId>,
}

impl Pruned {
    pub fn restore(&self, plan: &Plan) -> Plan {
        plan.iter().map(|&step| Move { operator: self.origins[step.operator], ..step }).collect()
    }
}

pub fn prune(task: &Task, budget: &Budget, meter: &mut Meter) -> Result<Pruning> {
    let mut mutexes = Mutexes::forward(task, PRUNING_WORK, budget)?;
    mutexes.refine(task, budget)?;
    meter.work += mutexes.work;
    if !mutexes.are_compatible(&task.goal) {
        return Ok(Pruning::Unsolvable);
    }
    let origins: IdVec<OperatorId, _> =
        task.operators.ids().filter(|&it| mutexes.allows(it)).collect();
    if (task.operators.len() - origins.len()) * WORTH_A_RESTART < task.operators.len() {
        return Ok(Pruning::Slight);
    }
    let effects = |(id, effects): (_, &Vec<_>)| {
        let is_used = task.performers[id].iter().any(|&it| mutexes.allows(it));
        if is_used { effects.clone() } else { Vec::new() }
    };
    let strips = Strips {
        fluents: task.fluents,
        init: task.init.clone(),
        goal: task.goal.clone(),
        operators: origins.iter().map(|&it| task.operators[it].clone()).collect(),
        outcomes: task.outcomes.entries().map(effects).collect(),
        axioms: task.axioms.clone(),
        forbidden: task.forbidden.clone(),
    };
    Ok(Pruning::Smaller(Box::new(Pruned { task: Task::new(strips, budget)?, origins })))
}
