//! What mep tells someone who is writing an EPDDL model.

use crate::support::{Folder, epddl, public, strings};

const CLOSED: &str = "([C. All] (and (not (p)) (not (q))))";

fn set_p() -> String {
    format!("(:predicates (p) (q)) {}", public("set", ":precondition (not (q)) :effects (p)"))
}

#[test]
fn each_lint_fires_on_its_mistake_and_on_nothing_else() {
    let peek = "(:event idle) (:action peek :parameters (?i - agent) :action-type (private (set) (idle))
        :observability-conditions (:and (?i (if (r) Fully else Oblivious)) (default Oblivious))) (:predicates (r))";
    let unknown = "(:and ([C. All] (not (or (p) (q)))) ([C. All] (<Kw. Ann> (r))))";
    let cases = [
        ("", CLOSED, "(p)", vec![]),
        ("", "([C. All] (not (p)))", "(p)", vec!["open-atom", "never-applies", "impossible-goal"]),
        (&public("stuck", ":precondition (q)"), CLOSED, "(p)", vec!["never-applies"]),
        ("", CLOSED, "(q)", vec!["impossible-goal"]),
        ("(:event spare)", CLOSED, "(p)", vec!["unused"]),
        ("(:predicates (:fact spare))", CLOSED, "(p)", vec!["unused"]),
        ("", CLOSED, "(not (p))", vec!["goal-holds"]),
        (peek, unknown, "(p)", vec!["undecided-observer"]),
        ("(:types agent)", CLOSED, "(p)", vec!["duplicate"]),
        (&public("add", ":effects (when (p) (q))"), CLOSED, "(p)", vec!["plank-differs"]),
        (
            &public("keep", ":effects (:and (when (p) (q)) (when (q) (q)) (when (not (q)) (q)))"),
            CLOSED,
            "(p)",
            vec![],
        ),
        (
            "",
            ":worlds (w) :relations (Ann (w w)) :labels (w (p) w (q)) :designated (w)",
            "(not (p))",
            vec!["plank-differs", "never-applies", "impossible-goal"],
        ),
        (
            &format!(
                "(:constants a) (:predicates (r ?x)) {}",
                public("all", ":effects (:forall (?x) (r ?x))")
            ),
            "([C. All] (not (or (p) (q) (r a))))",
            "(p)",
            vec![],
        ),
        (
            "(:constants a) (:predicates (r ?x) (r_a))",
            "([C. All] (not (or (p) (q) (r a) (r_a))))",
            "(or (p) (r a) (r_a))",
            vec!["plank-differs"],
        ),
    ];
    for (more, init, goal, expected) in cases {
        let run = Folder::with(epddl(&(set_p() + more), init, goal)).run("check p --format json");
        assert_eq!(
            (run.status, run.codes()),
            (0, expected.iter().map(|it| it.to_string()).collect()),
            "{more} {init} {goal}"
        );
        assert!(
            run.json()["diagnostics"]
                .as_array()
                .unwrap()
                .iter()
                .all(|it| it["line"].as_u64() > Some(1))
        );
    }
}

#[test]
fn an_open_atom_is_named_where_it_is_the_cause_and_only_there() {
    let folder =
        Folder::with(epddl(&set_p(), "([C. All] (not (p)))", "(p)")).and("plan", "(set Ann)");
    for (command, status) in [("solve p", 11), ("validate p --plan plan", 1), ("step p", 0)] {
        let run = folder.feed(command, "do (set Ann)\n");
        assert!(
            run.status == status && run.err.contains("add `([C. All] (not (q)))`"),
            "{command}: {}",
            run.err
        );
    }
    let folder = folder.and("p", epddl(&set_p(), "([C. All] (not (p)))", "(and (p) (q))"));
    assert_eq!(folder.run("solve p --format json").codes(), [""; 0]);
}

#[test]
fn each_example_runs_as_it_is_printed_and_a_missing_library_points_to_one() {
    let folder = Folder::with("");
    let list = folder.run("example").out;
    let names: Vec<_> =
        list.lines().filter_map(|it| it.split(' ').next()?.strip_suffix(".epddl")).collect();
    assert_eq!(names.len(), crate::support::project("examples/epddl").read_dir().unwrap().count());
    for name in names.into_iter().filter(|&it| it != "library") {
        assert_eq!(folder.run(&format!("example {name}.epddl --out .")).status, 0);
        let run = folder.run(&format!("solve {name}.epddl --format json"));
        assert_eq!((run.status, run.codes()), (0, vec![]), "{name}");
        assert_eq!(
            folder.run(&format!("check {name}.epddl --format json")).codes(),
            [""; 0],
            "{name}"
        );
    }
    let library = folder.run("example library").out;
    let folder =
        folder.and("p", epddl(&set_p(), CLOSED, "(p)").replace(&library, "")).and("l", library);
    assert!(folder.run("solve p").err.contains("`mep example library`"));
    assert_eq!(folder.run("solve p l").status, 0);
}

fn coin() -> Folder {
    let folder = Folder::with("");
    let text = folder.run("example coin").out;
    folder.and("p", text)
}

#[test]
fn states_are_listed_with_what_tells_their_worlds_apart() {
    let start = [
        "2 worlds",
        "true in each: (watching Ann) (watching Bob)",
        "w0 (actual): (heads)",
        "    possible for Ann, Bob: w0 w1",
        "w1: nothing more",
        "    possible for Ann, Bob: w0 w1",
    ];
    let answer = coin().run("solve p --states --format json").json();
    assert_eq!(
        (answer["states"].as_array().unwrap().len(), strings(&answer["states"][0])),
        (3, start.to_vec())
    );
    assert_eq!(coin().feed("step p", "worlds\n").out, start.join("\n") + "\n");
    assert!(
        coin().feed("step p", "worlds 1\n").out.starts_with("2 worlds; this is a sample of 1\n")
    );
    assert!(coin().feed("step p", "help\n").out.contains("ask ([A] (p))"));
    let worlds = mep::Problem::load(coin().path("p")).unwrap().initial_state().worlds(5).unwrap();
    assert_eq!(
        (worlds.count(), &worlds.listed()[0].atoms[..]),
        (2.0, &["(heads)".to_string()][..])
    );
}

#[test]
fn each_step_says_what_would_go_wrong_without_it() {
    let domain = set_p() + &public("then", ":precondition (p) :effects (q)") + &public("wait", "");
    let folder =
        Folder::with(epddl(&domain, CLOSED, "(q)")).and("plan", "(set Ann) (wait Ann) (then Ann)");
    let answer = folder.run("validate p --plan plan --explain --format json").json();
    let serves = [0, 1, 2].map(|it| strings(&answer["trace"][it]["serves"]));
    assert_eq!(serves, [vec!["step 3, (then Ann), which needs (p)"], vec![], vec!["goal 1, (q)"]]);
}

#[test]
fn a_long_formula_is_wrapped_whole() {
    let names: String = (0..60).map(|it| format!(" thing{it}")).collect();
    let domain = format!(
        "(:constants{names}) (:predicates (r ?x)) {}",
        public("set", ":effects (r thing7)")
    );
    let (init, goal) =
        ("([C. All] (forall (?x - object) (not (r ?x))))", "([Bob] (exists (?x - object) (r ?x)))");
    let out = Folder::with(epddl(&domain, init, goal)).run("solve p").out;
    assert!(out.lines().all(|it| it.len() <= 100) && out.matches("thing59").count() == 2, "{out}");
}
