//! Strong cyclic policies, in the manner of PRP (Muise, McIlraith and Beck, 2012).
//!
//! Each node comes from a weak plan, and keeps the state in which that plan took its step as a
//! witness. An outcome that has no node yet is joined to one whose partial state covers the result,
//! or gets a weak plan of its own. Invariants:
//!
//! - A node's witness satisfies its partial state, and no goal state does.
//! - Where an outcome has a node, the partial state ensures that node's after the outcome.
//! - The outcome that the weak plan took has a node, and an older one. So the goal is always
//!   reachable, and once no outcome is open the policy is strong cyclic.
//!
//! It ends because live witnesses differ, and nodes are removed only when a dead end is found or an
//! older node's partial state grows.

use super::dead_ends::DeadEnds;
use crate::search::partial::Partials;
use super::regress::{permission, regress};
use super::{PolicyResult, trap};
use crate::search::engine::Status;
use crate::search::space::{Space, Steering};
use crate::search::{Config, Meter, Move, Plan};
use crate::search::portfolio::Race;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec};
use crate::task::policy::{self, Controller, NodeId};
use crate::task::{OperatorId, State, Task, Word};

/// The one node for the goal is the first.
const GOAL: NodeId = NodeId::START;

/// A node and the position of one of its outcomes.
type Edge = (NodeId, usize);

struct Node {
    witness: Vec<Word>,
    /// The step that the weak plan took.
    step: Option<Move>,
    /// Steps to the goal, if all goes as planned.
    distance: usize,
    /// The edge by which the witness was first reached.
    reached_by: Option<Edge>,
    /// Edges that lead here, and some that once did.
    incoming: Vec<Edge>,
}

struct Builder<'t> {
    task: &'t Task,
    nodes: IdVec<NodeId, Node>,
    policy: Controller<OperatorId>,
    partials: Partials<NodeId>,
    open: Vec<Edge>,
}

/// Weak plans may stop at any node, and avoid forbidden steps.
struct ToAnyNode<'a>(&'a Partials<NodeId>, &'a DeadEnds<'a>);

impl Steering for ToAnyNode<'_> {
    fn is_target(&self, state: &State) -> bool {
        self.0.covering(state).next().is_some()
    }

    fn allows(&self, operator: OperatorId, state: &State) -> bool {
        self.1.bar(operator, state).is_none()
    }
}

pub fn solve(
    dead_ends: &mut DeadEnds<'_>,
    config: &Config,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<PolicyResult> {
    let task = dead_ends.task;
    let lanes = config.lanes();
    let (mut builder, mut first_dead_end) = (Builder::new(task), None);
    loop {
        budget.check()?;
        let edge = builder.next_open();
        let state = match (edge, builder.best_for(&task.start)) {
            (Some(edge), _) => builder.result(edge),
            (None, Some(start)) => return Ok(PolicyResult::Found(builder.policy.rooted_at(start))),
            (None, None) => task.start.clone(),
        };
        let mut status = Status::Unsolvable;
        if dead_ends.reason(&state).is_none()
            && (builder.best_for(&state).is_some()
                || dead_ends.reason_if_evident(&state, budget)?.is_none())
        {
            let steering = ToAnyNode(&builder.partials, dead_ends);
            let space = Space {
                task,
                relaxations: &dead_ends.relaxations,
                start: &state,
                steering: Some(&steering),
            };
            status = Race::new(space, &lanes).run(u64::MAX, budget, meter)?;
        }
        match (status, edge) {
            (Status::Solved(plan), _) => builder.extend(edge, state, &plan),
            (Status::Running | Status::GaveUp, _) => return Ok(PolicyResult::GaveUp),
            (Status::Unsolvable, None) => return Ok(PolicyResult::Impossible(first_dead_end)),
            (Status::Unsolvable, Some(edge)) => {
                // Until one is known nothing is forbidden, so the first is dead whatever is tried.
                first_dead_end.get_or_insert_with(|| builder.run_to(edge));
                trap::learn(dead_ends, &state, budget, meter)?;
                dead_ends.forbid(
                    builder.step(edge).outcome,
                    &builder.nodes[edge.0].witness,
                    &state,
                    budget,
                )?;
                builder.remove(edge.0);
            }
        }
    }
}

impl<'t> Builder<'t> {
    fn new(task: &'t Task) -> Self {
        let goal = Node {
            witness: Vec::new(),
            step: None,
            distance: 0,
            reached_by: None,
            incoming: Vec::new(),
        };
        let mut partials = Partials::new(task);
        partials.push(task.goal.clone());
        Self {
            task,
            nodes: [goal].into_iter().collect(),
            policy: Controller::line([]),
            partials,
            open: Vec::new(),
        }
    }

    fn is_live(&self, node: NodeId) -> bool {
        self.partials.facts(node).is_some()
    }

    fn target(&self, (node, branch): Edge) -> Option<NodeId> {
        self.policy.nodes[node].next[branch].filter(|_| self.is_live(node))
    }

    fn step(&self, (node, branch): Edge) -> Move {
        let operator = self.policy.nodes[node].action.expect("the goal has no edges");
        Move { operator, outcome: self.task.operators[operator].outcomes[branch] }
    }

    /// The state that an edge leads to from its node's witness.
    fn result(&self, edge: Edge) -> Vec<Word> {
        self.task
            .after(self.step(edge).outcome, &self.nodes[edge.0].witness)
            .expect("policies take allowed operators")
    }

    fn run_to(&self, edge: Edge) -> Plan {
        let back = std::iter::successors(Some(edge), |it| self.nodes[it.0].reached_by);
        back.map(|edge| self.step(edge)).collect::<Vec<_>>().into_iter().rev().collect()
    }

    fn best_for(&self, state: &State) -> Option<NodeId> {
        self.partials.covering(state).min_by_key(|&node| (self.nodes[node].distance, node))
    }

    /// An open edge that the policy can reach. The newest comes first, and within a plan the last,
    /// so that a node's partial state is as a rule complete before others rely on it.
    fn next_open(&mut self) -> Option<Edge> {
        if self.open.is_empty() {
            let mut seen = IdVec::filled(false, self.nodes.len());
            let mut queue: std::collections::VecDeque<_> =
                self.best_for(&self.task.start).into_iter().collect();
            while let Some(node) = queue.pop_front() {
                for (branch, &next) in self.policy.nodes[node].next.iter().enumerate() {
                    match next {
                        Some(next) if !std::mem::replace(&mut seen[next], true) => {
                            queue.push_back(next)
                        }
                        Some(_) => {}
                        None => self.open.push((node, branch)),
                    }
                }
            }
            return self.open.pop();
        }
        match self.open.pop() {
            Some(edge) if self.is_live(edge.0) && self.target(edge).is_none() => Some(edge),
            _ => {
                let open = std::mem::take(&mut self.open);
                self.open = open
                    .into_iter()
                    .filter(|&it| self.is_live(it.0) && self.target(it).is_none())
                    .collect();
                self.next_open()
            }
        }
    }

    /// Adds the nodes of a weak plan from `state`, and leads `edge` to the first.
    fn extend(&mut self, edge: Option<Edge>, state: Vec<Word>, plan: &Plan) {
        let mut states = vec![state];
        for step in plan {
            let next = self.task.after(step.outcome, &states[states.len() - 1]);
            states.push(next.expect("engines take allowed moves"));
        }
        let mut next =
            states.pop().and_then(|last| self.best_for(&last)).expect("weak plans end at a node");
        let opened = self.open.len();
        for (position, (&step, witness)) in plan.iter().zip(states).enumerate().rev() {
            let (branches, branch) =
                (self.task.operators[step.operator].outcomes.len(), step.branch(self.task));
            let node = self.partials.push(permission(self.task, step.operator, &witness));
            // The node before this one in the plan is the next to be made.
            let before = position
                .checked_sub(1)
                .map(|it| (NodeId::new(self.nodes.len() + 1), plan[it].branch(self.task)));
            let distance = self.nodes[next].distance + 1;
            self.nodes.push(Node {
                witness,
                step: Some(step),
                distance,
                reached_by: before.or(edge),
                incoming: Vec::new(),
            });
            self.policy
                .nodes
                .push(policy::Node { action: Some(step.operator), next: vec![None; branches] });
            self.connect((node, branch), next);
            self.partials.exclude_goal(node, self.task, &self.nodes[node].witness);
            self.open.extend((0..branches).filter(|&it| it != branch).map(|it| (node, it)));
            next = node;
        }
        self.open[opened..].reverse();
        edge.into_iter().for_each(|edge| self.connect(edge, next));
    }

    /// Leads an edge to a node that covers its result, and restores the invariants behind it.
    fn connect(&mut self, edge: Edge, target: NodeId) {
        self.policy.nodes[edge.0].next[edge.1] = Some(target);
        self.nodes[target].incoming.push(edge);
        let mut pending = vec![(edge, target)];
        while let Some((edge, target)) = pending.pop() {
            let Some(wanted) =
                self.partials.facts(target).filter(|_| self.target(edge) == Some(target))
            else {
                continue;
            };
            if !self.partials.covers(target, &self.result(edge)) {
                self.cut(edge).into_iter().for_each(|node| self.remove(node));
                continue;
            }
            let needed =
                regress(self.task, wanted, self.step(edge).outcome, &self.nodes[edge.0].witness);
            if self.partials.strengthen(edge.0, &needed) {
                pending
                    .extend(self.nodes[edge.0].incoming.iter().map(|&incoming| (incoming, edge.0)));
            }
        }
    }

    /// Opens an edge. Gives its node if that has thereby lost its way to the goal.
    fn cut(&mut self, edge: Edge) -> Option<NodeId> {
        self.policy.nodes[edge.0].next[edge.1] = None;
        self.open.push(edge);
        (self.nodes[edge.0].step.map(|step| step.branch(self.task)) == Some(edge.1))
            .then_some(edge.0)
    }

    /// Removes a node, and each whose weak plan runs through it.
    fn remove(&mut self, node: NodeId) {
        let mut doomed = vec![node];
        while let Some(node) = doomed.pop() {
            debug_assert_ne!(node, GOAL);
            self.partials.remove(node);
            for edge in std::mem::take(&mut self.nodes[node].incoming) {
                if self.target(edge) == Some(node) {
                    doomed.extend(self.cut(edge));
                }
            }
        }
        // What was open may now be out of reach; `next_open` finds what is not.
        self.open.clear();
    }
}
