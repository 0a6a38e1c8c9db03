//! Reads `:types`, `:agents`, `:constants`, `:objects` and `:predicates`.

use rustc_hash::FxHashMap;

use super::sections::{Sections, expected, without_strays};
use super::typed_list::{self, Holding, Typed, is_name};
use super::vocabulary::{Object, Predicate, Type, Usage, fold};
use super::{ObjectId, TypeId, Vocabulary, modality};
use crate::support::id::IdVec;
use crate::support::limits;
use crate::syntax::{Diagnostics, Kind, Node, Prefix, RawDiagnostic, Span};

pub fn read(sections: &Sections<'_>, diagnostics: &mut Diagnostics) -> Vocabulary {
    let mut list = |keys: &[&str], is_type: &dyn Fn(&str) -> bool| -> Vec<Typed<'_>> {
        let found = keys.iter().flat_map(|key| sections.all(key));
        found
            .flat_map(|it| typed_list::read(it.items, Holding::Names(is_type), diagnostics))
            .collect()
    };
    let mut mentions = FxHashMap::from_iter(["object", "agent"].map(|it| (fold(it), 2)));
    let agent_types =
        sections.all(":agents").flat_map(|it| it.items.windows(2)).filter(|it| it[0].is("-"));
    for node in sections.items(":types").chain(agent_types.map(|pair| &pair[1])) {
        *mentions.entry(fold(node.word().unwrap_or("-"))).or_default() += 1;
    }
    let mentioned =
        |name: &str| mentions.get(&fold(name)).filter(|_| is_name(name)).copied().unwrap_or(0);
    // Among the types, a word is declared only if it stands somewhere else too.
    let types = list(&[":types"], &|name| mentioned(name) > 1);
    let agents = list(&[":agents"], &|name| mentioned(name) > 0);
    let objects = list(&[":constants", ":objects"], &|name| mentioned(name) > 0);

    let mut vocabulary = Vocabulary::default();
    let declared = types.iter().flat_map(|it| std::iter::once(&it.name).chain(&it.types));
    let declared = declared.chain(agents.iter().flat_map(|it| &it.types)).map(|name| name.text);
    for name in ["object", "agent"].into_iter().chain(declared) {
        vocabulary.intern_type(name.into(), |_| Vec::new());
    }
    for &name in objects.iter().flat_map(|it| &it.types) {
        vocabulary.range(&[name], diagnostics);
    }
    let all: Vec<_> = agents.iter().chain(&objects).collect();
    match all.last() {
        Some(last) if all.len() * vocabulary.types.len() > limits::TYPE_TABLE => {
            let span = last.name.span;
            diagnostics.push(RawDiagnostic::limit(span, "objects times types", limits::TYPE_TABLE));
        }
        _ => populate(&mut vocabulary, &types, &all, agents.len()),
    }

    let pair = vec![TypeId::OBJECT; 2];
    diagnostics.keep(declare(&mut vocabulary, "=", true, pair, Span::default()));
    for node in without_strays(sections.items(":predicates"), diagnostics) {
        let declared = predicate(&mut vocabulary, node, diagnostics);
        diagnostics.keep(declared);
    }
    modality::declare(&mut vocabulary, sections, diagnostics);
    vocabulary
}

/// Numbers the objects, of which the first `agents` are agents, and fills in every type's members.
fn populate(
    vocabulary: &mut Vocabulary,
    types: &[Typed<'_>],
    objects: &[&Typed<'_>],
    agents: usize,
) {
    let ids = |vocabulary: &Vocabulary, typed: &Typed<'_>| -> Vec<TypeId> {
        typed.types.iter().filter_map(|name| vocabulary.type_named(name.text)).collect()
    };
    let mut parents = IdVec::<TypeId, Vec<TypeId>>::filled(Vec::new(), vocabulary.types.len());
    for typed in types {
        if let Some(child) = vocabulary.type_named(typed.name.text) {
            parents[child].extend(ids(vocabulary, typed));
        }
    }
    let mut direct = IdVec::<ObjectId, Vec<TypeId>>::default();
    for (position, typed) in objects.iter().enumerate() {
        let key = fold(typed.name.text).into_owned();
        let object = *vocabulary.object_ids.entry(key).or_insert_with(|| {
            direct.push(vec![TypeId::OBJECT]);
            vocabulary.objects.push(Object { name: typed.name.text.into(), agent: None })
        });
        direct[object].extend(ids(vocabulary, typed));
        direct[object].extend((position < agents).then_some(TypeId::AGENT));
    }
    let mut members = IdVec::<TypeId, Vec<ObjectId>>::filled(Vec::new(), parents.len());
    for (object, mut pending) in vocabulary.objects.ids().zip(direct) {
        while let Some(kind) = pending.pop() {
            if members[kind].last() != Some(&object) {
                members[kind].push(object);
                pending.extend(&parents[kind]);
            }
        }
    }
    // Without `:agents` this is plain PDDL, where `agent` is a type like any other.
    for &object in members[TypeId::AGENT].iter().filter(|_| agents > 0) {
        vocabulary.objects[object].agent = Some(vocabulary.agents.push(object));
    }
    for (kind, members) in vocabulary.types.iter_mut().zip(members) {
        *kind = Type::new(std::mem::take(&mut kind.name), members);
    }
}

fn predicate(
    vocabulary: &mut Vocabulary,
    node: &Node<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<(), RawDiagnostic> {
    let wrong = || expected(node, "a predicate, such as `(at ?a - agent)` or `{AK}(open)`");
    let Kind::List(items) = &node.kind else { return Err(wrong()) };
    let (head, parameters) = items.split_first().ok_or_else(wrong)?;
    let name = head.word().filter(|word| is_name(word)).ok_or_else(wrong)?;
    if node.prefixes.iter().any(|&(prefix, _)| prefix != Prefix::Known) {
        return Err(wrong());
    }
    let parameters = typed_list::read(parameters, Holding::Variables, diagnostics);
    if parameters.len() > limits::VARIABLES {
        return Err(RawDiagnostic::limit(node.span, "parameters", limits::VARIABLES));
    }
    let signature = parameters.iter().map(|it| vocabulary.range(&it.types, diagnostics)).collect();
    let known = !node.prefixes.is_empty() || vocabulary.is_plain();
    declare(vocabulary, name, known, signature, node.span)
}

fn declare(
    vocabulary: &mut Vocabulary,
    name: &str,
    known: bool,
    signature: Vec<TypeId>,
    span: Span,
) -> Result<(), RawDiagnostic> {
    let namesakes = vocabulary.predicate_ids.entry(fold(name).into_owned()).or_default();
    let predicates = &mut vocabulary.predicates;
    match namesakes.iter().find(|&&id| predicates[id].arity() == signature.len()) {
        Some(&id) if predicates[id].known != known => {
            let message = format!("`{name}` is declared both with and without `{{AK}}`");
            return Err(RawDiagnostic::error("duplicate", span, message)
                .related(predicates[id].span, "the other declaration")
                .hint("mark both or neither"));
        }
        Some(&id) => predicates[id].signatures.push(signature),
        None => {
            let predicate = Predicate::new(name, Usage::Fact, vec![signature], span);
            namesakes.push(predicates.push(Predicate { known, ..predicate }));
        }
    }
    Ok(())
}
