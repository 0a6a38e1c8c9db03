//! Taking steps, and keeping of each state only what the later steps and the question can read.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::action::{ActionId, Observers};
use super::formula::{Depth, UNBOUNDED};
use super::state::State;
use super::{Plan, Task};
use crate::search::Effort;
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::tuning::{KEPT_SIZE, KEPT_STATES};

impl Task {
    /// Takes steps as far as they can be taken, and shows `visit` each new state, which is right to
    /// `depth`. Gives the last state, and how many steps were taken.
    pub fn progress(
        &self,
        start: &State,
        steps: &[ActionId],
        depth: Depth,
        effort: &mut Effort<'_>,
        mut visit: impl FnMut(&State, &Observers, &mut Effort<'_>) -> Result<()>,
    ) -> Result<(State, usize)> {
        let (mut now, mut horizons) = (Arc::clone(start), vec![depth; steps.len()]);
        for time in (1..steps.len()).rev() {
            horizons[time - 1] = self.actions[steps[time]].depth_before(horizons[time]);
        }
        for (taken, (&step, depth)) in steps.iter().zip(horizons).enumerate() {
            let action = &self.actions[step];
            if !now.holds(&action.precondition, effort)? {
                return Ok((now, taken));
            }
            let Ok(observers) = now.observers(action, effort)? else { return Ok((now, taken)) };
            now = now.progressed(action, &observers.types, depth, effort)?;
            visit(&now, &observers, effort)?;
        }
        Ok((now, steps.len()))
    }
}

/// The steps that have been taken, with the first state and the latest ones.
#[derive(Clone)]
pub struct History {
    task: Arc<Task>,
    steps: Plan,
    /// By time. The first is whole.
    states: BTreeMap<usize, State>,
}

impl History {
    pub fn new(task: Arc<Task>) -> Self {
        Self { states: [(0, Arc::clone(&task.initial))].into(), task, steps: Plan::new() }
    }

    pub fn steps(&self) -> &[ActionId] {
        &self.steps
    }

    pub fn start(&self) -> &State {
        &self.states[&0]
    }

    pub fn present(&mut self, depth: Depth, budget: &Budget) -> Result<State> {
        self.at(self.steps.len(), depth, budget)
    }

    /// Goes on from the latest state that is deep enough.
    pub fn at(&mut self, mut time: usize, depth: Depth, budget: &Budget) -> Result<State> {
        let (end, mut needed) = (time, depth);
        let start = loop {
            match self.states.get(&time) {
                Some(state) if state.depth() >= needed && time == end => {
                    return Ok(Arc::clone(state));
                }
                Some(state) if state.depth() >= needed => break Arc::clone(state),
                _ => time -= 1,
            }
            needed = self.task.actions[self.steps[time]].depth_before(needed);
        };
        let (steps, effort) = (&self.steps[time..end], &mut Effort::new(budget));
        let (state, _) = self.task.progress(&start, steps, depth, effort, |state, _, _| {
            time += 1;
            keep(&mut self.states, time, state);
            Ok(())
        })?;
        let lost = || Error::Internal("a step that was taken no longer applies".into());
        (time == end).then_some(state).ok_or_else(lost)
    }

    /// The step must be one that can be taken. The new state is as deep as the last, as far as that is cheap.
    pub fn push(&mut self, step: ActionId, budget: &Budget) -> Result<()> {
        let last = self.states.last_key_value().map_or(0, |it| it.1.depth());
        let depth = if last == UNBOUNDED { self.task.goal.depth() } else { last };
        self.steps.push(step);
        self.present(depth.clamp(1, 2), budget)
            .map(drop)
            .inspect_err(|_| self.steps.truncate(self.steps.len() - 1))
    }

    pub fn pop(&mut self) -> Option<ActionId> {
        self.steps.pop().inspect(|_| drop(self.states.remove(&(self.steps.len() + 1))))
    }

    pub fn forget_before(&mut self, time: usize, budget: &Budget) -> Result<()> {
        let start = self.at(time, UNBOUNDED, budget)?;
        let later = self.states.split_off(&time).into_iter().map(|it| (it.0 - time, it.1));
        self.states = later.chain([(0, start)]).collect();
        self.steps.drain(..time);
        Ok(())
    }
}

fn keep(states: &mut BTreeMap<usize, State>, time: usize, state: &State) {
    states.insert(time, Arc::clone(state));
    let is_large = || states.values().map(|it| it.size()).sum::<usize>() > KEPT_SIZE;
    if states.len() > KEPT_STATES.1 || (states.len() > KEPT_STATES.0 && is_large()) {
        let oldest = states.keys().nth(1).copied().unwrap_or(time);
        states.remove(&oldest);
    }
}
