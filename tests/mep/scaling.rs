//! The default search on the benchmarks' problems. States are counted, not seconds.

#[path = "../../benches/generators/mod.rs"]
mod generators;

use mep::{Problem, Solution, SolveOptions};

#[test]
fn listeners_are_arranged_without_a_blind_search() {
    // Spreading n pieces of news by pairs takes 2n - 4 meetings at least.
    for (name, most_steps) in [("grapevine-12-2", 50), ("rescue-6-6", 160), ("gossip-12-1", 21)] {
        let problem = Problem::parse(&generators::problem(name)).unwrap();
        let Ok(Solution::Plan(plan)) = problem.solve(&SolveOptions::new()) else {
            panic!("{name}")
        };
        let (steps, expanded) = (plan.steps().len(), plan.statistics().expanded);
        assert!(
            steps <= most_steps && expanded < 10_000,
            "{name}: {steps} steps, {expanded} states"
        );
    }
}
