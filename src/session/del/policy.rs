//! Finding, checking and describing policies.

use super::Epddl;
use super::watch::{Watch, heading};
use crate::del::action::ActionId;
use crate::del::formula::Formula;
use crate::del::policy::{self, PolicySearch, Visitor};
use crate::del::search::Problem;
use crate::report::{Answer, StepView};
use crate::search::Effort;
use crate::session::language::{Found, Step};
use crate::session::{Request, Show};
use crate::support::error::{Error, Result};
use crate::support::id::{Id, IdVec};
use crate::support::options::Detail;
use crate::support::tuning::HINT_WORK;
use crate::task::policy::{Breach, Controller, NodeId, PolicyKind};
use crate::task::situations::Run;

impl Epddl {
    pub(super) fn found_policy(&self, policy: &Controller<ActionId>, kind: PolicyKind) -> Found {
        Found::Policy(policy.map(|&it| self.step(it)), kind, Vec::new())
    }

    /// A strong or a strong cyclic one.
    pub(super) fn find_policy(
        &mut self,
        goal: &Formula,
        kind: PolicyKind,
        request: &Request,
    ) -> Result<Found> {
        let &Request { ref config, solver, .. } = request;
        if config.optimal || config.anytime {
            return Err(Error::Usage(
                "for a policy, `--optimal` and `--anytime` need `--policy weak`".into(),
            ));
        }
        let (problem, budget) = (self.problem(goal, true)?, self.budget.clone());
        let mut search =
            PolicySearch { solver, config, is_consistent: self.is_consistent, clash: None };
        let effort = &mut Effort::new(&budget);
        let found = search.solve(&problem, kind, effort);
        let statistics = &mut self.record.statistics;
        (statistics.expanded, statistics.generated) =
            (effort.meter.expanded, effort.meter.generated);
        let mut answer = Answer::exhausted(Some(kind));
        let mut found = match found? {
            policy::Found::Policy(policy) => self.found_policy(&policy, kind),
            policy::Found::GaveUp => self.gave_up(),
            policy::Found::DeadEnd => Found::Nothing(self.unsolvable(goal, answer).into()),
            policy::Found::Impossible => {
                let weaker: Vec<_> = PolicyKind::ALL.into_iter().filter(|&it| it < kind).collect();
                answer.notes.clear();
                // The verdict stands even if the look for a hint meets a limit.
                let work = HINT_WORK + effort.meter.work;
                let offer = self
                    .split_problem(goal)
                    .and_then(|it| policy::strongest(&it, &weaker, work, &budget));
                offer.into_iter().flatten().for_each(|it| answer.offer(it));
                Found::Nothing(self.unsolvable(goal, answer).into())
            }
        };
        self.note_clash(search.clash, &mut found);
        Ok(found)
    }

    /// For a check or a hint, to which a preference is nothing.
    pub(super) fn split_problem(&mut self, goal: &Formula) -> Result<Problem> {
        let problem = self.problem(goal, true)?;
        Ok(if self.is_consistent { problem } else { problem.without_invariant() })
    }

    pub(super) fn follow_policy(
        &mut self,
        goal: &Formula,
        (policy, kind): (&Controller<Step>, PolicyKind),
        visit: Visitor<'_>,
    ) -> Result<(Run<ActionId>, Option<Breach>)> {
        let problem = self.split_problem(goal)?;
        policy::check(
            &problem,
            &policy.map(|it| *it.action.get()),
            kind,
            &mut Effort::new(&self.budget),
            visit,
        )
    }

    pub(super) fn describe_policy(
        &mut self,
        goal: &Formula,
        policy: (&Controller<Step>, PolicyKind),
        detail: Detail,
        answer: &mut Answer,
    ) -> Result<()> {
        let (this, nodes) = (self.clone(), &policy.0.nodes);
        let (task, agents) = (&*this.task, &this.task.names.agents);
        let steps: Vec<_> =
            policy.0.actions().map(|it| (*it.action.get::<ActionId>()).into()).collect();
        let mut watch = Watch::new(task, goal, &steps, Show { detail, ..Show::default() });
        let mut views = IdVec::<NodeId, Vec<StepView>>::filled(Vec::new(), nodes.len());
        let consistency: Vec<_> = agents.ids().map(Formula::consistent).collect();
        let (mut lost, mut undecided) = (vec![None; agents.len()], None);
        self.follow_policy(goal, policy, &mut |node, state, outcomes, effort| {
            let Some(&action) = nodes[node].action.as_ref().map(|it| it.action.get()) else {
                return Ok(());
            };
            let when = &format!("node {}", node.index());
            if let (None, Ok(observers)) =
                (&undecided, state.observers(&task.actions[action], effort)?)
            {
                undecided = this.undecided(action, when, &observers);
            }
            if views[node].is_empty() {
                views[node].extend(
                    task.moves(action, true)
                        .map(|it| StepView { impossible: true, ..heading(task, it) }),
                );
            }
            for ((step, next), view) in task.moves(action, true).zip(outcomes).zip(&mut views[node])
            {
                let Some(next) = next else { continue };
                if view.impossible {
                    watch.start(state, effort)?;
                    *view = watch.step(step, next, effort)?;
                }
                for (agent, is_consistent) in
                    next.test(&consistency, effort)?.into_iter().enumerate()
                {
                    if !is_consistent && lost[agent].is_none() {
                        let from_start = !state.holds(&consistency[agent], effort)?;
                        lost[agent] = Some(this.believes_everything(
                            &(**agents)[agent],
                            action,
                            when,
                            from_start,
                        ));
                    }
                }
            }
            Ok(())
        })?;
        answer.warnings = lost.into_iter().flatten().chain(undecided).collect();
        answer.policy_trace = views.into_iter().collect();
        Ok(())
    }
}
