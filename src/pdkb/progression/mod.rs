//! Direct progression of the root's beliefs, apart from the search task: for validation, traces,
//! explanations and stepping.
//!
//! A state is the [`History`] of its steps, and a cell is progressed only when it is asked about.
//! Asked for `[b](p)` after ten steps of which only the fourth has an effect on that cell,
//! `(when (q) [b](p))`, it works out `(q)` after three steps, applies the effect, and is done.
//!
//! It shares the rules with `compile` but none of the pruning or search, so it is the judge of
//! every answer.

mod causal_link;
mod eager;
mod explain;
mod history;
mod policy_check;
mod snapshot;
mod trace;

pub use causal_link::{CausalLink, causal_links};
pub use explain::Explainer;
pub use history::{Event, History};
pub use policy_check::{Run, check_policy};
pub use snapshot::Init;
pub use trace::{Change, StepTrace, Tracer};
