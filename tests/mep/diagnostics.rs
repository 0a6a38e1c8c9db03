//! A snapshot of each kind of error and warning.

use crate::support::{Folder, shipped, small};

fn act(fields: &str) -> String {
    small(&format!("(:action act :derive-condition always\n    {fields})"), "(:goal)")
}

fn problem(sections: &str) -> String {
    small("", sections)
}

/// Each case is a name, the code that it must give, and the text of `p`.
fn check(command: &str, status: i32, cases: &[(&str, &str, String)]) {
    for (name, code, text) in cases {
        let folder = Folder::with(text);
        let run = folder.run(&format!("{command} --format json"));
        assert_eq!(run.status, status, "{name}: {}", run.err);
        let all = run.json()["diagnostics"].take();
        let found = all
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["code"] == *code)
            .unwrap_or_else(|| panic!("{name}: {}", run.err));
        assert!(
            found["file"].is_string() && found["line"].is_u64() && found["column"].is_u64(),
            "{name}"
        );
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(*name, run.err) });
    }
}

#[test]
fn syntax_errors() {
    let thief = shipped("thief");
    check(
        "solve p",
        33,
        &[
            (
                "unclosed_atom",
                "unbalanced",
                act(":precondition (and (at a hall (p))\n    :effect (q)"),
            ),
            ("unclosed_field", "unbalanced", act(":precondition (and (p) (q)\n    :effect (q)")),
            ("unclosed_section", "unbalanced", thief.replace("{AK}(taken))", "{AK}(taken)")),
            (
                "unclosed_define",
                "unbalanced",
                thief.replace(":effect (taken)))", ":effect (taken))"),
            ),
            ("surplus_closer", "unbalanced", act(":precondition (p))\n    :effect (q)")),
            ("dangling_modality", "syntax", problem("(:goal [a])")),
            ("unclosed_modality", "syntax", problem("(:goal [a(p))")),
            (
                "dash_comment",
                "stray-word",
                problem("(:goal (p) -- the main thing (for now)\n  (q))"),
            ),
            ("bare_atom", "stray-word", problem("(:goal p)")),
            ("missing_include", "missing-include", "{include:domain.pdkbddl}".into()),
            ("include_cycle", "include-cycle", "{include:./p}".into()),
            ("no_domain", "missing-section", String::new()),
            ("no_goal", "missing-section", problem("(:init)")),
            ("unknown_section", "unknown-section", problem("(:goals (p))")),
            ("unknown_field", "unknown-section", act(":efect (p)")),
            ("second_section", "duplicate", problem("(:goal (p))\n  (:goal (q))")),
            ("missing_and", "malformed", act(":effect (p) (q)")),
            ("comma", "malformed", problem("(:objects x, y) (:goal)")),
            ("bad_depth", "malformed", problem("(:depth two) (:goal)")),
            (
                "bad_awareness",
                "malformed",
                small("(:action act :derive-condition alwys)", "(:goal)"),
            ),
            ("or_in_effect", "misplaced", act(":effect (or (p) (q))")),
            ("when_in_init", "misplaced", problem("(:init (when (p) (q))) (:goal)")),
        ],
    );
}

#[test]
fn errors_of_meaning() {
    check(
        "solve p",
        33,
        &[
            ("undeclared_predicate", "undeclared-predicate", act(":effect (att a hall)")),
            ("undeclared_object", "undeclared-object", problem("(:goal (at a hal))")),
            (
                "undeclared_agent",
                "undeclared-agent",
                shipped("thief").replace("(:goal (taken))", "(:goal [gaurd](patrol))"),
            ),
            (
                "undeclared_variable",
                "undeclared-variable",
                act(":parameters (?room - room) :effect (at a ?rom)"),
            ),
            ("not_an_agent", "not-an-agent", problem("(:goal [hall](p))")),
            ("arity", "arity", problem("(:goal (at a))")),
            ("goal_too_deep", "too-deep", problem("(:depth 1) (:goal [a][b][b]<a>(p))")),
            (
                "action_too_deep",
                "too-deep",
                small(
                    "(:action act :derive-condition never :parameters (?x ?y - agent)\n    :effect [?x][?y](p))",
                    "(:depth 1) (:goal)",
                ),
            ),
            (
                "contradictory_init",
                "contradictory-init",
                problem("(:init [a][b](p)\n    <a>[b](!p))\n  (:goal)"),
            ),
            ("disjunction_believed", "under-modality", problem("(:goal [a](or (p) (q)))")),
            ("conjunction_possible", "under-modality", problem("(:goal <a>(and (p) (q)))")),
            ("plausible", "unsupported", problem("(:task plausible_generation) (:goal)")),
            (
                "numeric",
                "unsupported",
                act(":precondition (< (fuel) 3) :effect (increase (fuel) 1)"),
            ),
            ("durative", "unsupported", small("(:durative-action go)", "(:goal)")),
            ("derived", "unsupported", small("(:derived (p) (q))", "(:goal)")),
            ("derived_set", "misplaced", small("(:derived (k) (= a b))", "(:init (k)) (:goal)")),
            (
                "undeclared_modality",
                "undeclared-modality",
                problem("(:goal [wants, a](p) <a, b>(p))"),
            ),
            ("older_format", "unsupported", "agents:a,b\n\npropositions:p\n".into()),
            ("too_much_depth", "limit", problem("(:depth 1000) (:goal)")),
            (
                "unknown_action",
                "unknown-action",
                shipped("envelope").replace("(open bob)", "(opne bob)"),
            ),
            (
                "step_of_wrong_type",
                "wrong-type",
                small(
                    "(:action go :derive-condition never :parameters (?r - room))",
                    "(:goal) (:plan (go a))",
                ),
            ),
            (
                "ambiguous_step",
                "ambiguous-step",
                small(
                    "(:action go :derive-condition never :parameters (?x ?y))",
                    "(:objects a_a) (:goal) (:plan (go_a_a_a))",
                ),
            ),
            (
                "several_errors",
                "arity",
                small(
                    "(:action act :derive-condition never :effect (and (r) (at ?x hall)))",
                    "(:goal (p a) [c](q))",
                ),
            ),
        ],
    );
    let thief = || shipped("thief");
    for (name, policy) in [
        ("policy_not_json", "{\"nodes\": [\n  {\"action\": null,}]}"),
        ("policy_from_the_future", "{\"format_version\": 2, \"nodes\": 7}"),
        ("policy_dangling", "{\"nodes\": [{\"action\": \"(slip-past)\", \"next\": [3]}]}"),
        ("policy_unknown_action", "{\"nodes\": [{\"action\": \"(slip-pats)\", \"next\": [0]}]}"),
    ] {
        let run =
            Folder::with(thief()).and("policy", policy).run("validate p --policy-file policy");
        assert_eq!(run.status, 33);
        insta::assert_snapshot!(name, run.err);
    }
    insta::assert_snapshot!("unreadable_file", Folder::with(b"a\0b\0").run("solve p").err);
}

#[test]
fn misuses_of_knows_whether() {
    let goal = |text: &str| problem(&format!("(:goal {text})"));
    let effect = |text: &str| act(&format!(":effect {text}"));
    check(
        "solve p",
        33,
        &[
            ("whether_shape", "knows-whether", goal("(knows-whether a p)")),
            ("whether_belief", "knows-whether", goal("(knows-whether a [b](p))")),
            ("whether_connective", "knows-whether", goal("(knows-whether a (and (p) (q)))")),
            ("whether_no_agent", "not-an-agent", goal("(knows-whether hall (p))")),
            ("whether_effect", "knows-whether", effect("<a>(knows-whether b (p))")),
            ("whether_always_known", "knows-whether", effect("(!knows-whether b (k))")),
            (
                "whether_too_deep",
                "too-deep",
                problem("(:depth 1) (:goal [a](knows-whether b (p)))"),
            ),
            (
                "whether_refuted",
                "contradictory-init",
                problem("(:init (p)\n    [a](!p)\n    (knows-whether a (p))) (:goal)"),
            ),
        ],
    );
    check(
        "solve p --semantics rpmep",
        33,
        &[("whether_rpmep", "unsupported", goal("(knows-whether a (p))"))],
    );
    for wrong in [
        goal("(knows-whether a)"),
        goal("(knows-whether (p))"),
        goal("(knows-whether a b (p))"),
        goal("(knows-whether a ())"),
        goal("(knows-whether a (not (p)))"),
        goal("(knows-whether a (knows-whether b (p)))"),
        effect("(not (knows-whether a (p)))"),
        effect("[a](!knows-whether b (p))"),
        effect("![a](knows-whether b (p))"),
        problem("(:init (knows-whether a p)) (:goal)"),
    ] {
        let run = Folder::with(&wrong).run("solve p --format json");
        assert_eq!((run.status, run.codes()), (33, vec!["knows-whether".into()]), "{wrong}");
    }
}

#[test]
fn warnings_on_reading() {
    check(
        "solve p",
        0,
        &[
            (
                "init_undeclared",
                "undeclared-object",
                problem("(:init (at a cellar) (r) [c](p)) (:goal)"),
            ),
            ("init_too_deep", "too-deep", problem("(:depth 1) (:init [a][b](p)) (:goal)")),
            (
                "respelled_atom",
                "respelled-atom",
                problem("(:init (door open)) (:goal (door_open))").replace("(q)", "(door_open)"),
            ),
            ("wrong_type", "wrong-type", problem("(:init (at hall a)) (:goal)")),
            ("undeclared_type", "undeclared-type", problem("(:objects cellar - rom) (:goal)")),
            (
                "no_derive_condition",
                "no-derive-condition",
                small("(:action act :effect (p))", "(:goal)"),
            ),
            ("not_in_init", "not-in-init", problem("(:init (not (p))) (:goal)")),
            ("known_under_belief", "known-under-belief", act(":effect (when [a](p) (k))")),
            ("init_type", "init-type", problem("(:init-type complet) (:goal)")),
            (
                "shadowed_action",
                "shadowed-action",
                small(
                    "(:action go :derive-condition never :parameters (?r - room))\n  (:action go :derive-condition never :parameters (?x))",
                    "(:goal)",
                ),
            ),
        ],
    );
}

#[test]
fn mistakes_that_check_finds() {
    let never = |action: &str| format!("(:action act :derive-condition never\n    {action})");
    check(
        "check p",
        0,
        &[
            (
                "never_applies",
                "never-applies",
                act(":parameters (?x - agent) :precondition [?x](q) :effect (p)"),
            ),
            (
                "never_applies_statically",
                "never-applies",
                act(":parameters (?r - room) :precondition (at a ?r) :effect (p)"),
            ),
            (
                "impossible_goal",
                "impossible-goal",
                small(&never(":effect (when [b](q) [a](p))"), "(:goal [a](p))"),
            ),
            ("never_established", "never-established", act(":precondition (!p) :effect (p)")),
            (
                "sensing_by_cases",
                "sensing-by-cases",
                act(
                    ":parameters (?x - agent)\n    :effect (and (when (p) [?x](p))\n      (when (!p) [?x](!p)))",
                ),
            ),
            ("other_domain", "other-domain", problem("(:domain e) (:goal)")),
            ("forgets", "forgets", act(":effect (not (p))")),
            (
                "adds_contradiction",
                "adds-contradiction",
                act(":parameters (?from ?to - room)\n    :effect (and (at a ?to) (!at a ?from))"),
            ),
        ],
    );
}

#[test]
fn an_error_in_an_included_file_shows_that_file_and_the_way_to_it() {
    let folder = Folder::with("; top\n{include:parts/middle}\n(define (problem t) (:goal (lit)))")
        .and("parts/middle", "(define (domain d) (:agents a)\n  {include:inner})")
        .and(
            "parts/inner",
            "(:predicates (lit))\n(:action é :derive-condition never\t:effect (lt))",
        );
    let run = folder.run("solve p --format json");
    insta::assert_snapshot!(run.err);
    let error = &run.json()["diagnostics"][0];
    assert_eq!(
        (error["file"].as_str(), error["line"].as_u64(), error["column"].as_u64()),
        (Some("parts/inner"), Some(2), Some(45))
    );
    assert_eq!(error["included_from"][1]["line"], 2);
}
