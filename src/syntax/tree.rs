//! The parse tree.

use std::ops::Range;

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pairs;

use super::{RawDiagnostic, Span, brackets};
use crate::support::budget::Budget;
use crate::support::modality::Mode;
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/pdkbddl.pest"]
    pub struct Grammar;
}

#[derive(Clone, Debug)]
pub struct Node<'s> {
    pub prefixes: Vec<(Prefix<'s>, Span)>,
    pub kind: Kind<'s>,
    /// Covers the prefixes too.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind<'s> {
    Word(&'s str),
    List(Vec<Node<'s>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix<'s> {
    /// `[a]` or `<a>`, with the text between the brackets.
    Modality(Mode, &'s str),
    /// `!`
    Negation,
    /// `{AK}`
    Known,
}

impl<'s> Node<'s> {
    /// The text of a word that has no prefix.
    pub fn word(&self) -> Option<&'s str> {
        match self.kind {
            Kind::Word(word) if self.prefixes.is_empty() => Some(word),
            _ => None,
        }
    }

    /// The items of a list that has no prefix.
    pub fn list(&self) -> Option<&[Node<'s>]> {
        match &self.kind {
            Kind::List(items) if self.prefixes.is_empty() => Some(items),
            _ => None,
        }
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.word().is_some_and(|word| word.eq_ignore_ascii_case(keyword))
    }

    /// The rest of a list that begins with this keyword.
    pub fn form(&self, keyword: &str) -> Option<&[Node<'s>]> {
        self.list()?.split_first().filter(|(head, _)| head.is(keyword)).map(|(_, rest)| rest)
    }
}

/// pest is given about this many bytes at a time. It cannot look at the budget, and its tokens take
/// many times the room of their text.
const PIECE: usize = 1 << 16;

pub fn parse(text: &str) -> Result<Vec<Node<'_>>, RawDiagnostic> {
    parse_within(text, &Budget::unlimited())
}

/// If the budget runs out, the tree is cut short. So check the budget before using it.
pub fn parse_within<'t>(text: &'t str, budget: &Budget) -> Result<Vec<Node<'t>>, RawDiagnostic> {
    brackets::check(text)?;
    check_question_marks(text)?;
    items(text, 0..text.len(), budget)
}

/// The items in a range whose brackets are balanced.
fn items<'t>(
    text: &'t str,
    range: Range<usize>,
    budget: &Budget,
) -> Result<Vec<Node<'t>>, RawDiagnostic> {
    if range.len() <= PIECE {
        return piece(text, range, "");
    }
    let (mut all, mut start) = (Vec::new(), range.start);
    for (opener, end) in brackets::item_ends(text, range.clone()) {
        if let Some(opener) = opener.filter(|opener| end - opener > PIECE) {
            // A long list is parsed empty, with its prefixes, and then filled.
            let mut found = piece(text, start..opener + 1, ")")?;
            if let Some(list) = found.last_mut() {
                list.kind = Kind::List(items(text, opener + 1..end - 1, budget)?);
                list.span = list.span.to(Span::new(end, end));
            }
            all.append(&mut found);
        } else if end - start > PIECE {
            all.append(&mut piece(text, start..end, "")?);
        } else {
            continue;
        }
        start = end;
        if budget.check().is_err() {
            return Ok(all);
        }
    }
    all.append(&mut piece(text, start..range.end, "")?);
    Ok(all)
}

fn piece<'t>(
    text: &'t str,
    range: Range<usize>,
    closer: &str,
) -> Result<Vec<Node<'t>>, RawDiagnostic> {
    let (offset, whole) = (range.start, [&text[range], closer].concat());
    match Grammar::parse(Rule::file, &whole) {
        Ok(file) => Ok(file.flat_map(|pair| nodes(pair.into_inner(), text, offset)).collect()),
        Err(error) => {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            Err(unexpected(text, offset + at))
        }
    }
}

/// The pairs are of a copy of `source` from `offset` on.
fn nodes<'t>(pairs: Pairs<'_, Rule>, source: &'t str, offset: usize) -> Vec<Node<'t>> {
    let (mut all, mut prefixes) = (Vec::with_capacity(pairs.len()), Vec::new());
    for pair in pairs {
        let place = pair.as_span();
        let span = Span::new(offset + place.start(), offset + place.end());
        let text = source.get(span.start()..span.end()).unwrap_or_default();
        let modality = |mode| Prefix::Modality(mode, text[1..text.len() - 1].trim());
        match pair.as_rule() {
            Rule::believes => prefixes.push((modality(Mode::Believes), span)),
            Rule::possible => prefixes.push((modality(Mode::Possible), span)),
            Rule::negation => prefixes.push((Prefix::Negation, span)),
            Rule::known => prefixes.push((Prefix::Known, span)),
            Rule::EOI => {}
            rule => {
                let kind = match rule {
                    Rule::list => Kind::List(nodes(pair.into_inner(), source, offset)),
                    _ => Kind::Word(text),
                };
                let span = prefixes.first().map_or(span, |&(_, first)| first.to(span));
                all.push(Node { prefixes: std::mem::take(&mut prefixes), kind, span });
            }
        }
    }
    all
}

/// Each line less its comment, with where it starts.
pub fn code_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split('\n').scan(0, |next, line| {
        let start = std::mem::replace(next, *next + line.len() + 1);
        Some((start, line.split(';').next().unwrap_or_default()))
    })
}

/// A `?` begins a variable, so a name that ends in one would be read as two words. Where a type
/// follows, a bare `?` is a parameter.
fn check_question_marks(text: &str) -> Result<(), RawDiagnostic> {
    let is_letter = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_');
    for (offset, line) in code_lines(text) {
        for (at, mark) in line.match_indices('?') {
            let (before, after) = (&line[..at], &line[at + mark.len()..]);
            if before.ends_with(is_letter)
                && after.chars().next().is_none_or(|c| matches!(c, ' ' | '\t' | ')'))
                && !after.trim_start().starts_with('-')
            {
                let start = before.trim_end_matches(is_letter).len();
                let message = format!("a name cannot hold `?`, as `{}?` does", &line[start..at]);
                let span = Span::new(offset + start, offset + at + mark.len());
                return Err(RawDiagnostic::error("syntax", span, message)
                    .hint("`?` begins a variable; rename this"));
            }
        }
    }
    Ok(())
}

fn unexpected(text: &str, at: usize) -> RawDiagnostic {
    let found = text[at..].chars().next();
    let span = Span::new(at, at + found.map_or(0, char::len_utf8));
    let (message, hint) = match found {
        None | Some(')') => (
            "a modality or `!` has nothing after it".into(),
            "follow it with an atom, as in `[a](p)` or `(!p)`",
        ),
        Some(c @ ('{' | '}')) => {
            (format!("unexpected `{c}`"), "braces are only for `{AK}` and `{include:FILE}`")
        }
        Some(c) => (format!("unexpected `{c}`"), "a modality is written `[agent]` or `<agent>`"),
    };
    RawDiagnostic::error("syntax", span, message).hint(hint)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_parsed_in_pieces_gives_the_tree_of_the_whole() {
        let words = "é1 ! w2 [ a b ] w3 < c >\nw4 <= (x) ; not ( this\n".repeat(4000);
        let text = format!("a [b] ! (é {words} {{AK}}({words}) ({})) z", "(p x) ".repeat(30_000));
        let [pieces, whole] = [parse(&text), piece(&text, 0..text.len(), "")].map(Result::unwrap);
        assert!(format!("{pieces:?}") == format!("{whole:?}"));
    }
}
