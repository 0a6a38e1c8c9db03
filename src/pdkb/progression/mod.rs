//! Direct progression of the root's beliefs, apart from the search task: for validation, traces,
//! explanations and stepping.

mod causal_link;
mod explain;
mod history;
mod policy_check;
mod snapshot;
mod trace;

pub use causal_link::{CausalLink, causal_links};
pub use explain::Explainer;
pub use history::{Event, History};
pub use policy_check::{Breach, Run, check_policy};
pub use snapshot::Init;
pub use trace::{Change, Detail, StepTrace, Tracer};
