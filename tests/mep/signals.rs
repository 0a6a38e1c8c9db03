//! A run that is told to end gives what it has, and leaves nothing behind.

#![cfg(unix)]

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

use serde_json::Value;

use crate::support::{Folder, MEP, endless, parity, shipped};

fn start(folder: &Folder, arguments: &str) -> Child {
    let mut command = Command::new(MEP);
    command.current_dir(folder.path("")).args(arguments.split(' ')).args(["--format", "json"]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn await_line(from: impl Read, start: &str) {
    assert!(BufReader::new(from).lines().any(|line| line.unwrap().starts_with(start)));
}

/// Sends a signal, and gives the exit status and what is left of the output.
fn end(mut child: Child, signal: &str) -> (Option<i32>, String) {
    let _open_but_silent = child.stdin.take();
    let kill = format!("kill -s {signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

fn status(json: &str) -> Value {
    serde_json::from_str::<Value>(json).unwrap()["status"].take()
}

fn has_draft(folder: &Folder) -> bool {
    let mut entries = folder.path("").read_dir().unwrap();
    entries.any(|it| it.unwrap().file_name().to_string_lossy().starts_with(".mep-"))
}

/// Its warning tells that the problem has been read.
fn announcing(problem: String) -> String {
    problem.replace("(:init", "(:init (misspelt)")
}

#[test]
fn anytime_gives_and_saves_the_best_so_far() {
    for (signal, flags, check) in [
        ("INT", "", "--plan"),
        ("TERM", "", "--plan"),
        ("XCPU", "", "--plan"),
        ("TERM", " --policy weak", "--policy-file"),
    ] {
        let folder = Folder::with(endless());
        let mut child =
            start(&folder, &format!("solve p --anytime --plan-file out --html page{flags}"));
        await_line(child.stderr.as_mut().unwrap(), "found");
        assert_eq!(folder.run(&format!("validate p {check} out")).status, 0, "{signal}{flags}");
        let (exit, out) = end(child, signal);
        assert_eq!((exit, status(&out)), (Some(0), "solved".into()), "{signal}{flags}");
        assert_eq!(folder.run(&format!("validate p {check} out")).status, 0);
        assert!(folder.path("page").exists() && !has_draft(&folder));
    }
}

#[test]
fn without_an_answer_it_is_a_timeout() {
    for signal in ["TERM", "XCPU"] {
        let folder = Folder::with(announcing(parity(40)));
        let mut child = start(&folder, "solve p");
        await_line(child.stderr.as_mut().unwrap(), "warning");
        let (exit, out) = end(child, signal);
        assert_eq!((exit, status(&out)), (Some(23), "timeout".into()), "{signal}");
    }
}

#[test]
fn compare_prints_the_rows_that_it_has() {
    let folder = Folder::with(announcing(shipped("lie"))).and("vast", parity(40));
    let mut child = start(&folder, "compare p vast vast --search bfs");
    await_line(child.stderr.as_mut().unwrap(), "warning");
    let (exit, out) = end(child, "TERM");
    assert_eq!((exit, status(&out)), (Some(23), "timeout".into()));
    assert_eq!(serde_json::from_str::<Value>(&out).unwrap()["results"][0]["status"], "solved");
}

#[test]
fn step_ends_while_it_waits_for_a_command() {
    let folder = Folder::with(shipped("lie"));
    let mut child = start(&folder, "step p");
    writeln!(child.stdin.as_mut().unwrap(), "ask (eaten)").unwrap();
    await_line(child.stdout.as_mut().unwrap(), "{");
    assert_ne!(end(child, "TERM").0, Some(0));
}

#[test]
fn an_export_that_is_cut_short_leaves_no_draft() {
    let agents: String = (0..18).map(|number| format!(" a{number}")).collect();
    let text =
        shipped("public-announcement").replace("ann bob cal", &format!("ann bob cal{agents}"));
    for signal in ["TERM", "INT"] {
        let folder = Folder::with(&text);
        let mut child = start(&folder, "compile p --out . --full --depth 3");
        while !has_draft(&folder) {
            assert!(child.try_wait().unwrap().is_none());
        }
        assert_ne!(end(child, signal).0, Some(0));
        assert!(!has_draft(&folder) && !folder.path("domain.pddl").exists(), "{signal}");
    }
}
