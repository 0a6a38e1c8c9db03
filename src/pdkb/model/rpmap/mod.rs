//! RP-M*P's `(:ancillary_effects (:anceff ...) ...)`. Its built-in rules are compared with mep's
//! own and passed over, and each other one becomes a [`Rule`].

mod built_in;
mod form;

pub use form::with_round_brackets;

use super::expression::{Context, Place, Reader, Shape};
use super::rule::misused;
use super::sections::{Sections, expected, without_strays};
use super::{Axioms, Effect, Formula, Rule, RuleId, TypeId};
use crate::support::id::IdVec;
use crate::support::limits;
use crate::syntax::{Node, RawDiagnostic, Span};
use form::{Anceff, Part, Side};

type Read<T> = Result<T, RawDiagnostic>;

/// `text` is as it was written.
pub fn read_all<'t>(
    reader: &mut Reader<'_, 't>,
    (sections, text): (&Sections<'t>, &str),
    rules: &mut IdVec<RuleId, Rule>,
    axioms: &Axioms,
) {
    let nodes = without_strays(sections.blocks.iter().flat_map(|it| it.items), reader.diagnostics);
    let all: Vec<_> =
        nodes.into_iter().filter_map(|it| reader.diagnostics.keep(Anceff::read(it))).collect();
    let (passed_over, own): (Vec<_>, Vec<_>) =
        all.iter().partition(|it| built_in::is_named(it.name));
    if let Some(block) = sections.blocks.first().filter(|_| !all.is_empty()) {
        built_in::compare(&passed_over, &reader.vocabulary.kinds, block.span, reader.diagnostics);
    }
    for anceff in own {
        let rule = read(reader, anceff, text);
        reader.keep_rule(rule, rules, axioms);
    }
}

impl Anceff<'_> {
    fn refusal(&self, span: Span, what: &str, hint: &str) -> RawDiagnostic {
        let message = format!("the rule `{}` {what}, which is not supported", self.name);
        RawDiagnostic::error("unsupported", span, message).hint(hint)
    }

    /// Whether a side adds, rather than deletes.
    fn adds(&self, side: &Side<'_>) -> Read<bool> {
        match side.kind {
            [word] if word.is("add") || word.is("del") => Ok(word.is("add")),
            [word, ..] => {
                let what = format!("has the `:type` `{}`", word.word().unwrap_or("(...)"));
                Err(self.refusal(word.span, &what, "write `add` or `del`"))
            }
            [] => Err(misused(
                side.span,
                format!("the rule `{}` lacks a `:type` here", self.name),
                "write `:type add` or `:type del`",
            )),
        }
    }
}

/// What the consequent adds to the condition that the antecedent names.
fn added<'t>(
    anceff: &Anceff<'t>,
    [before, after]: [&'t [Node<'t>]; 2],
    usual_name: &str,
) -> Read<Vec<Part<'t>>> {
    let hint = format!(
        "a rule keeps the condition of what sets it off: have `{usual_name}` in the antecedent, and `{usual_name} + ...` in the consequent"
    );
    let name = match before {
        [only] => only.word().filter(|it| it.starts_with('?')),
        _ => None,
    };
    let refusal = |span, verb, name| anceff.refusal(span, &format!("{verb} `{name}`"), &hint);
    let verb = if before.is_empty() { "drops" } else { "rewrites" };
    let name = name.ok_or_else(|| refusal(anceff.antecedent.span, verb, usual_name))?;
    let mut parts = form::parts(after)?;
    if let Some(part) = parts
        .iter()
        .find(|it| it.each.is_some_and(|it| it[1].word().is_some_and(|it| it.starts_with('?'))))
    {
        return Err(refusal(part.node.span, "rewrites", name));
    }
    let kept = parts.iter().position(|it| it.node.is(name));
    parts.remove(kept.ok_or_else(|| refusal(anceff.consequent.span, "drops", name))?);
    Ok(parts)
}

fn read<'t>(reader: &mut Reader<'_, 't>, anceff: &Anceff<'t>, text: &str) -> Read<Option<Rule>> {
    let Anceff { antecedent, consequent, .. } = anceff;
    let (adds, gives) = (anceff.adds(antecedent)?, anceff.adds(consequent)?);
    let held = added(anceff, [antecedent.held, consequent.held], "?pos")?;
    let absent = added(anceff, [antecedent.absent, consequent.absent], "?neg")?;
    for side in [antecedent, consequent] {
        if let Some(flag) = side.needs_awareness.first().filter(|it| !it.is("false")) {
            let hint = "every effect of a rule is noticed as the action's own are; remove this";
            return Err(anceff.refusal(flag.span, "has `:need_awareness`", hint));
        }
        if let Some(span) = form::nesting(text, side.span) {
            let hint =
                "`(rml)` is an atom or its negation; write a rule for each chain of modalities";
            return Err(anceff.refusal(span, "matches any belief with `[(...)]`", hint));
        }
    }
    reader.bind_rule(anceff.parameters)?;
    reader.literal = reader.literal.or(Some("rml"));
    let [trigger] = antecedent.beliefs else {
        let message = format!("the antecedent of `{}` needs one `:rml`", anceff.name);
        return Err(misused(antecedent.span, message, "write a rule for each trigger"));
    };
    let trigger = reader.trigger(trigger, adds)?;
    let mut tests = Vec::new();
    for (part, held) in held.iter().map(|it| (it, true)).chain(absent.iter().map(|it| (it, false)))
    {
        let (types, body) =
            reader.part(part, |it| it.formula(part.node, Context::default(), held))?;
        tests.push(if types.is_empty() {
            *body
        } else {
            Formula::quantified(true, types, body, part.node.span)
        });
    }
    let mut effects = Vec::new();
    for part in form::parts(consequent.beliefs)? {
        let (types, body) = reader.part(&part, |it| it.one_change(part.node, gives))?;
        effects.push(Effect::Forall { types, body, span: part.node.span });
    }
    if effects.is_empty() {
        let message = format!("the consequent of `{}` has no `:rml`", anceff.name);
        return Err(misused(consequent.span, message, "say there what the rule adds or deletes"));
    }
    let condition = Formula::Junction { all: true, parts: tests };
    Ok(reader.rule((anceff.name, anceff.span), trigger, condition, Effect::All(effects)))
}

impl<'t> Reader<'_, 't> {
    /// Reads a part with its variable, if it has one, in scope.
    fn part<T>(
        &mut self,
        part: &Part<'t>,
        read: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<(Vec<TypeId>, Box<T>)> {
        let outer = self.scope.len();
        if let Some([variable, range]) = part.each {
            let name = variable.word().filter(|it| it.starts_with('?') && range.is("agents"));
            let hint = "write `{... for ?a in agents}`";
            let name = name.ok_or_else(|| {
                misused(variable.span.to(range.span), "a set ranges over `agents` alone", hint)
            })?;
            if outer >= limits::VARIABLES {
                return Err(RawDiagnostic::limit(
                    variable.span,
                    "variables in scope",
                    limits::VARIABLES,
                ));
            }
            self.scope.push((name, TypeId::AGENT));
        }
        let body = read(self);
        Ok((self.unbind(outer), Box::new(body?)))
    }

    fn one_change(&mut self, node: &'t Node<'t>, adds: bool) -> Read<Effect> {
        let mut context = Context::default();
        match self.shape(node, &mut context)? {
            Shape::Atom(words) => self.change(words, context, node.span, adds, Place::Action),
            Shape::Compound(..) => Err(expected(node, "one belief; join several with `+`")),
        }
    }
}
