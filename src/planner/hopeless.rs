//! Why a goal can never hold, or an action never apply.

use std::sync::Arc;

use super::Session;
use crate::compile::{Impossible, Prospect};
use crate::error::Result;
use crate::ground::{ActionId, Tuples};
use crate::logic::{Formula, Literal};
use crate::model::{SchemaId, Step};
use crate::report::{Answer, Failure, Status, Unmet};

impl Session {
    pub(super) fn impossible(&mut self, goals: &[Impossible]) -> Result<Answer> {
        let unmet = goals.iter().map(|it| {
            Ok(Unmet { condition: self.world().show_formula(&it.goal), why: self.reasons(it)? })
        });
        let failure = Failure { unmet: unmet.collect::<Result<_>>()?, ..Failure::default() };
        let message = format!(
            "Unsolvable: {} can never hold.",
            if goals.len() == 1 { "this goal" } else { "these goals" }
        );
        Ok(Answer { failure: Some(failure), ..Answer::new(Status::Unsolvable, message) })
    }

    pub(super) fn reasons(&mut self, impossible: &Impossible) -> Result<Vec<String>> {
        let world = self.world();
        let link = |&(action, need): &(_, Literal)| {
            format!(
                "{} could give it, but needs {}",
                world.show_step(world.step(action)),
                world.show_literal(need)
            )
        };
        let mut lines: Vec<_> = impossible.chain.iter().map(link).collect();
        lines.extend(impossible.circular.map(|it| {
            format!(
                "no action that gives {} can be taken before that holds",
                world.show_literal(it)
            )
        }));
        if let Some(literal @ Literal { rml, held }) = impossible.unprovided {
            let unknown = held && rml.depth() == 0 && !rml.is_positive() && !rml.is_known();
            let aside = if unknown { "; an unlisted fact is unknown, not false" } else { "" };
            lines.push(format!(
                "{} does not hold at the start, and no action that can apply gives it{aside}",
                world.show_literal(literal)
            ));
            lines.extend(self.unground_provider(literal)?);
        }
        Ok(lines)
    }

    /// An action that changes this literal's predicate, but that grounding found no instance of.
    fn unground_provider(&mut self, literal: Literal) -> Result<Option<String>> {
        let (model, predicate) =
            (Arc::clone(&self.world().model), self.world().predicate(literal.rml.cell()));
        for (id, schema) in model.schemas.entries() {
            let mut changes_it = false;
            schema
                .effect
                .visit_changes(&mut |belief, _| changes_it |= belief.predicate == predicate);
            if changes_it && self.world().instances(id)?.is_empty() {
                return Ok(Some(format!(
                    "action `{}` can never apply: {}",
                    schema.name,
                    self.why_never(id, None)?
                )));
            }
        }
        Ok(None)
    }

    /// The obstacle of one instance, as an example.
    pub(super) fn why_never(
        &mut self,
        schema: SchemaId,
        instance: Option<&(ActionId, Prospect)>,
    ) -> Result<String> {
        let model = Arc::clone(&self.world().model);
        let (step, obstacle) = match instance {
            Some((action, Prospect::Never(obstacle))) => {
                (self.world().step(*action).clone(), obstacle.clone())
            }
            _ => {
                let Some(arguments) =
                    Tuples::new(&model.vocabulary, &model.schemas[schema].parameters).next()
                else {
                    return Ok("the type of one of its parameters has no objects".into());
                };
                let step = Step { schema, arguments };
                let precondition = self.encoding.world.precondition(&step)?;
                let unmet = self.history.unmet(&mut self.encoding, &precondition)?;
                let world = self.world();
                let is_fixed = |it: &Formula| {
                    it.literals().iter().all(|it| {
                        it.rml.depth() == 0 && world.is_fixed(world.predicate(it.rml.cell()))
                    })
                };
                (step, unmet.into_iter().find(is_fixed))
            }
        };
        let (world, step) = (self.world(), self.world().show_step(&step));
        Ok(match obstacle {
            Some(it) if it.is_constant(false) => {
                format!("the precondition of {step}, for one, is false whatever happens")
            }
            Some(it) => {
                format!("{step}, for one, needs {}, which can never hold", world.show_formula(&it))
            }
            None => format!("the preconditions of {step}, for one, exclude each other"),
        })
    }
}
