//! Policies, whose steps have an outcome for each designated event.
//!
//! The replanner is quick and gives small policies. Each time that it reports work to its budget, complete
//! search does a share of that, and only complete search proves that there is no policy.

mod and_or;
mod check;
mod liveness;
mod nodes;
mod rejoin;
mod replan;
mod weak;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::action::{ActionId, Clash};
use super::approximate::{Surprises, approximate};
use super::search::{self, Problem, Stage};
use crate::search::{Config, Effort, Meter, Relaxations};
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::id::Id;
use crate::support::options::Solver;
use crate::support::tuning::{AND_OR_SHARE, CONSISTENT_WORK, HEAD_START, OVERRUN};
use crate::task::policy::{Controller, NodeId, PolicyKind};
use and_or::AndOr;
pub use check::{Visitor, check};
use replan::{Replanned, Replanner};
use weak::WeakPlanner;

pub enum Found {
    Policy(Controller<ActionId>),
    Impossible,
    /// There is not even a weak policy.
    DeadEnd,
    GaveUp,
}

/// The weak policy that goes on only from the outcomes that a plan picks.
pub fn line(stages: &[Stage]) -> Controller<ActionId> {
    let mut policy = Controller::line(
        stages.iter().map(|it| (it.step.action, it.outcomes.len(), Some(it.outcome()))),
    );
    for (position, (node, stage)) in policy.nodes.iter_mut().zip(stages).enumerate() {
        stage.alike().for_each(|it| node.next[it] = Some(NodeId::new(position + 1)));
    }
    policy
}

/// The strongest of some kinds, which go up from weak, of which a policy is found within this much work.
pub fn strongest(
    problem: &Problem,
    kinds: &[PolicyKind],
    work: u64,
    budget: &Budget,
) -> Result<Option<PolicyKind>> {
    let (solver, config, mut best) = (Solver::Auto, &Config::default(), None);
    for &kind in kinds {
        let exists = Effort::new(budget).within(work, |effort| {
            if kind == PolicyKind::Weak {
                let config = &Config { shorten: false, ..Config::default() };
                let mut planner = WeakPlanner { solver, config, approximation: None, clash: None };
                return Ok(matches!(
                    planner.thoroughly(problem, effort)?,
                    search::Found::Plan { .. }
                ));
            }
            let mut search = PolicySearch { solver, config, is_consistent: true, clash: None };
            Ok(matches!(search.solve(problem, kind, effort)?, Found::Policy(_)))
        });
        if exists? != Some(true) {
            break;
        }
        best = Some(kind);
    }
    Ok(best)
}

/// Complete search, in turns.
struct Rival {
    problem: Problem,
    is_strong: bool,
    budget: Budget,
    meter: Meter,
    granted: u64,
    search: Option<AndOr>,
    answer: Option<Option<Controller<ActionId>>>,
}

impl Rival {
    fn take_turn(&mut self, work: u64) -> Result<()> {
        self.granted = self.granted.saturating_add(work / AND_OR_SHARE);
        let (until, budget) = (self.granted.saturating_sub(HEAD_START), self.budget.clone());
        let mut effort = Effort { budget: &budget, meter: self.meter };
        let result = effort.within(OVERRUN + 2 * until, |effort| {
            while self.answer.is_none() && effort.meter.work < until {
                match &mut self.search {
                    Some(search) => self.answer = search.step(effort)?,
                    none => *none = Some(AndOr::new(&self.problem, self.is_strong, effort)?),
                }
            }
            Ok(())
        });
        self.meter = effort.meter;
        result.map(drop)
    }
}

fn lock(rival: &Mutex<Rival>) -> MutexGuard<'_, Rival> {
    rival.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct PolicySearch<'a> {
    pub solver: Solver,
    pub config: &'a Config,
    /// Whether the problem's invariant is a must, and not just a preference.
    pub is_consistent: bool,
    /// A step that was passed by because an agent would have had two types.
    pub clash: Option<(ActionId, Clash)>,
}

impl PolicySearch<'_> {
    /// The problem must split its steps. A weak policy is just a plan for it, so `kind` is another.
    pub fn solve(
        &mut self,
        problem: &Problem,
        kind: PolicyKind,
        effort: &mut Effort<'_>,
    ) -> Result<Found> {
        let (is_strong, before) = (kind == PolicyKind::Strong, effort.meter.work);
        if self.is_consistent {
            return self.race(problem, is_strong, effort);
        }
        let found = self.race(&problem.without_invariant(), is_strong, effort)?;
        let Found::Policy(policy) = &found else { return Ok(found) };
        let work = 2 * (effort.meter.work - before) + CONSISTENT_WORK;
        let mut better = || match check(problem, policy, kind, effort, &mut |_, _, _, _| Ok(()))?.1
        {
            Some(_) => effort.within(work, |it| self.race(problem, is_strong, it)),
            None => Ok(None),
        };
        match better() {
            Ok(Some(better @ Found::Policy(_))) => Ok(better),
            Err(error) if !error.is_stop() => Err(error),
            _ => Ok(found),
        }
    }

    fn race(
        &mut self,
        problem: &Problem,
        is_strong: bool,
        effort: &mut Effort<'_>,
    ) -> Result<Found> {
        let (meter, granted, search, answer) = Default::default();
        let own = Problem { start: problem.start.clone().detached(), ..problem.clone() };
        let rival = Rival {
            problem: own,
            is_strong,
            budget: effort.budget.clone(),
            meter,
            granted,
            search,
            answer,
        };
        let (rival, may_prove) = (Arc::new(Mutex::new(rival)), self.solver != Solver::Approximate);
        let listener = Arc::clone(&rival);
        let shared = effort.budget.with_listener(Arc::new(move |work| {
            let mut rival = lock(&listener);
            rival.take_turn(if may_prove { work } else { 0 })?;
            if rival.answer.is_some() { Err(Error::Quota) } else { Ok(()) }
        }));
        let mut turn = Effort { budget: &shared, meter: effort.meter };
        let replanned = self.replan(problem, is_strong, &mut turn);
        let mut rival = lock(&rival);
        let found = match replanned {
            Ok(Replanned::Policy(policy)) => Ok(Some(Found::Policy(policy))),
            Ok(Replanned::DeadEnd) => Ok(Some(Found::DeadEnd)),
            Ok(Replanned::GaveUp) if !may_prove => Ok(Some(Found::GaveUp)),
            Ok(Replanned::GaveUp) => rival.take_turn(u64::MAX).map(|()| None),
            Err(Error::Quota) if rival.answer.is_some() => Ok(None),
            Err(error) => Err(error),
        };
        effort.meter = turn.meter;
        effort.meter.add(&rival.meter);
        self.clash = self.clash.or(rival.search.as_ref().and_then(|it| it.graph.space.clash));
        Ok(found?.unwrap_or_else(|| match rival.answer.take() {
            Some(answer) => answer.map_or(Found::Impossible, Found::Policy),
            None => Found::GaveUp,
        }))
    }

    fn replan(
        &mut self,
        problem: &Problem,
        is_strong: bool,
        effort: &mut Effort<'_>,
    ) -> Result<Replanned> {
        let Problem { task, start, goal, .. } = problem;
        let built = (self.solver != Solver::Exact)
            .then(|| approximate(task, start, goal, true, Surprises::Barred, effort));
        let built = built.transpose()?.flatten();
        let relaxations = built.as_ref().map(|it| Relaxations::new(&it.task));
        let approximation = built.as_ref().zip(relaxations.as_ref());
        let mut planner =
            WeakPlanner { solver: self.solver, config: self.config, approximation, clash: None };
        let replanned = Replanner::new(problem, is_strong, &mut planner, effort)?.run(effort);
        self.clash = self.clash.or(planner.clash);
        replanned
    }
}
