//! Tells the constructs that mep lacks in `:init` from misspelt facts, which are only warned of.

use super::expression::{Reader, equality_set, misplaced};
use super::sections::{uncertain_start, unsupported};
use super::typed_list::is_name;
use crate::syntax::{Kind, Node, RawDiagnostic, Span};

impl Reader<'_, '_> {
    pub(super) fn check_fact(&self, words: &[Node<'_>], span: Span) -> Result<(), RawDiagnostic> {
        let Kind::Word(head) = words[0].kind else { return Ok(()) };
        let is_declared = !self.vocabulary.predicates_named(head).is_empty();
        let is_number = |node: &Node<'_>| node.word().is_some_and(|it| it.parse::<f64>().is_ok());
        let holds_formula = words[1..].iter().any(|node| node.word().is_none());
        match (&*super::vocabulary::fold(head), &words[1..]) {
            ("at", [time, _]) if is_number(time) && holds_formula => {
                Err(unsupported(span, "timed initial literals"))
            }
            ("=", [_, value]) if is_number(value) => Err(unsupported(span, "numeric fluents")),
            ("=", _) => Err(equality_set(span)),
            _ if is_declared => Ok(()),
            ("unknown", _) => Err(uncertain_start(span, "`unknown` in `:init`")),
            _ if head.starts_with(':') => {
                Err(misplaced(span, head, "`:init`", "a `)` may be missing before this"))
            }
            _ if holds_formula || !is_name(head) => {
                let message = format!("`{head}` in `:init` is not supported");
                Err(RawDiagnostic::error("unsupported", span, message)
                    .hint("list only facts and beliefs, such as `(p x)` and `[a](p x)`"))
            }
            _ => Ok(()),
        }
    }
}
