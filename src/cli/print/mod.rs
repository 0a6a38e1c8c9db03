//! The forms of a result that only the command line prints.

pub mod diagnostic;
pub mod dot;
pub mod reply;
pub mod table;

use crate::report::text::task_size;
use crate::report::{Answer, Statistics};

/// One step a line, and the cost, as Fast Downward writes a plan.
pub fn plan_file(plan: &[String], answer: &Answer) -> String {
    let steps: String = plan.iter().flat_map(|step| [step, "\n"]).collect();
    match answer.cost.filter(|_| answer.has_costs) {
        Some(cost) => format!("{steps}; cost = {cost} (general cost)\n"),
        None => format!("{steps}; cost = {} (unit cost)\n", plan.len()),
    }
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.1} ms", seconds * 1000.0) } else { format!("{seconds:.2} s") }
}

pub fn statistics(statistics: &Statistics) -> String {
    let Statistics { expanded, generated, seconds, .. } = statistics;
    let phases = [
        ("parse", seconds.parse),
        ("compile", seconds.compile),
        ("search", seconds.search),
        ("check", seconds.check),
    ];
    let phases = phases.map(|(phase, seconds)| format!("{phase} {}", duration(seconds))).join(", ");
    format!(
        "task: {}; search: {expanded} expanded, {generated} generated\ntime: {phases}\n",
        task_size(statistics)
    )
}
