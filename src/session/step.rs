//! Reading steps and questions, and moving the present state.

use super::language::{Formula, Language, Step};
use crate::report::{Answer, Status};
use crate::support::error::{Diagnostic, Error, Result, count};
use crate::support::limits;
use crate::syntax::{SourceMap, code_lines};

/// What came of an attempt to take a step.
pub enum Attempt {
    /// With the warnings about it.
    Done(Vec<Diagnostic>),
    /// With the unmet preconditions.
    Inapplicable(Box<Answer>),
    /// The action has these outcomes, and none was chosen.
    Branches(Vec<String>),
}

impl dyn Language + '_ {
    fn only<T>(&self, steps: Vec<T>) -> Result<T> {
        let message = || format!("expected one step, such as `{}`", self.samples()[0]);
        <[T; 1]>::try_from(steps).map(|[it]| it).map_err(|_| Error::input("malformed", message()))
    }

    /// A step as it is printed.
    pub fn spell_step(&self, text: &str) -> Result<String> {
        self.only(self.spell_plan(&SourceMap::of_text("<step>", text)?)?)
    }

    pub fn read_step(&mut self, text: &str) -> Result<Step> {
        let (steps, _) = self.read_plan(Some(&SourceMap::of_text("<step>", text)?))?;
        self.only(steps)
    }

    pub fn formula_text(&self, text: &str) -> Result<SourceMap> {
        let source = SourceMap::of_text("<formula>", text)?;
        if code_lines(source.text()).all(|(_, line)| line.trim().is_empty()) {
            let message = format!("expected a formula, such as `{}`", self.samples()[1]);
            return Err(Error::input("malformed", message));
        }
        Ok(source)
    }

    /// The formula of a text or, with none, the problem's goal.
    pub fn goal_or(&mut self, text: Option<&str>) -> Result<Formula> {
        self.read_formula(text.map(|it| self.formula_text(it)).transpose()?.as_ref())
    }

    pub fn is_applicable(&mut self, step: &Step) -> Result<bool> {
        Ok(self.holds(&step.precondition)? && self.bar(step)?.is_none())
    }

    /// `outcome` counts from 0.
    pub fn attempt(&mut self, step: &Step, outcome: Option<usize>) -> Result<Attempt> {
        let Step { name, outcomes, precondition, .. } = step;
        let failure =
            if self.holds(precondition)? { self.bar(step)? } else { self.failure(precondition)? };
        if failure.is_some() {
            let failure = failure.map(|it| it.at(self.remembered(), name));
            let message = format!("{name} is not applicable. Unmet preconditions:");
            return Ok(Attempt::Inapplicable(
                Answer { failure, ..Answer::new(Status::Error, message) }.into(),
            ));
        }
        match outcome {
            None if *outcomes > 1 => Ok(Attempt::Branches(self.outcomes(step))),
            Some(branch) if branch >= *outcomes => {
                Err(Error::Usage(format!("{name} has only {}", count(*outcomes, "outcome"))))
            }
            _ => self.take(step, outcome.unwrap_or(0)).map(Attempt::Done),
        }
    }
}

pub fn too_long() -> Error {
    let most = limits::FILE_SIZE >> 20;
    Error::input(
        "limit",
        format!("this state would not load again: it needs more than the limit of {most} MiB"),
    )
}

/// Refuses a saved state that would not load again.
pub fn check_saved(text: &str) -> Result<()> {
    if text.len() > limits::FILE_SIZE { Err(too_long()) } else { Ok(()) }
}
