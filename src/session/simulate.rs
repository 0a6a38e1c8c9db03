//! Takes the steps of a run or a policy by direct progression, and describes them.

use super::{Session, Show};
use crate::pdkb::compile::Compiled;
use crate::pdkb::ground::ActionId;
use crate::pdkb::logic::{Formula, Rml};
use crate::pdkb::progression::{Explainer, Run, Tracer, causal_links};
use crate::report::Timeline;
use crate::report::{Answer, Failure, StepView, Unmet};
use crate::search::Plan;
use crate::support::decimal::Decimal;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::support::options::Detail;
use crate::task::Cost;
use crate::task::policy::{Controller, NodeId};

/// How many unmet conditions are explained.
const EXPLAINED: usize = 20;

impl Session {
    pub(super) fn run_of(&mut self, compiled: &Compiled, plan: &Plan) -> Result<Run> {
        let grounding = &mut self.encoding.grounding;
        plan.iter()
            .map(|it| Ok((compiled.action(it.operator, grounding)?, it.branch(&compiled.task))))
            .collect()
    }

    /// The unmet conjuncts of a formula, with the reasons.
    pub(super) fn unmet(&mut self, formula: &Formula) -> Result<Vec<Unmet>> {
        let (now, mut all) = (self.history.now(), Vec::new());
        for conjunct in self.history.unmet(&mut self.encoding, formula)? {
            let mut explainer =
                Explainer { encoding: &mut self.encoding, history: &mut self.history };
            let why =
                if all.len() < EXPLAINED { explainer.formula(&conjunct, now)? } else { Vec::new() };
            all.push(Unmet { condition: self.grounding().show_formula(&conjunct), why });
        }
        Ok(all)
    }

    /// Why an action cannot be taken now, if it cannot.
    pub(super) fn inapplicability(&mut self, action: ActionId) -> Result<Option<Failure>> {
        let step = self.grounding().step(action).clone();
        let precondition = self.encoding.grounding.precondition(&step)?;
        let unmet = self.unmet(&precondition)?;
        let (number, action) = (self.history.now() + 1, || self.grounding().show_step(&step));
        Ok((!unmet.is_empty()).then(|| Failure {
            step: Some(number),
            action: Some(action()),
            unmet,
        }))
    }

    pub(super) fn take(&mut self, (action, branch): (ActionId, usize)) {
        self.history.push(
            &self.encoding,
            Some(action),
            self.encoding.grounding.outcomes(action)[branch],
        );
    }

    pub(super) fn cost_of(&mut self, action: ActionId) -> Result<Decimal> {
        let grounding = &mut self.encoding.grounding;
        grounding.cost(&grounding.step(action).clone()).map(|units| grounding.decimal(units))
    }

    pub(super) fn goal_texts(&self, goal: &Formula) -> Vec<String> {
        goal.conjuncts().iter().map(|it| self.grounding().show_formula(it)).collect()
    }

    /// Takes a run as far as it is applicable, and describes it in `answer`. Gives what stopped
    /// it, or else what the goal still lacks.
    pub(super) fn simulate(
        &mut self,
        goal: &Formula,
        run: &Run,
        show: Show,
        answer: &mut Answer,
    ) -> Result<Option<Failure>> {
        let actions: Vec<_> = run.iter().map(|it| it.0).collect();
        let detail =
            if show.timeline && show.detail == Detail::None { Detail::Goal } else { show.detail };
        let mut tracer = Tracer::new(&mut self.encoding, goal, &actions, detail)?;
        let (mut failure, mut changed) = (None, Vec::<Rml>::new());
        let start = self.history.now();
        answer.trace.clear();
        answer.has_costs = self.grounding().model.has_costs();
        let mut total: Cost = 0;
        for &step in run {
            self.grounding().budget.check()?;
            failure = self.inapplicability(step.0)?;
            if let Some(failure) = &mut failure {
                failure.step = Some(answer.trace.len() + 1);
                break;
            }
            self.take(step);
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
            let cost = self.cost_of(step.0)?;
            total = total.saturating_add(cost.units);
            let view = StepView::new(self.grounding(), goal, step, &trace);
            answer.trace.push(StepView { cost: answer.has_costs.then_some(cost), ..view });
        }
        if failure.is_none() {
            let unmet = self.unmet(goal)?;
            failure = (!unmet.is_empty()).then(|| Failure { unmet, ..Failure::default() });
        }
        answer.goals = self.goal_texts(goal);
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
        Ok(failure)
    }

    /// Each outcome of each node, on the first run that gets there, depth first.
    pub(super) fn policy_trace(
        &mut self,
        goal: &Formula,
        policy: &Controller<ActionId>,
        detail: Detail,
    ) -> Result<Vec<Vec<StepView>>> {
        let actions: Vec<_> = policy.actions().copied().collect();
        let mut tracer = Tracer::new(&mut self.encoding, goal, &actions, detail)?;
        let mut views = IdVec::<NodeId, Vec<StepView>>::filled(Vec::new(), policy.nodes.len());
        let mut path = vec![(NodeId::START, self.history.now())];
        while let Some(&(node, time)) = path.last() {
            self.grounding().budget.check()?;
            let branch = views[node].len();
            let (Some(action), Some(&next)) =
                (policy.nodes[node].action, policy.nodes[node].next.get(branch))
            else {
                path.pop();
                continue;
            };
            self.history.rewind(time);
            self.take((action, branch));
            let mut trace = tracer.last_step(&mut self.encoding, &mut self.history)?;
            trace.goals.retain(|_| detail != Detail::None);
            views[node].push(StepView::new(self.grounding(), goal, (action, branch), &trace));
            path.extend(next.filter(|&it| views[it].is_empty()).map(|it| (it, time + 1)));
        }
        Ok(views.into_iter().collect())
    }
}
