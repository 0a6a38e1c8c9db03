//! What a job is asked to do, and to show.

use crate::Semantics;
use crate::search::Config;
use crate::support::budget::Budget;
use crate::support::host::Files;
use crate::support::options::{Detail, Representation, Solver};
use crate::support::texts::Texts;
use crate::task::policy::PolicyKind;

/// What overrides the problem file.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub semantics: Semantics,
    pub depth: Option<usize>,
    /// In the order of `:projection`.
    pub projection: Option<Vec<String>>,
    /// Only these agents may act.
    pub actors: Option<Vec<String>>,
    /// No step may leave an agent believing everything.
    pub consistent: bool,
    pub representation: Representation,
    /// In place of the host's files.
    pub texts: Option<Texts>,
}

impl Overrides {
    pub(super) fn files(&self, budget: &Budget) -> Option<&dyn Files> {
        self.texts.as_ref().map(|it| it as _).or(budget.host.files())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub config: Config,
    pub solver: Solver,
    /// `None` for a plan or, where the problem branches, a strong cyclic policy.
    pub policy: Option<PolicyKind>,
    pub consistent: bool,
    pub show: Show,
}

/// What an answer shows beside its verdict. The default is nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Show {
    pub detail: Detail,
    pub states: bool,
    pub causal_links: bool,
    pub timeline: bool,
    /// The last Kripke state. A timeline has them all.
    pub drawing: bool,
    /// Whether a failure may be tried again under the other semantics.
    pub second_opinion: bool,
}
