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
    /// It stands in a `oneof`, or under a condition that can change.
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
            Effect::OneOf(_, span) => fail(Fault::Varies, span),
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
    /// In the problem's last decimal place. A function needs values only where steps can be taken,
    /// so ask this of those alone.
    pub fn cost(&mut self, step: &Step) -> Result<Cost> {
        let model = Arc::clone(&self.model);
        let Some(effect) = model.schemas[step.schema].cost.as_ref().filter(|_| model.has_costs())
        else {
            return Ok(Cost::from(!model.has_costs()));
        };
        let mut sum = Sum { model: &model, total: 0, fault: None };
        sum.add(effect, &mut Instantiator::new(self, &model, &step.arguments))?;
        let Some((fault, span)) = sum.fault else { return Ok(sum.total) };
        let what = format!("the cost of {}", self.show_step(step));
        Err(model.sources.error(match fault {
            Fault::Missing(term) => {
                let message = format!("{what} is missing: `({term})` has no value");
                RawDiagnostic::error("missing-cost", span, message)
                    .hint(format!("add `(= ({term}) NUMBER)` to `:init`"))
            }
            Fault::TooLarge => too_dear(span, &what, model.costs.places),
            Fault::Varies => {
                let message =
                    format!("{what} depends on the state or the outcome, which is not supported");
                RawDiagnostic::error("unsupported", span, message)
                    .hint("move the `increase` out, or write one action for each case")
            }
        }))
    }

    /// A cost as the problem writes it.
    pub fn decimal(&self, units: Cost) -> Decimal {
        Decimal { units, places: if self.model.has_costs() { self.model.costs.places } else { 0 } }
    }
}
