//! What a job is asked to do, and to show.

use crate::report::Answer;
use crate::search::Config;
use crate::support::error::Result;
use crate::support::options::Detail;
use crate::task::policy::PolicyKind;

#[derive(Clone, Debug)]
pub struct Request {
    pub config: Config,
    /// `None` for a plan or, where the problem branches, a strong cyclic policy.
    pub policy: Option<PolicyKind>,
    pub consistent: bool,
    pub show: Show,
}

/// Told of each answer that `--anytime` finds, once it is checked.
pub type OnGain<'a> = &'a mut dyn FnMut(&Answer) -> Result<()>;

/// What an answer shows beside its verdict.
#[derive(Clone, Copy, Debug)]
pub struct Show {
    pub detail: Detail,
    pub states: bool,
    pub causal_links: bool,
    pub timeline: bool,
    /// Whether a failure may be tried again under the other semantics.
    pub second_opinion: bool,
}

impl Show {
    pub const NOTHING: Self = Self {
        detail: Detail::None,
        states: false,
        causal_links: false,
        timeline: false,
        second_opinion: false,
    };
}
