//! Weak plans, which pick their outcomes, from one state after another.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::liveness::Uses;
use crate::del::action::{ActionId, Clash};
use crate::del::approximate::Approximation;
use crate::del::search::{Checker, Found, Problem, Search, Stage};
use crate::del::state::State;
use crate::del::{Plan, Task};
use crate::search::{self, Config, Effort, Relaxations, Verdict};
use crate::support::error::Result;
use crate::support::options::Solver;

impl Checker for Problem {
    fn check(&mut self, plan: &Plan, _: Solver, effort: &mut Effort<'_>) -> Result<Option<State>> {
        Ok(self.follow(plan, effort)?.map(|it| it.1))
    }
}

pub struct WeakPlanner<'a> {
    pub solver: Solver,
    pub config: &'a Config,
    /// Made once, for the start. It serves the later states too, as each plan is checked.
    pub approximation: Option<(&'a Approximation, &'a Relaxations<'a>)>,
    pub clash: Option<(ActionId, Clash)>,
}

impl WeakPlanner<'_> {
    /// It keeps clear of every action that is forbidden somewhere, since it cannot tell where.
    pub fn quickly(&self, problem: &Problem, effort: &mut Effort<'_>) -> Result<Option<Plan>> {
        let Some((built, relaxations)) = self.approximation else { return Ok(None) };
        let (start, forbidden) =
            (built.project(&problem.start, effort)?, &problem.forbidden.values);
        let is_allowed = |operator| !forbidden.contains_key(&built.moves[operator].action);
        let verdict = search::find_plan_from(
            (&built.task, relaxations),
            &start,
            &is_allowed,
            self.config,
            effort,
        )?;
        Ok(if let Verdict::Solved { plan, .. } = verdict { Some(built.plan(&plan)) } else { None })
    }

    pub fn thoroughly(&mut self, problem: &Problem, effort: &mut Effort<'_>) -> Result<Found> {
        let mut checker = problem.without_invariant();
        let mut search = Search::new(self.solver, self.config, true, &mut checker);
        let found = search.solve(problem.clone(), effort);
        self.clash = self.clash.or(search.clash);
        found
    }
}

/// The same steps, with each that branches put off while any other can go first. Branches can only meet
/// again once the steps that need the outcome are past, so this lets them meet soon.
pub fn with_branches_put_off(
    task: &Task,
    stages: &[Stage],
    effort: &mut Effort<'_>,
) -> Result<Plan> {
    let uses: Vec<_> = stages.iter().map(|it| Uses::of(&task.actions[it.step.action])).collect();
    let agreed =
        stages.first().map(|it| it.state.agreed(task.names.atoms.len())).unwrap_or_default();
    // To read an atom on which the worlds differ may be to tell of it.
    let affected =
        |it: &Uses| it.reads.ones().filter(|&it| !agreed[it]).chain(it.writes.ones()).collect();
    let affected: Vec<FixedBitSet> = uses.iter().map(affected).collect();
    let affects = |a: usize, b: usize| {
        !affected[a].is_disjoint(&uses[b].reads) || !affected[a].is_disjoint(&uses[b].writes)
    };
    let (mut later, mut waiting) = (vec![Vec::new(); stages.len()], vec![0; stages.len()]);
    for (second, count) in waiting.iter_mut().enumerate() {
        effort.spend(4 * second)?;
        for first in (0..second).filter(|&it| affects(it, second) || affects(second, it)) {
            later[first].push(second);
            *count += 1;
        }
    }
    let rank = |position: usize| (stages[position].branches(), position);
    let mut ready: BTreeSet<_> =
        (0..stages.len()).filter(|&it| waiting[it] == 0).map(rank).collect();
    let mut plan = Plan::new();
    while let Some((_, position)) = ready.pop_first() {
        plan.push(stages[position].step);
        for &it in &later[position] {
            waiting[it] -= 1;
            ready.extend((waiting[it] == 0).then(|| rank(it)));
        }
    }
    Ok(plan)
}
