//! Direct progression, saved states, and the postulates of update and erasure.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::pdkb::logic::Rml;
use crate::session::pdkb::Pdkbddl;
use crate::session::{Attempt, Formula, Show};
use crate::testing::naive::{State, project_state};
use crate::testing::random::Case;
use crate::testing::{load, seeds};

/// What holds in a state.
fn texts(case: &Case, state: &State) -> BTreeSet<String> {
    case.problem.read(state).iter().map(|rml| rml.text()).collect()
}

fn whole(session: &mut Pdkbddl) -> BTreeSet<String> {
    let now = session.history.states(&mut session.encoding).unwrap().pop().unwrap();
    now.into_iter().map(|rml| session.grounding().show(rml)).collect()
}

/// A session after some random steps, and the naive state that it should be in.
fn after_steps(case: &Case, rng: &mut Rng) -> (Pdkbddl, State) {
    let (mut session, steps) = (case.load(), case.wander(6, rng));
    for (action, outcome, _) in &steps {
        assert!(
            matches!(
                session.attempt(&format!("act{action}"), Some(*outcome)),
                Ok(Attempt::Done(..))
            ),
            "{}",
            case.text
        );
    }
    (session, steps.last().map_or_else(|| case.problem.start(), |it| it.2.clone()))
}

#[test]
fn stepping_and_undoing_agree_with_whole_states_and_with_naive_progression() {
    for seed in seeds(300) {
        let (case, mut rng) = (Case::new(seed, false), Rng::with_seed(seed));
        let steps = case.wander(8, &mut rng);
        let expected: Vec<_> = [&case.problem.start()]
            .into_iter()
            .chain(steps.iter().map(|it| &it.2))
            .map(|state| texts(&case, state))
            .collect();
        let plan: String = steps.iter().map(|it| format!("(act{})", it.0)).collect();
        let answer = case.load().validate(&plan, Show { states: true, ..Show::default() });
        let states: Vec<_> =
            answer.unwrap().states.unwrap().into_iter().map(BTreeSet::from_iter).collect();
        assert_eq!(states, expected, "{plan}\n{}", case.text);

        let (mut session, rmls) = (case.load(), Vec::from_iter(case.problem.all_rmls()));
        for _ in 0..20 {
            match steps.get(session.history.now()) {
                Some((action, ..)) if rng.u8(0..3) > 0 => {
                    drop(session.attempt(&format!("act{action}"), None).unwrap())
                }
                _ => drop(session.jobs().undo()),
            }
            // One belief at a time, so that each timeline is at a different point.
            let rml = rmls[rng.usize(..rmls.len())].text();
            let text = crate::syntax::SourceMap::of_text("question", &rml).unwrap();
            let formula = Formula::new(session.encoding.grounding.read_beliefs(&text).unwrap());
            assert_eq!(
                session.jobs().holds(&formula).unwrap(),
                states[session.history.now()].contains(&rml),
                "{rml}\n{}",
                case.text
            );
            let why = session.jobs().why(&formula).unwrap();
            assert!(
                why.len() > 1 || !why[0].contains(" at step "),
                "a change without a cause: {why:?}\n{}",
                case.text
            );
        }
        assert_eq!(whole(&mut session), states[session.history.now()]);
    }
}

#[test]
fn a_saved_state_loads_as_the_same_state() {
    let mut kinds = BTreeSet::new();
    for seed in seeds(500) {
        let case = Case::new(seed, true);
        let (mut session, expected) = after_steps(&case, &mut Rng::with_seed(seed));
        let Ok(saved) = session.jobs().saved() else {
            // Only what is observed can be where no belief of the first root leads.
            assert!(case.text.contains(":observe") && case.problem.projection.len() == 2);
            continue;
        };
        let mut loaded = load(&saved, case.problem.rpmep);
        assert_eq!(whole(&mut loaded), texts(&case, &expected), "{saved}");
        assert_eq!(
            loaded.jobs().applicable().unwrap(),
            session.jobs().applicable().unwrap(),
            "{saved}"
        );
        assert_eq!(
            loaded.jobs().goal_or(None).and_then(|it| loaded.jobs().holds(&it)).unwrap(),
            case.problem.satisfies(&expected, &case.problem.goal)
        );
        kinds.insert((
            case.problem.complete,
            saved.contains("complete"),
            saved.contains(":contradictions"),
        ));
    }
    assert!(kinds.len() >= 6, "{kinds:?}");
}

#[test]
fn a_projected_state_is_what_the_agent_is_believed_to_believe() {
    for seed in seeds(200) {
        let case = Case::new(seed, true);
        let (mut session, state) = after_steps(&case, &mut Rng::with_seed(seed));
        assert_eq!(
            whole(&mut session.viewed_by("a").unwrap()),
            texts(&case, &project_state(&(&state & &case.problem.read(&state)), 'a')),
            "{}",
            case.text
        );
    }
}

#[test]
fn updates_and_erasures_keep_the_postulates() {
    for seed in seeds(300) {
        let (case, mut rng) = (Case::new(seed, false), Rng::with_seed(seed));
        if case.problem.whether {
            continue;
        }
        let (mut session, all) = (case.load(), case.problem.all_rmls());
        let visible: Vec<_> = all
            .iter()
            .filter(|it| it.modalities.len() <= session.grounding().visible_depth())
            .collect();
        for _ in 0..6 {
            let (rml, erase, before) =
                (visible[rng.usize(..visible.len())], rng.bool(), whole(&mut session));
            let text = session.jobs().formula_text(&rml.text()).unwrap();
            session.jobs().revise(&text, erase, &mut || {}).unwrap();
            let after = whole(&mut session);
            let entailed: BTreeSet<_> = rml.up().iter().map(|it| it.text()).collect();
            for other in &all {
                let (text, entails) = (other.text(), |target| other.up().contains(target));
                let negation = rml.negated();
                let expected = match erase {
                    // It no longer entails what was erased, adds nothing, and loses no more than it must.
                    true => before.contains(&text) && !entails(rml),
                    // It entails what was added, and keeps all that is consistent with that.
                    false => {
                        entailed.contains(&text) || (before.contains(&text) && !entails(&negation))
                    }
                };
                assert_eq!(
                    after.contains(&text),
                    expected,
                    "{text} after {} (erase: {erase})",
                    rml.text()
                );
                assert!(
                    !(after.contains(&text) && after.contains(&other.negated().text())),
                    "{text} and its negation"
                );
            }
        }
    }
}

#[test]
fn no_step_makes_a_consistent_state_inconsistent() {
    let mut contradictory = [0; 2];
    for seed in seeds(600) {
        let case = Case::new(seed, seed % 2 == 0);
        let (mut session, _) = after_steps(&case, &mut Rng::with_seed(seed));
        let states = session.history.states(&mut session.encoding).unwrap();
        let clashes = |state: &Vec<Rml>| {
            state.iter().any(|rml| !rml.is_known() && state.contains(&rml.negated()))
        };
        contradictory[usize::from(case.problem.rpmep)] += usize::from(states.iter().any(clashes));
    }
    assert!(contradictory[0] == 0 && contradictory[1] > 20, "{contradictory:?}");
}

#[test]
fn forgetting_steps_changes_no_belief() {
    for seed in seeds(400) {
        let (case, mut rng) = (Case::new(seed, true), Rng::with_seed(seed));
        let (mut session, steps) = (case.load(), case.wander(12, &mut rng));
        let rmls = Vec::from_iter(case.problem.all_rmls());
        for (action, outcome, _) in &steps {
            session.attempt(&format!("act{action}"), Some(*outcome)).unwrap();
            // Some timelines are ahead of what is forgotten, and some behind.
            let question = session.query(&rmls[rng.usize(..rmls.len())].text()).unwrap();
            session.jobs().why(&question).unwrap();
            if rng.u8(0..3) == 0 {
                session.jobs().forget_all_but(rng.usize(0..3)).unwrap();
            }
        }
        for (.., state) in steps.iter().rev().take(session.jobs().remembered() + 1) {
            assert_eq!(whole(&mut session), texts(&case, state), "{}", case.text);
            session.jobs().undo();
        }
    }
}

#[test]
fn with_rules_lazy_progression_agrees_with_naive_progression_and_stays_consistent() {
    let mut explained = 0;
    for seed in seeds(500) {
        let (case, mut rng) = (Case::with_rules(seed, seed % 2 == 0), Rng::with_seed(seed));
        let (mut session, mut before) = (case.load(), texts(&case, &case.problem.start()));
        for (action, outcome, state) in case.wander(6, &mut rng) {
            session.attempt(&format!("act{action}"), Some(outcome)).unwrap();
            let expected = texts(&case, &state);
            // One belief first, so that the outcomes have more rules to catch up with later.
            if let Some(changed) =
                rng.choice(expected.symmetric_difference(&before).collect::<Vec<_>>())
            {
                let text = crate::syntax::SourceMap::of_text("question", changed).unwrap();
                let formula = Formula::new(session.encoding.grounding.read_beliefs(&text).unwrap());
                let holds = session.jobs().holds(&formula).unwrap();
                assert_eq!(holds, expected.contains(changed), "{changed}\n{}", case.text);
                let why = session.jobs().why(&formula).unwrap();
                explained += usize::from(why.iter().any(|it| it.contains("sets off the rule")));
            }
            assert!(state.iter().all(|it| it.is_known() || !state.contains(&it.negated())));
            before = expected;
        }
        let found = whole(&mut session);
        let wrong: Vec<_> = found.symmetric_difference(&before).collect();
        assert!(wrong.is_empty(), "{wrong:?} with seed {seed}\n{}", case.text);
    }
    assert!(explained > 100, "{explained}");
}
