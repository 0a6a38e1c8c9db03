//! Relaxed costs and relaxed plans, from one state after another, without allocating.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::relaxation::{Counter, Relaxation};
use crate::search::{Meter, Move};
use crate::support::id::{Id, IdVec};
use crate::task::{Cost, Fact, NodeId, OutcomeId, RuleId, State};

/// How the costs of a rule's body make up its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Combine {
    Max,
    Sum,
}

const UNREACHED: u32 = u32::MAX;
/// Sums can grow exponentially. Past this they give way to the maximum, so that none overflows.
const MOST_COST: u32 = 1 << 30;
/// No chain of steps goes past this either.
const CEILING: u32 = (1 << 31) - 1;
const BUCKETS: usize = 128;

/// The best known way to each node, and the nodes waiting to be passed on.
struct Frontier {
    best: IdVec<NodeId, (u32, RuleId)>,
    /// Nodes by cost, each bucket a chain through `links` from its last entry; the dearer ones are
    /// in `heap`.
    buckets: [u32; BUCKETS],
    links: Vec<(NodeId, u32)>,
    heap: BinaryHeap<Reverse<(u32, NodeId)>>,
}

fn sum(a: u32, b: u32) -> u32 {
    (a + b).min(MOST_COST).max(a).max(b)
}

const END: u32 = u32::MAX;

impl Frontier {
    fn clear(&mut self) {
        self.best.fill((UNREACHED, RuleId::new(0)));
        self.buckets.fill(END);
        self.links.clear();
        self.heap.clear();
    }

    #[inline(always)]
    fn offer(&mut self, node: NodeId, cost: u32, rule: RuleId) {
        let best = &mut self.best[node];
        if cost < best.0 {
            *best = (cost, rule);
            match self.buckets.get_mut(cost as usize) {
                Some(last) => {
                    let before = std::mem::replace(last, self.links.len() as u32);
                    self.links.push((node, before));
                }
                None => self.heap.push(Reverse((cost, node))),
            }
        }
    }

    #[inline(always)]
    fn fire(&mut self, relaxation: &Relaxation, rule: RuleId, body: u32) {
        let cost = (body + relaxation.weights[rule]).min(CEILING);
        relaxation.horn.heads[rule].iter().for_each(|&head| self.offer(head, cost, rule));
    }

    #[inline(always)]
    fn pop(&mut self, cost: u32) -> Option<NodeId> {
        let last = self.buckets.get_mut(cost as usize)?;
        let &(node, before) = self.links.get(*last as usize)?;
        *last = before;
        Some(node)
    }
}

pub struct RelaxedExploration<'r> {
    relaxation: &'r Relaxation,
    frontier: Frontier,
    counters: IdVec<RuleId, Counter>,
    /// The last extraction that used each node, and each outcome.
    used_nodes: IdVec<NodeId, u32>,
    used_outcomes: IdVec<OutcomeId, u32>,
    extraction: u32,
    /// The nodes of the last relaxed plan.
    plan: Vec<NodeId>,
}

impl<'r> RelaxedExploration<'r> {
    pub fn new(relaxation: &'r Relaxation) -> Self {
        let nodes = relaxation.horn.nodes;
        Self {
            relaxation,
            frontier: Frontier {
                best: IdVec::filled((UNREACHED, RuleId::new(0)), nodes),
                buckets: [END; BUCKETS],
                links: Vec::new(),
                heap: BinaryHeap::new(),
            },
            counters: relaxation.counters.clone(),
            used_nodes: IdVec::filled(0, nodes),
            used_outcomes: IdVec::filled(0, relaxation.outcomes),
            extraction: 1,
            plan: Vec::new(),
        }
    }

    /// The goal's cost, or `None` if it is out of reach.
    pub fn explore(
        &mut self,
        state: &State,
        goal: &[Fact],
        combine: Combine,
        meter: &mut Meter,
    ) -> Option<u32> {
        match combine {
            Combine::Max => self.propagate::<true>(state, goal, u32::max, meter),
            Combine::Sum => self.propagate::<true>(state, goal, sum, meter),
        }
    }

    /// The cheapest of some facts, with its summed cost. Nothing dearer is explored.
    pub fn nearest(
        &mut self,
        state: &State,
        facts: &[Fact],
        meter: &mut Meter,
    ) -> Option<(Fact, u32)> {
        self.propagate::<false>(state, facts, sum, meter);
        facts
            .iter()
            .map(|&it| (it, self.cost(it)))
            .filter(|it| it.1 != UNREACHED)
            .min_by_key(|it| it.1)
    }

    /// Stops once `ALL` of the goal's facts have their costs, and joins those; or else once any has.
    #[inline]
    fn propagate<const ALL: bool>(
        &mut self,
        state: &State,
        goal: &[Fact],
        join: impl Fn(u32, u32) -> u32,
        meter: &mut Meter,
    ) -> Option<u32> {
        let Self { relaxation, frontier, counters, .. } = self;
        frontier.clear();
        counters.copy_from_slice(&relaxation.counters);
        relaxation.seeds(state, |node| frontier.offer(node, 0, RuleId::new(0)));
        relaxation.horn.unconditional.iter().for_each(|&rule| frontier.fire(relaxation, rule, 0));
        let (mut unsettled, mut cost, mut work) =
            (goal, 0, (frontier.best.len() + counters.len()) / 4 + 30);
        loop {
            let node = match frontier.pop(cost) {
                Some(node) => node,
                None => {
                    // Nothing to come is cheaper than the next level, so a goal that costs no more is settled.
                    let in_buckets = cost < BUCKETS as u32 - 1;
                    let floor = cost + u32::from(in_buckets);
                    let is_settled = |fact: &&Fact| frontier.best[(**fact).into()].0 <= floor;
                    let settled = match ALL {
                        true => unsettled.iter().take_while(is_settled).count(),
                        false => unsettled.iter().find(is_settled).map_or(0, |_| unsettled.len()),
                    };
                    work += if ALL { 0 } else { unsettled.len() };
                    unsettled = &unsettled[settled..];
                    if unsettled.is_empty() {
                        break;
                    }
                    if in_buckets {
                        cost += 1;
                        continue;
                    }
                    let Some(Reverse((dearer, node))) = frontier.heap.pop() else { break };
                    cost = dearer;
                    node
                }
            };
            if frontier.best[node].0 != cost {
                continue;
            }
            let (edges, triggers) = (&relaxation.edges[node], &relaxation.triggers[node]);
            work += 8 + 2 * edges.len() + 3 * triggers.len();
            for edge in edges {
                frontier.offer(edge.head, (cost + edge.cost).min(CEILING), edge.rule);
            }
            for &rule in triggers {
                let counter = &mut counters[rule];
                *counter = Counter { waiting: counter.waiting - 1, cost: join(counter.cost, cost) };
                if counter.waiting == 0 {
                    frontier.fire(relaxation, rule, counter.cost);
                }
            }
        }
        meter.spend(work);
        (ALL && unsettled.is_empty())
            .then(|| goal.iter().map(|&fact| self.cost(fact)).fold(0, join))
    }

    /// The cost that one unit of an estimate stands for.
    pub fn unit(&self) -> Cost {
        self.relaxation.unit
    }

    /// For a fact of the goal last explored.
    pub fn reaches(&self, fact: Fact) -> bool {
        self.cost(fact) != UNREACHED
    }

    /// The cost of a fact of the goal last explored.
    pub fn cost(&self, fact: Fact) -> u32 {
        self.frontier.best[fact.into()].0
    }

    /// The outcomes that the last exploration got to, some more than once, with the summed cost of
    /// taking each.
    pub fn steps(&self) -> impl Iterator<Item = (OutcomeId, u32)> {
        self.relaxation.steps.entries().filter_map(|(rule, &outcome)| {
            let outcome = outcome?;
            let mut body =
                self.relaxation.horn.bodies[rule].iter().map(|&node| self.frontier.best[node].0);
            Some((outcome, body.try_fold(1, |sum: u32, cost| sum.checked_add(cost))?))
        })
    }

    /// Follows the cheapest supporters back from a goal that was reached. Adds up the steps' weights.
    pub fn extract(&mut self, goal: &[Fact], meter: &mut Meter) -> u32 {
        if self.extraction == u32::MAX {
            self.used_nodes.fill(0);
            self.used_outcomes.fill(0);
            self.extraction = 0;
        }
        self.extraction += 1;
        self.plan.clear();
        goal.iter().for_each(|&fact| self.need(fact.into()));
        let (mut steps, mut next) = (0, 0);
        while let Some(&node) = self.plan.get(next) {
            next += 1;
            let rule = self.frontier.best[node].1;
            if let Some(outcome) = self.relaxation.steps[rule]
                && std::mem::replace(&mut self.used_outcomes[outcome], self.extraction)
                    != self.extraction
            {
                steps = (steps + self.relaxation.weights[rule]).min(CEILING);
            }
            self.relaxation.horn.bodies[rule].iter().for_each(|&node| self.need(node));
        }
        meter.spend(goal.len() + 8 * next);
        steps
    }

    #[inline]
    fn need(&mut self, node: NodeId) {
        if self.frontier.best[node].0 > 0
            && std::mem::replace(&mut self.used_nodes[node], self.extraction) != self.extraction
        {
            self.plan.push(node);
        }
    }

    /// Whether the last relaxed plan uses this move's outcome.
    #[inline]
    pub fn prefers(&self, step: Move) -> bool {
        self.used_outcomes[step.outcome] == self.extraction
    }

    /// The nodes of the last relaxed plan, the cheapest first, each with the outcome that takes a
    /// step to it, if one does.
    pub fn relaxed_plan(&self) -> Vec<(Option<Fact>, Option<OutcomeId>)> {
        let mut nodes = self.plan.clone();
        nodes.sort_by_key(|&node| self.frontier.best[node].0);
        let fact = |node: NodeId| {
            (node.index() < 2 * self.relaxation.fluents).then(|| Fact::new(node.index()))
        };
        let step = |node: NodeId| self.relaxation.steps[self.frontier.best[node].1];
        nodes.into_iter().map(|it| (fact(it), step(it))).collect()
    }

    /// The facts that the last relaxed plan brings about.
    pub fn planned_facts(&self) -> impl Iterator<Item = Fact> {
        let facts = self.plan.iter().filter(|node| node.index() < 2 * self.relaxation.fluents);
        facts.map(|node| Fact::new(node.index()))
    }
}
