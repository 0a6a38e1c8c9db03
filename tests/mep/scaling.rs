//! The default search on the benchmarks' problems. States are counted, not seconds.

#[path = "../../benches/generators/mod.rs"]
mod generators;

use mep::{Problem, Solution, SolveOptions};

fn statistics(name: &str) -> (usize, u64) {
    let problem = Problem::parse(&generators::problem(name)).unwrap();
    let Ok(Solution::Plan(plan)) = problem.solve(&SolveOptions::new()) else { panic!("{name}") };
    (plan.steps().len(), plan.statistics().expanded)
}

#[test]
fn huge_gossip_is_solved_without_expanding_a_state() {
    assert_eq!(statistics("gossip-42-1"), (81, 0));
}

#[test]
fn listeners_are_arranged_without_a_blind_search() {
    // Spreading n pieces of news by pairs takes 2n - 4 meetings at least.
    for (name, most_steps) in [("grapevine-12-2", 50), ("rescue-6-6", 160), ("gossip-12-1", 21)] {
        let (steps, expanded) = statistics(name);
        assert!(
            steps <= most_steps && expanded < 10_000,
            "{name}: {steps} steps, {expanded} states"
        );
    }
}
