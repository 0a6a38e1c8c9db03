//! The exact solver, which keeps to the invariant if it can.
//!
//! Once the invariant has barred a step, a second search runs without it. A plan that breaks the
//! invariant is held back, until the first search has run dry or had its share of the effort.

use super::best_first::{BestFirst, Estimate, Status};
use super::problem::Problem;
use super::space::{Graph, Space};
use crate::del::Plan;
use crate::del::action::{ActionId, Clash};
use crate::search::{Effort, Meter, StateId};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::Id;
use crate::support::options::Solver;
use crate::support::tuning::{CONSISTENT_SHARE, CONSISTENT_WORK, HEAD_START, OVERRUN};

#[derive(Clone)]
pub struct Candidate {
    pub plan: Plan,
    pub by: Solver,
    pub keeps_invariant: bool,
    /// Whether each of its steps is known to win a goal, which leaves little to gain by shortening.
    pub is_direct: bool,
}

pub struct Exact {
    problem: Problem,
    /// Whether a plan that breaks the invariant is better than none.
    is_lenient: bool,
    budget: Budget,
    pub meter: Meter,
    pub seconds: f64,
    /// The work that its rival has done.
    granted: u64,
    /// With the invariant and without, and the work of each.
    searches: [Option<BestFirst>; 2],
    work: [u64; 2],
    is_exhausted: bool,
    pub fallback: Option<Candidate>,
    /// The work at which the fallback will do.
    deadline: u64,
    /// `Some(None)` once it is proved that there is no plan.
    pub answer: Option<Option<Candidate>>,
}

impl Exact {
    pub fn new(problem: &Problem, is_lenient: bool, budget: &Budget) -> Self {
        let (meter, seconds, granted, searches, work, is_exhausted, fallback, answer) =
            Default::default();
        let (problem, budget, deadline) = (
            Problem { start: problem.start.clone().detached(), ..problem.clone() },
            budget.clone(),
            u64::MAX,
        );
        Self {
            problem,
            is_lenient,
            budget,
            meter,
            seconds,
            granted,
            searches,
            work,
            is_exhausted,
            fallback,
            deadline,
            answer,
        }
    }

    pub fn clash(&self) -> Option<(ActionId, Clash)> {
        self.searches.iter().flatten().find_map(|it| it.graph.space.clash)
    }

    /// Holds back the first plan that breaks the invariant.
    pub fn settle_for(&mut self, found: Candidate) {
        if self.is_lenient && self.fallback.is_none() {
            self.fallback = Some(found);
            self.deadline = 3 * self.granted.max(self.work[0] + self.work[1]) + CONSISTENT_WORK;
        }
    }

    /// Matches the work that its rival has just done.
    pub fn take_turn(&mut self, work: u64) -> Result<()> {
        // Its work is the dearer, unit for unit.
        self.granted += work / 4 * 3;
        let Some(due) = self.granted.checked_sub(HEAD_START + self.meter.work) else {
            return Ok(());
        };
        self.run(due, due + OVERRUN + self.granted / 4 * 3, &mut |_, _| Ok(0))
    }

    pub fn finish(&mut self, estimate: Estimate<'_>) -> Result<Option<Candidate>> {
        while self.answer.is_none() {
            self.run(u64::MAX / 2, self.deadline.saturating_sub(self.meter.work), estimate)?;
        }
        Ok(self.answer.take().flatten())
    }

    /// Works for `due`. A piece of work that is still going on at `most` is dropped.
    fn run(&mut self, due: u64, most: u64, estimate: Estimate<'_>) -> Result<()> {
        let (budget, until, deadline) = (self.budget.clone(), self.meter.work + due, self.deadline);
        let (clock, mut effort) =
            (budget.stopwatch(), Effort { budget: &budget, meter: self.meter });
        let result = effort.within(most, |effort| {
            while self.answer.is_none()
                && self.deadline == deadline
                && effort.meter.work < until.min(deadline)
            {
                self.step(estimate, effort)?;
            }
            Ok(())
        });
        (self.meter, self.seconds) = (effort.meter, self.seconds + clock.seconds());
        if self.answer.is_none() && self.meter.work >= self.deadline {
            self.answer = Some(self.fallback.take());
        }
        result.map(drop)
    }

    fn step(&mut self, estimate: Estimate<'_>, effort: &mut Effort<'_>) -> Result<()> {
        let has_barred = self.searches[0].as_ref().is_some_and(|it| it.graph.space.has_barred);
        let may_break = self.is_lenient && has_barred && self.fallback.is_none();
        if self.is_exhausted && !may_break {
            self.answer = Some(self.fallback.take());
            return Ok(());
        }
        let is_due = self.is_exhausted || CONSISTENT_SHARE * self.work[1] < self.work[0];
        let (lane, before) = (usize::from(may_break && is_due), effort.meter.work);
        let search = match &mut self.searches[lane] {
            Some(search) => search,
            none => {
                // Both spaces are deep enough to test the invariant.
                let mut space = Space::new(&self.problem, effort)?;
                if lane == 1 {
                    space.problem = self.problem.without_invariant();
                }
                none.insert(BestFirst::new(space, effort)?)
            }
        };
        let status = search.step(estimate, effort);
        self.work[lane] += effort.meter.work - before;
        match status? {
            Status::Running => {}
            Status::Exhausted if lane == 0 => self.is_exhausted = true,
            Status::Exhausted => self.answer = Some(None),
            Status::Solved(plan) => {
                let Graph { registry, unmet, .. } = &search.graph;
                let end = StateId::new(registry.len() - 1);
                let mut path = std::iter::successors(Some(end), |&it| registry.parent(it));
                let is_direct = path
                    .all(|it| registry.parent(it).is_none_or(|parent| unmet[it] < unmet[parent]));
                let keeps_invariant = lane == 0
                    || self.problem.keeps_invariant(&plan, registry.state(end), effort)?;
                match (Candidate { plan, by: Solver::Exact, keeps_invariant, is_direct }) {
                    found if keeps_invariant => self.answer = Some(Some(found)),
                    found => self.settle_for(found),
                }
            }
        }
        Ok(())
    }
}
