//! Bracket matching, ahead of the parser: it bounds the parser's recursion, and can say more
//! about a missing bracket than "unexpected end of input".

use std::ops::Range;

use super::{RawDiagnostic, Span};
use crate::support::limits;

#[derive(Clone, Copy)]
struct Opener {
    position: usize,
    line: usize,
    /// The indentation of its line.
    indent: usize,
}

impl Opener {
    fn span(self) -> Span {
        Span::new(self.position, self.position + 1)
    }
}

/// Every bracket outside comments, with whether it opens and whether it is first on its line.
fn brackets(text: &str) -> impl Iterator<Item = (Opener, bool, bool)> {
    let mut next_start = 0;
    text.split('\n').enumerate().flat_map(move |(line, whole)| {
        let start = next_start;
        next_start += whole.len() + 1;
        let blanks = whole.bytes().take_while(|byte| matches!(byte, b' ' | b'\t'));
        let (lead, indent) = blanks
            .fold((0, 0), |(n, width), byte| (n + 1, width + if byte == b' ' { 1 } else { 4 }));
        let code = whole.bytes().take_while(|&byte| byte != b';').enumerate();
        code.filter(|(_, byte)| matches!(byte, b'(' | b')')).map(move |(offset, byte)| {
            (Opener { position: start + offset, line, indent }, byte == b'(', offset == lead)
        })
    })
}

pub fn check(text: &str) -> Result<(), RawDiagnostic> {
    let (mut depth, mut comment) = (0, false);
    for (position, byte) in text.bytes().enumerate() {
        match byte {
            b'\n' => comment = false,
            _ if comment => {}
            b';' => comment = true,
            b'(' if depth == limits::NESTING => {
                let span = Span::new(position, position + 1);
                return Err(RawDiagnostic::limit(span, "nested brackets", limits::NESTING));
            }
            b'(' => depth += 1,
            b')' if depth == 0 => return Err(surplus(text, position)),
            b')' => depth -= 1,
            _ => {}
        }
    }
    if depth == 0 { Ok(()) } else { Err(unclosed(text)) }
}

/// Places in a balanced range where an item ends, each with its opening bracket if it is a list.
pub fn item_ends(text: &str, range: Range<usize>) -> impl Iterator<Item = (Option<usize>, usize)> {
    let (mut depth, mut opener, mut previous) = (0, 0, b' ');
    let (mut in_comment, mut in_prefix) = (false, false);
    text[range.clone()].bytes().zip(range).filter_map(move |(byte, position)| {
        let after_word = std::mem::replace(&mut previous, byte).is_ascii_alphanumeric();
        match byte {
            _ if in_comment => in_comment = byte != b'\n',
            b';' => in_comment = true,
            b'(' => (opener, depth) = (if depth == 0 { position } else { opener }, depth + 1),
            b')' => {
                (depth, in_prefix) = (depth - 1, false);
                return (depth == 0).then_some((Some(opener), position + 1));
            }
            b'[' | b'<' | b'{' => in_prefix = true,
            b']' | b'>' | b'}' => in_prefix = false,
            b' ' | b'\n' if depth == 0 && after_word && !in_prefix => {
                return Some((None, position));
            }
            _ => {}
        }
        None
    })
}

/// How many brackets are open around a list that begins like this, where the language fixes it.
fn expected_depth(after: &str) -> Option<usize> {
    let word = after.trim_start();
    let defines = word.get(..6).is_some_and(|it| it.eq_ignore_ascii_case("define"))
        && word[6..].starts_with([' ', '\t', '\n', '(']);
    // These keywords of EPDDL stand at any depth.
    let inner = [":and", ":forall", ":fact ", ":trivial", ":non-trivial", ":propositional"];
    let is_section = word.starts_with(':') && !inner.iter().any(|it| word.starts_with(it));
    if defines { Some(0) } else { is_section.then_some(1) }
}

/// A section that opens too deep shows which section lacks a bracket. Inside that section,
/// the first place where the layout disagrees with the nesting shows which list.
fn unclosed(text: &str) -> RawDiagnostic {
    let (mut open, mut suspect) = (Vec::<Opener>::new(), None);
    let mut previous = 0;
    for (bracket, opens, first) in brackets(text) {
        let gap = text[previous..bracket.position].lines();
        let field = gap.flat_map(|line| line.split(';').take(1).flat_map(str::split_whitespace));
        let mut field = field.skip_while(|_| open.len() < 3);
        if field.any(|word| matches!(word, ":parameters" | ":precondition" | ":effect")) {
            suspect = suspect.or(open.last().copied());
            break;
        }
        previous = bracket.position + 1;
        if opens && let Some(depth) = expected_depth(&text[previous..]) {
            if open.len() > depth {
                break;
            }
            suspect = None;
        }
        if let Some(&inner) = open.last().filter(|_| first && open.len() > 1) {
            let outdented = bracket.indent + usize::from(!opens) <= inner.indent;
            suspect = suspect.or((outdented && inner.line < bracket.line).then_some(inner));
        }
        if opens {
            open.push(bracket);
        } else {
            open.pop();
        }
    }
    // An atom holds no lists, so one that seems to was left open.
    let from = open.get(1).or(open.first()).map_or(0, |section| section.position);
    let culprit =
        open_atom(text, from, previous).or(suspect.or(open.last().copied()).map(Opener::span));
    RawDiagnostic::error("unbalanced", culprit.unwrap_or_default(), "this `(` is never closed")
        .hint("a `)` is missing in or after this list")
}

/// The first list in the range that has a name, then a word, then a list.
fn open_atom(text: &str, from: usize, to: usize) -> Option<Span> {
    let all = brackets(text).filter(|(it, ..)| (from..to).contains(&it.position));
    let all: Vec<_> = all.collect();
    all.windows(2).filter(|pair| pair[0].1 && pair[1].1).find_map(|pair| {
        let between = &text[pair[0].0.position + 1..pair[1].0.position];
        let mut words = between.split(';').next()?.split_whitespace();
        let (head, argument) = (words.next()?.to_lowercase(), words.next()?);
        let keyword = head.starts_with([':', '?', '[', '<'])
            || ["forall", "exists", "and", "or", "not", "when", "oneof", "imply"].contains(&&*head)
            || matches!(&*head, "knows-whether" | "!knows-whether");
        (!keyword && !argument.starts_with(['[', '<', '!', '{'])).then(|| pair[0].0.span())
    })
}

/// A closer with no opener is usually an echo of an earlier one that shut its list too soon.
fn surplus(text: &str, position: usize) -> RawDiagnostic {
    let span = Span::new(position, position + 1);
    let (mut depth, mut last_closer, mut early) = (0, None, None);
    let mut previous = 0;
    for (bracket, opens, _) in brackets(text).take_while(|(it, ..)| it.position < position) {
        let stranded_field = depth == 1 && text[previous..].trim_start().starts_with(':');
        previous = bracket.position + 1;
        let expected = expected_depth(&text[previous..]).filter(|_| opens);
        if stranded_field || (opens && depth < expected.unwrap_or(2)) {
            early = last_closer;
        }
        if early.is_some() {
            break;
        }
        depth = if opens { depth + 1 } else { depth - 1 };
        if !opens {
            last_closer = Some(bracket.span());
        } else if expected == Some(0) {
            last_closer = None;
        }
    }
    let diagnostic = RawDiagnostic::error("unbalanced", span, "this `)` closes nothing");
    match early {
        Some(early) => diagnostic.related(early, "this one may close its list too soon"),
        None => diagnostic,
    }
    .hint("remove a `)`, or add the `(` that is missing before it")
}
