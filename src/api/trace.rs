//! What the steps of a solution do to the beliefs.

use std::fmt;
use std::sync::Arc;

use super::{Change, Solution};
use crate::report::{self, Answer, Status, html, policy_file, text};
use crate::session::Claim;
use crate::support::error::Error;
use crate::syntax::{Source, SourceMap};

/// Steps, each with the changes that bear on the goal. It prints as `mep validate` does.
#[derive(Clone)]
pub struct Trace(pub(super) Arc<Answer>);

/// One step of a [`Trace`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceStep {
    /// Like `(move a l1 l2)`.
    pub step: String,
    /// The changes that bear on the goal.
    pub changes: Vec<Change>,
}

impl Trace {
    /// Whether the steps apply and reach the goal.
    pub fn is_valid(&self) -> bool {
        self.0.status == Status::Valid
    }

    /// The steps as far as they apply. For a policy, those of one run.
    pub fn steps(&self) -> Vec<TraceStep> {
        let steps = self.0.trace.iter();
        steps.map(|it| TraceStep { step: it.action.clone(), changes: Change::all_of(it) }).collect()
    }

    /// One page that needs no network, as `--html` writes it.
    pub fn to_html(&self) -> String {
        html::write(&self.0)
    }

    /// The answer of `mep validate --format json`.
    pub fn to_json(&self) -> String {
        let mut answer = Answer::clone(&self.0);
        answer.add_diagnostics(&self.0.warnings);
        report::json(&answer)
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        anstream::adapter::strip_str(&text::answer(&self.0)).fmt(f)
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Trace").field(&self.0.message).finish()
    }
}

pub(super) fn plan_claim(steps: impl IntoIterator<Item = impl AsRef<str>>) -> Claim {
    let text: String = steps.into_iter().map(|step| format!("{}\n", step.as_ref())).collect();
    Claim::Plan(Source::text("<plan>", &text))
}

pub(super) fn file_claim(text: &str) -> Claim {
    match SourceMap::of_text("<policy>", text).and_then(|it| policy_file::read(&it)) {
        Ok(_) => Claim::Policy(Source::text("<policy>", text)),
        Err(_) => Claim::Plan(Source::text("<plan>", text)),
    }
}

/// What a solution claims, and the goal that it was given in place of the problem's.
pub(super) fn claim(solution: &Solution) -> Result<(Claim, Option<&str>), Error> {
    match solution {
        Solution::Plan(plan) => Ok((plan_claim(plan.steps()), plan.goal.as_deref())),
        Solution::Policy(policy) => {
            Ok((Claim::Policy(Source::text("<policy>", &policy.to_json())), policy.goal.as_deref()))
        }
        _ => Err(Error::Usage("there is no plan or policy to trace".into())),
    }
}
