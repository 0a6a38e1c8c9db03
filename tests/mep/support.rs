//! Runs `mep` in a folder of its own.

use std::path::{Path, PathBuf};

use serde_json::Value;

pub const MEP: &str = env!("CARGO_BIN_EXE_mep");

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn shipped(name: &str) -> String {
    std::fs::read_to_string(project(&format!("domains/{name}.pdkbddl"))).unwrap()
}

/// A problem whose `:plan` misses its goal.
pub fn with_invalid_plan() -> String {
    shipped("envelope").replace("(open bob) (open ann)", "(open ann) (open bob)")
}

/// The names of the problems in `domains/`.
pub fn shipped_names() -> Vec<String> {
    let stem = |entry: std::io::Result<std::fs::DirEntry>| {
        entry.unwrap().path().file_stem().unwrap().to_string_lossy().into_owned()
    };
    let mut names: Vec<_> = project("domains").read_dir().unwrap().map(stem).collect();
    names.sort();
    names
}

/// A problem with agents a and b, the beliefs `p`, `q` and `(at agent room)`, and the always-known `k`.
pub fn small(actions: &str, sections: &str) -> String {
    format!(
        "(define (domain d)\n  (:agents a b) (:types room) (:constants hall yard - room)\n  \
         (:predicates (p) (q) (at ?a - agent ?r - room) {{AK}}(k))\n  {actions})\n\
         (define (problem t)\n  {sections})\n"
    )
}

/// An EPDDL problem with the usual library, and the agents Ann and Bob.
pub fn epddl(domain: &str, init: &str, goal: &str) -> String {
    format!(
        "(define (domain d) (:action-type-libraries usual) (:constants Ann Bob - agent)\n{domain})\n\
         (define (problem p) (:domain d)\n(:init {init})\n(:goal {goal}))\n{}",
        include_str!("../../examples/epddl/library.epddl")
    )
}

/// An EPDDL action that everyone sees. `event` has its precondition and its effects.
pub fn public(name: &str, event: &str) -> String {
    format!(
        "(:event {name} {event}) (:action {name} :parameters (?i - agent | (= ?i Ann))
           :action-type (public ({name})) :observability-conditions (default Fully))\n"
    )
}

/// Unsolvable, since flipping two switches at a time keeps their parity, but only search through
/// 2^(switches - 1) states can tell.
pub fn parity(switches: usize) -> String {
    let names: String = (0..switches).map(|number| format!(" s{number}")).collect();
    format!(
        "(define (domain d) (:predicates (on ?s))
           (:action flip :parameters (?s ?t) :precondition (not (= ?s ?t))
             :effect (and (when (on ?s) (not (on ?s))) (when (not (on ?s)) (on ?s))
                          (when (on ?t) (not (on ?t))) (when (not (on ?t)) (on ?t)))))
         (define (problem p) (:objects{names}) (:init (on s0)) (:goal (forall (?s) (not (on ?s)))))"
    )
}

/// Easy to solve, and far too large to prove a plan shortest in.
pub fn endless() -> String {
    parity(40).replace("(:init (on s0))", "(:init (on $object$))")
}

pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error}\n{}\n{}", self.out, self.err))
    }

    /// The codes of the diagnostics in a JSON answer.
    pub fn codes(&self) -> Vec<String> {
        self.json()["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["code"].as_str().unwrap().into())
            .collect()
    }
}

impl Folder {
    /// With `text` in the file `p`.
    pub fn with(text: impl AsRef<[u8]>) -> Self {
        Self(tempfile::tempdir().unwrap()).and("p", text)
    }

    pub fn and(self, name: &str, text: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.feed(arguments, "")
    }

    pub fn feed(&self, arguments: &str, input: &str) -> Run {
        self.finish(assert_cmd::Command::new(MEP).args(arguments.split_whitespace()), input)
    }

    /// Runs a script, in which `$MEP` is the binary.
    pub fn shell(&self, script: &str) -> Run {
        self.finish(assert_cmd::Command::new("sh").args(["-c", script]).env("MEP", MEP), "")
    }

    fn finish(&self, command: &mut assert_cmd::Command, input: &str) -> Run {
        command.current_dir(self.0.path()).env("NO_COLOR", "1");
        let output = command.write_stdin(input).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            status: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

pub fn strings(value: &Value) -> Vec<&str> {
    value
        .as_array()
        .unwrap_or_else(|| panic!("not a list: {value}"))
        .iter()
        .map(|it| it.as_str().unwrap())
        .collect()
}
