//! Reads `:action`.

use rustc_hash::FxHashMap;

use super::expression::{Context, Place, Reader, Shape};
use super::sections::{Section, Sections, expected, fields, malformed};
use super::typed_list::is_name;
use super::vocabulary::fold;
use super::{Awareness, Belief, Formula, Schema, SchemaId, TypeId};
use crate::support::id::IdVec;
use crate::syntax::{Node, RawDiagnostic};

const FIELDS: [&str; 5] =
    [":parameters", ":derive-condition", ":precondition", ":observe", ":effect"];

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
        let id = schemas.push(schema);
        for &other in earlier.iter() {
            let mut pairs = schemas[other].parameters.iter().zip(&schemas[id].parameters);
            if pairs
                .all(|(&a, &b)| reader.vocabulary.types[a].overlaps(&reader.vocabulary.types[b]))
            {
                if schemas[id].namesakes.is_empty() {
                    reader.diagnostics.push(clash(&schemas[other], &schemas[id]));
                }
                schemas[id].namesakes.push(other);
                schemas[other].namesakes.push(id);
            }
        }
        earlier.push(id);
    }
    schemas
}

fn clash(first: &Schema, second: &Schema) -> RawDiagnostic {
    let message =
        format!("some arguments fit two actions `{}`; a step is either of them", second.name);
    RawDiagnostic::warning("shadowed-action", second.span, message)
        .related(first.span, "the first is here")
        .hint("rename one of them, for a plan to say which")
}

fn read<'t>(reader: &mut Reader<'_, 't>, section: &Section<'t>) -> Result<Schema, RawDiagnostic> {
    let nameless =
        || malformed(section.span, "this action has no name", "write `(:action NAME ...)`");
    let head = section.items.first().ok_or_else(nameless)?;
    let (name, span) = (head.word().filter(|it| is_name(it)).ok_or_else(nameless)?, head.span);
    let [parameters, awareness, precondition, observed, effect] =
        fields(&section.items[1..], "an action", FIELDS)?;
    if let Some(node) = parameters {
        reader.bind(node.list().ok_or_else(|| expected(node, "a list of parameters"))?)?;
    }
    reader.parameters = reader.scope.len();
    let precondition = precondition.map_or(Formula::TRUE, |node| reader.goal([node]));
    let observed = observed.map(|node| read_observed(reader, node)).transpose()?;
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
    Ok(Schema {
        name: name.into(),
        parameters,
        precondition,
        awareness,
        observed,
        cost,
        outcomes: effect.outcome_count(reader.vocabulary),
        namesakes: Vec::new(),
        effect,
        span,
    })
}

fn read_observed<'t>(
    reader: &mut Reader<'_, 't>,
    node: &'t Node<'t>,
) -> Result<Belief, RawDiagnostic> {
    reader.addition.get_or_insert((node.span, "`:observe`"));
    let misused =
        |message: &str, hint| RawDiagnostic::error("observe", node.span, message).hint(hint);
    let mut context = Context::default();
    let belief = match reader.shape(node, &mut context)? {
        Shape::Atom(words) if context.is_bare() && !reader.is_knows_whether(words) => {
            reader.belief(words, context, node.span, false)?
        }
        _ => {
            let hint = "it is the root that looks; for an agent to see too, add the effect `(knows-whether AGENT ATOM)`";
            return Err(misused("`:observe` takes one atom, without `!` or modalities", hint));
        }
    };
    let predicate = &reader.vocabulary.predicates[belief.predicate];
    if predicate.known {
        let message =
            format!("`{}` is always known, so there is nothing to observe", predicate.name);
        return Err(misused(&message, "declare it without `{AK}`, in a domain that has `:agents`"));
    }
    Ok(belief)
}
