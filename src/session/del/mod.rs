//! EPDDL, as a [`Language`]. Whatever is said of a plan comes from taking it on Kripke states.

mod explain;
mod hint;
mod lint;
mod load;
mod plan;
mod policy;
mod saved;
mod search;
mod stepping;
mod trace;
mod tracer;
mod viewpoint;
mod warnings;
mod watch;
mod worlds;

use std::sync::Arc;

use super::language::{Language, Outline, Record, Session};
use super::step::unknown_agent;
use crate::del::Task;
use crate::del::formula::AgentId;
use crate::del::history::History;
use crate::del::model::{EntityId, Signature};
use crate::report::Answer;
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::syntax::{RawDiagnostic, SourceMap, Span};

/// An action as it is declared.
struct Schema {
    name: String,
    /// The range of each parameter.
    parameters: Vec<Vec<EntityId>>,
    /// `None` in ground JSON.
    span: Option<Span>,
}

/// What is kept of the text.
struct Origin {
    sources: SourceMap,
    is_json: bool,
    signature: Signature,
    schemas: Vec<Schema>,
    init: Span,
    goal: Span,
    /// The `:history` of a saved state, and the entries that lead from `:init` to the task's start.
    history: (Span, Vec<String>),
    /// The warnings about declarations that nothing uses.
    unused: Vec<RawDiagnostic>,
}

#[derive(Clone)]
pub struct Epddl {
    task: Arc<Task>,
    origin: Arc<Origin>,
    history: History,
    /// Whether no step may leave an agent believing everything.
    is_consistent: bool,
    budget: Budget,
    record: Record,
}

fn refusal(what: &str) -> Error {
    Error::Usage(format!("{what} does not apply to EPDDL"))
}

fn agent(task: &Task, name: &str) -> Result<AgentId> {
    let agents = &task.names.agents;
    let found = agents.entries().find(|it| it.1 == name.trim());
    found.map(|it| it.0).ok_or_else(|| unknown_agent(name, agents.iter().map(String::as_str)))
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
            modalities: Vec::new(),
            predicates: signature.predicates.iter().map(|it| &*it.name).collect(),
            actions: schemas.iter().map(|it| (&*it.name, ranges(&it.parameters))).collect(),
        }
    }

    fn lint(&mut self) -> Result<Answer> {
        self.survey()
    }

    fn saved(&mut self) -> Result<String> {
        self.with_present_as_init()
    }
}
