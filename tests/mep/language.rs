//! Forms that are read without remark, each with the meaning that it must have.

use mep::{LoadOptions, Problem, Semantics, Solution, SolveOptions};

use crate::support::{Folder, shipped, small, strings};

fn quiet(text: &str) -> Problem {
    let problem = Problem::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(problem.warnings(), [], "{text}");
    problem
}

fn shortest(problem: &Problem) -> Option<Vec<String>> {
    match problem.solve(&SolveOptions::new().optimal(true)).unwrap() {
        Solution::Plan(plan) => Some(plan.steps().to_vec()),
        _ => None,
    }
}

#[test]
fn spellings_of_a_belief() {
    for (written, meant) in [
        ("![a](p)", "<a>(!p)"),
        ("!<a>(p)", "[a](!p)"),
        ("[a] ![b] (p)", "[a]<b>(!p)"),
        ("([b][a](p))", "[b][a](p)"),
        ("(![a](!p))", "<a>(p)"),
        ("[a] ; a note\n [b]\n(p)", "[a][b](p)"),
        ("[a]<a>(p)", "<a>(p)"),
        ("[ A ](AT a Hall)", "[a](at a hall)"),
        ("< a >(! p)", "<a>(!p)"),
        ("!(p)", "(!p)"),
        ("[a]<b>(k)", "(k)"),
        ("[a](and (p) [b](q))", "[a](p) [a][b](q)"),
        ("(and(p)(q))", "(p) (q)"),
        ("(at $agent$ hall)", "(at a hall) (at b hall)"),
        ("(forall ?x - agent [?x](p))", "[a](p) [b](p)"),
        (
            "(forall (?x - agent ?r- room) (at?x ?r))",
            "(at a hall) (at a yard) (at b hall) (at b yard)",
        ),
    ] {
        let state = quiet(&small("", &format!("(:init-type partial) (:init {written}) (:goal)")))
            .initial_state();
        assert_eq!(state.beliefs().unwrap().join(" "), meant);
    }
}

#[test]
fn richer_conditions_test_the_roots_state() {
    let state = quiet(&small("", "(:init (p) [a](!q) (at a hall)) (:goal)")).initial_state();
    for (formula, holds) in [
        ("(or [a](q) [a](!q))", true),
        ("(or [b](q) [b](!q))", false),
        ("(exists (?r - room) (at a ?r))", true),
        ("(not (exists (?r - room) (at b ?r)))", true),
        ("(imply (q) (k))", true),
        ("(imply (p) (k))", false),
        ("(not (and (p) (q)))", true),
        ("(not (not (q)))", false),
        ("(!q)", false),
        ("(!k)", true),
        ("(forall (?x ?y - agent) (= ?x ?y))", false),
        ("(and (= a a) (!= a b) (not (= hall yard)))", true),
        ("(exists (?x - (either agent room)) (= ?x yard))", true),
    ] {
        assert_eq!(state.holds(formula).unwrap(), holds, "{formula}");
    }
}

#[test]
fn a_goal_of_many_disjunctions_is_not_multiplied_out() {
    let agents: String = (0..40).map(|number| format!(" a{number}")).collect();
    let problem = quiet(&format!(
        "(define (domain d) (:agents{agents}) (:predicates (p))
           (:action tell :derive-condition never :parameters (?a - agent) :effect [?a](p)))
         (define (problem p) (:goal (forall (?a - agent) (or [?a](p) [?a](!p)))))"
    ));
    assert!(
        matches!(problem.solve(&SolveOptions::new()), Ok(Solution::Plan(plan)) if plan.steps().len() == 40)
    );
}

#[test]
fn untidy_declarations() {
    let problem = quiet(
        "(define (domain Other) (:requirements :strips)
           (:action Go :effect (and (Bat ?g ?to) (not(Bat ?g ?from))) :derive-condition (always)
                       :parameters (?g - guard ?from - room ?to - hall) :precondition (Bat ?g ?from))
           (:action go :derive-condition (and (not (Bat $agent$ ?to))) :parameters (?g - guard ?from - hall ?to - room)
                       :precondition (Bat ?g ?from) :effect (when (and ) (Bat ?g ?to) (Pöst)))
           (:action rest :derive-condition (never) :parameters () :precondition (and ) :effect (and ))
           (:predicates {AK}\t(Bat ?a - agent ? - room) {AK}(Bat ?a - agent ?h - hall) (Pöst))
           (:constants) (:types room hall - place) (:agents Gus - guard tia - thief))
         (define (problem p) (:goal (and (bat gus 2) (PÖST))) (:plan ) (:domain mismatch)
           (:objects 1 2 - room H - hall) (:init (and (bat gus 1))))",
    );
    assert_eq!(shortest(&problem).unwrap(), ["(Go Gus 1 H)", "(go Gus H 2)"]);
    assert!(problem.validate(["1. (go_gus_1_h)", "2. (GO gus h 2) ; done"]).unwrap().is_valid());
}

#[test]
fn defaults_follow_from_what_is_written() {
    let tell = "(:action tell :derive-condition always :effect [a](p))";
    let holds = |sections: &str, formula: &str| {
        let mut state = quiet(&small(tell, sections)).initial_state();
        state.apply("(tell)").and_then(|()| state.holds(formula)).ok()
    };
    assert_eq!(holds("(:goal)", "[b][a](p)"), None);
    assert_eq!(holds("(:goal [a][b](q))", "[b][a](p)"), Some(true));
    assert_eq!(holds("(:goal)", "<b>(q)"), Some(true));
    assert_eq!(holds("(:init-type sparse) (:goal)", "<b>(q)"), Some(false));
    let status = |sections| {
        Folder::with(small(tell, sections)).run("solve p --format json").json()["status"].take()
    };
    assert_eq!(
        [status("(:goal [a](p)) (:plan (tell))"), status("(:goal [a](p)) (:plan)")],
        ["valid", "solved"]
    );
}

#[test]
fn includes_are_textual_and_relative_to_their_file() {
    let folder = Folder::with("(define (domain d) (:agents a) ; {include:absent}\n{include: in/body }\n(define (problem p) (:goal [a](p)))")
        .and("in/body", "{include:more/predicates}\n(:action tell :derive-condition never :effect [a](p)))")
        .and("in/more/predicates", "(:predicates (p)) ; no line end")
        .and("domain", "(define (domain d) (:predicates (p)) (:action set :effect (p)))")
        .and("problem", "(define (problem p) (:goal (p)))");
    assert_eq!(strings(&folder.run("solve p --format json").json()["plan"]), ["(tell)"]);
    let plain = folder.run("solve domain problem --format json");
    assert_eq!((strings(&plain.json()["plan"]), plain.codes().len()), (vec!["(set)"], 0));
}

#[test]
fn files_as_editors_save_them() {
    let text = shipped("lie").replace("bob", "zoë");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(' ', "\u{a0}").into_bytes(),
    ] {
        assert_eq!(
            strings(&Folder::with(bytes).run("solve p --format json").json()["plan"]),
            ["(deny ann zoë)"]
        );
    }
}

#[test]
fn outcomes_come_in_written_order_with_the_first_part_slowest() {
    let effect = "(:action act :derive-condition never :effect (and (oneof (p) (!p)) (when (not (k)) (oneof (q) (and) (!q)))))";
    let problem = quiet(&small(effect, "(:goal)"));
    let after = |outcome| {
        let mut state = problem.initial_state();
        state.apply_outcome("(act)", outcome).and_then(|()| state.beliefs()).unwrap().join("")
    };
    assert_eq!(
        [0, 1, 2, 3, 4, 5].map(after),
        ["(p)(q)", "(p)", "(p)(!q)", "(!p)(q)", "(!p)", "(!p)(!q)"]
    );
}

#[test]
fn the_two_semantics_differ_where_the_manual_says() {
    let both = |actions: &str, sections: &str, formula: &str| {
        [Semantics::Standard, Semantics::Rpmep].map(|semantics| {
            let mut state = LoadOptions::new()
                .semantics(semantics)
                .parse(&small(actions, sections))
                .unwrap()
                .initial_state();
            state.apply("(act)").and_then(|()| state.holds(formula)).unwrap()
        })
    };
    let announce = "(:action act :derive-condition never :effect (when (k) [b](p)))";
    assert_eq!(both(announce, "(:goal)", "<b>(!p)"), [true, false]);
    assert_eq!(both(announce, "(:goal)", "(!k)"), [true, false]);
    assert_eq!(both(announce, "(:goal)", "(not [a](p))"), [true, false]);
}

#[test]
fn a_when_over_always_known_atoms_is_not_multiplied_out() {
    let lamps: String = (0..40).map(|number| format!(" l{number}")).collect();
    let problem = quiet(&format!(
        "(define (domain d) (:agents a) (:types lamp) (:predicates (bright) {{AK}}(red ?l - lamp) {{AK}}(green ?l - lamp))
           (:action redden :derive-condition never :parameters (?l - lamp) :effect (and (red ?l) (not (green ?l))))
           (:action look :derive-condition always
             :effect (when (forall (?l - lamp) (or (red ?l) (green ?l))) (bright))))
         (define (problem p) (:objects{lamps} dark - lamp) (:depth 1)
           (:init {}) (:goal [a](bright)))",
        lamps.split_whitespace().map(|it| format!("(green {it})")).collect::<String>()
    ));
    assert_eq!(shortest(&problem).unwrap(), ["(redden dark)", "(look)"]);
    let mut state = problem.initial_state();
    state.apply("(look)").unwrap();
    assert!(state.why("(bright)").unwrap().contains("only when (or (red dark) (green dark))"));
}

#[test]
fn derived_predicates_follow_what_they_are_derived_from() {
    let problem = quiet(
        "(define (domain d) (:types lamp) (:predicates (on ?l - lamp) (wired ?l - lamp) (lit ?l - lamp) (dark))
           (:derived (dark) (not (exists (?l - lamp) (lit ?l))))
           (:derived (lit ?l - lamp) (and (on ?l) (wired ?l)))
           (:action press :parameters (?l - lamp) :precondition (dark) :effect (on ?l)))
         (define (problem p) (:objects x y - lamp) (:init (wired y)) (:goal (on x) (not (dark))))",
    );
    assert_eq!(shortest(&problem).unwrap(), ["(press x)", "(press y)"]);
    let mut state = problem.initial_state();
    state.apply("(press x)").unwrap();
    assert!(state.holds("(dark)").unwrap() && state.update("(lit x)").is_err());
    state.update("(wired x)").unwrap();
    assert!(!state.holds("(dark)").unwrap());
}
