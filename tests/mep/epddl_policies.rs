//! EPDDL policies, points of view and actors.

use mep::{LoadOptions, PolicyKind, Solution, SolveOptions};
use serde_json::{Value, json};

use crate::support::{Folder, epddl, project, public, shipped, strings};

fn example(name: &str) -> String {
    std::fs::read_to_string(project(&format!("examples/{name}.epddl"))).unwrap()
}

/// A fuse is blown or not. Whoever has tested it can replace it, or else switch on.
fn fuse(init: &str) -> String {
    let act = |name: &str, belief: &str| {
        format!(
            "(:event {name} :parameters (?i - agent) :precondition ([?i] {belief}) :effects (lit))
             (:action {name} :parameters (?i - agent) :action-type (public ({name} ?i))
               :observability-conditions (default Fully))"
        )
    };
    let domain = format!(
        "(:predicates (blown) (lit)) (:event dead :precondition (blown)) (:event live :precondition (not (blown)))
         (:event idle) (:action test :parameters (?i - agent) :action-type (sensing (dead) (live) (idle))
           :observability-conditions (:and (?i Fully) (default Partially))) {} {}",
        act("replace", "(blown)"),
        act("switch", "(not (blown))")
    );
    epddl(
        &domain,
        &format!("(:and ([C. All] (not (lit))) ([C. All] (<Kw. Ann> (blown))) {init})"),
        "(lit)",
    )
}

fn replies(folder: &Folder, flags: &str, commands: &str) -> Vec<Value> {
    let out = folder.feed(&format!("step {flags} --format json"), commands).out;
    out.lines().map(|it| serde_json::from_str(it).unwrap()).collect()
}

#[test]
fn a_policy_branches_on_events_in_every_form() {
    let folder = Folder::with(fuse(""));
    let sequence = folder.run("solve p");
    assert!(
        sequence.status == 11 && sequence.out.contains("pass `--policy strong`"),
        "{}",
        sequence.out
    );
    for form in ["explicit", "symbolic"] {
        let flags = format!("--actor Ann --representation {form}");
        let answer = folder
            .run(&format!("solve p --policy strong {flags} --plan-file f --html h --format json"))
            .json();
        let expected = json!([
            {"action": "(test Ann)", "next": [1, 3]},
            {"action": "(replace Ann)", "next": [2]},
            {"action": null, "next": []},
            {"action": "(switch Ann)", "next": [2]},
        ]);
        assert_eq!((&answer["policy"]["nodes"], &answer["plan"]), (&expected, &Value::Null));
        assert_eq!(folder.run(&format!("validate p --policy-file f {flags}")).status, 0);
    }
    assert!(folder.read("h").contains(r#""learned":"live""#));
    assert!(folder.run("solve p --policy strong").out.contains("outcome 2: live"));
    assert!(folder.run("solve p --policy strong --format dot").out.contains(r#"[label="dead"]"#));
    assert!(folder.run("solve p --policy weak --optimal").out.contains("(the policy gives up)"));
    assert_eq!(folder.run("solve p --policy strong --optimal").status, 2);
}

#[test]
fn an_outcome_that_cannot_happen_needs_no_node() {
    let folder = Folder::with(fuse("(blown)"));
    let answer = folder.run("solve p --policy strong --format json").json();
    assert_eq!(answer["policy"]["nodes"][0]["next"], json!([1, null]));
    assert_eq!(answer["policy_trace"][0][1]["impossible"], true);
    for format in ["text", "dot"] {
        assert!(
            !folder
                .run(&format!("solve p --policy strong --format {format}"))
                .out
                .contains("gives up")
        );
    }
}

#[test]
fn a_viewer_cannot_rest_on_what_it_does_not_know() {
    let folder = Folder::with(fuse("(blown) ([C. All] ([Kw. Bob] (blown)))"))
        .and("plan", "(test Ann) (replace Ann)");
    let plan = |flags: &str| folder.run(&format!("solve p --optimal {flags} --format json")).json();
    assert_eq!(strings(&plan("")["plan"]), ["(replace Bob)"]);
    assert_eq!(strings(&plan("--as Bob --actor Ann")["plan"]), ["(test Ann)", "(replace Ann)"]);
    assert_eq!(plan("--as Ann")["status"], "unsolvable");
    let verdict = |flags: &str| folder.run(&format!("validate p --plan plan {flags}"));
    assert_eq!(["", "--as Ann", "--actor Bob"].map(|it| verdict(it).status), [0, 1, 1]);
    assert!(verdict("--actor Bob").out.contains("`--actor` allows only the steps of Bob"));
    let table = folder.run("compare p --as Ann --actor Ann --policy strong --format json").json();
    assert_eq!(table["results"][0]["length"], 3);
    for flag in ["--as Anne", "--actor Ann,Anne"] {
        let run = folder.run(&format!("solve p {flag}"));
        assert!(run.status == 2 && run.err.contains("no agent `Anne`"), "{flag}");
    }
}

#[test]
fn a_failing_policy_comes_with_its_run() {
    let policy = |next: Value, second: &str| json!({"nodes": [{"action": "(test Ann)", "next": next}, {"action": second, "next": [2]}, {"action": null, "next": []}]});
    for (policy, status, words) in [
        (policy(json!([1, 1]), "(replace Ann)"), 1, "(test Ann)  outcome 2: live"),
        (policy(json!([1, null]), "(replace Ann)"), 1, "no node for the last outcome"),
        (policy(json!([1, 0]), "(replace Ann)"), 1, "never reaches the goal"),
        (policy(json!([1]), "(replace Ann)"), 1, "(test Ann) has 2 outcomes"),
        (policy(json!([1, 1]), "(send ann bob)"), 33, "`(send ann bob)` names no action"),
    ] {
        let run =
            Folder::with(fuse("")).and("f", policy.to_string()).run("validate p --policy-file f");
        assert!(
            run.status == status && (run.out.clone() + &run.err).contains(words),
            "{words}: {}",
            run.out
        );
    }
}

#[test]
fn a_weaker_kind_is_offered() {
    let run = Folder::with(example("courier")).run("solve p --policy strong --format json");
    assert_eq!((run.status, &run.json()["weaker_policy"]), (11, &json!("strong-cyclic")));
}

#[test]
fn a_policy_that_surprises_is_warned_of_or_forbidden() {
    let start = ":worlds (wet dry) :relations (Ann (:and (wet wet) (dry dry)) Bob (:and (wet dry) (dry dry)))
        :labels (wet (rain)) :designated (wet)";
    let domain = format!("(:predicates (rain) (cake)) {}", public("say", ":precondition (rain)"));
    let folder = Folder::with(epddl(&domain, start, "([Bob] (cake))"));
    assert_eq!(
        folder.run("solve p --policy strong --plan-file f --format json").codes(),
        ["believes-everything"]
    );
    assert_eq!(folder.run("solve p --policy strong --consistent").status, 11);
    assert_eq!(folder.run("validate p --policy-file f --consistent").status, 1);
    // Ann takes it that the step leaves her a world. Bob does not think that it can be taken.
    assert_eq!(["Ann", "Bob"].map(|it| folder.run(&format!("solve p --as {it}")).status), [0, 11]);
}

#[test]
fn independent_looks_share_their_nodes() {
    let answer = Folder::with(example("inspection"))
        .run("solve p --policy strong --trace none --format json")
        .json();
    assert_eq!(answer["policy"]["nodes"].as_array().unwrap().len(), 3 * 20 + 1);
}

/// The bin is at the first part, so to scrap any other is to go there and back.
#[test]
fn a_branch_that_makes_a_detour_comes_back_to_the_others() {
    let at = |text: String, test: &str, place: &str| {
        text.replace(
            &format!(":precondition {test}"),
            &format!(":precondition (and (at {place}) {test})"),
        )
    };
    let tests = ["(cracked ?p)", "(not (cracked ?p))", "([Robot] (not (cracked ?p)))"];
    let text = at(
        tests.iter().fold(example("inspection"), |text, it| at(text, it, "?p")),
        "([Robot] (cracked ?p))",
        "p1",
    );
    let go = "(:event goes :parameters (?p ?q - part) :precondition (at ?p) :effects (:and (at ?q) (not (at ?p))))
        (:action go :parameters (?p ?q - part | (/= ?p ?q)) :action-type (public (goes ?p ?q))
          :observability-conditions (default Fully)) (:action pass ";
    let start = "(:init (:and ([C. All] (at p1)) (:forall (?p - part | (/= ?p p1)) ([C. All] (not (at ?p))))";
    let edits = [
        ("(:predicates", "(:predicates (at ?p - part)"),
        ("(:action pass ", go),
        ("(:init (:and", start),
        ("(:objects p1 ", "(:objects "),
        ("Owner - agent", "Owner - agent p1 - part"),
    ];
    let text = edits.iter().fold(text, |text, (old, new)| text.replace(old, new));
    let answer =
        Folder::with(text).run("solve p --policy strong --trace none --format json").json();
    assert!((100..200).contains(&answer["policy"]["nodes"].as_array().unwrap().len()));
}

#[test]
fn step_follows_a_policy_and_a_bad_command_changes_nothing() {
    let folder =
        Folder::with(fuse("")).and("other", r#"{"nodes": [{"action": "(fly)", "next": [0]}]}"#);
    let commands = "next\npolicy strong\npolicy other\nnext\ndo (test Ann)\ndo (test Ann) fried\ndo (test Ann) live\nnext\n\
        do (test Ann) dead\nundo\ndo (test Ann) 1\nnext\ndo (test Ann)\nnext\nundo\ndo (replace Ann)\nnext\n";
    let all = replies(&folder, "p --actor Ann", commands);
    let error = |at: usize, words| {
        assert!(all[at]["error"].as_str().is_some_and(|it| it.contains(words)), "{}", all[at])
    };
    error(0, "no policy");
    error(2, "(fly)");
    assert_eq!(strings(&all[4]["outcomes"]), ["dead", "live"]);
    error(5, "no event `fried`");
    error(8, "`dead` cannot happen here");
    error(13, "does not cover");
    let next = [3, 7, 11, 16].map(|it| all[it]["next"].as_str());
    assert_eq!(next, [Some("(test Ann)"), Some("(switch Ann)"), Some("(replace Ann)"), None]);
    assert_eq!(all[15]["goal_holds"], true);
}

#[test]
fn a_step_without_an_event_keeps_all_its_outcomes() {
    let commands = "do (test Ann) 1\nask (blown)\nask (not (blown))\nask ([Kw. Ann] (blown))\n";
    let all = replies(&Folder::with(fuse("")), "p", commands);
    assert_eq!([1, 2, 3].map(|it| all[it]["holds"] == true), [false, false, true]);
}

#[test]
fn a_saved_state_keeps_its_outcomes_and_its_viewer() {
    for form in ["explicit", "symbolic"] {
        let folder = Folder::with(fuse("(blown)"));
        folder.feed(
            &format!("step p --as Ann --representation {form}"),
            "do (test Bob) live\nsave s\n",
        );
        let commands = "ask (not (blown))\ndo (test Ann) live\nsave t\n";
        assert_eq!(
            replies(&folder, &format!("s --representation {form}"), commands)[0]["holds"],
            false,
            "{form}"
        );
        assert_eq!(
            replies(&folder, "t --as Ann", "ask (not (blown))\n")[0]["holds"],
            true,
            "{form}"
        );
        assert_eq!(folder.run("solve t --as Bob").status, 2);
    }
}

#[test]
fn a_stored_state_with_a_viewer_and_an_outcome_opens() {
    let folder = Folder::with(include_str!("stored/state-5-viewer.epddl"));
    let all = replies(&folder, "p", "ask (not (left-in hall))\nask (left-in office)\n");
    assert_eq!([&all[0]["holds"], &all[1]["holds"]], [true, false]);
    assert!(folder.run("solve p --as Ida").err.contains("saved as Robot sees it"));
    for (old, new) in [("outcome-2", "outcome-3"), (":as Robot", ":as Nobody"), (":as", ":by")] {
        let broken = Folder::with(folder.read("p").replace(old, new));
        assert_eq!(broken.run("check p --format json").codes(), ["history"], "{new}");
    }
}

#[test]
fn a_program_runs_a_policy() {
    let problem =
        LoadOptions::new().projection(["Ann"]).actors(["Ann"]).parse(&fuse("(blown)")).unwrap();
    let Solution::Policy(policy) =
        problem.solve(&SolveOptions::new().policy(PolicyKind::Strong)).unwrap()
    else {
        panic!()
    };
    assert!(problem.validate_policy(&policy.to_json(), PolicyKind::Strong).unwrap().is_valid());
    for event in ["dead", "live"] {
        let (mut state, test) =
            (problem.initial_state(), problem.step(policy.action(0).unwrap()).unwrap());
        assert_eq!(
            (state.events(&test).unwrap().len(), state.outcomes(&test).unwrap().len()),
            (2, 1)
        );
        let node = policy.next(0, state.take_event(&test, event).unwrap()).unwrap();
        state.apply(policy.action(node).unwrap()).unwrap();
        assert!(state.goal_holds().unwrap());
    }
}

#[test]
fn actors_and_policies_in_step_serve_pdkbddl_too() {
    let folder = Folder::with(shipped("lossy-channel"));
    assert_eq!(
        ["ann,BOB", "ann"].map(|it| folder.run(&format!("solve p --actor {it}")).status),
        [0, 11]
    );
    let all =
        replies(&folder, "p", "policy\ndo (send ann bob) 2\nnext\ndo (send ann bob) 1\nnext\n");
    assert_eq!([&all[2]["next"], &all[4]["next"]], ["(send ann bob)", "(acknowledge bob ann)"]);
    assert!(!folder.run("solve p --actor bob").out.contains("(or)"));
    let refused = &replies(&folder, "p --actor bob", "do (send ann bob) 1\n")[0];
    assert_eq!(refused["failure"]["unmet"][0]["condition"], "ann may act");
}
