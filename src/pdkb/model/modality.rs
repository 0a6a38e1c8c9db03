//! Reads `:modalities`, and the `[kind, agent]` that use them.

use super::expression::{Context, Reader};
use super::sections::{Sections, expected, unresolved};
use super::typed_list::{self, Holding, is_name};
use super::vocabulary::{Predicate, Usage, fold};
use super::{Belief, Effect, Modality, PredicateId, Schema, Term, TypeId, VariableId, Vocabulary};
use crate::pdkb::logic::{KindId, Mode};
use crate::support::id::{Id, ids};
use crate::support::limits;
use crate::syntax::{Diagnostics, Node, RawDiagnostic, Span};

/// Declares the kinds, and the predicates that stand only under them.
pub fn declare(
    vocabulary: &mut Vocabulary,
    sections: &Sections<'_>,
    diagnostics: &mut Diagnostics,
) {
    if !sections.blocks.is_empty() {
        vocabulary.kinds.declare_implicit();
    }
    for node in sections.items(":modalities") {
        let name = node.word().filter(|it| is_name(it));
        let name = name.ok_or_else(|| expected(node, "a name, as in `(:modalities wants must)`"));
        diagnostics.keep(name.and_then(|it| vocabulary.kinds.declare(it, node.span)));
    }
    if vocabulary.kinds.declared().next().is_none() {
        return;
    }
    for id in vocabulary.predicates.ids().filter(|&it| it != PredicateId::EQUALS) {
        let Predicate { name, known, signatures, span, .. } = &vocabulary.predicates[id];
        if *known {
            let content = Predicate::new(name, Usage::Content, signatures.clone(), *span);
            vocabulary.predicates[id].content = Some(vocabulary.predicates.push(content));
        }
    }
    if vocabulary.kinds.intends().is_some() {
        sections.all(":action").for_each(|it| declare_step(vocabulary, it.items, diagnostics));
    }
}

/// One action may intend another that comes later, so the parameters are read ahead.
fn declare_step(vocabulary: &mut Vocabulary, action: &[Node<'_>], diagnostics: &mut Diagnostics) {
    let Some((name, span)) = action.first().and_then(|it| Some((it.word()?, it.span))) else {
        return;
    };
    let list = action.windows(2).find(|it| it[0].is(":parameters")).and_then(|it| it[1].list());
    let parameters = typed_list::read(list.unwrap_or_default(), Holding::Variables, diagnostics);
    let types: Vec<_> =
        parameters.iter().map(|it| vocabulary.range(&it.types, diagnostics)).collect();
    let Vocabulary { step_ids, predicates, .. } = vocabulary;
    let namesakes = step_ids.entry(fold(name).into_owned()).or_default();
    match namesakes.iter().find(|&&it| predicates[it].arity() == types.len()) {
        Some(&id) => predicates[id].signatures.push(types),
        None => {
            let usage = Usage::Step { is_intended: false };
            namesakes.push(predicates.push(Predicate::new(name, usage, vec![types], span)));
        }
    }
}

impl Vocabulary {
    /// Whether an atom may stand directly under a modality of this kind.
    pub fn admits(&self, kind: KindId, usage: Usage) -> bool {
        match usage {
            Usage::Fact => true,
            Usage::Content => kind != KindId::BELIEF,
            Usage::Step { .. } => Some(kind) == self.kinds.intends(),
            Usage::Parameter => false,
        }
    }

    pub(super) fn steps_named(&self, name: &str) -> &[PredicateId] {
        self.step_ids.get(&*fold(name)).map_or(&[], |found| found)
    }
}

/// Where the problem writes an intention to take a step, taking it ends that intention in everyone.
pub fn discharge(vocabulary: &Vocabulary, schema: &mut Schema) -> Result<(), RawDiagnostic> {
    let (arity, span) = (schema.parameters.len(), schema.span);
    let fits = |it: &&PredicateId| {
        let predicate = &vocabulary.predicates[**it];
        predicate.arity() == arity && predicate.usage == Usage::Step { is_intended: true }
    };
    let Some(kind) = vocabulary.kinds.intends() else { return Ok(()) };
    let Some(&predicate) = vocabulary.steps_named(&schema.name).iter().find(fits) else {
        return Ok(());
    };
    if arity >= limits::VARIABLES {
        return Err(RawDiagnostic::limit(span, "variables in scope", limits::VARIABLES));
    }
    let agent = Term::Variable(VariableId::new(arity));
    let modalities = [Modality { mode: Mode::Believes, kind, agent }].into_iter().collect();
    let arguments = ids(arity).map(Term::Variable).collect();
    let belief = Belief { modalities, positive: false, knower: None, predicate, arguments, span };
    let body = Box::new(Effect::Change(belief, true));
    let own = std::mem::replace(&mut schema.effect, Effect::All(Vec::new()));
    schema.effect =
        Effect::All(vec![own, Effect::Forall { types: vec![TypeId::AGENT], body, span }]);
    Ok(())
}

impl Reader<'_, '_> {
    /// `text` is what stands between the brackets.
    pub(super) fn modality(
        &mut self,
        mode: Mode,
        text: &str,
        span: Span,
    ) -> Result<Modality, RawDiagnostic> {
        let Some((name, agent)) = text.split_once(',').map(|it| (it.0.trim(), it.1.trim())) else {
            return Ok(Modality { mode, kind: KindId::BELIEF, agent: self.agent(text, span)? });
        };
        self.addition.get_or_insert((span, "a kind of modality"));
        let Vocabulary { kinds, .. } = &*self.vocabulary;
        let kind = kinds.named(name).ok_or_else(|| {
            let diagnostic = unresolved("undeclared-modality", span, name);
            if name.starts_with('?') || self.vocabulary.agent_named(name).is_some() {
                return diagnostic.hint("a modality has one agent; for two, write `[a][b]`, or join `[a]...` and `[b]...` with `and`");
            }
            let names = kinds.declared().map(|it| kinds.get(it).name.as_str());
            diagnostic.suggest(name, names, &format!("declare it with `(:modalities {name})`"))
        })?;
        Ok(Modality { mode, kind, agent: self.agent(agent, span)? })
    }

    pub(super) fn is_under_intends(&self, context: &Context) -> bool {
        context.modalities.last().is_some_and(|it| Some(it.kind) == self.vocabulary.kinds.intends())
    }

    /// The predicate that a declared one stands for under these modalities. Belief in an always-known
    /// atom is that atom, so those modalities go.
    pub(super) fn under(
        &mut self,
        context: &mut Context,
        id: PredicateId,
        span: Span,
    ) -> Result<PredicateId, RawDiagnostic> {
        let predicate = &mut self.vocabulary.predicates[id];
        if predicate.usage == (Usage::Step { is_intended: false }) {
            if self.is_apart {
                let message =
                    format!("the problem never writes an intention to `{}`", predicate.name);
                return Err(RawDiagnostic::error("misplaced", span, message).hint(
                    "so its steps would not keep that up to date; write one in the problem",
                ));
            }
            predicate.usage = Usage::Step { is_intended: true };
        }
        if !predicate.known {
            return Ok(id);
        }
        let kept = context.modalities.iter().rposition(|it| it.kind != KindId::BELIEF);
        context.modalities.truncate(kept.map_or(0, |it| it + 1));
        if kept.is_none() {
            return Ok(id);
        }
        predicate.content.ok_or_else(|| {
            RawDiagnostic::error("misplaced", span, "`=` can stand under no modality but belief")
                .hint("test it beside the modality, as in `(and (= ?x ?y) ...)`")
        })
    }
}
