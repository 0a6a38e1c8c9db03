//! Diagnostics while they still point into the expanded text.

use super::{SourceMap, Span};
use crate::support::error::{Diagnostic, Error, Result, Severity};
use crate::support::limits;

#[derive(Clone, Debug)]
pub struct RawDiagnostic {
    severity: Severity,
    code: &'static str,
    span: Span,
    message: String,
    related: Vec<(Span, String)>,
    hint: Option<String>,
}

impl RawDiagnostic {
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        let (message, related) = (message.into(), Vec::new());
        Self { severity: Severity::Error, code, span, message, related, hint: None }
    }

    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, span, message) }
    }

    /// A refusal of input that is past one of [`limits`].
    pub fn limit(span: Span, what: &str, limit: usize) -> Self {
        Self::error("limit", span, format!("too many {what}: the limit is {limit}"))
            .hint("make this part of the problem smaller")
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Hints at the nearest of `names`, or else with `otherwise`.
    pub fn suggest<'a>(
        self,
        word: &str,
        names: impl IntoIterator<Item = &'a str>,
        otherwise: &str,
    ) -> Self {
        match nearest(word, names) {
            Some(name) => self.hint(format!("did you mean `{name}`?")),
            None => self.hint(otherwise),
        }
    }

    pub fn related(mut self, span: Span, role: impl Into<String>) -> Self {
        self.related.push((span, role.into()));
        self
    }

    /// Turns an error into a warning that the thing is passed over.
    pub fn ignored(self) -> Self {
        let message = format!("{}; this fact is ignored", self.message);
        Self { severity: Severity::Warning, message, ..self }
    }

    pub fn code(&self) -> &'static str {
        self.code
    }
}

impl SourceMap {
    pub fn diagnostic(&self, raw: RawDiagnostic) -> Diagnostic {
        Diagnostic {
            location: Some(self.locate(raw.span)),
            related: raw.related.into_iter().map(|(at, role)| (self.locate(at), role)).collect(),
            included_from: self.includes(raw.span).map(|span| self.locate(span)).collect(),
            hint: raw.hint,
            ..Diagnostic::unplaced(raw.severity, raw.code, raw.message)
        }
    }

    pub fn error(&self, raw: RawDiagnostic) -> Error {
        Error::Input(vec![self.diagnostic(raw)])
    }
}

/// The name that `word` most likely misspells.
pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let allowed = (word.chars().count() / 3).max(1);
    let comparable = |name: &&str| name.len() < 100 && name.len().abs_diff(word.len()) <= allowed;
    let distances = (names.into_iter().filter(comparable).take(10_000))
        .map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name));
    // One letter is one edit away from every other.
    let close = distances.filter(|&(distance, _)| distance <= allowed && distance < word.len());
    close.min_by_key(|&(distance, _)| distance).map(|(_, name)| name)
}

/// The errors and warnings of one run.
#[derive(Clone, Default)]
pub struct Diagnostics {
    kept: Vec<RawDiagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: RawDiagnostic) {
        if self
            .kept
            .iter()
            .any(|it| (it.span, &it.message) == (diagnostic.span, &diagnostic.message))
        {
            return;
        }
        let is_error = diagnostic.severity == Severity::Error;
        let count = if is_error { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= limits::DIAGNOSTICS {
            self.kept.push(diagnostic);
        }
    }

    /// The value, with a failure noted for later.
    pub fn keep<T>(&mut self, result: Result<T, RawDiagnostic>) -> Option<T> {
        result.map_err(|diagnostic| self.push(diagnostic)).ok()
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether further errors, or warnings, go unreported, and so need no costly hint.
    pub fn is_full(&self) -> bool {
        self.errors.max(self.warnings) >= limits::DIAGNOSTICS
    }

    /// Everything so far, in reading order.
    pub fn located(&self, sources: &SourceMap) -> Vec<Diagnostic> {
        let mut kept = self.kept.clone();
        kept.sort_by_key(|diagnostic| diagnostic.span.start());
        let left_out = self.errors + self.warnings - kept.len();
        let mut all: Vec<_> =
            kept.into_iter().map(|diagnostic| sources.diagnostic(diagnostic)).collect();
        if left_out > 0 {
            let message = format!("{left_out} more diagnostics are not shown");
            all.push(Diagnostic::unplaced(Severity::Warning, "more", message));
        }
        all
    }

    pub fn failure(&self, sources: &SourceMap) -> Error {
        Error::Input(self.located(sources))
    }

    /// Stops here if there is an error.
    pub fn checkpoint(&self, sources: &SourceMap) -> Result<()> {
        if self.has_errors() { Err(self.failure(sources)) } else { Ok(()) }
    }
}
