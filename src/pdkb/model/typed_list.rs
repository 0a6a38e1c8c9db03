//! Lists such as `a b - guard t - thief` and `?x ?y - (either room hall)`.

use super::sections::{expected, stray};
use super::{TypeId, Vocabulary};
use crate::syntax::{Diagnostics, Node, RawDiagnostic, Span};

#[derive(Clone, Copy)]
pub struct Name<'t> {
    pub text: &'t str,
    pub span: Span,
}

pub struct Typed<'t> {
    pub name: Name<'t>,
    /// None where untyped, several for `either`.
    pub types: Vec<Name<'t>>,
}

pub fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphanumeric() || c == '_') && !word.contains([',', '$'])
}

/// What a list holds.
#[derive(Clone, Copy)]
pub enum Holding<'a> {
    Variables,
    /// With the test for a declared type.
    Names(&'a dyn Fn(&str) -> bool),
}

/// After a mistake, it gives the entries before it.
pub fn read<'t>(
    nodes: &'t [Node<'t>],
    holding: Holding<'_>,
    diagnostics: &mut Diagnostics,
) -> Vec<Typed<'t>> {
    let mut all = Vec::new();
    diagnostics.keep(read_into(&mut all, nodes, holding));
    all
}

fn read_into<'t>(
    all: &mut Vec<Typed<'t>>,
    nodes: &'t [Node<'t>],
    holding: Holding<'_>,
) -> Result<(), RawDiagnostic> {
    let (mut nodes, mut typed) = (nodes.iter().peekable(), 0);
    while let Some(node) = nodes.next() {
        let word = node.word().ok_or_else(|| expected(node, "a name"))?;
        let types = if let Some(text) = word.strip_prefix('-').filter(|rest| is_name(rest)) {
            vec![Name { text, span: node.span }]
        } else {
            // The dash may have run into the word before it, as in `?obj- thing`. But a name may
            // also end in one.
            let before_type = |next: &&Node<'_>| match (next.word(), holding) {
                (None, _) => true,
                (Some(next), Holding::Variables) => !next.starts_with(['-', '?']),
                (Some(next), Holding::Names(is_type)) => is_type(next),
            };
            let dashed = word.strip_suffix('-').filter(|_| nodes.peek().is_some_and(before_type));
            let text = dashed.unwrap_or(word);
            if word != "-" {
                check_name(node, text, matches!(holding, Holding::Variables))?;
                all.push(Typed { name: Name { text, span: node.span }, types: Vec::new() });
                if dashed.is_none() {
                    continue;
                }
            }
            type_names(nodes.next().ok_or_else(|| expected(node, "a type after `-`"))?)?
        };
        all[typed..].iter_mut().for_each(|it| it.types.clone_from(&types));
        typed = all.len();
    }
    Ok(())
}

fn check_name(node: &Node<'_>, text: &str, variable: bool) -> Result<(), RawDiagnostic> {
    let malformed = |message| RawDiagnostic::error("malformed", node.span, message);
    if text.contains(',') {
        Err(malformed(format!("`{text}` has a comma")).hint("separate names with spaces"))
    } else if variable && is_name(text) {
        Err(malformed(format!("`{text}` is not a variable")).hint(format!("write `?{text}`")))
    } else if if variable { text.starts_with('?') } else { is_name(text) } {
        Ok(())
    } else {
        Err(stray(node))
    }
}

fn type_names<'t>(node: &'t Node<'t>) -> Result<Vec<Name<'t>>, RawDiagnostic> {
    let members = node.form("either").filter(|it| !it.is_empty());
    let name = |node: &'t Node<'t>| match node.word() {
        Some(text) if is_name(text) => Ok(Name { text, span: node.span }),
        _ => Err(expected(node, "a type after `-`")),
    };
    members.unwrap_or(std::slice::from_ref(node)).iter().map(name).collect()
}

impl Vocabulary {
    /// The type that a variable ranges over.
    pub(super) fn range(&mut self, names: &[Name<'_>], diagnostics: &mut Diagnostics) -> TypeId {
        let mut one = |name: &Name<'_>| {
            if self.type_named(name.text).is_none() {
                let message = format!(
                    "type `{}` is not declared; it has the objects declared with it",
                    name.text
                );
                let diagnostic = RawDiagnostic::warning("undeclared-type", name.span, message);
                let declared = self.types.iter().map(|it| it.name.as_str());
                diagnostics.push(diagnostic.suggest(name.text, declared, "add it to `:types`"));
            }
            self.intern_type(name.text.into(), |_| Vec::new())
        };
        let types: Vec<_> = names.iter().map(&mut one).collect();
        match types[..] {
            [] => TypeId::OBJECT,
            [only] => only,
            _ => {
                let names: Vec<_> = names.iter().map(|name| name.text).collect();
                self.intern_type(format!("(either {})", names.join(" ")), |known| {
                    let belongs =
                        |&object: &_| types.iter().any(|&it| known.types[it].contains(object));
                    known.objects.ids().filter(belongs).collect()
                })
            }
        }
    }
}
