//! Results as text, JSON, PDDL, DOT and HTML. The only module with serialisable types.
//!
//! Every job ends in an [`Answer`], whose ids have all become text. Its JSON is its own
//! serialisation, and each other format is a function of it, so the formats cannot disagree.

/// `write!` to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write;
        let _ = write!($out, $($format)*);
    }};
}

/// [`put!`], and a line end.
macro_rules! putln {
    ($out:expr, $($format:tt)*) => {{
        put!($out, $($format)*);
        $out.push('\n');
    }};
}

mod answer;
pub mod diagnostic;
pub mod dot;
pub mod html;
mod kripke;
pub mod pddl;
pub mod policy_file;
mod policy_text;
mod reply;
pub mod saved;
mod step;
mod step_text;
pub mod table;
pub mod text;
mod timeline;

pub use answer::{Answer, Failure, PolicyView, Size, Statistics, Status, Unmet};
pub use kripke::KripkeView;
pub use reply::{BeliefView, Reply};
pub use step::{ChangeView, StepView, outcome_label};
pub use timeline::{Row as TimelineRow, Timeline};

/// One line of JSON.
pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("views have only strings for keys") + "\n"
}

/// One step a line, and the cost, as Fast Downward writes a plan.
pub fn plan_file(plan: &[String], answer: &Answer) -> String {
    let steps: String = plan.iter().flat_map(|step| [step, "\n"]).collect();
    match answer.cost.filter(|_| answer.has_costs) {
        Some(cost) => format!("{steps}; cost = {cost} (general cost)\n"),
        None => format!("{steps}; cost = {} (unit cost)\n", plan.len()),
    }
}
