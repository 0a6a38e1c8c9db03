//! Errors and warnings, drawn on their source lines.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::support::error::Diagnostic;

/// With ANSI styles, which the output stream strips where they do not belong.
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
