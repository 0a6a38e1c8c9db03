//! Finding a plan. The approximation and complete search take turns, in rounds that grow, and a plan of the
//! approximation counts only once it has passed the exact check. Only complete search proves anything.
//!
//! Rounds count work and not time, so the answer is the same on every run.

mod best_first;
mod breadth;
mod shorten;

use super::action::ActionId;
use super::approximate::{Approximation, Surprises, approximate};
use super::formula::{Formula, UNBOUNDED};
use super::state::State;
use super::{Plan, Task};
use crate::search::{self, Config, Effort, Meter, StateRegistry, Verdict};
use crate::support::error::Result;
use crate::support::options::Solver;
use crate::support::tuning::{CHEAP_PROOF, FIRST_TURNS, TINY_STATE};
use best_first::BestFirst;
use breadth::Bound;

type Registry = StateRegistry<Vec<State>, ActionId>;

/// The exact check of a plan. It is the caller's, who can then trace the plan in the same pass.
pub type Check<'c> = &'c mut dyn FnMut(&Plan, &mut Effort<'_>) -> Result<bool>;

pub enum Found {
    Plan { plan: Plan, by: Solver, shortest: bool },
    Unsolvable,
    GaveUp,
}

#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub task: &'a Task,
    pub start: &'a State,
    pub goal: &'a Formula,
}

impl Problem<'_> {
    /// The start. If no action reads a belief, it is cut to the goal's depth, and search must end.
    fn root(self, effort: &mut Effort<'_>) -> Result<State> {
        let needed = |depth| {
            self.task.actions.iter().map(|it| it.depth_before(depth)).fold(depth, usize::max)
        };
        let depth = needed(self.goal.depth());
        self.start.contracted(if needed(depth) == depth { depth } else { UNBOUNDED }, effort)
    }

    /// With `config.anytime`, `on_gain` is told of each better plan, which has been checked.
    pub fn solve(
        self,
        solver: Solver,
        config: &Config,
        effort: &mut Effort<'_>,
        check: Check<'_>,
        on_gain: &mut dyn FnMut(&Plan, Solver) -> Result<()>,
    ) -> Result<Found> {
        let (mut plan, mut by) = match self.first_plan(solver, config, effort, check)? {
            Found::Plan { plan, by, .. } => (plan, by),
            other => return Ok(other),
        };
        let (mut shortest, cheap) =
            (false, if self.start.size() < TINY_STATE { 25 * CHEAP_PROOF } else { CHEAP_PROOF });
        let mut improve = || {
            let mut announce =
                |plan: &Plan, by| if config.anytime { on_gain(plan, by) } else { Ok(()) };
            announce(&plan, by)?;
            let (length, effort_so_far) = (plan.len(), effort.meter.work);
            if config.shorten {
                // The approximation's plan has been shortened in its own task already.
                let quota = if by == Solver::Exact { 20 * effort_so_far } else { 0 } + CHEAP_PROOF;
                self.shorten(&mut plan, effort_so_far + quota, effort)?;
            }
            if plan.len() < length {
                announce(&plan, by)?;
            }
            let quota = if config.optimal || config.anytime { u64::MAX } else { cheap };
            if solver != Solver::Approximate && (config.shorten || quota > cheap) {
                match self.shorter_than(
                    plan.len(),
                    effort.meter.work.saturating_add(quota),
                    effort,
                )? {
                    Bound::Shorter(better) => {
                        (plan, by, shortest) = (better, Solver::Exact, true);
                        announce(&plan, by)?;
                    }
                    Bound::NoneShorter => shortest = true,
                    Bound::Unknown => {}
                }
            }
            Ok::<_, crate::support::error::Error>(())
        };
        match improve() {
            Err(error) if config.optimal || !error.is_stop() => Err(error),
            _ => Ok(Found::Plan { plan, by, shortest }),
        }
    }

    fn first_plan(
        self,
        solver: Solver,
        config: &Config,
        effort: &mut Effort<'_>,
        check: Check<'_>,
    ) -> Result<Found> {
        if self.start.holds(self.goal, effort.budget)? {
            return Ok(Found::Plan { plan: Plan::new(), by: Solver::Exact, shortest: true });
        }
        let variants = [Surprises::Barred, Surprises::Modelled];
        let mut variants = variants.into_iter().filter(|_| solver != Solver::Exact).peekable();
        let (mut approximation, mut exact, (mut expansions, mut quota)) = (None, None, FIRST_TURNS);
        loop {
            let before = effort.meter.work;
            if approximation.is_none()
                && let Some(surprises) = variants.next()
            {
                approximation = approximate(self.task, self.start, self.goal, surprises, effort)?;
            }
            let limit = (solver == Solver::Auto).then_some(expansions);
            match approximation
                .as_ref()
                .map(|it| search_approximation(it, config, limit, effort))
                .transpose()?
            {
                Some(Some(Found::Plan { plan, by, .. })) if check(&plan, effort)? => {
                    return Ok(Found::Plan { plan, by, shortest: false });
                }
                Some(None) => expansions *= 4,
                _ => approximation = None,
            }
            if solver == Solver::Approximate {
                if variants.peek().is_none() {
                    return Ok(Found::GaveUp);
                }
                continue;
            }
            quota = (2 * quota).min(1 << 28);
            let share = if approximation.is_some() {
                effort.meter.work - before
            } else {
                quota.max(effort.meter.work - before)
            };
            let until = effort.meter.work + share;
            let exact = match &mut exact {
                Some(search) => search,
                None => exact.insert(BestFirst::new(self, effort)?),
            };
            if let Some(found) = exact.run(until, approximation.as_ref(), effort)? {
                return Ok(found);
            }
        }
    }
}

/// `None` if it needs more expansions.
fn search_approximation(
    approximation: &Approximation,
    config: &Config,
    expansions: Option<u64>,
    effort: &mut Effort<'_>,
) -> Result<Option<Found>> {
    let budget =
        expansions.map_or_else(|| effort.budget.clone(), |it| effort.budget.with_expansions(it));
    let (config, mut meter) =
        (Config { optimal: false, anytime: false, ..config.clone() }, Meter::default());
    let verdict =
        search::find_plan(&approximation.task, &config, &budget, &mut meter, &mut |_| Ok(()));
    effort.meter.add(&meter);
    match verdict {
        Ok(Verdict::Solved { plan, .. }) => {
            let plan = plan.iter().map(|it| approximation.actions[it.operator]).collect();
            Ok(Some(Found::Plan { plan, by: Solver::Approximate, shortest: false }))
        }
        Ok(_) => Ok(Some(Found::GaveUp)),
        Err(crate::support::error::Error::Quota) => effort.budget.check().map(|()| None),
        Err(error) => Err(error),
    }
}
