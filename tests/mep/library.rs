//! The public API, as a program would use it.

use std::time::Duration;

use mep::{
    BeliefState, Error, Heuristic, LoadOptions, PolicyKind, Problem, Search, Solution, SolveOptions,
};

use crate::support::{parity, project, shipped};

#[test]
fn solve_and_validate() {
    let problem = Problem::load(project("domains/thief.pdkbddl")).unwrap();
    let options = SolveOptions::new().search(Search::Astar).heuristic(Heuristic::Hmax);
    let Ok(Solution::Plan(plan)) = problem.solve(&options) else { panic!("no plan") };
    assert!(
        plan.is_shortest()
            && plan.statistics().fluents > 0
            && problem.validate(plan.steps()).unwrap().is_valid()
    );
    let as_guard = LoadOptions::new().projection(["guard"]).parse(&shipped("thief")).unwrap();
    let verdict = as_guard.validate(plan.steps()).unwrap();
    assert_eq!(
        (verdict.is_valid(), verdict.failed_step(), verdict.unmet()),
        (false, Some(0), &["(intruder)".to_string()][..])
    );
    assert!(
        matches!(as_guard.solve(&options), Ok(Solution::Unsolvable(reason)) if reason.contains("(taken)"))
    );
}

#[test]
fn follow_a_policy() {
    let problem = Problem::parse(&shipped("team")).unwrap();
    let Ok(Solution::Policy(policy)) =
        problem.solve(&SolveOptions::new().policy(PolicyKind::Strong))
    else {
        panic!("no policy")
    };
    let (mut state, mut node) = (problem.initial_state(), 0);
    while let Some(action) = policy.action(node) {
        let outcome = usize::from(action == "(ask bea)");
        state.apply_outcome(action, outcome).unwrap();
        node = policy.next(node, outcome).unwrap();
    }
    assert!(state.holds("(and [bea](going) (not (member bea)))").unwrap());
    assert!(problem.validate_policy(&policy.to_json(), PolicyKind::Strong).unwrap().is_valid());
}

#[test]
fn errors_say_what_and_where() {
    let Err(Error::Input(diagnostics)) =
        Problem::parse(&shipped("lie").replace("(:init (eaten)", "(:init (eaten ann)"))
    else {
        panic!("no error")
    };
    let location = diagnostics[0].location().unwrap();
    assert_eq!((diagnostics[0].code(), location.line(), location.column()), ("arity", 20, 10));
    let vast = Problem::parse(&parity(40)).unwrap();
    assert!(matches!(
        vast.solve(&SolveOptions::new().time_limit(Duration::from_millis(50))),
        Err(Error::TimeLimit)
    ));
    let mut state = Problem::parse(&shipped("lie")).unwrap().initial_state();
    assert!(
        matches!(state.apply("(deny bob ann)"), Err(Error::Inapplicable(why)) if why.contains("[bob](eaten)"))
    );
    assert!(
        state.update("[bob](eaten) <bob>(!eaten)").is_err()
            && state.update("(= ann bob)").is_err()
            && !state.undo()
    );
}

#[test]
fn an_update_to_a_fact_that_no_action_changes_reaches_steps_and_plans() {
    let mut state = Problem::parse(&shipped("corridor")).unwrap().initial_state();
    let length =
        |state: &BeliefState| match state.solve(&SolveOptions::new().optimal(true)).unwrap() {
            Solution::Plan(plan) => Some(plan.steps().len()),
            _ => None,
        };
    assert_eq!(length(&state), Some(6));
    state.update("(door r2 r4)").unwrap();
    assert_eq!(length(&state), Some(5));
    state.update("(hears cal r2) (!hears cal r4) (!hears cal r3)").unwrap();
    assert_eq!(length(&state), Some(5));
    state.erase("(safe)").unwrap();
    assert_eq!(length(&state), None);
    assert!(state.undo() && state.undo() && state.undo());
    assert_eq!(length(&state), Some(6));
}

#[test]
fn a_projected_state_moves_as_its_agent_would_think() {
    let mut state = Problem::parse(&shipped("sally-anne")).unwrap().initial_state();
    state.apply("(put sally basket)").unwrap();
    let mut sally = state.project("sally").unwrap();
    for step in ["(go-out sally)", "(put anne box)"] {
        state.apply(step).and_then(|()| sally.apply(step)).unwrap();
    }
    assert!(sally.holds("(marble-in basket)").unwrap());
    assert_eq!(sally.beliefs().unwrap(), state.project("sally").unwrap().beliefs().unwrap());
}

#[test]
fn a_long_game_does_not_overflow_the_stack_and_states_can_cross_threads() {
    let mut state = Problem::parse(&shipped("hattari")).unwrap().initial_state();
    state.apply("(i-see five)").unwrap();
    (0..4001).try_for_each(|_| state.apply("(pass)")).unwrap();
    let shared = &state;
    assert!(
        std::thread::scope(|scope| scope.spawn(move || shared.holds("(holds bea five)")).join())
            .unwrap()
            .unwrap()
    );
}

#[test]
fn limits_hold_for_every_call_within_them_and_for_none_after() {
    let (problem, token) = (Problem::parse(&parity(60)).unwrap(), mep::CancelToken::new());
    let (limits, state) = (mep::Limits::new().cancel_token(&token), problem.initial_state());
    let wide = "(forall (?a ?b) (or (on ?a) (not (on ?b)) (on s0)))";
    let stopped = limits.run(|| {
        token.cancel();
        let solved = problem.solve(&SolveOptions::new()).err();
        Ok([
            Problem::parse(&parity(60)).err(),
            problem.check().err(),
            problem.validate(["flip s0 s1"]).err(),
            state.holds(wide).err(),
            solved,
        ])
    });
    assert!(stopped.unwrap().iter().all(|it| matches!(it, Some(Error::Interrupted))));
    assert!(state.holds(wide).unwrap());
}

#[test]
fn the_files_of_a_problem_load_again_from_memory() {
    let problem = "{include:../d}(define (problem p) (:goal (p)))";
    let files = [("d", "(define (domain d) (:predicates (p)))"), ("in/p", problem)];
    let loaded = LoadOptions::new().files(files).load("./in/p").unwrap();
    assert_eq!(loaded.files(), files.map(|it| (it.0.as_ref(), it.1)));
    assert!(matches!(
        LoadOptions::new().files(files).load(project("domains/lie.pdkbddl")),
        Err(Error::Input(_))
    ));
}

#[test]
fn the_library_words_a_verdict_and_a_plan_file_as_the_command_does() {
    let folder = crate::support::Folder::with(shipped("bridge"));
    let answer = folder.run("solve p --plan-file plan --format json").json();
    let solution = Problem::parse(&shipped("bridge")).unwrap().solve(&SolveOptions::new()).unwrap();
    assert_eq!(solution.to_string(), answer["message"]);
    assert!(matches!(solution, Solution::Plan(plan) if plan.to_text() == folder.read("plan")));
    let own = ["bridge", "envelope"]
        .map(|it| Problem::parse(&shipped(it)).unwrap().plan_to_assess().unwrap());
    assert_eq!(own, [None, Some(vec!["(open bob)".into(), "(open ann)".into()])]);
}
