//! What a ground action costs.

use std::sync::Arc;

use super::Grounding;
use super::atoms::Arguments;
use super::instantiate::{Decide, Instantiator};
use crate::pdkb::model::{Amount, Effect, Model, Step, too_dear};
use crate::support::decimal::Decimal;
use crate::support::error::Result;
use crate::support::limits;
use crate::syntax::{RawDiagnostic, Span};
use crate::task::Cost;

/// Why a step has no cost.
enum Fault {
    /// This application of a function has no value.
    Missing(String),
    TooLarge,
    /// It differs between outcomes, or stands under a condition that can change.
    Varies,
}

/// A cost being added up.
struct Sum<'m> {
    model: &'m Model,
    total: Cost,
    fault: Option<(Fault, Span)>,
}

impl Sum<'_> {
    fn add(&mut self, effect: &Effect, instance: &mut Instantiator<'_>) -> Result<()> {
        let mut fail = |fault, span: &Span| _ = self.fault.get_or_insert((fault, *span));
        match effect {
            Effect::Change(..) => {}
            Effect::OneOf(branches, span) => {
                let (before, mut agreed) = (self.total, None);
                for branch in branches {
                    self.total = before;
                    self.add(branch, instance)?;
                    if *agreed.get_or_insert(self.total) != self.total {
                        self.fault.get_or_insert((Fault::Varies, *span));
                    }
                }
            }
            Effect::All(parts) => parts.iter().try_for_each(|it| self.add(it, instance))?,
            Effect::Forall { types, body, span } => {
                instance.each(types, *span, |this| self.add(body, this).map(|()| true))?;
            }
            Effect::When { condition, body, span } => {
                match instance.formula(condition, Decide::KnownFixed)? {
                    it if it.is_constant(true) => self.add(body, instance)?,
                    it if it.is_constant(false) => {}
                    _ => fail(Fault::Varies, span),
                }
            }
            Effect::Increase(amount, span) => {
                let sum =
                    |it: Decimal| it.units_at(self.model.costs.places)?.checked_add(self.total);
                match value(self.model, amount, instance).map(sum) {
                    Ok(Some(total)) if total <= limits::STEP_COST => self.total = total,
                    Ok(_) => fail(Fault::TooLarge, span),
                    Err(fault) => fail(fault, span),
                }
            }
        }
        Ok(())
    }
}

fn value(model: &Model, amount: &Amount, instance: &Instantiator<'_>) -> Result<Decimal, Fault> {
    match amount {
        Amount::Number(number) => Ok(*number),
        Amount::Function(id, terms) => {
            let function = &model.costs.functions[*id];
            let arguments: Arguments = terms.iter().map(|&it| instance.object(it)).collect();
            let missing = || Fault::Missing(model.vocabulary.spell(&function.name, &arguments));
            function.values.get(&arguments).map(|it| it.0).ok_or_else(missing)
        }
    }
}

impl Grounding {
    fn sum(&mut self, step: &Step) -> Result<(Cost, Option<(Fault, Span)>)> {
        let model = Arc::clone(&self.model);
        let Some(effect) = model.schemas[step.schema].cost.as_ref().filter(|_| model.has_costs())
        else {
            return Ok((Cost::from(!model.has_costs()), None));
        };
        let mut sum = Sum { model: &model, total: 0, fault: None };
        sum.add(effect, &mut Instantiator::new(self, &model, &step.arguments))?;
        Ok((sum.total, sum.fault))
    }

    /// The function without a value that a step's cost needs, and where. As in PDDL, such a step
    /// cannot be taken.
    pub fn missing_cost(&mut self, step: &Step) -> Result<Option<(String, Span)>> {
        if !self.model.costs.functions.iter().any(|it| it.is_read) {
            return Ok(None);
        }
        let Some((Fault::Missing(term), span)) = self.sum(step)?.1 else { return Ok(None) };
        Ok(Some((term, span)))
    }

    /// In the problem's last decimal place. Only a step that can be taken need have one.
    pub fn cost(&mut self, step: &Step) -> Result<Cost> {
        let (total, fault) = self.sum(step)?;
        let what = || format!("the cost of {}", self.show_step(step));
        Err(self.model.sources.error(match fault {
            None | Some((Fault::Missing(_), _)) => return Ok(total),
            Some((Fault::TooLarge, span)) => too_dear(span, &what(), self.model.costs.places),
            Some((Fault::Varies, span)) => {
                let message = format!(
                    "{} depends on the state or the outcome, which is not supported",
                    what()
                );
                RawDiagnostic::error("unsupported", span, message)
                    .hint("move the `increase` out, or write one action for each case")
            }
        }))
    }

    /// A warning about the first step that compiling left out for want of a cost.
    pub fn missing_cost_warning(&mut self) -> Result<Option<RawDiagnostic>> {
        let Some(step) = self.first_uncosted.clone() else { return Ok(None) };
        Ok(self.missing_cost(&step)?.map(|(term, span)| {
            let message =
                format!("{} cannot be taken: `({term})` has no value", self.show_step(&step));
            RawDiagnostic::warning("missing-cost", span, message)
                .hint(format!("if it is meant to be, add `(= ({term}) NUMBER)` to `:init`"))
        }))
    }

    /// A cost as the problem writes it.
    pub fn decimal(&self, units: Cost) -> Decimal {
        Decimal { units, places: if self.model.has_costs() { self.model.costs.places } else { 0 } }
    }
}
