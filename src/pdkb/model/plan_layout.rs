//! Finds the steps in a plan as planners write it: `(sail a b)`, `1. (sail a b)`,
//! `0: (sail a b)`, or one bare `sail a b` a line.

use std::borrow::Cow;

use super::sections::stray;
use super::typed_list::is_name;
use crate::syntax::{Diagnostics, Kind, Node, RawDiagnostic};

/// The value of a word such as `3`, `3.` or `0.50:`.
fn number(node: &Node<'_>) -> Option<f64> {
    let digits = node.word()?.trim_end_matches(':');
    let is_plain = digits.bytes().all(|it| matches!(it, b'0'..=b'9' | b'.'));
    is_plain.then(|| digits.parse().unwrap_or(f64::NAN))
}

/// Each step as a list. `is_action` tells an action whose name is a number from a step's number.
pub fn steps<'t>(
    nodes: &'t [Node<'t>],
    text: &str,
    is_action: impl Fn(&str) -> bool,
    diagnostics: &mut Diagnostics,
) -> Vec<Cow<'t, Node<'t>>> {
    let (mut steps, mut latest) = (Vec::new(), None::<(f64, &Node<'_>)>);
    let is_same_line =
        |a: &Node<'_>, b: &Node<'_>| !text[a.span.end()..b.span.start()].contains('\n');
    for line in nodes.chunk_by(is_same_line) {
        let (is_bare, mut rest) = (line.iter().all(|node| node.word().is_some()), line);
        while let Some((first, after)) = rest.split_first() {
            let word = first.word().unwrap_or_default();
            let is_label = |next: &Node<'_>| {
                next.word().is_some_and(|it| it.ends_with(':')) && number(next).is_some()
            };
            if let Some(value) = number(first).filter(|_| !(is_bare && is_action(word))) {
                // A number at the end of a line is a cost.
                let earlier = if after.is_empty() { None } else { latest.replace((value, first)) };
                if let Some((_, earlier)) = earlier.filter(|it| value < it.0) {
                    let message = "the step numbers go backwards here";
                    let diagnostic = RawDiagnostic::warning("step-order", first.span, message)
                        .related(earlier.span, "after this one")
                        .hint("the steps are taken in the order of the file");
                    diagnostics.push(diagnostic);
                }
            } else if first.is("step") && after.first().is_some_and(is_label) {
                // FF writes this before its first number.
            } else if is_bare && is_name(word) {
                let span = after.last().map_or(first.span, |last| first.span.to(last.span));
                let kind = Kind::List(rest.to_vec());
                steps.push(Cow::Owned(Node { prefixes: Vec::new(), kind, span }));
                break;
            } else if first.word().is_some() {
                let hint = "a step is written `(move a l1 l2)`; a comment begins with `;`";
                diagnostics.push(stray(first).hint(hint));
                break;
            } else if !first.list().is_some_and(<[_]>::is_empty) {
                steps.push(Cow::Borrowed(first));
            }
            rest = after;
        }
    }
    steps
}
