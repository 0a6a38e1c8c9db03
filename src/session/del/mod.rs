//! EPDDL, as a [`Language`]. Whatever is said of a plan comes from taking it on Kripke states.

mod drawing;
mod load;
mod plan;
mod saved;
mod search;
mod stepping;
mod trace;

use std::sync::Arc;

use super::language::{Language, Outline, Record, Session};
use super::request::Request;
use crate::del::Task;
use crate::del::model::{EntityId, Signature};
use crate::del::progression::History;
use crate::report::{Answer, Status};
use crate::support::budget::Budget;
use crate::support::error::{Error, Result, count};

/// What is kept of the text.
struct Origin {
    signature: Signature,
    /// Each action, with the range of each parameter.
    schemas: Vec<(String, Vec<Vec<EntityId>>)>,
    /// The text before and after `:init`. `None` for ground JSON.
    around_init: Option<(String, String)>,
}

#[derive(Clone)]
pub struct Epddl {
    task: Arc<Task>,
    origin: Arc<Origin>,
    history: History,
    budget: Budget,
    record: Record,
}

fn refusal(what: &str) -> Error {
    Error::Usage(format!("{what} does not apply to EPDDL"))
}

/// Refuses the first of the options that is given.
fn refuse(options: &[(bool, &str)]) -> Result<()> {
    options.iter().find(|it| it.0).map_or(Ok(()), |it| Err(refusal(it.1)))
}

impl Language for Epddl {
    fn boxed(&self) -> Session {
        Box::new(self.clone())
    }

    fn record(&self) -> &Record {
        &self.record
    }

    fn record_mut(&mut self) -> &mut Record {
        &mut self.record
    }

    fn budget(&self) -> &Budget {
        &self.budget
    }

    fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
    }

    fn outline(&self) -> Outline<'_> {
        let Origin { signature, schemas, .. } = &*self.origin;
        let ranges = |all: &[Vec<_>]| all.iter().map(|it| signature.names(it)).collect();
        Outline {
            agents: self.task.names.agents.iter().map(String::as_str).collect(),
            objects: signature.names(&signature.range("object")),
            predicates: signature.predicates.iter().map(|it| &*it.name).collect(),
            actions: schemas.iter().map(|it| (&*it.0, ranges(&it.1))).collect(),
        }
    }

    fn accept(&self, Request { policy, consistent, show, .. }: &Request) -> Result<()> {
        refuse(&[(policy.is_some(), "`--policy`"), (*consistent, "`--consistent`")])?;
        refuse(&[(show.states, "`--states`"), (show.causal_links, "`--explain`")])
    }

    fn lint(&mut self) -> Result<Answer> {
        let (Task { names, actions, .. }, start) = (&*self.task, self.task.initial.listed());
        let sizes = [
            (names.agents.len(), "agent"),
            (names.atoms.len(), "atom"),
            (actions.len(), "ground action"),
            (start.world_count(), "world"),
        ];
        let sizes = sizes.map(|(number, noun)| count(number, noun)).join(", ");
        let message =
            format!("No errors. Problem: {sizes} ({} designated).", start.designated().len());
        Ok(Answer::new(Status::Valid, message))
    }

    fn saved(&mut self) -> Result<String> {
        self.with_present_as_init()
    }
}
