//! Puts into words why a problem is unsolvable, or an action never applies.

use std::sync::Arc;

use super::Pdkbddl;
use crate::pdkb::compile::{Impossible, Link, Prospect};
use crate::pdkb::ground::{ActionId, Tuples};
use crate::pdkb::logic::{Formula, Literal};
use crate::pdkb::model::{SchemaId, Step};
use crate::report::{Answer, Failure, Unmet};
use crate::support::error::Result;
use crate::task::policy::PolicyKind;

impl Pdkbddl {
    pub(super) fn unreachable(
        &mut self,
        goals: &[Impossible],
        kind: Option<PolicyKind>,
    ) -> Result<Answer> {
        let unmet = goals.iter().map(|it| {
            Ok(Unmet { condition: self.grounding().show_formula(&it.goal), why: self.reasons(it)? })
        });
        let failure = Failure { unmet: unmet.collect::<Result<_>>()?, ..Failure::default() };
        let subject = if goals.len() == 1 { "this goal" } else { "these goals" };
        let message = format!("Unsolvable: {subject} can never hold.");
        Ok(Answer { failure: Some(failure), message, ..Answer::exhausted(kind) })
    }

    pub(super) fn reasons(&mut self, impossible: &Impossible) -> Result<Vec<String>> {
        let mut lines = Vec::new();
        for link in &impossible.chain {
            let nearer = self.nearer(link)?;
            let grounding = self.grounding();
            let ground = (grounding.step(link.action).clone(), Formula::Literal(link.needs));
            let (step, need) = nearer.as_ref().unwrap_or(&ground);
            if !grounding.may_act(step) {
                lines.push(format!(
                    "{} could give it, but `--actor` rules that out",
                    grounding.show_step(step)
                ));
                return Ok(lines);
            }
            let (step, need) = (grounding.show_step(step), grounding.show_formula(need));
            lines.push(format!("{step} could give it, but needs {need}"));
            if nearer.is_some() {
                lines.push(format!("{need} does not hold at the start, and no action changes it"));
                return Ok(lines);
            }
        }
        let grounding = self.grounding();
        lines.extend(impossible.circular.map(|it| {
            let shown = grounding.show_literal(it);
            format!("no action that gives {shown} can be taken before that holds")
        }));
        if let Some(literal @ Literal { rml, held }) = impossible.unprovided {
            let unknown = held && rml.depth() == 0 && !rml.is_positive() && !rml.is_known();
            let aside = if unknown { "; an unlisted fact is unknown, not false" } else { "" };
            lines.push(format!(
                "{} does not hold at the start, and no action that can apply gives it{aside}",
                grounding.show_literal(literal)
            ));
            lines.extend(self.unground_provider(literal)?);
        }
        Ok(lines)
    }

    /// An instance that lacks less than a link's, and that grounding left out for this conjunct.
    fn nearer(&mut self, link: &Link) -> Result<Option<(Step, Formula)>> {
        if link.lacks < 2 || link.gives.is_none() {
            return Ok(None);
        }
        let step = self.grounding().step(link.action).clone();
        let nearest = self.nearest_instance(step.schema, Some(step), link.gives)?;
        let nearer = nearest.filter(|(_, unmet)| unmet.len() < link.lacks);
        Ok(nearer.and_then(|(step, unmet)| Some((step, self.first_fixed(unmet)?))))
    }

    /// An action that changes this literal's predicate, but that grounding found no instance of.
    fn unground_provider(&mut self, literal: Literal) -> Result<Option<String>> {
        let (model, predicate) =
            (Arc::clone(&self.grounding().model), self.grounding().predicate(literal.rml.cell()));
        for (id, schema) in model.schemas.entries() {
            let mut changes_it = false;
            schema
                .effect
                .visit_changes(&mut |belief, _| changes_it |= belief.predicate == predicate);
            if changes_it && self.grounding().instances(id)?.is_empty() {
                let reason = self.why_never(id, &[])?;
                return Ok(Some(format!("action `{}` can never apply: {reason}", schema.name)));
            }
        }
        Ok(None)
    }

    /// What the instance that is nearest to applying lacks. `ground` are those that were ground.
    pub(super) fn why_never(
        &mut self,
        schema: SchemaId,
        ground: &[&(ActionId, Prospect)],
    ) -> Result<String> {
        let model = Arc::clone(&self.grounding().model);
        let lacking = ground.iter().filter_map(|(action, prospect)| match prospect {
            Prospect::Never(lacking) => Some((self.grounding().step(*action).clone(), lacking)),
            Prospect::Possible => None,
        });
        let best = lacking.min_by_key(|(_, lacking)| (lacking.is_empty(), lacking.len()));
        let nearest = self.nearest_instance(schema, best.as_ref().map(|it| it.0.clone()), None)?;
        let nearer =
            nearest.filter(|(_, unmet)| best.as_ref().is_none_or(|it| unmet.len() < it.1.len()));
        let nearer = nearer.map(|(step, unmet)| (step, self.first_fixed(unmet)));
        let (step, unmet) = match (nearer, best) {
            (Some(nearer @ (_, Some(_))), _) => nearer,
            (_, Some((step, lacking))) => (step, lacking.first().cloned()),
            _ if Tuples::new(&model.vocabulary, &model.schemas[schema].parameters).total() == 0 => {
                return Ok("the type of one of its parameters has no objects".into());
            }
            _ => return Ok("no arguments meet its precondition".into()),
        };
        let (grounding, may_act) = (self.grounding(), self.grounding().may_act(&step));
        let step = grounding.show_step(&step);
        Ok(match unmet {
            _ if !may_act => format!("`--actor` rules out {step}, for one"),
            Some(it) if it.is_constant(false) => {
                format!("the precondition of {step}, for one, is false whatever happens")
            }
            Some(it) => {
                let need = grounding.show_formula(&it);
                format!("{step}, for one, needs {need}, which can never hold")
            }
            None => format!("the preconditions of {step}, for one, exclude each other"),
        })
    }
}
