//! The delete relaxation over facts of both values, so that absent conditions count.

use rustc_hash::FxHashMap;

use super::Guards;
use super::irreversible::threats;
use super::pairs::Pairs;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, ids};
use crate::task::{
    Bits, Closure, Conjunction, Cost, Fact, Horn, HornBuilder, NodeId, OutcomeId, RuleId, State,
    Task, Word, fluents_of, nodes,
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
    pairs: Pairs,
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
        let pairs = Pairs::new(task, &guards.protected, &mut horn);
        // An outcome's unconditional changes are heads of its operators' rules. The rest hang on a node.
        let mut heads = Lists::<OutcomeId, NodeId>::default();
        for (outcome, effects) in task.outcomes.entries() {
            budget.check_after(heads.len(), 1 + effects.len())?;
            if !pairs.is_empty() {
                let enabled = horn.node();
                pairs.add_rules(task, outcome, guards, enabled, &mut horn);
                heads.push([enabled]);
                continue;
            }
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
        for (id, operator) in task.operators.entries() {
            budget.check_at(id.index())?;
            for &outcome in guards.outcomes(task, id).iter().filter(|&&it| !heads[it].is_empty()) {
                let permits = operator.outcomes.iter().filter_map(|it| permits.get(it)).copied();
                let body = nodes(&operator.precondition).chain(permits);
                let rule = horn.rule(body, heads[outcome].iter().copied());
                stepping.push((rule, outcome, weighting.weight(operator.cost, unit)));
            }
        }
        let horn = horn.finish(budget)?;
        let mut steps = IdVec::filled(None, horn.bodies.len());
        let mut weights = IdVec::<RuleId, u32>::filled(0, steps.len());
        for (rule, outcome, weight) in stepping {
            (steps[rule], weights[rule]) = (Some(outcome), weight);
        }
        let counter = |rule: RuleId| Counter { waiting: horn.bodies[rule].len() as u32, cost: 0 };
        let counters = steps.ids().map(counter).collect();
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
            pairs,
            fluents: task.fluents,
            outcomes: task.outcomes.len(),
        })
    }

    /// The facts of a state that anything reads, and its pairs.
    #[inline]
    pub(super) fn seeds(&self, state: &State, mut visit: impl FnMut(NodeId)) {
        for (position, &word) in state.iter().enumerate() {
            fluents_of(position, word & self.read[1][position])
                .for_each(|it| visit(Fact::of(it, true).into()));
            fluents_of(position, !word & self.read[0][position])
                .for_each(|it| visit(Fact::of(it, false).into()));
        }
        self.pairs.iter().filter(|it| state.holds_all(&it.0)).for_each(|it| visit(it.1));
    }

    /// Facts of a state with which the goal is out of reach, whatever else holds. `None` if it is
    /// within reach.
    pub fn dead_end(
        &self,
        task: &Task,
        state: &State,
        budget: &Budget,
    ) -> Result<Option<Conjunction>> {
        let solves =
            |closure: &Closure<'_>| task.goal.iter().all(|&it| closure.contains(it.into()));
        let facts = ids(self.fluents).map(|fluent| state.fact(fluent));
        let pairs = self.pairs.iter().filter(|it| state.holds_all(&it.0)).map(|it| it.1);
        let mut closure = self.horn.closure(facts.clone().map(NodeId::from).chain(pairs));
        if solves(&closure) {
            return Ok(None);
        }
        let members = self.pairs.iter().flat_map(|([a, b], node)| [(a, (b, node)), (b, (a, node))]);
        let members = Lists::grouped(2 * self.fluents, members.collect::<Vec<_>>().iter().copied());
        // A fact is part of the reason only if its opposite would bring the goal within reach.
        let (mut reason, mut free) = (Conjunction::new(), vec![0; state.len()]);
        for fact in facts.filter(|it| !task.is_derived(it.fluent())) {
            let may_hold = |it: Fact| state.holds(it) || free.value(it.fluent());
            let pairs = members[fact.opposite()].iter().filter(|it| may_hold(it.0)).map(|it| it.1);
            if closure.add_unless(pairs.chain([fact.opposite().into()]), solves) {
                free.set(Fact::of(fact.fluent(), true));
            } else {
                budget.check()?;
                reason.push(fact);
            }
        }
        Ok(Some(reason))
    }
}

fn facts_read(task: &Task, guards: &Guards) -> [Vec<Word>; 2] {
    let mut read = [vec![0; task.words], vec![0; task.words]];
    let escapes = guards.iter().flat_map(|(_, all)| all).flatten().map(|fact| fact.opposite());
    // A pair's rule asks that threats do not fire.
    let shields =
        threats(task, &guards.protected).flat_map(|it| &it.1.condition).map(|it| it.opposite());
    for fact in
        task.tested_facts().chain(escapes).chain(shields).chain(guards.protected.iter().copied())
    {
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
    let permit = |(outcome, conditions): (OutcomeId, &'_ [Conjunction])| {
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
