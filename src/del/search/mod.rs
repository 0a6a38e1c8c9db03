//! Finding a plan. A plan of the approximation counts only once it has passed the exact check, and
//! only complete search proves anything.
//!
//! The approximation and its check run straight through. Each time that they report work to their
//! budget, complete search does nearly as much, so neither is ever restarted or starved. Turns count work
//! and not time, so the answer is the same on every run.

mod best_first;
mod breadth;
mod exact;
mod improve;
mod problem;
mod shorten;
mod space;
mod walk;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Plan;
use super::action::{ActionId, Clash};
use super::approximate::{Approximation, Surprises, approximate};
use super::state::State;
use crate::search::{self, Config, Effort, Meter, Relaxations, Verdict};
use crate::support::error::{Error, Result};
use crate::support::options::Solver;
use crate::support::tuning::DIRECT_DISCOUNT;
use exact::{Candidate, Exact};
pub use problem::{Bar, Forbidden, Outcomes, Problem, Stage};
pub use space::{Graph, Space};

pub enum Found {
    Plan { plan: Plan, by: Solver, shortest: bool },
    Unsolvable,
    GaveUp,
}

/// The exact check is the caller's, who can then trace a plan in the same pass.
pub trait Checker {
    /// The state that a valid plan ends in, right to depth 1 at least.
    fn check(&mut self, plan: &Plan, by: Solver, effort: &mut Effort<'_>) -> Result<Option<State>>;

    /// In an anytime search: each better plan, which has just been checked.
    fn announce(&mut self) -> Result<()> {
        Ok(())
    }
}

pub struct Search<'a> {
    solver: Solver,
    config: &'a Config,
    checker: &'a mut dyn Checker,
    /// Whether a plan that leaves an agent believing everything is forbidden.
    is_consistent: bool,
    /// The seconds that went to building approximations, and to checks.
    pub seconds: [f64; 2],
    /// A step that was passed by because an agent would have had two types.
    pub clash: Option<(ActionId, Clash)>,
}

type Rival = Arc<Mutex<Exact>>;

fn lock(rival: &Rival) -> MutexGuard<'_, Exact> {
    rival.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Search<'a> {
    pub fn new(
        solver: Solver,
        config: &'a Config,
        is_consistent: bool,
        checker: &'a mut dyn Checker,
    ) -> Self {
        Self { solver, config, checker, is_consistent, seconds: [0.0; 2], clash: None }
    }

    /// The problem's invariant is a must if the search is consistent, and otherwise a preference.
    pub fn solve(&mut self, mut problem: Problem, effort: &mut Effort<'_>) -> Result<Found> {
        if problem.start.holds(&problem.goal, effort)? {
            return Ok(Found::Plan { plan: Plan::new(), by: Solver::Exact, shortest: true });
        } else if self.config.optimal && !self.is_consistent {
            problem = problem.without_invariant();
        }
        let rival = Arc::new(Mutex::new(Exact::new(&problem, !self.is_consistent, effort.budget)));
        let first = self.first_plan(&problem, &rival, effort);
        let (meter, fallback) = {
            let mut exact = lock(&rival);
            self.clash = exact.clash();
            (exact.meter, exact.fallback.take())
        };
        drop(rival);
        effort.meter.add(&meter);
        let Some(mut best) =
            first.or_else(|it| fallback.filter(|_| it.is_stop()).map(Some).ok_or(it))?
        else {
            return Ok(if self.solver == Solver::Approximate {
                Found::GaveUp
            } else {
                Found::Unsolvable
            });
        };
        let problem = if best.keeps_invariant { problem } else { problem.without_invariant() };
        let work = if best.by == Solver::Exact {
            meter.work / if best.is_direct { DIRECT_DISCOUNT } else { 1 }
        } else {
            0
        };
        let shortest = match self.improve(&problem, &mut best, work, effort) {
            Err(error) if error.is_stop() && !self.config.optimal => false,
            proved => proved?,
        };
        Ok(Found::Plan { plan: best.plan, by: best.by, shortest })
    }

    fn first_plan(
        &mut self,
        problem: &Problem,
        rival: &Rival,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Candidate>> {
        let listener = Arc::clone(rival);
        let shared = effort.budget.with_listener(Arc::new(move |work| {
            let mut exact = lock(&listener);
            exact.take_turn(work)?;
            if exact.answer.is_some() { Err(Error::Quota) } else { Ok(()) }
        }));
        let budget = if self.solver == Solver::Auto { &shared } else { effort.budget };
        let mut guide = None;
        for surprises in [Surprises::Barred, Surprises::Modelled] {
            if self.solver == Solver::Exact || lock(rival).fallback.is_some() {
                break;
            }
            let mut turn = Effort { budget, meter: effort.meter };
            let found = self.approximately(problem, surprises, rival, &mut guide, &mut turn);
            effort.meter = turn.meter;
            match found {
                Ok(Some(found)) if found.keeps_invariant => return Ok(Some(found)),
                Ok(Some(found)) => lock(rival).settle_for(found),
                Ok(None) => {}
                Err(Error::Quota) if lock(rival).answer.is_some() => break,
                // A state too large to number need not stop the other solver.
                Err(Error::MemoryLimit) if self.solver == Solver::Auto => effort.budget.check()?,
                Err(error) => return Err(error),
            }
        }
        if self.solver == Solver::Approximate {
            return Ok(lock(rival).fallback.take());
        }
        let relaxations = guide.as_ref().map(|it| Relaxations::new(&it.task));
        let mut guided = relaxations.as_ref().map(|it| it.guided(effort.budget)).transpose()?;
        lock(rival).finish(&mut |state, effort| {
            let Some((guided, guide)) = guided.as_mut().zip(guide.as_ref()) else { return Ok(0) };
            let projected = guide.project(state, effort)?;
            Ok(guided.measure(&projected, &mut effort.meter).map_or(u32::MAX, |it| it.0))
        })
    }

    /// An approximation whose plan fails the check is nearly right, and is left as the `guide`.
    fn approximately(
        &mut self,
        problem: &Problem,
        surprises: Surprises,
        rival: &Rival,
        guide: &mut Option<Approximation>,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Candidate>> {
        let (Problem { task, start, goal, splits, .. }, clock) =
            (problem, effort.budget.stopwatch());
        let now = || clock.seconds() - lock(rival).seconds;
        let (before, built) = (now(), approximate(task, start, goal, *splits, surprises, effort));
        self.seconds[0] += now() - before;
        let Some(built) = built? else { return Ok(None) };
        let (config, mut meter) =
            (Config { optimal: false, anytime: false, ..self.config.clone() }, Meter::default());
        let verdict =
            search::find_plan(&built.task, &config, effort.budget, &mut meter, &mut |_| Ok(()));
        effort.meter.add(&meter);
        let Verdict::Solved { plan, .. } = verdict? else { return Ok(None) };
        let (plan, by) = (built.plan(&plan), Solver::Approximate);
        let (before, end) = (now(), self.checker.check(&plan, by, effort));
        self.seconds[1] += now() - before;
        let end = match end? {
            // The check knows nothing of the outcomes that the plan does not take.
            Some(_) if *splits => problem.without_invariant().follow(&plan, effort)?.map(|it| it.1),
            end => end,
        };
        let Some(end) = end else {
            guide.get_or_insert(built);
            return Ok(None);
        };
        let keeps_invariant = problem.keeps_invariant(&plan, &end, effort)?;
        Ok(Some(Candidate { plan, by, keeps_invariant, is_direct: false }))
    }
}
