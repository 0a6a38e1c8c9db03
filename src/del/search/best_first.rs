//! Complete search over contracted Kripke states. Three open lists and random walks share one
//! registry, and take turns by the work that they have done.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Found, Problem, Solver};
use crate::del::action::ActionId;
use crate::del::approximate::Approximation;
use crate::del::formula::Formula;
use crate::del::kripke::{Effort, State, Truth};
use crate::search::Relaxations;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, id};

id!(NodeId);

struct Node {
    state: Rc<State>,
    parent: Option<(NodeId, ActionId)>,
    steps: u32,
    is_expanded: bool,
}

type OpenList = BinaryHeap<Reverse<([u32; 3], NodeId)>>;
type Estimate<'e> = &'e mut dyn FnMut(&State, &mut Effort<'_>) -> u32;

pub struct BestFirst<'a> {
    problem: Problem<'a>,
    nodes: IdVec<NodeId, Node>,
    registry: FxHashMap<Rc<State>, NodeId>,
    /// By the approximation's relaxed plan, by novelty, and by steps. Each gets every node.
    open: [OpenList; 3],
    /// The work of each open list, and last of the walks.
    work: [u64; 4],
    /// The parts of the goal and of the preconditions.
    features: Vec<&'a Formula>,
    /// The unmet goals, a feature and its value.
    novelty_table: FxHashSet<(u32, usize, bool)>,
    rng: fastrand::Rng,
    walks: u32,
    solution: Option<NodeId>,
}

impl<'a> BestFirst<'a> {
    pub fn new(problem: Problem<'a>, effort: &mut Effort<'_>) -> Result<Self> {
        let formulas = problem.task.actions.iter().flat_map(|it| it.event_formulas());
        let mut seen = FxHashSet::default();
        let features = [problem.goal].into_iter().chain(formulas).flat_map(Formula::leaves);
        let features = features.map(|it| it.unsigned().0).filter(|&it| seen.insert(it)).collect();
        let (nodes, registry, open, work, novelty_table, walks, solution) = Default::default();
        let rng = fastrand::Rng::with_seed(0);
        let mut this = Self {
            problem,
            nodes,
            registry,
            open,
            work,
            features,
            novelty_table,
            rng,
            walks,
            solution,
        };
        this.register(problem.root(effort)?, None, &mut |_, _| 0, effort)?;
        Ok(this)
    }

    fn register(
        &mut self,
        state: State,
        parent: Option<(NodeId, ActionId)>,
        estimate: Estimate<'_>,
        effort: &mut Effort<'_>,
    ) -> Result<NodeId> {
        if let Some(&known) = self.registry.get(&state) {
            return Ok(known);
        }
        let (node, steps) =
            (self.nodes.next_id(), parent.map_or(0, |it| self.nodes[it.0].steps + 1));
        let mut truth = Truth::new(&state);
        let unmet =
            self.problem.goal.conjuncts().iter().filter(|it| !truth.holds(it)).count() as u32;
        let features = self.features.iter().enumerate();
        let new = features
            .filter(|&(at, it)| self.novelty_table.insert((unmet, at, truth.holds(it))))
            .count();
        effort.spend(truth.visits)?;
        let keys = [
            [estimate(&state, effort), unmet, steps],
            [u32::from(new == 0), unmet, steps],
            [steps, unmet, 0],
        ];
        self.open.iter_mut().zip(keys).for_each(|(open, key)| open.push(Reverse((key, node))));
        self.solution = self.solution.or((unmet == 0).then_some(node));
        let state = Rc::new(state);
        self.registry.insert(Rc::clone(&state), node);
        Ok(self.nodes.push(Node { state, parent, steps, is_expanded: false }))
    }

    fn successor(
        &mut self,
        node: NodeId,
        action: ActionId,
        estimate: Estimate<'_>,
        effort: &mut Effort<'_>,
    ) -> Result<Option<NodeId>> {
        let Some(next) =
            self.nodes[node].state.updated(&self.problem.task.actions[action], effort)?
        else {
            return Ok(None);
        };
        effort.meter.generated += 1;
        self.register(next.contracted(effort)?, Some((node, action)), estimate, effort).map(Some)
    }

    /// Where nothing tells states apart until the goal, a walk gets deep long before the lists do.
    fn walk(&mut self, estimate: Estimate<'_>, effort: &mut Effort<'_>) -> Result<()> {
        self.walks += 1;
        let (mut path, mut actions) =
            (vec![NodeId::new(0)], Vec::from_iter(self.problem.task.actions.ids()));
        let largest = 4 * self.nodes[path[0]].state.size() + 2000;
        for step in 0..24 << self.walks.trailing_zeros().min(3) {
            self.rng.shuffle(&mut actions);
            for &action in &actions {
                if let Some(next) = self
                    .successor(path[step], action, estimate, effort)?
                    .filter(|it| !path.contains(it))
                {
                    path.push(next);
                    break;
                }
            }
            if self.solution.is_some()
                || path.get(step + 1).is_none_or(|&it| self.nodes[it].state.size() > largest)
            {
                break;
            }
        }
        Ok(())
    }

    /// `None` if the work reaches `until` first.
    pub fn run(
        &mut self,
        until: u64,
        approximation: Option<&Approximation>,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Found>> {
        let relaxed = approximation.map(|it| Relaxations::new(&it.task));
        let mut guided = relaxed.as_ref().map(|it| it.guided(effort.budget)).transpose()?;
        let mut estimate =
            |state: &State, effort: &mut Effort<'_>| match guided.as_mut().zip(approximation) {
                Some((guided, approximation)) => guided
                    .measure(&approximation.project(state), &mut effort.meter)
                    .map_or(u32::MAX, |it| it.0),
                None => 0,
            };
        while self.solution.is_none() && effort.meter.work < until {
            let (lane, before) =
                ((0..4).rev().min_by_key(|&it| self.work[it]).unwrap_or(0), effort.meter.work);
            match self.open.get_mut(lane).map(BinaryHeap::pop) {
                None => self.walk(&mut estimate, effort)?,
                Some(None) => return Ok(Some(Found::Unsolvable)),
                Some(Some(Reverse((_, node))))
                    if !std::mem::replace(&mut self.nodes[node].is_expanded, true) =>
                {
                    effort.meter.expanded += 1;
                    for action in self.problem.task.actions.ids() {
                        self.successor(node, action, &mut estimate, effort)?;
                    }
                }
                Some(Some(_)) => {}
            }
            effort.spend(1)?;
            // The walks get as much as the lists together.
            self.work[lane] += (effort.meter.work - before) * if lane < 3 { 3 } else { 1 };
        }
        Ok(self.solution.map(|end| {
            let parents =
                std::iter::successors(self.nodes[end].parent, |it| self.nodes[it.0].parent);
            let mut plan: Vec<_> = parents.map(|it| it.1).collect();
            plan.reverse();
            Found::Plan { plan, by: Solver::Exact, shortest: false }
        }))
    }
}
