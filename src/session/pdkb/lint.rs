//! Forms that are legal, but seldom what the modeller meant.

use crate::pdkb::ground::{ActionId, Grounding, Role};
use crate::pdkb::logic::{KindId, Mode};
use crate::pdkb::model::{
    Awareness, Belief, Effect, Formula, Modality, Model, PredicateId, Schema, Term,
};
use crate::support::id::IdVec;
use crate::syntax::{Diagnostics, RawDiagnostic, Span};

/// A belief of the root's own about an atom that is not always known.
fn is_bare(model: &Model, belief: &Belief) -> bool {
    belief.depth() == 0 && !model.vocabulary.predicates[belief.predicate].known
}

fn is_same_atom(a: &Belief, b: &Belief) -> bool {
    a.predicate == b.predicate && a.arguments == b.arguments
}

/// Whether two atoms could have an instance in common.
fn may_match(a: &Belief, b: &Belief) -> bool {
    let mut pairs = a.arguments.iter().zip(&b.arguments);
    pairs.all(|pair| !matches!(pair, (Term::Object(a), Term::Object(b)) if a != b))
}

/// A condition on `(!p)` that neither `:init` nor any effect provides.
pub fn unestablished_negations(grounding: &Grounding, diagnostics: &mut Diagnostics) {
    let model = &grounding.model;
    // Under projection, the root's beliefs come from those under a modality.
    let provides = |belief: &Belief, adds| {
        // In `:init`, what an agent that knows whether believes is so.
        let reaches = belief.modalities.is_empty()
            || !grounding.viewpoint.is_empty()
            || grounding.has_whether();
        adds && !belief.positive && belief.knower.is_none() && reaches
    };
    let mut providers =
        IdVec::<PredicateId, Vec<&Belief>>::filled(Vec::new(), model.vocabulary.predicates.len());
    for effect in model.effects().chain([&model.init]) {
        effect.visit_changes(&mut |belief, adds| {
            providers[belief.predicate].extend(provides(belief, adds).then_some(belief))
        });
    }
    for observed in model.schemas.iter().filter_map(|it| it.observed.as_ref()) {
        providers[observed.predicate].push(observed);
    }
    // A rule's literal may be any atom, of either sign.
    let mut provides_all = false;
    for rule in model.rules.iter() {
        rule.effect.visit_changes(&mut |it, adds| {
            let negative = Belief { positive: false, ..it.clone() };
            provides_all |=
                model.vocabulary.parameter == Some(it.predicate) && provides(&negative, adds);
        });
    }
    let mut inspect = |belief: &Belief, held: bool| {
        if held
            && !provides_all
            && !belief.positive
            && is_bare(model, belief)
            && !providers[belief.predicate].iter().any(|it| may_match(it, belief))
        {
            let message =
                format!("nothing ever establishes `{}`", model.sources.quote(belief.span));
            let hint = "an unlisted fact is unknown, not false: list its negation in `:init`, test it with `(not ...)`, or declare it `{AK}`";
            diagnostics
                .push(RawDiagnostic::warning("never-established", belief.span, message).hint(hint));
        }
    };
    model.schemas.iter().for_each(|schema| schema.precondition.visit(&mut inspect));
    model.goal.visit(&mut inspect);
}

pub fn other_domain(model: &Model) -> Option<RawDiagnostic> {
    let span = model.other_domain?;
    let (asked, given) = (model.sources.quote(span), &model.domain_name);
    let message = format!("the problem is for the domain `{asked}`, but this domain is `{given}`");
    let diagnostic = RawDiagnostic::warning("other-domain", span, message);
    Some(diagnostic.hint("check that the two files belong together"))
}

/// An effect `(not (p))` in an action that does not also say `(!p)`.
pub fn forgetting(model: &Model, diagnostics: &mut Diagnostics) {
    for schema in model.schemas.iter() {
        let (mut deleted, mut denied) = (Vec::new(), Vec::new());
        schema.effect.visit_changes(&mut |belief, adds| match (adds, belief.positive) {
            _ if !is_bare(model, belief) => {}
            (false, true) => deleted.push(belief),
            // Deleting both signs is forgetting on purpose.
            (_, false) => denied.push(belief),
            _ => {}
        });
        deleted.retain(|it| !denied.iter().any(|other| is_same_atom(it, other)));
        for belief in deleted {
            let name = &model.vocabulary.predicates[belief.predicate].name;
            let message = format!("this makes the root forget `{name}`, not believe it false");
            let hint =
                format!("to make it false, write `(!{name} ...)`, or declare `{name}` as `{{AK}}`");
            diagnostics.push(RawDiagnostic::warning("forgets", belief.span, message).hint(hint));
        }
    }
}

/// An awareness condition on an atom that can change behind an agent's back.
pub fn awareness_by_belief(model: &Model, diagnostics: &mut Diagnostics) {
    let mut unnoticed = IdVec::<PredicateId, Vec<(&Belief, &Schema)>>::filled(
        Vec::new(),
        model.vocabulary.predicates.len(),
    );
    for schema in model.schemas.iter().filter(|it| !matches!(it.awareness, Awareness::Always)) {
        schema.effect.visit_changes(&mut |it, _| {
            unnoticed[it.predicate].extend(is_bare(model, it).then_some((it, schema)))
        });
    }
    for schema in model.schemas.iter() {
        let Awareness::When(condition, _) = &schema.awareness else { continue };
        condition.visit(&mut |test, _| {
            let mut changes = unnoticed[test.predicate]
                .iter()
                .filter(|it| is_bare(model, test) && may_match(it.0, test));
            let Some((change, changer)) = changes.next() else { return };
            let (atom, name) =
                (model.sources.quote(test.span), &model.vocabulary.predicates[test.predicate].name);
            let message = format!(
                "an agent notices `{}` by whether it believes {atom}, true or not",
                schema.name
            );
            let diagnostic = RawDiagnostic::warning("awareness-by-belief", test.span, message)
                .related(change.span, format!("`{}` can change that unnoticed", changer.name));
            diagnostics
                .push(diagnostic.hint(format!(
                    "for awareness to go by the fact, declare `{name}` as `{{AK}}`"
                )));
        });
    }
}

/// A pair of `when`s by which an agent comes to believe an atom if it holds, and its negation if not.
pub fn sensing_by_cases(model: &Model, diagnostics: &mut Diagnostics) {
    for schema in model.schemas.iter() {
        let mut cases = Vec::<(&Belief, Span)>::new();
        schema.effect.visit(&mut |effect| {
            let Effect::When { condition, body, span } = effect else { return };
            body.visit_changes(&mut |belief, adds| {
                let copies = |test: &&Formula| {
                    matches!(test, Formula::Test(fact, true) if is_bare(model, fact)
                        && is_same_atom(fact, belief) && fact.positive == belief.positive)
                };
                let is_opinion = matches!(
                    belief.modalities[..],
                    [Modality { mode: Mode::Believes, kind: KindId::BELIEF, .. }]
                );
                if adds
                    && is_opinion
                    && belief.knower.is_none()
                    && condition.conjuncts().iter().any(copies)
                {
                    cases.push((belief, *span));
                }
            });
        });
        for &(first, span) in cases.iter().filter(|it| it.0.positive) {
            let opposite = cases.iter().find(|(other, _)| {
                !other.positive
                    && other.modalities == first.modalities
                    && is_same_atom(first, other)
            });
            let Some(&(_, other)) = opposite else { continue };
            let quoted = model.sources.quote(first.span);
            let parts = quoted.strip_prefix('[').and_then(|rest| rest.split_once(']'));
            let (agent, atom) = parts.unwrap_or(("AGENT", "ATOM"));
            let hint = format!(
                "write `(knows-whether {} {})`, so that those who watch learn that it knows, though not what",
                agent.trim(),
                atom.trim()
            );
            let diagnostic =
                RawDiagnostic::warning("sensing-by-cases", span, "this pair of `when`s is sensing");
            diagnostics.push(diagnostic.related(other, "the other case is here").hint(hint));
        }
    }
}

/// Whether an action changes an always-known atom against its own precondition.
fn rules_itself_out(model: &Model, schema: &Schema) -> bool {
    let mut found = false;
    schema.effect.visit_changes(&mut |change, adds| {
        let undoes = |test: &&Formula| {
            matches!(test, Formula::Test(it, held)
                if is_same_atom(it, change) && (*held == it.positive) != (adds == change.positive))
        };
        found |= model.vocabulary.predicates[change.predicate].known
            && schema.precondition.conjuncts().iter().any(undoes);
    });
    found
}

/// A `oneof` between an atom and its negation, in an action that may be taken again.
pub fn sensing_by_oneof(model: &Model, diagnostics: &mut Diagnostics) {
    fn facts<'e>(model: &Model, branch: &'e Effect) -> Vec<&'e Belief> {
        let mut all = Vec::new();
        branch
            .visit_changes(&mut |it, adds| all.extend((adds && is_bare(model, it)).then_some(it)));
        all
    }
    for schema in model.schemas.iter().filter(|it| !rules_itself_out(model, it)) {
        // What the root has an opinion on, and makes the opposite, it has changed and not seen.
        let mut settled = Vec::new();
        schema.precondition.visit(&mut |it, held| settled.extend(held.then_some(it)));
        model.init.visit_changes(&mut |it, _| settled.push(it));
        settled.retain(|it| is_bare(model, it));
        schema.effect.visit(&mut |effect| {
            let Effect::OneOf(branches, span) = effect else { return };
            let [first, second] = &branches[..] else { return };
            let others = facts(model, second);
            let sensed = facts(model, first).into_iter().find(|fact| {
                others.iter().any(|it| is_same_atom(it, fact) && it.positive != fact.positive)
                    && !settled.iter().any(|it| is_same_atom(it, fact))
            });
            let Some(fact) = sensed else { return };
            let atom = model.sources.quote(fact.span).replace('!', "");
            let message = format!("this `oneof` may turn `{atom}` either way each time it is taken");
            let hint = format!("if the step only finds out, write `:observe {atom}`, so that a policy cannot look again until it likes the answer");
            diagnostics.push(RawDiagnostic::warning("sensing-by-oneof", *span, message).hint(hint));
        });
    }
}

/// Two adds that contradict each other, of which one fires whenever the other does.
pub fn self_contradiction(grounding: &Grounding, action: ActionId) -> Option<RawDiagnostic> {
    let outcomes =
        grounding.outcomes(action).iter().map(|&outcome| &grounding.outcome(outcome).effects);
    let cells = outcomes
        .flat_map(|effects| effects.chunk_by(|a, b| a.change.rml.cell() == b.change.rml.cell()));
    let (a, b) = cells
        .flat_map(|cell| cell.iter().flat_map(move |a| cell.iter().map(move |b| (a, b))))
        .find(|(a, b)| {
            let adds = a.change.held
                && b.change.held
                && !a.change.rml.is_known()
                && [a.role, b.role] == [Role::Written; 2];
            adds && a.change.rml.contradicts(b.change.rml) && a.condition.implies(&b.condition)
        })?;
    let step = grounding.show_step(grounding.step(action));
    let [first, second] = [a, b].map(|it| grounding.show(it.change.rml));
    let message = format!("{step} adds both `{first}` and `{second}`");
    let diagnostic = RawDiagnostic::warning("adds-contradiction", a.span, message)
        .related(b.span, "the other effect is here");
    Some(diagnostic.hint("rule this case out in the precondition, or with `when`"))
}
