//! Reads `:derived`.

use fixedbitset::FixedBitSet;

use super::expression::Reader;
use super::sections::{Section, Sections, expected};
use super::{Effect, Formula, PredicateId, TypeId, Vocabulary};
use crate::support::id::{Id, IdVec};
use crate::support::limits;
use crate::syntax::{Diagnostics, RawDiagnostic, Span};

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
    let mut done = IdVec::filled(None, axioms.len());
    let mut path = Vec::new();
    let checked = axioms
        .ids()
        .try_for_each(|it| nesting(reader.vocabulary, &axioms, it, &mut path, &mut done).map(drop));
    reader.diagnostics.keep(checked);
    axioms
}

fn read<'t>(
    reader: &mut Reader<'_, 't>,
    section: &Section<'t>,
) -> Result<(PredicateId, Axiom), RawDiagnostic> {
    let [head, body] = section.items else {
        return Err(RawDiagnostic::error(
            "malformed",
            section.span,
            "`:derived` takes an atom and a condition",
        )
        .hint("write `(:derived (name ?x - t) CONDITION)`"));
    };
    let parts = head.list().and_then(<[_]>::split_first);
    let (name, parameters) = parts
        .and_then(|(name, rest)| Some((name.word()?, rest)))
        .ok_or_else(|| expected(head, "a predicate with its variables"))?;
    reader.bind(parameters)?;
    let predicates = &reader.vocabulary.predicates;
    let namesakes = reader.vocabulary.predicates_named(name).iter().copied();
    let mut declared = namesakes.filter(|&it| it != PredicateId::EQUALS);
    let predicate =
        declared.find(|&it| predicates[it].arity() == reader.scope.len()).ok_or_else(|| {
            RawDiagnostic::error(
                "undeclared-predicate",
                head.span,
                format!("undeclared predicate `{name}`"),
            )
            .hint("declare it in `:predicates`, with as many parameters")
        })?;
    let body = reader.goal([body]);
    let mut uses = vec![(predicate, head.span)];
    body.visit(&mut |belief, _| uses.push((belief.predicate, belief.span)));
    let predicates = &reader.vocabulary.predicates;
    if let Some(&(believed, span)) = uses.iter().find(|it| !predicates[it.0].known) {
        let message = format!(
            "`:derived` is for always-known predicates, and `{}` is not one",
            predicates[believed].name
        );
        return Err(
            RawDiagnostic::error("unsupported", span, message).hint("declare it with `{AK}`")
        );
    }
    Ok((predicate, Axiom { parameters: reader.unbind(0), body, span: head.span }))
}

/// How many derived predicates deep a predicate's definition goes.
fn nesting(
    vocabulary: &Vocabulary,
    axioms: &Axioms,
    predicate: PredicateId,
    path: &mut Vec<PredicateId>,
    done: &mut IdVec<PredicateId, Option<usize>>,
) -> Result<usize, RawDiagnostic> {
    let (Some(first), None) = (axioms[predicate].first(), done[predicate]) else {
        return Ok(done[predicate].unwrap_or(0));
    };
    if path.contains(&predicate) {
        let name = &vocabulary.predicates[predicate].name;
        let message = format!("`{name}` is derived from itself, which is not supported");
        return Err(RawDiagnostic::error("unsupported", first.span, message)
            .hint("define it without recursion"));
    }
    let too_deep =
        || RawDiagnostic::limit(first.span, "nested derived predicates", limits::DERIVED_NESTING);
    if path.len() == limits::DERIVED_NESTING {
        return Err(too_deep());
    }
    let mut used = FixedBitSet::with_capacity(axioms.len());
    for axiom in &axioms[predicate] {
        axiom.body.visit(&mut |belief, _| used.insert(belief.predicate.index()));
    }
    path.push(predicate);
    let mut deepest = 0;
    for other in used.ones().map(PredicateId::new) {
        deepest = deepest.max(nesting(vocabulary, axioms, other, path, done)?);
    }
    path.pop();
    done[predicate] = Some(deepest + 1);
    if deepest == limits::DERIVED_NESTING { Err(too_deep()) } else { Ok(deepest + 1) }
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
            let message = format!(
                "`{}` is derived, so it cannot be set",
                vocabulary.predicates[belief.predicate].name
            );
            let diagnostic = RawDiagnostic::error("misplaced", belief.span, message);
            diagnostics.push(
                diagnostic
                    .related(axiom.span, "it is defined here")
                    .hint("set what it is derived from"),
            );
        }
    });
}
