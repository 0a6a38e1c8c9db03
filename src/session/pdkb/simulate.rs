//! Takes the steps of a run or a policy by direct progression, and describes them.

use super::Pdkbddl;
use crate::pdkb::compile::Compiled;
use crate::pdkb::ground::ActionId;
use crate::pdkb::logic::{Formula, Rml};
use crate::pdkb::progression::{Explainer, Run, Tracer, causal_links, check_policy};
use crate::report::{Answer, Failure, StepView, Timeline, Unmet};
use crate::search::Plan;
use crate::session::language::{self, Found, Job, OnGain, Planning, Step, Stepping};
use crate::session::{Request, Show};
use crate::support::decimal::Decimal;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::support::options::Detail;
use crate::task::Cost;
use crate::task::policy::{Breach, Controller, NodeId, PolicyKind};

/// How many unmet conditions are explained.
const EXPLAINED: usize = 20;

impl Pdkbddl {
    pub(super) fn run_of(&mut self, compiled: &Compiled, plan: &Plan) -> Result<Run> {
        let grounding = &mut self.encoding.grounding;
        plan.iter()
            .map(|it| Ok((compiled.action(it.operator, grounding)?, it.branch(&compiled.task))))
            .collect()
    }

    /// The unmet conjuncts of a formula, with the reasons.
    pub(super) fn unmet(&mut self, formula: &Formula) -> Result<Option<Failure>> {
        let (now, mut all) = (self.history.now(), Vec::new());
        for conjunct in self.history.unmet(&mut self.encoding, formula)? {
            let mut explainer =
                Explainer { encoding: &mut self.encoding, history: &mut self.history };
            let why =
                if all.len() < EXPLAINED { explainer.formula(&conjunct, now)? } else { Vec::new() };
            all.push(Unmet { condition: self.grounding().show_formula(&conjunct), why });
        }
        Ok(Failure::of(all))
    }

    pub(super) fn steps_of(&mut self, run: Run) -> Result<language::Run> {
        run.into_iter().map(|(action, branch)| Ok((self.step(action)?, Some(branch)))).collect()
    }

    fn cost_of(&mut self, step: &Step) -> Result<Decimal> {
        let grounding = &mut self.encoding.grounding;
        grounding
            .cost(&grounding.step(*step.action.get()).clone())
            .map(|units| grounding.decimal(units))
    }

    pub(super) fn follow(
        &mut self,
        goal: &Formula,
        run: &language::Run,
        show: Show,
        answer: &mut Answer,
    ) -> Result<()> {
        let actions: Vec<ActionId> = run.iter().map(|it| *it.0.action.get()).collect();
        let detail =
            if show.timeline && show.detail == Detail::None { Detail::Goal } else { show.detail };
        let mut tracer = Tracer::new(&mut self.encoding, goal, &actions, detail)?;
        let (mut failure, mut changed) = (None, Vec::<Rml>::new());
        let start = self.history.now();
        answer.trace.clear();
        answer.has_costs = self.grounding().model.has_costs();
        let mut total: Cost = 0;
        for (&(ref step, branch), action) in run.iter().zip(actions) {
            self.grounding().budget.check()?;
            failure = self.why_inapplicable(step)?.map(|it| it.at(answer.trace.len(), &step.name));
            if failure.is_some() {
                break;
            }
            let name = self.present_name(&self.grounding().step(action).clone())?;
            self.take(step, branch)?;
            let mut trace = tracer.last_step(&mut self.encoding, &mut self.history)?;
            let telling =
                trace.changes.iter().filter(|it| it.gained || !it.rml.is_lack_of_belief());
            changed.extend(
                telling
                    .map(|it| it.rml)
                    .chain(trace.contradictions.iter().copied())
                    .filter(|_| show.timeline),
            );
            if show.detail == Detail::None {
                (trace.changes, trace.goals) = (Vec::new(), Vec::new());
            }
            let cost = self.cost_of(step)?;
            total = total.saturating_add(cost.units);
            let view = StepView::new(self.grounding(), goal, (action, branch.unwrap_or(0)), &trace);
            answer.trace.push(StepView {
                action: name,
                cost: answer.has_costs.then_some(cost),
                ..view
            });
        }
        if failure.is_none() {
            failure = self.unmet(goal)?;
        }
        answer.goals =
            goal.conjuncts().iter().map(|it| self.grounding().show_formula(it)).collect();
        let is_plan = failure.is_none() && answer.policy.is_none();
        answer.cost = is_plan.then(|| self.grounding().decimal(total));
        let Self { encoding, history, .. } = self;
        if show.causal_links && failure.is_none() {
            let causal_links = causal_links(encoding, history, goal)?;
            StepView::explain(&mut answer.trace, &encoding.grounding, &causal_links);
        }
        if show.states {
            let states = history.states(encoding)?;
            answer.states = Some(
                states
                    .iter()
                    .map(|it| it.iter().map(|&rml| encoding.grounding.show(rml)).collect())
                    .collect(),
            );
        }
        if show.timeline {
            answer.timeline = Some(Timeline::new(encoding, history, goal, &changed, start)?);
        }
        answer.failure = failure;
        Ok(())
    }

    /// Depth first.
    fn follow_policy(
        &mut self,
        goal: &Formula,
        policy: &Controller<Step>,
        detail: Detail,
    ) -> Result<Vec<Vec<StepView>>> {
        let actions: Vec<ActionId> = policy.actions().map(|it| *it.action.get()).collect();
        let mut tracer = Tracer::new(&mut self.encoding, goal, &actions, detail)?;
        let mut views = IdVec::<NodeId, Vec<StepView>>::filled(Vec::new(), policy.nodes.len());
        let mut path = vec![(NodeId::START, self.history.now())];
        while let Some(&(node, time)) = path.last() {
            self.grounding().budget.check()?;
            let branch = views[node].len();
            let (Some(step), Some(&next)) =
                (&policy.nodes[node].action, policy.nodes[node].next.get(branch))
            else {
                path.pop();
                continue;
            };
            self.history.rewind(time);
            self.take(step, Some(branch))?;
            let mut trace = tracer.last_step(&mut self.encoding, &mut self.history)?;
            trace.goals.retain(|_| detail != Detail::None);
            views[node].push(StepView::new(
                self.grounding(),
                goal,
                (*step.action.get(), branch),
                &trace,
            ));
            path.extend(next.filter(|&it| views[it].is_empty()).map(|it| (it, time + 1)));
        }
        Ok(views.into_iter().collect())
    }
}

impl Planning for Pdkbddl {
    fn search(
        &mut self,
        goal: &language::Formula,
        request: &Request,
        on_gain: OnGain<'_>,
    ) -> Result<Found> {
        self.find(goal.0.get(), request, on_gain)
    }

    fn simulate(
        &mut self,
        goal: &language::Formula,
        run: &language::Run,
        show: Show,
        answer: &mut Answer,
    ) -> Result<()> {
        self.tentatively(|this| this.follow(goal.0.get(), run, show, answer))
    }

    fn cost(&mut self, steps: &[&Step]) -> Result<Option<Decimal>> {
        let add =
            |sum: Cost, step: &&Step| self.cost_of(step).map(|it| sum.saturating_add(it.units));
        let units = steps.iter().try_fold(0, add)?;
        Ok(self.grounding().model.has_costs().then(|| self.grounding().decimal(units)))
    }

    fn check_policy(
        &mut self,
        goal: &language::Formula,
        policy: &Controller<Step>,
        kind: PolicyKind,
    ) -> Result<(language::Run, Option<Breach>)> {
        let policy = policy.map(|it| *it.action.get());
        let (run, breach) =
            check_policy(&mut self.encoding, &mut self.history, goal.0.get(), &policy, kind)?;
        Ok((self.steps_of(run)?, breach))
    }

    fn trace_policy(
        &mut self,
        goal: &language::Formula,
        (policy, _): (&Controller<Step>, PolicyKind),
        detail: Detail,
        answer: &mut Answer,
    ) -> Result<()> {
        answer.policy_trace =
            self.tentatively(|this| this.follow_policy(goal.0.get(), policy, detail))?;
        Ok(())
    }

    fn second_opinion(&self, job: Job<'_>) -> Option<String> {
        self.semantics_note(job)
    }
}
