//! Errors and warnings, drawn on their source lines and as JSON.

#[cfg(feature = "cli")]
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::Serialize;

use crate::support::error::{Diagnostic, Location};

#[derive(Serialize)]
pub struct DiagnosticView {
    severity: &'static str,
    code: &'static str,
    message: String,
    #[serde(flatten)]
    place: Place,
    hint: Option<String>,
    related: Vec<Related>,
    included_from: Vec<Place>,
}

#[derive(Default, Serialize)]
struct Place {
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    source: Option<String>,
}

#[derive(Serialize)]
struct Related {
    message: String,
    #[serde(flatten)]
    place: Place,
}

impl Place {
    fn new(at: &Location) -> Self {
        Self {
            file: Some(at.file.clone()),
            line: Some(at.line),
            column: Some(at.column),
            source: Some(at.text.clone()),
        }
    }
}

impl DiagnosticView {
    pub fn new(diagnostic: &Diagnostic) -> Self {
        let related = |(at, role): &(Location, String)| Related {
            message: role.clone(),
            place: Place::new(at),
        };
        Self {
            severity: if diagnostic.is_error() { "error" } else { "warning" },
            code: diagnostic.code,
            message: diagnostic.message.clone(),
            place: diagnostic.location.as_ref().map(Place::new).unwrap_or_default(),
            hint: diagnostic.hint.clone(),
            related: diagnostic.related.iter().map(related).collect(),
            included_from: diagnostic.included_from.iter().map(Place::new).collect(),
        }
    }
}

/// With ANSI styles, which the output stream strips where they do not belong.
#[cfg(feature = "cli")]
pub fn render(diagnostic: &Diagnostic) -> String {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code));
    let primary =
        diagnostic.location.iter().map(|at| (at, AnnotationKind::Primary.span(at.marked.clone())));
    let related = diagnostic
        .related
        .iter()
        .map(|(at, role)| (at, AnnotationKind::Context.span(at.marked.clone()).label(role)));
    for (at, annotation) in primary.chain(related) {
        group = group.element(
            Snippet::source(&at.text).line_start(at.line).path(&at.file).annotation(annotation),
        );
    }
    // The renderer counts columns from the start of what it is shown.
    if let Some(at) = diagnostic
        .location
        .as_ref()
        .filter(|at| at.text[..at.marked.start].chars().count() + 1 < at.column)
    {
        group = group
            .element(Level::NOTE.message(format!("the line is shown in part; this is at {at}")));
    }
    for at in &diagnostic.included_from {
        group = group.element(Level::NOTE.message(format!("included from {at}")));
    }
    let group = group.elements(diagnostic.hint.iter().map(|hint| Level::HELP.message(hint)));
    Renderer::styled().render(&[group]) + "\n\n"
}
