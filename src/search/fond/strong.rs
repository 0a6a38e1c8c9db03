//! Strong policies, by a least fixpoint computed on demand (Liu and Smolka, 1998).
//!
//! A state is won once some operator's outcomes are all won. An operator waits on one outcome that
//! is not, and states are explored only while something waits on them, nearest the goal first.
//! Nodes are made from the goal outward, so the controller has no cycle, and each is regressed to
//! a partial state that wins other states for nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::PolicyResult;
use super::dead_ends::DeadEnds;
use super::regress::{permission, regress};
use crate::search::heuristic::{Evaluator, Visit, Weighting};
use crate::search::partial::Partials;
use crate::search::registry::{StateId, StateRegistry};
use crate::search::{Heuristic, Meter};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec};
use crate::task::policy::{Controller, Node, NodeId};
use crate::task::{OperatorId, Word};

/// An operator in a state, with the estimate of its worst outcome. The newest of equals goes first.
type Choice = (Reverse<u32>, StateId, OperatorId);

#[derive(Default)]
struct Entry {
    /// `None` at a dead end.
    estimate: Option<u32>,
    won: Option<NodeId>,
    expanded: bool,
    waiting: Vec<Choice>,
    /// Its own choices, set aside while nothing waits on it.
    parked: Vec<Choice>,
}

struct Solver<'a> {
    dead_ends: &'a DeadEnds<'a>,
    evaluator: Box<dyn Evaluator + 'a>,
    meter: &'a mut Meter,
    registry: StateRegistry,
    entries: IdVec<StateId, Entry>,
    queue: BinaryHeap<Choice>,
    policy: Controller<OperatorId>,
    partials: Partials<NodeId>,
}

pub fn solve(dead_ends: &DeadEnds<'_>, budget: &Budget, meter: &mut Meter) -> Result<PolicyResult> {
    let task = dead_ends.task;
    let mut solver = Solver {
        dead_ends,
        evaluator: dead_ends.relaxations.evaluator(Heuristic::Hff, Weighting::Unit, budget)?,
        meter,
        registry: StateRegistry::new(&task.start),
        entries: [Entry::default()].into_iter().collect(),
        queue: BinaryHeap::new(),
        policy: Controller::line([]),
        partials: Partials::default(),
    };
    solver.partials.push(task.goal.clone());
    solver.demand(StateId::START, budget)?;
    loop {
        budget.check()?;
        if let Some(start) = solver.won(StateId::START) {
            return Ok(PolicyResult::Found(solver.policy.rooted_at(start)));
        }
        let Some(choice) = solver.queue.pop() else { return Ok(PolicyResult::Impossible(None)) };
        solver.pursue(choice, budget)?;
    }
}

impl Solver<'_> {
    /// The node that wins a state, if there is one by now.
    fn won(&mut self, id: StateId) -> Option<NodeId> {
        if self.entries[id].won.is_none() {
            let node =
                self.partials.covering(self.registry.state(id)).min_by_key(|node| node.index())?;
            let entry = &mut self.entries[id];
            entry.won = Some(node);
            self.queue.extend(
                entry.waiting.drain(..).map(|(_, state, operator)| (Reverse(0), state, operator)),
            );
        }
        self.entries[id].won
    }

    fn results(&mut self, id: StateId, operator: OperatorId) -> Vec<StateId> {
        let task = self.dead_ends.task;
        let result = |&outcome: &_| {
            let state: Vec<Word> = task
                .after(outcome, self.registry.state(id))
                .expect("policies take allowed operators");
            let (id, is_new) = self.registry.insert(&state, None);
            self.meter.generated += 1;
            if is_new {
                let estimate =
                    self.evaluator.estimate(Visit { state: &state, id, parent: None }, self.meter);
                self.entries.push(Entry { estimate, ..Entry::default() });
            }
            id
        };
        task.operators[operator].outcomes.iter().map(result).collect()
    }

    /// Queues a state's choices.
    fn demand(&mut self, id: StateId, budget: &Budget) -> Result<()> {
        self.queue.extend(self.entries[id].parked.drain(..));
        if std::mem::replace(&mut self.entries[id].expanded, true) {
            return Ok(());
        }
        self.meter.expanded += 1;
        let (state, mut operators) = (self.registry.state(id), Vec::new());
        self.dead_ends.task.for_applicable(state, |it| {
            operators.extend(self.dead_ends.bar(it, state).is_none().then_some(it))
        });
        for operator in operators {
            self.meter.poll(budget)?;
            let worst = self
                .results(id, operator)
                .iter()
                .try_fold(0, |worst, &it| Some(self.entries[it].estimate?.max(worst)));
            self.queue.extend(worst.map(|worst| (Reverse(worst), id, operator)));
        }
        Ok(())
    }

    fn pursue(&mut self, choice: Choice, budget: &Budget) -> Result<()> {
        let (_, id, operator) = choice;
        if self.won(id).is_some() {
            return Ok(());
        }
        if id != StateId::START
            && self.entries[id].waiting.iter().all(|it| self.entries[it.1].won.is_some())
        {
            self.entries[id].parked.push(choice);
            return Ok(());
        }
        let results = self.results(id, operator);
        let next: Vec<_> = results.iter().map(|&result| self.won(result)).collect();
        // The hardest outcome first: if that fails, the others were not worth winning.
        let unwon =
            results.iter().zip(&next).filter(|(_, node)| node.is_none()).map(|(&result, _)| result);
        if let Some(result) = unwon.max_by_key(|&it| self.entries[it].estimate) {
            self.entries[result].waiting.push(choice);
            return self.demand(result, budget);
        }
        let (task, state) = (self.dead_ends.task, self.registry.state(id));
        let node = self.partials.push(permission(task, operator, state));
        for (&outcome, &next) in task.operators[operator].outcomes.iter().zip(next.iter().flatten())
        {
            let needed =
                self.partials.facts(next).map(|wanted| regress(task, wanted, outcome, state));
            self.partials.strengthen(node, &needed.unwrap_or_default());
        }
        self.partials.exclude_goal(node, task, state);
        self.policy.nodes.push(Node { action: Some(operator), next });
        self.won(id);
        Ok(())
    }
}
