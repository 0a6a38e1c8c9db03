//! Belief states.

use std::rc::Rc;

use mep::{Belief, BeliefState};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::error::{Result, diagnostics};
use crate::solve::{Listener, solve};

fn belief(it: &Belief) -> Value {
    let agent = it.modalities.first().map(|it| &it.agent);
    json!({ "text": it.to_string(), "words": it.words, "mistaken": it.mistaken, "agent": agent })
}

#[wasm_bindgen]
#[derive(Clone)]
pub struct State {
    state: BeliefState,
    problem: Rc<mep::Problem>,
}

impl State {
    pub fn new(state: BeliefState, problem: mep::Problem) -> Self {
        Self { state, problem: Rc::new(problem) }
    }
}

#[wasm_bindgen]
impl State {
    pub fn copy(&self) -> Self {
        self.clone()
    }

    pub fn apply(&mut self, step: &str, outcome: Option<usize>) -> Result<()> {
        Ok(match outcome {
            Some(outcome) => self.state.apply_outcome(step, outcome),
            None => self.state.apply(step),
        }?)
    }

    pub fn apply_event(&mut self, step: &str, event: &str) -> Result<usize> {
        Ok(self.state.apply_event(step, event)?)
    }

    pub fn outcomes(&self, step: &str) -> Result<Vec<String>> {
        Ok(self.state.outcomes(&self.problem.step(step)?)?)
    }

    pub fn events(&self, step: &str) -> Result<Vec<String>> {
        Ok(self.state.events(&self.problem.step(step)?)?)
    }

    pub fn undo(&mut self) -> bool {
        self.state.undo()
    }

    pub fn set_history_limit(&mut self, steps: Option<usize>) -> Result<()> {
        Ok(self.state.set_history_limit(steps)?)
    }

    pub fn update(&mut self, beliefs: &str) -> Result<()> {
        Ok(self.state.update(beliefs)?)
    }

    pub fn erase(&mut self, beliefs: &str) -> Result<()> {
        Ok(self.state.erase(beliefs)?)
    }

    pub fn holds(&self, formula: &str) -> Result<bool> {
        Ok(self.state.holds(formula)?)
    }

    pub fn goal_holds(&self) -> Result<bool> {
        Ok(self.state.goal_holds()?)
    }

    pub fn why(&self, formula: &str) -> Result<String> {
        Ok(self.state.why(formula)?)
    }

    pub fn actions(&self) -> Result<Vec<String>> {
        Ok(self.state.actions()?)
    }

    pub fn beliefs(&self) -> Result<String> {
        Ok(Value::from_iter(self.state.held()?.iter().map(belief)).to_string())
    }

    pub fn changes(&self) -> Result<String> {
        let changes = self.state.changes()?;
        let rows =
            changes.iter().map(|it| json!({ "belief": belief(&it.belief), "gained": it.gained }));
        Ok(Value::from_iter(rows).to_string())
    }

    pub fn warnings(&self) -> String {
        diagnostics(&self.state.warnings()).to_string()
    }

    pub fn worlds(&self, most: usize) -> Result<String> {
        Ok(self.state.worlds(most)?.to_string())
    }

    pub fn to_text(&self) -> Result<String> {
        Ok(self.state.to_text()?)
    }

    pub fn html(&self, file: &str, goal: Option<String>) -> Result<String> {
        Ok(self.state.trace_file(file, goal.as_deref())?.to_html())
    }

    pub fn solve(&self, options: &str, listener: Listener) -> Result<String> {
        solve(&self.state, options, listener)
    }
}
