//! Best-first width search (Lipovetzky and Geffner, 2017).
//!
//! States are ordered by novelty, then the heuristic, then unmet goals, then cost. Novelty counts
//! within states that have equal estimates and have made equally many facts of the last relaxed
//! plan true. With the goal count as the heuristic, that is f5.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::novelty::{Novelty, Partition};
use super::{Engine, Status};
use crate::search::heuristic::{Combine, Evaluator, RelaxedExploration, Visit, Weighting};
use crate::search::registry::{StateId, StateRegistry};
use crate::search::space::{Expander, Space};
use crate::search::{Heuristic, Meter};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{IdVec, Lists, id};
use crate::task::{Bits, Fact, State, Word};

id!(RelaxedPlanId);

/// Novelty, estimate, unmet goals, cost, and the state.
type Rank = (u8, u32, u32, u32, StateId);

#[derive(Clone, Copy)]
struct Node {
    cost: u32,
    unmet: u32,
    partition: Partition,
    /// The relaxed plan in force, and the state that it was made in. `None` where the unmet goals
    /// have just fallen: the new plan is made only if the state is expanded.
    relaxed: Option<(RelaxedPlanId, StateId)>,
}

pub struct Bfws<'a> {
    expander: Expander<'a>,
    exploration: RelaxedExploration<'a>,
    /// `None` for the goal count, which is known before a state is stored.
    evaluator: Option<Box<dyn Evaluator + 'a>>,
    novelty: Novelty,
    prune: Option<usize>,
    registry: StateRegistry,
    nodes: IdVec<StateId, Node>,
    open: BinaryHeap<Reverse<Rank>>,
    relaxed_plans: Lists<RelaxedPlanId, Fact>,
    /// The fluents that the relaxed plan makes false, and true, and the path has not yet.
    awaited: [Vec<Word>; 2],
    /// The state that `awaited` is for.
    awaiting: Option<StateId>,
}

impl<'a> Bfws<'a> {
    pub fn new(
        space: Space<'a>,
        heuristic: Heuristic,
        prune: Option<usize>,
        weighting: Weighting,
        budget: &Budget,
    ) -> Result<Self> {
        let mut evaluator = (heuristic != Heuristic::GoalCount)
            .then(|| space.relaxations.evaluator(heuristic, weighting, budget))
            .transpose()?;
        let mut novelty = Novelty::new(space.task, prune.unwrap_or(2));
        let (unmet, meter) = (space.task.goal_masks.missing(space.start), &mut Meter::default());
        let visit = Visit { state: space.start, id: StateId::START, parent: None };
        let partition =
            (evaluator.as_mut().and_then(|it| it.estimate(visit, meter)).unwrap_or(unmet), 0);
        novelty.record(space.start, partition, None, budget, meter)?;
        Ok(Self {
            expander: Expander::new(space),
            exploration: RelaxedExploration::new(space.relaxations.plain(budget)?),
            evaluator,
            novelty,
            prune,
            registry: StateRegistry::new(space.start),
            nodes: [Node { cost: 0, unmet, partition, relaxed: None }].into_iter().collect(),
            open: [Reverse((1, 0, unmet, 0, StateId::START))].into(),
            relaxed_plans: Lists::default(),
            awaited: [(); 2].map(|()| vec![0; space.task.words]),
            awaiting: None,
        })
    }

    /// Sets `awaited` for a state. `None` if the relaxation shows it to be a dead end.
    fn await_facts(&mut self, id: StateId, meter: &mut Meter) -> Option<(RelaxedPlanId, StateId)> {
        let goal = &self.expander.space.task.goal;
        let (plan, anchor) = match self.nodes[id].relaxed {
            Some(relaxed) => relaxed,
            None => {
                self.exploration.explore(self.registry.state(id), goal, Combine::Sum, meter)?;
                self.exploration.extract(goal, meter);
                (self.relaxed_plans.push(self.exploration.planned_facts()), id)
            }
        };
        // On a dive, only the last step is new.
        let parent =
            self.registry.parent(id).filter(|&it| anchor != id && self.awaiting == Some(it));
        self.awaiting = Some(id);
        if parent.is_none() {
            self.awaited.iter_mut().for_each(|words| words.fill(0));
            for fact in &self.relaxed_plans[plan] {
                self.awaited[usize::from(fact.value())].set(Fact::of(fact.fluent(), true));
            }
            meter.spend(self.relaxed_plans[plan].len());
        }
        let path = std::iter::successors(Some(id), |&it| self.registry.parent(it));
        for passed in path.take_while(|&it| it != parent.unwrap_or(anchor)) {
            for (position, word) in self.registry.state(passed).iter().enumerate() {
                self.awaited[0][position] &= word;
                self.awaited[1][position] &= !word;
            }
            meter.spend(4 + self.awaited[0].len());
        }
        Some((plan, anchor))
    }

    fn newly_true(&self, state: &State) -> u32 {
        let words = state.iter().zip(&self.awaited[0]).zip(&self.awaited[1]);
        words.map(|((word, absent), held)| (!word & absent | word & held).count_ones()).sum()
    }
}

impl Engine for Bfws<'_> {
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        let Some(Reverse((.., parent))) = self.open.pop() else {
            return Ok(if self.prune.is_some() { Status::GaveUp } else { Status::Unsolvable });
        };
        let Some(relaxed) = self.await_facts(parent, meter) else { return Ok(Status::Running) };
        let (from, space) = (self.nodes[parent], self.expander.space);
        self.expander.expand(self.registry.state(parent), meter);
        while let Some(step) = self.expander.successor(budget, meter)? {
            let Expander { state, next, .. } = &self.expander;
            if space.is_target(next) {
                return Ok(Status::Solved([self.registry.path(parent), vec![step]].concat()));
            }
            let unmet = space.task.goal_masks.missing(next);
            let relaxed = (unmet >= from.unmet).then_some(relaxed);
            let made_true = relaxed.map_or(0, |_| from.partition.1 + self.newly_true(next));
            // Where most states are dropped, it is cheaper to test novelty first.
            if (self.prune.is_none() || self.evaluator.is_some())
                && self.registry.find(next).is_some()
            {
                continue;
            }
            let visit = Visit { state: next, id: self.nodes.next_id(), parent: Some(parent) };
            let estimate =
                self.evaluator.as_mut().map_or(Some(unmet), |it| it.estimate(visit, meter));
            let Some(estimate) = estimate else { continue };
            let node =
                Node { cost: from.cost + 1, unmet, partition: (estimate, made_true), relaxed };
            let peer = (node.partition == from.partition).then_some(&state[..]);
            let novelty = self.novelty.record(next, node.partition, peer, budget, meter)?;
            if self.prune.is_none_or(|width| novelty <= width)
                && self.registry.discover(next, parent, step).is_some()
            {
                meter.spend(30);
                let id = self.nodes.push(node);
                self.open.push(Reverse((novelty as u8, estimate, unmet, node.cost, id)));
            }
        }
        Ok(Status::Running)
    }
}
