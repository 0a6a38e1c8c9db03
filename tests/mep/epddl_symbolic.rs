//! EPDDL problems with too many worlds to list, and the classic puzzles.

use mep::{LoadOptions, Problem, Representation, Solution, SolveOptions};

use crate::support::{Folder, epddl, public, strings};

fn example(name: &str) -> String {
    Folder::with("").run(&format!("example {name}.epddl")).out
}

#[test]
fn the_puzzles_have_their_known_answers() {
    let thirteen = "(bit y p0) (not (bit y p1)) (bit y p2) (bit y p3) (not (or (bit y p4) (bit y p5) (bit y p6)))";
    let pair = format!(
        "([You] (and (bit x p2) (forall (?p - place | (/= ?p p2)) (not (bit x ?p))) {thirteen}))"
    );
    let puzzles = [
        ("cheryl", 10, 3, "([You] (and (in july) (on d16)))"),
        ("sum-and-product", 2352, 3, &pair),
        (
            "russian-cards",
            140,
            2,
            "(and ([Bob] (has Ann c1)) ([Ann] (has Cat c6)) (<Cat> (has Bob c1)))",
        ),
        ("dining", 80, 8, "([Ann] (and (not (paid Ann)) (or (paid Bob) (paid Cal) (paid Dee))))"),
    ];
    for (name, worlds, steps, answer) in puzzles {
        for representation in
            [Representation::Auto, Representation::Explicit, Representation::Symbolic]
        {
            // A multiplier has no small diagram.
            if name == "sum-and-product" && representation == Representation::Symbolic {
                continue;
            }
            let problem =
                LoadOptions::new().representation(representation).parse(&example(name)).unwrap();
            let Ok(Solution::Plan(plan)) = problem.solve(&SolveOptions::new().optimal(true)) else {
                panic!("{name}")
            };
            let mut state = problem.initial_state();
            assert_eq!(
                (state.worlds(0).unwrap().count(), plan.steps().len()),
                (f64::from(worlds), steps),
                "{name}"
            );
            assert!(!state.holds(answer).unwrap(), "{name}");
            plan.steps().iter().for_each(|it| state.apply(it).unwrap());
            assert!(state.holds(answer).unwrap(), "{name}");
        }
    }
}

fn crowd(text: String, names: &str, count: usize) -> String {
    text.replace(
        &format!("(:agents {names})"),
        &format!("(:agents {names}{})", String::from_iter((0..count).map(|it| format!(" k{it}")))),
    )
}

/// Forty children, all muddy but Dee.
fn muddy() -> String {
    crowd(example("muddy"), "Ann Bob Cal Dee", 36).replace(
        "(muddy Ann) (muddy Bob) (muddy Cal)",
        "(forall (?i - agent | (/= ?i Dee)) (muddy ?i))",
    )
}

#[test]
fn forty_children_reason_from_each_others_ignorance() {
    let folder = Folder::with(muddy());
    let run = folder.run("solve p --plan-file plan --format json");
    assert_eq!((strings(&run.json()["plan"]).len(), run.codes()), (38, vec![]));
    let shorter = folder.read("plan").split_once('\n').unwrap().1.to_string();
    assert_eq!(folder.run("validate p --plan plan").status, 0);
    assert!(folder.run("check p").out.contains("1099511627775 worlds"));
    let refused = folder.run("check p --representation explicit --memory-limit 300M");
    assert!(refused.status == 22 || refused.err.contains("too many worlds"));
    assert_eq!(folder.and("plan", shorter).run("validate p --plan plan").status, 1);
}

#[test]
fn a_huge_state_is_sampled_explained_and_saved_whole() {
    let folder = Folder::with(muddy()).and("plan", "(shrug Bob)");
    let out =
        folder.feed("step p", "do (shrug Bob)\nworlds 2\nwhy ([Ann] (muddy Ann))\nsave s\n").out;
    assert!(out.contains("1099511627774 worlds; this is a sample of 2\n"), "{out}");
    assert!(out.contains("Ann thinks possible a world where not muddy Ann"));
    assert!(
        folder.run("validate p --plan plan --format dot").out.contains("this is a sample of 32")
    );
    assert!(folder.read("s").starts_with("; A state saved by mep, format version 5."));
    folder.feed("step s", "do (shrug Cal)\nsave s\n");
    let question =
        |others| format!("ask ([C. All] (exists (?i - agent | (and {others})) (muddy ?i)))\n");
    let questions =
        question("(/= ?i Bob) (/= ?i Cal)") + &question("(/= ?i Bob) (/= ?i Cal) (/= ?i Dee)");
    assert_eq!(folder.feed("step s", &questions).out, "yes\nno\n");
    let folder = folder.and("s", include_str!("stored/state-5.epddl"));
    assert_eq!(folder.feed("step s", &questions).out, "yes\nno\n");
    let broken = folder.read("s").replace("(shrug Cal)", "(shrug Nobody)");
    assert_eq!(folder.and("s", broken).run("check s --format json").codes(), ["undeclared-action"]);
}

/// Ann may or may not have marked each thing, for all that anyone can tell.
fn whispers(count: usize) -> (String, Vec<String>) {
    let names: String = (0..count).map(|it| format!(" o{it}")).collect();
    let domain = format!(
        "(:constants{names}) (:predicates (s ?x) (shut)) (:event idle) (:event mark :parameters (?x) :effects (s ?x))
         (:action whisper :parameters (?x) :action-type (maybe (mark ?x) (idle))
           :observability-conditions (:and (Ann Sure) (default Unsure)))
         {})
         (define (action-type-library more) (:action-type maybe :events (?e ?n) :observability-types (Sure Unsure)
           :relations (Sure (:forall (?x) (?x ?x)) Unsure (:forall (?x ?y) (?x ?y))) :designated (?e) :conditions ())",
        public("shut", ":effects (shut)")
    );
    let init = "([C. All] (and (not (shut)) (forall (?x - object) (not (s ?x)))))";
    let goal = "(and (forall (?x - object) ([Ann] (s ?x))) ([C. All] (forall (?x - object) ([Kw. Ann] (s ?x)))))";
    (epddl(&domain, init, goal), (0..count).map(|it| format!("(whisper o{it})")).collect())
}

#[test]
fn a_state_that_outgrows_its_list_becomes_symbolic_and_can_still_be_saved() {
    let (text, steps) = whispers(50);
    let problem = Problem::parse(&text).unwrap();
    assert!(problem.validate(&steps).unwrap().is_valid());
    let mut state = problem.initial_state();
    for (time, step) in steps.iter().enumerate() {
        state.apply(step).unwrap();
        if time == 3 || time == 30 {
            state.forget_history().unwrap();
        }
    }
    for state in [Problem::parse(&state.to_text().unwrap()).unwrap().initial_state(), state] {
        assert!(state.goal_holds().unwrap() && !state.holds("([Kw. Bob] (s o1))").unwrap());
        assert_eq!(state.worlds(1).unwrap().count(), 2f64.powi(50));
    }
}

#[test]
fn a_long_game_does_not_run_out_of_variables() {
    let problem = LoadOptions::new()
        .representation(Representation::Symbolic)
        .parse(&example("coin"))
        .unwrap();
    let mut state = problem.initial_state();
    state.set_history_limit(Some(0)).unwrap();
    state.apply("(turn-away Bob)").unwrap();
    (0..4500).for_each(|_| state.apply("(peek Ann)").unwrap());
    assert!(state.goal_holds().unwrap() && !state.holds("([Bob] (heads))").unwrap());
}

#[test]
fn the_flag_changes_no_verdict_and_is_only_for_epddl() {
    let ground = include_str!("ground.json").to_string();
    let unsolvable = example("muddy")
        .replace("(:goal ([Ann] (muddy Ann)))", "(:goal ([Ann] (not (muddy Ann))))");
    for text in [example("coin"), example("gossip"), example("lie"), ground, unsolvable] {
        let folder = Folder::with(text);
        let [explicit, symbolic] = ["explicit", "symbolic"].map(|it| {
            let answer = folder
                .run(&format!("solve p --optimal --representation {it} --format json"))
                .json();
            (answer["status"].clone(), answer["cost"].clone())
        });
        assert!(explicit == symbolic && explicit.0 != "error", "{explicit:?} {symbolic:?}");
    }
    let run = Folder::with(crate::support::shipped("lie")).run("solve p --representation symbolic");
    assert!(run.status == 2 && run.err.contains("--representation"));
}
