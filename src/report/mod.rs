//! Results as text, JSON and HTML. It knows no language.
//!
//! Every job ends in an [`Answer`], whose ids have all become text. Its JSON is its own
//! serialisation, and each other format is a function of it, so the formats cannot disagree.

mod answer;
pub mod diagnostic;
pub mod html;
pub mod policy_file;
mod policy_text;
mod step;
pub mod step_text;
pub mod text;
mod timeline;
mod worlds;

pub use answer::{Answer, Failure, PolicyView, Size, Statistics, Status, Unmet};
pub use step::{BeliefView, ChangeView, StepView};
pub use timeline::{Row as TimelineRow, Timeline};
pub use worlds::{WorldView, Worlds};

/// How a saved state begins.
pub const SAVED_MARK: &str = "; A state saved by mep, format version";

/// One line of JSON.
pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("views have only strings for keys") + "\n"
}
