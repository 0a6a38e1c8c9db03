//! Reads `:rule`.

use super::expression::{Context, Place, Reader, Shape};
use super::sections::{Section, Sections, expected, fields, malformed};
use super::typed_list::{self, Holding, Typed, is_name};
use super::vocabulary::{Predicate, fold};
use super::{Axioms, Belief, Effect, Formula, PredicateId, Rule, RuleId, Usage, Vocabulary};
use crate::support::id::IdVec;
use crate::syntax::{Node, RawDiagnostic, Span};

const FIELDS: [&str; 4] = [":parameters", ":trigger", ":condition", ":effect"];

pub(super) fn misused(span: Span, message: impl Into<String>, hint: &str) -> RawDiagnostic {
    RawDiagnostic::error("rule", span, message).hint(hint)
}

pub fn declare_parameter(vocabulary: &mut Vocabulary, sections: &Sections<'_>) {
    if sections.first(":rule").is_some() || !sections.blocks.is_empty() {
        let parameter =
            Predicate::new("literal", Usage::Parameter, vec![Vec::new()], Span::default());
        vocabulary.parameter = Some(vocabulary.predicates.push(parameter));
    }
}

pub fn read_all<'t>(
    reader: &mut Reader<'_, 't>,
    sections: &Sections<'t>,
    axioms: &Axioms,
) -> IdVec<RuleId, Rule> {
    let mut rules = IdVec::default();
    for section in sections.all(":rule") {
        let rule = read(reader, section);
        reader.keep_rule(rule, &mut rules, axioms);
    }
    rules
}

pub(super) fn name<'t>(
    items: &'t [Node<'t>],
    span: Span,
    form: &str,
) -> Result<(&'t str, Span), RawDiagnostic> {
    let named = items.first().and_then(|it| Some((it.word().filter(|it| is_name(it))?, it.span)));
    named.ok_or_else(|| {
        malformed(span, "this rule has no name", &format!("write `({form} NAME ...)`"))
    })
}

/// `None` for a rule that has no instance.
fn read<'t>(
    reader: &mut Reader<'_, 't>,
    section: &Section<'t>,
) -> Result<Option<Rule>, RawDiagnostic> {
    let (name, span) = name(section.items, section.span, ":rule")?;
    let [parameters, trigger, condition, effect] = fields(&section.items[1..], "a rule", FIELDS)?;
    let lacks = |field| {
        let hint = "a rule needs a `:trigger`, the effect that sets it off, and an `:effect`";
        misused(span, format!("the rule `{name}` has no `{field}`"), hint)
    };
    let (trigger, effect) =
        (trigger.ok_or_else(|| lacks(":trigger"))?, effect.ok_or_else(|| lacks(":effect"))?);
    reader.bind_rule(parameters)?;
    let trigger = reader.trigger(trigger, true)?;
    let (condition, effect) = (reader.goal(condition), reader.effects([effect], Place::Action));
    Ok(reader.rule((name, span), trigger, condition, effect))
}

impl<'t> Reader<'_, 't> {
    /// Ends the reading of a rule.
    pub(super) fn keep_rule(
        &mut self,
        rule: Result<Option<Rule>, RawDiagnostic>,
        rules: &mut IdVec<RuleId, Rule>,
        axioms: &Axioms,
    ) {
        (self.parameters, self.literal) = (0, None);
        self.scope.clear();
        if let Some(rule) = self.diagnostics.keep(rule).flatten() {
            self.diagnostics.keep(check(&rule, rules, axioms));
            rules.push(rule);
        }
    }

    pub(super) fn bind_rule(
        &mut self,
        parameters: Option<&'t Node<'t>>,
    ) -> Result<(), RawDiagnostic> {
        let Some(node) = parameters else { return Ok(()) };
        let nodes = node.list().ok_or_else(|| expected(node, "a list of parameters"))?;
        // A domain's own type of that name goes first.
        let is_free = self.vocabulary.type_named("literal").is_none();
        let is_literal = |it: &Typed<'_>| {
            is_free && matches!(&it.types[..], [only] if fold(only.text) == "literal")
        };
        let all = typed_list::read(nodes, Holding::Variables, self.diagnostics);
        let (literals, others): (Vec<_>, Vec<_>) = all.into_iter().partition(is_literal);
        if let Some(second) = literals.get(1) {
            let message = "a rule has at most one parameter of type `literal`";
            return Err(misused(
                second.name.span,
                message,
                "name the predicate of the other, in a rule for each",
            ));
        }
        self.literal = literals.first().map(|it| it.name.text);
        if let Some(Typed { name, .. }) = others.iter().find(|it| self.is_literal(it.name.text)) {
            let message = format!("a second variable `{}`", name.text);
            return Err(RawDiagnostic::error("duplicate", name.span, message)
                .hint("give each variable its own name"));
        }
        self.bind_all(others)?;
        self.parameters = self.scope.len();
        Ok(())
    }

    /// `None` where two of its modalities merge in every instance.
    pub(super) fn trigger(
        &mut self,
        node: &'t Node<'t>,
        adds: bool,
    ) -> Result<Option<(Belief, bool)>, RawDiagnostic> {
        let mut context = Context::default();
        let (shape, adds) = match self.shape(node, &mut context)? {
            Shape::Compound("not", [inner]) => (self.shape(inner, &mut context)?, !adds),
            other => (other, adds),
        };
        let Shape::Atom(words) = shape else {
            let hint = "write a rule for each trigger, and put what must hold in `:condition`";
            return Err(misused(node.span, "a trigger is one belief, or `not` of one", hint));
        };
        let (written, has_merged) = (context.modalities.len(), context.has_merged);
        let belief = self.belief(words, context, node.span, false)?;
        if belief.knower.is_some() && self.vocabulary.predicates[belief.predicate].known {
            let message = "every agent always knows whether this holds, so no effect gives that";
            return Err(misused(node.span, message, "make the atom itself the trigger"));
        }
        if has_merged || (belief.knower.is_some() && belief.modalities.len() < written) {
            let message = "this trigger loses a modality by merging, so the rule can never fire";
            let diagnostic = RawDiagnostic::warning("never-fires", node.span, message);
            self.diagnostics.push(diagnostic.hint("write each agent once in a row"));
            return Ok(None);
        }
        Ok(Some((belief, adds)))
    }

    pub(super) fn rule(
        &mut self,
        (name, span): (&str, Span),
        trigger: Option<(Belief, bool)>,
        condition: Formula,
        effect: Effect,
    ) -> Option<Rule> {
        let effect = Effect::When { condition, body: Box::new(effect), span };
        Some(Rule {
            name: name.into(),
            parameters: self.unbind(0),
            trigger: trigger?,
            effect,
            span,
        })
    }
}

fn check(rule: &Rule, earlier: &[Rule], axioms: &Axioms) -> Result<(), RawDiagnostic> {
    if let Some(first) = earlier.iter().find(|it| fold(&it.name) == fold(&rule.name)) {
        return Err(RawDiagnostic::error(
            "duplicate",
            rule.span,
            format!("a second rule `{}`", rule.name),
        )
        .related(first.span, "the first is here")
        .hint("rename one of them"));
    }
    let Belief { predicate, span, .. } = rule.trigger.0;
    if predicate == PredicateId::EQUALS || !axioms[predicate].is_empty() {
        let message = "no effect changes this atom, so it cannot be a trigger";
        return Err(misused(
            span,
            message,
            "test it in `:condition`, and trigger on an atom that effects change",
        ));
    }
    let mut fault = None;
    rule.effect.visit(&mut |effect| match *effect {
        Effect::OneOf(_, span) => fault = Some((span, "`oneof`")),
        Effect::Increase(_, span) => fault = Some((span, "a cost")),
        _ => {}
    });
    let refusal = |(span, what)| {
        misused(span, format!("{what} cannot stand in a rule"), "put it in the action")
    };
    fault.map_or(Ok(()), |it| Err(refusal(it)))
}
