//! What a game pays on Hattari at depth 2: the time of a parsed question, and the time and memory
//! of a million steps with history off.

use std::hint::black_box;
use std::time::Instant;

use mep::{Error, Problem};

const TURNS: u32 = 1_000_000;

fn megabytes() -> f64 {
    memory_stats::memory_stats().map_or(f64::NAN, |it| it.physical_mem as f64 / 1e6)
}

fn main() -> Result<(), Error> {
    // `cargo test --all-targets` runs benchmarks too, but without this flag.
    if std::env::args().all(|it| it != "--bench") {
        return Ok(());
    }
    let problem = Problem::parse(include_str!("../domains/hattari.pdkbddl"))?;
    let mut state = problem.initial_state();
    state.set_history_limit(Some(0))?;
    state.apply("(i-see five)")?;
    let question = problem.query("[ann][bea](holds bea five)")?;
    let steps =
        [problem.step("(pass)")?, problem.step("(looks bea)")?, problem.step("(peeks cal first)")?];

    let started = Instant::now();
    for (turn, step) in (1..=TURNS).zip(steps.iter().cycle()) {
        state.take(step)?;
        black_box(state.ask(&question)?);
        if turn == TURNS / 100 || turn == TURNS {
            println!("memory after {turn} steps: {:.1} MB", megabytes());
        }
    }
    println!("a step and a question: {:?}", started.elapsed() / TURNS);

    let started = Instant::now();
    for _ in 0..TURNS {
        black_box(state.ask(black_box(&question))?);
    }
    println!("a repeated question: {:?}", started.elapsed() / TURNS);
    Ok(())
}
