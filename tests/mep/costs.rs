//! Action costs, in every place that shows them.

use crate::support::{Folder, shipped, strings};

fn bridge(from: &str, to: &str) -> Folder {
    assert!(shipped("bridge").contains(from));
    Folder::with(shipped("bridge").replace(from, to))
}

#[test]
fn the_cheapest_plan_is_found_saved_validated_and_compared() {
    let folder = bridge("", "").and("lie", "(lie)");
    let out = folder.run("solve p --plan-file plan --trace none").out;
    assert!(out.starts_with("1. (walk inn river)  cost 1.5\n"), "{out}");
    assert!(out.ends_with("Solved: 3 steps at cost 4.5, the cheapest possible.\n"), "{out}");
    assert!(folder.read("plan").ends_with("(show)\n; cost = 4.5 (general cost)\n"));
    assert_eq!(folder.run("validate p --plan plan --format json").json()["cost"], 4.5);
    assert!(folder.run("validate p --plan lie").out.ends_with("valid: 1 step at cost 10.\n"));
    for flags in ["--optimal", "--anytime", "--search astar", "--search bfs --optimal"] {
        let answer = folder.run(&format!("solve p {flags} --format json")).json();
        assert_eq!(
            (answer["cost"].as_f64(), &answer["optimal"]),
            (Some(4.5), &true.into()),
            "{flags}"
        );
    }
    let shortest = folder.run("solve p --search bfs --no-shorten --format json").json();
    assert_eq!((shortest["cost"].as_u64(), &shortest["optimal"]), (Some(10), &false.into()));
    assert_eq!(folder.run("compare p --format json").json()["results"][0]["cost"], 4.5);
    assert!(folder.run("compare p --search auto --format csv").out.ends_with(",4.5\n"));
    assert_eq!(folder.run("solve p --policy strong --format json").json()["cost"], 4.5);
}

#[test]
fn exports_keep_the_costs_in_proportion() {
    for flags in ["", "--full"] {
        let folder = bridge("", "");
        folder.run(&format!("compile p --out . {flags}"));
        assert!(folder.read("domain.pddl").contains(" :action-costs)"));
        assert_eq!(folder.run("solve domain.pddl problem.pddl --format json").json()["cost"], 45);
    }
}

#[test]
fn without_a_metric_each_step_costs_one() {
    let run = bridge("(:metric minimize (total-cost))", "").run("solve p --format json");
    assert_eq!(
        (strings(&run.json()["plan"]), run.codes()),
        (vec!["(lie)"], vec!["no-metric".into()])
    );
    assert_eq!(run.json()["cost"], 1);
    let plain = Folder::with(shipped("grapevine")).run("solve p --format json").json();
    assert_eq!(plain["cost"], strings(&plain["plan"]).len());
}

#[test]
fn a_bad_cost_is_an_error_with_its_place_and_cause() {
    let ten = "(increase (total-cost) 10)";
    for (from, to, code, words) in [
        ("1.5", "-1", "negative-cost", "`-1` is negative"),
        (ten, "(increase (total-cost) -0.5)", "negative-cost", "`-0.5` is negative"),
        ("1.5", "99999999999999999999999", "limit", "too large"),
        (
            ten,
            &"(increase (total-cost) 9000000000000)".repeat(2),
            "limit",
            "the cost of (lie) is too large",
        ),
        (ten, "(oneof (increase (total-cost) 1) (and))", "unsupported", "or the outcome"),
        ("1.5", "far", "malformed", "a number"),
        ("(distance river inn) 2", "(distance inn river) 2", "contradictory-init", "second value"),
        (ten, "(increase (total-cost) (distanse))", "undeclared-function", "`distanse`"),
        (ten, "(increase (total-cost) (distance))", "arity", "takes 2"),
        (ten, "(increase (total-cost) (+ 1 2))", "unsupported", "arithmetic"),
        (ten, "(decrease (total-cost) 1)", "unsupported", "numeric"),
        (ten, "(when (mended) (increase (total-cost) 1))", "unsupported", "depends on the state"),
        ("minimize", "maximize", "unsupported", "metrics"),
    ] {
        let run = bridge(from, to).run("solve p --format json");
        let (answer, codes) = (run.json(), run.codes());
        assert_eq!((run.status, &codes[0][..]), (33, code), "{to}");
        assert!(answer["message"].as_str().unwrap().contains(words), "{answer}");
        assert!(answer["diagnostics"][0]["line"].is_u64(), "{answer}");
    }
}

#[test]
fn a_step_that_cannot_be_reached_needs_no_cost_and_fixed_conditions_may_guard_one() {
    let folder = bridge(
        "(and (at ?from) (not (= ?from ?to)))",
        "(and (at ?from) (bridge ?to) (not (bridge ?from)))",
    );
    let text = folder.read("p").replace("(= (distance river inn) 2)", "").replace(
        "(increase (total-cost) 3)",
        "(forall (?t - spot) (when (not (bridge ?t)) (increase (total-cost) 2)))",
    );
    assert_eq!(Folder::with(text).run("solve p --format json").json()["cost"], 3.5);
}

#[test]
fn a_saved_state_keeps_its_costs_and_format_version_4_opens() {
    let folder = bridge("", "").and("stored", include_str!("stored/state-4.pdkbddl"));
    folder.feed("step p", "do (walk inn river)\nsave s\n");
    for file in ["s", "stored"] {
        assert!(folder.read(file).starts_with("; A state saved by mep, format version 4."));
        assert_eq!(folder.run(&format!("solve {file} --format json")).json()["cost"], 3);
    }
}

#[test]
fn the_library_gives_costs() {
    let problem = mep::Problem::parse(&shipped("bridge")).unwrap();
    let Ok(mep::Solution::Plan(plan)) = problem.solve(&mep::SolveOptions::new()) else { panic!() };
    assert_eq!((plan.cost(), plan.is_optimal(), plan.is_shortest()), (4.5, true, false));
    assert_eq!(problem.validate(["(lie)"]).unwrap().cost(), Some(10.0));
    assert_eq!(problem.validate(["(show)"]).unwrap().cost(), None);
}
