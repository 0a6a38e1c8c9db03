//! Past a stated limit there is a clear refusal, and up to it there is an answer.

use crate::support::{Folder, parity, shipped, small};

fn refused(folder: &Folder, arguments: &str, what: &str) {
    let run = folder.run(&format!("{arguments} --format json"));
    assert_eq!(
        (run.status, run.codes().iter().any(|it| it == "limit" || it == "unreadable-file")),
        (33, true),
        "{what}: {}",
        run.err
    );
    assert!(run.err.contains(what) && run.err.contains("limit"), "{what}: {}", run.err);
}

#[test]
fn size_and_nesting() {
    let nested = |depth: usize| {
        small("", &format!("(:init (p)) (:goal {}(p){})", "(and ".repeat(depth), ")".repeat(depth)))
    };
    assert_eq!(Folder::with(nested(125)).run("solve p").status, 0);
    refused(&Folder::with(nested(100_000)), "solve p", "nested brackets");
    refused(
        &Folder::with(small("", &format!("(:goal {}(p))", "[a][b]".repeat(50_000)))),
        "solve p",
        "nested modalities",
    );
    assert_eq!(
        Folder::with(small("", &format!("(:init (p)) (:goal {}(p))", "!!".repeat(50_000))))
            .run("solve p")
            .status,
        0
    );
    refused(&Folder::with(" ".repeat(17 << 20)), "solve p", "16 MiB");
}

#[test]
fn includes() {
    let chain = |count: usize, copies: usize| {
        let link = |folder: Folder, level: usize| {
            folder.and(&level.to_string(), format!("{{include:{}}}", level + 1).repeat(copies))
        };
        (0..count).fold(Folder::with("{include:0}").and(&count.to_string(), ""), link)
    };
    refused(&chain(100, 1), "solve p", "nested includes");
    refused(&chain(40, 2), "solve p", "includes");
    refused(
        &Folder::with("{include:big}".repeat(40)).and("big", " ".repeat(1 << 20)),
        "solve p",
        "bytes after includes",
    );
}

#[test]
fn ground_size() {
    let objects: String = (0..100).map(|number| format!(" o{number}")).collect();
    let with = |fields: &str| {
        Folder::with(small(
            &format!("(:action act :derive-condition always {fields})"),
            &format!("(:objects{objects} - room) (:goal (p))"),
        ))
    };
    refused(&with(":parameters (?a ?b ?c ?d ?e) :effect (p)"), "solve p", "ground actions");
    refused(&with(":effect (forall (?a ?b ?c ?d ?e) (p))"), "solve p", "bindings");
    refused(&with(":effect (forall (?r - room) (oneof (p) (at a ?r)))"), "solve p", "outcomes");
    refused(
        &with(":effect (when (forall (?r - room) (or (at a ?r) (at b ?r))) (p))"),
        "solve p",
        "disjuncts",
    );
}

#[test]
fn great_depth_is_solved_but_not_enumerated() {
    let folder =
        Folder::with(shipped("public-announcement").replace("ann bob cal", "ann bob cal d e f g"))
            .and("plan", "(announce ann)");
    assert_eq!(folder.run("solve p --depth 16").status, 0);
    refused(&folder, "solve p --depth 17", "depth");
    refused(&folder, "validate p --plan plan --depth 16 --states", "whole states");
    refused(&folder, "solve p --depth 16 --trace all", "every change");
    refused(&folder, "compile p --depth 16 --full --out out", "full encoding");
}

#[test]
fn a_flood_of_mistakes_is_cut_short() {
    let run = Folder::with(small("", &format!("(:goal {})", "(nothing)\n".repeat(5000))))
        .run("solve p --format json");
    assert_eq!((run.status, run.codes().len()), (33, 51));
    assert!(run.err.contains("4950 more diagnostics are not shown"));
}

/// One step of IW(4) has thousands of millions of tuples to look at.
fn switches() -> String {
    let names: String = (0..500).map(|number| format!(" s{number}")).collect();
    format!(
        "(define (domain d) (:predicates (on ?s)) (:action clear :parameters (?s) :precondition (on ?s) :effect (not (on ?s))))
         (define (problem p) (:objects{names}) (:init (on $object$))
           (:goal (forall (?s) (not (on ?s)))))"
    )
}

/// A run that did not poll would get through its first state's tuples, and so expand a state.
#[test]
fn limits_cut_into_one_vast_step_without_ending_the_process() {
    let folder = Folder::with(switches()).and("easy", shipped("lie"));
    for (limit, status) in
        [("--time-limit 0.2", "timeout"), ("--memory-limit 60M", "out-of-memory")]
    {
        let run =
            folder.run(&format!("compare p easy --search iw --width 4 {limit} --format json"));
        let results = run.json()["results"].take();
        assert_eq!((&results[0]["status"], &results[0]["expanded"]), (&status.into(), &0.into()));
        assert_eq!(results[1]["status"], "solved");
    }
}

#[test]
fn a_limit_cuts_into_reading_a_long_file() {
    // The mistake at the end is never reached.
    let text = small("", &format!("(:init {}) (:goal [a])", "(at a hall)\n".repeat(1_000_000)));
    let run = Folder::with(text).run("compare p --search bfs --memory-limit 100M --format json");
    assert_eq!(run.json()["results"][0]["status"], "out-of-memory");
}

#[test]
fn step_goes_on_after_a_command_meets_its_limit() {
    let out = Folder::with(parity(40))
        .feed("step p --time-limit 1 --format json", "solve\nask (on s0)")
        .out;
    assert!(out.contains(r#""status":"timeout""#) && out.ends_with("{\"holds\":true}\n"), "{out}");
}

/// Writing until the limit would take far more memory than this.
#[test]
fn a_full_encoding_that_is_too_large_is_refused_before_it_is_built() {
    let arguments = "compile p --full --depth 16 --out out --memory-limit 100M";
    refused(&Folder::with(shipped("sally-anne")), arguments, "the export is larger");
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_from_outside_gives_an_answer() {
    let folder = Folder::with(crate::support::parity(60));
    let solve = "$MEP solve p --search bfs --format json";
    // In a mount namespace of its own, a made-up cgroup has the limit.
    let contained = format!(
        "unshare -rm sh -c 'mount -t tmpfs none /sys/fs/cgroup && echo 60000000 > /sys/fs/cgroup/memory.max && exec {solve}'"
    );
    let can_contain = folder
        .shell("grep -q ^0:: /proc/self/cgroup && unshare -rm mount -t tmpfs none /sys/fs/cgroup")
        .status
        == 0;
    let scripts = ["-v 150000", "-d 100000"].map(|it| format!("ulimit {it}; {solve}"));
    for script in scripts.into_iter().chain(can_contain.then_some(contained)) {
        let run = folder.shell(&script);
        assert_eq!((run.status, &run.json()["status"]), (22, &"out-of-memory".into()), "{script}");
    }
}
