//! The API that a program calls on every frame.

use std::sync::mpsc::channel;

use mep::{CancelToken, Error, ExportOptions, Problem, Search, Solution, SolveOptions};

use crate::support::{Folder, endless, parity, shipped, small};

fn problem(name: &str) -> Problem {
    Problem::parse(&shipped(name)).unwrap()
}

#[test]
fn a_handle_serves_every_state_and_is_checked_when_it_is_made() {
    let problem = problem("sally-anne");
    let (put, sees) =
        (problem.step("PUT_sally_box").unwrap(), problem.query("[anne](marble-in box)").unwrap());
    assert_eq!(
        (put.as_ref(), put.name(), put.arguments()),
        ("(put sally box)", "put", vec!["sally", "box"])
    );
    let (mut first, mut second) = (problem.initial_state(), problem.initial_state());
    // The two states meet their atoms in different orders, and so number them differently.
    second.apply("(put anne basket)").and_then(|()| second.apply("(go-out anne)")).unwrap();
    for (state, expected) in [(&mut first, true), (&mut second, false)] {
        assert!(!state.ask(&sees).unwrap() && state.is_applicable(&put).unwrap());
        state.take(&put).unwrap();
        assert_eq!(
            (state.ask(&sees).unwrap(), state.clone().ask(&sees).unwrap()),
            (expected, expected)
        );
    }
    assert!(first.project("anne").unwrap().ask(&sees).unwrap());
    assert!(
        problem.step("(put box)").is_err()
            && problem.query("[anne][sally][anne](marble-in box)").is_err()
    );
    assert!(matches!(self::problem("lie").initial_state().ask(&sees), Err(Error::Input(_))));
}

#[test]
fn a_handle_follows_an_update_to_a_fact_that_no_action_changes() {
    let problem = Problem::parse(&small(
        "(:action act :derive-condition never :effect (when (k) (p)))",
        "(:goal)",
    ))
    .unwrap();
    let (mut state, act) = (problem.initial_state(), problem.step("act").unwrap());
    state.take(&act).and_then(|()| state.update("(k)")).and_then(|()| state.take(&act)).unwrap();
    assert!(state.holds("(p)").unwrap());
}

#[test]
fn a_problem_lists_its_parts_and_a_step_its_outcomes() {
    let marble = problem("sally-anne");
    assert_eq!((marble.agents(), marble.objects()), (vec!["sally", "anne"], vec!["basket", "box"]));
    let put = marble.actions().pop().unwrap();
    assert!(put.name == "put" && put.parameters == [["sally", "anne"], ["basket", "box"]]);
    let lossy = problem("lossy-channel");
    let (mut state, send) = (lossy.initial_state(), lossy.step("(send ann bob)").unwrap());
    assert_eq!(state.outcomes(&send).unwrap(), ["[bob](moved)", "nothing more"]);
    assert!(
        matches!(state.take(&send), Err(Error::Usage(_))) && state.take_outcome(&send, 0).is_ok()
    );
}

#[test]
fn beliefs_and_changes_have_their_parts() {
    let init =
        "(:init-type partial) (:init [a]<b>(!at a hall) [b](!knows-whether a (q)) (p)) (:goal)";
    let mut state = Problem::parse(&small("", init)).unwrap().initial_state();
    assert_eq!(state.changes().unwrap(), []);
    let held = state.held().unwrap();
    assert_eq!(held.iter().map(ToString::to_string).collect::<Vec<_>>(), state.beliefs().unwrap());
    let nested = held.iter().find(|it| it.predicate == "at").unwrap();
    let modalities: Vec<_> =
        nested.modalities.iter().map(|it| (it.agent.as_str(), it.believes)).collect();
    assert!(
        modalities == [("a", true), ("b", false)]
            && !nested.positive
            && nested.arguments == ["a", "hall"]
    );
    let knowing = held.iter().find(|it| it.predicate == "q").unwrap();
    assert_eq!((knowing.knower.as_deref(), knowing.positive), (Some("a"), false));
    state.update("[b](!p)").unwrap();
    let change = &state.changes().unwrap()[0];
    assert!(change.to_string() == "+ [b](!p)" && change.belief.mistaken);
}

#[test]
fn a_search_reports_progress_and_stops_when_another_thread_cancels_it() {
    let (token, (sender, receiver)) = (CancelToken::new(), channel());
    let options = SolveOptions::new().cancel_token(&token).on_progress(move |it| {
        let _ = sender.send(it.expanded);
    });
    let search = std::thread::spawn(move || Problem::parse(&parity(40)).unwrap().solve(&options));
    assert!(receiver.iter().any(|expanded| expanded > 0));
    token.cancel();
    assert!(matches!(search.join().unwrap(), Err(Error::Interrupted)));
}

#[test]
fn limits_stop_a_search_and_leave_the_state_usable() {
    let state = Problem::parse(&parity(40)).unwrap().initial_state();
    let options = SolveOptions::new().search(Search::Bfs).memory_limit(10 << 20);
    assert!(matches!(state.solve(&options), Err(Error::MemoryLimit)));
    assert!(matches!(state.solve_for("(on s1)", &SolveOptions::new()), Ok(Solution::Plan(_))));
}

#[test]
fn an_anytime_search_hands_over_each_better_plan_and_ends_with_the_last() {
    let (token, (sender, receiver)) = (CancelToken::new(), channel());
    let options =
        SolveOptions::new().anytime(true).cancel_token(&token).on_improvement(move |better| {
            let Solution::Plan(plan) = better else { panic!("{better:?}") };
            sender.send(plan.steps().to_vec()).unwrap();
            token.cancel();
        });
    let problem = Problem::parse(&endless()).unwrap();
    let Ok(Solution::Plan(plan)) = problem.solve(&options) else { panic!("no plan") };
    assert_eq!(receiver.try_iter().last().unwrap(), plan.steps());
    assert!(problem.validate(plan.steps()).unwrap().is_valid());
}

#[test]
fn the_released_types_keep_their_auto_traits() {
    fn shared<T: Send + Sync + Unpin + Clone>() {}
    fn safe<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    let _ =
        [shared::<Problem>, shared::<mep::BeliefState>, shared::<SolveOptions>, shared::<Solution>];
    let _ =
        [safe::<mep::BeliefState>, safe::<SolveOptions>, safe::<Solution>, safe::<mep::Validation>];
}

#[test]
fn a_state_with_a_history_limit_believes_the_same_and_undoes_only_so_far() {
    let problem = problem("hattari");
    let (mut whole, mut brief) = (problem.initial_state(), problem.initial_state());
    brief.set_history_limit(Some(2)).unwrap();
    for state in [&mut whole, &mut brief] {
        state.apply("(i-see five)").and_then(|()| state.apply("(i-peek first two)")).unwrap();
        for step in ["(pass)", "(looks bea)", "(pass)"].iter().cycle().take(1100) {
            state.apply(step).unwrap();
        }
        assert!(state.undo() && state.undo());
    }
    assert!(!brief.undo() && whole.history_len() == 1100);
    assert_eq!(brief.to_pdkbddl().unwrap(), whole.to_pdkbddl().unwrap());
    assert!(brief.why("(is first two)").unwrap().contains("are forgotten"));
    whole.forget_history().unwrap();
    assert!(!whole.undo() && whole.beliefs().unwrap() == brief.beliefs().unwrap());
}

#[test]
fn a_trace_runs_from_the_state_that_was_solved_to_the_goal_that_was_given() {
    let mut state = problem("coin-in-a-box").initial_state();
    state.apply("(lift-lid)").unwrap();
    let trace =
        state.trace(&state.solve_for("[una](heads)", &SolveOptions::new()).unwrap()).unwrap();
    let [step] = &trace.steps()[..] else { panic!("{trace}") };
    assert!(trace.is_valid() && step.changes[0].to_string() == "+ [una](heads)");
    assert!(
        trace.to_html().contains(r#""steps":["(look-inside una)"]"#)
            && trace.to_html().contains(r#""values":".h""#)
    );
    assert!(!state.trace_steps([&step.step]).unwrap().is_valid() && state.history_len() == 1);
    let lossy = problem("lossy-channel");
    assert!(
        lossy
            .trace(&lossy.solve(&SolveOptions::new()).unwrap())
            .unwrap()
            .to_string()
            .contains("back to [0]")
    );
}

#[test]
fn the_export_and_the_checks_are_those_of_the_command_line() {
    let (problem, folder) = (problem("envelope"), Folder::with(shipped("envelope")));
    let pddl = problem.to_pddl(&ExportOptions::new().full(true)).unwrap();
    folder.run("compile p --out . --full");
    assert_eq!(
        (pddl.domain, pddl.problem),
        (folder.read("domain.pddl"), folder.read("problem.pddl"))
    );
    let codes: Vec<_> = problem.check().unwrap().iter().map(|it| it.code().to_string()).collect();
    assert!(!codes.is_empty() && codes == folder.run("check p --format json").codes());
}
