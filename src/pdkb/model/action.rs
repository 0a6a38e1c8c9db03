//! Reads `:action`.

use rustc_hash::FxHashMap;

use super::expression::{Place, Reader};
use super::sections::{Section, Sections, expected, malformed, stray};
use super::typed_list::is_name;
use super::vocabulary::fold;
use super::{Awareness, Formula, Schema, SchemaId, TypeId, Vocabulary};
use crate::support::id::IdVec;
use crate::syntax::{Node, RawDiagnostic};

const FIELDS: [&str; 4] = [":parameters", ":derive-condition", ":precondition", ":effect"];

pub fn read_all<'t>(
    reader: &mut Reader<'_, 't>,
    sections: &Sections<'t>,
) -> IdVec<SchemaId, Schema> {
    let mut schemas = IdVec::<SchemaId, Schema>::default();
    let mut namesakes = FxHashMap::<_, Vec<SchemaId>>::default();
    for section in sections.all(":action") {
        let schema = read(reader, section);
        reader.scope.clear();
        reader.parameters = 0;
        let Some(schema) = reader.diagnostics.keep(schema) else { continue };
        let key = (fold(&schema.name).into_owned(), schema.parameters.len());
        let earlier = namesakes.entry(key).or_default();
        let clash = earlier.iter().find_map(|&it| clash(reader.vocabulary, &schemas[it], &schema));
        clash.into_iter().for_each(|it| reader.diagnostics.push(it));
        earlier.push(schemas.push(schema));
    }
    schemas
}

/// A step names an action by its name and arguments, so those must tell namesakes apart.
fn clash(vocabulary: &Vocabulary, first: &Schema, second: &Schema) -> Option<RawDiagnostic> {
    let mut pairs = first.parameters.iter().zip(&second.parameters);
    let name = &second.name;
    let diagnostic = if first.parameters == second.parameters {
        let message = format!("a second action `{name}` with the same parameter types");
        RawDiagnostic::error("duplicate", second.span, message)
    } else if pairs.all(|(&a, &b)| vocabulary.types[a].overlaps(&vocabulary.types[b])) {
        let message =
            format!("some arguments fit two actions `{name}`; for those the first is used");
        RawDiagnostic::warning("shadowed-action", second.span, message)
    } else {
        return None;
    };
    Some(diagnostic.related(first.span, "the first is here").hint("rename one of them"))
}

fn read<'t>(reader: &mut Reader<'_, 't>, section: &Section<'t>) -> Result<Schema, RawDiagnostic> {
    let nameless =
        || malformed(section.span, "this action has no name", "write `(:action NAME ...)`");
    let head = section.items.first().ok_or_else(nameless)?;
    let (name, span) = (head.word().filter(|it| is_name(it)).ok_or_else(nameless)?, head.span);
    let [parameters, awareness, precondition, effect] = fields(&section.items[1..])?;
    if let Some(node) = parameters {
        reader.bind(node.list().ok_or_else(|| expected(node, "a list of parameters"))?)?;
    }
    reader.parameters = reader.scope.len();
    let precondition = precondition.map_or(Formula::TRUE, |node| reader.goal([node]));
    let effect = reader.effects(effect, Place::Action);
    let is = |node: &Node<'_>, word| node.is(word) || node.form(word).is_some_and(<[_]>::is_empty);
    let awareness = match awareness {
        Some(node) if is(node, "never") => Awareness::Never,
        Some(node) if is(node, "always") => Awareness::Always,
        Some(node) => {
            if let Some(word) = node.word() {
                let message = format!("unknown awareness `{word}`");
                let hint = "write `always`, `never` or a condition";
                let diagnostic = RawDiagnostic::error("malformed", node.span, message);
                return Err(diagnostic.suggest(word, ["always", "never"], hint));
            }
            reader.scope.push(("$agent$", TypeId::AGENT));
            let condition = reader.goal([node]);
            reader.scope.pop();
            Awareness::When(condition, node.span)
        }
        None if reader.vocabulary.is_plain() => Awareness::Never,
        None => {
            let message = format!("`{name}` has no `:derive-condition`, so every agent notices it");
            let hint = "add `:derive-condition always`, `never`, or a condition on `$agent$`";
            let diagnostic = RawDiagnostic::warning("no-derive-condition", span, message);
            reader.diagnostics.push(diagnostic.hint(hint));
            Awareness::Always
        }
    };
    let (parameters, cost) = (reader.unbind(0), effect.increases());
    Ok(Schema { name: name.into(), parameters, precondition, awareness, cost, effect, span })
}

/// The value of each of [`FIELDS`].
fn fields<'t>(items: &'t [Node<'t>]) -> Result<[Option<&'t Node<'t>>; 4], RawDiagnostic> {
    let (mut values, mut items) = ([None; 4], items.iter());
    while let Some(key) = items.next() {
        let Some(slot) = FIELDS.iter().position(|field| key.is(field)) else {
            return Err(match key.word() {
                Some(word) if word.starts_with(':') => {
                    let known = "an action has `:parameters`, `:derive-condition`, `:precondition` and `:effect`";
                    let message = format!("unknown field `{word}`");
                    RawDiagnostic::error("unknown-section", key.span, message)
                        .suggest(word, FIELDS, known)
                }
                Some(_) => stray(key),
                None => expected(key, "a field, such as `:effect`")
                    .hint("join several formulas with `(and ...)`"),
            });
        };
        let value = items.next().filter(|it| !it.word().is_some_and(|word| word.starts_with(':')));
        let value =
            value.ok_or_else(|| expected(key, &format!("a value after `{}`", FIELDS[slot])))?;
        if values[slot].replace(value).is_some() {
            let message = format!("a second `{}`", FIELDS[slot]);
            return Err(RawDiagnostic::error("duplicate", key.span, message)
                .hint("join them with `(and ...)`"));
        }
    }
    Ok(values)
}
