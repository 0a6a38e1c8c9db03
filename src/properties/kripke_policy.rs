//! EPDDL policies and points of view, against exhaustive AND/OR search.

use std::sync::Arc;

use fastrand::Rng;

use crate::del::action::{Action, ActionId, ActionType, Event, EventId, ObsType};
use crate::del::formula::Formula;
use crate::del::policy::{self, PolicySearch};
use crate::del::search::{self, Problem, Search};
use crate::del::{Plan, Task};
use crate::search::{Config, Effort};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, ids};
use crate::support::options::{Representation, Solver};
use crate::task::policy::{Controller, Node, NodeId, PolicyKind};
use crate::testing::branching::Rules;
use crate::testing::kripke::{AGENTS, ATOMS, Naive, action, case, formula, symbolic_case};
use crate::testing::seeds;

/// Forced diagrams need not come again, so a proof on them may have no end.
const SYMBOLIC_WORK: u64 = 3_000_000;

/// Everyone sees that it is taken, and some see how it turns out. Such spaces tend to be small.
fn open_action(rng: &mut Rng) -> Action {
    let (old, test) = (action(rng, false), formula(rng, 0, false));
    let (is_chance, needs) =
        (rng.bool(), Formula::or([formula(rng, 1, true), Formula::constant(rng.bool())]));
    let event = |value: bool| Event {
        precondition: Formula::and([
            needs.clone(),
            Formula::or([test.signed(value), Formula::constant(is_chance)]),
        ]),
        effects: Vec::from_iter(
            (rng.u8(..3) > 0).then(|| (Id::new(rng.usize(..ATOMS)), Formula::constant(rng.bool()))),
        ),
    };
    let events = [true, false].map(event).into_iter().collect();
    let obs_type = |sees: bool| ObsType {
        name: String::new(),
        relation: ids(2)
            .map(|own: EventId| ids(2).filter(|&it| !sees || it == own).collect())
            .collect(),
    };
    let action_type = ActionType {
        designated: ids(2).collect(),
        obs_types: [true, rng.bool()].map(obs_type).into_iter().collect(),
    };
    Action::new(
        old.name,
        Arc::new(action_type),
        events,
        old.observability,
        ["yes", "no"].map(String::from).into(),
    )
}

/// With or without a viewer, and with or without an action that is another actor's.
fn branching_case(seed: u64) -> Option<(Arc<Task>, Naive)> {
    let rng = &mut Rng::with_seed(seed);
    let (mut task, naive) = [case, case, symbolic_case][seed as usize % 3](rng);
    for action in task.actions.iter_mut() {
        if rng.u8(..4) > 0 {
            *action = open_action(rng);
        }
    }
    task.actions.push(open_action(rng));
    if rng.u8(..4) == 0 {
        task.actions[ActionId::new(0)].precondition = Formula::constant(false);
    }
    task.viewer = rng.bool().then(|| Id::new(rng.usize(..AGENTS)));
    let start = task.viewed(task.initial.clone(), &mut Effort::new(&Budget::unlimited())).unwrap();
    let naive = naive.seen_by(task.viewer);
    assert_eq!(start.is_none(), naive.designated.is_empty(), "seed {seed}");
    task.initial = start.filter(|_| !naive.holds(&task.goal))?;
    Some((Arc::new(task), naive))
}

fn problem(Rules { task, is_consistent, splits, .. }: &Rules<'_>, shared: &Arc<Task>) -> Problem {
    let problem = Problem::new(shared, &task.initial, &task.goal, *splits);
    let strict = problem.consistent(true, &mut Effort::new(&Budget::unlimited())).unwrap();
    if *is_consistent { strict } else { strict.without_invariant() }
}

/// `None` if a proof on diagrams was cut short.
fn bounded<T>(
    problem: &Problem,
    exists: bool,
    job: impl FnOnce(&mut Effort<'_>) -> Result<T>,
) -> Option<T> {
    let may_not_end = !exists && problem.task.representation == Representation::Symbolic;
    Effort::new(&Budget::unlimited())
        .within(if may_not_end { SYMBOLIC_WORK } else { u64::MAX }, job)
        .unwrap()
}

fn plan(problem: &Problem, effort: &mut Effort<'_>) -> Result<Option<Plan>> {
    let (config, checker) =
        (Config { shorten: false, ..Config::default() }, &mut problem.without_invariant());
    Ok(match Search::new(Solver::Auto, &config, true, checker).solve(problem.clone(), effort)? {
        search::Found::Plan { plan, .. } => Some(plan),
        _ => None,
    })
}

fn find(
    problem: &Problem,
    kind: PolicyKind,
    solver: Solver,
    is_consistent: bool,
    effort: &mut Effort<'_>,
) -> Result<Option<Controller<ActionId>>> {
    if kind == PolicyKind::Weak {
        let Some(plan) = plan(problem, effort)? else { return Ok(None) };
        return Ok(Some(policy::line(&problem.follow(&plan, effort)?.unwrap().0)));
    }
    let config = &Config { shorten: false, ..Config::default() };
    let found =
        PolicySearch { solver, config, is_consistent, clash: None }.solve(problem, kind, effort)?;
    Ok(if let policy::Found::Policy(policy) = found { Some(policy) } else { None })
}

#[test]
fn policies_exist_just_where_exhaustive_search_has_them() {
    // By the number of kinds that exist.
    let (mut counts, mut replanned) = ([0; 4], 0);
    for (seed, is_consistent) in seeds(700).flat_map(|it| [(it, false), (it, true)]) {
        let Some((task, start)) = branching_case(seed) else { continue };
        let rules = Rules { task: &task, start, is_consistent, splits: true };
        let (Some(kinds), problem) = (rules.kinds(), &problem(&rules, &task)) else { continue };
        counts[kinds.iter().filter(|&&it| it).count()] += 1;
        for (position, kind) in PolicyKind::ALL.into_iter().enumerate() {
            let exists = kinds[position];
            let Some(found) =
                bounded(problem, exists, |it| find(problem, kind, Solver::Auto, true, it))
            else {
                continue;
            };
            assert_eq!(found.is_some(), exists, "seed {seed}, {kind}");
            // Complete search is often first, so the replanner is also tried alone.
            let alone = bounded(problem, false, |it| {
                it.within(SYMBOLIC_WORK, |it| find(problem, kind, Solver::Approximate, true, it))
            });
            let alone = alone.flatten().flatten();
            replanned += usize::from(alone.is_some() && kind != PolicyKind::Weak);
            for policy in found.iter().chain(&alone) {
                assert!(
                    rules.kinds_of(policy).is_none_or(|it| it[position]),
                    "seed {seed}, {kind}"
                );
            }
        }
    }
    assert!(counts.iter().all(|&it| it > 10) && replanned > 20, "{counts:?}, {replanned}");
}

#[test]
fn a_consistent_policy_is_preferred() {
    let mut preferred = 0;
    for seed in seeds(1500) {
        let Some((task, start)) = branching_case(seed).filter(|it| it.1.is_consistent()) else {
            continue;
        };
        let rules = Rules { task: &task, start, is_consistent: true, splits: true };
        if rules.kinds().is_some_and(|it| it[2]) {
            let problem = &problem(&rules, &task);
            let policy = bounded(problem, true, |it| {
                find(problem, PolicyKind::Strong, Solver::Auto, false, it)
            });
            assert!(
                rules.kinds_of(&policy.flatten().unwrap()).is_none_or(|it| it[2]),
                "seed {seed}"
            );
            preferred += 1;
        }
    }
    assert!(preferred > 20, "{preferred}");
}

#[test]
fn a_viewer_has_a_plan_just_where_exhaustive_search_has_one() {
    let mut counts = [0; 2];
    for (seed, is_consistent) in seeds(700).flat_map(|it| [(it, false), (it, true)]) {
        let Some((task, start)) = branching_case(seed).filter(|it| it.0.viewer.is_some()) else {
            continue;
        };
        let rules = Rules { task: &task, start, is_consistent, splits: false };
        let (Some([exists, ..]), problem) = (rules.kinds(), &problem(&rules, &task)) else {
            continue;
        };
        let Some(found) = bounded(problem, exists, |it| plan(problem, it)) else { continue };
        assert_eq!(found.is_some(), exists, "seed {seed}");
        let line = found.map(|plan| Controller::line(plan.iter().map(|it| (it.action, 1, None))));
        assert!(line.and_then(|it| rules.kinds_of(&it)).is_none_or(|it| it[2]), "seed {seed}");
        counts[usize::from(exists)] += 1;
    }
    assert!(counts.iter().all(|&it| it > 20), "{counts:?}");
}

#[test]
fn the_check_agrees_with_following_every_run_of_a_random_policy() {
    let mut counts = [0; 4];
    for seed in seeds(6000) {
        let (Some((task, start)), rng) = (branching_case(seed), &mut Rng::with_seed(!seed)) else {
            continue;
        };
        let (rules, size) = (
            Rules { task: &task, start, is_consistent: rng.u8(..4) == 0, splits: true },
            rng.usize(1..4),
        );
        let node = |_| {
            let action = ActionId::new(rng.usize(..task.actions.len()));
            let next = task.actions[action]
                .outcomes
                .iter()
                .map(|_| (rng.u8(..12) > 0).then(|| NodeId::new(rng.usize(..=size + 1).min(size))));
            Node { action: Some(action), next: next.collect() }
        };
        let nodes = (0..size).map(node).chain([Node { action: None, next: Vec::new() }]);
        let policy = &Controller { nodes: nodes.collect() };
        let (Some(kinds), problem) = (rules.kinds_of(policy), &problem(&rules, &task)) else {
            continue;
        };
        counts[kinds.iter().filter(|&&it| it).count()] += 1;
        for (kind, is_valid) in PolicyKind::ALL.into_iter().zip(kinds) {
            let checked = bounded(problem, false, |it| {
                policy::check(problem, policy, kind, it, &mut |_, _, _, _| Ok(()))
            });
            assert!(checked.is_none_or(|it| it.1.is_none() == is_valid), "seed {seed}, {kind}");
        }
    }
    assert!(counts.iter().all(|&it| it > 5), "{counts:?}");
}
