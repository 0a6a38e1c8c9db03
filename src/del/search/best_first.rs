//! Complete search over contracted Kripke states. Three open lists and random walks share one
//! graph, and take turns by the work that they have done.
//!
//! A successor is dear to build, so a state gives one at a time, and stays open until it has given
//! all. The first that improves on it is thus taken up at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::space::{Graph, Space};
use super::walk::Walks;
use crate::del::Plan;
use crate::del::state::State;
use crate::del::state::watch_list::WatchList;
use crate::search::{Effort, Meter, Novelty, StateId};
use crate::support::error::Result;
use crate::support::id::{IdVec, Lists};

struct Node {
    steps: u32,
    /// The position among the actions at which it starts, and how many it has tried.
    first: u32,
    tried: u32,
}

pub enum Status {
    Running,
    Solved(Plan),
    Exhausted,
}

type OpenList = BinaryHeap<Reverse<([u32; 3], StateId)>>;
pub type Estimate<'e> = &'e mut dyn FnMut(&State, &mut Effort<'_>) -> Result<u32>;

pub struct BestFirst {
    pub graph: Graph,
    nodes: IdVec<StateId, Node>,
    /// By the estimate, by novelty, and by steps. Each gets every node.
    open: [OpenList; 3],
    walks: Walks,
    /// The work of each open list, and last of the walks.
    work: [u64; 4],
    /// The parts of the goal and of the preconditions.
    features: WatchList,
    values: Lists<StateId, u64>,
    novelty: Novelty,
    /// The lane that made the newest state, and the position of the action.
    last: (usize, usize),
}

impl BestFirst {
    pub fn new(space: Space, effort: &mut Effort<'_>) -> Result<Self> {
        let features = space.problem.features(space.moves.iter().map(|it| it.action));
        effort.spend(100 * space.moves.len())?;
        let walks = Walks::new(&space, effort)?;
        let words = features.len().div_ceil(64);
        let (graph, novelty) =
            (Graph::new(space, effort)?, Novelty::over(words, vec![!0; words], 1));
        let features = WatchList::new(features);
        let (nodes, open, work, values, last) = Default::default();
        Ok(Self { graph, nodes, open, walks, work, features, values, novelty, last })
    }

    /// Does a small piece of work. One that is cut short is done again.
    pub fn step(&mut self, estimate: Estimate<'_>, effort: &mut Effort<'_>) -> Result<Status> {
        let (newest, before) = (self.nodes.next_id(), effort.meter.work);
        let status = match self.graph.unmet.get(self.nodes.len()) {
            Some(0) => return Ok(Status::Solved(self.graph.registry.path(newest))),
            Some(_) => self.evaluate(newest, estimate, effort).map(|()| Status::Running),
            None => {
                self.last.0 = (0..4).rev().min_by_key(|&it| self.work[it]).unwrap_or(0);
                self.generate(effort)
            }
        };
        // The walks get as much as the lists together.
        let lane = self.last.0;
        self.work[lane] += (1 + effort.meter.work - before) * if lane < 3 { 3 } else { 1 };
        status
    }

    fn evaluate(
        &mut self,
        node: StateId,
        estimate: Estimate<'_>,
        effort: &mut Effort<'_>,
    ) -> Result<()> {
        let (state, unmet) = (self.graph.registry.state(node), self.graph.unmet[node]);
        let parent = self.graph.registry.parent(node);
        let steps = parent.map_or(0, |it| self.nodes[it].steps + 1);
        // A walk does not wait for the features of its states, which count as nothing new.
        let before = parent.map(|it| &self.values[it]).filter(|it| !it.is_empty());
        let features =
            if self.last.0 < 3 { self.features.values(state, before, effort)? } else { Vec::new() };
        let (estimate, meter) = (estimate(state, effort)?, &mut Meter::default());
        let novelty = match features.is_empty() {
            true => 2,
            false => self.novelty.record(&features, (unmet, 0), None, effort.budget, meter)?,
        };
        let keys = [[estimate, unmet, steps], [novelty as u32, unmet, steps], [steps, unmet, 0]];
        self.open.iter_mut().zip(keys).for_each(|(open, key)| open.push(Reverse((key, node))));
        self.values.push(features);
        // The actions up to its own were of no help to its parent, so they come last.
        self.nodes.push(Node { steps, first: self.last.1 as u32, tried: 0 });
        Ok(())
    }

    fn generate(&mut self, effort: &mut Effort<'_>) -> Result<Status> {
        let Some(open) = self.open.get_mut(self.last.0) else {
            return self.walks.step(&mut self.graph, effort).map(|()| Status::Running);
        };
        let Some(&Reverse((_, id))) = open.peek() else { return Ok(Status::Exhausted) };
        let (node, actions) = (&mut self.nodes[id], &self.graph.space.moves);
        if node.tried as usize == actions.len() {
            open.pop();
            return effort.spend(10).map(|()| Status::Running);
        }
        self.last.1 = (node.first + node.tried) as usize % actions.len();
        self.graph.successor(id, actions[self.last.1], effort)?;
        effort.meter.expanded += u64::from(node.tried == 0);
        node.tried += 1;
        Ok(Status::Running)
    }
}
