//! `mep step` through pipes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{Folder, MEP, shipped, small};

#[test]
fn each_command_gets_one_flushed_line_and_a_bad_one_changes_nothing() {
    let folder = Folder::with(shipped("lossy-channel"));
    let mut command = Command::new(MEP);
    command.current_dir(folder.path("")).args(["step", "p", "--format", "json"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut say = |line: &str| -> Value {
        writeln!(input, "{line}").unwrap();
        serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap()
    };
    assert_eq!(say("actions")["actions"].as_array().unwrap().len(), 4);
    assert_eq!(say("do (send ann bob)")["outcomes"], json!(["[bob](moved)", "nothing more"]));
    let bad = [
        "do (send ann bob) 3",
        "do (send ann bob) x",
        "do (send bob ann) 1",
        "do (sned)",
        "do",
        "ask",
        "ask [zed](moved)",
        "ask (moved",
        "undo",
        "beliefs zed",
        "save p",
        "fly",
        "ask {include:p}",
    ];
    for line in bad {
        let reply = say(line);
        assert!(reply["status"] == "error" && reply["error"].is_string(), "{line}: {reply}");
    }
    assert_eq!(say("ask [bob](moved)"), json!({"holds": false}));
    assert_eq!(say("do (send ann bob) 1")["step"], 1);
    assert_eq!(say("ask [bob](moved)"), json!({"holds": true}));
    assert_eq!(
        say("beliefs bob")["beliefs"],
        json!([{"belief": "[bob](moved)", "words": "bob believes moved", "false": false}])
    );
    assert_eq!(say("solve")["policy"]["nodes"][0]["action"], "(acknowledge bob ann)");
    assert_eq!(
        say("solve [bob][ann](moved)")["policy"]["nodes"][0]["action"],
        "(acknowledge ann bob)"
    );
    assert_eq!(say("save my state"), json!({"saved": "my state"}));
    assert_eq!(say("undo")["undone"], "(send ann bob)");
    assert_eq!(say("ask [bob](moved)"), json!({"holds": false}));
    writeln!(input, "quit").unwrap();
    assert!(child.wait().unwrap().success());
    assert!(folder.read("my state").contains("[bob](moved)"));
}

#[test]
fn why_names_the_step_the_effect_and_the_rules() {
    let commands = "do (put sally basket)\ndo (go-out sally)\ndo (put anne box)\n\
        why [anne][sally](marble-in basket)\nwhy <anne>(marble-in box)\nwhy [anne](marble-in basket)\n\
        why [sally](marble-in box)\nwhy (present anne)\nbeliefs sally\n";
    let out = Folder::with(shipped("sally-anne")).feed("step p", commands).out;
    insta::assert_snapshot!(&out[out.find("[anne][sally](marble-in basket) was").unwrap()..]);
}

#[test]
fn why_says_what_kept_a_belief_away() {
    let actions = "(:action hide :derive-condition never :effect (p))\n  (:action hint :derive-condition always :effect (when (p) (q)))";
    let commands =
        "do (hide)\ndo (hint)\nwhy [a](p)\nwhy [a](q)\nwhy [b](!q)\nwhy (at a hall)\nwhy <a>(p)\n";
    let out = Folder::with(small(actions, "(:init [b](!q)) (:goal)")).feed("step p", commands).out;
    insta::assert_snapshot!(out);
}

#[test]
fn a_saved_state_can_be_stepped_and_saved_over() {
    let folder = Folder::with("{include:real}").and("real", shipped("corridor"));
    folder.feed("step p", "do (walk r1 r2)\nsave state\n");
    std::fs::remove_file(folder.path("real")).unwrap();
    assert_eq!(folder.feed("step state", "do (read r2)\nsave state\n").err, "");
    assert!(folder.run("solve state --optimal").out.contains("Solved: 4 steps"));
}

#[test]
fn great_depth_costs_nothing_until_it_is_asked_about() {
    let folder =
        Folder::with(shipped("public-announcement").replace("ann bob cal", "ann bob cal d e f g"));
    let run = folder.feed(
        "step p --depth 12",
        "do (announce ann)\nask [d][e][f][g][d][e][f][g][d][e][f][g](late)\n",
    );
    assert!(
        run.out.ends_with("(deeper changes are not shown)\nThe goal holds.\nyes\n"),
        "{}",
        run.out
    );
}

#[test]
fn through_a_pipe_save_replaces_a_file_and_says_so() {
    let folder = Folder::with(shipped("lie")).and("notes.txt", "mine");
    let reply = folder.feed("step p --format json", "save notes.txt").json();
    assert_eq!(reply, json!({"saved": "notes.txt", "replaced": true}));
    assert!(folder.read("notes.txt").starts_with("; A state saved"));
}
