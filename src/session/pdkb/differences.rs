//! Points to the other semantics, where that gives another verdict.

use std::sync::Arc;

use super::Pdkbddl;
use crate::pdkb::logic::{Mode, Semantics};
use crate::pdkb::model::{Belief, Settings};
use crate::report::Status;
use crate::session::language::Job;
use crate::support::tuning::SECOND_OPINION_STATES;
use crate::syntax::Span;

impl Pdkbddl {
    /// For a failure from the initial state: does the `job` again under `rpmep`, and says so if it
    /// succeeds there.
    pub(super) fn semantics_note(&self, job: Job<'_>) -> Option<String> {
        let (grounding, span) =
            (self.grounding(), self.differing_form().filter(|_| self.history.now() == 0)?);
        let projection = grounding.viewpoint.iter().rev().copied().collect();
        let settings = Settings {
            depth: grounding.depth,
            projection,
            actors: grounding.actors.clone(),
            ..grounding.model.settings.clone()
        };
        let budget = grounding
            .budget
            .with_expansions(self.record.statistics.expanded + SECOND_OPINION_STATES);
        let model = Arc::clone(&grounding.model);
        let mut other =
            Self::start(model, &settings, Semantics::Rpmep, budget, Default::default()).ok()?;
        let verdict = match job(&mut other).ok()?.status {
            Status::Solved => "solves it",
            Status::Valid => "finds it valid",
            _ => return None,
        };
        let (quoted, place) =
            (grounding.model.sources.quote(span), grounding.model.sources.cite(span));
        Some(format!(
            "`--semantics rpmep` {verdict}: RP-MEP reads conditions such as {quoted} at {place} differently"
        ))
    }

    /// The first condition that the two semantics read differently.
    fn differing_form(&self) -> Option<Span> {
        let model = &self.grounding().model;
        if self.grounding().semantics != Semantics::Standard
            || model.vocabulary.is_plain()
            || self.grounding().has_whether()
            || model.addition.is_some()
        {
            return None;
        }
        let is_known = |belief: &Belief| model.vocabulary.predicates[belief.predicate].known;
        let has = |belief: &Belief, mode| belief.modalities.iter().any(|it| it.mode == mode);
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
        first
    }
}
