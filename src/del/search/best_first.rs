//! Complete search over contracted Kripke states. Three open lists and random walks share one
//! registry, and take turns by the work that they have done.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::{Found, Problem, Registry, Solver};
use crate::del::action::ActionId;
use crate::del::approximate::Approximation;
use crate::del::formula::{Formula, UNBOUNDED};
use crate::del::state::State;
use crate::search::{Effort, Meter, Novelty, Relaxations, StateId};
use crate::support::error::Result;
use crate::support::id::IdVec;

struct Node {
    steps: u32,
    is_expanded: bool,
}

type OpenList = BinaryHeap<Reverse<([u32; 3], StateId)>>;
type Estimate<'e> = &'e mut dyn FnMut(&State, &mut Effort<'_>) -> Result<u32>;

pub struct BestFirst<'a> {
    problem: Problem<'a>,
    registry: Registry,
    nodes: IdVec<StateId, Node>,
    /// By the approximation's relaxed plan, by novelty, and by steps. Each gets every node.
    open: [OpenList; 3],
    /// The work of each open list, and last of the walks.
    work: [u64; 4],
    /// The goal's conjuncts, and then the features: the parts of the goal and of the preconditions.
    tests: Vec<Formula>,
    novelty: Novelty,
    rng: fastrand::Rng,
    walks: u32,
    solution: Option<StateId>,
}

impl<'a> BestFirst<'a> {
    pub fn new(problem: Problem<'a>, effort: &mut Effort<'_>) -> Result<Self> {
        let formulas = problem.task.actions.iter().flat_map(|it| it.event_formulas());
        let mut seen = FxHashSet::default();
        let features = [problem.goal].into_iter().chain(formulas).flat_map(Formula::leaves);
        let features: Vec<_> =
            features.map(|it| it.unsigned().0).filter(|&it| seen.insert(it)).cloned().collect();
        let (words, tests) =
            (features.len().div_ceil(64), [problem.goal.conjuncts(), &features].concat());
        let novelty = Novelty::over(words, vec![!0; words], 1);
        let (registry, rng) =
            (Registry::rooted_at(&problem.root(effort)?), fastrand::Rng::with_seed(0));
        let (nodes, open, work, walks, solution) = Default::default();
        let mut this =
            Self { problem, registry, nodes, open, work, tests, novelty, rng, walks, solution };
        this.evaluate(0, &mut |_, _| Ok(0), effort).map(|()| this)
    }

    /// Makes a node of the newest state.
    fn evaluate(
        &mut self,
        steps: u32,
        estimate: Estimate<'_>,
        effort: &mut Effort<'_>,
    ) -> Result<()> {
        let node = self.nodes.push(Node { steps, is_expanded: false });
        let state = self.registry.state(node);
        let values = state.test(&self.tests, effort)?;
        let (goals, features) = values.split_at(self.problem.goal.conjuncts().len());
        let unmet = goals.iter().filter(|&&it| !it).count() as u32;
        let word = |bits: &[bool]| bits.iter().fold(0, |word, &it| word << 1 | u64::from(it));
        let features: Vec<_> = features.chunks(64).map(word).collect();
        let novelty = self.novelty.record(
            &features,
            (unmet, 0),
            None,
            effort.budget,
            &mut Meter::default(),
        )?;
        let keys = [
            [estimate(state, effort)?, unmet, steps],
            [novelty as u32, unmet, steps],
            [steps, unmet, 0],
        ];
        self.open.iter_mut().zip(keys).for_each(|(open, key)| open.push(Reverse((key, node))));
        self.solution = self.solution.or((unmet == 0).then_some(node));
        Ok(())
    }

    fn successor(
        &mut self,
        node: StateId,
        step: ActionId,
        estimate: Estimate<'_>,
        effort: &mut Effort<'_>,
    ) -> Result<Option<StateId>> {
        let action = &self.problem.task.actions[step];
        let Some(next) = self.registry.state(node).updated(action, effort)? else {
            return Ok(None);
        };
        effort.meter.generated += 1;
        let (id, is_new) =
            self.registry.insert(&next.contracted(UNBOUNDED, effort)?, Some((node, step)));
        if is_new {
            self.evaluate(self.nodes[node].steps + 1, estimate, effort)?;
        }
        Ok(Some(id))
    }

    /// Where nothing tells states apart until the goal, a walk gets deep long before the lists do.
    fn walk(&mut self, estimate: Estimate<'_>, effort: &mut Effort<'_>) -> Result<()> {
        self.walks += 1;
        let (mut path, mut actions) =
            (vec![StateId::START], Vec::from_iter(self.problem.task.actions.ids()));
        let largest = 4 * self.registry.state(path[0]).size() + 2000;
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
                || path.get(step + 1).is_none_or(|&it| self.registry.state(it).size() > largest)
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
        let mut estimate = |state: &State, effort: &mut Effort<'_>| {
            let Some((guided, approximation)) = guided.as_mut().zip(approximation) else {
                return Ok(0);
            };
            let projected = approximation.project(state, effort.budget)?;
            Ok(guided.measure(&projected, &mut effort.meter).map_or(u32::MAX, |it| it.0))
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
        let plan = self.solution.map(|end| self.registry.path(end));
        Ok(plan.map(|plan| Found::Plan { plan, by: Solver::Exact, shortest: false }))
    }
}
