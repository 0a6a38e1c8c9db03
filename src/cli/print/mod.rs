//! The forms of a result that only the command line prints.

pub mod diagnostic;
pub mod dot;
pub mod reply;
pub mod table;

use crate::report::Statistics;
use crate::report::text::task_size;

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
