//! What an engine searches: a task from some state, with all outcomes as moves.

use super::heuristic::Relaxations;
use super::{Meter, Move};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::task::{OperatorId, OutcomeId, State, Task};

/// Bends a search to a caller's purpose.
pub trait Steering: Sync {
    /// Whether the search may stop here, short of the goal.
    fn is_target(&self, state: &State) -> bool;

    fn allows(&self, operator: OperatorId, state: &State) -> bool;
}

/// Keeps to the operators that pass a test.
pub struct Only<F>(pub F);

impl<F: Fn(OperatorId) -> bool + Sync> Steering for Only<F> {
    fn is_target(&self, _: &State) -> bool {
        false
    }

    fn allows(&self, operator: OperatorId, _: &State) -> bool {
        self.0(operator)
    }
}

#[derive(Clone, Copy)]
pub struct Space<'a> {
    pub task: &'a Task,
    pub relaxations: &'a Relaxations<'a>,
    pub start: &'a State,
    pub steering: Option<&'a dyn Steering>,
}

impl Space<'_> {
    #[inline]
    pub fn is_target(&self, state: &State) -> bool {
        self.task.is_goal(state) || self.steering.is_some_and(|it| it.is_target(state))
    }

    #[inline]
    pub fn allows(&self, operator: OperatorId, state: &State) -> bool {
        self.steering.is_none_or(|it| it.allows(operator, state))
    }

    /// A move with this outcome that may be taken in a state, by the `first` operator if it can be.
    pub fn performing(
        &self,
        outcome: OutcomeId,
        first: Option<OperatorId>,
        state: &State,
    ) -> Option<Move> {
        let mut operators = first.iter().chain(&self.task.performers[outcome]).copied();
        let operator =
            operators.find(|&it| self.task.is_applicable(it, state) && self.allows(it, state))?;
        Some(Move { operator, outcome })
    }
}

/// Lists the moves of one state after another, with the scratch space for it.
pub struct Expander<'a> {
    pub space: Space<'a>,
    /// The state being expanded, and its latest successor.
    pub state: Vec<u64>,
    pub next: Vec<u64>,
    moves: Vec<Move>,
    /// Where each outcome stands among the moves, if it does.
    listed: IdVec<OutcomeId, u32>,
}

/// What hashing and storing a state costs beside its words.
const STORE_COST: usize = 20;

impl<'a> Expander<'a> {
    pub fn new(space: Space<'a>) -> Self {
        let (state, listed) = (space.start.to_vec(), IdVec::filled(0, space.task.outcomes.len()));
        Self { space, next: state.clone(), state, moves: Vec::new(), listed }
    }

    /// Lists the moves from a state, the cheapest for each different outcome.
    /// [`Self::pop`] gives them out.
    pub fn expand(&mut self, state: &State, meter: &mut Meter) {
        let task = self.space.task;
        self.state.copy_from_slice(state);
        self.moves.clear();
        let tried = task.for_applicable(state, |operator| {
            if self.space.allows(operator, state) {
                for &outcome in self.space.relaxations.outcomes(operator) {
                    let step = Move { operator, outcome };
                    match self.moves.get_mut(self.listed[outcome] as usize) {
                        Some(same) if same.outcome == outcome => {
                            if step.cost(task) < same.cost(task) {
                                *same = step;
                            }
                        }
                        _ => {
                            self.listed[outcome] = self.moves.len() as u32;
                            self.moves.push(step);
                        }
                    }
                }
            }
        });
        self.moves.reverse();
        meter.expanded += 1;
        meter.spend(STORE_COST + 3 * tried);
    }

    /// Drops the listed moves that are not wanted.
    pub fn retain(&mut self, wanted: impl FnMut(&Move) -> bool) {
        self.moves.retain(wanted);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Move> {
        self.moves.pop()
    }

    /// The next listed move that is allowed and changes something. Its result is in `self.next`.
    #[inline]
    pub fn successor(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Option<Move>> {
        while let Some(step) = self.moves.pop() {
            meter.poll(budget)?;
            if self.take(step, meter) {
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    /// Applies a move to `self.state`. Says whether it is allowed, changes something, and loses
    /// no goal for good.
    #[inline]
    pub fn take(&mut self, step: Move, meter: &mut Meter) -> bool {
        let task = self.space.task;
        meter.generated += 1;
        meter.spend(STORE_COST + task.work(step.outcome) + task.words);
        task.apply(step.outcome, &self.state, &mut self.next)
            && !super::registry::same(&self.next, &self.state)
            && self.space.relaxations.permanent.hold(&self.next)
    }
}
