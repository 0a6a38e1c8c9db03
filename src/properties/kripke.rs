//! Kripke states against their naive twin.

use std::sync::Arc;

use fastrand::Rng;

use crate::del::action::Update;
use crate::del::formula::{Formula, UNBOUNDED};
use crate::del::history::History;
use crate::del::state::explicit::{Model, Truth};
use crate::del::state::theory::Theory;
use crate::search::Effort;
use crate::support::budget::Budget;
use crate::support::id::Id;
use crate::testing::kripke::{ATOMS, Naive, case, formula};
use crate::testing::seeds;

#[test]
fn update_contraction_and_unravelling_keep_the_truth_of_the_naive_product() {
    let budget = Budget::unlimited();
    let effort = &mut Effort::new(&budget);
    for seed in seeds(1000) {
        let rng = &mut Rng::with_seed(seed);
        let (task, mut naive) = case(rng);
        let mut state = Arc::clone(&task.initial);
        for action in task.actions.iter() {
            let (question, expected) = (formula(rng, 3, true), naive.after(action));
            assert_eq!(
                expected.is_some(),
                state.holds(&action.precondition, effort).unwrap(),
                "seed {seed}"
            );
            let Some(expected) = expected else { continue };
            let types = &state.observers(action, effort).unwrap().ok().unwrap().types;
            let cut = Arc::clone(&state)
                .contracted(action.depth_before(question.depth()), effort)
                .unwrap();
            let [cut, found, uncontracted] =
                [cut, state, naive.state().into_state(UNBOUNDED)].map(|it| {
                    it.updated(
                        Update { action, types, designated: &action.action_type.designated },
                        effort,
                    )
                    .unwrap()
                    .contracted(UNBOUNDED, effort)
                    .unwrap()
                });
            (naive, state) = (expected, found);
            assert!(
                state.is_same(&*uncontracted) && state.key() == uncontracted.key(),
                "seed {seed}"
            );
            for found in [&cut, &state] {
                assert_eq!(
                    found.holds(&question, effort).unwrap(),
                    naive.holds(&question),
                    "seed {seed}"
                );
            }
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
        let state = theory.listed(usize::MAX, &mut Effort::new(&budget)).unwrap().ok();
        assert_eq!(state.as_ref().map_or(0, Model::world_count), models.len(), "seed {seed}");
        for (state, world) in state.iter().flat_map(|it| it.worlds().map(move |world| (it, world)))
        {
            let alike = models
                .iter()
                .filter(|&&it| all.at(&known, it) == Truth::new(state, &budget).at(&known, world));
            assert_eq!(state.successors(Id::new(0), world).len(), alike.count(), "seed {seed}");
        }
    }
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
                    history.push(step.into(), &budget).unwrap();
                    expected.push(next);
                }
                _ => {}
            }
            let (time, question) = (rng.usize(..expected.len()), formula(rng, 2, true));
            let state = history.at(time, question.depth(), &budget).unwrap();
            assert_eq!(
                state.holds(&question, &mut Effort::new(&budget)).unwrap(),
                expected[time].holds(&question),
                "seed {seed}"
            );
        }
    }
}
