//! The API that a program calls on every frame.

use mep::{Error, Problem};

use crate::support::{shipped, small};

fn problem(name: &str) -> Problem {
    Problem::parse(&shipped(name)).unwrap()
}

#[test]
fn a_handle_serves_every_state_and_is_checked_when_it_is_made() {
    let problem = problem("sally-anne");
    let (put, sees) =
        (problem.step("PUT_sally_box").unwrap(), problem.query("[anne](marble-in box)").unwrap());
    assert_eq!(
        (put.as_ref(), put.name(), put.arguments()),
        ("(put sally box)", "put", vec!["sally", "box"])
    );
    let (mut first, mut second) = (problem.initial_state(), problem.initial_state());
    // The two states meet their atoms in different orders, and so number them differently.
    second.apply("(put anne basket)").and_then(|()| second.apply("(go-out anne)")).unwrap();
    for (state, expected) in [(&mut first, true), (&mut second, false)] {
        assert!(!state.ask(&sees).unwrap() && state.is_applicable(&put).unwrap());
        state.take(&put).unwrap();
        assert_eq!(
            (state.ask(&sees).unwrap(), state.clone().ask(&sees).unwrap()),
            (expected, expected)
        );
    }
    assert!(first.project("anne").unwrap().ask(&sees).unwrap());
    assert!(
        problem.step("(put box)").is_err()
            && problem.query("[anne][sally][anne](marble-in box)").is_err()
    );
    assert!(matches!(self::problem("lie").initial_state().ask(&sees), Err(Error::Input(_))));
}

#[test]
fn a_handle_follows_an_update_to_a_fact_that_no_action_changes() {
    let problem = Problem::parse(&small(
        "(:action act :derive-condition never :effect (when (k) (p)))",
        "(:goal)",
    ))
    .unwrap();
    let (mut state, act) = (problem.initial_state(), problem.step("act").unwrap());
    state.take(&act).and_then(|()| state.update("(k)")).and_then(|()| state.take(&act)).unwrap();
    assert!(state.holds("(p)").unwrap());
}

#[test]
fn a_problem_lists_its_parts_and_a_step_its_outcomes() {
    let marble = problem("sally-anne");
    assert_eq!((marble.agents(), marble.objects()), (vec!["sally", "anne"], vec!["basket", "box"]));
    let put = marble.actions().pop().unwrap();
    assert!(put.name == "put" && put.parameters == [["sally", "anne"], ["basket", "box"]]);
    let lossy = problem("lossy-channel");
    let (mut state, send) = (lossy.initial_state(), lossy.step("(send ann bob)").unwrap());
    assert_eq!(state.outcomes(&send).unwrap(), ["[bob](moved)", "nothing more"]);
    assert!(
        matches!(state.take(&send), Err(Error::Usage(_))) && state.take_outcome(&send, 0).is_ok()
    );
}

#[test]
fn beliefs_and_changes_have_their_parts() {
    let init =
        "(:init-type partial) (:init [a]<b>(!at a hall) [b](!knows-whether a (q)) (p)) (:goal)";
    let mut state = Problem::parse(&small("", init)).unwrap().initial_state();
    assert_eq!(state.changes().unwrap(), []);
    let held = state.held().unwrap();
    assert_eq!(held.iter().map(ToString::to_string).collect::<Vec<_>>(), state.beliefs().unwrap());
    let nested = held.iter().find(|it| it.predicate == "at").unwrap();
    let modalities: Vec<_> =
        nested.modalities.iter().map(|it| (it.agent.as_str(), it.believes)).collect();
    assert!(
        modalities == [("a", true), ("b", false)]
            && !nested.positive
            && nested.arguments == ["a", "hall"]
    );
    let knowing = held.iter().find(|it| it.predicate == "q").unwrap();
    assert_eq!((knowing.knower.as_deref(), knowing.positive), (Some("a"), false));
    state.update("[b](!p)").unwrap();
    let change = &state.changes().unwrap()[0];
    assert!(change.to_string() == "+ [b](!p)" && change.belief.mistaken);
}
