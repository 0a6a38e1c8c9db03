//! The jobs that mep does, each from a loaded problem to an [`Answer`](crate::report::Answer). The
//! library's API and the command line are both thin layers on a [`Session`].
//!
//! To follow a goal from the text to the printed plan, read [`AnySession::load`], then
//! [`Session::solve`], then [`report::text::answer`](crate::report::text::answer). A job that takes
//! steps to check something takes them back, so the session's state changes only by stepping.

mod any;
mod check;
mod differences;
mod epddl;
mod export;
mod jobs;
mod lint;
mod nearest;
mod no_policy;
mod outline;
mod request;
mod simulate;
mod solve;
mod stepping;
mod unsolvable;
mod validate;

use std::sync::Arc;

pub use any::{AnyFormula, AnySession, AnyStep};
pub use jobs::Jobs;
pub use request::{Request, Show};
pub use stepping::{Attempt, GroundStep};
pub use validate::Claim;

use crate::pdkb::ground::Grounding;
use crate::pdkb::logic::{AgentId, Semantics};
use crate::pdkb::model::{Model, Settings, Vocabulary};
use crate::pdkb::progression::History;
use crate::pdkb::rules::Encoding;
use crate::report::Statistics;
use crate::support::budget::Budget;
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::limits;
use crate::syntax::{Diagnostics, SourceMap, nearest};

/// What overrides the problem file.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub semantics: Semantics,
    pub depth: Option<usize>,
    /// In the order of `:projection`.
    pub projection: Option<Vec<String>>,
}

/// A problem, and a state in it: at first the initial one.
#[derive(Clone)]
pub struct Session {
    pub encoding: Encoding,
    pub history: History,
    pub warnings: Vec<Diagnostic>,
    /// Of the latest job, as far as it got.
    pub statistics: Statistics,
}

impl Session {
    /// Loads a PDKBDDL problem.
    #[cfg(test)]
    pub fn load(
        sources: &[crate::syntax::Source],
        overrides: &Overrides,
        budget: Budget,
    ) -> Result<Self> {
        let started = budget.stopwatch();
        Self::read(SourceMap::load(sources, budget.host)?, overrides, budget, started)
    }

    fn read(
        text: SourceMap,
        overrides: &Overrides,
        budget: Budget,
        started: crate::support::host::Stopwatch,
    ) -> Result<Self> {
        if overrides.depth.is_some_and(|depth| depth > limits::DEPTH) {
            return Err(Error::input(
                "limit",
                format!("too many levels of depth: the limit is {}", limits::DEPTH),
            ));
        }
        let mut diagnostics = Diagnostics::default();
        let model = Model::read(text, &budget, &mut diagnostics)?;
        let mut settings = model.settings.clone();
        settings.depth = overrides.depth.unwrap_or(settings.depth);
        if let Some(names) = &overrides.projection {
            settings.projection =
                names.iter().map(|name| agent(&model.vocabulary, name)).collect::<Result<_>>()?;
        }
        let mut session =
            Self::start(Arc::new(model), &settings, overrides.semantics, budget, diagnostics)?;
        session.statistics.seconds.parse = started.seconds();
        Ok(session)
    }

    fn start(
        model: Arc<Model>,
        settings: &Settings,
        semantics: Semantics,
        budget: Budget,
        mut diagnostics: Diagnostics,
    ) -> Result<Self> {
        let grounding = Grounding::new(model, settings, semantics, budget, &mut diagnostics)?;
        Ok(Self {
            warnings: diagnostics.located(&grounding.model.sources),
            encoding: Encoding::new(grounding),
            history: History::default(),
            statistics: Statistics::default(),
        })
    }

    pub fn grounding(&self) -> &Grounding {
        &self.encoding.grounding
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.encoding.grounding.budget = budget;
    }

    /// Runs a job that may take steps, and then takes them back.
    fn tentatively<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let now = self.history.now();
        let result = job(self);
        self.history.rewind(now);
        result
    }
}

fn agent(vocabulary: &Vocabulary, name: &str) -> Result<AgentId> {
    vocabulary.agent_named(name.trim()).ok_or_else(|| {
        let hint = match nearest(name, vocabulary.agent_names()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!(
                "the agents are: {}",
                vocabulary.agent_names().collect::<Vec<_>>().join(", ")
            ),
        };
        Error::Usage(format!("there is no agent `{name}`; {hint}"))
    })
}
