//! Answers by going through a whole state space.

use std::collections::HashMap;
use std::hash::Hash;

use crate::task::policy::PolicyKind;

pub struct Graph<S> {
    /// Breadth first from the start.
    pub states: Vec<S>,
    /// For each state and each applicable action, the state after each outcome.
    moves: Vec<Vec<Vec<usize>>>,
    goals: Vec<bool>,
}

impl<S: Clone + Eq + Hash> Graph<S> {
    /// `None` if there are more than `most` states.
    pub fn explore(
        start: S,
        most: usize,
        is_goal: impl Fn(&S) -> bool,
        actions: impl Fn(&S) -> Vec<Vec<S>>,
    ) -> Option<Self> {
        let mut ids = HashMap::from([(start.clone(), 0)]);
        let mut graph = Self { states: vec![start], moves: Vec::new(), goals: Vec::new() };
        while let Some(state) = graph.states.get(graph.moves.len()).cloned() {
            let mut id = |next: S| {
                *ids.entry(next.clone()).or_insert_with(|| {
                    graph.states.push(next);
                    graph.states.len() - 1
                })
            };
            let moves = actions(&state)
                .into_iter()
                .map(|all| all.into_iter().map(&mut id).collect())
                .collect();
            graph.moves.push(moves);
            graph.goals.push(is_goal(&state));
            if graph.states.len() > most {
                return None;
            }
        }
        Some(graph)
    }

    /// Each state's distance from the goal, by lucky outcomes or with `all` by the worst, using
    /// only actions whose outcomes are all `safe`.
    fn distances(&self, all: bool, safe: &[bool]) -> Vec<Option<usize>> {
        let mut distances: Vec<_> = self.goals.iter().map(|&goal| goal.then_some(0)).collect();
        for distance in 1.. {
            let known = |next: &usize| distances[*next].is_some();
            let works = |outcomes: &Vec<usize>| {
                outcomes.iter().all(|&it| safe[it])
                    && if all { outcomes.iter().all(known) } else { outcomes.iter().any(known) }
            };
            let layer: Vec<_> = (0..self.states.len())
                .filter(|it| !known(it) && self.moves[*it].iter().any(works))
                .collect();
            if layer.is_empty() {
                break;
            }
            layer.into_iter().for_each(|state| distances[state] = Some(distance));
        }
        distances
    }

    pub fn shortest(&self) -> Vec<Option<usize>> {
        self.distances(false, &vec![true; self.states.len()])
    }

    /// Each state's least cost to the goal, given each one's successors with their costs.
    pub fn cheapest(&self, successors: impl Fn(&S) -> Vec<(S, u64)>) -> Vec<Option<u64>> {
        let ids: HashMap<_, _> = self.states.iter().zip(0..).collect();
        let numbered =
            |state| Vec::from_iter(successors(state).iter().map(|it| (ids[&it.0], it.1)));
        let edges: Vec<Vec<(usize, u64)>> = self.states.iter().map(numbered).collect();
        let mut costs: Vec<_> = self.goals.iter().map(|&goal| goal.then_some(0)).collect();
        loop {
            let best = |(edges, own): (&Vec<(usize, u64)>, &Option<u64>)| {
                edges.iter().filter_map(|it| Some(costs[it.0]? + it.1)).chain(*own).min()
            };
            let lower: Vec<_> = edges.iter().zip(&costs).map(best).collect();
            if lower == costs {
                return costs;
            }
            costs = lower;
        }
    }

    pub fn has_policy(&self, kind: PolicyKind) -> bool {
        let mut safe = vec![true; self.states.len()];
        loop {
            let winning: Vec<_> = self
                .distances(kind == PolicyKind::Strong, &safe)
                .iter()
                .map(Option::is_some)
                .collect();
            if kind != PolicyKind::StrongCyclic || winning == safe {
                return winning[0];
            }
            safe = winning;
        }
    }
}
