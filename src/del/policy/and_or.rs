//! Complete search of the AND/OR graph of Kripke states (Bolander and Andersen, 2011), breadth first.
//!
//! Now and then it works out which states win. If the start does so without the states that are not yet
//! expanded, there is a policy. If it does not even with them, there is none.

use std::collections::VecDeque;

use smallvec::SmallVec;

use crate::del::action::ActionId;
use crate::del::reachability::Reachability;
use crate::del::search::{Graph, Problem, Space};
use crate::search::{Effort, StateId};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, id};
use crate::task::policy::{Controller, Node, NodeId};

id!(EdgeId);

struct Edge {
    from: StateId,
    action: ActionId,
    /// `None` for an outcome that cannot happen.
    to: SmallVec<[Option<StateId>; 2]>,
}

/// How a state wins: by an edge, or as it is.
type Win = Option<EdgeId>;

/// A step that is cut short is done again.
pub struct AndOr {
    pub graph: Graph,
    is_strong: bool,
    edges: IdVec<EdgeId, Edge>,
    /// The states before this one are expanded, and on this one so many moves have been tried.
    expanded: usize,
    tried: usize,
    /// With this many edges, it is time to look for winners again.
    next_look: usize,
}

impl AndOr {
    pub fn new(problem: &Problem, is_strong: bool, effort: &mut Effort<'_>) -> Result<Self> {
        let graph = Graph::new(Space::new(problem, effort)?, effort)?;
        Ok(Self { graph, is_strong, edges: IdVec::default(), expanded: 0, tried: 0, next_look: 1 })
    }

    /// `Some(None)` once it is proved that there is no policy.
    pub fn step(
        &mut self,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Option<Controller<ActionId>>>> {
        let unmet = &self.graph.unmet;
        if self.expanded < unmet.len() && self.edges.len() < self.next_look {
            return self.expand(effort).map(|()| None);
        }
        let wins = self.winners(|it| unmet[it] == 0, effort)?;
        if wins[StateId::START].is_some() {
            return Ok(Some(Some(self.policy(&wins))));
        }
        let hopes = self.winners(|it| unmet[it] == 0 || it.index() >= self.expanded, effort)?;
        self.next_look = self.edges.len() + self.edges.len() / 2 + 1;
        Ok(hopes[StateId::START].is_none().then_some(None))
    }

    /// Tries one action.
    fn expand(&mut self, effort: &mut Effort<'_>) -> Result<()> {
        let from = StateId::new(self.expanded);
        let step = self.graph.space.moves.get(self.tried).copied();
        let action = match step {
            Some(step) if self.tried > 0 || !self.is_end(from, effort)? => step.action,
            _ => {
                (self.expanded, self.tried) = (self.expanded + 1, 0);
                effort.meter.expanded += 1;
                return Ok(());
            }
        };
        let moves = self.graph.space.problem.task.moves(action, true);
        let to: SmallVec<_> =
            moves.map(|it| self.graph.successor(from, it, effort)).collect::<Result<_>>()?;
        self.tried += to.len();
        if to.iter().flatten().any(|&it| it != from) {
            self.edges.push(Edge { from, action, to });
        }
        Ok(())
    }

    /// Whether the goal holds, or plainly never can.
    fn is_end(&self, id: StateId, effort: &mut Effort<'_>) -> Result<bool> {
        let (Problem { task, goal, .. }, state) =
            (&self.graph.space.problem, self.graph.registry.state(id));
        Ok(self.graph.unmet[id] == 0
            || Reachability::new(task, state, goal, true, effort)?.obstacle(goal).is_some())
    }

    /// Works back from the targets. A strong policy needs all of an edge's outcomes to have won. A strong
    /// cyclic one needs one, and the others to be among the winners of the round before.
    fn winners(
        &self,
        is_target: impl Fn(StateId) -> bool,
        effort: &mut Effort<'_>,
    ) -> Result<IdVec<StateId, Option<Win>>> {
        let states = self.graph.unmet.len();
        let ends = self
            .edges
            .ids()
            .flat_map(|id| self.edges[id].to.iter().flatten().map(move |&to| (to, id)));
        let before = Lists::grouped(states, ends);
        let mut wins = IdVec::<StateId, _>::filled(Some(None), states);
        loop {
            effort.spend(2 * states + 4 * self.edges.len())?;
            let needed = |edge: &Edge| match self.is_strong {
                true => edge.to.iter().flatten().count(),
                false => usize::from(edge.to.iter().flatten().all(|&it| wins[it].is_some())),
            };
            let mut waiting: IdVec<EdgeId, _> = self.edges.iter().map(needed).collect();
            let mut next: IdVec<StateId, _> =
                wins.ids().map(|it| is_target(it).then_some(None)).collect();
            let mut queue: VecDeque<_> = wins.ids().filter(|&it| is_target(it)).collect();
            while let Some(state) = queue.pop_front() {
                for &edge in &before[state] {
                    let from = self.edges[edge].from;
                    if waiting[edge] == 1 && next[from].is_none() {
                        next[from] = Some(Some(edge));
                        queue.push_back(from);
                    }
                    waiting[edge] = waiting[edge].saturating_sub(1);
                }
            }
            if self.is_strong || next.iter().flatten().count() == wins.iter().flatten().count() {
                return Ok(next);
            }
            wins = next;
        }
    }

    fn policy(&self, wins: &IdVec<StateId, Option<Win>>) -> Controller<ActionId> {
        let node = |win: &Option<Win>| {
            let edge = win.flatten().map(|it| &self.edges[it]);
            let next =
                edge.iter().flat_map(|it| &it.to).map(|to| to.map(|it| NodeId::new(it.index())));
            Node { action: edge.map(|it| it.action), next: next.collect() }
        };
        Controller { nodes: wins.iter().map(node).collect() }.rooted_at(NodeId::START)
    }
}
