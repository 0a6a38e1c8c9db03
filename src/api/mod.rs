//! The library's public face. Whatever is here stays working in every later release.
//!
//! It adds no logic to a `Session`. It turns ids into names, hides the caches behind a lock, and
//! keeps every type that may grow private or `#[non_exhaustive]`.

mod belief;
mod export;
mod handle;
mod limits;
mod names;
mod problem;
mod solution;
mod solve_options;
mod state;
mod trace;
mod worlds;

pub use belief::{Belief, Change, Modality};
pub use export::{ExportOptions, Pddl};
pub use handle::{Query, Step};
pub use limits::{CancelToken, Limits, Progress};
pub use problem::{Action, LoadOptions, Problem};
pub use solution::{Plan, Policy, Solution, Statistics, Validation};
pub use solve_options::SolveOptions;
pub use state::BeliefState;
pub use trace::{Trace, TraceStep};
pub use worlds::{World, Worlds};
