//! Makes a plan shorter.

mod beam;
mod eliminate;
mod neighbourhood;

use super::engine::{Astar, Engine, Status};
use super::space::Space;
use super::{Heuristic, Meter, Plan};
use crate::budget::Budget;
use crate::error::Result;
use beam::{Beam, Ranking};

pub struct Shortener<'a> {
    space: Space<'a>,
    pub best: Plan,
    pub is_shortest: bool,
    pub meter: Meter,
    /// What it took to find the first plan.
    first_work: u64,
}

fn env(name: &str, default: u64) -> u64 {
    std::env::var(name).ok().and_then(|it| it.parse().ok()).unwrap_or(default)
}

impl<'a> Shortener<'a> {
    pub fn new(space: Space<'a>, plan: Plan, is_shortest: bool, first_work: u64) -> Self {
        Self { space, is_shortest: is_shortest || plan.len() <= 1, best: plan, meter: Meter::default(), first_work }
    }

    fn offer(&mut self, plan: Plan, until: u64, budget: &Budget) -> Result<()> {
        let raw = plan.len();
        let plan = eliminate::eliminate(self.space, plan, until, budget, &mut self.meter)?;
        if env("V", 0) > 0 { eprintln!("   offer {raw} -> {} at {} {:?}", plan.len(), self.meter.work, budget.elapsed()); }
        if plan.len() < self.best.len() {
            self.best = plan;
        }
        Ok(())
    }

    pub fn briefly(&mut self, budget: &Budget) -> Result<()> {
        let until = env("W", 3_000_000) + self.first_work;
        if env("V", 0) > 0 { eprintln!("first work {}", self.first_work); }
        self.offer(self.best.clone(), until, budget)?;
        let mut width = 1;
        while !self.is_shortest && self.meter.work < until {
            for (bit, ranking) in [Ranking::GoalCount, Ranking::Preferred, Ranking::Relaxed].into_iter().enumerate() {
                if env("R", 3) >> bit & 1 == 0 { continue; }
                let beam = Beam { space: self.space, ranking, width, bound: self.best.len() };
                if env("V", 0) > 0 { eprintln!("beam {ranking:?} {width} at {}", self.meter.work); }
                let (plan, exact) = beam.run(until, budget, &mut self.meter)?;
                if let Some(plan) = plan { self.offer(plan, until, budget)?; }
                self.is_shortest |= exact;
            }
            if env("R", 3) & 8 != 0 {
                let plan = neighbourhood::shortcut(self.space, &self.best, width, until, budget, &mut self.meter)?;
                if env("V", 0) > 0 { eprintln!("neighbourhood {width}"); }
                self.offer(plan, until, budget)?;
            }
            width *= 2;
        }
        Ok(())
    }

    pub fn without_end(&mut self, budget: &Budget, on_gain: &mut dyn FnMut(&Plan) -> Result<()>) -> Result<()> {
        self.briefly(budget)?;
        on_gain(&self.best)
    }

    /// Finds a shorter plan, the shortest, or shows that there is none.
    pub fn prove(&mut self, heuristic: Heuristic, budget: &Budget) -> Result<()> {
        if !self.is_shortest {
            let mut search = Astar::new(self.space, heuristic, 1.0, self.best.len());
            if let Status::Solved(plan) = search.run(u64::MAX, budget, &mut self.meter)? {
                self.best = plan;
            }
            self.is_shortest = true;
        }
        Ok(())
    }
}
