//! The jobs that mep does, each from a loaded problem to an [`Answer`](crate::report::Answer), and
//! each written once over a [`Language`]. The API and the command line are thin layers on these.
//!
//! To follow a goal from the text to the printed plan, read [`load`], then `solve.rs`, then
//! [`report::text::answer`](crate::report::text::answer).

mod del;
mod language;
mod namesakes;
pub mod pdkb;
mod request;
mod solve;
mod step;
mod validate;

pub use language::{Formula, Language, Session, Step};
pub use request::{Overrides, Request, Show};
pub use step::{Attempt, Choice};
pub use validate::Claim;

use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::syntax::epddl::Notation;
use crate::syntax::{Source, SourceMap, other_language};

/// Tells the language from the text. Nothing else chooses between them.
pub fn load(sources: &[Source], overrides: &Overrides, budget: Budget) -> Result<Session> {
    let (clock, text) = (budget.stopwatch(), SourceMap::load(sources, overrides.files(&budget))?);
    // Only a text that then fails to be read is taken for another language.
    let foreign = other_language(text.text()).map(|it| text.error(it));
    let read: Result<Session> = match Notation::of(text.text()) {
        Notation::Pdkbddl if sources.len() > 2 => {
            let message = "give a problem, or a domain and a problem; only EPDDL has more files";
            return Err(Error::Usage(message.into()));
        }
        Notation::Pdkbddl => {
            pdkb::Pdkbddl::read(text, overrides, budget).map(|it| Box::new(it) as _)
        }
        Notation::Epddl | Notation::Json => {
            del::Epddl::read(text, overrides, budget).map(|it| Box::new(it) as _)
        }
    };
    let mut session = read.map_err(|error| match error {
        Error::Input(_) => foreign.unwrap_or(error),
        _ => error,
    })?;
    session.record_mut().statistics.seconds.parse = clock.seconds();
    Ok(session)
}
