//! EPDDL on the command line.

use crate::support::{Folder, project, strings};

fn example(name: &str) -> String {
    std::fs::read_to_string(project(&format!("examples/epddl/{name}.epddl"))).unwrap()
}

fn folder(problem: &str) -> Folder {
    Folder::with("").and("p", problem).and("l", example("library"))
}

#[test]
fn each_example_has_its_shortest_plan_and_that_plan_is_needed_whole() {
    for (name, length) in [("coin", 2), ("muddy", 2), ("gossip", 5), ("lie", 1)] {
        let folder = folder(&example(name));
        let answer =
            folder.run("solve l p --optimal --plan-file plan --html page --format json").json();
        let plan = strings(&answer["plan"]);
        assert_eq!((plan.len(), &answer["optimal"]), (length, &true.into()), "{name}");
        assert!(folder.read("page").contains(plan[0]));
        assert_eq!(folder.run("validate p l --plan plan").status, 0);
        assert_eq!(
            folder.and("less", plan[1..].concat()).run("validate p l --plan less").status,
            1
        );
    }
}

#[test]
fn only_complete_search_says_unsolvable() {
    let folder = folder(&example("lie").replace("(:goal (and", "(:goal (and (not (eaten))"));
    assert_eq!(folder.run("solve p l --solver approximate").status, 12);
    assert_eq!(folder.run("solve p l --format json").json()["status"], "unsolvable");
}

#[test]
fn the_competitions_files_are_read_and_written() {
    let text = example("lie");
    let (domain, problem) = text.split_at(text.find("(define (problem").unwrap());
    let folder = folder(problem)
        .and("d", domain)
        .and("spec", r#"{"domain": "d", "problem": "p", "action-type-libraries": ["l"]}"#);
    assert_eq!(folder.run("iepc spec plan").status, 0);
    assert_eq!(folder.read("plan"), "[\"deny_Ann\"]\n");
    assert_eq!(folder.run("validate spec --plan plan").status, 0);
    assert_ne!(folder.run("iepc spec d").status, 0);
    assert_eq!(folder.read("d"), domain);
}

#[test]
fn a_ground_task_is_read_and_its_mistakes_are_named() {
    let text = include_str!("ground.json");
    assert_eq!(strings(&folder(text).run("solve p --format json").json()["plan"]), ["(tell_A)"]);
    let run =
        folder(&text.replace(r#""designated": ["w"]"#, r#""designated": ["u"]"#)).run("solve p");
    assert!(run.status == 33 && run.err.contains("undeclared world `u`"));
}

#[test]
fn mistakes_have_a_code_and_a_place() {
    let mistakes = [
        ("([Ann] (heads))", "([ann] (heads))", "undeclared-object"),
        ("([Ann] (heads))", "(heads Ann)", "arity"),
        ("([Ann] (heads))", "(!heads)", "syntax"),
        ("(:event idle)", "(:event idle :precondition (heads))", "event-condition"),
        (" else Oblivious", "", "observability"),
        ("(:action-type-libraries usual)", "(:action-type-libraries other)", "undeclared-library"),
        ("(watching ?i - agent)", "(watching ?i)", "type-mismatch"),
        ("(:and (heads)", "(:and (heads) (not (heads))", "inconsistent-init"),
        (
            "(:predicates",
            "(:predicates (free ?a ?b ?c ?d ?e ?f ?g ?h ?j ?k ?l ?m ?n ?o ?p ?q ?r - agent)",
            "limit",
        ),
    ];
    for (right, wrong, code) in mistakes {
        let run = folder(&example("coin").replace(right, wrong)).run("check p l --format json");
        assert_eq!((run.status, run.codes()[0].as_str()), (33, code), "{wrong}");
        assert!(run.json()["message"].as_str().unwrap().starts_with("p:"), "{wrong}");
    }
}

#[test]
fn what_cannot_apply_is_refused_by_name() {
    for flag in ["--semantics rpmep", "--depth 2", "--as Ann,Bob"] {
        let run = folder(&example("lie")).run(&format!("solve p l {flag}"));
        assert!(run.status == 2 && run.err.contains(flag.split(' ').next().unwrap()), "{flag}");
    }
}

#[test]
fn a_stepped_state_answers_explains_and_is_saved_whole() {
    let folder = folder(&example("coin"));
    let run =
        folder.feed("step p l", "do (turn-away Bob)\ndo (peek Ann)\nwhy ([Ann] (heads))\nsave s\n");
    assert!(
        run.out.contains("The goal holds.")
            && run.out.contains("since step 2, (peek Ann) (Ann: Fully, Bob: Oblivious)")
    );
    let questions = "ask ([Ann] (heads))\nask ([Bob] ([Kw. Ann] (heads)))\n";
    assert_eq!(folder.feed("step s", questions).out, "yes\nno\n");
    let stored = folder.and("s", include_str!("stored/state-3.epddl"));
    assert_eq!(stored.feed("step s", questions).out, "yes\nno\n");
}

#[test]
fn the_solvers_are_compared_and_a_small_state_is_drawn() {
    let folder = folder(&example("lie"));
    let table = folder.run("compare l p --solver approximate,exact --format json").json();
    assert_eq!([0, 1].map(|it| table["results"][it]["length"].as_u64()), [Some(1); 2]);
    let drawing = folder.run("solve p l --format dot").out;
    assert!(
        drawing.contains("[label=\"eaten\", peripheries=2]") && drawing.contains("[label=\"Bob\"]")
    );
}

#[test]
fn the_library_steps_through_a_plan() {
    let problem = mep::Problem::parse(&(example("library") + &example("lie"))).unwrap();
    let mut state = problem.initial_state();
    let Ok(mep::Solution::Plan(plan)) = problem.solve(&mep::SolveOptions::new()) else { panic!() };
    state.apply(&plan.steps()[0]).unwrap();
    let lie = state.held().unwrap().into_iter().find(|it| it.mistaken).unwrap();
    assert_eq!(
        (lie.modalities[0].agent.as_str(), lie.positive, lie.predicate.as_str()),
        ("Bob", false, "eaten")
    );
    assert!(state.goal_holds().unwrap() && state.holds(&lie.to_string()).unwrap());
    assert!(state.undo() && !state.goal_holds().unwrap());
}
