//! `mep compile`. Its meaning is tested on random problems, in the library's property tests.

use crate::support::{Folder, shipped, shipped_names, small};

#[test]
fn the_export_is_readable_and_can_name_its_rules() {
    let folder = Folder::with(shipped("lie"));
    assert_eq!(folder.run("compile p --out out --annotate").status, 0);
    insta::assert_snapshot!(format!(
        "{}{}",
        folder
            .read("out/domain.pddl")
            .lines()
            .flat_map(|it| [it.trim_end(), "\n"])
            .collect::<String>(),
        folder.read("out/problem.pddl")
    ));
    assert_eq!(folder.run("compile p --out out --full --annotate").status, 0);
    let full = folder.read("out/domain.pddl");
    assert!(
        [
            "; closure, from",
            "; inverted closure, from negation removal",
            "; awareness (bob), from the effect at p:"
        ]
        .iter()
        .all(|it| full.contains(it))
    );
    // One atom at depth 2 with two agents: 2 + 2 × 4 + 2 × 8 RMLs.
    assert_eq!(full.lines().filter(|line| line.contains("eaten) ; ")).count(), 26);
}

#[test]
fn requirements_are_those_that_the_export_uses() {
    let requirements = |text: String| {
        let folder = Folder::with(text);
        assert_eq!(folder.run("compile p --out .").status, 0);
        folder.read("domain.pddl").lines().nth(1).unwrap().trim().to_string()
    };
    assert_eq!(requirements(shipped("thief")), "(:requirements :strips)");
    assert_eq!(
        requirements(shipped("team")),
        "(:requirements :strips :negative-preconditions :disjunctive-preconditions :non-deterministic)"
    );
    assert_eq!(
        requirements(shipped("grapevine")),
        "(:requirements :strips :negative-preconditions :conditional-effects)"
    );
}

#[test]
fn conditions_that_would_multiply_out_get_derived_predicates() {
    let folder = Folder::with(shipped("put-right"));
    assert_eq!(folder.run("compile p --out . --full").status, 0);
    let domain = folder.read("domain.pddl");
    assert!(
        domain.contains(":derived-predicates")
            && domain.contains("(:derived (holds_ned-knows-whether_shut)")
    );
    assert!(domain.lines().all(|line| !(line.contains("(when") && line.contains("(or"))));
}

#[test]
fn what_is_found_on_an_export_validates_on_the_original() {
    let clashing = small(
        "(:action go :derive-condition never :parameters (?x ?y) :effect (seen ?x ?y))",
        "(:objects x x_y y_z z é) (:goal (seen x y_z) (seen x_y z) (seen é é) (seen_x y_z))",
    )
    .replace("(q)", "(seen ?x ?y) (seen_x ?y)")
    .replace("(:goal", "(:init (seen_x y_z)) (:goal");
    for text in shipped_names()
        .iter()
        .map(|name| shipped(name))
        .filter(|it| !it.contains("(:plan"))
        .chain([clashing])
    {
        let branches = text.contains("(oneof") || text.contains(":observe");
        let flag = if branches { "--policy-file" } else { "--plan" };
        let folder = Folder::with(&text);
        for full in ["", "--full"] {
            assert_eq!(folder.run(&format!("compile p --out out {full}")).status, 0);
            assert!(folder.read("out/domain.pddl").is_ascii());
            let solved = folder
                .run("solve out/domain.pddl out/problem.pddl --plan-file found --format json");
            assert_eq!((solved.status, solved.err.as_str()), (0, ""), "{text}");
            assert_eq!(folder.run(&format!("validate p {flag} found")).status, 0, "{text}");
        }
    }
}

#[test]
fn an_export_replaces_neither_its_own_input_nor_an_older_export_with_half_of_one() {
    let folder = Folder::with(shipped("public-announcement"))
        .and("problem.pddl", shipped("lie"))
        .and("out/domain.pddl", "old");
    assert_eq!(folder.run("compile problem.pddl --out .").status, 2);
    assert_eq!(folder.run("compile p --out out --full --depth 16").status, 33);
    assert_eq!(
        (folder.read("problem.pddl"), folder.read("out/domain.pddl")),
        (shipped("lie"), "old".into())
    );
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
}

#[test]
fn no_name_in_an_export_is_a_keyword() {
    let words = [
        "start",
        "END",
        "at",
        "all",
        "over",
        "domain",
        "problem",
        "always",
        "within",
        "minimize",
        "total-time",
    ];
    let each = |text: &dyn Fn(&str) -> String| words.map(text).join(" ");
    let folder = Folder::with(format!(
        "(define (domain all) (:predicates {atoms}) {}) (define (problem over) (:goal {atoms}))",
        each(&|it| format!("(:action {it} :effect ({it}))")),
        atoms = each(&|it| format!("({it})")),
    ));
    for full in ["", "--full"] {
        assert_eq!(folder.run(&format!("compile p --out out {full}")).status, 0);
        let text = folder.read("out/domain.pddl") + &folder.read("out/problem.pddl");
        let code = text.lines().flat_map(|line| line.split(';').take(1));
        let mut found: Vec<_> = code.flat_map(|line| line.split([' ', '(', ')'])).collect();
        found.retain(|word| words.iter().any(|it| it.eq_ignore_ascii_case(word)));
        assert_eq!(found, ["domain", "problem"]);
        assert_eq!(folder.run("solve out/domain.pddl out/problem.pddl --plan-file plan").status, 0);
        assert_eq!(folder.run("validate p --plan plan").status, 0);
    }
}
