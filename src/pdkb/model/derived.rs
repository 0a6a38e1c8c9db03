//! Reads `:derived`.

use std::collections::VecDeque;

use super::expression::Reader;
use super::sections::{Section, Sections, expected, malformed, unresolved};
use super::typed_list::{self, Holding};
use super::{Belief, Effect, Formula, PredicateId, Term, TypeId, VariableId, Vocabulary};
use crate::support::graph::components;
use crate::support::id::{Id, IdVec};
use crate::syntax::{Diagnostics, Node, RawDiagnostic, Span};

/// How many uses on a cycle are shown in the source.
const MOST_CITED: usize = 8;

/// One way for an atom of a derived predicate to hold.
#[derive(Clone, Debug)]
pub struct Axiom {
    pub parameters: Vec<TypeId>,
    pub body: Formula,
    pub span: Span,
}

/// The axioms of each predicate. It is derived if it has any.
pub type Axioms = IdVec<PredicateId, Vec<Axiom>>;

pub fn read_all<'t>(reader: &mut Reader<'_, 't>, sections: &Sections<'t>) -> Axioms {
    let mut axioms = Axioms::filled(Vec::new(), reader.vocabulary.predicates.len());
    for section in sections.all(":derived") {
        let axiom = read(reader, section);
        reader.scope.clear();
        if let Some((head, axiom)) = reader.diagnostics.keep(axiom) {
            axioms[head].push(axiom);
        }
    }
    let checked = check_strata(reader.vocabulary, &axioms);
    reader.diagnostics.keep(checked);
    axioms
}

fn read<'t>(
    reader: &mut Reader<'_, 't>,
    section: &Section<'t>,
) -> Result<(PredicateId, Axiom), RawDiagnostic> {
    let [head, body] = section.items else {
        let hint = "write `(:derived (name ?x - t) CONDITION)`";
        return Err(malformed(section.span, "`:derived` takes an atom and a condition", hint));
    };
    let parts = head.list().and_then(<[_]>::split_first);
    let (name, parameters) = parts
        .and_then(|(name, rest)| Some((name.word()?, rest)))
        .ok_or_else(|| expected(head, "a predicate with its variables"))?;
    let repeats = bind_head(reader, parameters, head.span)?;
    let predicates = &reader.vocabulary.predicates;
    let namesakes = reader.vocabulary.predicates_named(name).iter().copied();
    let mut declared = namesakes.filter(|&it| it != PredicateId::EQUALS);
    let Some(predicate) = declared.find(|&it| predicates[it].arity() == reader.scope.len()) else {
        let hint = "declare it in `:predicates`, with as many parameters";
        return Err(unresolved("undeclared-predicate", head.span, name).hint(hint));
    };
    let body = reader.goal([body]);
    let mut uses = vec![(predicate, head.span)];
    body.visit(&mut |belief, _| uses.push((belief.predicate, belief.span)));
    let predicates = &reader.vocabulary.predicates;
    if let Some(&(believed, span)) = uses.iter().find(|it| !predicates[it.0].known) {
        let name = &predicates[believed].name;
        let message = format!("`:derived` is for always-known predicates, and `{name}` is not one");
        let diagnostic = RawDiagnostic::error("unsupported", span, message);
        return Err(diagnostic.hint("declare it with `{AK}`"));
    }
    let body = if repeats.is_empty() {
        body
    } else {
        Formula::Junction { all: true, parts: [repeats, vec![body]].concat() }
    };
    Ok((predicate, Axiom { parameters: reader.unbind(0), body, span: head.span }))
}

/// A variable that is repeated gets a nameless place, and a test that the two are equal.
fn bind_head<'t>(
    reader: &mut Reader<'_, 't>,
    nodes: &'t [Node<'t>],
    span: Span,
) -> Result<Vec<Formula>, RawDiagnostic> {
    let mut tests = Vec::new();
    for variable in typed_list::read(nodes, Holding::Variables, reader.diagnostics) {
        let (name, own) = (variable.name.text, reader.scope.len());
        let first = reader.scope.iter().position(|it| it.0.eq_ignore_ascii_case(name));
        reader.bind_all(vec![variable])?;
        if let Some(first) = first {
            reader.scope[own].0 = "";
            let arguments =
                [first, own].map(|it| Term::Variable(VariableId::new(it))).into_iter().collect();
            let (modalities, predicate) = (Default::default(), PredicateId::EQUALS);
            tests.push(Formula::Test(
                Belief { modalities, positive: true, knower: None, predicate, arguments, span },
                true,
            ));
        }
    }
    Ok(tests)
}

/// One derived predicate in the definition of another.
#[derive(Clone, Copy)]
struct Use {
    by: PredicateId,
    of: PredicateId,
    is_negated: bool,
    span: Span,
}

/// Refuses a predicate that depends on its own negation, which would have no one meaning.
fn check_strata(vocabulary: &Vocabulary, axioms: &Axioms) -> Result<(), RawDiagnostic> {
    let mut uses = IdVec::<PredicateId, Vec<Use>>::filled(Vec::new(), axioms.len());
    for (by, axiom) in axioms.entries().flat_map(|(id, all)| all.iter().map(move |it| (id, it))) {
        axiom.body.visit(&mut |belief, held| {
            let (of, is_negated, span) = (belief.predicate, held != belief.positive, belief.span);
            uses[by].extend((!axioms[of].is_empty()).then_some(Use { by, of, is_negated, span }));
        });
    }
    let derived = axioms.ids().filter(|&it| !axioms[it].is_empty());
    for mut stratum in components(derived, |it| uses[it].iter().map(|it| it.of).collect()) {
        stratum.members.sort_unstable();
        let mut within = stratum.members.iter().flat_map(|&it| &uses[it]);
        if let Some(&negated) =
            within.find(|it| it.is_negated && stratum.members.binary_search(&it.of).is_ok())
        {
            return Err(unstratified(vocabulary, &cycle_through(negated, &uses)));
        }
    }
    Ok(())
}

/// A shortest cycle that begins with a use.
fn cycle_through(first: Use, uses: &IdVec<PredicateId, Vec<Use>>) -> Vec<Use> {
    let mut reached_by = IdVec::<PredicateId, Option<Use>>::filled(None, uses.len());
    let mut queue = VecDeque::from([first]);
    while let Some(next) = queue.pop_front() {
        if reached_by[next.of].is_none() {
            reached_by[next.of] = Some(next);
            queue.extend(&uses[next.of]);
        }
    }
    let before = |it: &Use| reached_by[it.by].filter(|_| it.by != first.by);
    let mut cycle: Vec<_> = std::iter::successors(reached_by[first.by], before).collect();
    cycle.reverse();
    cycle
}

fn unstratified(vocabulary: &Vocabulary, cycle: &[Use]) -> RawDiagnostic {
    let name = |predicate: PredicateId| &vocabulary.predicates[predicate].name;
    let step = |it: &Use| format!(" -> {}{}", if it.is_negated { "not " } else { "" }, name(it.of));
    let (first, steps) = (name(cycle[0].by), cycle.iter().map(step).collect::<String>());
    let message = format!("`{first}` is derived from its own negation: {first}{steps}");
    let diagnostic = RawDiagnostic::error("unstratified", cycle[0].span, message);
    let related = |diagnostic: RawDiagnostic, it: &Use| {
        diagnostic.related(it.span, format!("`{}` uses `{}` here", name(it.by), name(it.of)))
    };
    let diagnostic = cycle[1..].iter().take(MOST_CITED).fold(diagnostic, related);
    diagnostic.hint("a derived predicate may negate only those that do not depend on it")
}

/// Refuses each change to an atom of a derived predicate.
pub fn check_changes(
    vocabulary: &Vocabulary,
    axioms: &Axioms,
    effect: &Effect,
    diagnostics: &mut Diagnostics,
) {
    effect.visit_changes(&mut |belief, _| {
        if let Some(axiom) = axioms[belief.predicate].first() {
            let name = &vocabulary.predicates[belief.predicate].name;
            let message = format!("`{name}` is derived, so it cannot be set");
            let diagnostic = RawDiagnostic::error("misplaced", belief.span, message)
                .related(axiom.span, "it is defined here");
            diagnostics.push(diagnostic.hint("set what it is derived from"));
        }
    });
}
