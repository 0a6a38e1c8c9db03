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
    pub(super) fn is_portfolio(&self) -> bool {
        self.search == Search::Auto && (self.optimal || self.heuristic.is_none())
    }

    /// The engines to run. Lanes run side by side; within a lane, each engine starts when the one
    /// before it gives up.
    pub(super) fn lanes(&self) -> Vec<Vec<EngineConfig>> {
        let heuristic = self.chosen_heuristic();
        let quick = EngineConfig::Bfws { heuristic: Heuristic::GoalCount, prune: Some(1) };
        let lane = match self.search {
            _ if self.is_portfolio() => {
                let complete = EngineConfig::Bfws { heuristic: Heuristic::GoalCount, prune: None };
                if let Ok(l) = std::env::var("LANES") { return l.split(',').map(|l| l.chars().map(|c| match c { 'a' => EngineConfig::Agenda, 'g' => EngineConfig::Guided, 'q' => quick, 'b' => complete, 'l' => EngineConfig::Alternation { lookahead: false }, 'y' => EngineConfig::Alternation { lookahead: true }, 'm' => EngineConfig::Bfws { heuristic: Heuristic::Landmarks, prune: None }, _ => EngineConfig::Bfws { heuristic: Heuristic::Hff, prune: None } }).collect()).collect(); } //DBG
                return vec![
                    vec![EngineConfig::Agenda, EngineConfig::Alternation { lookahead: true }],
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
                status @ Status::Solved(_) if std::env::var("DBG").is_ok() => { eprintln!("by {} w{}M at {:?}", self.waiting.len(), self.meter.work / 1000000, budget.elapsed()); return Ok(status) } //DBG
                status => return Ok(status),
            }
        }
    }
}

/// A race can be stopped between rounds, and taken up again.
pub struct Race<'a> {
    lanes: Vec<Lane<'a>>,
    /// The work that each lane will have done after the next round.
    until: u64,
    threads: Option<Option<rayon::ThreadPool>>,
}

impl<'a> Race<'a> {
    pub fn new(space: Space<'a>, lanes: &'a [Vec<EngineConfig>]) -> Self {
        let lane = |configs: &'a Vec<_>| Lane { space, waiting: configs.iter(), engine: None, meter: Meter::default() };
        Self { lanes: lanes.iter().map(lane).collect(), until: FIRST_ROUND, threads: None }
    }

    /// Runs until there is an answer, or the lanes have each done about `patience` work in all.
    pub fn run(&mut self, patience: u64, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        let space = self.lanes[0].space;
        if space.is_target(space.start) {
            return Ok(Status::Solved(Plan::new()));
        }
        let (before, mut status) = (self.total(), Ok(Status::Running));
        while matches!(status, Ok(Status::Running)) && self.until <= patience {
            status = self.round(budget);
            self.until += self.until.min(LONGEST_ROUND);
        }
        meter.add(&self.total().since(&before));
        status
    }

    fn total(&self) -> Meter {
        let mut total = Meter::default();
        self.lanes.iter().for_each(|lane| total.add(&lane.meter));
        total
    }

    fn round(&mut self, budget: &Budget) -> Result<Status> {
        let Self { lanes, until, threads } = self;
        let run = |lane: &mut Lane<'_>| lane.run(*until, budget);
        let pool = (*until > HARD).then(|| threads.get_or_insert_with(|| budget.thread_pool(lanes.len())).as_ref());
        let statuses: Vec<_> = match pool.flatten() {
            Some(pool) => pool.install(|| lanes.par_iter_mut().map(run).collect()),
            None => {
                // With threads the later lanes would have run, and their work decides the shortener's.
                let (mut answered, stops_early) = (false, *until <= HARD);
                let each = lanes.iter_mut().map_while(|lane| {
                    let status = (!answered).then(|| run(lane))?;
                    answered = stops_early && !matches!(status, Ok(Status::Running | Status::GaveUp));
                    Some(status)
                });
                each.collect()
            }
        };
        let mut answers = statuses.iter().flatten();
        if let Some(answer) = answers.find(|it| matches!(it, Status::Solved(_) | Status::Unsolvable)) {
            return Ok(answer.clone());
        }
        if statuses.into_iter().collect::<Result<Vec<_>>>()?.iter().all(|it| *it == Status::GaveUp) {
            return Ok(Status::GaveUp);
        }
        budget.check().map(|()| Status::Running)
    }
}
