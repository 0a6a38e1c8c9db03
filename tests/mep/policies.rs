//! Policies on the command line.

use crate::support::{Folder, shipped, small, strings};

#[test]
fn a_policy_prints_as_a_tree_with_loops_as_references_and_as_a_graph() {
    let folder = Folder::with(shipped("lossy-channel"));
    insta::assert_snapshot!(folder.run("solve p").out);
    insta::assert_snapshot!(folder.run("solve p --format dot").out);
    assert!(Folder::with(shipped("team")).run("solve p").out.contains("as in ["));
}

#[test]
fn a_saved_policy_validates_for_its_kind_and_no_stronger() {
    let folder = Folder::with(shipped("lossy-channel"));
    let printed = folder.run("solve p --plan-file policy --format json");
    let saved: serde_json::Value = serde_json::from_str(&folder.read("policy")).unwrap();
    assert_eq!(
        (&saved["format_version"], &saved["policy"]),
        (&1.into(), &printed.json()["policy"])
    );
    let folder = folder.and("answer", &printed.out).and("bare", saved["policy"].to_string());
    for file in ["policy", "answer", "bare"] {
        assert_eq!(folder.run(&format!("validate p --policy-file {file}")).status, 0, "{file}");
    }
    let run = folder.run("validate p --policy-file policy --policy strong");
    assert_eq!(run.status, 1);
    insta::assert_snapshot!(run.out);
}

/// These are files as version 1 of each format was released. They must open for ever.
#[test]
fn stored_files_of_format_version_1_open() {
    let folder = Folder::with(include_str!("stored/state-1.pdkbddl"))
        .and("policy", include_str!("stored/policy-1.json"))
        .and("lossy", shipped("lossy-channel"));
    assert_eq!(folder.run("validate lossy --policy-file policy").status, 0);
    assert_eq!(folder.feed("step p", "ask (and [a](p) [a](!p) (k) <b>(q))").out, "yes\n");
}

#[test]
fn a_broken_policy_comes_with_the_run_that_breaks_it() {
    let (send, acknowledge) = ("\"(send ann bob)\"", "\"(acknowledge bob ann)\"");
    for (nodes, reason, outcomes) in [
        (vec![(send, "1,1"), (acknowledge, "2,1"), ("null", "")], "is not applicable", vec![2]),
        (vec![(send, "1,0"), ("null", "")], "the goal does not hold", vec![1]),
        (
            vec![(send, "1,null"), (acknowledge, "2,1"), ("null", "")],
            "no node for the last outcome",
            vec![2],
        ),
        (
            vec![(send, "1,2"), (acknowledge, "3,1"), (send, "2,2"), ("null", "")],
            "never reaches the goal",
            vec![2],
        ),
        (vec![(send, "0")], "has 2 outcomes", vec![]),
    ] {
        let nodes: Vec<_> = nodes
            .iter()
            .map(|(action, next)| format!("{{\"action\": {action}, \"next\": [{next}]}}"))
            .collect();
        let folder = Folder::with(shipped("lossy-channel"))
            .and("policy", format!("{{\"nodes\": [{}]}}", nodes.join(",")));
        let run = folder.run("validate p --policy-file policy --format json");
        let answer = run.json();
        assert!(
            run.status == 1 && answer["message"].as_str().unwrap().contains(reason),
            "{}",
            run.out
        );
        let taken = answer["trace"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|step| step["outcome"].as_u64().unwrap());
        assert_eq!(taken.collect::<Vec<_>>(), outcomes, "{reason}");
    }
}

#[test]
fn a_plain_plan_is_checked_over_all_outcomes() {
    let folder =
        Folder::with(shipped("lossy-channel")).and("plan", "(send ann bob) (acknowledge bob ann)");
    assert_eq!(
        [
            folder.run("validate p --plan plan").status,
            folder.run("validate p --plan plan --policy weak").status
        ],
        [1, 0]
    );
    let toss = "(:action toss :derive-condition always :effect (oneof (p) (!p)))";
    let folder = Folder::with(small(toss, "(:goal (or [a](p) [a](!p))) (:plan (toss))"));
    assert_eq!(folder.run("solve p").status, 0);
}

#[test]
fn where_there_is_no_policy_a_dead_end_and_the_weaker_kind_are_shown() {
    let ask = "(:action ask :derive-condition never :precondition (not (k)) :effect (and (k) (oneof [a](p) [a](!p))))";
    let folder = Folder::with(small(ask, "(:goal [a](p))"));
    let run = folder.run("solve p --policy strong");
    assert_eq!(run.status, 11);
    insta::assert_snapshot!(run.out);
    let weak = folder.run("solve p --policy weak --format json").json();
    assert_eq!(
        weak["policy"]["nodes"].to_string(),
        r#"[{"action":"(ask)","next":[1,null]},{"action":null,"next":[]}]"#
    );
}

#[test]
fn without_branching_the_policy_is_the_plan() {
    let answer = Folder::with(shipped("thief")).run("solve p --policy strong --format json").json();
    let actions: Vec<_> = answer["policy"]["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|node| node["action"].as_str())
        .collect();
    assert_eq!(
        (actions, answer["policy"]["nodes"][1]["next"].to_string()),
        (strings(&answer["plan"]), "[2]".into())
    );
}

/// There are 2^60 states along the policy's runs, and it must be found and checked all the same.
#[test]
fn states_are_not_enumerated() {
    let stops: String = (0..=60).map(|number| format!(" s{number}")).collect();
    let roads: String = (0..60).map(|number| format!("(road s{number} s{})", number + 1)).collect();
    let folder = Folder::with(format!(
        "(define (domain d) (:predicates (at ?s) (road ?s ?t) (spare ?s) (flat))
           (:action drive :parameters (?s ?t) :precondition (and (at ?s) (road ?s ?t) (not (flat)))
             :effect (and (at ?t) (not (at ?s)) (oneof (and) (flat))))
           (:action mend :parameters (?s) :precondition (and (at ?s) (spare ?s)) :effect (and (not (flat)) (not (spare ?s)))))
         (define (problem p) (:objects{stops}) (:init (at s0) (spare $object$) {roads}) (:goal (at s60)))"
    ));
    let answer = folder.run("solve p --policy strong --format json").json();
    assert_eq!(answer["policy"]["nodes"].as_array().unwrap().len(), 120);
}

#[test]
fn a_strong_policy_may_pass_a_state_twice() {
    let actions = "(:action wait :derive-condition never :effect (oneof (and) (and))) (:action win :derive-condition never :effect (p))";
    let nodes = r#"{"nodes": [{"action": "(wait)", "next": [1, 1]}, {"action": "(win)", "next": [2]}, {"action": null}]}"#;
    let folder = Folder::with(small(actions, "(:goal (p))")).and("policy", nodes);
    assert_eq!(folder.run("validate p --policy-file policy --policy strong").status, 0);
}

#[test]
fn no_run_takes_a_step_once_the_goal_holds() {
    let folder = Folder::with(
        "(define (domain d) (:predicates (tried) (lit) (warm))
           (:action try :precondition (not (tried)) :effect (and (tried) (oneof (lit) (and (lit) (warm)))))
           (:action heat :precondition (lit) :effect (warm)))
         (define (problem t) (:goal (lit) (warm)))",
    );
    for kind in ["strong", "strong-cyclic"] {
        let nodes = folder.run(&format!("solve p --policy {kind} --format json")).json()["policy"]
            ["nodes"]
            .take();
        let lucky = nodes[0]["next"][1].as_u64().unwrap() as usize;
        assert!(nodes[lucky]["action"].is_null(), "{nodes}");
    }
}
