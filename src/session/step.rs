//! Reading steps and questions, and moving the present state.

use super::language::{Formula, Language, Step};
use crate::report::{Answer, Failure, Status, Unmet};
use crate::support::error::{Diagnostic, Error, Result, count};
use crate::support::limits;
use crate::syntax::{SourceMap, code_lines, nearest};

/// Which outcome a step is to have.
#[derive(Clone, Copy)]
pub enum Choice<'a> {
    None,
    /// From 0, among those that must be chosen from. A step that may stay open has just one such.
    Number(usize),
    /// As [`Stepping::outcomes`](super::language::Stepping::outcomes) has it.
    Event(&'a str),
}

/// What came of an attempt to take a step.
pub enum Attempt {
    /// With the position of the outcome, if it had one alone, and the warnings about it.
    Done(Option<usize>, Vec<Diagnostic>),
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
        Ok(self.holds(&step.precondition)? && self.bar(step, None)?.is_none())
    }

    /// What `--actor` holds against a step.
    pub(super) fn of_another_actor(&self, step: &str) -> Option<Failure> {
        let actors = self.record().actors.as_ref()?;
        let agent =
            actor(step, &self.outline().agents).filter(|it| !actors.iter().any(|own| own == it))?;
        let why = vec![format!("`--actor` allows only the steps of {}", actors.join(", "))];
        Failure::of(vec![Unmet { condition: format!("{agent} may act"), why }])
    }

    /// The position of the outcome that is meant, if any.
    fn chosen(&self, step: &Step, choice: Choice<'_>) -> Result<Option<usize>> {
        let name = &step.name;
        let events = || self.outcomes(step).join(", ");
        let message = match choice {
            Choice::None => return Ok(None),
            Choice::Number(0) if step.may_stay_open => return Ok(None),
            Choice::Number(_) if step.may_stay_open && step.outcomes > 1 => {
                format!("{name} has its outcomes by the names of their events: {}", events())
            }
            Choice::Number(number) if number < step.outcomes => return Ok(Some(number)),
            Choice::Number(_) => format!("{name} has only {}", count(step.outcomes, "outcome")),
            Choice::Event(event) => match self.outcomes(step).iter().position(|it| it == event) {
                None => format!("{name} has no event `{event}`; it has: {}", events()),
                found => return Ok(found),
            },
        };
        Err(Error::Usage(message))
    }

    pub fn attempt(&mut self, step: &Step, choice: Choice<'_>) -> Result<Attempt> {
        let step @ Step { name, precondition, .. } = self.meant(step)?;
        let refused = |message, failure| {
            Attempt::Inapplicable(Answer { failure, ..Answer::new(Status::Error, message) }.into())
        };
        let inapplicable = |this: &Self, failure: Option<Failure>| {
            let message = format!("{name} is not applicable. Unmet preconditions:");
            refused(message, failure.map(|it| it.at(this.remembered(), name)))
        };
        if !self.holds(precondition)? {
            let failure = self
                .of_another_actor(name)
                .map_or_else(|| self.why_inapplicable(step), |it| Ok(Some(it)))?;
            return Ok(inapplicable(self, failure));
        }
        let outcome = self.chosen(step, choice)?;
        let possible = if step.outcomes > 1 { Some(self.possible_outcomes(step)?) } else { None };
        let possible = possible.as_deref().unwrap_or(&[0]);
        if outcome.is_none() && step.branches() && possible.len() > 1 {
            return Ok(Attempt::Branches(self.outcomes(step)));
        } else if let Some(outcome) = outcome.filter(|it| !possible.contains(it)) {
            let events = self.outcomes(step);
            let others = Vec::from_iter(possible.iter().map(|&it| &*events[it])).join(", ");
            let message = format!(
                "In {name}, `{}` cannot happen here; what can is: {others}.",
                events[outcome]
            );
            return Ok(refused(message, None));
        } else if let failure @ Some(_) = self.bar(step, outcome)? {
            return Ok(inapplicable(self, failure));
        }
        let only = if let &[only] = possible { Some(only) } else { None };
        self.take(step, outcome).map(|warnings| Attempt::Done(outcome.or(only), warnings))
    }
}

/// The first of a step's arguments that is an agent.
pub fn actor<'s>(step: &'s str, agents: &[&str]) -> Option<&'s str> {
    step.trim_end_matches(')').split(' ').skip(1).find(|it| agents.contains(it))
}

pub fn unknown_agent<'a>(name: &str, agents: impl Iterator<Item = &'a str>) -> Error {
    let agents: Vec<_> = agents.collect();
    let hint = match nearest(name, agents.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("the agents are: {}", agents.join(", ")),
    };
    Error::Usage(format!("there is no agent `{name}`; {hint}"))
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
