//! Counts the landmarks that a path has yet to reach, or must reach again, each at the weight of its
//! cheapest achiever.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::{Evaluator, Relaxation, Visit};
use crate::search::{Meter, Move};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, id, ids};
use crate::task::{Bits, Cost, Fact, Horn, NodeId, OutcomeId, RuleId, Task, conjunction};

id!(LandmarkId);

pub struct Landmarks {
    facts: IdVec<LandmarkId, Fact>,
    weights: IdVec<LandmarkId, u32>,
    unit: Cost,
    /// The landmarks that every way to each one requires directly.
    needs: Lists<LandmarkId, LandmarkId>,
    achievable: Lists<OutcomeId, LandmarkId>,
}

pub struct LandmarkCount<'t> {
    task: &'t Task,
    landmarks: &'t Landmarks,
    /// By state id: the landmarks that held somewhere on the path to it.
    reached: Vec<FixedBitSet>,
    /// The landmarks counted in the last estimate.
    wanted: FixedBitSet,
}

/// For each node that can be reached, the facts that every relaxed way to it passes through, less
/// those that hold at the start.
fn labels(task: &Task, horn: &Horn, budget: &Budget) -> Result<IdVec<NodeId, Option<Vec<NodeId>>>> {
    let mut labels = IdVec::<NodeId, Option<Vec<NodeId>>>::filled(None, horn.nodes);
    ids(task.fluents).for_each(|fluent| labels[task.start.fact(fluent).into()] = Some(Vec::new()));
    let mut queue: VecDeque<RuleId> = ids(horn.bodies.len()).collect();
    let mut queued = IdVec::filled(true, queue.len());
    let mut turn = 0;
    while let Some(rule) = queue.pop_front() {
        turn += 1;
        budget.check_at(turn)?;
        queued[rule] = false;
        let parts = horn.bodies[rule].iter().map(|&it| labels[it].as_deref());
        let Some(parts) = parts.collect::<Option<Vec<_>>>() else { continue };
        let mut union = parts.concat();
        union.sort_unstable();
        union.dedup();
        for &head in &horn.heads[rule] {
            let before = labels[head].as_ref().map(Vec::len);
            let own = (head.index() < 2 * task.fluents).then_some(head);
            let label =
                labels[head].get_or_insert_with(|| union.iter().copied().chain(own).collect());
            label.retain(|node| *node == head || union.binary_search(node).is_ok());
            if before != Some(label.len()) {
                let readers = horn.triggers[head].iter();
                queue.extend(readers.filter(|&&it| !std::mem::replace(&mut queued[it], true)));
            }
        }
    }
    Ok(labels)
}

impl Landmarks {
    pub fn new(task: &Task, relaxation: &Relaxation, budget: &Budget) -> Result<Self> {
        let horn = &relaxation.horn;
        let labels = labels(task, horn, budget)?;
        let on_the_way =
            task.goal.iter().filter_map(|&goal| labels[goal.into()].as_ref()).flatten();
        let on_the_way = on_the_way.map(|node| Fact::new(node.index()));
        let facts = conjunction(on_the_way.chain(task.goal.iter().copied()));
        let landmark = |fact: &Fact| facts.binary_search(fact).ok().map(LandmarkId::new);

        let made = ids(horn.bodies.len())
            .flat_map(|rule| horn.heads[rule].iter().map(move |&head| (head, rule)));
        let achievers = Lists::grouped(horn.nodes, made);
        let mut needs = Lists::default();
        for &fact in &facts {
            budget.check()?;
            let common = common_needs(task, horn, &achievers, fact.into());
            needs.push(common.iter().filter_map(landmark));
        }
        let mut achievable = Lists::default();
        for effects in task.outcomes.iter() {
            achievable.push(effects.iter().flat_map(|it| &it.changes).filter_map(landmark));
        }
        let mut weights = IdVec::<LandmarkId, Option<u32>>::filled(None, facts.len());
        for (rule, outcome) in relaxation.steps.entries().filter_map(|(id, it)| Some((id, (*it)?)))
        {
            let weight = relaxation.weights[rule];
            for &landmark in &achievable[outcome] {
                weights[landmark] = Some(weights[landmark].map_or(weight, |it| it.min(weight)));
            }
        }
        Ok(Self {
            weights: weights.iter().map(|it| it.unwrap_or(1)).collect(),
            unit: relaxation.unit,
            facts: facts.into_iter().collect(),
            needs,
            achievable,
        })
    }

    pub fn counter<'t>(&'t self, task: &'t Task) -> LandmarkCount<'t> {
        let wanted = FixedBitSet::with_capacity(self.facts.len());
        LandmarkCount { task, landmarks: self, reached: Vec::new(), wanted }
    }
}

/// The facts that stand in the body of every rule for a node, looking through outcome nodes.
fn common_needs(
    task: &Task,
    horn: &Horn,
    achievers: &Lists<NodeId, RuleId>,
    node: NodeId,
) -> Vec<Fact> {
    let facts_of = |&rule: &RuleId| -> Vec<Fact> {
        let each = |&part: &NodeId| match part.index() < 2 * task.fluents {
            true => vec![Fact::new(part.index())],
            false => common_needs(task, horn, achievers, part),
        };
        horn.bodies[rule].iter().flat_map(each).collect()
    };
    let mut rules = achievers[node].iter();
    let mut common = rules.next().map(facts_of).unwrap_or_default();
    while let Some(other) = rules.next().filter(|_| !common.is_empty()).map(facts_of) {
        common.retain(|fact| other.contains(fact));
    }
    common
}

impl Evaluator for LandmarkCount<'_> {
    fn estimate(&mut self, visit: Visit<'_>, meter: &mut Meter) -> Option<u32> {
        let Visit { state, id, parent } = visit;
        let mut reached =
            parent.and_then(|it| self.reached.get(it.index())).cloned().unwrap_or_default();
        reached.grow(self.landmarks.facts.len());
        self.wanted.clear();
        for (landmark, &fact) in self.landmarks.facts.entries() {
            if state.holds(fact) {
                reached.insert(landmark.index());
            } else if !reached.contains(landmark.index()) {
                let needs = self.landmarks.needs[landmark].iter();
                let needed = needs.filter(|&&it| !state.holds(self.landmarks.facts[it]));
                self.wanted.extend(needed.chain([&landmark]).map(|it| it.index()));
            } else if self.task.goal.binary_search(&fact).is_ok() {
                self.wanted.insert(landmark.index());
            }
        }
        meter.spend(20 + 3 * self.landmarks.facts.len());
        self.reached.resize(self.reached.len().max(id.index() + 1), FixedBitSet::new());
        self.reached[id.index()] = reached;
        let weights = self.wanted.ones().map(|it| self.landmarks.weights[LandmarkId::new(it)]);
        Some(if self.task.is_goal(state) { 0 } else { weights.fold(0, u32::saturating_add) })
    }

    fn unit(&self) -> Cost {
        self.landmarks.unit
    }

    fn prefers(&self, step: Move) -> bool {
        self.landmarks.achievable[step.outcome].iter().any(|it| self.wanted.contains(it.index()))
    }
}
