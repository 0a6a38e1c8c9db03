//! Makes a plan cheaper, or shorter at the same cost. Several methods take turns: the one that has
//! done the least work goes next, with twice its last effort.

mod beam;
mod eliminate;
mod neighbourhood;
mod repair;

use super::engine::{Astar, Engine, Hasty, Status};
use super::space::Space;
use super::{Heuristic, Meter, Plan, cost_of};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::tuning::*;
use crate::task::Cost;
use beam::Beam;
pub use eliminate::eliminate;

/// What a stored state takes beside its own words.
const STATE_OVERHEAD: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    Neighbourhood,
    /// By the hasty agenda, or by the careful one.
    Repair {
        is_hasty: bool,
    },
    Beam {
        preferred_only: bool,
    },
    /// Weighted A* on hFF under the best cost, with less weight after each plan. It takes the place
    /// of the beams where steps differ in cost.
    Weighted,
    /// A* under the best cost, which goes on from one turn to the next.
    Proof,
}

struct Worker {
    method: Method,
    turns: u32,
    work: u64,
}

pub struct PlanImprovement<'a> {
    space: Space<'a>,
    pub best: Plan,
    pub is_optimal: bool,
    pub meter: Meter,
    /// Where the repairs have wandered to: a plan about as short as the best.
    current: Plan,
    proof: Option<Astar<'a>>,
    weighted: Option<Astar<'a>>,
    weight: f64,
    hasty: Option<Hasty<'a>>,
    /// Whether there is too little time for the methods that are slow to pay.
    is_brief: bool,
}

/// The work spent on shortening by default. A plan that came at once is as a rule as short as can
/// be. Past that it gets brief work, and up to three times a long first search's.
fn allowance(first_work: u64, steps: usize) -> u64 {
    let square = first_work.saturating_mul(first_work);
    let brief = (square / 5000).min(BRIEF_WORK).min(BRIEF_WORK_A_STEP * steps as u64);
    brief.max((square / 16_000_000).min(3 * first_work).min(200_000_000)) + GLANCE_WORK
}

/// The start is no goal, so every plan has a step.
fn is_plainly_optimal(space: Space<'_>, plan: &Plan) -> bool {
    cost_of(plan, space.task) <= *space.task.costs.start()
}

impl<'a> PlanImprovement<'a> {
    pub fn new(space: Space<'a>, plan: Plan, is_optimal: bool) -> Self {
        Self {
            space,
            is_optimal: is_optimal || is_plainly_optimal(space, &plan),
            current: plan.clone(),
            best: plan,
            meter: Meter::default(),
            proof: None,
            weighted: None,
            weight: FIRST_WEIGHT,
            hasty: None,
            is_brief: false,
        }
    }

    pub fn briefly(&mut self, first_work: u64, budget: &Budget) -> Result<()> {
        self.offer(self.best.clone(), budget)?;
        let mut work = allowance(first_work, self.best.len());
        // In a large task that would not pay for building the relaxation.
        if self.space.task.size > LARGE_TASK
            && work < PASSES_TO_IMPROVE * self.space.task.size as u64
        {
            return Ok(());
        }
        if self.best.len() <= PROVABLE {
            // The narrowest beam is cheap here, and each step that it saves shortens the proof.
            if self.space.task.has_equal_costs() && !self.is_optimal {
                let until = self.meter.work + work;
                self.take_turn(Method::Beam { preferred_only: true }, 0, until, budget)?;
            }
            // A step too many stands out in a short plan, so one that is not soon proved gets more.
            self.try_proof(2 * GLANCE_WORK, budget)?;
        }
        let is_shallow = self.best.len() <= SHALLOW;
        work = if is_shallow { work.max(PROOF_WORK) } else { work };
        self.is_brief = work <= 2 * BRIEF_WORK;
        let beams = [
            (!self.is_brief || is_shallow).then_some(true),
            (!self.is_brief && is_shallow).then_some(false),
        ];
        let methods = self.methods(beams.into_iter().flatten());
        self.improve(&methods, self.meter.work + work, budget, &mut |_| Ok(()))?;
        // The states to rule out multiply with each step, so a long plan gets only a glance.
        self.try_proof(if self.best.len() <= PROVABLE { PROOF_WORK } else { GLANCE_WORK }, budget)
    }

    /// Does nothing where the work would not reach past the first few states.
    fn try_proof(&mut self, work: u64, budget: &Budget) -> Result<()> {
        if work < 20 * self.space.task.size as u64 {
            return Ok(());
        }
        self.advance_proof(Heuristic::Hmax, self.meter.work + work, budget)
    }

    /// With a beam for each of `beams`, which says whether it tries only preferred moves.
    fn methods(&self, beams: impl IntoIterator<Item = bool>) -> Vec<Method> {
        let mut methods = [true, false].map(|is_hasty| Method::Repair { is_hasty }).to_vec();
        methods.push(Method::Neighbourhood);
        match self.space.task.has_equal_costs() {
            true => methods.extend(beams.into_iter().map(|it| Method::Beam { preferred_only: it })),
            false => methods.push(Method::Weighted),
        }
        methods
    }

    /// Less is better.
    fn rank(&self, plan: &Plan) -> (Cost, usize) {
        (cost_of(plan, self.space.task), plan.len())
    }

    fn bound(&self) -> Cost {
        self.rank(&self.best).0
    }

    /// Goes on until the budget fails, or the plan is proved cheapest.
    pub fn without_end(
        &mut self,
        budget: &Budget,
        on_gain: &mut dyn FnMut(&Plan) -> Result<()>,
    ) -> Result<()> {
        on_gain(&self.best)?;
        if self.offer(self.best.clone(), budget)? {
            on_gain(&self.best)?;
        }
        self.is_brief = false;
        let methods = [self.methods([true, false]), vec![Method::Proof]].concat();
        self.improve(&methods, u64::MAX, budget, on_gain)
    }

    /// Finds a cheaper plan, the cheapest, or shows that there is none.
    pub fn prove(&mut self, heuristic: Heuristic, budget: &Budget) -> Result<()> {
        self.proof.take_if(|_| heuristic != Heuristic::Hmax);
        while !self.is_optimal {
            self.advance_proof(heuristic, self.meter.work + PROOF_TURN, budget)?;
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
        while !self.is_optimal && self.meter.work < until {
            let Some(worker) = workers.iter_mut().min_by_key(|worker| worker.work) else { break };
            let (before, rank) = (self.meter, self.rank(&self.best));
            let goes_on = self.take_turn(worker.method, worker.turns, until, budget)?;
            worker.turns = worker.turns.wrapping_add(1);
            // What gains less for its work gets a smaller share.
            let charge = match worker.method {
                Method::Neighbourhood | Method::Repair { is_hasty: false } if self.is_brief => 40,
                Method::Beam { .. } if self.is_brief => 1000,
                Method::Neighbourhood => 4,
                _ => 1,
            };
            let spent = charge * (self.meter.work - before.work);
            worker.work = if goes_on { worker.work + spent } else { u64::MAX };
            if self.rank(&self.best) < rank {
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
        let room = IMPROVEMENT_WORDS / (self.space.task.words + STATE_OVERHEAD);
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
                if self.rank(&plan) < self.rank(&self.best) {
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
                self.is_optimal |= exhaustive;
                Ok(true)
            }
            Method::Repair { is_hasty } => {
                let Self { space, hasty, current, meter, .. } = self;
                let hasty = is_hasty.then(|| hasty.get_or_insert_with(|| Hasty::new(*space)));
                let varied = repair::vary(*space, current, hasty, turn, until, budget, meter)?;
                let varied = varied.filter(|it| it != current);
                varied.map_or(Ok(false), |plan| self.offer(plan, budget)).map(|_| true)
            }
            Method::Weighted => self.advance_weighted(room, until, budget),
            Method::Proof => {
                if self.proof.as_ref().is_some_and(|proof| proof.states() > room) {
                    self.proof = None;
                    return Ok(false);
                }
                self.advance_proof(Heuristic::Hmax, self.meter.work + PROOF_TURN, budget)
                    .map(|()| true)
            }
        }
    }

    /// Says whether there is more to try.
    fn advance_weighted(&mut self, room: usize, until: u64, budget: &Budget) -> Result<bool> {
        let begun = self.weighted.take();
        let start = || Astar::new(self.space, Heuristic::Hff, self.weight, self.bound(), budget);
        let mut search = begun.map_or_else(start, Ok)?;
        search.tighten(self.bound());
        match search.run(until.min(self.meter.work + PROOF_TURN), budget, &mut self.meter)? {
            Status::Solved(plan) => {
                self.weight = 1.0 + (self.weight - 1.0) / 2.0;
                self.offer(plan, budget).map(|_| true)
            }
            Status::Running if search.states() <= room => {
                self.weighted = Some(search);
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn advance_proof(&mut self, heuristic: Heuristic, until: u64, budget: &Budget) -> Result<()> {
        let bound = self.bound();
        let proof = match &mut self.proof {
            _ if self.is_optimal => return Ok(()),
            Some(proof) => proof,
            none => none.insert(Astar::new(self.space, heuristic, 1.0, bound, budget)?),
        };
        proof.tighten(bound);
        match proof.run(until, budget, &mut self.meter)? {
            Status::Solved(plan) => (self.best, self.is_optimal) = (plan, true),
            status => self.is_optimal = status == Status::Unsolvable,
        }
        Ok(())
    }

    /// Keeps a plan if, less its idle steps, it is better than the best. Says whether it did.
    fn offer(&mut self, plan: Plan, budget: &Budget) -> Result<bool> {
        if self.is_optimal {
            return Ok(false);
        }
        let plan = eliminate(
            self.space,
            plan,
            self.meter.work + ELIMINATION_WORK,
            budget,
            &mut self.meter,
        )?;
        let is_better = self.rank(&plan) < self.rank(&self.best);
        // Given time, one mean step of slack lets the repairs out of a local optimum.
        let slack = if self.is_brief { 0 } else { self.bound() / self.best.len() as Cost };
        if self.rank(&plan).0 <= self.rank(&self.current).0.max(self.bound() + slack) {
            self.current.clone_from(&plan);
        }
        if is_better {
            (self.is_optimal, self.best) = (is_plainly_optimal(self.space, &plan), plan);
        }
        Ok(is_better)
    }
}
