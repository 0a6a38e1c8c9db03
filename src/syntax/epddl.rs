//! The parse tree of EPDDL, and how to tell that language from the others.

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pairs;

use super::{RawDiagnostic, Span, brackets, code_lines};
use crate::support::modality::Mode;
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/epddl.pest"]
    pub struct Grammar;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Or plain PDDL.
    Pdkbddl,
    Epddl,
    /// A ground EPDDL task, or a spec file that names the files of one.
    Json,
}

/// Keywords that no PDKBDDL or PDDL has.
const OWN_KEYWORDS: [&str; 7] = [
    "action-type",
    "observability-",
    "facts-init",
    "agent-groups",
    "worlds",
    "finitary-S5-theories",
    "fact ",
];

impl Notation {
    pub fn of(text: &str) -> Self {
        if text.trim_start().strip_prefix('{').is_some_and(|it| it.trim_start().starts_with('"')) {
            return Self::Json;
        }
        let is_own = |line: &str| {
            line.match_indices([':', '[', '(']).any(|(at, mark)| {
                let rest = &line[at + 1..];
                match mark {
                    ":" => {
                        !line[..at].ends_with(char::is_alphanumeric)
                            && OWN_KEYWORDS.iter().any(|it| rest.starts_with(it))
                    }
                    "[" => rest.starts_with("C. ") || rest.starts_with("Kw. "),
                    _ => rest.starts_with("action-type-library "),
                }
            })
        };
        if code_lines(text).any(|(_, line)| is_own(line)) { Self::Epddl } else { Self::Pdkbddl }
    }
}

#[derive(Debug)]
pub struct Node<'s> {
    pub kind: Kind<'s>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Kind<'s> {
    Word(&'s str),
    List(Vec<Node<'s>>),
    Modality(Mode, Vec<Node<'s>>),
}

impl<'s> Node<'s> {
    pub fn word(&self) -> Option<&'s str> {
        if let Kind::Word(word) = self.kind { Some(word) } else { None }
    }

    pub fn is(&self, word: &str) -> bool {
        self.word() == Some(word)
    }

    pub fn list(&self) -> Option<&[Self]> {
        if let Kind::List(items) = &self.kind { Some(items) } else { None }
    }

    /// A list's first word, and the rest.
    pub fn form(&self) -> Option<(&'s str, &[Self])> {
        let (head, rest) = self.list()?.split_first()?;
        Some((head.word()?, rest))
    }
}

pub fn parse(text: &str) -> Result<Vec<Node<'_>>, RawDiagnostic> {
    brackets::check(text)?;
    match Grammar::parse(Rule::file, text) {
        Ok(file) => Ok(file.flat_map(|pair| nodes(pair.into_inner())).collect()),
        Err(error) => {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            Err(unexpected(text, at))
        }
    }
}

fn nodes(pairs: Pairs<'_, Rule>) -> Vec<Node<'_>> {
    let items = pairs.filter(|pair| pair.as_rule() != Rule::EOI);
    items
        .map(|pair| {
            let span = Span::new(pair.as_span().start(), pair.as_span().end());
            let kind = match pair.as_rule() {
                Rule::list => Kind::List(nodes(pair.into_inner())),
                Rule::boxed => Kind::Modality(Mode::Believes, nodes(pair.into_inner())),
                Rule::diamond => Kind::Modality(Mode::Possible, nodes(pair.into_inner())),
                _ => Kind::Word(pair.as_str()),
            };
            Node { kind, span }
        })
        .collect()
}

fn unexpected(text: &str, at: usize) -> RawDiagnostic {
    let found = text[at..].chars().next().unwrap_or(' ');
    let hint = match found {
        '!' => "EPDDL writes negation as `(not F)`",
        '[' | ']' | '<' | '>' | ')' | ' ' => "a modal formula is written `([A] F)` or `(<A> F)`",
        _ => "a name is an ASCII letter or `_`, then letters, digits, `_` and `-`",
    };
    let span = Span::new(at, (at + found.len_utf8()).min(text.len()));
    RawDiagnostic::error("syntax", span, format!("unexpected `{found}`")).hint(hint)
}

/// The words of a step or an atom, joined as in plank's JSON.
pub fn ground_name(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || matches!(c, '(' | ')'));
    words.filter(|it| !it.is_empty()).collect::<Vec<_>>().join("_")
}
