//! Leading a new branch of a policy back to a node that is there already, which keeps the policy small.

use super::nodes::Join;
use super::replan::{Replanner, last_branch};
use crate::del::action::Move;
use crate::del::formula::Formula;
use crate::del::search::{Found, Problem, Stage};
use crate::del::state::State;
use crate::search::{Effort, StateRegistry};
use crate::support::error::Result;
use crate::support::tuning::{DETOUR_WORK, JOIN_WORK};
use crate::task::policy::NodeId;
use rustc_hash::FxHashSet;
use std::sync::Arc;

impl Replanner<'_, '_> {
    /// Makes a plan that branches end at a node, if some of its steps lead to one.
    pub(super) fn cut_short(
        &mut self,
        stages: &mut Vec<Stage>,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Join>> {
        let last = last_branch(stages);
        if last == 0 || !self.nodes.has_any(self.is_strong) {
            return Ok(None);
        }
        let work = JOIN_WORK * (stages.len() * stages[0].state.size()) as u64;
        let mut found = effort.within(work, |it| self.shortcut(stages, it))?.flatten();
        if found.is_none() && stages.iter().filter(|it| it.branches()).count() > 1 {
            found = effort.within(DETOUR_WORK, |it| self.detour(&stages[0].state, it))?.flatten();
        }
        if let Some((shorter, join)) = found {
            *stages = shorter;
            return Ok(Some(join));
        }
        for position in 1..last {
            if let Some(join) = self.nodes.find(&stages[position].state, effort)? {
                stages.truncate(position);
                return Ok(Some(join));
            }
        }
        Ok(None)
    }

    /// Breadth-first search for a node, by those of a plan's actions that do not branch.
    fn shortcut(
        &mut self,
        stages: &[Stage],
        effort: &mut Effort<'_>,
    ) -> Result<Option<(Vec<Stage>, Join)>> {
        let mut seen = FxHashSet::default();
        let actions: Vec<_> =
            stages.iter().map(|it| it.step.action).filter(|&it| seen.insert(it)).collect();
        let mut registry = StateRegistry::<Vec<State>, Move>::rooted_at(&stages[0].state);
        while let Some(parent) = registry.dequeue() {
            for &action in &actions {
                let Some((stage, next)) =
                    self.problem.take_if_certain(registry.state(parent), action, effort)?
                else {
                    continue;
                };
                if registry.find(&next).is_some() {
                    continue;
                }
                registry.discover(&next, parent, stage.step);
                if let Some(join) =
                    self.join(&next, effort)?.filter(|it| !self.is_strong || it.uses.is_some())
                {
                    let (start, goal) = (Arc::clone(&stages[0].state), Formula::constant(true));
                    let plan = [registry.path(parent), vec![stage.step]].concat();
                    return Ok(Problem { start, goal, ..self.problem.clone() }
                        .follow(&plan, effort)?
                        .map(|it| (it.0, join)));
                }
            }
        }
        Ok(None)
    }

    /// Plans for the node at which another outcome of the step in hand branches next.
    fn detour(
        &mut self,
        state: &State,
        effort: &mut Effort<'_>,
    ) -> Result<Option<(Vec<Stage>, Join)>> {
        let Some(frame) = self.path.last() else { return Ok(None) };
        let next = |node: NodeId| self.policy.nodes[node].next.iter().flatten().copied();
        let onward = std::iter::successors(Some(frame.node), |&it| next(it).find(|&to| to > it));
        let target = onward.skip(1).find(|&it| next(it).min() != next(it).max());
        let Some(goal) = target.and_then(|it| self.nodes.needs(it, &self.problem.goal)) else {
            return Ok(None);
        };
        let problem = Problem { start: Arc::clone(state), goal, ..self.problem.clone() };
        let Found::Plan { plan, .. } = self.planner.thoroughly(&problem, effort)? else {
            return Ok(None);
        };
        let Some((stages, end)) = problem.follow(&plan, effort)? else { return Ok(None) };
        let join = self.nodes.find(&end, effort)?;
        Ok(join.filter(|it| it.uses.is_some() && last_branch(&stages) == 0).map(|it| (stages, it)))
    }
}
