//! Recursive derived predicates, and grounding that would blow up without joins.

use crate::support::{Folder, strings};

/// Power flows along a ring of closed wires, from the first.
fn ring(size: usize, init: &str, goal: &str) -> Folder {
    let objects: String = (0..size).map(|it| format!(" w{it}")).collect();
    let links: String = (0..size).map(|it| format!("(link w{it} w{})", (it + 1) % size)).collect();
    Folder::with(format!(
        "(define (domain grid) (:constants{objects}) (:predicates (link ?a ?b) (cut ?a) (on) (live ?a))
           (:derived (live ?a) (and (= ?a w0) (on)))
           (:derived (live ?b) (exists (?a) (and (live ?a) (link ?a ?b) (not (cut ?b)))))
           (:action switch :effect (and (when (on) (not (on))) (when (not (on)) (on))))
           (:action mend :parameters (?a) :precondition (cut ?a) :effect (not (cut ?a))))
         (define (problem p) (:init {links} {init}) (:goal {goal}))"
    ))
}

#[test]
fn a_cycle_does_not_keep_itself_true() {
    let answer = ring(4, "(on)", "(not (live w2))").run("solve p --explain --format json").json();
    assert_eq!(strings(&answer["plan"]), ["(switch)"]);
    assert_eq!(strings(&answer["trace"][0]["serves"]), ["goal 1, with (not (on))"]);
}

#[test]
fn a_long_chain_of_derived_atoms_needs_no_deep_stack() {
    let folder = ring(20_000, "(cut w77)", "(live w19999)");
    let answer = folder.run("solve p --explain --format json").json();
    assert_eq!(strings(&answer["plan"]).len(), 2);
    assert_eq!(folder.run("compile p --out .").status, 0);
}

#[test]
fn a_cycle_through_negation_is_shown() {
    let run = Folder::with(
        "(define (domain d) (:predicates (a) (b) (c))
           (:derived (a) (b)) (:derived (b) (imply (c) (b))) (:derived (c) (a)))
         (define (problem p) (:goal (a)))",
    )
    .run("solve p --format json");
    assert_eq!((run.status, run.codes()), (33, vec!["unstratified".into()]));
    assert!(run.json()["message"].as_str().unwrap().contains("b -> not c -> a -> b"));
}

#[test]
fn only_the_instances_that_can_be_reached_are_ground() {
    let objects: String = (0..60).map(|it| format!(" o{it}")).collect();
    let folder = Folder::with(format!(
        "(define (domain d) (:predicates (row ?a ?b ?c ?d))
           (:action turn :parameters (?a ?b ?c ?d) :precondition (row ?a ?b ?c ?d)
             :effect (and (not (row ?a ?b ?c ?d)) (row ?b ?c ?d ?a))))
         (define (problem p) (:objects{objects}) (:init (row o1 o2 o3 o4)) (:goal (row o3 o4 o1 o2)))"
    ));
    assert_eq!(folder.run("solve p --format json").json()["cost"], 2);
    assert_eq!(folder.run("check p --format json").json()["size"]["ground_actions"], 4);
    let replies = folder.feed("step p", "do (turn o1 o2 o3 o4)\nactions\n").out;
    assert!(replies.contains("(turn o2 o3 o4 o1)"), "{replies}");
}

/// Whole, the 400 actions would have three million tests in their conditions.
#[test]
fn conditional_effects_that_the_goal_does_not_need_stay_unground() {
    let objects: String = (0..400).map(|it| format!(" o{it}")).collect();
    let cases = |atom| -> String {
        (0..64).map(|it| format!("(and (has ?a o{it}) (noted o{atom} ?a))")).collect()
    };
    let idle: String =
        (0..60).map(|it| format!("(when (or {}) (noted ?a o{it}))", cases(it))).collect();
    let folder = Folder::with(format!(
        "(define (domain d) (:constants{objects}) (:predicates (has ?a ?b) (noted ?a ?b) (done))
           (:action look :parameters (?a) :effect (and {idle} (has ?a ?a) (when (has ?a o7) (done)))))
         (define (problem p) (:goal (done)))"
    ));
    let answer = folder.run("solve p --memory-limit 48 --format json").json();
    assert_eq!(strings(&answer["plan"]), ["(look o7)", "(look o7)"]);
}
