//! `mep check`: the problem's size, and what reachability shows to be useless or unreachable.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Pdkbddl, lint};
use crate::pdkb::compile::{Prospect, survey};
use crate::pdkb::ground::{ActionId, Grounding};
use crate::pdkb::logic::Formula;
use crate::pdkb::model::{Rule, Schema, SchemaId};
use crate::report::{Answer, Size, Status};
use crate::support::error::{Result, count};
use crate::support::id::IdVec;
use crate::syntax::{Diagnostics, RawDiagnostic, Span};

impl Pdkbddl {
    pub(super) fn survey(&mut self) -> Result<Answer> {
        let (model, goal) = (Arc::clone(&self.grounding().model), self.grounding().goal.clone());
        let mut diagnostics = Diagnostics::default();
        lint::unestablished_negations(self.grounding(), &mut diagnostics);
        lint::other_domain(&model).into_iter().for_each(|it| diagnostics.push(it));
        lint::forgetting(&model, &mut diagnostics);
        lint::awareness_by_belief(&model, &mut diagnostics);
        if self.grounding().semantics.has_ranks() {
            lint::sensing_by_cases(&model, &mut diagnostics);
            lint::sensing_by_oneof(&model, &mut diagnostics);
        }

        let prospects = survey(&mut self.encoding)?;
        let mut by_schema = IdVec::<SchemaId, Vec<_>>::filled(Vec::new(), model.schemas.len());
        prospects.iter().for_each(|it| by_schema[self.grounding().step(it.0).schema].push(it));
        for (schema, instances) in by_schema.entries() {
            let mut possible =
                instances.iter().filter(|it| matches!(it.1, Prospect::Possible)).peekable();
            if possible.peek().is_none() {
                let Schema { name, span, .. } = &model.schemas[schema];
                let message = format!("action `{name}` can never apply");
                let reason = self.why_never(schema, instances)?;
                diagnostics
                    .push(RawDiagnostic::warning("never-applies", *span, message).hint(reason));
            }
            let clash = possible.find_map(|it| lint::self_contradiction(self.grounding(), it.0));
            clash.into_iter().for_each(|it| diagnostics.push(it));
        }
        self.idle_rules(&prospects)?.into_iter().for_each(|it| diagnostics.push(it));
        for impossible in self.compile(&goal, false)?.impossible {
            let shown = self.grounding().show_formula(&impossible.goal);
            let message = format!("the goal `{shown}` can never hold");
            let span = goal_span(self.grounding(), &impossible.goal);
            let diagnostic = RawDiagnostic::warning("impossible-goal", span, message);
            let reasons = self.reasons(&impossible)?;
            diagnostics.push(diagnostic.hint(if reasons.is_empty() {
                "nothing leads to it from the initial state".into()
            } else {
                reasons.join("; ")
            }));
        }

        self.encoding
            .grounding
            .missing_cost_warning()?
            .into_iter()
            .for_each(|it| diagnostics.push(it));

        self.record.warnings.extend(diagnostics.located(&model.sources));
        let vocabulary = &model.vocabulary;
        let size = Size {
            agents: vocabulary.agents.len(),
            objects: vocabulary.objects.len() - vocabulary.agents.len(),
            // `=` is built in.
            predicates: vocabulary.predicate_names().count() - 1,
            schemas: model.schemas.len(),
            ground_actions: prospects.len(),
            depth: self.grounding().depth,
        };
        let message = format!("No errors, {}.", count(self.record.warnings.len(), "warning"));
        Ok(Answer { size: Some(size), ..Answer::new(Status::Valid, message) })
    }

    /// The rules that no step which can apply sets off.
    fn idle_rules(&mut self, prospects: &[(ActionId, Prospect)]) -> Result<Vec<RawDiagnostic>> {
        let model = Arc::clone(&self.grounding().model);
        let mut idle: BTreeSet<_> = model.rules.ids().collect();
        for (action, _) in prospects.iter().filter(|it| matches!(it.1, Prospect::Possible)) {
            if idle.is_empty() {
                break;
            }
            for outcome in self.grounding().outcomes(*action).to_vec() {
                self.encoding.rules_fired(outcome)?.iter().for_each(|it| _ = idle.remove(it));
            }
        }
        let depth = self.grounding().depth;
        let warning = |rule: &Rule| {
            let mut deepest = 0;
            rule.visit(&mut |it| deepest = deepest.max(it.depth()));
            let trigger = model.sources.quote(rule.trigger.0.span);
            let hint = match deepest > depth {
                true => {
                    format!("it needs depth {deepest}, and what is deeper than {depth} is left out")
                }
                false => format!(
                    "no step that can apply has an effect that matches {trigger} where the rule's condition can hold; a rule is set off by effects, not by what holds"
                ),
            };
            let message = format!("the rule `{}` can never fire", rule.name);
            RawDiagnostic::warning("never-fires", rule.span, message).hint(hint)
        };
        Ok(idle.into_iter().map(|it| warning(&model.rules[it])).collect())
    }
}

/// Where a ground goal was written: the belief that reads the same, or else one of its predicate.
fn goal_span(grounding: &Grounding, goal: &Formula) -> Span {
    let model = &grounding.model;
    let Some(literal) = goal.literals().first().copied() else { return model.goal_span };
    let (shown, mut candidates) = (grounding.show(literal.rml), Vec::new());
    let predicate = grounding.predicate(literal.rml.cell());
    model
        .goal
        .visit(&mut |it, _| candidates.extend((it.predicate == predicate).then_some(it.span)));
    let same =
        candidates.iter().find(|&&span| model.sources.quote(span).eq_ignore_ascii_case(&shown));
    same.or(candidates.first()).copied().unwrap_or(model.goal_span)
}
