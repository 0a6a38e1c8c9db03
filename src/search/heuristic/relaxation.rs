//! The delete relaxation over facts of both values, so that absent conditions count.

use rustc_hash::FxHashMap;

use super::Guards;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{IdVec, Lists, ids};
use crate::task::{
    Bits, Closure, Cost, Fact, Horn, HornBuilder, NodeId, OutcomeId, RuleId, State, Task, Word,
    fluents_of, nodes,
};

#[derive(Clone, Copy)]
pub struct Counter {
    pub waiting: u32,
    pub cost: u32,
}

/// One head of a rule whose body is a single node, and so needs no counter.
#[derive(Clone, Copy)]
pub struct Edge {
    pub head: NodeId,
    pub rule: RuleId,
    pub cost: u32,
}

/// What a step counts for in an estimate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Weighting {
    /// One. The quickest guide to some plan.
    Unit,
    /// Its cost, rounded down, so that hmax stays admissible.
    Cost,
    /// One more, so that free steps still count as progress.
    CostPlusOne,
}

/// Costs are scaled down until no step weighs more.
const MOST_WEIGHT: Cost = 1 << 20;

pub struct Relaxation {
    /// The cost that a weight of one stands for.
    pub unit: Cost,
    pub(super) weights: IdVec<RuleId, u32>,
    pub horn: Horn,
    /// The outcome of each rule that takes a step. Other rules are free.
    pub(super) steps: IdVec<RuleId, Option<OutcomeId>>,
    pub(super) counters: IdVec<RuleId, Counter>,
    pub(super) edges: Lists<NodeId, Edge>,
    /// The rules with several nodes in their bodies.
    pub(super) triggers: Lists<NodeId, RuleId>,
    /// The fluents that something reads as false, and as true.
    read: [Vec<Word>; 2],
    pub(super) fluents: usize,
    pub(super) outcomes: usize,
}

impl Weighting {
    fn unit(self, task: &Task) -> Cost {
        match self {
            Self::Unit => *task.costs.start(),
            _ => task.costs.end().div_ceil(MOST_WEIGHT).max(1),
        }
    }

    pub(super) fn weight(self, cost: Cost, unit: Cost) -> u32 {
        match self {
            Self::Unit => 1,
            _ => (cost / unit) as u32 + u32::from(self == Self::CostPlusOne),
        }
    }
}

impl Relaxation {
    pub fn new(
        task: &Task,
        guards: &Guards,
        weighting: Weighting,
        budget: &Budget,
    ) -> Result<Self> {
        let unit = weighting.unit(task);
        let read = facts_read(task, guards);
        let is_read = |fact: &&Fact| read[usize::from(fact.value())].value(fact.fluent());
        let mut horn = HornBuilder::new(task.fluents);
        let permits = permits(&mut horn, guards);
        // An outcome's unconditional changes are heads of its operators' rules. The rest hang on a node.
        let mut heads = Lists::<OutcomeId, NodeId>::default();
        for effects in task.outcomes.iter() {
            budget.check_after(heads.len(), 1 + effects.len())?;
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
        task.relax_axioms(&mut horn, |fact| is_read(&&fact));
        let mut stepping = Vec::new();
        for (turn, operator) in task.operators.iter().enumerate() {
            budget.check_at(turn)?;
            for &outcome in
                guards.outcomes(task, operator).iter().filter(|&&it| !heads[it].is_empty())
            {
                let permits = operator.outcomes.iter().filter_map(|it| permits.get(it)).copied();
                stepping.push((
                    horn.rule(
                        nodes(&operator.precondition).chain(permits),
                        heads[outcome].iter().copied(),
                    ),
                    outcome,
                    weighting.weight(operator.cost, unit),
                ));
            }
        }
        let horn = horn.finish(budget)?;
        let mut steps = IdVec::filled(None, horn.bodies.len());
        let mut weights = IdVec::<RuleId, u32>::filled(0, steps.len());
        for (rule, outcome, weight) in stepping {
            (steps[rule], weights[rule]) = (Some(outcome), weight);
        }
        let counters = steps
            .ids()
            .map(|rule| Counter { waiting: horn.bodies[rule].len() as u32, cost: 0 })
            .collect();
        let (mut edges, mut triggers) = (Lists::default(), Lists::default());
        for node in ids(horn.nodes) {
            budget.check_at(edges.len())?;
            let is_edge = |rule: &RuleId| horn.bodies[*rule].len() == 1;
            let rules = horn.triggers[node].iter().copied();
            edges.push(rules.clone().filter(is_edge).flat_map(|rule| {
                let cost = weights[rule];
                horn.heads[rule].iter().map(move |&head| Edge { head, rule, cost })
            }));
            triggers.push(rules.filter(|rule| !is_edge(rule)));
        }
        Ok(Self {
            unit,
            weights,
            horn,
            steps,
            counters,
            edges,
            triggers,
            read,
            fluents: task.fluents,
            outcomes: task.outcomes.len(),
        })
    }

    /// The facts of a state that anything reads.
    #[inline]
    pub(super) fn seeds(&self, state: &State, mut visit: impl FnMut(Fact)) {
        for (position, &word) in state.iter().enumerate() {
            fluents_of(position, word & self.read[1][position])
                .for_each(|it| visit(Fact::of(it, true)));
            fluents_of(position, !word & self.read[0][position])
                .for_each(|it| visit(Fact::of(it, false)));
        }
    }

    /// All that can be reached from a state, whatever it costs.
    pub fn closure(&self, state: &State) -> Closure<'_> {
        self.horn.closure(ids(self.fluents).map(|fluent| state.fact(fluent).into()))
    }
}

fn facts_read(task: &Task, guards: &Guards) -> [Vec<Word>; 2] {
    let mut read = [vec![0; task.words], vec![0; task.words]];
    let escapes = guards.iter().flat_map(|(_, all)| all).flatten().map(|fact| fact.opposite());
    for fact in task.tested_facts().chain(escapes) {
        read[usize::from(fact.value())].set(Fact::of(fact.fluent(), true));
    }
    for axioms in task.definitions().rev() {
        let wanted_false = read[0].value(axioms[0].head);
        for fact in axioms.iter().filter(|_| wanted_false).flat_map(|axiom| &axiom.body) {
            read[usize::from(!fact.value())].set(Fact::of(fact.fluent(), true));
        }
    }
    read
}

/// For each guarded outcome, a node that is reached once some fact of each guard can be false.
fn permits(horn: &mut HornBuilder, guards: &Guards) -> FxHashMap<OutcomeId, NodeId> {
    let mut escapes = FxHashMap::default();
    let permit = |(outcome, conditions): (OutcomeId, &'_ [crate::task::Conjunction])| {
        let mut body = Vec::new();
        for condition in conditions {
            body.push(*escapes.entry(condition.clone()).or_insert_with(|| horn.failure(condition)));
        }
        let all = horn.node();
        horn.rule(body, [all]);
        (outcome, all)
    };
    guards.iter().map(permit).collect()
}
