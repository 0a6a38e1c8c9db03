//! Finds the instance of an action that is nearest to applying, whether or not it was ground.

use std::sync::Arc;

use super::Pdkbddl;
use crate::pdkb::ground::Tuples;
use crate::pdkb::logic::{Formula, Literal};
use crate::pdkb::model::{SchemaId, Step};
use crate::support::error::Result;
use crate::support::tuning::INSTANCES_TRIED;

/// An instance, with the conjuncts of its precondition that do not hold now.
pub type Shortfall = (Step, Vec<Formula>);

impl Pdkbddl {
    /// Among the instances that would `give` a literal, or among all. `from` is where to start.
    pub(super) fn nearest_instance(
        &mut self,
        schema: SchemaId,
        from: Option<Step>,
        give: Option<Literal>,
    ) -> Result<Option<Shortfall>> {
        let model = Arc::clone(&self.grounding().model);
        let types = &model.schemas[schema].parameters;
        let mut best = None::<Shortfall>;
        // Gives a rank for the climb, which gives up a fixed conjunct to gain any other.
        let mut consider = |step: Step| {
            self.grounding().budget.check()?;
            let precondition = self.encoding.grounding.precondition(&step)?;
            let unmet = self.history.unmet(&mut self.encoding, &precondition)?;
            let rank = (unmet.iter().filter(|it| !self.is_fixed(it)).count(), unmet.len());
            if best.as_ref().is_none_or(|it| unmet.len() < it.1.len())
                && give.map_or(Ok(true), |literal| self.would_give(&step, literal))?
            {
                best = Some((step, unmet));
            }
            Result::<_>::Ok(rank)
        };
        let mut tuples = Tuples::new(&model.vocabulary, types);
        let is_exhaustive = tuples.total() <= INSTANCES_TRIED;
        let first = tuples.next().map(|arguments| Step { schema, arguments });
        let Some(mut step) = from.or(first.clone()) else { return Ok(None) };
        let mut rank = consider(step.clone())?;
        if is_exhaustive {
            for other in first.into_iter().chain(tuples.map(|arguments| Step { schema, arguments }))
            {
                consider(other)?;
            }
        }
        for position in (0..2 * types.len()).map(|it| it % types.len()).filter(|_| !is_exhaustive) {
            for &object in
                model.vocabulary.types[types[position]].members.iter().take(INSTANCES_TRIED)
            {
                let mut other = step.clone();
                other.arguments[position] = object;
                let theirs = consider(other.clone())?;
                if theirs < rank {
                    (step, rank) = (other, theirs);
                }
            }
        }
        Ok(best)
    }

    fn would_give(&mut self, step: &Step, literal: Literal) -> Result<bool> {
        let action = self.encoding.grounding.action(step)?;
        for outcome in self.grounding().outcomes(action).to_vec() {
            let mut effects = self.encoding.effects(outcome, literal.rml.cell())?.ids();
            if effects.any(|id| self.encoding.effect(id).change.implies(literal)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether no action changes a formula's value.
    fn is_fixed(&self, formula: &Formula) -> bool {
        let grounding = self.grounding();
        formula
            .reads_only(&|it| it.depth() == 0 && grounding.is_fixed(grounding.predicate(it.cell())))
    }

    pub(super) fn first_fixed(&self, conjuncts: Vec<Formula>) -> Option<Formula> {
        conjuncts.into_iter().find(|it| self.is_fixed(it))
    }
}
