//! EPDDL plans that mean what the user meant: consistent, short, and found within the limits.

use crate::support::{Folder, epddl, public, strings};

/// Bob wrongly believes that it is dry, so a word about the rain makes him believe everything.
fn surprise(more: &str) -> String {
    let start = ":worlds (wet dry) :relations (Ann (:and (wet wet) (dry dry)) Bob (:and (wet dry) (dry dry)))
        :labels (wet (rain)) :designated (wet)";
    let domain = format!(
        "(:predicates (rain) (mixed) (cake)) {} {more}",
        public("say", ":precondition (rain)")
    );
    epddl(&domain, start, "([Bob] (cake))")
}

fn with_an_honest_way() -> String {
    surprise(
        &(public("mix", ":effects (mixed)")
            + &public("bake", ":precondition (mixed) :effects (cake)")),
    )
}

#[test]
fn a_consistent_plan_is_preferred_and_is_not_called_shortest() {
    let folder = Folder::with(with_an_honest_way());
    for (flags, plan, optimal) in [
        ("", &["(mix Ann)", "(bake Ann)"][..], false),
        ("--solver exact", &["(mix Ann)", "(bake Ann)"], false),
        ("--anytime", &["(mix Ann)", "(bake Ann)"], false),
        ("--optimal", &["(say Ann)"], true),
        ("--optimal --consistent", &["(mix Ann)", "(bake Ann)"], true),
    ] {
        let run = folder.run(&format!("solve p {flags} --format json"));
        assert_eq!(
            (&strings(&run.json()["plan"])[..], &run.json()["optimal"]),
            (plan, &optimal.into()),
            "{flags}"
        );
        assert_eq!(run.codes().is_empty(), plan.len() == 2, "{flags}");
    }
}

#[test]
fn every_command_warns_of_a_surprise_and_forbids_it_if_asked() {
    let text = surprise("");
    let (domain, problem) = text.split_at(text.find("(define (problem").unwrap());
    let spec = r#"{"domain": "d", "problem": "q"}"#;
    let folder = Folder::with(&text)
        .and("plan", "(say Ann)")
        .and("d", domain)
        .and("q", problem)
        .and("spec", spec);
    let commands =
        [("solve p", 11), ("validate p --plan plan", 1), ("iepc spec out", 11), ("compare p", 0)];
    for (command, status) in commands {
        let run = folder.run(command);
        assert!(
            run.status == 0 && run.err.contains("Bob believes everything after step 1, (say Ann)"),
            "{command}"
        );
        assert!(run.err.contains("believes-everything") && run.err.contains(":2:"), "{}", run.err);
        assert_eq!(folder.run(&format!("{command} --consistent")).status, status, "{command}");
    }
    assert!(folder.run("compare p --consistent").out.contains("unsolvable"));
    assert!(folder.run("solve p").out.contains("! Bob believes everything from here on"));
    let reply = folder.feed("step p --format json", "do (say Ann)\n");
    assert_eq!(
        (strings(&reply.json()["believes_everything"]), reply.codes()),
        (vec!["Bob"], vec!["believes-everything".into()])
    );
    let run = folder.feed("step p --consistent", "actions\ndo (say Ann)\nask ([Bob] (cake))\n");
    assert_eq!(run.out, "No action applies.\nno\n");
    assert!(run.err.contains("Bob would believe everything"));
}

#[test]
fn the_library_warns_and_forbids_too() {
    let problem = mep::Problem::parse(&surprise("")).unwrap();
    let Ok(mep::Solution::Plan(plan)) = problem.solve(&mep::SolveOptions::new()) else { panic!() };
    let mut state = problem.initial_state();
    state.apply("(say Ann)").unwrap();
    for warnings in
        [plan.warnings(), problem.validate(plan.steps()).unwrap().warnings(), &state.warnings()]
    {
        assert_eq!(Vec::from_iter(warnings.iter().map(|it| it.code())), ["believes-everything"]);
    }
    let solution = problem.solve(&mep::SolveOptions::new().consistent(true));
    assert!(matches!(solution, Ok(mep::Solution::Unsolvable(_))));
    let strict = mep::LoadOptions::new().consistent(true).parse(&surprise("")).unwrap();
    assert_eq!(strict.validate(plan.steps()).unwrap().failed_step(), Some(0));
    assert!(matches!(strict.initial_state().apply("(say Ann)"), Err(mep::Error::Inapplicable(_))));
}

#[test]
fn two_types_at_once_are_an_error_only_on_the_plan() {
    let both =
        "(:event idle) (:action both :parameters (?i - agent) :action-type (private (win) (idle))
        :observability-conditions (:and (?i Fully) (Ann Oblivious) (Bob Oblivious)))";
    let slow =
        public("ready", ":effects (set)") + &public("go", ":precondition (set) :effects (won)");
    let domain = format!("(:predicates (set) (won)) (:event win :effects (won)) {both} {slow}");
    let folder = Folder::with(epddl(&domain, "([C. All] (not (or (set) (won))))", "(won)"))
        .and("plan", "(both Ann)");
    let run = folder.run("solve p --format json");
    assert_eq!(
        (strings(&run.json()["plan"]).len(), run.codes()),
        (2, vec!["observability".into()])
    );
    let run = folder.run("validate p --plan plan");
    assert!(
        run.status == 33 && run.err.contains("Ann is both `Fully` and `Oblivious`"),
        "{}",
        run.err
    );
    assert!(folder.feed("step p", "do (both Ann)\n").err.contains("is both"));
}

/// Each of some lamps can be switched either way, and all must be on.
fn lamps(count: usize) -> String {
    let names: String = (0..count).map(|it| format!(" l{it}")).collect();
    let switch = |name, effect| {
        format!(
            "(:event {name} :parameters (?l) :effects {effect}) (:action {name} :parameters (?l)
               :action-type (public ({name} ?l)) :observability-conditions (default Fully))"
        )
    };
    let domain = format!(
        "(:constants{names}) (:predicates (on ?l)) {}{}",
        switch("off", "(not (on ?l))"),
        switch("light", "(on ?l)")
    );
    // One disjunction, so that counting goals is no guide.
    let goal =
        "(or (forall (?l - object) (on ?l)) (and (on l0) (not (on l0)) (on l1)) ([Ann] (false)))";
    epddl(&domain, "([C. All] (forall (?l - object) (not (on ?l))))", goal)
}

#[test]
fn a_plan_of_complete_search_is_shortened() {
    let answer = Folder::with(lamps(11)).run("solve p --solver exact --format json").json();
    assert_eq!(strings(&answer["plan"]).len(), 11);
}

#[test]
fn an_anytime_search_keeps_its_plan_at_a_limit_or_a_signal() {
    let folder = Folder::with(lamps(40));
    let signalled = |name| {
        format!(
            "rm -f plan; $MEP solve p --anytime --plan-file plan --format json & \
             while [ ! -s plan ]; do sleep 0.02; done; kill -{name} $!; wait $!"
        )
    };
    let mut runs = vec![folder.run("solve p --anytime --memory-limit 40M --format json")];
    runs.extend(
        ["TERM", "INT"].into_iter().filter(|_| cfg!(unix)).map(|it| folder.shell(&signalled(it))),
    );
    for run in runs {
        assert_eq!((run.status, strings(&run.json()["plan"]).len()), (0, 40));
    }
}

#[test]
fn a_slow_check_does_not_starve_complete_search() {
    // Each whisper doubles the worlds. The approximation cannot see that Ann may shout.
    let names: String = (0..30).map(|it| format!(" o{it}")).collect();
    let shout =
        public("shout", ":precondition ([Ann] (or (q) (r))) :effects (:forall (?x) (s ?x))");
    let domain = format!(
        "(:constants{names}) (:predicates (s ?x) (q) (r)) (:event idle) (:event mark :parameters (?x) :effects (s ?x))
         (:action whisper :parameters (?x) :action-type (maybe (mark ?x) (idle)) :observability-conditions (default Unsure))
         {shout})
         (define (action-type-library more) (:action-type maybe :events (?e ?n) :observability-types (Unsure)
           :relations (Unsure (:forall (?x ?y) (?x ?y))) :designated (?e) :conditions ())"
    );
    let init =
        "(:and (q) (not (r)) ([C. All] (and (or (q) (r)) (forall (?x - object) (not (s ?x))))))";
    let folder =
        Folder::with(epddl(&domain, init, "(and (forall (?x - object) (s ?x)) (<Bob> (q)))"));
    let answer = folder.run("solve p --memory-limit 200M --format json").json();
    assert_eq!(strings(&answer["plan"]), ["(shout Ann)"]);
}

#[test]
fn the_competitions_plan_is_never_an_earlier_runs_and_a_library_may_come_twice() {
    let text = with_an_honest_way();
    let (domain, rest) = text.split_at(text.find("(define (problem").unwrap());
    let (problem, library) = rest.split_at(rest.find("; The usual").unwrap());
    let spec = r#"{"domain": "d", "problem": "p", "action-type-libraries": ["l", "./l"]}"#;
    let folder = Folder::with(problem).and("d", domain).and("l", library).and("spec", spec);
    assert_eq!(folder.run("iepc spec plan").status, 0);
    assert_eq!(folder.read("plan"), "[\"mix_Ann\",\"bake_Ann\"]\n");
    assert_eq!(folder.run("iepc spec plan --time-limit 0").status, 23);
    assert_eq!(folder.read("plan"), "null\n");
}

#[test]
fn validation_accounts_for_its_time() {
    let run = Folder::with(surprise(""))
        .and("plan", "(say Ann)")
        .run("validate p --plan plan --format json");
    assert!(run.json()["statistics"]["seconds"]["check"].as_f64().unwrap() > 0.0);
}
