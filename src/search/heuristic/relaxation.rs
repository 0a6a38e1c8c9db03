//! The delete relaxation over facts of both values, so that absent conditions count.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Guards;
use crate::id::{Id, IdVec, ids};
use crate::search::{Meter, Move};
use crate::task::{Bits, Closure, Fact, Horn, HornBuilder, NodeId, OutcomeId, RuleId, State, Task, Word, fluents_of};

#[derive(Clone, Copy)]
struct Counter {
    waiting: u32,
    cost: u32,
}

pub struct Relaxation {
    pub horn: Horn,
    /// The outcome of each rule that takes a step. Other rules are free.
    steps: IdVec<RuleId, Option<OutcomeId>>,
    counters: IdVec<RuleId, Counter>,
    /// The fluents that something reads as false, and as true.
    read: [Vec<Word>; 2],
    fluents: usize,
    outcomes: usize,
}

fn nodes(facts: &[Fact]) -> impl Iterator<Item = NodeId> {
    facts.iter().map(|&fact| fact.into())
}

impl Relaxation {
    pub fn new(task: &Task, guards: &Guards) -> Self {
        let read = facts_read(task, guards);
        let is_read = |fact: &&Fact| read[usize::from(fact.value())].value(fact.fluent());
        let mut horn = HornBuilder::new(task.fluents);
        let permits = permits(&mut horn, guards);
        // An outcome's unconditional changes are heads of its operators' rules. The rest hang on a node.
        let mut heads = crate::id::Lists::<OutcomeId, NodeId>::default();
        for effects in task.outcomes.iter() {
            let (mut own, mut enabled) = (Vec::new(), None);
            for effect in effects.iter().filter(|it| it.changes.iter().any(|it| is_read(&it))) {
                let changes = effect.changes.iter().filter(is_read).map(|&fact| NodeId::from(fact));
                if effect.condition.is_empty() {
                    own.extend(changes);
                } else {
                    let enabled = *enabled.get_or_insert_with(|| horn.node());
                    horn.rule(nodes(&effect.condition).chain([enabled]), changes);
                }
            }
            heads.push(own.into_iter().chain(enabled));
        }
        for axiom in &task.axioms {
            horn.rule(nodes(&axiom.body), [Fact::of(axiom.head, true).into()]);
        }
        let mut stepping = Vec::new();
        for operator in task.operators.iter() {
            for &outcome in operator.outcomes.iter().filter(|&&it| !heads[it].is_empty()) {
                let permits = operator.outcomes.iter().filter_map(|it| permits.get(it)).copied();
                stepping.push((horn.rule(nodes(&operator.precondition).chain(permits), heads[outcome].iter().copied()), outcome));
            }
        }
        let horn = horn.finish();
        let mut steps = IdVec::filled(None, horn.bodies.len());
        stepping.into_iter().for_each(|(rule, outcome)| steps[rule] = Some(outcome));
        let counters = steps.ids().map(|rule| Counter { waiting: horn.bodies[rule].len() as u32, cost: 0 }).collect();
        Self { horn, steps, counters, read, fluents: task.fluents, outcomes: task.outcomes.len() }
    }

    /// The facts of a state that anything reads.
    #[inline]
    fn seeds(&self, state: &State, mut visit: impl FnMut(Fact)) {
        for (position, &word) in state.iter().enumerate() {
            fluents_of(position, word & self.read[1][position]).for_each(|it| visit(Fact::of(it, true)));
            fluents_of(position, !word & self.read[0][position]).for_each(|it| visit(Fact::of(it, false)));
        }
    }

    /// All that can be reached from a state, whatever it costs.
    pub fn closure(&self, state: &State) -> Closure<'_> {
        self.horn.closure(ids(self.fluents).map(|fluent| state.fact(fluent).into()))
    }
}

fn facts_read(task: &Task, guards: &Guards) -> [Vec<Word>; 2] {
    let mut read = [vec![0; task.words], vec![0; task.words]];
    let conditions = task.outcomes.iter().flatten().map(|it| &it.condition);
    let conditions = conditions.chain(task.operators.iter().map(|it| &it.precondition));
    let conditions = conditions.chain(task.axioms.iter().map(|it| &it.body)).chain([&task.goal]);
    let escapes = guards.iter().flat_map(|(_, all)| all).flatten().map(|fact| fact.opposite());
    for fact in conditions.flatten().copied().chain(escapes) {
        read[usize::from(fact.value())].set(Fact::of(fact.fluent(), true));
    }
    read
}

/// For each guarded outcome, a node that is reached once some fact of each guard can be false.
fn permits(horn: &mut HornBuilder, guards: &Guards) -> FxHashMap<OutcomeId, NodeId> {
    let mut escapes = FxHashMap::default();
    let permit = |(outcome, conditions): (OutcomeId, &'_ [crate::task::Conjunction])| {
        let mut body = Vec::new();
        for condition in conditions {
            body.push(match condition[..] {
                [only] => only.opposite().into(),
                _ => *escapes.entry(condition.clone()).or_insert_with(|| {
                    let any = horn.node();
                    for fact in condition {
                        horn.rule([fact.opposite().into()], [any]);
                    }
                    any
                }),
            });
        }
        let all = horn.node();
        horn.rule(body, [all]);
        (outcome, all)
    };
    guards.iter().map(permit).collect()
}

/// How the costs of a rule's body make up its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Combine {
    Max,
    Sum,
}

const UNREACHED: u32 = u32::MAX;
/// Sums can grow exponentially, so they are capped where adding two cannot overflow.
const MOST_COST: u32 = 1 << 30;
const BUCKETS: usize = 128;

/// Works out the relaxed costs from one state after another, without allocating.
pub struct Explorer<'r> {
    relaxation: &'r Relaxation,
    costs: IdVec<NodeId, u32>,
    supporters: IdVec<NodeId, RuleId>,
    counters: IdVec<RuleId, Counter>,
    /// Nodes by cost; the dearer ones are in `heap`.
    buckets: Vec<Vec<NodeId>>,
    heap: BinaryHeap<Reverse<(u32, NodeId)>>,
    /// The last extraction that used each node, and each outcome.
    used_nodes: IdVec<NodeId, u32>,
    used_outcomes: IdVec<OutcomeId, u32>,
    extraction: u32,
    /// The nodes of the last relaxed plan.
    plan: Vec<NodeId>,
}

impl<'r> Explorer<'r> {
    pub fn new(relaxation: &'r Relaxation) -> Self {
        let nodes = relaxation.horn.nodes;
        Self {
            relaxation,
            costs: IdVec::filled(UNREACHED, nodes),
            supporters: IdVec::filled(RuleId::new(0), nodes),
            counters: relaxation.counters.clone(),
            buckets: vec![Vec::new(); BUCKETS],
            heap: BinaryHeap::new(),
            used_nodes: IdVec::filled(0, nodes),
            used_outcomes: IdVec::filled(0, relaxation.outcomes),
            extraction: 1,
            plan: Vec::new(),
        }
    }

    /// The goal's cost, or `None` if it is out of reach.
    pub fn explore(&mut self, state: &State, goal: &[Fact], combine: Combine, meter: &mut Meter) -> Option<u32> {
        match combine {
            Combine::Max => self.propagate(state, goal, u32::max, meter),
            Combine::Sum => self.propagate(state, goal, |a, b| (a + b).min(MOST_COST), meter),
        }
    }

    #[inline]
    fn propagate(&mut self, state: &State, goal: &[Fact], join: impl Fn(u32, u32) -> u32, meter: &mut Meter) -> Option<u32> {
        let relaxation = self.relaxation;
        self.costs.fill(UNREACHED);
        self.counters.copy_from_slice(&relaxation.counters);
        let mut level = std::mem::take(&mut self.buckets[0]);
        relaxation.seeds(state, |fact| {
            self.costs[fact.into()] = 0;
            level.push(fact.into());
        });
        self.buckets[0] = level;
        relaxation.horn.unconditional.iter().for_each(|&rule| self.fire(rule, 0));
        let (mut unsettled, mut work) = (goal, (self.costs.len() + self.counters.len()) / 4 + BUCKETS);
        let (mut cost, mut position) = (0, 0);
        loop {
            let node = match self.buckets.get(cost as usize).and_then(|bucket| bucket.get(position)) {
                Some(&node) => node,
                None => {
                    // Nothing to come is cheaper than the next level.
                    let settled = unsettled.iter().take_while(|&&it| self.costs[it.into()] <= cost).count();
                    unsettled = &unsettled[settled..];
                    if unsettled.is_empty() {
                        break;
                    }
                    if cost < BUCKETS as u32 - 1 {
                        (cost, position) = (cost + 1, 0);
                        continue;
                    }
                    let Some(Reverse((dearer, node))) = self.heap.pop() else { break };
                    cost = dearer;
                    node
                }
            };
            position += 1;
            if self.costs[node] != cost {
                continue;
            }
            let triggers = &relaxation.horn.triggers[node];
            work += 4 + 3 * triggers.len();
            for &rule in triggers {
                let counter = &mut self.counters[rule];
                *counter = Counter { waiting: counter.waiting - 1, cost: join(counter.cost, cost) };
                if counter.waiting == 0 {
                    let cost = counter.cost;
                    self.fire(rule, cost);
                }
            }
        }
        meter.spend(work);
        self.buckets.iter_mut().for_each(Vec::clear);
        self.heap.clear();
        unsettled.is_empty().then(|| goal.iter().map(|&fact| self.cost(fact)).fold(0, join))
    }

    #[inline]
    fn fire(&mut self, rule: RuleId, body: u32) {
        let cost = body + u32::from(self.relaxation.steps[rule].is_some());
        for &head in &self.relaxation.horn.heads[rule] {
            if cost < self.costs[head] {
                self.costs[head] = cost;
                self.supporters[head] = rule;
                match self.buckets.get_mut(cost as usize) {
                    Some(bucket) => bucket.push(head),
                    None => self.heap.push(Reverse((cost, head))),
                }
            }
        }
    }

    /// The cost of a fact of the goal last explored.
    pub fn cost(&self, fact: Fact) -> u32 {
        self.costs[fact.into()]
    }

    /// Follows the cheapest supporters back from a goal that was reached. Counts the steps.
    pub fn extract(&mut self, goal: &[Fact], meter: &mut Meter) -> u32 {
        if self.extraction == u32::MAX {
            self.used_nodes.fill(0);
            self.used_outcomes.fill(0);
            self.extraction = 0;
        }
        self.extraction += 1;
        self.plan.clear();
        nodes(goal).for_each(|node| self.need(node));
        let (mut steps, mut next) = (0, 0);
        while let Some(&node) = self.plan.get(next) {
            next += 1;
            let rule = self.supporters[node];
            if let Some(outcome) = self.relaxation.steps[rule] {
                steps += u32::from(std::mem::replace(&mut self.used_outcomes[outcome], self.extraction) != self.extraction);
            }
            self.relaxation.horn.bodies[rule].iter().for_each(|&node| self.need(node));
        }
        meter.spend(goal.len() + 8 * next);
        steps
    }

    #[inline]
    fn need(&mut self, node: NodeId) {
        if self.costs[node] > 0 && std::mem::replace(&mut self.used_nodes[node], self.extraction) != self.extraction {
            self.plan.push(node);
        }
    }

    /// Whether the last relaxed plan uses this move's outcome.
    #[inline]
    pub fn prefers(&self, step: Move) -> bool {
        self.used_outcomes[step.outcome] == self.extraction
    }

    /// The facts that the last relaxed plan brings about.
    pub fn planned_facts(&self) -> impl Iterator<Item = Fact> {
        let facts = self.plan.iter().filter(|node| node.index() < 2 * self.relaxation.fluents);
        facts.map(|node| Fact::new(node.index()))
    }
}
