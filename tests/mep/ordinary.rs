//! PDDL and plans as people and other programs write them, and the languages that mep does not read.

use crate::support::{Folder, epddl, public, shipped, strings};

fn pddl(domain: &str, problem: &str) -> Folder {
    Folder::with(format!(
        "(define (domain d) (:predicates (p) (q) (r) (at ?x) (near ?x ?y)) {domain})\n(define (problem t) (:objects a b c) {problem})"
    ))
}

const TO_P: &str = "(:goal (p)) (:metric minimize (total-cost))";

#[test]
fn costs_are_read_in_every_form() {
    let paying = |effect: &str| {
        format!("(:functions (total-cost) (fee) toll) (:action go :effect (and (p) {effect}))")
    };
    let by_toll = "(:init (= toll 7)) (:goal (p)) (:metric minimize toll)";
    for (effect, problem, cost) in [
        ("(increase (total-cost) 0.123456789)", TO_P, 0.123456789),
        ("(increase (total-cost) 2.5e-1)", TO_P, 0.25),
        ("(increase (total-cost) 1000.0000000004999)", TO_P, 1000.0),
        ("(increase total-cost fee)", &format!("(:init (= fee 4)) {TO_P}"), 4.0),
        ("(increase (toll) 3) (increase (total-cost) 9) (increase fee 1)", by_toll, 3.0),
        ("(increase (total-cost) 9)", "(:goal (p)) (:metric minimize (total-time))", 1.0),
    ] {
        assert_eq!(
            pddl(&paying(effect), problem).run("solve p --format json").json()["cost"],
            cost,
            "{effect}"
        );
    }
    let rounded = pddl(&paying("(increase (total-cost) 1.4142135623730951)"), TO_P)
        .run("solve p --format json");
    assert_eq!(
        (rounded.json()["cost"].as_f64(), rounded.codes()),
        (Some(141421356237.0 / 1e11), vec!["rounded-costs".into()])
    );
    let changing = pddl(&paying("(increase fee 1) (increase (total-cost) (fee))"), TO_P);
    assert_eq!(changing.run("solve p --format json").codes(), ["unsupported"]);
    let either = pddl(
        &paying("(oneof (and (q) (increase (total-cost) 2)) (increase (total-cost) 2))"),
        TO_P,
    );
    assert_eq!(
        either.run("solve p --format json").json()["policy_trace"][0].as_array().unwrap().len(),
        2
    );
}

#[test]
fn a_step_without_a_cost_cannot_be_taken() {
    let domain = "(:functions (total-cost) (far ?x)) (:action go :parameters (?x) :effect (and (p) (at ?x) (increase (total-cost) (far ?x))))";
    let folder = pddl(domain, &format!("(:init (= (far b) 5)) {TO_P}")).and("plan", "(go a)");
    assert_eq!(strings(&folder.run("solve p --optimal --format json").json()["plan"]), ["(go b)"]);
    assert_eq!(
        folder.run("validate p --plan plan --format json").json()["failure"]["unmet"][0]["condition"],
        "(far a) has a value"
    );
    assert_eq!(folder.feed("step p", "actions").out.trim(), "(go b)");
    assert!(folder.run("check p --format json").codes().contains(&"missing-cost".into()));
    let run = pddl(domain, TO_P).run("solve p --format json");
    assert_eq!((run.status, run.codes()), (11, vec!["missing-cost".into()]));
}

#[test]
fn an_export_has_whole_costs() {
    for (written, note, cost) in
        [("1.5", "by 10.", " 15)"), ("1.414213562", "by 1000000, and rounded.", " 1414214)")]
    {
        let folder = pddl(
            &format!("(:action go :effect (and (p) (increase (total-cost) {written})))"),
            TO_P,
        );
        for flags in ["", "--full"] {
            assert_eq!(folder.run(&format!("compile p --out . {flags}")).status, 0);
            let text = folder.read("domain.pddl");
            assert!(text.lines().next().unwrap().ends_with(note) && text.contains(cost), "{text}");
        }
    }
}

#[test]
fn oneofs_that_change_nothing_do_not_count_against_the_limit() {
    let shake = |guard| {
        format!("(:action shake :effect (and (p) (forall (?x ?y ?z) (when {guard} (oneof (at ?x) (and))))))
        (:action link :parameters (?x) :precondition (p) :effect (near ?x ?x))")
    };
    let outcomes = |folder: Folder| {
        folder.run("solve p --policy strong --format json").json()["policy"]["nodes"][0]["next"]
            .as_array()
            .map(Vec::len)
    };
    assert_eq!(outcomes(pddl(&shake("(and (= ?x a) (= ?y a) (= ?z a))"), "(:goal (p))")), Some(2));
    // Six of these can fire in some state, and one in this.
    let folder = pddl(&shake("(and (near ?x ?y) (= ?x ?y) (not (= ?z a)))"), "(:goal (p))");
    assert!(folder.run("solve p").out.contains("outcome 1, and 63 more"));
}

#[test]
fn a_step_is_either_action_of_its_name() {
    let domain = "(:action go :parameters (?x) :precondition (not (r)) :effect (q))
        (:action go :parameters (?y) :effect (p))";
    for (init, printed) in [("(r)", "(go a)"), ("", "(go--2 a)")] {
        let folder = pddl(domain, &format!("(:init {init}) (:goal (p))")).and("plain", "(go a)");
        assert_eq!(
            strings(&folder.run("solve p --plan-file own --format json").json()["plan"]),
            [printed]
        );
        assert!(folder.feed("step p", &format!("do {printed}\nask (p)")).out.ends_with("yes\n"));
        let script = "$MEP validate p --plan own && $MEP validate p --plan plain &&
            $MEP solve p --policy strong --plan-file policy && $MEP validate p --policy-file policy &&
            $MEP compile p --full --out . && $MEP solve domain.pddl problem.pddl --plan-file theirs && $MEP validate p --plan theirs";
        let run = folder.shell(script);
        assert_eq!(run.status, 0, "{}{}", run.out, run.err);
    }
    let both =
        pddl(domain, "(:goal (and (p) (q)))").and("one", "(go a)").and("two", "(go a) (go a)");
    assert_eq!(
        ["one", "two"].map(|it| both.run(&format!("validate p --plan {it}")).status),
        [1, 0]
    );
}

#[test]
fn a_variable_that_a_head_repeats_is_one_object() {
    let folder = pddl("(:derived (near ?x ?x) (at ?x))", "(:init (at a)) (:goal (p))");
    assert_eq!(
        folder.feed("step p", "ask (near a a)\nask (near a b)\nask (near b b)").out,
        "yes\nno\nno\n"
    );
}

#[test]
fn other_languages_are_refused_by_name() {
    let lisp =
        |action| format!("(define (domain d) (:predicates (p)) (:action go {action} :effect (p)))");
    let wish = |sections| format!("{} (define (problem t) {sections})", lisp(""));
    for (text, name) in [
        ("% doors\nfluent open;\naction push;\ngoal B(a, open);".into(), "mA*"),
        (lisp(":act_type ontic"), "E-PDDL"),
        (lisp(":category (ontic)"), "MEPK"),
        (wish("(:goal (preference nice (p)))"), "preferences"),
        (wish("(:goal (p)) (:metric minimize (* 2 (is-violated nice)))"), "preferences"),
    ] {
        let run = Folder::with(text).run("solve p --format json");
        assert_eq!((run.status, &run.codes()[0][..]), (33, "unsupported"), "{name}");
        assert!(run.err.contains(name) && run.err.contains("help:"), "{}", run.err);
    }
}

#[test]
fn a_plan_is_read_in_every_layout_in_both_languages() {
    let domain = format!(
        "(:predicates (p) (q)) {}{}",
        public("first", ":effects (p)"),
        public("next", ":precondition (p) :effects (q)")
    );
    let plain = "(:action first :parameters (?x) :effect (p)) (:action next :parameters (?x) :precondition (p) :effect (q))";
    let folders = [
        Folder::with(epddl(&domain, "(:and)", "(q)")),
        pddl(&format!("(:constants Ann) {plain}"), "(:goal (q))"),
    ];
    for folder in folders {
        let answer = folder.run("solve p --format json").out;
        for plan in [
            &answer,
            "[\"(first \\u0041nn)\", \"next Ann\"]",
            "first(Ann)\r\nnext(Ann) ; done",
            "1. first(Ann), next( Ann )",
            "first Ann (1)\nnext Ann (1)",
            "0: (first Ann) [1.0]\n1: (next Ann) [1.0]",
            "INFO Running search (release)\n[t=0.1s, 9 KB] Solution found!\nfirst Ann (1)\nnext Ann (1)\n[t=0.1s, 9 KB] Plan length: 2 step(s).\nSolution found.",
        ] {
            let run = folder.feed("validate p --plan -", plan);
            assert_eq!(run.status, 0, "{plan}\n{}", run.err);
        }
        for (plan, line, words) in [
            ("[\n\"first Ann\",\n\"nest Ann\"]", 3, "nest"),
            ("[\"first Ann\",\n3]", 2, "quotes"),
            ("[\"first \\u0041 éé éé é\"]", 1, "é"),
            ("{\"status\": \"timeout\"}", 1, "no `plan`"),
            ("[\"é\",\n", 2, "JSON"),
        ] {
            let answer = folder.feed("validate p --plan - --format json", plan).json();
            assert!(answer["message"].as_str().unwrap().contains(words), "{answer}");
            assert!(
                answer["diagnostics"][0]["line"].as_u64().unwrap().abs_diff(line)
                    <= u64::from(words == "JSON"),
                "{answer}"
            );
        }
    }
    let lie = Folder::with(shipped("lie"));
    assert_eq!(lie.feed("validate p --plan -", "deny (ann, bob)").status, 0);
}

#[test]
fn awareness_by_a_false_belief_is_explained_and_warned_of() {
    let text = "(define (domain d) (:agents cat) (:predicates (fed) (awake ?a - agent))
        (:action doze :derive-condition never :effect (!awake cat))
        (:action feed :derive-condition (awake $agent$) :effect (fed)))
        (define (problem t) (:depth 1) (:init (awake cat) [cat](awake cat)) (:goal (fed)))";
    let folder = Folder::with(text);
    let why = folder.feed("step p", "do (doze)\ndo (feed)\nwhy [cat](fed)").out;
    assert!(
        why.contains("it believed (awake cat)") && !why.contains("as (awake cat) held"),
        "{why}"
    );
    assert_eq!(folder.run("check p --format json").codes(), ["awareness-by-belief"]);
    assert!(
        Folder::with(text.replace("never", "always"))
            .run("check p --format json")
            .codes()
            .is_empty()
    );
}
