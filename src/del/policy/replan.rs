//! Builds a policy out of weak plans, as PRP does (Muise, McIlraith and Beck, 2012).
//!
//! It goes depth first, and plans for each outcome that the plans so far did not pick, until that meets
//! a node that serves it. Where it finds no plan, it forbids the step that led there, and plans again
//! for what came before. That goes by a guess at which states are alike, so failure proves nothing.

use std::sync::Arc;

use super::liveness::Uses;
use super::nodes::{Join, Nodes};
use super::weak::{WeakPlanner, with_branches_put_off};
use crate::del::action::ActionId;
use crate::del::formula::UNBOUNDED;
use crate::del::reachability::Reachability;
use crate::del::search::{Forbidden, Found, Problem, Stage};
use crate::del::state::State;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::support::tuning::WEAK_PLAN_WORK;
use crate::task::policy::{Controller, Node, NodeId};

const GOAL: NodeId = NodeId::START;

pub enum Replanned {
    Policy(Controller<ActionId>),
    /// It is proved that not even a weak plan exists.
    DeadEnd,
    GaveUp,
}

/// A node on the way from the start to the branch in hand.
pub struct Frame {
    pub node: NodeId,
    /// Its `step` has the outcome in hand.
    stage: Stage,
    /// Where on the path its plan starts.
    first: usize,
    /// Of the steps at and after it so far.
    uses: Uses,
    /// The earliest unfinished node that it leads to, as in Tarjan's search for strong components.
    low: NodeId,
}

pub struct Replanner<'a, 'p> {
    pub problem: Problem,
    pub is_strong: bool,
    pub planner: &'a mut WeakPlanner<'p>,
    pub policy: Controller<ActionId>,
    root: NodeId,
    pub nodes: Nodes,
    pub path: Vec<Frame>,
    /// The work that a weak plan may take, and whether one has needed more.
    patience: u64,
    was_impatient: bool,
}

impl<'a, 'p> Replanner<'a, 'p> {
    pub fn new(
        problem: &Problem,
        is_strong: bool,
        planner: &'a mut WeakPlanner<'p>,
        effort: &mut Effort<'_>,
    ) -> Result<Self> {
        let Problem { task, start, goal, .. } = problem;
        let actions = Reachability::new(task, start, goal, true, effort)?.actions;
        let features = problem.features(actions.iter().copied());
        let features = features.iter().flat_map(|it| [it.clone(), it.negated()]).collect();
        let forbidden = Arc::new(Forbidden { features, ..Forbidden::default() });
        let depth = if is_strong { UNBOUNDED } else { task.horizon(&actions, goal.depth().max(1)) };
        Ok(Self {
            problem: Problem { forbidden, ..problem.clone() },
            is_strong,
            planner,
            policy: Controller { nodes: IdVec::filled(Node { action: None, next: Vec::new() }, 1) },
            root: GOAL,
            nodes: Nodes::new(problem, depth),
            path: Vec::new(),
            patience: WEAK_PLAN_WORK,
            was_impatient: false,
        })
    }

    pub fn run(mut self, effort: &mut Effort<'_>) -> Result<Replanned> {
        let mut open = Some(Arc::clone(&self.problem.start));
        while let Some(state) = open {
            let state = state.contracted(UNBOUNDED, effort)?;
            open = match self.serve(&state, effort)? {
                None => self.next_branch(effort)?,
                Some(_) if !self.path.is_empty() => self.back_up(effort)?,
                Some(_) if std::mem::take(&mut self.was_impatient) => {
                    self.patience = self.patience.saturating_mul(4);
                    Arc::make_mut(&mut self.problem.forbidden).values.clear();
                    Some(state)
                }
                Some(failure) => return Ok(failure),
            };
        }
        Ok(Replanned::Policy(self.policy.rooted_at(self.root)))
    }

    /// Gives the outcome in hand a node, or else says why not.
    fn serve(&mut self, state: &State, effort: &mut Effort<'_>) -> Result<Option<Replanned>> {
        let mut join = self.join(state, effort)?;
        let mut stages = Vec::new();
        if join.is_none() {
            stages = match self.plan(state, effort)? {
                Ok(stages) => stages,
                Err(failure) => return Ok(Some(failure)),
            };
            join = self.cut_short(&mut stages, effort)?;
        }
        let join = join.unwrap_or(Join { node: GOAL, uses: Some(Uses::default()) });
        if self.is_strong && join.uses.is_none() {
            return Ok(Some(Replanned::GaveUp));
        }
        // Steps that go straight to the goal are not worth a look: those that act alike are merged in the end.
        let joinable = if join.node == GOAL { last_branch(&stages) } else { stages.len() };
        let first = self.path.len();
        for (position, stage) in stages.into_iter().enumerate() {
            let (action, next) = (stage.step.action, vec![None; stage.outcomes.len()]);
            let node = self.policy.nodes.push(Node { action: Some(action), next });
            self.link(node);
            if position < joinable {
                self.nodes.add(node, &stage.state, effort)?;
            }
            self.path.push(Frame {
                node,
                stage,
                first,
                uses: Uses::of(&self.problem.task.actions[action]),
                low: node,
            });
        }
        self.link(join.node);
        match (self.path.last_mut(), &join.uses) {
            (Some(frame), Some(uses)) => drop(frame.uses.add(uses)),
            (Some(frame), None) => frame.low = frame.low.min(join.node),
            (None, _) => {}
        }
        Ok(None)
    }

    pub fn join(&mut self, state: &State, effort: &mut Effort<'_>) -> Result<Option<Join>> {
        match state.holds(&self.problem.goal, effort)? {
            true => Ok(Some(Join { node: GOAL, uses: Some(Uses::default()) })),
            false => self.nodes.find(state, effort),
        }
    }

    /// Leads the outcome in hand, and those that share its state, to a node.
    fn link(&mut self, node: NodeId) {
        let Some(Frame { node: from, stage, .. }) = self.path.last() else {
            self.root = node;
            return;
        };
        stage.alike().for_each(|it| self.policy.nodes[*from].next[it] = Some(node));
    }

    fn plan(
        &mut self,
        state: &State,
        effort: &mut Effort<'_>,
    ) -> Result<Result<Vec<Stage>, Replanned>> {
        let problem = &Problem { start: Arc::clone(state), ..self.problem.clone() };
        let is_free = problem.forbidden.values.is_empty();
        let quick = effort.within(self.patience, |it| self.planner.quickly(problem, it))?.flatten();
        let mut followed = quick.map(|it| problem.follow(&it, effort)).transpose()?.flatten();
        if followed.is_none() {
            let is_first = is_free && self.path.is_empty();
            let found = effort.within(if is_first { u64::MAX } else { self.patience }, |it| {
                self.planner.thoroughly(problem, it)
            })?;
            self.was_impatient |= found.is_none();
            match found {
                Some(Found::Plan { plan, .. }) => followed = problem.follow(&plan, effort)?,
                Some(Found::Unsolvable) if is_first => return Ok(Err(Replanned::DeadEnd)),
                _ => {}
            }
        }
        let Some((stages, _)) = followed else { return Ok(Err(Replanned::GaveUp)) };
        // To act before looking may be what led to a dead end.
        if !is_free || stages.iter().filter(|it| it.branches()).count() < 2 {
            return Ok(Ok(stages));
        }
        let plan = with_branches_put_off(&problem.task, &stages, effort)?;
        Ok(Ok(problem.follow(&plan, effort)?.map_or(stages, |it| it.0)))
    }

    /// The deepest outcome that has no node yet. The nodes below it are finished on the way.
    fn next_branch(&mut self, effort: &mut Effort<'_>) -> Result<Option<State>> {
        while let Some(mut frame) = self.path.pop() {
            let (next, Stage { step, outcomes, .. }) =
                (&self.policy.nodes[frame.node].next, &mut frame.stage);
            let mut moves =
                self.problem.task.moves(step.action, true).zip(outcomes.iter().zip(next));
            if let Some((open, (state, _))) =
                moves.find(|(_, (state, next))| state.is_some() && next.is_none())
            {
                let state = state.clone();
                *step = open;
                self.path.push(frame);
                return Ok(state);
            }
            if frame.low == frame.node {
                self.nodes.finish(frame.node, &frame.uses, effort)?;
            }
            if let Some(parent) = self.path.last_mut() {
                parent.uses.add(&frame.uses);
                parent.low = parent.low.min(frame.low);
            }
        }
        Ok(None)
    }

    /// Forbids the step in hand, and gives the state in which its plan began.
    fn back_up(&mut self, effort: &mut Effort<'_>) -> Result<Option<State>> {
        let Some(Frame { stage, first, .. }) = self.path.last() else { return Ok(None) };
        let Forbidden { features, values } = Arc::make_mut(&mut self.problem.forbidden);
        values.entry(stage.step.action).or_default().push(stage.state.test(features, effort)?);
        let first = *first;
        let start = self.path.drain(first..).next();
        Ok(start.map(|it| {
            self.nodes.drop_unfinished(it.node);
            it.stage.state
        }))
    }
}

/// How many steps there are up to the last that branches.
pub fn last_branch(stages: &[Stage]) -> usize {
    stages.iter().rposition(Stage::branches).map_or(0, |it| it + 1)
}
