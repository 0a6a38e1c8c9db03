//! Both EPDDL solvers against a naive search.

use std::sync::Arc;

use fastrand::Rng;

use crate::del::reachability::Reachability;
use crate::del::search::{Checker, Found, Problem, Search};
use crate::del::state::State;
use crate::del::{Plan, Task};
use crate::search::{Config, Effort};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::options::Solver;
use crate::testing::kripke::{Naive, case, symbolic_case};
use crate::testing::seeds;

/// The naive search goes this deep, and the naive twin can follow a plan of twice as many steps.
const DEEPEST: usize = 3;

impl Checker for &Task {
    fn check(&mut self, plan: &Plan, _: Solver, effort: &mut Effort<'_>) -> Result<Option<State>> {
        let (end, taken) =
            self.progress(&self.initial, plan, self.goal.depth().max(1), effort, |_, _, _| Ok(()))?;
        Ok((taken == plan.len() && end.holds(&self.goal, effort)?).then_some(end))
    }
}

/// Some spaces have no end, so where no plan is expected, search is soon cut short.
fn solve(
    task: &Arc<Task>,
    solver: Solver,
    optimal: bool,
    consistent: bool,
    is_expected: bool,
) -> Option<Found> {
    let (config, budget) = (Config { optimal, ..Config::default() }, Budget::unlimited());
    let search = |effort: &mut Effort<'_>| {
        let problem =
            Problem::new(task, &task.initial, &task.goal, false).consistent(consistent, effort)?;
        Search::new(solver, &config, consistent, &mut &**task).solve(problem, effort)
    };
    Effort::new(&budget).within(if is_expected { u64::MAX } else { 2_000_000 }, search).unwrap()
}

/// Whether the plan, which must be valid, is consistent.
fn judge(task: &Task, naive: &Naive, plan: &Plan) -> bool {
    let states = naive.follow(task, plan);
    assert!(states.last().unwrap_or(naive).holds(&task.goal));
    states.iter().all(Naive::is_consistent)
}

#[test]
fn the_solvers_agree_with_exhaustive_search_with_and_without_consistency() {
    let (mut approximated, mut refuted, mut barred) = (0, 0, 0);
    for seed in seeds(300) {
        let (task, naive) =
            [case, case, symbolic_case][seed as usize % 3](&mut Rng::with_seed(seed));
        let task = Arc::new(task);
        for (solver, consistent) in Solver::ALL.into_iter().flat_map(|it| [(it, false), (it, true)])
        {
            let (shortest, is_complete) =
                (naive.shortest(&task, DEEPEST, consistent), solver != Solver::Approximate);
            match solve(&task, solver, is_complete, consistent, shortest.is_some()) {
                Some(Found::Plan { plan, by, shortest: is_proved })
                    if plan.len() <= 2 * DEEPEST =>
                {
                    assert!(judge(&task, &naive, &plan) || !consistent, "seed {seed}");
                    assert_eq!(is_proved, is_complete || plan.is_empty(), "seed {seed}");
                    let least = shortest.unwrap_or(plan.len().max(DEEPEST + 1));
                    assert!(!is_proved || least == plan.len(), "seed {seed}");
                    approximated += usize::from(by == Solver::Approximate);
                }
                Some(Found::Unsolvable) => {
                    assert_eq!((shortest, is_complete), (None, true), "seed {seed}");
                    refuted += 1;
                    barred += usize::from(naive.shortest(&task, DEEPEST, false).is_some());
                }
                _ => assert!(shortest.is_none() || !is_complete, "seed {seed}, {solver:?}"),
            }
        }
    }
    assert!(approximated > 5 && refuted > 5 && barred > 2, "{approximated}, {refuted}, {barred}");
}

#[test]
fn the_default_gives_a_consistent_plan_wherever_there_is_one() {
    let (mut preferred, mut settled) = (0, 0);
    for seed in seeds(1500) {
        let (task, naive) = case(&mut Rng::with_seed(seed));
        let [any, consistent] = [false, true].map(|it| naive.shortest(&task, DEEPEST, it));
        // Waiting for a consistent plan that never comes is slow, so few of those are tried.
        if any.is_none() || (consistent.is_none() && seed % 16 != 0) {
            continue;
        }
        let task = Arc::new(task);
        let Some(Found::Plan { plan, shortest, .. }) =
            solve(&task, Solver::Auto, false, false, true)
        else {
            panic!("seed {seed}")
        };
        assert!(!shortest || Some(plan.len()) == any, "seed {seed}");
        let is_consistent = plan.len() > 2 * DEEPEST || judge(&task, &naive, &plan);
        assert!(
            consistent.is_none() || (is_consistent && Some(plan.len()) == consistent),
            "seed {seed}"
        );
        preferred += usize::from(consistent > any);
        settled += usize::from(!is_consistent);
    }
    assert!(preferred > 2 && settled > 2, "{preferred} preferred, {settled} settled for");
}

#[test]
fn what_is_said_never_to_hold_never_does() {
    let (budget, mut ruled_out) = (Budget::unlimited(), 0);
    for seed in seeds(1000) {
        let (task, naive) = case(&mut Rng::with_seed(seed));
        let reachable =
            Reachability::new(&task, &task.initial, &task.goal, false, &mut Effort::new(&budget))
                .unwrap();
        let mut level = vec![naive];
        for _ in 0..DEEPEST {
            assert!(
                reachable.obstacle(&task.goal).is_none()
                    || !level.iter().any(|it| it.holds(&task.goal)),
                "seed {seed}"
            );
            let steps = level.iter().flat_map(|state| {
                task.actions.entries().filter_map(|(id, it)| Some((id, state.after(it)?)))
            });
            let (taken, next): (Vec<_>, _) = steps.unzip();
            assert!(taken.iter().all(|it| reachable.actions.contains(it)), "seed {seed}");
            level = next;
        }
        ruled_out += task.actions.len() - reachable.actions.len();
    }
    assert!(ruled_out > 50);
}
