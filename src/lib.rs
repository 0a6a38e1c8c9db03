//! An epistemic planner: it finds plans whose goals are about what agents believe, and believe
//! about each other, and it keeps track of those beliefs as things happen.
//!
//! Load a [`Problem`], then [`solve`](Problem::solve) it, [`validate`](Problem::validate) a plan,
//! or take its [`initial_state`](Problem::initial_state) and step through it. Actions and formulas
//! are PDKBDDL text. Nothing here prints or exits.
//!
//! # A game loop
//!
//! The player acts, the world reports what happened, and a character plans its reply.
//!
//! ```
//! use mep::{Problem, Solution, SolveOptions};
//!
//! let problem = Problem::parse(
//!     "(define (domain inn)
//!        (:agents bard guard)
//!        (:predicates (stolen) {AK}(present ?a - agent))
//!        (:action enter :derive-condition always :parameters (?a - agent)
//!          :effect (present ?a))
//!        (:action steal :derive-condition (present $agent$)
//!          :effect (stolen))
//!        (:action gossip :derive-condition (present $agent$) :parameters (?a ?b - agent)
//!          :precondition (and (present ?a) (present ?b) [?a](stolen))
//!          :effect [?b](stolen)))
//!      (define (problem evening) (:domain inn) (:depth 2)
//!        (:init (!stolen) [guard](!stolen))
//!        (:goal [guard](stolen)))",
//! )?;
//!
//! let mut state = problem.initial_state();
//! for player in ["(enter bard)", "(steal)"] {
//!     state.apply(player)?;
//! }
//! assert!(state.holds("(and [bard](stolen) [guard](!stolen))")?);
//! assert!(state.project("bard")?.holds("(stolen)")?);
//!
//! while !state.goal_holds()? {
//!     let Solution::Plan(plan) = state.solve(&SolveOptions::new())? else { break };
//!     state.apply(&plan.steps()[0])?;
//! }
//! assert!(state.holds("[bard][guard](stolen)")?);
//! # Ok::<(), mep::Error>(())
//! ```

// A module imports only from those above it. `docs/architecture.md` is the map.
#[macro_use]
mod support;

mod syntax;

mod task;

mod search;

mod pdkb;

mod del;

mod report;

mod session;

mod api;

#[cfg(feature = "cli")]
mod cli;

#[cfg(test)]
mod testing;

#[cfg(test)]
mod properties;

pub use api::{
    Action, Belief, BeliefState, CancelToken, Change, ExportOptions, Limits, LoadOptions, Modality,
    Pddl, Plan, Policy, Problem, Progress, Query, Solution, SolveOptions, Statistics, Step, Trace,
    TraceStep, Validation, World, Worlds,
};
pub use pdkb::logic::Semantics;
pub use search::{Heuristic, Search};
pub use support::error::{Diagnostic, Error, Location};
pub use support::options::Representation;
#[cfg(target_os = "unknown")]
pub use support::system::set_clock;
pub use task::policy::PolicyKind;

/// The entry points of the `mep` command. They are no part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{main as __main, main_with as __main_with};

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;

#[cfg(fuzzing)]
#[doc(hidden)]
pub use cli::fuzz_commands as __fuzz_commands;
