//! Runs lanes of engines in rounds of equal work.
//!
//! The answer comes from the first lane, in order, that has one when a round ends. So it does not
//! depend on which thread was quicker, or on whether there were threads at all.

use rayon::prelude::*;

use super::engine::{Engine, EngineConfig, Status};
use super::space::Space;
use super::{Config, Heuristic, Meter, Plan, Search};
use crate::support::budget::Budget;
use crate::support::error::Result;

/// The work of each lane in the first round, and the most in any.
const FIRST_ROUND: u64 = 500_000;
const LONGEST_ROUND: u64 = 16_000_000;
/// A problem that takes each lane this much work has proved hard enough for threads.
const HARD: u64 = 8_000_000;

impl Config {
    /// The engines to run. Lanes run side by side; within a lane, each engine starts when the one
    /// before it gives up.
    pub(super) fn lanes(&self) -> Vec<Vec<EngineConfig>> {
        let heuristic = self.chosen_heuristic();
        let quick = EngineConfig::Bfws { heuristic: Heuristic::GoalCount, prune: Some(1) };
        let lane = match self.search {
            Search::Auto if self.optimal || self.heuristic.is_none() => {
                let complete = EngineConfig::Bfws { heuristic: Heuristic::GoalCount, prune: None };
                return vec![
                    vec![EngineConfig::Agenda, EngineConfig::Guided],
                    vec![quick, complete],
                ];
            }
            Search::Auto if heuristic == Heuristic::Blind => {
                vec![EngineConfig::Breadth { width: None }]
            }
            Search::Auto | Search::Gbfs => vec![EngineConfig::Greedy(heuristic)],
            Search::Iw => self
                .width
                .map_or(1..=2, |it| it..=it)
                .map(|it| EngineConfig::Breadth { width: Some(it) })
                .collect(),
            Search::Siw => vec![EngineConfig::Serialised { width: self.width.unwrap_or(2) }],
            Search::KBfws => {
                vec![EngineConfig::Bfws { heuristic, prune: Some(self.width.unwrap_or(1)) }]
            }
            Search::Bfws => vec![EngineConfig::Bfws { heuristic, prune: None }],
            Search::DualBfws => vec![quick, EngineConfig::Bfws { heuristic, prune: None }],
            Search::Astar => {
                vec![EngineConfig::Astar { heuristic, weight: self.weight.unwrap_or(1.0) }]
            }
            Search::Bfs => vec![EngineConfig::Breadth { width: None }],
        };
        vec![lane]
    }
}

struct Lane<'a> {
    space: Space<'a>,
    waiting: std::slice::Iter<'a, EngineConfig>,
    engine: Option<Box<dyn Engine + 'a>>,
    meter: Meter,
}

impl Lane<'_> {
    fn run(&mut self, until: u64, budget: &Budget) -> Result<Status> {
        loop {
            if self.engine.is_none() {
                self.engine =
                    self.waiting.next().map(|it| it.build(self.space, budget)).transpose()?;
            }
            let Some(engine) = &mut self.engine else { return Ok(Status::GaveUp) };
            match engine.run(until, budget, &mut self.meter)? {
                Status::GaveUp => self.engine = None,
                status => return Ok(status),
            }
        }
    }
}

pub fn race(
    space: Space<'_>,
    lanes: &[Vec<EngineConfig>],
    budget: &Budget,
    meter: &mut Meter,
) -> Result<Status> {
    if space.is_target(space.start) {
        return Ok(Status::Solved(Plan::new()));
    }
    let lane = |configs| Lane {
        space,
        waiting: <[EngineConfig]>::iter(configs),
        engine: None,
        meter: Meter::default(),
    };
    let mut lanes: Vec<_> = lanes.iter().map(Vec::as_slice).map(lane).collect();
    let status = rounds(&mut lanes, budget);
    lanes.iter().for_each(|lane| meter.add(&lane.meter));
    status
}

fn rounds(lanes: &mut [Lane<'_>], budget: &Budget) -> Result<Status> {
    let (mut until, mut threads) = (FIRST_ROUND, None);
    loop {
        let run = |lane: &mut Lane<'_>| lane.run(until, budget);
        let statuses: Vec<_> = if until <= HARD {
            let mut answered = false;
            let each = lanes.iter_mut().map_while(|lane| {
                let status = (!answered).then(|| run(lane))?;
                answered = !matches!(status, Ok(Status::Running | Status::GaveUp));
                Some(status)
            });
            each.collect()
        } else {
            match threads.get_or_insert_with(|| budget.thread_pool(lanes.len())) {
                Some(threads) => threads.install(|| lanes.par_iter_mut().map(run).collect()),
                None => lanes.iter_mut().map(run).collect(),
            }
        };
        let answer = statuses
            .iter()
            .flatten()
            .find(|it| matches!(it, Status::Solved(_) | Status::Unsolvable));
        if let Some(answer) = answer {
            return Ok(answer.clone());
        }
        if statuses.into_iter().collect::<Result<Vec<_>>>()?.iter().all(|it| *it == Status::GaveUp)
        {
            return Ok(Status::GaveUp);
        }
        budget.check()?;
        until += until.min(LONGEST_ROUND);
    }
}
