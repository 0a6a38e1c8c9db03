//! What a problem says of action costs, beside the `increase` effects.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{FunctionId, ObjectId};
use crate::support::decimal::Decimal;
use crate::support::error::count;
use crate::support::id::IdVec;
use crate::support::limits;
use crate::syntax::{Diagnostics, RawDiagnostic, Span};

/// A static function. Its values serve only as costs.
pub struct Function {
    pub name: String,
    pub(super) arity: usize,
    /// Where an effect increases it, and whether a cost depends on it. It may not have both.
    pub(super) increase: Option<Span>,
    pub is_read: bool,
    /// Each with the `(= ...)` that gives it.
    pub values: FxHashMap<SmallVec<[ObjectId; 4]>, (Decimal, Span)>,
}

#[derive(Default)]
pub struct Costs {
    pub functions: IdVec<FunctionId, Function>,
    pub(super) ids: FxHashMap<String, FunctionId>,
    /// Without a `:metric`, every step costs 1.
    pub metric: Option<Span>,
    /// The function that the metric minimises, if it is not `total-cost`.
    pub(super) total: Option<FunctionId>,
    /// Costs are counted in the last of these decimal places: those of the finest number, or fewer.
    pub places: u32,
    pub(super) finest: Span,
    pub largest: Decimal,
    /// The entries of `:init` that give values.
    pub assignments: Vec<Span>,
    pub first_increase: Option<Span>,
}

impl Costs {
    /// Once all numbers are read, drops the decimal places that the largest has no room for.
    pub(super) fn round(&mut self, diagnostics: &mut Diagnostics) {
        let places = self.largest.places_within(limits::COST_UNITS, self.places);
        if std::mem::replace(&mut self.places, places) > places && self.metric.is_some() {
            let message =
                format!("costs are rounded to {}", count(places as usize, "decimal place"));
            let hint =
                "the largest number keeps 12 digits, and a plan is cheapest by the rounded costs";
            diagnostics
                .push(RawDiagnostic::warning("rounded-costs", self.finest, message).hint(hint));
        }
    }

    /// A metric without a single `increase` leaves every step free, which is rarely meant.
    pub(super) fn check_metric(&self, diagnostics: &mut Diagnostics) {
        let warning = match (self.metric, self.first_increase) {
            (None, Some(span)) => {
                let message = "there is no `:metric`, so costs are ignored";
                RawDiagnostic::warning("no-metric", span, message)
                    .hint("add `(:metric minimize (total-cost))` to the problem")
            }
            (Some(span), None) => {
                let message = "no action has a cost, so every plan is free";
                RawDiagnostic::warning("no-costs", span, message)
                    .hint("add `(increase (total-cost) 1)` to an effect, or remove the `:metric`")
            }
            _ => return,
        };
        diagnostics.push(warning);
    }
}

pub fn too_dear(span: Span, what: &str, places: u32) -> RawDiagnostic {
    let most = Decimal { units: limits::STEP_COST, places };
    RawDiagnostic::error("limit", span, format!("{what} is too large: a step costs at most {most}"))
        .hint("divide all costs by one number; each decimal place lowers the limit tenfold")
}
