//! Policies as finite controllers, whatever names their actions.

use std::fmt;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::support::id::{Id, IdVec, id};

/// What a policy promises about the runs that it can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum PolicyKind {
    /// Some run reaches the goal.
    Weak,
    /// The goal stays reachable from every state that the policy can reach.
    StrongCyclic,
    /// Every run reaches the goal in a bounded number of steps.
    Strong,
}

impl PolicyKind {
    pub(crate) const ALL: [Self; 3] = [Self::Weak, Self::StrongCyclic, Self::Strong];

    /// The name on the command line and in JSON.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Weak => "weak",
            Self::StrongCyclic => "strong-cyclic",
            Self::Strong => "strong",
        }
    }
}

impl fmt::Display for PolicyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name().replace('-', " "))
    }
}

/// What is wrong at the end of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breach {
    /// The last step cannot be taken.
    Inapplicable,
    GoalMissing,
    /// The policy has no node for the last outcome.
    Unhandled,
    /// No run from here reaches the goal.
    Trapped,
    /// The run is back where it was after this many steps.
    Loop(usize),
}

id!(NodeId);

impl NodeId {
    pub const START: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node<A> {
    /// `None` at the goal.
    pub action: Option<A>,
    /// One for each outcome. A weak policy may give up on some.
    pub next: Vec<Option<NodeId>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Controller<A> {
    pub nodes: IdVec<NodeId, Node<A>>,
}

impl<A> Controller<A> {
    /// A line of steps, each with its number of outcomes and the one to go on from, or all.
    pub fn line(steps: impl IntoIterator<Item = (A, usize, Option<usize>)>) -> Self {
        let mut nodes = IdVec::default();
        for (action, outcomes, chosen) in steps {
            let after = NodeId::new(nodes.len() + 1);
            let next =
                (0..outcomes).map(|it| chosen.is_none_or(|chosen| chosen == it).then_some(after));
            nodes.push(Node { action: Some(action), next: next.collect() });
        }
        nodes.push(Node { action: None, next: Vec::new() });
        Self { nodes }
    }

    pub fn try_map<B, E>(
        &self,
        mut rename: impl FnMut(&A) -> Result<B, E>,
    ) -> Result<Controller<B>, E> {
        let node = |it: &Node<A>| {
            Ok(Node {
                action: it.action.as_ref().map(&mut rename).transpose()?,
                next: it.next.clone(),
            })
        };
        Ok(Controller { nodes: self.nodes.iter().map(node).collect::<Result<_, _>>()? })
    }

    pub fn map<B>(&self, mut rename: impl FnMut(&A) -> B) -> Controller<B> {
        let Ok(renamed) = self.try_map(|action| Ok::<_, std::convert::Infallible>(rename(action)));
        renamed
    }

    pub fn actions(&self) -> impl Iterator<Item = &A> {
        self.nodes.iter().filter_map(|node| node.action.as_ref())
    }

    /// The nodes that `start` leads to, breadth first.
    pub fn reached_from(&self, start: NodeId) -> Vec<NodeId> {
        let (mut all, mut seen, mut done) =
            (vec![start], IdVec::filled(false, self.nodes.len()), 0);
        seen[start] = true;
        while let Some(&node) = all.get(done) {
            done += 1;
            let next = self.nodes[node].next.iter().flatten();
            all.extend(next.filter(|&&it| !std::mem::replace(&mut seen[it], true)));
        }
        all
    }

    /// For each node that `start` leads to, the first that acts just as it does on every run. It
    /// begins with all that have one action alike, and parts those whose next nodes are not.
    fn twins(&self, start: NodeId) -> IdVec<NodeId, NodeId>
    where
        A: Eq + Hash,
    {
        let (mut twins, mut open) =
            (IdVec::filled(start, self.nodes.len()), self.reached_from(start));
        loop {
            let (mut first, mut is_shared) =
                (FxHashMap::default(), IdVec::filled(false, twins.len()));
            let twin = |&id: &NodeId| {
                let node = &self.nodes[id];
                let next: Vec<_> = node.next.iter().map(|next| next.map(|it| twins[it])).collect();
                let twin = *first.entry((twins[id], &node.action, next)).or_insert(id);
                is_shared[twin] |= twin != id;
                twin
            };
            let parted: Vec<_> = open.iter().map(twin).collect();
            if open.iter().zip(&parted).all(|(&id, &twin)| twins[id] == twin) {
                return twins;
            }
            open.iter().zip(parted).for_each(|(&id, twin)| twins[id] = twin);
            open.retain(|&id| is_shared[twins[id]]);
        }
    }

    /// The part that `start` leads to, numbered depth first, with nodes that act alike merged.
    pub fn rooted_at(&self, start: NodeId) -> Self
    where
        A: Clone + Eq + Hash,
    {
        let twins = self.twins(start);
        let mut new_ids = IdVec::<NodeId, Option<NodeId>>::filled(None, self.nodes.len());
        let (mut order, mut stack) = (IdVec::<NodeId, NodeId>::default(), vec![start]);
        while let Some(old) = stack.pop().map(|it| twins[it]) {
            if new_ids[old].is_none() {
                new_ids[old] = Some(order.push(old));
                stack.extend(self.nodes[old].next.iter().rev().flatten());
            }
        }
        let renumber = |node: &Node<A>| Node {
            action: node.action.clone(),
            next: node.next.iter().map(|&next| new_ids[twins[next?]]).collect(),
        };
        Self { nodes: order.iter().map(|&old| renumber(&self.nodes[old])).collect() }
    }

    /// Whether no node can lead back to itself.
    pub fn is_acyclic(&self) -> bool {
        let mut incoming = IdVec::<NodeId, usize>::filled(0, self.nodes.len());
        self.nodes
            .iter()
            .flat_map(|node| node.next.iter().flatten())
            .for_each(|&next| incoming[next] += 1);
        let mut free: Vec<_> = self.nodes.ids().filter(|&node| incoming[node] == 0).collect();
        while let Some(node) = free.pop() {
            for &next in self.nodes[node].next.iter().flatten() {
                incoming[next] -= 1;
                free.extend((incoming[next] == 0).then_some(next));
            }
        }
        incoming.iter().all(|&count| count == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_that_act_alike_are_merged_within_loops_too() {
        let node = |action, next: &[usize]| Node {
            action,
            next: next.iter().map(|&it| Some(NodeId::new(it))).collect(),
        };
        let (try_, wait) = (Some("try"), Some("wait"));
        let unrolled = [
            node(try_, &[4, 1]),
            node(wait, &[2]),
            node(try_, &[5, 3]),
            node(wait, &[0]),
            node(None, &[]),
            node(None, &[]),
        ];
        let merged = Controller { nodes: unrolled.into_iter().collect() }.rooted_at(NodeId::START);
        assert_eq!(*merged.nodes, [node(try_, &[1, 2]), node(None, &[]), node(wait, &[0])]);
        let line = Controller::line([("go", 1, None); 5]);
        assert_eq!(line.rooted_at(NodeId::START), line);
    }
}
