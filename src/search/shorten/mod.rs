//! Makes a plan shorter. Several methods take turns: the one that has done the least work goes
//! next, with twice its last effort.

mod beam;
mod eliminate;
mod neighbourhood;
mod repair;

use super::engine::{Astar, Engine, Status};
use super::space::Space;
use super::{Heuristic, Meter, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use beam::Beam;

/// Action elimination is quadratic, but nearly always worth it, so it has an allowance of its own.
const ELIMINATION_WORK: u64 = 50_000_000;

/// The work that A* does at a time.
const PROOF_TURN: u64 = 2_000_000;

/// What no method may hold in memory, in words, however long it is left to run.
const MOST_WORDS: usize = 64 << 20;
/// What a stored state takes beside its own words.
const STATE_OVERHEAD: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    Neighbourhood,
    Repair,
    Beam {
        preferred_only: bool,
    },
    /// A* under the best length, which goes on from one turn to the next.
    Proof,
}

struct Worker {
    method: Method,
    turns: u32,
    work: u64,
}

pub struct Shortener<'a> {
    space: Space<'a>,
    pub best: Plan,
    pub is_shortest: bool,
    pub meter: Meter,
    /// Where the repairs have wandered to: a plan about as short as the best.
    current: Plan,
    proof: Option<Astar<'a>>,
}

/// The work spent on shortening by default. It is slight where the plan came quickly,
/// and up to three times the first search's where that was long.
fn allowance(first_work: u64) -> u64 {
    (first_work.saturating_mul(first_work) / 16_000_000).min(3 * first_work).min(200_000_000)
        + 60_000
}

impl<'a> Shortener<'a> {
    pub fn new(space: Space<'a>, plan: Plan, is_shortest: bool) -> Self {
        Self {
            space,
            is_shortest: is_shortest || plan.len() <= 1,
            current: plan.clone(),
            best: plan,
            meter: Meter::default(),
            proof: None,
        }
    }

    pub fn briefly(&mut self, first_work: u64, budget: &Budget) -> Result<()> {
        self.offer(self.best.clone(), budget)?;
        let until = self.meter.work + allowance(first_work);
        let methods =
            [Method::Repair, Method::Neighbourhood, Method::Beam { preferred_only: true }];
        self.improve(&methods, until, budget, &mut |_| Ok(()))
    }

    /// Goes on until the budget fails, or the plan is proved shortest.
    pub fn without_end(
        &mut self,
        budget: &Budget,
        on_gain: &mut dyn FnMut(&Plan) -> Result<()>,
    ) -> Result<()> {
        on_gain(&self.best)?;
        if self.offer(self.best.clone(), budget)? {
            on_gain(&self.best)?;
        }
        let beams = [true, false].map(|preferred_only| Method::Beam { preferred_only });
        self.improve(
            &[Method::Repair, Method::Neighbourhood, beams[0], beams[1], Method::Proof],
            u64::MAX,
            budget,
            on_gain,
        )
    }

    /// Finds a shorter plan, the shortest, or shows that there is none.
    pub fn prove(&mut self, heuristic: Heuristic, budget: &Budget) -> Result<()> {
        self.proof = (!self.is_shortest)
            .then(|| Astar::new(self.space, heuristic, 1.0, self.best.len(), budget))
            .transpose()?;
        while !self.is_shortest {
            self.advance_proof(self.meter.work + PROOF_TURN, budget)?;
        }
        Ok(())
    }

    fn improve(
        &mut self,
        methods: &[Method],
        until: u64,
        budget: &Budget,
        on_gain: &mut dyn FnMut(&Plan) -> Result<()>,
    ) -> Result<()> {
        let mut workers: Vec<_> =
            methods.iter().map(|&method| Worker { method, turns: 0, work: 0 }).collect();
        while !self.is_shortest && self.meter.work < until {
            let Some(worker) = workers.iter_mut().min_by_key(|worker| worker.work) else { break };
            let (before, length) = (self.meter, self.best.len());
            let goes_on = self.take_turn(worker.method, worker.turns, until, budget)?;
            worker.turns = worker.turns.wrapping_add(1);
            worker.work =
                if goes_on { worker.work + self.meter.work - before.work } else { u64::MAX };
            if self.best.len() < length {
                on_gain(&self.best)?;
            }
        }
        Ok(())
    }

    /// Says whether the method has more to offer.
    fn take_turn(
        &mut self,
        method: Method,
        turn: u32,
        until: u64,
        budget: &Budget,
    ) -> Result<bool> {
        let room = MOST_WORDS / (self.space.task.words + STATE_OVERHEAD);
        let effort = 1usize << turn.min(30);
        match method {
            Method::Neighbourhood => {
                let states = (self.best.len() + 1).saturating_mul(effort);
                let plan = neighbourhood::shortcut(
                    self.space,
                    &self.best,
                    states,
                    until,
                    budget,
                    &mut self.meter,
                )?;
                if plan.len() < self.best.len() {
                    self.offer(plan, budget)?;
                }
                // Each state has its edges too.
                Ok(states < room / 8)
            }
            Method::Beam { preferred_only } => {
                // Once it is as wide as memory allows, only its tie-breaking changes.
                let width = effort.min(room / self.best.len() / 4 + 1);
                let beam = Beam {
                    space: self.space,
                    preferred_only,
                    width,
                    bound: self.best.len(),
                    salt: turn,
                };
                let (plan, exhaustive) = beam.run(until, budget, &mut self.meter)?;
                plan.map_or(Ok(false), |plan| self.offer(plan, budget))?;
                self.is_shortest |= exhaustive;
                Ok(true)
            }
            Method::Repair => {
                let varied =
                    repair::vary(self.space, &self.current, turn, until, budget, &mut self.meter)?;
                varied.map_or(Ok(false), |plan| self.offer(plan, budget)).map(|_| true)
            }
            Method::Proof => {
                if self.proof.is_none() {
                    let bound = self.best.len();
                    self.proof = Some(Astar::new(self.space, Heuristic::Hmax, 1.0, bound, budget)?);
                }
                if self.proof.as_ref().is_some_and(|proof| proof.states() > room) {
                    self.proof = None;
                    return Ok(false);
                }
                self.advance_proof(self.meter.work + PROOF_TURN, budget).map(|()| true)
            }
        }
    }

    fn advance_proof(&mut self, until: u64, budget: &Budget) -> Result<()> {
        let Some(proof) = &mut self.proof else { return Ok(()) };
        proof.tighten(self.best.len());
        match proof.run(until, budget, &mut self.meter)? {
            Status::Solved(plan) => (self.best, self.is_shortest) = (plan, true),
            status => self.is_shortest = status == Status::Unsolvable,
        }
        Ok(())
    }

    /// Keeps a plan if, less its idle steps, it is shorter than the best. Says whether it did.
    fn offer(&mut self, plan: Plan, budget: &Budget) -> Result<bool> {
        if self.is_shortest {
            return Ok(false);
        }
        let plan = eliminate::eliminate(
            self.space,
            plan,
            self.meter.work + ELIMINATION_WORK,
            budget,
            &mut self.meter,
        )?;
        let is_shorter = plan.len() < self.best.len();
        if plan.len() <= self.current.len().max(self.best.len() + 1) {
            self.current.clone_from(&plan);
        }
        if is_shorter {
            (self.is_shortest, self.best) = (plan.len() <= 1, plan);
        }
        Ok(is_shorter)
    }
}
