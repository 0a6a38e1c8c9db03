//! Taking steps, and keeping of each state only what the later steps and the question can read.

use std::borrow::Cow;
use std::sync::Arc;

use super::Task;
use super::action::{EventId, Move, Observers, Update};
use super::formula::{Depth, UNBOUNDED};
use super::state::{State, symbolic};
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::options::Representation;
use crate::support::tuning::LARGE_STATE;

impl Task {
    /// Whether a move's event can happen in some designated world. Its action must apply.
    pub fn can_happen(&self, state: &State, step: Move, effort: &mut Effort<'_>) -> Result<bool> {
        let Some(outcome) = step.outcome else { return Ok(true) };
        Ok(!state
            .holds(&self.actions[step.action].event(outcome).precondition.negated(), effort)?)
    }

    /// The events whose pairs a move designates. `None` if its outcome cannot happen.
    pub fn events(
        &self,
        state: &State,
        step: Move,
        observers: &Observers,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Cow<'_, [EventId]>>> {
        let action_type = &self.actions[step.action].action_type;
        Ok(self.can_happen(state, step, effort)?.then(|| match (step.outcome, self.viewer) {
            (Some(outcome), Some(viewer)) => {
                action_type.alike(outcome, observers.types[viewer]).into()
            }
            _ => action_type.events(step.outcome).into(),
        }))
    }

    /// Takes steps as far as they can be taken, and shows `visit` each new state, which is right to
    /// `depth`. Gives the last state, and how many steps were taken.
    pub fn progress(
        &self,
        start: &State,
        steps: &[Move],
        depth: Depth,
        effort: &mut Effort<'_>,
        mut visit: impl FnMut(&State, &Observers, &mut Effort<'_>) -> Result<()>,
    ) -> Result<(State, usize)> {
        let (mut now, mut horizons) = (Arc::clone(start), vec![depth; steps.len()]);
        for time in (1..steps.len()).rev() {
            horizons[time - 1] = self.depth_before(steps[time].action, horizons[time]);
        }
        let (mut large, work) = (LARGE_STATE.max(4 * start.size()), effort.meter.work);
        for (taken, (&step, depth)) in steps.iter().zip(horizons).enumerate() {
            let action = &self.actions[step.action];
            if !now.holds(&action.precondition, effort)? {
                return Ok((now, taken));
            }
            let Ok(observers) = now.observers(action, effort)? else { return Ok((now, taken)) };
            let Some(designated) = &self.events(&now, step, &observers, effort)? else {
                return Ok((now, taken));
            };
            let update = Update { action, types: &observers.types, designated };
            let depth = if self.viewer.is_some() { UNBOUNDED } else { depth };
            let next = now.progressed(update, depth, effort)?;
            let Some(next) = self.viewed(next, effort)? else { return Ok((now, taken)) };
            now = next;
            if now.size() > large && now.listed().is_some() {
                large = 4 * now.size();
                let spent = effort.meter.work - work;
                now = effort
                    .within(spent, |it| self.symbolically(start, &steps[..=taken], it))?
                    .flatten()
                    .unwrap_or(now);
            }
            visit(&now, &observers, effort)?;
        }
        Ok((now, steps.len()))
    }

    /// Takes steps that apply once more, on diagrams. Those keep the structure of the steps, which a
    /// list of the worlds that they led to has lost.
    fn symbolically(
        &self,
        start: &State,
        steps: &[Move],
        effort: &mut Effort<'_>,
    ) -> Result<Option<State>> {
        let may_change = self.representation == Representation::Auto && start.depth() == UNBOUNDED;
        let Some(model) = start.listed().filter(|_| may_change) else { return Ok(None) };
        let start = symbolic::of_model(model, &self.names, true, effort)?;
        Ok(Some(self.progress(&start, steps, UNBOUNDED, effort, |_, _, _| Ok(()))?.0))
    }
}
