//! Whether a problem uses a form on which the two semantics differ.

use super::Session;
use crate::logic::{Mode, Semantics};
use crate::model::Belief;
use crate::syntax::Span;

impl Session {
    /// For a failure under the standard semantics: a pointer to the other, where it could matter.
    pub(super) fn semantics_note(&self) -> Option<String> {
        let model = &self.world().model;
        if self.world().semantics != Semantics::Standard
            || model.vocabulary.is_plain()
            || self.world().has_whether()
        {
            return None;
        }
        let is_known = |belief: &Belief| model.vocabulary.predicates[belief.predicate].known;
        let has = |belief: &Belief, mode| belief.modalities.iter().any(|it| it.0 == mode);
        let mut first = None::<Span>;
        let mut note = |belief: &Belief, held: bool, in_effect: bool| {
            let twin = is_known(belief) && (in_effect || !belief.positive);
            let closed = if held {
                in_effect && has(belief, Mode::Possible)
            } else {
                has(belief, Mode::Believes)
            };
            first = first.or((twin || closed).then_some(belief.span));
        };
        for schema in model.schemas.iter() {
            schema.precondition.visit(&mut |belief, held| note(belief, held, false));
            schema.visit_effect_conditions(&mut |belief, held| note(belief, held, true));
        }
        model.goal.visit(&mut |belief, held| note(belief, held, false));
        let (quoted, place) =
            first.map(|span| (model.sources.quote(span), model.sources.cite(span)))?;
        Some(format!(
            "RP-MEP reads the condition on {quoted} at {place} differently; `--semantics rpmep` follows it"
        ))
    }
}
