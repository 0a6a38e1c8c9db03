//! Names, variables and lists: what every item is read with.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lifted::{EntityId, PredicateId, Range, Term, VariableId};
use super::signature::Signature;
use crate::support::id::{Id, IdVec};
use crate::support::limits;
use crate::syntax::epddl::Node;
use crate::syntax::{Diagnostics, RawDiagnostic, Span, nearest};

pub type Read<T> = Result<T, RawDiagnostic>;

/// A list that begins with a keyword, less the keyword.
#[derive(Clone, Copy)]
pub struct Item<'t> {
    pub rest: &'t [Node<'t>],
    pub span: Span,
}

pub fn malformed(span: Span, expected: &str) -> RawDiagnostic {
    RawDiagnostic::error("malformed", span, "this is not well formed")
        .hint(format!("expected {expected}"))
}

pub fn undeclared<'a>(
    code: &'static str,
    node: &Node<'_>,
    names: impl IntoIterator<Item = &'a str>,
) -> RawDiagnostic {
    let (what, word) =
        (code.trim_start_matches("undeclared-").replace('-', " "), node.word().unwrap_or_default());
    let mut names: Vec<_> = names.into_iter().collect();
    names.sort_unstable();
    let error = RawDiagnostic::error(code, node.span, format!("undeclared {what} `{word}`"));
    match names.iter().find(|it| it.eq_ignore_ascii_case(word)) {
        Some(name) => error.hint(format!("did you mean `{name}`? Case matters in EPDDL")),
        None => error.suggest(word, names, "declare it, or give the file that does"),
    }
}

/// A library, or an action type, that none of the files has.
pub fn not_in_a_library<'a>(
    code: &'static str,
    node: &Node<'_>,
    names: impl Iterator<Item = &'a str> + Clone,
) -> RawDiagnostic {
    let near = nearest(node.word().unwrap_or_default(), names.clone());
    let near = near.map(|it| format!("did you mean `{it}`? Or else ")).unwrap_or_default();
    let hint =
        "give the library's file too; `mep example library` prints one of the usual action types";
    undeclared(code, node, names).hint(near + hint)
}

pub fn duplicate(node: &Node<'_>) -> RawDiagnostic {
    let message = format!("`{}` is declared twice", node.word().unwrap_or_default());
    RawDiagnostic::error("duplicate", node.span, message).hint("remove or rename one of them")
}

pub fn name<'t>(node: &Node<'t>) -> Read<&'t str> {
    let is_name =
        |it: &&str| it.starts_with(|c: char| c.is_alphabetic() || c == '_') && !it.ends_with('.');
    node.word().filter(is_name).ok_or_else(|| malformed(node.span, "a name"))
}

pub fn list<'t>(node: &'t Node<'t>, expected: &str) -> Read<&'t [Node<'t>]> {
    node.list().ok_or_else(|| malformed(node.span, expected))
}

/// Each word of `a b - t c`, with the type after it.
pub fn typed<'t>(nodes: &'t [Node<'t>]) -> Read<Vec<(&'t Node<'t>, Option<&'t Node<'t>>)>> {
    let (mut all, mut typed, mut nodes) = (Vec::new(), 0, nodes.iter());
    while let Some(node) = nodes.next() {
        if node.is("-") {
            let kind = nodes.next().filter(|_| typed < all.len());
            let kind =
                kind.ok_or_else(|| malformed(node.span, "names before `-`, and a type after it"))?;
            all[typed..].iter_mut().for_each(|it: &mut (_, _)| it.1 = Some(kind));
            typed = all.len();
        } else {
            all.push((node, None));
        }
    }
    Ok(all)
}

/// The value after each of the keys.
pub fn fields<'t, const N: usize>(
    nodes: &'t [Node<'t>],
    keys: [&str; N],
) -> Read<[Option<&'t Node<'t>>; N]> {
    let mut values = [None; N];
    for pair in nodes.chunks(2) {
        let (key, expected) = (&pair[0], format!("one of `{}`", keys.join("`, `")));
        if key.is(":observe") {
            let hint = "in EPDDL, sense with an action that has an event for each answer";
            return Err(RawDiagnostic::error(
                "unsupported",
                key.span,
                "`:observe` is only for PDKBDDL",
            )
            .hint(hint));
        }
        let Some(position) = keys.iter().position(|it| key.is(it)) else {
            return Err(malformed(key.span, &expected).suggest(
                key.word().unwrap_or_default(),
                keys,
                &format!("expected {expected}"),
            ));
        };
        let value = pair.get(1).ok_or_else(|| malformed(key.span, "a value after this key"))?;
        if values[position].replace(value).is_some() {
            return Err(duplicate(key));
        }
    }
    Ok(values)
}

/// The items of a field that must be there, and not be empty.
pub fn required<'t>(
    field: Option<&'t Node<'t>>,
    item: Item<'_>,
    key: &str,
) -> Read<&'t [Node<'t>]> {
    let items = field.and_then(Node::list).filter(|it| !it.is_empty());
    items.ok_or_else(|| {
        malformed(
            field.map_or(item.span, |it| it.span),
            &format!("`{key}` with a list that is not empty"),
        )
    })
}

/// The pairs of a list like `(A x B y)`.
pub fn pairs<'t>(field: Option<&'t Node<'t>>) -> Read<&'t [[Node<'t>; 2]]> {
    let expected = "pairs of a name and its list";
    match field.map_or(Ok(&[][..]), |it| list(it, expected))?.as_chunks() {
        (pairs, []) => Ok(pairs),
        (_, [odd, ..]) => Err(malformed(odd.span, expected)),
    }
}

pub struct Scope<'a, 't> {
    pub signature: &'a Signature,
    pub diagnostics: &'a mut Diagnostics,
    pub variables: IdVec<VariableId, (&'t str, Range)>,
    /// The worlds or the events of this item, and the name of their type.
    locals: FxHashMap<&'t str, EntityId>,
    local_type: &'static str,
    /// The type of a `:forall` variable that names none, where that is not `object`.
    pub default_type: Option<&'static str>,
    /// Inside a binder's condition: how many variables are bound before that condition is tested,
    /// and the last of those that it has used.
    pub filtering: Option<(usize, Option<VariableId>)>,
    /// What the items of the kind being read have declared.
    declared: FxHashSet<&'t str>,
    /// The predicates that have been read.
    pub used: FxHashSet<PredicateId>,
}

impl<'a, 't> Scope<'a, 't> {
    pub fn new(signature: &'a Signature, diagnostics: &'a mut Diagnostics) -> Self {
        let (variables, locals, local_type, default_type, filtering, declared) = Default::default();
        Self {
            signature,
            diagnostics,
            variables,
            locals,
            local_type,
            default_type,
            filtering,
            declared,
            used: FxHashSet::default(),
        }
    }

    /// Reads items of one kind, and notes the mistakes.
    pub fn each<T>(
        &mut self,
        items: &[Item<'t>],
        mut read: impl FnMut(&mut Self, Item<'t>) -> Read<T>,
    ) -> Vec<T> {
        self.declared.clear();
        let one = |&item| {
            let result = read(self, item);
            (self.variables, self.locals, self.local_type, self.default_type, self.filtering) =
                Default::default();
            self.diagnostics.keep(result)
        };
        items.iter().filter_map(one).collect()
    }

    /// The name that an item declares, and the rest of it.
    pub fn declare(&mut self, item: Item<'t>) -> Read<(&'t str, &'t [Node<'t>])> {
        let (first, rest) =
            item.rest.split_first().ok_or_else(|| malformed(item.span, "a name"))?;
        let name = name(first)?;
        if self.declared.insert(name) { Ok((name, rest)) } else { Err(duplicate(first)) }
    }

    /// Warns where the reference toolkit would read the text otherwise.
    pub fn plank(&mut self, span: Span, what: &str, hint: &str) {
        let warning = RawDiagnostic::warning("plank-differs", span, format!("plank {what}"));
        self.diagnostics.push(warning.hint(hint));
    }

    pub fn declare_locals(&mut self, kind: &'static str, nodes: &'t [Node<'t>]) -> Read<()> {
        self.local_type = kind;
        for (position, node) in nodes.iter().enumerate() {
            let word = node.word().ok_or_else(|| malformed(node.span, "a name"))?;
            if self.locals.insert(word, self.signature.local(position)).is_some() {
                return Err(duplicate(node));
            }
        }
        Ok(())
    }

    pub fn local(&self, node: &Node<'_>) -> Read<EntityId> {
        let code = if self.local_type == "world" { "undeclared-world" } else { "undeclared-event" };
        let found = node.word().and_then(|it| self.locals.get(it));
        found.copied().ok_or_else(|| undeclared(code, node, self.locals.keys().copied()))
    }

    pub fn range_named(&self, kind: &str) -> Option<Range> {
        match kind == self.local_type {
            true => Some((0..self.locals.len()).map(|it| self.signature.local(it)).collect()),
            false => self.signature.types.get(kind).cloned(),
        }
    }

    pub fn range(&self, node: &Node<'_>) -> Read<Range> {
        let one = |node: &Node<'_>| {
            let types = self.signature.types.keys().map(String::as_str);
            self.range_named(name(node)?).ok_or_else(|| undeclared("undeclared-type", node, types))
        };
        let Some(("either", kinds)) = node.form() else { return one(node) };
        let mut all = kinds.iter().map(one).collect::<Read<Vec<_>>>()?.concat();
        all.sort_unstable();
        all.dedup();
        Ok(all.into())
    }

    /// Brings variables into scope. Gives the first that has no type, if its type is `object`.
    pub fn bind(&mut self, nodes: &'t [Node<'t>]) -> Read<Option<Span>> {
        let mut untyped = None;
        for (node, kind) in typed(nodes)? {
            let word = node.word().filter(|it| it.starts_with('?'));
            let word = word.ok_or_else(|| malformed(node.span, "a variable, such as `?x`"))?;
            if self.variables.iter().any(|it| it.0 == word) || self.locals.contains_key(word) {
                return Err(duplicate(node));
            }
            if self.variables.len() == limits::VARIABLES {
                return Err(RawDiagnostic::limit(node.span, "variables", limits::VARIABLES));
            }
            untyped = untyped
                .or(Some(node.span).filter(|_| kind.is_none() && self.default_type.is_none()));
            let default =
                || Ok(self.range_named(self.default_type.unwrap_or("object")).unwrap_or_default());
            self.variables.push((word, kind.map_or_else(default, |it| self.range(it))?));
        }
        Ok(untyped)
    }

    pub fn unbind(&mut self, count: usize) {
        self.variables.truncate(count);
    }

    pub fn term(&mut self, node: &Node<'_>) -> Read<Term> {
        let word = node.word().ok_or_else(|| malformed(node.span, "a name or a variable"))?;
        if let Some((variable, _)) = self.variables.entries().find(|it| it.1.0 == word) {
            if let Some((_, last)) = self.filtering.as_mut().filter(|it| variable.index() < it.0) {
                *last = Some(variable).max(*last);
            }
            return Ok(Term::Variable(variable));
        }
        let local = self.locals.get(word).filter(|_| self.default_type == Some(self.local_type));
        match local.or_else(|| self.signature.entity_ids.get(word)) {
            Some(&entity) => Ok(Term::Entity(entity)),
            None if word.starts_with('?') => {
                Err(undeclared("undeclared-variable", node, self.variables.iter().map(|it| it.0)))
            }
            None => Err(undeclared(
                "undeclared-object",
                node,
                self.signature.entities.iter().map(String::as_str),
            )),
        }
    }

    /// A term whose every value is in a range. `role` says where it stands.
    pub fn term_in(
        &mut self,
        node: &Node<'_>,
        range: &Range,
        role: impl FnOnce() -> String,
    ) -> Read<Term> {
        let term = self.term(node)?;
        let values = match &term {
            Term::Entity(entity) => std::slice::from_ref(entity),
            Term::Variable(variable) => &self.variables[*variable].1,
        };
        if std::ptr::eq(values, &**range) || values.iter().all(|it| range.binary_search(it).is_ok())
        {
            return Ok(term);
        }
        let message =
            format!("`{}` is of the wrong type for {}", node.word().unwrap_or_default(), role());
        let hint =
            "give it the right type; one with none is an `object`, and an agent is not an object";
        Err(RawDiagnostic::error("type-mismatch", node.span, message).hint(hint))
    }

    pub fn agent(&mut self, node: &Node<'_>) -> Read<Term> {
        self.term_in(node, &self.signature.range("agent"), || "an agent".into())
    }

    /// The arguments of a predicate or an event.
    pub fn arguments<'r>(
        &mut self,
        head: &str,
        item: Item<'_>,
        ranges: impl ExactSizeIterator<Item = &'r Range>,
    ) -> Read<Vec<Term>> {
        if item.rest.len() != ranges.len() {
            let wanted = crate::support::error::count(ranges.len(), "argument");
            let message = format!("`{head}` takes {wanted}, not {}", item.rest.len());
            return Err(
                RawDiagnostic::error("arity", item.span, message).hint("match its declaration")
            );
        }
        let all = item.rest.iter().zip(ranges).zip(1..);
        all.map(|((node, range), number)| {
            self.term_in(node, range, || format!("argument {number} of `{head}`"))
        })
        .collect()
    }
}
