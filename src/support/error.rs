//! What stops a run, and what users are told about their input.

use std::fmt;
use std::ops::Range;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong or past a stated limit. At least one diagnostic is an error.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Input(Vec<Diagnostic>),
    /// The request makes no sense, such as options that exclude each other.
    #[error("{0}")]
    Usage(String),
    /// An action's precondition does not hold. The message says which part, and why.
    #[error("{0}")]
    Inapplicable(String),
    /// The time limit passed.
    #[error("the time limit was reached")]
    TimeLimit,
    /// The memory limit was reached.
    #[error("the memory limit was reached")]
    MemoryLimit,
    /// The run was interrupted.
    #[error("interrupted")]
    Interrupted,
    /// A part of the search used up the effort that mep gave it. No caller gets this.
    #[doc(hidden)]
    #[error("a quota of effort was used up")]
    Quota,
    /// mep's check of its own answer failed. This is a bug in mep.
    #[error("internal error, please report it: {0}")]
    Internal(String),
}

impl Error {
    /// Whether the budget ran out, or the run was told to stop.
    pub(crate) fn is_stop(&self) -> bool {
        matches!(self, Self::TimeLimit | Self::MemoryLimit | Self::Interrupted | Self::Quota)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn into_diagnostics(self) -> Vec<Diagnostic> {
        match self {
            Self::Input(all) => all,
            other => vec![Diagnostic::unplaced(Severity::Error, "failed", other.to_string())],
        }
    }

    /// Bad input that has no place in a source text.
    pub(crate) fn input(code: &'static str, message: impl Into<String>) -> Self {
        Self::Input(vec![Diagnostic::unplaced(Severity::Error, code, message.into())])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// An error or a warning about the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) code: &'static str,
    pub(crate) message: String,
    pub(crate) location: Option<Location>,
    /// Other places that take part, each with its role.
    pub(crate) related: Vec<(Location, String)>,
    /// The includes that lead to `location`, innermost first.
    pub(crate) included_from: Vec<Location>,
    pub(crate) hint: Option<String>,
}

impl Diagnostic {
    pub(crate) fn unplaced(severity: Severity, code: &'static str, message: String) -> Self {
        let (related, included_from) = (Vec::new(), Vec::new());
        Self { severity, code, message, location: None, related, included_from, hint: None }
    }

    /// True for an error, false for a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// A stable name for this kind of diagnostic, such as `undeclared-object`.
    pub fn code(&self) -> &str {
        self.code
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it is wrong, if it has a place in a text.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// How to put it right.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        write!(f, "{}: {}", if self.is_error() { "error" } else { "warning" }, self.message)?;
        self.hint.iter().try_for_each(|hint| write!(f, " ({hint})"))
    }
}

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub(crate) file: String,
    pub(crate) line: usize,
    pub(crate) column: usize,
    /// The source line, or a window on a very long one.
    pub(crate) text: String,
    /// The bytes of `text` that are meant.
    pub(crate) marked: Range<usize>,
}

impl Location {
    /// The file's path as it was given, or the name of a text that came from no file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// How many characters from there are meant, up to the end of the line.
    pub fn length(&self) -> usize {
        self.text.get(self.marked.clone()).map_or(0, |it| it.chars().count())
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// "1 step", "2 steps".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
