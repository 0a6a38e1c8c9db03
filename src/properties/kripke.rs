//! Kripke states and both solvers against a naive twin, which builds the whole product and never
//! merges or cuts a world.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use crate::del::Task;
use crate::del::action::{Action, ActionType, Event, ObsType};
use crate::del::formula::{AgentId, AtomId, Formula, Kind, UNBOUNDED};
use crate::del::names::Names;
use crate::del::progression::History;
use crate::del::search::{Found, Problem};
use crate::del::state::explicit::{Model, ModelBuilder, Theory, Truth, WorldId};
use crate::search::Config;
use crate::search::Effort;
use crate::support::budget::Budget;
use crate::support::id::{Id, ids};
use crate::support::options::Solver;

const AGENTS: usize = 2;
const ATOMS: usize = 3;

#[derive(Clone)]
struct Naive {
    labels: Vec<[bool; ATOMS]>,
    /// For each world, for each agent.
    edges: Vec<Vec<Vec<usize>>>,
    designated: Vec<usize>,
}

impl Naive {
    fn at(&self, formula: &Formula, world: usize) -> bool {
        let seen = |agent: &AgentId, world: usize| self.edges[world][agent.index()].iter().copied();
        match formula.kind() {
            Kind::Constant(value) => *value,
            Kind::Atom(atom) => self.labels[world][atom.index()],
            Kind::Not(inner) => !self.at(inner, world),
            Kind::And(parts) => parts.iter().all(|it| self.at(it, world)),
            Kind::Or(parts) => parts.iter().any(|it| self.at(it, world)),
            Kind::Believes(agent, body) => seen(agent, world).all(|it| self.at(body, it)),
            Kind::Whether(agent, body) => {
                BTreeSet::from_iter(seen(agent, world).map(|it| self.at(body, it))).len() < 2
            }
            Kind::Common(group, body) => {
                let (mut reached, mut open) = (BTreeSet::new(), vec![world]);
                while let Some(from) = open.pop() {
                    open.extend(
                        group.iter().flat_map(|it| seen(it, from)).filter(|&it| reached.insert(it)),
                    );
                }
                reached.iter().all(|&it| self.at(body, it))
            }
        }
    }

    fn holds(&self, formula: &Formula) -> bool {
        self.designated.iter().all(|&it| self.at(formula, it))
    }

    fn after(&self, action: &Action) -> Option<Self> {
        let all = (0..self.labels.len()).flat_map(|w| action.events.ids().map(move |e| (w, e)));
        let pairs: Vec<_> =
            all.filter(|&(w, e)| self.at(&action.events[e].precondition, w)).collect();
        let among = |worlds: &[usize], events: &[_]| {
            Vec::from_iter(
                (0..pairs.len())
                    .filter(|&it| worlds.contains(&pairs[it].0) && events.contains(&pairs[it].1)),
            )
        };
        let obs_type = |agent: AgentId| {
            action.observability[agent][0]
                .iter()
                .find(|it| self.holds(&it.0))
                .map_or(Id::new(0), |it| it.1)
        };
        let label = |&(w, e): &(usize, _)| {
            std::array::from_fn(|atom| {
                Event::effect(&action.events[e], AtomId::new(atom))
                    .map_or(self.labels[w][atom], |it| self.at(it, w))
            })
        };
        let row = |&(w, e): &(usize, _)| {
            ids(AGENTS)
                .map(|it: AgentId| {
                    among(
                        &self.edges[w][it.index()],
                        &action.action_type.obs_types[obs_type(it)].relation[e],
                    )
                })
                .collect()
        };
        self.designated
            .iter()
            .all(|&it| !among(&[it], &action.action_type.designated).is_empty())
            .then(|| Self {
                labels: pairs.iter().map(label).collect(),
                edges: pairs.iter().map(row).collect(),
                designated: among(&self.designated, &action.action_type.designated),
            })
    }

    fn shortest(&self, task: &Task, most: usize) -> Option<usize> {
        if self.holds(&task.goal) || most == 0 {
            return self.holds(&task.goal).then_some(0);
        }
        task.actions
            .iter()
            .filter_map(|it| self.after(it)?.shortest(task, most - 1))
            .min()
            .map(|it| it + 1)
    }

    fn state(&self) -> Model {
        let worlds = |all: &[usize]| all.iter().map(|&it| WorldId::new(it)).collect();
        let mut builder = ModelBuilder::new(AGENTS, ATOMS, self.labels.len()).unwrap();
        for (world, (label, row)) in ids(self.labels.len()).zip(self.labels.iter().zip(&self.edges))
        {
            (0..ATOMS).filter(|&it| label[it]).for_each(|it| builder.label(world, Id::new(it)));
            ids(AGENTS).zip(row).for_each(|(agent, all)| builder.link(agent, world, worlds(all)));
        }
        builder.finish(worlds(&self.designated))
    }
}

fn formula(rng: &mut Rng, size: usize, is_modal: bool) -> Formula {
    let (agent, kind) = (
        AgentId::new(rng.usize(..AGENTS)),
        if size == 0 { 0 } else { rng.usize(..if is_modal { 8 } else { 3 }) },
    );
    let mut part = || formula(rng, size - 1, is_modal);
    let formula = match kind {
        0 => Formula::atom(Id::new(rng.usize(..ATOMS))),
        1 | 2 => Formula::junction(kind == 1, [part(), part()]),
        3..=5 => Formula::believes(agent, part()),
        6 => Formula::whether(agent, part()),
        _ => Formula::common(ids(agent.index() + 1).collect(), part()),
    };
    formula.signed(rng.bool())
}

/// Seldom empty.
fn some(rng: &mut Rng, count: usize) -> Vec<usize> {
    let sure = if rng.u8(..16) == 0 { count } else { rng.usize(..count) };
    (0..count).filter(|&it| it == sure || rng.u8(..4) == 0).collect()
}

fn action(rng: &mut Rng, is_modal: bool) -> Action {
    let event = |_| Event {
        precondition: Formula::or([formula(rng, 1, is_modal), Formula::constant(rng.bool())]),
        effects: Vec::from_iter(
            rng.bool().then(|| (Id::new(rng.usize(..ATOMS)), formula(rng, 1, is_modal))),
        ),
    };
    let events = (0..2).map(event).collect();
    let obs_type = |_| ObsType {
        name: String::new(),
        relation: (0..2).map(|_| some(rng, 2).into_iter().map(Id::new).collect()).collect(),
    };
    let action_type = ActionType {
        obs_types: (0..2).map(obs_type).collect(),
        designated: ids(rng.usize(1..3)).collect(),
    };
    let observability =
        (0..AGENTS).map(|_| vec![vec![(formula(rng, 1, true), Id::new(1))]]).collect();
    Action { name: String::new(), action_type: Arc::new(action_type), events, observability }
}

fn case(rng: &mut Rng) -> (Task, Naive) {
    let (worlds, is_modal) = (rng.usize(2..5), rng.bool());
    let naive = Naive {
        labels: (0..worlds).map(|_| std::array::from_fn(|_| rng.bool())).collect(),
        edges: (0..worlds).map(|_| (0..AGENTS).map(|_| some(rng, worlds)).collect()).collect(),
        designated: (0..rng.usize(1..3)).collect(),
    };
    let names = Names {
        agents: (0..AGENTS).map(|it| it.to_string()).collect(),
        atoms: (0..ATOMS).map(|it| it.to_string()).collect(),
    };
    let actions = (0..3).map(|_| action(rng, is_modal)).collect();
    (
        Task {
            name: String::new(),
            names,
            actions,
            initial: naive.state().into_state(UNBOUNDED),
            goal: formula(rng, 2, true),
        },
        naive,
    )
}

#[test]
fn update_contraction_and_unravelling_keep_the_truth_of_the_naive_product() {
    let budget = Budget::unlimited();
    let effort = &mut Effort::new(&budget);
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let (task, mut naive) = case(rng);
        let mut state = naive.state();
        for action in task.actions.iter() {
            let question = formula(rng, 3, true);
            let (expected, found) = (naive.after(action), state.updated(action, effort).unwrap());
            assert_eq!(expected.is_some(), found.is_some(), "seed {seed}");
            let (Some(expected), Some(found)) = (expected, found) else { continue };
            let depth = action.depth_before(question.depth());
            if depth < 9 {
                let cut = state.unravelled(depth, effort).unwrap().updated(action, effort).unwrap();
                assert_eq!(
                    Truth::new(&cut.unwrap()).holds(&question),
                    expected.holds(&question),
                    "seed {seed}"
                );
            }
            let uncontracted = naive.state().updated(action, effort).unwrap().unwrap();
            (naive, state) = (expected, found.contracted(effort).unwrap());
            assert_eq!(state, uncontracted.contracted(effort).unwrap(), "seed {seed}");
            assert_eq!(Truth::new(&state).holds(&question), naive.holds(&question), "seed {seed}");
        }
    }
}

#[test]
fn a_theory_has_a_world_for_each_model_and_links_those_that_agree() {
    let budget = Budget::unlimited();
    let labels = Vec::from_iter((0..8).map(|bits| std::array::from_fn(|it| bits >> it & 1 == 1)));
    let all = Naive { labels, edges: Vec::new(), designated: Vec::new() };
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let (common, known) = (formula(rng, 5, false), formula(rng, 2, false));
        let models = Vec::from_iter((0..8).filter(|&it| all.at(&common, it)));
        let theory = Theory {
            atoms: ATOMS,
            common,
            actual: Formula::constant(true),
            known: [vec![known.clone()]].into_iter().collect(),
        };
        let state = theory.state(&mut Effort::new(&budget)).unwrap().ok();
        assert_eq!(state.as_ref().map_or(0, Model::world_count), models.len(), "seed {seed}");
        for (state, world) in state.iter().flat_map(|it| it.worlds().map(move |world| (it, world)))
        {
            let alike = models
                .iter()
                .filter(|&&it| all.at(&known, it) == Truth::new(state).at(&known, world));
            assert_eq!(state.successors(Id::new(0), world).len(), alike.count(), "seed {seed}");
        }
    }
}

#[test]
fn the_solvers_agree_with_exhaustive_search() {
    let (mut approximated, mut refuted) = (0, 0);
    for seed in 0..150 {
        let (task, naive) = case(&mut Rng::with_seed(seed));
        let shortest = naive.shortest(&task, 3);
        for solver in Solver::ALL {
            // Some of these spaces have no end.
            let limit = if shortest.is_some() { 60_000 } else { 20 };
            let budget = Budget::new(Some(Duration::from_millis(limit)), None);
            let config = Config { optimal: solver != Solver::Approximate, ..Config::default() };
            let problem = Problem { task: &task, start: &task.initial, goal: &task.goal };
            let check = &mut |plan: &Vec<_>, effort: &mut Effort<'_>| {
                problem.is_valid(plan, u64::MAX, effort)
            };
            match problem
                .solve(solver, &config, &mut Effort::new(&budget), check, &mut |_, _| Ok(()))
            {
                Ok(Found::Plan { plan, by, shortest: is_proved }) if plan.len() <= 5 => {
                    let end = plan
                        .iter()
                        .try_fold(naive.clone(), |now, &it| now.after(&task.actions[it]));
                    assert!(end.unwrap().holds(&task.goal), "seed {seed}");
                    assert!(
                        !is_proved || shortest.unwrap_or(plan.len().max(4)) == plan.len(),
                        "seed {seed}"
                    );
                    approximated += usize::from(by == Solver::Approximate);
                }
                Ok(Found::Unsolvable) => {
                    assert_eq!(
                        (shortest, solver == Solver::Approximate),
                        (None, false),
                        "seed {seed}"
                    );
                    refuted += 1;
                }
                other => assert!(
                    shortest.is_none() || solver == Solver::Approximate,
                    "seed {seed}, {solver:?}, {:?}",
                    other.err()
                ),
            }
        }
    }
    assert!(approximated > 5 && refuted > 5, "{approximated} approximated, {refuted} refuted");
}

#[test]
fn a_history_is_right_after_steps_undoing_and_forgetting() {
    let budget = Budget::unlimited();
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (task, naive) = case(rng);
        let task = Arc::new(task);
        let (mut history, mut expected) = (History::new(Arc::clone(&task)), vec![naive]);
        for _ in 0..6 {
            let step = Id::new(rng.usize(..task.actions.len()));
            match (rng.u8(..6), expected[expected.len() - 1].after(&task.actions[step])) {
                (0, _) if history.pop().is_some() => drop(expected.pop()),
                (1, _) => {
                    let time = rng.usize(..expected.len());
                    history.forget_before(time, &budget).unwrap();
                    expected.drain(..time);
                }
                (_, Some(next)) => {
                    history.push(step, &budget).unwrap();
                    expected.push(next);
                }
                _ => {}
            }
            let (time, question) = (rng.usize(..expected.len()), formula(rng, 2, true));
            let state = history.at(time, question.depth(), &budget).unwrap();
            assert_eq!(
                state.holds(&question, &budget).unwrap(),
                expected[time].holds(&question),
                "seed {seed}"
            );
        }
    }
}
