//! Past a stated limit there is a clear refusal, and up to it there is an answer.

use crate::support::{Folder, shipped, small};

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
