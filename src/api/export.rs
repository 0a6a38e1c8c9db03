//! The task as ground PDDL.

/// What to export. The default is what the goal needs, without comments.
#[derive(Clone, Debug, Default)]
pub struct ExportOptions {
    pub(super) full: bool,
    pub(super) annotate: bool,
}

impl ExportOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to write a fluent for every belief, and all effects.
    #[must_use]
    pub fn full(self, full: bool) -> Self {
        Self { full, ..self }
    }

    /// Whether to give each effect a comment that names its rules and its source.
    #[must_use]
    pub fn annotate(self, annotate: bool) -> Self {
        Self { annotate, ..self }
    }
}

/// The two files that other planners read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pddl {
    /// The text of the domain.
    pub domain: String,
    /// The text of the problem.
    pub problem: String,
}
