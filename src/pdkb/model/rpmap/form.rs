//! The layout of an `:anceff`.

use std::borrow::Cow;

use crate::pdkb::model::rule;
use crate::pdkb::model::sections::{BLOCK, expected, fields};
use crate::syntax::{Node, RawDiagnostic, Span, code_lines};

/// The text with `{x for y in z}` as `(x for y in z)`, and `[(x)]` as `(x)`, within the blocks. Those
/// forms stand nowhere else, so the grammar does without them. Every position stays as it is.
pub fn with_round_brackets(text: &str) -> Cow<'_, str> {
    let is_block =
        |at: usize| text.get(at..at + BLOCK.len()).is_some_and(|it| it.eq_ignore_ascii_case(BLOCK));
    if !text.match_indices(':').any(|it| is_block(it.0)) {
        return Cow::Borrowed(text);
    }
    let (mut bytes, mut depth, mut is_within) = (text.as_bytes().to_vec(), 0usize, false);
    for (at, byte) in code_lines(text).flat_map(|(start, line)| (start..).zip(line.bytes())) {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b':' if is_block(at) => is_within = true,
            _ if !is_within => {}
            b'{' => bytes[at] = b'(',
            b'}' => bytes[at] = b')',
            b'[' if text[at + 1..].starts_with('(') => bytes[at] = b' ',
            b']' if text[..at].ends_with(')') => bytes[at] = b' ',
            _ => {}
        }
        is_within &= depth > 0;
    }
    String::from_utf8(bytes).map_or(Cow::Borrowed(text), Cow::Owned)
}

/// The first `[(` that was written in a span.
pub fn nesting(text: &str, span: Span) -> Option<Span> {
    let mut lines = code_lines(&text[span.start()..span.end()]);
    let start = span.start() + lines.find_map(|(start, line)| Some(start + line.find("[(")?))?;
    Some(Span::new(start, start + 2))
}

pub struct Anceff<'t> {
    pub name: &'t str,
    /// Of the name.
    pub span: Span,
    pub parameters: Option<&'t Node<'t>>,
    pub antecedent: Side<'t>,
    pub consequent: Side<'t>,
}

/// What follows each key. It is empty where the key is left out.
pub struct Side<'t> {
    pub held: &'t [Node<'t>],
    pub absent: &'t [Node<'t>],
    pub beliefs: &'t [Node<'t>],
    pub kind: &'t [Node<'t>],
    pub needs_awareness: &'t [Node<'t>],
    pub span: Span,
}

/// One of the things that `+` joins.
pub struct Part<'t> {
    pub node: &'t Node<'t>,
    /// For `{node for variable in range}`, the last two.
    pub each: Option<[&'t Node<'t>; 2]>,
}

impl<'t> Anceff<'t> {
    pub fn read(node: &'t Node<'t>) -> Result<Self, RawDiagnostic> {
        let items = node.form(":anceff").ok_or_else(|| expected(node, "`(:anceff NAME ...)`"))?;
        let (name, span) = rule::name(items, node.span, ":anceff")?;
        let keys = [":parameters", ":antecedent", ":consequent"];
        let [parameters, antecedent, consequent] = fields(&items[1..], "an `:anceff`", keys)?;
        let lacks = || {
            rule::misused(
                span,
                format!("the rule `{name}` is not whole"),
                "give it an `:antecedent` and a `:consequent`",
            )
        };
        let side = |node: Option<&'t Node<'t>>| node.ok_or_else(lacks).and_then(Side::read);
        Ok(Self {
            name,
            span,
            parameters,
            antecedent: side(antecedent)?,
            consequent: side(consequent)?,
        })
    }
}

impl<'t> Side<'t> {
    fn read(node: &'t Node<'t>) -> Result<Self, RawDiagnostic> {
        const KEYS: [&str; 5] = [":poscond", ":negcond", ":rml", ":type", ":need_awareness"];
        let is_key = |node: &Node<'_>| node.word().is_some_and(|it| it.starts_with(':'));
        let items =
            node.list().ok_or_else(|| expected(node, "a list that has `:rml` and `:type`"))?;
        let mut values = [None; 5];
        for field in items.chunk_by(|_, next| !is_key(next)) {
            let (key, word) = (&field[0], field[0].word().unwrap_or("("));
            let Some(slot) = KEYS.iter().position(|it| key.is(it)) else {
                let known = format!("this may have `{}`", KEYS.join("`, `"));
                return Err(RawDiagnostic::error(
                    "unknown-section",
                    key.span,
                    format!("unknown field `{word}`"),
                )
                .suggest(word, KEYS, &known));
            };
            if values[slot].replace(&field[1..]).is_some() {
                return Err(RawDiagnostic::error(
                    "duplicate",
                    key.span,
                    format!("a second `{word}`"),
                )
                .hint("join them with `+`"));
            }
        }
        let [held, absent, beliefs, kind, needs_awareness] = values.map(Option::unwrap_or_default);
        Ok(Self { held, absent, beliefs, kind, needs_awareness, span: node.span })
    }
}

pub fn parts<'t>(nodes: &'t [Node<'t>]) -> Result<Vec<Part<'t>>, RawDiagnostic> {
    let part = |nodes: &'t [Node<'t>]| match (nodes, nodes[0].list()) {
        ([_, second, ..], _) => Err(expected(second, "`+` before this")),
        (_, Some([node, first, variable, second, range]))
            if first.is("for") && second.is("in") && node.word().is_none() =>
        {
            Ok(Part { node, each: Some([variable, range]) })
        }
        _ => Ok(Part { node: &nodes[0], each: None }),
    };
    nodes.split(|it| it.is("+")).filter(|it| !it.is_empty()).map(part).collect()
}
