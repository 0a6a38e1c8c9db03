//! `knows-whether` and ranks, as a user meets them.

use mep::{Error, LoadOptions, Problem, Semantics};

use crate::support::{Folder, shipped, small, strings};

const LOOK: &str = "(:action look :derive-condition always :parameters (?x - agent) :effect (knows-whether ?x (p)))";

#[test]
fn spellings_and_what_follows_at_the_start() {
    for (init, formula) in [
        ("(knows-whether a (!p))", "(knows-whether a (p))"),
        ("[a](KNOWS-WHETHER a (p))", "(and (knows-whether a (p)) (not <a>(p)) (not <a>(!p)))"),
        ("(p) (knows-whether a (p))", "[a](p)"),
        ("<a>(!p) (knows-whether a (p))", "(and (!p) [a](!p))"),
        ("[b](p) [b](knows-whether a (p))", "(and [b][a](p) (not (p)))"),
        ("(knows-whether $agent$ (p))", "(forall (?x - agent) (knows-whether ?x (p)))"),
        ("(p) [a](!p) (knows-whether b (k))", "(and (!knows-whether a (p)) (knows-whether a (k)))"),
        ("![b](knows-whether a (p))", "(and <b>(!knows-whether a (p)) <b>(knows-whether a (p)))"),
    ] {
        let problem = Problem::parse(&small("", &format!("(:init {init}) (:goal)"))).unwrap();
        assert_eq!(problem.warnings(), [], "{init}");
        assert!(problem.initial_state().holds(formula).unwrap(), "{init}");
    }
}

#[test]
fn a_declared_predicate_of_that_name_is_still_that_predicate() {
    let text = small("", "(:init (knows-whether a b)) (:goal (knows-whether a b))")
        .replace("(q)", "(knows-whether ?x ?y)");
    assert_eq!(Folder::with(text).run("solve p --semantics rpmep").status, 0);
}

#[test]
fn a_problem_that_never_writes_it_can_be_asked_but_lists_none() {
    let text = small("", "(:depth 1) (:init (p) [a](p)) (:goal)");
    let mut state = Problem::parse(&text).unwrap().initial_state();
    assert!(state.holds("(and (knows-whether a (p)) (!knows-whether b (p)))").unwrap());
    assert_eq!(state.beliefs().unwrap(), ["(p)", "[a](p)"]);
    assert!(matches!(state.update("(knows-whether b (p))"), Err(Error::Usage(_))));
    let old = LoadOptions::new().semantics(Semantics::Rpmep).parse(&text).unwrap();
    assert!(matches!(old.initial_state().holds("(knows-whether a (p))"), Err(Error::Input(_))));
}

#[test]
fn an_update_senses_and_one_that_changes_the_fact_casts_doubt() {
    let mut state = Problem::parse(&small(LOOK, "(:init (p)) (:goal)")).unwrap().initial_state();
    state.update("(knows-whether a (p))").unwrap();
    assert!(state.holds("[a](p)").unwrap());
    state.erase("(p)").unwrap();
    assert!(!state.holds("(knows-whether a (p))").unwrap());
}

#[test]
fn the_trace_and_why_speak_of_knowing_and_of_the_effect_that_won() {
    let commands = "do (look a)\ndo (look b)\nwhy [a](p)\nwhy (knows-whether a (p))\n\
        why [b](knows-whether a (p))\nwhy [b][a](p)\ndo (look a)\nwhy [a](!p)\n\
        do (turn)\nwhy (knows-whether a (p))\nbeliefs b\n";
    let actions = format!("{LOOK}\n  (:action turn :derive-condition never :effect (!p))");
    let folder = Folder::with(small(&actions, "(:depth 2) (:init (p) [a](!p)) (:goal)"));
    insta::assert_snapshot!(folder.feed("step p", commands).out);
}

#[test]
fn why_names_the_rival_of_an_effect_that_fired_in_vain() {
    let palm = "(:action palm :derive-condition always :effect (and (p) [b](!p)))";
    let mut state =
        Problem::parse(&small(palm, "(:init [b](!p)) (:goal)")).unwrap().initial_state();
    state.apply("(palm)").unwrap();
    insta::assert_snapshot!(state.why("[b](p)").unwrap());
}

#[test]
fn each_step_of_a_plan_with_sensing_serves_something() {
    let answer =
        Folder::with(shipped("coin-in-a-box")).run("solve p --explain --format json").json();
    for step in answer["trace"].as_array().unwrap() {
        assert!(!strings(&step["serves"]).is_empty(), "{step}");
    }
}

#[test]
fn a_goal_of_knowing_that_nothing_gives_says_what_is_missing() {
    let look = LOOK.replace(":effect", ":precondition (q) :effect");
    let run = Folder::with(small(&look, "(:goal [b](knows-whether a (p)))")).run("solve p");
    assert_eq!(run.status, 11);
    assert!(run.out.contains("action `look` can never apply"), "{}", run.out);
}

/// This is a file as version 2 of the format was released. It must open for ever.
#[test]
fn a_saved_state_of_format_version_2_opens() {
    let folder = Folder::with(include_str!("stored/state-2.pdkbddl"));
    let question =
        "ask (and (!p) [a](p) (!knows-whether a (p)) [b](knows-whether a (p)))\nsave again";
    assert_eq!(folder.feed("step p", question).out, "yes\nSaved again.\n");
    assert_eq!(folder.read("again"), folder.read("p"));
}
