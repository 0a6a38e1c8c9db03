//! Horn rules in flat arrays: the form that reachability and the delete relaxation share.

use fixedbitset::FixedBitSet;

use super::Fact;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, id, ids};

id!(
    /// A fact, under the fact's own index, or something that stands between facts.
    NodeId
);
id!(RuleId);

impl From<Fact> for NodeId {
    #[inline]
    fn from(fact: Fact) -> Self {
        Self::new(fact.index())
    }
}

pub fn nodes(facts: &[Fact]) -> impl Iterator<Item = NodeId> {
    facts.iter().map(|&fact| fact.into())
}

pub struct HornBuilder {
    nodes: usize,
    bodies: Lists<RuleId, NodeId>,
    heads: Lists<RuleId, NodeId>,
}

impl HornBuilder {
    pub fn new(fluents: usize) -> Self {
        Self { nodes: 2 * fluents, bodies: Lists::default(), heads: Lists::default() }
    }

    pub fn node(&mut self) -> NodeId {
        self.nodes += 1;
        NodeId::new(self.nodes - 1)
    }

    pub fn rule(
        &mut self,
        body: impl IntoIterator<Item = NodeId>,
        heads: impl IntoIterator<Item = NodeId>,
    ) -> RuleId {
        self.heads.push(heads);
        self.bodies.push(body)
    }

    /// A node that is reached once some fact of a conjunction can be false.
    pub fn failure(&mut self, facts: &[Fact]) -> NodeId {
        if let [only] = facts {
            return only.opposite().into();
        }
        let any = self.node();
        for fact in facts {
            self.rule([fact.opposite().into()], [any]);
        }
        any
    }

    pub fn finish(self, budget: &Budget) -> Result<Horn> {
        budget.check()?;
        let Self { nodes, bodies, heads } = self;
        let rules = ids::<RuleId>(bodies.len());
        let uses =
            rules.clone().flat_map(|rule| bodies[rule].iter().map(move |&node| (node, rule)));
        Ok(Horn {
            triggers: Lists::grouped(nodes, uses),
            unconditional: rules.filter(|&rule| bodies[rule].is_empty()).collect(),
            nodes,
            bodies,
            heads,
        })
    }
}

pub struct Horn {
    pub nodes: usize,
    pub bodies: Lists<RuleId, NodeId>,
    pub heads: Lists<RuleId, NodeId>,
    /// The rules in whose bodies a node stands.
    pub triggers: Lists<NodeId, RuleId>,
    pub unconditional: Vec<RuleId>,
}

impl Horn {
    pub fn closure(&self, seeds: impl IntoIterator<Item = NodeId>) -> Closure<'_> {
        let waiting = ids(self.bodies.len()).map(|rule| self.bodies[rule].len() as u32).collect();
        let reached = FixedBitSet::with_capacity(self.nodes);
        let mut closure = Closure { horn: self, reached, waiting, trail: Vec::new() };
        let given = self.unconditional.iter().flat_map(|&rule| self.heads[rule].iter().copied());
        seeds.into_iter().chain(given).for_each(|node| closure.add(node));
        closure
    }
}

/// All that follows from some nodes. More can be added, and taken back.
pub struct Closure<'h> {
    horn: &'h Horn,
    reached: FixedBitSet,
    waiting: IdVec<RuleId, u32>,
    trail: Vec<NodeId>,
}

impl Closure<'_> {
    pub fn contains(&self, node: NodeId) -> bool {
        self.reached.contains(node.index())
    }

    pub fn fired(&self, rule: RuleId) -> bool {
        self.waiting[rule] == 0
    }

    fn add(&mut self, node: NodeId) {
        let mut next = self.trail.len();
        self.reach(node);
        while let Some(&node) = self.trail.get(next) {
            next += 1;
            for &rule in &self.horn.triggers[node] {
                self.waiting[rule] -= 1;
                if self.waiting[rule] == 0 {
                    self.horn.heads[rule].iter().for_each(|&head| self.reach(head));
                }
            }
        }
    }

    fn reach(&mut self, node: NodeId) {
        if !self.reached.put(node.index()) {
            self.trail.push(node);
        }
    }

    /// Adds some nodes unless the result is `unwanted`. Says whether it did.
    pub fn add_unless(
        &mut self,
        nodes: impl Iterator<Item = NodeId>,
        unwanted: impl Fn(&Self) -> bool,
    ) -> bool {
        let before = self.trail.len();
        nodes.for_each(|node| self.add(node));
        let undo = unwanted(self);
        for node in self.trail.drain(if undo { before } else { self.trail.len() }..) {
            self.reached.remove(node.index());
            self.horn.triggers[node].iter().for_each(|&rule| self.waiting[rule] += 1);
        }
        !undo
    }

    pub fn into_nodes(self) -> FixedBitSet {
        self.reached
    }
}
