//! The library's public face. Whatever is here stays working in every later release.

mod problem;
mod solution;
mod solve_options;
mod state;

pub use problem::{LoadOptions, Problem};
pub use solution::{Plan, Policy, Solution, Statistics, Validation};
pub use solve_options::SolveOptions;
pub use state::BeliefState;
