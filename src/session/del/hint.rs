//! The hint to ask for a policy, where no sequence is found.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::Epddl;
use crate::del::formula::Formula;
use crate::del::policy;
use crate::report::Answer;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::tuning::{HINT_DELAY, HINT_WORK};
use crate::task::policy::PolicyKind;

/// The strongest kind of policy that a look during the search has found, if there has been one.
pub type Hint = Arc<OnceLock<Option<PolicyKind>>>;

impl Epddl {
    fn can_branch(&self) -> bool {
        self.task.actions.iter().any(|it| it.outcomes.len() > 1)
    }

    /// A budget under which a long search stops once to look for a policy, since at its limit there
    /// is no time left for that. With one designated world there is seldom anything to sense.
    pub(super) fn looking_out(&mut self, goal: &Formula, hint: &Hint) -> Result<Budget> {
        let budget = self.budget.clone();
        if !self.can_branch() || self.history.present(0, &budget)?.is_pointed() {
            return Ok(budget);
        }
        let (problem, hint, spent) =
            (self.split_problem(goal)?, Arc::clone(hint), AtomicU64::new(0));
        Ok(self.budget.with_listener(Arc::new(move |work| {
            if spent.fetch_add(work, Relaxed) > HINT_DELAY {
                hint.get_or_init(|| {
                    policy::strongest(&problem, &PolicyKind::ALL, HINT_WORK, &budget).ok()?
                });
            }
            Ok(())
        })))
    }

    /// For a search that met a limit. A weak policy says too little about whether that was in vain.
    pub(super) fn warn_of_policy(&mut self, hint: &Hint) {
        let Some(kind) = hint.get().copied().flatten().filter(|&it| it > PolicyKind::Weak) else {
            return;
        };
        let message = format!("no sequence of steps was found, but a {kind} policy exists");
        let warning = self.warning(
            "try-policy",
            self.origin.goal,
            message,
            &format!("pass `--policy {}`", kind.name()),
        );
        if self.record.warnings.iter().all(|it| it.code != warning.code) {
            self.record.warnings.push(warning);
        }
    }

    /// For a proof that there is no sequence, which stands even if the look meets a limit.
    pub(super) fn offer_policy(&mut self, goal: &Formula, hint: &Hint, answer: &mut Answer) {
        let kind = hint.get_or_init(|| {
            let problem = self.can_branch().then(|| self.split_problem(goal))?.ok()?;
            policy::strongest(&problem, &PolicyKind::ALL, HINT_WORK, &self.budget).ok()?
        });
        answer.message.extend(
            kind.map(|it| format!(" A {it} policy exists: pass `--policy {}`.", it.name())),
        );
    }
}
