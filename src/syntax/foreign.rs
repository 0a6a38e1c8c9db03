//! Relatives of the languages that mep reads, told by their keywords.

use super::{RawDiagnostic, Span, code_lines};

/// Where a line begins with one of some words.
fn line_with(text: &str, words: &[&str]) -> Option<Span> {
    code_lines(text).find_map(|(start, line)| {
        let word = words.iter().find(|it| line.trim_start().starts_with(**it))?.trim_end();
        let start = start + line.len() - line.trim_start().len();
        Some(Span::new(start, start + word.len()))
    })
}

/// Where one of some fields stands.
fn field<'t>(text: &'t str, names: &[&str]) -> Option<Span> {
    let marks =
        |(start, line): (usize, &'t str)| line.match_indices(':').map(move |it| start + it.0);
    code_lines(text).flat_map(marks).find_map(|at| {
        let is_here = |name: &&&str| {
            text[at..].get(..name.len()).is_some_and(|it| it.eq_ignore_ascii_case(name))
        };
        names.iter().find(is_here).map(|name| Span::new(at, at + name.len()))
    })
}

/// A guess at what a text is.
pub fn other_language(text: &str) -> Option<RawDiagnostic> {
    let bare = |words| {
        code_lines(text).all(|it| !it.1.contains("(define")).then(|| line_with(text, words))?
    };
    let (span, what, hint) = if let Some(span) = bare(&["agents:", "problem:"][..]) {
        (
            span,
            "the older `agents:a,b` format",
            "rewrite it as `(define (domain NAME) (:agents a b) ...)`",
        )
    } else if let Some(span) = bare(&["fluent ", "executable ", "initially "]) {
        (
            span,
            "the action language mA*",
            "the planners EFP and deep read it; for mep, write it in the competition's EPDDL, which has the same kinds of action: see `mep example`",
        )
    } else if let Some(span) =
        field(text, &[":act_type", ":p_observers", ":observers", ":exp_effect"])
    {
        (
            span,
            "E-PDDL, by Fabiano and others",
            "its own tool translates it to PDKBDDL, which mep reads, and to mA*",
        )
    } else {
        let span = field(text, &[":category", ":observe_pos", ":observe_neg"])?;
        (
            span,
            "the planner MEPK's own EPDDL, and not the competition's",
            "MEPK reads it; for mep, write it in PDKBDDL or the competition's EPDDL: see `mep example`",
        )
    };
    Some(
        RawDiagnostic::error(
            "unsupported",
            span,
            format!("this is {what}, which is not supported"),
        )
        .hint(hint),
    )
}
