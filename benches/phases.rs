//! Parsing, compiling and search, each on its own; and whole commands, as users wait for them.

mod generators;

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use mep::{Problem, Solution, SolveOptions, Statistics};

const MEP: &str = env!("CARGO_BIN_EXE_mep");

fn statistics(problem: &Problem) -> Statistics {
    match problem.solve(&SolveOptions::new()) {
        Ok(Solution::Plan(plan)) => plan.statistics().clone(),
        Ok(Solution::Policy(policy)) => policy.statistics().clone(),
        other => panic!("{other:?}"),
    }
}

fn phases(criterion: &mut Criterion) {
    for name in [
        "grapevine-4-1",
        "grapevine-8-2",
        "gossip-16-1",
        "rescue-4-4",
        "rescue-2-28",
        "rescue-2-88",
        "team-10-5",
        "trust-128-3",
    ] {
        let text = generators::problem(name);
        let (problem, mut group) =
            (Problem::parse(&text).unwrap(), criterion.benchmark_group(name));
        group.bench_function("parse", |it| it.iter(|| Problem::parse(&text)));
        group.bench_function("compile", |it| {
            it.iter_custom(|runs| (0..runs).map(|_| statistics(&problem).compile).sum())
        });
        group.bench_function("search", |it| {
            it.iter_custom(|runs| (0..runs).map(|_| statistics(&problem).search).sum())
        });
    }
}

fn commands(criterion: &mut Criterion) {
    let (folder, mut group) = (tempfile::tempdir().unwrap(), criterion.benchmark_group("command"));
    for (name, arguments) in [
        ("grapevine-8-2", "compile --full --out out"),
        ("team-10-5", "solve --policy strong"),
        ("grapevine-4-1", "solve"),
    ] {
        std::fs::write(folder.path().join(name), generators::problem(name)).unwrap();
        let mut command = Command::new(MEP);
        command
            .current_dir(folder.path())
            .args(arguments.split(' '))
            .arg(name)
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        group.bench_function(format!("{arguments} {name}"), |it| {
            it.iter(|| assert!(command.status().unwrap().success()))
        });
    }

    // The dearest step of Hattari with its trace, there and back through pipes. The undo makes
    // the next one work its beliefs out again.
    let mut command = Command::new(MEP);
    command.args([
        "step",
        concat!(env!("CARGO_MANIFEST_DIR"), "/domains/hattari.pdkbddl"),
        "--format",
        "json",
    ]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut replies) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut say = |line: &str| {
        input.write_all(format!("{line}\n").as_bytes()).unwrap();
        assert!(!replies.next().unwrap().unwrap().contains("\"error\""));
    };
    say("do (i-see five)");
    group.bench_function("step hattari", |it| it.iter(|| ["do (pass)", "undo"].map(&mut say)));
    drop(input);
    child.wait().unwrap();
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = phases, commands
}
criterion_main!(benches);
