//! Symbolic Kripke states against explicit ones.

use std::sync::Arc;

use fastrand::Rng;

use crate::del::Task;
use crate::del::action::{Action, Event, Update};
use crate::del::formula::{AgentId, AtomId, Formula, Kind, UNBOUNDED};
use crate::del::state::State;
use crate::del::state::theory::Theory;
use crate::del::state::watch_list::WatchList;
use crate::search::Effort;
use crate::support::budget::Budget;
use crate::support::id::{Id, ids};
use crate::support::options::Representation;
use crate::testing::kripke::{AGENTS, ATOMS, action, case, formula, symbolic_case};
use crate::testing::seeds;

/// The same formula about one atom alone, so that the components stay apart.
fn about(atom: AtomId, formula: &Formula) -> Formula {
    formula.map(&mut |leaf| match leaf.kind() {
        Kind::Believes(agent, body) => Formula::believes(*agent, about(atom, body)),
        Kind::Whether(agent, body) => Formula::whether(*agent, about(atom, body)),
        Kind::Common(group, body) => Formula::common(group.clone(), about(atom, body)),
        _ => Formula::atom(atom),
    })
}

/// Half of them concern one atom.
fn any_action(rng: &mut Rng) -> Action {
    let (is_modal, atom, is_local) = (rng.bool(), AtomId::new(rng.usize(..ATOMS)), rng.bool());
    let old = action(rng, is_modal);
    if !is_local {
        return old;
    }
    let event = |it: &Event| Event {
        precondition: about(atom, &it.precondition),
        effects: it.effects.iter().map(|it| (atom, about(atom, &it.1))).collect(),
    };
    Action::new(
        old.name,
        old.action_type,
        old.events.iter().map(event).collect(),
        old.observability,
        old.outcomes,
    )
}

/// Takes random steps on both, and asks both the same after each. Gives how many were taken.
fn compare(mut states: [State; 2], rng: &mut Rng, seed: u64) -> usize {
    let (budget, mut taken) = (Budget::unlimited(), 0);
    let effort = &mut Effort::new(&budget);
    let local = |it| {
        about(AtomId::new(it % ATOMS), &formula(&mut Rng::with_seed(seed + it as u64), 2, true))
    };
    let consistent = ids(AGENTS).map(Formula::consistent);
    let watched = WatchList::new(
        (0..6).map(|_| formula(rng, 3, true)).chain((0..9).map(local)).chain(consistent).collect(),
    );
    let mut values = None;
    for _ in 0..6 {
        let expected = watched.values(&states[0], None, effort).unwrap();
        assert_eq!(
            watched.values(&states[1], values.as_deref(), effort).unwrap(),
            expected,
            "seed {seed}"
        );
        let (agent, wanted) = (AgentId::new(rng.usize(..AGENTS)), formula(rng, 2, true));
        let worlds = states.each_ref().map(|it| it.possible_world(agent, &wanted, effort).unwrap());
        assert_eq!(worlds[0].is_some(), worlds[1].is_some(), "seed {seed}");
        let whole =
            [Arc::clone(&states[0]).contracted(UNBOUNDED, effort).unwrap(), Arc::clone(&states[1])];
        let samples = whole.map(|it| it.sample(2000, effort).unwrap());
        assert_eq!(samples[0].counts, samples[1].counts, "seed {seed}");
        assert!(
            worlds[1].iter().all(|atoms| samples[0].worlds.iter().any(|it| it.atoms == *atoms)),
            "seed {seed}"
        );
        let part = states[1].sample(2, effort).unwrap();
        assert!(
            part.counts[0] >= samples[0].counts[0] && part.worlds[0].is_designated,
            "seed {seed}"
        );

        let mut actions = (0..8).map(|_| any_action(rng));
        let applies = |it: &Action| {
            let both =
                states.each_ref().map(|state| state.holds(&it.precondition, effort).unwrap());
            assert_eq!(both[0], both[1], "seed {seed}");
            both[0]
        };
        let Some(action) = actions.find(applies) else { break };
        let types =
            states.each_ref().map(|it| it.observers(&action, effort).unwrap().ok().unwrap().types);
        assert_eq!(types[0], types[1], "seed {seed}");
        let update = Update {
            action: &action,
            types: &types[0],
            designated: &action.action_type.designated,
        };
        states = states.map(|it| it.progressed(update, UNBOUNDED, effort).unwrap());
        (values, taken) = (Some(expected), taken + 1);
    }
    taken
}

#[test]
fn the_representations_agree_from_a_listed_start() {
    let run = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let (task, naive) = symbolic_case(rng);
        compare([naive.state().into_state(UNBOUNDED), task.initial], rng, seed)
    };
    assert!(seeds(500).map(run).sum::<usize>() > 1500);
}

fn theory(rng: &mut Rng) -> Theory {
    let mut some = |most: usize| {
        let count = rng.usize(..=most);
        Vec::from_iter(
            (0..count)
                .map(|_| rng.usize(..3))
                .collect::<Vec<_>>()
                .into_iter()
                .map(|size| formula(rng, size, false)),
        )
    };
    let (common, actual) = (Formula::and(some(1)), Formula::and(some(3)));
    Theory { atoms: ATOMS, common, actual, known: (0..AGENTS).map(|_| some(3)).collect() }
}

#[test]
fn the_representations_agree_from_a_theory() {
    let budget = Budget::unlimited();
    let run = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let ((Task { names, actions, .. }, _), theory) = (case(rng), theory(rng));
        let start = |it: Representation| {
            it.of_theory(&theory, &names, &actions, &mut Effort::new(&budget)).unwrap().ok()
        };
        match [Representation::Explicit, Representation::Symbolic].map(start) {
            [Some(explicit), Some(symbolic)] => compare([explicit, symbolic], rng, seed),
            [None, None] => 0,
            _ => panic!("seed {seed}"),
        }
    };
    assert!(seeds(1000).map(run).sum::<usize>() > 2000);
}
