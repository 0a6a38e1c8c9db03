//! The prompt of `mep step`, and the progress line, on a pseudo-terminal.

#![cfg(unix)]

use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::support::{Folder, MEP, parity, shipped};

fn open(folder: &Folder) -> PtySession {
    let mut command = Command::new(MEP);
    command
        .current_dir(folder.path(""))
        .args(["step", "p"])
        .env("NO_COLOR", "1")
        .env("TERM", "dumb");
    let mut session = spawn_command(command, Some(30_000)).unwrap();
    session.exp_string("0> ").unwrap();
    session
}

fn converse(session: &mut PtySession, turns: &[(&str, &str)]) {
    for (line, reply) in turns {
        session.send_line(line).unwrap();
        session.exp_string(reply).unwrap_or_else(|error| panic!("{line}: {error}"));
    }
}

#[test]
fn a_branching_step_asks_for_its_outcome_whatever_surrounds_the_command() {
    let folder = Folder::with(shipped("lossy-channel"));
    let mut session = open(&folder);
    let turns = [
        ("\u{feff}do (send ann bob)", "which outcome? "),
        ("2", "1> "),
        ("\u{a0}DO send ann bob ; again (please)", "which outcome? "),
        ("", "1> "),
        ("do(send ann bob)", "which outcome? "),
        ("1", "bob believes moved"),
    ];
    converse(&mut session, &turns);
    session.send_line("\u{feff}quit").unwrap();
    session.exp_eof().unwrap();
}

#[test]
fn save_asks_before_it_replaces_an_unrelated_file() {
    let folder = Folder::with(shipped("lie")).and("notes.txt", "mine");
    let mut session = open(&folder);
    converse(&mut session, &[("save notes.txt", "[y/N] "), ("", "Nothing was saved.")]);
    assert_eq!(folder.read("notes.txt"), "mine");
    converse(&mut session, &[("save notes.txt", "[y/N] "), ("y", "It replaced")]);
    assert!(folder.read("notes.txt").starts_with("; A state saved"));
    converse(&mut session, &[("save notes.txt", "It replaced")]);
}

#[test]
fn a_long_run_says_what_it_is_doing() {
    let (folder, mut command) = (Folder::with(parity(40)), Command::new(MEP));
    command.current_dir(folder.path("")).args(["solve", "p"]).env("TERM", "xterm");
    let mut session = spawn_command(command, Some(30_000)).unwrap();
    session.exp_regex(r"searching: \d+\.\d s, \d+ states expanded").unwrap();
}
