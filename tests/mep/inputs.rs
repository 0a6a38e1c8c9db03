//! No verdict rests on input that was dropped, or read otherwise than it was meant.

use crate::support::{Folder, small, strings};

fn plain(domain: &str, problem: &str) -> String {
    format!("(define (domain d) {domain})\n(define (problem t) {problem})")
}

#[test]
fn a_name_may_end_in_a_dash() {
    for (types, objects, washed) in [
        ("cup", "cup-1- cup-2- - cup", vec!["(wash cup-1-)", "(wash cup-2-)"]),
        ("cup", "red- cup blue- (either cup)", vec!["(wash red)", "(wash blue)"]),
        ("mug- jug- - cup", "a- - mug- b- - jug-", vec!["(wash a-)", "(wash b-)"]),
        ("cup mug- cup", "a - mug", vec!["(wash a)"]),
    ] {
        let domain = format!(
            "(:types {types}) (:predicates (clean ?c- cup)) (:action wash :parameters (?c- cup) :effect (clean ?c))"
        );
        let problem = format!("(:objects {objects}) (:goal (forall (?c - cup) (clean ?c)))");
        let run = Folder::with(plain(&domain, &problem)).run("solve p --format json");
        assert_eq!((strings(&run.json()["plan"]), run.codes()), (washed, vec![]), "{objects}");
    }
}

#[test]
fn a_construct_in_init_is_refused_by_name_and_a_misspelt_fact_is_not() {
    let run = |init: &str| {
        Folder::with(small("(:functions )", &format!("(:init {init}) (:goal)"))).run("solve p")
    };
    for (init, named) in [
        ("(at 5 (p))", "timed initial literals"),
        ("(at 0.5 (not (p)))", "timed initial literals"),
        ("(unknown (p))", "`unknown`"),
        ("(and (UNKNOWN p))", "`unknown`"),
        ("(forall (?r - room) (unknown (at a ?r)))", "`unknown`"),
        ("(oneof (p) (q))", "`oneof`"),
        ("(believes a (p))", "`believes`"),
        ("(= fuel 3)", "numeric fluents"),
        ("(= here there)", "`=` cannot be set"),
        ("(p) (:depth 2)", "`:depth`"),
    ] {
        let run = run(init);
        assert!(run.status == 33 && run.err.contains(named), "{init}: {}", run.err);
    }
    assert_eq!(run("(att a hall)").status, 0);
}

#[test]
fn a_quantified_variable_that_narrows_to_agents_names_what_it_leaves_out() {
    let action = |fields: &str| format!("(:action act :derive-condition never {fields})");
    for (actions, goal, warns) in [
        (String::new(), "(exists (?x) (or (= ?x hall) [?x](p)))", true),
        (action(":effect (forall (?x) (knows-whether ?x (p)))"), "", true),
        (action(":parameters (?x) :effect (forall (?y - agent) [?x][?y](p))"), "", false),
    ] {
        let err = Folder::with(small(&actions, &format!("(:goal {goal})"))).run("solve p").err;
        assert_eq!(err.contains("leaves out `hall`, `yard`"), warns, "{err}");
    }
}

#[test]
fn plans_are_read_as_other_planners_write_them() {
    let hop = "(:predicates (on ?s)) (:action hop :parameters (?a ?b) :precondition (on ?a) :effect (and (not (on ?a)) (on ?b)))";
    let problem = plain(hop, "(:objects 1 x y) (:init (on 1)) (:goal (on y))");
    let validate = |plan: &str| {
        Folder::with(&problem).and("plan", plan).run("validate p --plan plan --format json")
    };
    for (plan, warnings) in [
        ("0: (hop 1 x) [1]\n1: (hop x y) [1]", 0),
        ("0.000: (HOP 1 X)  [1.000] ; first\n1.001:(HOP X Y) [D:1.00; C:0.10]\n", 0),
        ("hop 1 x\r\nhop x y ; last", 0),
        ("step    0: HOP 1 X\n        1: HOP X Y\n", 0),
        ("hop_1_x\n(hop x y) 1", 0),
        ("9. (hop 1 x) 10. (hop x y)", 0),
        ("0: (hop 1 x)\n0: (hop x y)", 0),
        ("1: (hop 1 x)\n0: (hop x y)", 1),
    ] {
        let run = validate(plan);
        assert_eq!(strings(&run.json()["plan"]), ["(hop 1 x)", "(hop x y)"], "{plan}");
        assert_eq!(
            (run.status, run.codes()),
            (0, vec!["step-order".to_string(); warnings]),
            "{plan}"
        );
    }
    for plan in ["hop 1 x hop x y", "hop 1\nx", "first (hop 1 x)", "(hop 1 x) [1] (hop x y)"] {
        assert_eq!(validate(plan).status, 33, "{plan}");
    }
    let verdict =
        mep::Problem::parse(&problem).unwrap().validate(["2: hop 1 x", "1: hop x y"]).unwrap();
    assert_eq!((verdict.is_valid(), verdict.warnings()[0].code()), (true, "step-order"));
}

#[test]
fn a_refusal_names_the_real_cause() {
    for (text, cause, line) in [
        (
            plain("; ready? yes\n(:predicates (ready?))", "(:goal (ready?))"),
            "a name cannot hold `?`",
            2,
        ),
        (
            plain("(:predicates (p)) (:action go? :effect (p))", "(:goal)"),
            "a name cannot hold `?`",
            1,
        ),
    ] {
        let error = Folder::with(text).run("solve p --format json").json()["diagnostics"][0].take();
        assert!(
            error["message"].as_str().unwrap().contains(cause) && error["line"] == line,
            "{error}"
        );
    }
}

#[test]
fn the_instance_that_is_blamed_is_the_nearest_to_applying() {
    let domain = "(:predicates (ford ?a ?b) (cart ?a) (mill ?a) (flour))
        (:action haul :parameters (?a ?b) :precondition (and (ford ?a ?b) (cart ?a) (mill ?b)) :effect (flour))
        (:action burn :parameters (?a) :effect (and (not (cart ?a)) (not (mill ?a))))";
    for (more, fords) in [(0, "(ford n s)"), (0, ""), (80, "(ford n s)")] {
        let others: String = (0..more).map(|number| format!("o{number} ")).collect();
        let problem = format!(
            "(:objects n s {others} e w) (:init {fords} (cart e) (mill w)) (:goal (flour))"
        );
        let folder = Folder::with(plain(domain, &problem));
        for text in [folder.run("solve p").out, folder.run("check p").err] {
            assert!(
                text.contains("(haul e w)")
                    && text.contains("needs (ford e w)")
                    && !text.contains("(haul n"),
                "{text}"
            );
        }
    }
}
