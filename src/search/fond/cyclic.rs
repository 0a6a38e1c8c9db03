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
use super::regress::{permission, regress};
use super::{PolicyResult, trap, weak};
use crate::search::engine::Status;
use crate::search::partial::Partials;
use crate::search::{Config, Meter, Move, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec};
use crate::support::tuning::{DEAD_ENDS_TO_SWEEP, EDGES_SWEPT, NODES_AN_EDGE};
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
    /// Since `open` was last listed: how many edges were taken from it, and whether any node was
    /// removed, so that some of the rest may be out of reach.
    taken: usize,
    has_removed: bool,
}

pub fn solve(
    dead_ends: &mut DeadEnds<'_>,
    config: &Config,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<PolicyResult> {
    let mut builder = Builder::new(dead_ends.task);
    let (mut met, mut was_evident) = (0usize, false);
    loop {
        // Outcomes are closed from the goal backwards, and all that work is lost if an early one
        // is dead. So where dead ends keep coming, the early ones are looked at first now and then,
        // and again for as long as that finds one.
        let sweeps = was_evident || (met >= DEAD_ENDS_TO_SWEEP && met.is_power_of_two());
        let stop = builder.advance(dead_ends, sweeps, config, budget, meter)?;
        (met, was_evident) = (met + 1, matches!(stop, Stop::Evident(_)));
        let (edge, state) = match stop {
            Stop::Closed(start) => {
                let first = builder.policy.rooted_at(start);
                builder.redirect(start, budget)?;
                // Being strong is worth more than being small.
                let rank = |it: &Controller<_>| (!it.is_acyclic(), it.nodes.len());
                let best = std::cmp::min_by_key(first, builder.policy.rooted_at(start), rank);
                return Ok(PolicyResult::Found(best));
            }
            Stop::GaveUp => return Ok(PolicyResult::GaveUp),
            Stop::Dead(None) => return Ok(PolicyResult::Impossible(None)),
            Stop::Dead(Some(edge)) | Stop::Evident(edge) => (edge, builder.result(edge)),
        };
        trap::learn(dead_ends, &state, budget, meter)?;
        let witness = &builder.nodes[edge.0].witness;
        dead_ends.forbid(builder.step(edge).outcome, witness, &state, budget)?;
        builder.remove(edge.0);
    }
}

/// A run to a state from which no run reaches the goal, for a task that has no policy.
pub fn run_to_dead_end(
    task: &Task,
    config: &Config,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<Option<Plan>> {
    let mut builder = Builder::new(task);
    Ok(match builder.advance(&mut DeadEnds::for_plans(task), false, config, budget, meter)? {
        Stop::Dead(Some(edge)) => Some(builder.run_to(edge)),
        _ => None,
    })
}

enum Stop {
    /// No outcome is open. With the node for the start.
    Closed(NodeId),
    /// There is no weak plan after this edge or, with none, from the start.
    Dead(Option<Edge>),
    /// The same, as a sweep found.
    Evident(Edge),
    GaveUp,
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
        let mut partials = Partials::default();
        partials.push(task.goal.clone());
        Self {
            task,
            nodes: [goal].into_iter().collect(),
            policy: Controller::line([]),
            partials,
            open: Vec::new(),
            taken: 0,
            has_removed: false,
        }
    }

    /// Gives open outcomes their weak plans, for as long as there are any. If it `sweeps`, it
    /// begins with a look for one that is evidently dead, as soon as the start has a node.
    fn advance(
        &mut self,
        dead_ends: &mut DeadEnds<'_>,
        mut sweeps: bool,
        config: &Config,
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<Stop> {
        loop {
            budget.check()?;
            if let Some(start) = sweeps.then(|| self.best_for(&self.task.start)).flatten() {
                sweeps = false;
                if let Some(edge) = self.first_dead_edge(start, dead_ends, budget)? {
                    return Ok(Stop::Evident(edge));
                }
            }
            let edge = self.next_open();
            let state = match (edge, self.best_for(&self.task.start)) {
                (Some(edge), _) => self.result(edge),
                (None, Some(start)) => return Ok(Stop::Closed(start)),
                (None, None) => self.task.start.clone(),
            };
            match weak::plan(&state, &self.partials, dead_ends, config, budget, meter)? {
                Status::Solved(plan) => self.extend(edge, state, &plan),
                Status::Running | Status::GaveUp => return Ok(Stop::GaveUp),
                Status::Unsolvable => return Ok(Stop::Dead(edge)),
            }
        }
    }

    /// Of the open edges nearest the start, the first that the relaxation shows to be dead.
    fn first_dead_edge(
        &self,
        start: NodeId,
        dead_ends: &mut DeadEnds<'_>,
        budget: &Budget,
    ) -> Result<Option<Edge>> {
        for edge in self.open_edges(start).take(EDGES_SWEPT) {
            budget.check()?;
            if dead_ends.reason_if_evident(&self.result(edge), budget)?.is_some() {
                return Ok(Some(edge));
            }
        }
        Ok(None)
    }

    /// Breadth first.
    fn open_edges(&self, start: NodeId) -> impl Iterator<Item = Edge> {
        self.policy.reached_from(start).into_iter().flat_map(|node| {
            let next = self.policy.nodes[node].next.iter().enumerate();
            next.filter(|it| it.1.is_none()).map(move |it| (node, it.0))
        })
    }

    /// Leads each edge of a closed policy to the node nearest the goal that its own node ensures.
    /// Nodes that were made early, or for one state, then often fall out of use.
    fn redirect(&mut self, start: NodeId, budget: &Budget) -> Result<()> {
        let mut is_closed = IdVec::filled(false, self.nodes.len());
        let reached = self.policy.reached_from(start);
        reached.iter().for_each(|&node| is_closed[node] = true);
        for &node in &reached {
            for branch in 0..self.policy.nodes[node].next.len() {
                budget.check()?;
                let (outcome, result) =
                    (self.step((node, branch)).outcome, self.result((node, branch)));
                let mut others: Vec<_> =
                    self.partials.covering(&result).filter(|&it| is_closed[it]).collect();
                others.sort_unstable_by_key(|&it| (self.nodes[it].distance, it));
                let is_ensured = |&other: &NodeId| {
                    let both = self.partials.facts(node).zip(self.partials.facts(other));
                    both.is_some_and(|(ours, wanted)| {
                        let needed = regress(self.task, wanted, outcome, &self.nodes[node].witness);
                        needed.iter().all(|it| ours.binary_search(it).is_ok())
                    })
                };
                let target = self.target((node, branch));
                let nearer =
                    others.into_iter().take_while(|&it| Some(it) != target).find(is_ensured);
                self.policy.nodes[node].next[branch] = nearer.or(target);
            }
        }
        Ok(())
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
        self.taken += 1;
        // Listing them afresh goes through the whole policy, so in a large one it has to wait.
        if self.has_removed && self.taken * NODES_AN_EDGE > self.nodes.len() {
            self.open.clear();
        }
        while let Some(edge) = self.open.pop() {
            if self.is_live(edge.0) && self.target(edge).is_none() {
                return Some(edge);
            }
        }
        let start = self.best_for(&self.task.start);
        self.open = start.into_iter().flat_map(|it| self.open_edges(it)).collect();
        (self.taken, self.has_removed) = (0, false);
        self.open.pop()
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
        self.has_removed = true;
    }
}
