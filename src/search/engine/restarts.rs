//! For tasks in which one careless step is a dead end, as when secrets must be kept.
//!
//! Like the agenda, it wins one goal at a time and commits. It first takes the goals that cost no
//! protected fact, and then those most likely to be cut off. States are vetted by the relaxation
//! with pairs, and each dead end is learned as a partial state. When it gets stuck, the goal moves
//! up the order and it starts again with new tie-breaking, keeping what it has learned.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::serialised::append_stage;
use super::{Engine, Status};
use crate::search::heuristic::{Careful, Combine, RelaxedExploration};
use crate::search::partial::Partials;
use crate::search::registry::{StateId, StateRegistry};
use crate::search::space::{Expander, Space};
use crate::search::{Meter, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{IdVec, id};
use crate::support::tuning::{RESTART_PATIENCE, RESTARTS};
use crate::task::{Bits, Fact, Masks, State, Word, conjunction};

id!(DeadEndId);

pub struct Restarts<'a> {
    expander: Expander<'a>,
    careful: &'a Careful,
    paired: RelaxedExploration<'a>,
    frugal: RelaxedExploration<'a>,
    dead_ends: Partials<DeadEndId>,
    /// The goals with more go first.
    urgency: IdVec<Fact, u32>,
    rng: fastrand::Rng,
    restarts: u32,
    state: Vec<Word>,
    plan: Plan,
}

impl<'a> Restarts<'a> {
    pub fn new(space: Space<'a>, careful: &'a Careful) -> Self {
        let mut urgency = IdVec::filled(1, 2 * space.task.fluents);
        space.relaxations.unguarded_goals().into_iter().for_each(|goal| urgency[goal] = 0);
        Self {
            expander: Expander::new(space),
            careful,
            paired: RelaxedExploration::new(&careful.paired),
            frugal: RelaxedExploration::new(&careful.frugal),
            dead_ends: Partials::default(),
            urgency,
            rng: fastrand::Rng::with_seed(1),
            restarts: 0,
            state: space.start.to_vec(),
            plan: Plan::new(),
        }
    }

    /// Unless the state is dead, leaves its exploration in `self.paired`.
    fn is_dead(&mut self, state: &State, budget: &Budget, meter: &mut Meter) -> Result<bool> {
        let (task, before) = (self.expander.space.task, meter.work);
        meter.spend(200);
        if self.dead_ends.covering(state).next().is_some() {
            return Ok(true);
        }
        if self.paired.explore(state, &task.goal, Combine::Sum, meter).is_some() {
            return Ok(false);
        }
        if let Some(reason) = self.careful.paired.dead_end(task, state, budget)? {
            meter.work += (meter.work - before) * (2 + reason.len() as u64 / 2);
            self.dead_ends.push(reason);
        }
        Ok(true)
    }

    /// The next goal, its relaxed cost, and whether it seems to cost no protected fact.
    fn choose(&mut self, meter: &mut Meter) -> Option<(Fact, u32, bool)> {
        let goal = &self.expander.space.task.goal;
        self.frugal.explore(&self.state, goal, Combine::Sum, meter);
        let unmet = goal.iter().copied().filter(|&it| !self.state.holds(it));
        let rank = |fact: Fact| {
            let is_free = self.frugal.reaches(fact);
            let cost = if is_free { &self.frugal } else { &self.paired }.cost(fact);
            (!is_free, Reverse(self.urgency[fact]), cost, self.rng.u32(..), fact)
        };
        unmet.map(rank).min().map(|(is_dear, _, cost, _, fact)| (fact, cost, !is_dear))
    }

    /// Best-first search for a live state that has one more goal. Among states that seem equally
    /// near, it prefers those that have lost the fewest protected facts, and then won the most goals.
    fn stage(
        &mut self,
        (goal, cost, is_free): (Fact, u32, bool),
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<Option<Plan>> {
        let (task, mut registry) = (self.expander.space.task, StateRegistry::new(&self.state));
        let wanted =
            conjunction(task.goal.iter().copied().filter(|&it| it == goal || self.state.holds(it)));
        let target = Masks::new(&wanted);
        let mut open = BinaryHeap::from([(Reverse((0, 0, 0, 0)), 0, StateId::START)]);
        for _ in 0..RESTART_PATIENCE * (1 + cost.min(20)) {
            let Some((_, depth, id)) = open.pop() else { break };
            let state = registry.state(id);
            meter.poll(budget)?;
            if id != StateId::START && self.is_dead(state, budget, meter)? {
                continue;
            }
            if target.hold(state) {
                return Ok(Some(registry.path(id)));
            }
            let is_frugal =
                is_free && self.frugal.explore(state, &wanted, Combine::Sum, meter).is_some();
            let guide = if is_frugal { &mut self.frugal } else { &mut self.paired };
            let steps = guide.extract(&wanted, meter);
            self.expander.expand(state, meter);
            while let Some(step) = self.expander.successor(budget, meter)? {
                let next = &self.expander.next;
                let Some(child) = registry.discover(next, id, step) else { continue };
                let (lost, unmet) =
                    (self.careful.protected.lost(&self.state, next), task.goal_masks.missing(next));
                let distance = match target.hold(next) {
                    true => 0,
                    false => 2 * (steps - u32::from(guide.prefers(step))).max(1) + depth,
                };
                meter.spend(60);
                open.push((Reverse((distance, lost, unmet, self.rng.u32(..))), depth + 1, child));
            }
        }
        Ok(None)
    }
}

impl Engine for Restarts<'_> {
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        let space = self.expander.space;
        // After a stage, its last state has just been explored.
        if self.plan.is_empty() && self.is_dead(space.start, budget, meter)? {
            // A steered search may have targets short of the goal.
            return Ok(if space.steering.is_none() { Status::Unsolvable } else { Status::GaveUp });
        }
        let Some(choice) = self.choose(meter) else { return Ok(Status::GaveUp) };
        let Some(stage) = self.stage(choice, budget, meter)? else {
            self.urgency[choice.0] += 1;
            self.restarts += 1;
            (self.state, self.plan) = (space.start.to_vec(), Plan::new());
            return Ok(if self.restarts == RESTARTS { Status::GaveUp } else { Status::Running });
        };
        Ok(append_stage(space, stage, &mut self.state, &mut self.plan))
    }
}
