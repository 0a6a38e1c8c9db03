//! The beliefs along one run: a row for each, a column for each step.

use serde::Serialize;

#[derive(Clone, Serialize)]
pub struct Timeline {
    pub root: String,
    pub agents: Vec<String>,
    pub steps: Vec<String>,
    pub rows: Vec<Row>,
    /// Rows left out for want of room.
    pub omitted: usize,
}

#[derive(Clone, Default, Serialize)]
pub struct Row {
    pub belief: String,
    pub words: String,
    /// Whose belief it is. `None` for the root's own, and for what is always known.
    pub agent: Option<String>,
    /// If it begins with another modality than belief, the heading of those: "what ann wants".
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attitude: Option<String>,
    /// Whose belief it is about, if it is about a belief.
    pub about: Option<String>,
    pub known: bool,
    /// Whether it says only that its agent thinks something possible.
    pub possibility: bool,
    /// The belief without its agent's modality, and in words.
    pub inner: Option<[String; 2]>,
    /// The goals that test it, by their number from 1, each with whether it must be held.
    pub goals: Vec<(usize, bool)>,
    /// Whether those goals hold at the end.
    pub met: bool,
    /// A character for each time: `.` absent, `h` held, `f` held and false, `x` held with its negation.
    pub values: String,
    /// Each time at which it changes, and the start, with the explanation.
    pub why: Vec<(usize, Vec<String>)>,
}

impl Timeline {
    /// A page with more rows than this cannot be read, and is slow to open.
    pub const MOST_ROWS: usize = 2000;
}
