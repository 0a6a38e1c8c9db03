//! The `define` forms, and the sections in them.

use crate::syntax::{Diagnostics, Node, RawDiagnostic, Span};

const REPEATABLE: [&str; 12] = [
    ":requirements",
    ":agents",
    ":modalities",
    ":types",
    ":constants",
    ":predicates",
    ":functions",
    ":action",
    ":derived",
    ":rule",
    ":objects",
    ":init",
];
const SINGLE: [&str; 10] = [
    ":domain",
    ":projection",
    ":depth",
    ":task",
    ":init-type",
    ":goal",
    ":metric",
    ":plan",
    ":contradictions",
    ":knows-whether",
];
pub const DOMAIN: [&str; 9] = [
    ":agents",
    ":modalities",
    ":types",
    ":constants",
    ":predicates",
    ":functions",
    ":derived",
    ":rule",
    ":action",
];
pub const BLOCK: &str = ":ancillary_effects";
const UNSUPPORTED: [(&str, &str); 5] = [
    (":durative-action", "durative actions"),
    (":axiom", "axioms in the form of PDDL 1.2"),
    (":constraints", "trajectory constraints"),
    (":process", "processes"),
    (":event", "events"),
];

pub struct Section<'t> {
    key: &'static str,
    pub items: &'t [Node<'t>],
    pub span: Span,
}

#[derive(Default)]
pub struct Sections<'t> {
    pub domain_name: &'t str,
    pub problem_name: &'t str,
    /// RP-M*P's `(:ancillary_effects ...)`, which stand outside the domain.
    pub blocks: Vec<Section<'t>>,
    all: Vec<Section<'t>>,
}

impl<'t> Sections<'t> {
    /// Gives `None`, with an error, where there is no domain to check the rest against.
    pub fn gather(tree: &'t [Node<'t>], text: &str, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut sections = Self::default();
        let (mut domain, mut problem) = (None::<Span>, None::<Span>);
        for node in without_strays(tree, diagnostics) {
            let source = |span: Span| &text[span.start()..span.end()];
            if let Some(items) = node.form(BLOCK) {
                let is_new = sections.blocks.iter().all(|it| source(it.span) != source(node.span));
                sections.blocks.extend(is_new.then_some(Section {
                    key: BLOCK,
                    items,
                    span: node.span,
                }));
                continue;
            }
            let Some((is_domain, name, body)) = diagnostics.keep(define(node)) else { continue };
            let (seen, slot, kind) = match is_domain {
                true => (&mut domain, &mut sections.domain_name, "domain"),
                false => (&mut problem, &mut sections.problem_name, "problem"),
            };
            match *seen {
                // The domain may be named on the command line and included too.
                Some(first) if source(first) == source(node.span) => {}
                Some(first) => diagnostics.push(
                    RawDiagnostic::error("duplicate", node.span, format!("a second {kind}"))
                        .related(first, "the first is here")
                        .hint("give one domain and one problem"),
                ),
                None => {
                    (*seen, *slot) = (Some(node.span), name);
                    for node in without_strays(body, diagnostics) {
                        let added = sections.add(node);
                        diagnostics.keep(added);
                    }
                }
            }
        }
        let missing = |at: Option<Span>, what: &str, hint: &str| {
            let message = format!("there is no {what}");
            RawDiagnostic::error("missing-section", at.unwrap_or_default(), message).hint(hint)
        };
        let both = "pass the domain file and then the problem file, or use `{include:FILE}`";
        match (domain, problem) {
            _ if diagnostics.has_errors() => {}
            (None, _) => diagnostics.push(missing(problem, "`(define (domain ...))`", both)),
            (_, None) => diagnostics.push(missing(domain, "`(define (problem ...))`", both)),
            _ if sections.first(":goal").is_none() => {
                diagnostics.push(missing(problem, "`:goal`", "add `(:goal ...)` to the problem"));
            }
            _ => {}
        }
        domain.and(Some(sections))
    }

    fn add(&mut self, node: &'t Node<'t>) -> Result<(), RawDiagnostic> {
        let Some((head, items)) = node.list().and_then(<[_]>::split_first) else {
            return Err(expected(node, "a section, such as `(:init ...)`"));
        };
        if let Some((_, feature)) = UNSUPPORTED.iter().find(|(key, _)| head.is(key)) {
            return Err(unsupported(head.span, feature));
        }
        if head.is(BLOCK) {
            let message = format!("`{BLOCK}` stands before the domain, not in it");
            return Err(RawDiagnostic::error("misplaced", head.span, message)
                .hint("move it out, or write each rule as a `:rule`"));
        }
        let keys = REPEATABLE.into_iter().chain(SINGLE);
        let Some(key) = keys.clone().find(|key| head.is(key)) else {
            let word = head.word().unwrap_or("(");
            let hint = "the section before this may close too soon";
            return Err(unresolved("unknown-section", head.span, word).suggest(word, keys, hint));
        };
        if let Some(first) = SINGLE.contains(&key).then(|| self.first(key)).flatten() {
            return Err(RawDiagnostic::error("duplicate", head.span, format!("a second `{key}`"))
                .related(first.span, "the first is here")
                .hint("keep one of them"));
        }
        self.all.push(Section { key, items, span: node.span });
        Ok(())
    }

    pub fn all(&self, key: &str) -> impl Iterator<Item = &Section<'t>> {
        self.all.iter().filter(move |section| section.key == key)
    }

    pub fn first(&self, key: &str) -> Option<&Section<'t>> {
        self.all(key).next()
    }

    /// The first section that RP-MEP's language lacks, and what it is.
    pub fn addition(&self) -> Option<(Span, &'static str)> {
        let named = [(":modalities", "`:modalities`"), (":rule", "`:rule`")];
        let block = self.blocks.first().map(|it| (it.span, "`:ancillary_effects`"));
        block.or_else(|| {
            named.into_iter().find_map(|(key, what)| Some((self.first(key)?.span, what)))
        })
    }

    /// The items of every section with this key.
    pub fn items(&self, key: &str) -> impl Iterator<Item = &'t Node<'t>> {
        self.all(key).flat_map(|section| section.items)
    }
}

/// Whether it is a domain, its name, and its sections.
fn define<'t>(node: &'t Node<'t>) -> Result<(bool, &'t str, &'t [Node<'t>]), RawDiagnostic> {
    let wrong = || expected(node, "`(define (domain NAME) ...)` or `(define (problem NAME) ...)`");
    let (title, body) = node.form("define").and_then(<[_]>::split_first).ok_or_else(wrong)?;
    match (title.form("domain"), title.form("problem")) {
        (Some([name]), _) => Ok((true, name.word().ok_or_else(wrong)?, body)),
        (_, Some([name])) => Ok((false, name.word().ok_or_else(wrong)?, body)),
        _ => Err(wrong()),
    }
}

/// The value of each field that the `owner` may have.
pub fn fields<'t, const N: usize>(
    items: &'t [Node<'t>],
    owner: &str,
    keys: [&str; N],
) -> Result<[Option<&'t Node<'t>>; N], RawDiagnostic> {
    let (mut values, mut items) = ([None; N], items.iter());
    while let Some(key) = items.next() {
        let Some(slot) = keys.iter().position(|field| key.is(field)) else {
            return Err(match key.word() {
                Some(word) if word.starts_with(':') => {
                    let known = format!(
                        "{owner} has `{}` and `{}`",
                        keys[..N - 1].join("`, `"),
                        keys[N - 1]
                    );
                    let message = format!("unknown field `{word}`");
                    RawDiagnostic::error("unknown-section", key.span, message)
                        .suggest(word, keys, &known)
                }
                Some(_) => stray(key),
                None => expected(key, "a field, such as `:effect`")
                    .hint("join several formulas with `(and ...)`"),
            });
        };
        let value = items.next().filter(|it| !it.word().is_some_and(|word| word.starts_with(':')));
        let value =
            value.ok_or_else(|| expected(key, &format!("a value after `{}`", keys[slot])))?;
        if values[slot].replace(value).is_some() {
            let message = format!("a second `{}`", keys[slot]);
            return Err(RawDiagnostic::error("duplicate", key.span, message)
                .hint("join them with `(and ...)`"));
        }
    }
    Ok(values)
}

pub fn unsupported(span: Span, feature: &str) -> RawDiagnostic {
    RawDiagnostic::error("unsupported", span, format!("{feature} are not supported"))
        .hint("mep plans with facts that are true or false; numbers serve only as action costs")
}

pub fn preferences(span: Span) -> RawDiagnostic {
    unsupported(span, "PDDL 3's preferences")
        .hint("make each a goal, or give it an action that forgoes it at a cost; OPTIC and LPRPG-P read them as they are")
}

pub fn uncertain_start(span: Span, what: &str) -> RawDiagnostic {
    RawDiagnostic::error("unsupported", span, format!("{what} is not supported")).hint(
        "there is one initial state: leave a belief out for the root not to know it, or give a first action `oneof`",
    )
}

/// A name that stands for nothing. The message begins with the words of the code.
pub fn unresolved(code: &'static str, span: Span, name: &str) -> RawDiagnostic {
    RawDiagnostic::error(code, span, format!("{} `{name}`", code.replace('-', " ")))
}

pub fn malformed(span: Span, message: impl Into<String>, hint: &str) -> RawDiagnostic {
    RawDiagnostic::error("malformed", span, message).hint(hint)
}

pub fn expected(node: &Node<'_>, what: &str) -> RawDiagnostic {
    malformed(node.span, format!("expected {what}"), "check the brackets around this")
}

pub fn stray(node: &Node<'_>) -> RawDiagnostic {
    let word = node.word().unwrap_or_default();
    let hint = if word.starts_with(['-', '#', '/', '%', '–', '—']) {
        "a comment begins with `;`".into()
    } else {
        format!("an atom is written `({word})`; a comment begins with `;`")
    };
    RawDiagnostic::error("stray-word", node.span, format!("stray word `{word}`")).hint(hint)
}

/// The nodes that are not bare words. A run of words is one mistake, and where it is a comment
/// with the wrong mark, so is the bracketed aside that ends it.
pub fn without_strays<'t>(
    nodes: impl IntoIterator<Item = &'t Node<'t>>,
    diagnostics: &mut Diagnostics,
) -> Vec<&'t Node<'t>> {
    let (mut kept, mut run) = (Vec::new(), None::<&Node<'_>>);
    for node in nodes {
        if node.word().is_some() {
            if run.is_none() {
                diagnostics.push(stray(node));
            }
            run = run.or(Some(node));
            continue;
        }
        let in_comment = run.take().and_then(Node::word).is_some_and(|it| it.starts_with("--"));
        if !in_comment {
            kept.push(node);
        }
    }
    kept
}
