//! A guard and a thief take turns. The guard keeps to a round; the thief sees what the guard has
//! come to believe, and plans again. Run it with `cargo run --example guard_and_thief`.

use std::time::Duration;

use mep::{BeliefState, Error, Problem, Solution, SolveOptions, Step};

const ROUND: [&str; 5] = [
    "(walk guard lobby hall)",
    "(walk guard hall gallery)",
    "(inspect gallery)",
    "(walk guard gallery hall)",
    "(walk guard hall lobby)",
];

fn act(state: &mut BeliefState, step: &Step) -> Result<(), Error> {
    state.take(step)?;
    println!("{step}");
    for change in state.changes()?.iter().filter(|it| it.gained && !it.belief.modalities.is_empty())
    {
        println!(
            "    {}{}",
            change.belief.words,
            if change.belief.mistaken { ", wrongly" } else { "" }
        );
    }
    Ok(())
}

/// The first step of the thief's best plan. If that is the guard's to take, the thief waits.
fn thiefs_step(problem: &Problem, state: &BeliefState) -> Result<Option<Step>, Error> {
    let options = SolveOptions::new().optimal(true).time_limit(Duration::from_secs(10));
    let Solution::Plan(plan) = state.solve(&options)? else { return Ok(None) };
    let first = plan.steps().first().map(|text| problem.step(text)).transpose()?;
    Ok(first.filter(|step| step.name() != "inspect" && !step.arguments().contains(&"guard")))
}

/// Says whether the thief got away.
fn play() -> Result<bool, Error> {
    let problem = Problem::parse(include_str!("museum.pdkbddl"))?;
    let round = ROUND.iter().map(|text| problem.step(text)).collect::<Result<Vec<_>, _>>()?;
    let alarmed = problem.query("[guard](stolen)")?;
    let mut state = problem.initial_state();
    state.set_history_limit(Some(10))?;
    for guards_step in round.iter().cycle().take(30) {
        if let Some(step) = thiefs_step(&problem, &state)? {
            act(&mut state, &step)?;
        }
        if state.goal_holds()? {
            return Ok(true);
        }
        act(&mut state, guards_step)?;
        if state.ask(&alarmed)? {
            println!("    (the guard is alarmed)");
        }
    }
    Ok(false)
}

fn main() -> Result<(), Error> {
    println!("{}", if play()? { "The thief gets away." } else { "Morning comes." });
    Ok(())
}

#[test]
fn the_thief_gets_away() {
    assert!(play().unwrap());
}
