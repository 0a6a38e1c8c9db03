//! Checks a policy over all its runs.
//!
//! A *situation* is a node with the values of the cells that can still matter from that node on.
//! Forgetting the others keeps the situations few where the states are many.

use std::collections::{BTreeSet, VecDeque};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::History;
use super::history::progress;
use crate::pdkb::ground::{ActionId, OutcomeId};
use crate::pdkb::logic::{CellId, CellSet, Formula, Literal, Rml};
use crate::pdkb::rules::{Effect, Effects, Encoding};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, id};
use crate::task::policy::{Breach, Controller, Node, NodeId, PolicyKind};
use crate::task::situations::{self, Situation, SituationId, judge};

id!(
    /// A position among the cells that bear on the policy.
    Slot
);

pub type Run = situations::Run<ActionId>;

/// The cells whose values differ from those at the start, in order.
type Values = Vec<(Slot, CellSet)>;

struct Checker<'a> {
    encoding: &'a mut Encoding,
    policy: &'a Controller<ActionId>,
    /// The precondition of each node, or the goal.
    tests: IdVec<NodeId, Formula>,
    cells: IdVec<Slot, CellId>,
    slots: FxHashMap<CellId, Slot>,
    initial: IdVec<Slot, CellSet>,
    effects: FxHashMap<OutcomeId, Vec<(Slot, Effects)>>,
    live: IdVec<NodeId, FixedBitSet>,
}

/// Gives a shortest run to the goal or, if the policy is not of this kind, a run that shows it.
pub fn check_policy(
    encoding: &mut Encoding,
    history: &mut History,
    goal: &Formula,
    policy: &Controller<ActionId>,
    kind: PolicyKind,
) -> Result<(Run, Option<Breach>)> {
    Ok(judge(&Checker::new(encoding, history, goal, policy)?.explore()?, policy, kind))
}

impl<'a> Checker<'a> {
    fn new(
        encoding: &'a mut Encoding,
        history: &mut History,
        goal: &Formula,
        policy: &'a Controller<ActionId>,
    ) -> Result<Self> {
        let grounding = &mut encoding.grounding;
        let test = |action: Option<ActionId>| {
            action
                .map_or(Ok(goal.clone()), |it| grounding.precondition(&grounding.step(it).clone()))
        };
        let tests: IdVec<NodeId, Formula> =
            policy.nodes.iter().map(|node| node.action).map(test).collect::<Result<_>>()?;
        let outcomes: BTreeSet<_> =
            policy.actions().flat_map(|&it| grounding.outcomes(it)).copied().collect();
        let tested = tests.iter().flat_map(Formula::literals).map(|literal| literal.rml.cell());
        let cells: IdVec<Slot, CellId> =
            encoding.cells_bearing_on(tested, outcomes.clone())?.into_iter().collect();
        let mut by_atom = FxHashMap::<_, Vec<_>>::default();
        let mut initial = IdVec::default();
        for (slot, &cell) in cells.entries() {
            by_atom.entry(encoding.grounding.cells.atom(cell)).or_default().push(slot);
            initial.push(history.stored_at(encoding, cell, history.now())?.clone());
        }
        let mut effects = FxHashMap::default();
        for outcome in outcomes {
            let atoms = encoding.grounding.outcome(outcome).atoms.clone();
            let slots = atoms.iter().filter_map(|atom| by_atom.get(atom)).flatten();
            let each = slots.map(|&slot| Ok((slot, encoding.effects(outcome, cells[slot])?)));
            effects.insert(outcome, each.collect::<Result<Vec<_>>>()?);
        }
        let slots = cells.entries().map(|(slot, &cell)| (cell, slot)).collect();
        let live = IdVec::default();
        let mut checker = Self { encoding, policy, tests, cells, slots, initial, effects, live };
        checker.live = checker.liveness()?;
        Ok(checker)
    }

    fn outcomes(&self, node: NodeId) -> &[OutcomeId] {
        let action = self.policy.nodes[node].action;
        action.map_or(&[], |action| self.encoding.grounding.outcomes(action))
    }

    /// Whether effects leave nothing of a cell's old value.
    fn overwrites(&self, slot: Slot, effects: Effects) -> bool {
        let certain =
            effects.ids().map(|id| self.encoding.effect(id)).filter(|it| it.condition.is_empty());
        let is_set = |rml| {
            certain.clone().any(|it| it.change.implies(Literal { rml, held: it.change.held }))
        };
        self.encoding.grounding.fluents(self.cells[slot]).all(is_set)
    }

    /// The cells that may be read at each node, or after it before they are overwritten.
    fn liveness(&self) -> Result<IdVec<NodeId, FixedBitSet>> {
        let nodes = &self.policy.nodes;
        let read = |node| {
            let by_slot = self.outcomes(node).iter().flat_map(|it| &self.effects[it]);
            let effects = by_slot.flat_map(|it| it.1.ids());
            let conditions = effects.flat_map(|id| self.encoding.effect(id).condition.iter());
            let tests = conditions.chain(self.tests[node].literals());
            let cells = tests.flat_map(|it| self.encoding.grounding.cells.read_from(it.rml.cell()));
            cells.map(|cell| self.slots[&cell].index()).collect()
        };
        let mut live: IdVec<NodeId, FixedBitSet> = nodes.ids().map(read).collect();
        let edges = nodes.entries().flat_map(|(id, node)| {
            let branches = node.next.iter().zip(self.outcomes(id));
            branches.filter_map(move |(&to, &outcome)| Some((to?, (id, outcome))))
        });
        let before = Lists::grouped(nodes.len(), edges.collect::<Vec<_>>().iter().copied());
        let mut pending: Vec<_> = nodes.ids().collect();
        while let Some(node) = pending.pop() {
            self.encoding.grounding.budget.check()?;
            for &(earlier, outcome) in &before[node] {
                let mut later = live[node].clone();
                for &(slot, effects) in &self.effects[&outcome] {
                    if later.contains(slot.index()) && self.overwrites(slot, effects) {
                        later.remove(slot.index());
                    }
                }
                if !later.is_subset(&live[earlier]) {
                    live[earlier].union_with(&later);
                    pending.push(earlier);
                }
            }
        }
        Ok(live)
    }

    fn value<'v>(&'v self, values: &'v Values, slot: Slot) -> &'v CellSet {
        let found = values.binary_search_by_key(&slot, |it| it.0);
        found.map_or(&self.initial[slot], |at| &values[at].1)
    }

    fn holds(&self, values: &Values, literal: Literal) -> bool {
        let stored = |rml: Rml| self.value(values, self.slots[&rml.cell()]).contains(rml);
        self.encoding.grounding.cells.read(literal.rml, stored) == literal.held
    }

    fn after(&self, values: &Values, outcome: OutcomeId, next: NodeId) -> Values {
        let fires = |effect: &Effect| effect.condition.iter().all(|it| self.holds(values, it));
        let changed = self.effects[&outcome].iter();
        let changed = changed.map(|&(slot, it)| {
            (slot, progress(self.value(values, slot), self.encoding, it, fires))
        });
        let mut after: Values = changed.chain(values.iter().cloned()).collect();
        after.sort_by_key(|it| it.0);
        after.dedup_by_key(|it| it.0);
        after.retain(|(slot, value)| {
            self.live[next].contains(slot.index()) && *value != self.initial[*slot]
        });
        after
    }

    /// Every situation that the policy can reach, breadth first.
    fn explore(&self) -> Result<IdVec<SituationId, Situation>> {
        let mut situations = IdVec::<SituationId, Situation>::default();
        let start = situations.push(Situation::new(NodeId::START, None));
        let mut ids = FxHashMap::from_iter([((NodeId::START, Values::new()), start)]);
        let mut queue = VecDeque::from([(start, Values::new())]);
        while let Some((id, values)) = queue.pop_front() {
            self.encoding.grounding.budget.check()?;
            let node = situations[id].node;
            let Node { action, next } = &self.policy.nodes[node];
            if !self.tests[node].holds(|rml| self.holds(&values, Literal::held(rml))) {
                situations[id].breach =
                    Some((action.map_or(Breach::GoalMissing, |_| Breach::Inapplicable), 0));
                continue;
            }
            for (position, (&outcome, &next)) in self.outcomes(node).iter().zip(next).enumerate() {
                let next = next.map(|node| {
                    let key = (node, self.after(&values, outcome, node));
                    *ids.entry(key).or_insert_with_key(|(_, values)| {
                        queue.push_back((situations.next_id(), values.clone()));
                        situations.push(Situation::new(node, Some((id, position))))
                    })
                });
                situations[id].next.push((position, next));
            }
        }
        Ok(situations)
    }
}
