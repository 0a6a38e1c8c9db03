//! The items of the domain, the problem and the libraries, and the declarations among them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lifted::{EntityId, PredicateId, Term};
use super::scope::{
    Item, Read, Scope, duplicate, list, malformed, name, not_in_a_library, typed, undeclared,
};
use super::signature::{Predicate, Signature};
use crate::del::formula::AtomId;
use crate::support::id::Id;
use crate::support::limits;
use crate::syntax::epddl::Node;
use crate::syntax::{Diagnostics, RawDiagnostic, SourceMap, Span};

const KEYWORDS: [(&str, &[&str]); 3] = [
    (
        "domain",
        &[":action-type-libraries", ":types", ":constants", ":predicates", ":event", ":action"],
    ),
    (
        "problem",
        &[
            ":domain",
            ":objects",
            ":agents",
            ":agent-groups",
            ":facts-init",
            ":goal",
            ":init",
            ":history",
        ],
    ),
    ("action-type-library", &[":action-type"]),
];

#[derive(Default)]
pub struct Items<'t> {
    /// The problem's.
    pub name: &'t str,
    span: Span,
    by_keyword: FxHashMap<&'t str, Vec<Item<'t>>>,
    /// The name of each `define`, by its kind.
    defined: FxHashMap<&'t str, Vec<&'t Node<'t>>>,
}

impl<'t> Items<'t> {
    pub fn sort(tree: &'t [Node<'t>], sources: &SourceMap, diagnostics: &mut Diagnostics) -> Self {
        let (mut items, mut libraries) = (Self::default(), FxHashSet::default());
        let is_library = |it: &Node<'_>| {
            it.form()
                .and_then(|it| it.1.first()?.form())
                .is_some_and(|it| it.0 == "action-type-library")
        };
        // One library may well be given twice.
        for node in
            tree.iter().filter(|it| !is_library(it) || libraries.insert(sources.quote(it.span)))
        {
            let added = items.add(node, diagnostics);
            diagnostics.keep(added);
        }
        if !diagnostics.has_errors() {
            let checked = items.check(diagnostics);
            diagnostics.keep(checked);
        }
        items
    }

    pub fn of(&self, keyword: &str) -> &[Item<'t>] {
        self.by_keyword.get(keyword).map_or(&[], Vec::as_slice)
    }

    fn add(&mut self, node: &'t Node<'t>, diagnostics: &mut Diagnostics) -> Read<()> {
        let wrong = || {
            malformed(
                node.span,
                "`(define (domain NAME) ...)`, or the same for a `problem` or an `action-type-library`",
            )
        };
        let Some(("define", [header, items @ ..])) = node.form() else { return Err(wrong()) };
        let Some((kind, [own_name])) = header.form() else { return Err(wrong()) };
        let &(_, keywords) = KEYWORDS.iter().find(|it| it.0 == kind).ok_or_else(wrong)?;
        if kind == "problem" {
            (self.name, self.span) = (name(own_name)?, header.span);
        }
        self.defined.entry(kind).or_default().push(own_name);
        for item in items {
            match item.form().unwrap_or_default() {
                (":requirements", _) => {}
                (word, rest) if keywords.contains(&word) => {
                    self.by_keyword.entry(word).or_default().push(Item { rest, span: item.span });
                }
                (word @ (":modalities" | ":rule"), _) => {
                    let message = format!("`{word}` is only for PDKBDDL");
                    let hint = "in EPDDL there is belief alone, and an action's events say all that it does";
                    diagnostics
                        .push(RawDiagnostic::error("unsupported", item.span, message).hint(hint));
                }
                (word, _) => {
                    let error = RawDiagnostic::error(
                        "unknown-section",
                        item.span,
                        format!("an EPDDL {kind} has no such item"),
                    );
                    diagnostics.push(error.suggest(
                        word,
                        keywords.iter().copied(),
                        &format!("it may have `{}`", keywords.join("`, `")),
                    ));
                }
            }
        }
        Ok(())
    }

    /// Whether the files belong together.
    fn check(&self, diagnostics: &mut Diagnostics) -> Read<()> {
        let defined = |kind| self.defined.get(kind).map_or(&[][..], Vec::as_slice);
        for kind in ["domain", "problem"] {
            if defined(kind).len() != 1 {
                let span = defined(kind).last().map(|it| it.span).unwrap_or_default();
                let message =
                    format!("expected one {kind}, but the files have {}", defined(kind).len());
                let hint = "give a domain, a problem, and the libraries of their action types";
                return Err(RawDiagnostic::error("malformed", span, message).hint(hint));
            }
        }
        if self.of(":init").is_empty() || self.of(":goal").is_empty() {
            return Err(malformed(self.span, "an `:init` and a `:goal` in the problem"));
        }
        if let Some(again) =
            [":init", ":facts-init", ":history"].iter().find_map(|it| self.of(it).get(1))
        {
            return Err(malformed(again.span, "only one of these"));
        }
        for node in self.nodes(":domain").filter(|it| it.word() != defined("domain")[0].word()) {
            let warning = RawDiagnostic::warning(
                "other-domain",
                node.span,
                "the domain that was given has another name",
            );
            diagnostics.push(warning.hint("check that the files belong together"));
        }
        let libraries = defined("action-type-library").iter().filter_map(|it| it.word());
        match self
            .nodes(":action-type-libraries")
            .find(|node| !libraries.clone().any(|it| node.is(it)))
        {
            Some(node) => Err(not_in_a_library("undeclared-library", node, libraries)),
            None => Ok(()),
        }
    }

    fn nodes(&self, keyword: &str) -> impl Iterator<Item = &'t Node<'t>> {
        self.of(keyword).iter().flat_map(|it| it.rest)
    }

    /// With the facts that the groups' members depend on.
    pub fn signature(&self, diagnostics: &mut Diagnostics) -> (Signature, FxHashSet<PredicateId>) {
        let (mut signature, mut used) = Default::default();
        let declared = self.entities(&mut signature, diagnostics);
        if diagnostics.keep(declared).is_none() {
            return (signature, used);
        }
        let mut atoms = 0;
        for node in self.nodes(":predicates") {
            let read = predicate(Scope::new(&signature, diagnostics), node, &mut atoms);
            if let Some(predicate) = diagnostics.keep(read) {
                signature
                    .predicate_ids
                    .insert(predicate.name.clone(), signature.predicates.next_id());
                signature.predicates.push(predicate);
            }
        }
        for node in self.nodes(":facts-init") {
            let read =
                Scope::new(&signature, diagnostics).atom(node).and_then(|it| {
                    match signature.predicates[it.predicate].is_fact {
                        true => Ok(it),
                        false => Err(malformed(
                            node.span,
                            "a predicate that is declared with `:fact`; others go in `:init`",
                        )),
                    }
                });
            let entity = |term: &Term| if let Term::Entity(it) = term { Some(*it) } else { None };
            signature.facts.extend(
                diagnostics
                    .keep(read)
                    .map(|it| (it.predicate, it.terms.iter().filter_map(entity).collect())),
            );
        }
        for (node, _, members) in self.nodes(":agent-groups").flat_map(group) {
            let mut scope = Scope::new(&signature, diagnostics);
            let read = scope.members(members, Scope::agent);
            used.extend(scope.used);
            let entity = node.word().and_then(|it| signature.entity_ids.get(it)).copied();
            signature.groups.extend(entity.zip(diagnostics.keep(read)));
        }
        (signature, used)
    }

    /// Each type with its parent.
    fn types(&self, diagnostics: &mut Diagnostics) -> Read<FxHashMap<&'t str, Option<&'t str>>> {
        let built_in = ["object", "agent", "agent-group"].map(|it| (it, Some("entity")));
        let mut parents: FxHashMap<_, _> = built_in.into_iter().chain([("entity", None)]).collect();
        for item in self.of(":types") {
            for (node, parent) in typed(item.rest)? {
                if node.is("entity") || built_in.iter().any(|it| node.is(it.0)) {
                    let message = format!("the type `{}` is built in", name(node)?);
                    diagnostics.push(
                        RawDiagnostic::warning("duplicate", node.span, message)
                            .hint("this declaration is ignored"),
                    );
                    continue;
                }
                let parent = Some(type_named(parent, "object", &parents)?);
                if parents.insert(name(node)?, parent).is_some() {
                    return Err(duplicate(node));
                }
            }
        }
        Ok(parents)
    }

    fn entities(&self, signature: &mut Signature, diagnostics: &mut Diagnostics) -> Read<()> {
        let (parents, mut declared) = (self.types(diagnostics)?, Vec::new());
        for (keyword, default) in
            [(":constants", "object"), (":agents", "agent"), (":objects", "object")]
        {
            for item in self.of(keyword) {
                declared.extend(
                    typed(item.rest)?.into_iter().map(|(node, kind)| (node, kind, default)),
                );
            }
        }
        for node in self.nodes(":agent-groups") {
            declared.push(group(node).map(|(node, kind, _)| (node, kind, "agent-group"))?);
        }
        if declared.len().saturating_mul(parents.len()) > limits::TYPE_TABLE {
            return Err(RawDiagnostic::limit(self.span, "objects times types", limits::TYPE_TABLE));
        }
        let mut members: FxHashMap<_, Vec<EntityId>> =
            parents.keys().map(|&it| (it, Vec::new())).collect();
        for (node, kind, default) in declared {
            let entity = signature.entities.push(name(node)?.into());
            if signature.entity_ids.insert(name(node)?.into(), entity).is_some() || node.is("All") {
                return Err(duplicate(node));
            }
            let kinds =
                std::iter::successors(Some(type_named(kind, default, &parents)?), |it| parents[it]);
            kinds.for_each(|it| members.entry(it).or_default().push(entity));
        }
        signature.types =
            members.into_iter().map(|(kind, all)| (kind.into(), all.into())).collect();
        match signature.range("agent").len() {
            0 => Err(malformed(self.span, "at least one agent, as in `(:agents A)`")),
            1..=limits::AGENTS => Ok(()),
            _ => Err(RawDiagnostic::limit(self.span, "agents", limits::AGENTS)),
        }
    }
}

fn type_named<'t>(
    node: Option<&Node<'t>>,
    default: &'t str,
    parents: &FxHashMap<&str, Option<&str>>,
) -> Read<&'t str> {
    let Some(node) = node else { return Ok(default) };
    Some(name(node)?)
        .filter(|it| parents.contains_key(it))
        .ok_or_else(|| undeclared("undeclared-type", node, parents.keys().copied()))
}

/// Its name, its type and its members.
fn group<'t>(node: &'t Node<'t>) -> Read<(&'t Node<'t>, Option<&'t Node<'t>>, &'t Node<'t>)> {
    match node.list() {
        Some([name, members]) => Ok((name, None, members)),
        Some([name, dash, kind, members]) if dash.is("-") => Ok((name, Some(kind), members)),
        _ => Err(malformed(node.span, "`(NAME (AGENT ...))`")),
    }
}

/// `atoms` counts those of the predicates so far.
fn predicate<'t>(
    mut scope: Scope<'_, 't>,
    node: &'t Node<'t>,
    atoms: &mut usize,
) -> Read<Predicate> {
    let expected = "a predicate, such as `(at ?i - agent)`";
    let (is_fact, head, variables) = match list(node, expected)? {
        [fact, head, variables @ ..] if fact.is(":fact") => (true, head, variables),
        [head, variables @ ..] => (false, head, variables),
        [] => return Err(malformed(node.span, expected)),
    };
    let name = name(head)?;
    if ["true", "false", "not", "and", "or", "imply", "forall", "exists", "when", "iff"]
        .contains(&name)
    {
        return Err(malformed(head.span, "a name that is not a word of the language"));
    }
    if scope.signature.predicate_ids.contains_key(name) {
        return Err(duplicate(head));
    }
    scope.bind(variables)?;
    let parameters: Vec<_> = scope.variables.into_iter().map(|it| it.1).collect();
    let count =
        parameters.iter().fold(usize::from(!is_fact), |count, it| count.saturating_mul(it.len()));
    if count > limits::KRIPKE_ATOMS - *atoms {
        return Err(RawDiagnostic::limit(node.span, "ground atoms", limits::KRIPKE_ATOMS));
    }
    let first_atom = AtomId::new(std::mem::replace(atoms, *atoms + count));
    Ok(Predicate { name: name.into(), span: head.span, is_fact, parameters, first_atom })
}
