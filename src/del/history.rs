//! The steps that have been taken, and the latest states.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::action::Move;
use super::formula::{Depth, UNBOUNDED};
use super::state::State;
use super::{Plan, Task};
use crate::search::Effort;
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::tuning::{KEPT_SIZE, KEPT_STATES, LARGE_STATE};

#[derive(Clone)]
pub struct History {
    task: Arc<Task>,
    steps: Plan,
    /// By time. The first is whole.
    states: BTreeMap<usize, State>,
    /// A symbolic state is saved as the steps that led to it. So this is the last state to have been
    /// both first and listed, unless that is the task's own, with the steps from there to the first.
    origin: (Option<State>, Plan),
    /// A listed state that grows past this is worked out again, so that it may become symbolic.
    large: usize,
}

impl History {
    pub fn new(task: Arc<Task>) -> Self {
        let (states, large) =
            ([(0, Arc::clone(&task.initial))].into(), LARGE_STATE.max(4 * task.initial.size()));
        Self { task, steps: Plan::new(), states, origin: Default::default(), large }
    }

    pub fn steps(&self) -> &[Move] {
        &self.steps
    }

    pub fn is_at_the_start(&self) -> bool {
        self.steps.is_empty() && self.origin.0.is_none() && self.origin.1.is_empty()
    }

    /// A listed state, or `None` for the task's start, and the steps from there to the present.
    pub fn since_origin(&self) -> (Option<&State>, Plan) {
        (self.origin.0.as_ref(), [&self.origin.1[..], &self.steps].concat())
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
        if let Some((_, last)) = self.states.last_key_value()
            && last.listed().is_some_and(|it| it.size() > self.large)
        {
            self.large = 4 * last.size();
            self.states.split_off(&1);
        }
        let start = loop {
            match self.states.get(&time) {
                Some(state) if state.depth() >= needed && time == end => {
                    return Ok(Arc::clone(state));
                }
                Some(state) if state.depth() >= needed => break Arc::clone(state),
                _ => time -= 1,
            }
            needed = self.task.depth_before(self.steps[time].action, needed);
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
    pub fn push(&mut self, step: Move, budget: &Budget) -> Result<()> {
        let last = self.states.last_key_value().map_or(0, |it| it.1.depth());
        let depth = if last == UNBOUNDED { self.task.goal.depth() } else { last };
        self.steps.push(step);
        self.present(depth.clamp(1, 2), budget)
            .map(drop)
            .inspect_err(|_| self.steps.truncate(self.steps.len() - 1))
    }

    pub fn pop(&mut self) -> Option<Move> {
        self.steps.pop().inspect(|_| drop(self.states.remove(&(self.steps.len() + 1))))
    }

    pub fn forget_before(&mut self, time: usize, budget: &Budget) -> Result<()> {
        let start = self.at(time, UNBOUNDED, budget)?;
        match start.listed() {
            _ if time == 0 => {}
            Some(_) => self.origin = (Some(Arc::clone(&start)), Plan::new()),
            None => self.origin.1.extend(&self.steps[..time]),
        }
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
