//! Runs lanes of engines in rounds of equal work.
//!
//! The answer comes from the first lane, in order, that has one when a round ends. So it does not
//! depend on which thread was quicker, or on whether there were threads at all.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::engine::{Engine, EngineConfig, Hasty, Status};
use super::space::Space;
use super::{Config, Heuristic, Meter, Plan, Search};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::tuning::{
    FIRST_ROUND, HUGE_TASK, LARGE_TASK, LONGEST_ROUND, WORTH_PRUNING, WORTH_THREADS,
};

impl Config {
    pub(super) fn is_portfolio(&self) -> bool {
        self.search == Search::Auto && (self.optimal || self.heuristic.is_none())
    }

    /// The engines to run. Lanes run side by side; within a lane, each engine starts when the one
    /// before it gives up.
    fn lanes(&self, is_large: bool) -> Vec<Vec<EngineConfig>> {
        let heuristic = self.chosen_heuristic();
        let quick = EngineConfig::Bfws { heuristic: Heuristic::GoalCount, prune: Some(1) };
        let lane = match self.search {
            _ if self.is_portfolio() => {
                let complete = EngineConfig::Bfws { heuristic: Heuristic::GoalCount, prune: None };
                let mut greedy =
                    vec![EngineConfig::Agenda, EngineConfig::Restarts, EngineConfig::Guided];
                // Where there are protected facts, the agenda takes long to find that it is stuck.
                greedy.swap(0, usize::from(is_large));
                return vec![greedy, vec![quick, complete]];
            }
            Search::Auto if heuristic == Heuristic::Blind => {
                vec![EngineConfig::Breadth { width: None }]
            }
            Search::Auto | Search::Gbfs => vec![EngineConfig::Greedy(heuristic)],
            Search::Iw => {
                let widths = self.width.map_or(1..=2, |it| it..=it);
                widths.map(|it| EngineConfig::Breadth { width: Some(it) }).collect()
            }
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
    /// The engine that is running comes first.
    configs: VecDeque<EngineConfig>,
    engine: Option<Box<dyn Engine + 'a>>,
    meter: Meter,
    /// The work that each other lane had done when this one joined.
    joined: u64,
    /// The work that it is allowed beyond the others'.
    lead: u64,
}

impl<'a> Lane<'a> {
    fn new(space: Space<'a>, configs: Vec<EngineConfig>, joined: u64) -> Self {
        Self {
            space,
            configs: configs.into(),
            engine: None,
            meter: Meter::default(),
            joined,
            lead: 0,
        }
    }

    fn run(&mut self, until: u64, budget: &Budget) -> Result<Status> {
        while let Some(config) = self.configs.front() {
            if self.engine.is_none() {
                self.engine = config.build(self.space, budget)?;
            }
            // In a large task with protected facts no other engine is likely to do, so this one gets
            // as much work as all the others.
            if *config == EngineConfig::Restarts
                && self.engine.is_some()
                && self.space.task.size > LARGE_TASK
            {
                self.lead += until.min(2 * LONGEST_ROUND);
            }
            let until = until - self.joined + self.lead;
            let run = self.engine.as_mut().map(|it| it.run(until, budget, &mut self.meter));
            match run.transpose()? {
                None | Some(Status::GaveUp) => {
                    self.engine = None;
                    self.configs.pop_front();
                }
                Some(status) => return Ok(status),
            }
        }
        Ok(Status::GaveUp)
    }
}

pub struct Race<'a> {
    lanes: Vec<Lane<'a>>,
    is_portfolio: bool,
    /// The work that each lane will have done after the next round.
    until: u64,
    threads: Option<Option<rayon::ThreadPool>>,
}

impl<'a> Race<'a> {
    pub fn new(space: Space<'a>, config: &Config) -> Self {
        let lanes = config
            .lanes(space.task.size > LARGE_TASK)
            .into_iter()
            .map(|it| Lane::new(space, it, 0))
            .collect();
        Self { lanes, is_portfolio: config.is_portfolio(), until: FIRST_ROUND, threads: None }
    }

    /// Runs until there is an answer. The portfolio stops short if the task proves hard.
    pub fn begin(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        let space = self.lanes[0].space;
        // A steered search is one of many on its task, and too short to pay for the set-up.
        let is_huge = space.task.size > HUGE_TASK && space.steering.is_none();
        if self.is_portfolio && is_huge && !space.is_target(space.start) {
            let status = Hasty::new(space).run(u64::MAX, budget, meter)?;
            if status != Status::GaveUp {
                return Ok(status);
            }
        }
        let patience = WORTH_PRUNING + 50 * self.lanes[0].space.task.size as u64;
        let goes_on = |race: &Self| {
            // An agenda that has not stuck is on its way to the goal.
            let is_advancing = race.lanes[0].configs.front() == Some(&EngineConfig::Agenda);
            !race.is_portfolio || race.until <= patience * if is_advancing { 8 } else { 1 }
        };
        self.run(goes_on, budget, meter)
    }

    /// Runs to the end. The portfolio takes on the engines that are slow to set up.
    pub fn finish(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        if self.is_portfolio {
            // Alternation does all that the first lane's last engine does, so that gives way.
            let first = &mut self.lanes[0];
            first.configs.pop_back();
            first.engine.take_if(|_| first.configs.is_empty());
            first.configs.push_back(EngineConfig::LandmarkBfws);
            let (space, joined) = (first.space, self.until - (self.until / 2).min(LONGEST_ROUND));
            let lane =
                |restarts| Lane::new(space, vec![EngineConfig::Alternation { restarts }], joined);
            self.lanes.extend([false, true].map(lane));
            self.threads = None;
        }
        self.run(|_| true, budget, meter)
    }

    fn run(
        &mut self,
        goes_on: impl Fn(&Self) -> bool,
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<Status> {
        let space = self.lanes[0].space;
        if space.is_target(space.start) {
            return Ok(Status::Solved(Plan::new()));
        }
        let (before, mut status) = (self.total(), Ok(Status::Running));
        while matches!(status, Ok(Status::Running)) && goes_on(self) {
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
        let Self { lanes, until, threads, .. } = self;
        let run = |lane: &mut Lane<'_>| lane.run(*until, budget);
        let pool = (*until > WORTH_THREADS)
            .then(|| threads.get_or_insert_with(|| budget.thread_pool(lanes.len())).as_ref());
        let statuses: Vec<_> = match pool.flatten() {
            Some(pool) => pool.install(|| lanes.par_iter_mut().map(run).collect()),
            None => {
                // With threads the later lanes would have run, and their work decides that of plan improvement.
                let (mut answered, stops_early) = (false, *until <= WORTH_THREADS);
                let each = lanes.iter_mut().map_while(|lane| {
                    let status = (!answered).then(|| run(lane))?;
                    answered =
                        stops_early && !matches!(status, Ok(Status::Running | Status::GaveUp));
                    Some(status)
                });
                each.collect()
            }
        };
        let is_answer = |it: &&Status| matches!(it, Status::Solved(_) | Status::Unsolvable);
        if let Some(answer) = statuses.iter().flatten().find(is_answer) {
            return Ok(answer.clone());
        }
        if statuses.into_iter().collect::<Result<Vec<_>>>()?.iter().all(|it| *it == Status::GaveUp)
        {
            return Ok(Status::GaveUp);
        }
        budget.check().map(|()| Status::Running)
    }
}
