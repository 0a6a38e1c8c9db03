//! The states known to have no policy, and the steps that they forbid.

use smallvec::SmallVec;

use super::regress::regress;
use crate::search::heuristic::Relaxations;
use crate::search::partial::Partials;
use crate::search::registry::same;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::id;
use crate::support::tuning::POLICY_MUTEX_WORK;
use crate::task::{Bits, Conjunction, Fact, Mutexes, OperatorId, OutcomeId, State, Task, Word};

id!(DeadEndId);

pub struct DeadEnds<'t> {
    pub task: &'t Task,
    pub relaxations: Relaxations<'t>,
    /// Whether "dead" means having no strong policy, rather than no strong cyclic one.
    strong: bool,
    /// Each is a partial state, all of whose states are dead.
    known: Partials<DeadEndId>,
    /// Worked out when the first dead end is met.
    mutexes: Option<Mutexes>,
}

/// What is wrong with an outcome.
pub enum Bar<'a> {
    /// These facts hold after it, and make a dead end or a forbidden state.
    Because(&'a Conjunction),
    /// It changes nothing, so a strong policy could repeat a state.
    Idle,
}

impl<'t> DeadEnds<'t> {
    pub fn new(task: &'t Task, strong: bool) -> Self {
        let relaxations = Relaxations::for_policies(task, strong);
        Self { task, relaxations, strong, known: Partials::default(), mutexes: None }
    }

    /// Here a state is dead only if no run from it reaches the goal.
    pub fn for_plans(task: &'t Task) -> Self {
        let relaxations = Relaxations::new(task);
        Self { task, relaxations, strong: false, known: Partials::default(), mutexes: None }
    }

    /// The facts that make a state a known dead end.
    pub fn reason(&self, state: &State) -> Option<&Conjunction> {
        self.known.covering(state).find_map(|id| self.known.facts(id))
    }

    /// The same, but first learns the state if the relaxation shows it to be dead.
    pub fn reason_if_evident(
        &mut self,
        state: &State,
        budget: &Budget,
    ) -> Result<Option<Conjunction>> {
        if let Some(reason) = self.reason(state) {
            return Ok(Some(reason.clone()));
        }
        let reason = self.relaxations.plain(budget)?.dead_end(self.task, state, budget)?;
        Ok(reason.inspect(|it| self.learn(it.clone())))
    }

    /// Notes that every state with these facts is dead.
    pub fn learn(&mut self, reason: Conjunction) {
        self.known.push(reason);
    }

    /// An outcome that forbids an operator in a state, if there is one.
    pub fn bar(&self, operator: OperatorId, state: &State) -> Option<(OutcomeId, Bar<'_>)> {
        if !self.strong && self.known.is_empty() && self.task.forbidden.is_empty() {
            return None;
        }
        let mut after = SmallVec::<[Word; 16]>::from_slice(state);
        self.task.operators[operator].outcomes.iter().find_map(|&outcome| {
            let reason = match self.task.apply(outcome, state, &mut after) {
                true if self.strong && same(state, &after) => return Some((outcome, Bar::Idle)),
                true => self.reason(&after),
                false => self.task.forbidden.iter().find(|it| after.holds_all(it)),
            };
            Some((outcome, Bar::Because(reason?)))
        })
    }

    /// Tells the relaxation that an outcome led from `state` to the dead end `after`, so that it
    /// both steers clear and sees further dead ends that search would be slow to prove.
    pub fn forbid(
        &mut self,
        outcome: OutcomeId,
        state: &State,
        after: &State,
        budget: &Budget,
    ) -> Result<()> {
        let task = self.task;
        let Some(mut condition) =
            self.reason(after).map(|facts| regress(task, facts, outcome, state))
        else {
            return Ok(());
        };
        // "Nowhere else" is part of most dead ends. Left in, the relaxation would escape it by
        // being everywhere at once.
        let mutexes = match &self.mutexes {
            Some(mutexes) => mutexes,
            None => self.mutexes.insert(Mutexes::forward(task, POLICY_MUTEX_WORK, budget)?),
        };
        let performers = &task.performers[outcome];
        let implies = |needs: &[Fact], fact: Fact| {
            needs.iter().any(|&it| it == fact || mutexes.exclude(it, fact.opposite()))
        };
        condition.retain(|fact| {
            !performers.iter().all(|&it| implies(&task.operators[it].precondition, *fact))
        });
        self.relaxations.forbid(outcome, condition);
        Ok(())
    }
}
