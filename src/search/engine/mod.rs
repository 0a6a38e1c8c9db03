//! The search engines. Each keeps its own state registry and open list, and does a small piece of
//! work a call, so that the portfolio can share time between them. Only a complete engine that runs
//! dry may say [`Status::Unsolvable`]; one that prunes by novelty gives up instead.

mod agenda;
mod alternation;
mod astar;
mod bfws;
mod breadth;
mod greedy;
mod hasty;
mod lookahead;
mod novelty;
mod restarts;
mod serialised;

pub use agenda::Agenda;
pub use astar::Astar;
pub use breadth::Breadth;
pub use hasty::Hasty;
pub use novelty::Novelty;

use super::heuristic::Weighting;
use super::space::Space;
use super::{Heuristic, Meter, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::task::Cost;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Running,
    Solved(Plan),
    /// Every state that could lead to the goal has been expanded.
    Unsolvable,
    GaveUp,
}

/// An engine starts from a state that is not a target.
pub trait Engine: Send {
    /// Does a small piece of work, as a rule one expansion.
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status>;

    /// Steps until there is an answer, or the meter reads `until`.
    fn run(&mut self, until: u64, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        while meter.work < until {
            let status = self.step(budget, meter)?;
            if status != Status::Running {
                return Ok(status);
            }
            meter.poll(budget)?;
        }
        Ok(Status::Running)
    }
}

/// An engine that has yet to be built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EngineConfig {
    /// Breadth-first search or, with a width, IW.
    Breadth {
        width: Option<usize>,
    },
    Serialised {
        width: usize,
    },
    /// BFWS or, where it prunes, k-BFWS.
    Bfws {
        heuristic: Heuristic,
        prune: Option<usize>,
    },
    /// BFWS on landmarks, heedless of cost.
    LandmarkBfws,
    Greedy(Heuristic),
    /// Greedy search on the guarded relaxation.
    Guided,
    Agenda,
    /// Only where the task has protected facts.
    Restarts,
    Alternation {
        restarts: bool,
    },
    Astar {
        heuristic: Heuristic,
        weight: f64,
    },
}

impl EngineConfig {
    /// `None` if the engine has nothing to offer on this task.
    pub fn build<'a>(
        self,
        space: Space<'a>,
        budget: &Budget,
    ) -> Result<Option<Box<dyn Engine + 'a>>> {
        let relaxations = space.relaxations;
        Ok(Some(match self {
            Self::Breadth { width } => Box::new(Breadth::new(space, width, budget)?),
            Self::Serialised { width } => {
                Box::new(serialised::Serialised::new(space, width, budget)?)
            }
            Self::Bfws { heuristic, prune } => {
                Box::new(bfws::Bfws::new(space, heuristic, prune, Weighting::CostPlusOne, budget)?)
            }
            Self::LandmarkBfws => {
                let heuristic = Heuristic::Landmarks;
                Box::new(bfws::Bfws::new(space, heuristic, None, Weighting::Unit, budget)?)
            }
            Self::Greedy(heuristic) => {
                let evaluator = relaxations.evaluator(heuristic, Weighting::CostPlusOne, budget)?;
                Box::new(greedy::Greedy::new(space, evaluator))
            }
            Self::Guided => {
                Box::new(greedy::Greedy::new(space, Box::new(relaxations.guided(budget)?)))
            }
            Self::Alternation { restarts } => {
                Box::new(alternation::Alternation::new(space, restarts, budget)?)
            }
            Self::Restarts => match relaxations.careful(budget)? {
                Some(careful) => Box::new(restarts::Restarts::new(space, careful)),
                None => return Ok(None),
            },
            Self::Agenda => Box::new(Agenda::new(space, budget)?),
            Self::Astar { heuristic, weight } => {
                Box::new(Astar::new(space, heuristic, weight, Cost::MAX, budget)?)
            }
        }))
    }
}
