//! Plans as other programs write them. Each form is rewritten to one `(name argument ...)` a line, with
//! every step at its own offset, so that a diagnostic points into the user's file.

use std::ops::Range;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{RawDiagnostic, Span};

pub fn plain(text: &str) -> Result<String, RawDiagnostic> {
    let mut marks = text.chars().filter(|it| !it.is_whitespace());
    let text = match (marks.next(), marks.next()) {
        (Some('['), Some('"' | ']')) | (Some('{'), Some('"')) => from_json(text)?,
        _ => from_console(text).unwrap_or_else(|| text.into()),
    };
    Ok(text.split_inclusive('\n').map(plain_line).collect())
}

fn blank(text: &str) -> String {
    text.bytes().map(|it| if it == b'\n' { '\n' } else { ' ' }).collect()
}

/// Where a slice of a text lies in it.
fn range(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

/// An array of steps, or an answer that has one as its `plan`.
fn from_json(text: &str) -> Result<String, RawDiagnostic> {
    #[derive(Deserialize)]
    struct Answer<'a> {
        #[serde(borrow)]
        plan: Option<Vec<&'a RawValue>>,
    }
    let fault = |at: usize, message: String, hint| {
        let start = text.floor_char_boundary(at);
        RawDiagnostic::error(
            "malformed",
            Span::new(start, text.ceil_char_boundary(start + 1)),
            message,
        )
        .hint(hint)
    };
    let hint = r#"a plan in JSON is like `["(move a b)", "(tell a b)"]`"#;
    let steps = match text.trim_start().starts_with('[') {
        true => serde_json::from_str(text).map(Some),
        false => serde_json::from_str::<Answer<'_>>(text).map(|it| it.plan),
    };
    let steps: Option<Vec<&RawValue>> = steps.map_err(|error| {
        let line: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        fault(
            line + error.column().saturating_sub(1),
            format!("this is not a plan in JSON: {error}"),
            hint,
        )
    })?;
    let none = || fault(0, "this JSON has no `plan`".into(), "a policy goes with `--policy-file`");
    let mut plain = String::new();
    for raw in steps.ok_or_else(none)? {
        let Range { start, end } = range(text, raw.get());
        let step: String = serde_json::from_str(raw.get())
            .map_err(|_| fault(start, "expected a step in quotes".into(), hint))?;
        plain += &blank(&text[plain.len()..start]);
        plain += &format!("\n{step}{}", " ".repeat(end - start - 1 - step.len()));
    }
    Ok(plain)
}

/// Of all that Fast Downward prints, the steps of its last plan.
fn from_console(text: &str) -> Option<String> {
    let (before, _) = text.rsplit_once("] Plan length: ")?;
    let steps =
        before.lines().rev().skip(1).take_while(|it| !it.starts_with('[') && cost(it).is_some());
    let end = before.rfind('\n').unwrap_or(0);
    let start = steps.last().map_or(end, |it| range(text, it).start);
    Some(blank(&text[..start]) + &text[start..end])
}

/// Where the cost begins in `sail a b (2)`.
fn cost(code: &str) -> Option<usize> {
    let (step, cost) = code.trim_end().strip_suffix(')')?.rsplit_once(" (")?;
    (cost.parse::<u64>().is_ok() && !step.contains('(') && !step.trim().is_empty())
        .then_some(step.len())
}

/// Where the duration is in `(sail a b) [1.0]`. It may have a `;` in it.
fn duration(line: &str) -> Option<Range<usize>> {
    let (step, rest) =
        line.split_once('[').filter(|it| !it.0.trim().is_empty() && !it.0.contains(';'))?;
    let (duration, after) = rest.split_once(']')?;
    let is_last = after.trim().is_empty() || after.trim_start().starts_with(';');
    (is_last && duration.contains(|it: char| it.is_ascii_digit()))
        .then(|| step.len()..line.len() - after.len())
}

fn plain_line(line: &str) -> String {
    let code = line.split(';').next().unwrap_or(line);
    let dropped = duration(line).unwrap_or(cost(code).unwrap_or(code.len())..code.len());
    let mut rest = &line[..dropped.start];
    let mut plain = String::new();
    // `sail(a, b)` becomes `sail a  b` and the end of a line.
    while let Some((before, after)) = rest.split_once('(')
        && let Some((inside, after)) = after.split_once(')')
    {
        let word = before.split_whitespace().next_back().unwrap_or_default();
        let is_name = word.contains(char::is_alphabetic) && !word.ends_with(':');
        let is_call = is_name && (before.ends_with(word) || inside.contains(','));
        match is_call {
            true => plain += &format!("{before} {inside}\n").replace(',', " "),
            false => plain.extend([before, "(", inside, ")"]),
        }
        rest = after;
    }
    [&plain, rest, &blank(&line[dropped.clone()]), &line[dropped.end..]].concat()
}
