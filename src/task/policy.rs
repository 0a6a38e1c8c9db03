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

    /// The part that `start` leads to, numbered depth first, with equal nodes merged.
    pub fn rooted_at(&self, start: NodeId) -> Self
    where
        A: Clone + Eq + Hash,
    {
        let mut twins: IdVec<NodeId, NodeId> = self.nodes.ids().collect();
        let (mut seen, mut entered) =
            (FxHashMap::default(), IdVec::filled(false, self.nodes.len()));
        // Each node is compared once those that it leads to have been.
        let mut stack = vec![(start, false)];
        while let Some((id, is_ready)) = stack.pop() {
            let node = &self.nodes[id];
            if is_ready {
                let next: Vec<_> = node.next.iter().map(|next| next.map(|it| twins[it])).collect();
                twins[id] = *seen.entry((&node.action, next)).or_insert(id);
            } else if !std::mem::replace(&mut entered[id], true) {
                stack.push((id, true));
                stack.extend(node.next.iter().flatten().map(|&next| (next, false)));
            }
        }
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
