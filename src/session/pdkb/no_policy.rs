//! Where there is no policy of a kind: which weaker kind exists, and the run that rules out more.

use super::Pdkbddl;
use crate::pdkb::compile::Compiled;
use crate::pdkb::ground::ActionId;
use crate::pdkb::logic::Formula;
use crate::pdkb::progression::{Run, check_policy};
use crate::report::Answer;
use crate::search::{self, Config, Meter, Plan, PolicyResult};
use crate::session::Show;
use crate::support::error::{Error, Result};
use crate::task::policy::{Breach, Controller, PolicyKind};

impl Pdkbddl {
    pub(super) fn no_policy(
        &mut self,
        goal: &Formula,
        compiled: &Compiled,
        kind: PolicyKind,
        mut dead_end: Option<Plan>,
        show: Show,
    ) -> Result<Answer> {
        let mut answer = Answer { notes: Vec::new(), ..Answer::exhausted(Some(kind)) };
        let mut settle_for_less = || {
            let Some((weaker, policy)) = self.weaker_policy(compiled, kind, &mut dead_end)? else {
                answer = Answer::exhausted(Some(kind));
                return Ok(());
            };
            answer.offer(weaker);
            let shown = match weaker {
                PolicyKind::Weak => {
                    let run = dead_end.as_ref().map(|it| self.run_of(compiled, it)).transpose()?;
                    let how = "leads to a dead end, from which no run reaches the goal";
                    run.map(|run| (run, how.into()))
                }
                _ => self.looping_run(goal, &policy)?,
            };
            if let Some((run, how)) = shown {
                let (run, show) = (self.steps_of(run)?, Show { causal_links: false, ..show });
                self.tentatively(|this| this.follow(goal, &run, show, &mut answer))?;
                answer.failure = None;
                answer.message += &format!(" The run shown {how}.");
            }
            Ok(())
        };
        match settle_for_less() {
            Err(Error::TimeLimit | Error::MemoryLimit | Error::Quota) => answer.notes.push(
                "a limit was reached before it was known whether a weaker kind exists".into(),
            ),
            result => result?,
        }
        Ok(answer)
    }

    /// The strongest policy below a kind. Notes the first dead end that it meets.
    fn weaker_policy(
        &mut self,
        compiled: &Compiled,
        kind: PolicyKind,
        dead_end: &mut Option<Plan>,
    ) -> Result<Option<(PolicyKind, Controller<ActionId>)>> {
        let config = Config { shorten: false, ..Config::default() };
        for weaker in PolicyKind::ALL.into_iter().rev().filter(|&it| it < kind) {
            let mut meter = Meter::default();
            let result = search::find_policy(
                &compiled.task,
                weaker,
                &config,
                &self.grounding().budget,
                &mut meter,
            );
            self.record.statistics.expanded += meter.expanded;
            self.record.statistics.generated += meter.generated;
            match result? {
                PolicyResult::Found(policy) => {
                    let action = |&it: &_| compiled.action(it, &mut self.encoding.grounding);
                    return Ok(Some((weaker, policy.try_map(action)?)));
                }
                PolicyResult::Impossible(run) => *dead_end = dead_end.take().or(run),
                PolicyResult::GaveUp => {}
            }
        }
        Ok(None)
    }

    fn looping_run(
        &mut self,
        goal: &Formula,
        policy: &Controller<ActionId>,
    ) -> Result<Option<(Run, String)>> {
        let checked =
            check_policy(&mut self.encoding, &mut self.history, goal, policy, PolicyKind::Strong)?;
        let (run, Some(Breach::Loop(steps))) = checked else { return Ok(None) };
        let place = if steps == 0 {
            "the start".into()
        } else {
            format!("where it was after step {steps}")
        };
        Ok(Some((run, format!("comes back to {place}, and may do so for ever"))))
    }
}
