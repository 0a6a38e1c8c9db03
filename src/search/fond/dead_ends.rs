//! The states known to have no policy, and the steps that they forbid.

use rustc_hash::FxHashSet;

use super::partial::Partials;
use super::regress::regress;
use crate::budget::Budget;
use crate::error::Result;
use crate::id::{Id, id, ids};
use crate::search::Meter;
use crate::search::heuristic::{Guards, Relaxations};
use crate::search::pool::{Pool, StateId, same};
use crate::search::space::{Expander, Space, Steering};
use crate::task::{Bits, Closure, Conjunction, Fact, FluentId, OperatorId, OutcomeId, State, Task, Word};

id!(DeadEndId);

pub struct DeadEnds<'t> {
    pub task: &'t Task,
    pub relaxations: Relaxations<'t>,
    /// Whether a step is forbidden if it may change nothing, as it is in a strong policy.
    must_move: bool,
    /// Those that the relaxation proves, each generalised to a partial state.
    general: Partials<DeadEndId>,
    /// Those that only search proves.
    particular: FxHashSet<Vec<Word>>,
    /// Steers the heuristic away from forbidden steps.
    guidance: Guards,
}

impl<'t> DeadEnds<'t> {
    pub fn new(task: &'t Task, must_move: bool) -> Self {
        let mut idle = Guards::default();
        for (outcome, _) in task.outcomes.entries().filter(|(_, effects)| must_move && effects.is_empty()) {
            idle.add(outcome, Conjunction::new());
        }
        let relaxations = Relaxations::with_certain(task, idle.clone());
        Self { task, relaxations, must_move, general: Partials::new(task), particular: FxHashSet::default(), guidance: idle }
    }

    pub fn contains(&self, state: &State) -> bool {
        self.general.covering(state).next().is_some() || self.particular.contains(state)
    }

    /// Learns a state if the relaxation shows it dead, with every state that is so for the same
    /// reason. Says whether it is a dead end.
    pub fn learn_if_evident(&mut self, state: &State) -> bool {
        if self.contains(state) {
            return true;
        }
        let task = self.task;
        let solves = |closure: &Closure<'_>| task.goal.iter().all(|&fact| closure.contains(fact.into()));
        let mut closure = self.relaxations.plain().closure(state);
        if solves(&closure) {
            return false;
        }
        // A fact is part of the reason only if its opposite would bring the goal within reach.
        let basic = ids::<FluentId>(task.fluents).filter(|&it| task.axioms_of(it).next().is_none());
        let facts = basic.map(|fluent| state.fact(fluent));
        self.general.push(facts.filter(|fact| !closure.add_unless(fact.opposite().into(), solves)).collect());
        true
    }

    /// Learns a state from which search found no plan, and so all the states that it leads to.
    pub fn learn_exhausted(&mut self, state: &State, budget: &Budget, meter: &mut Meter) -> Result<()> {
        let (mut pool, mut next) = (Pool::new(state), 0);
        while next < pool.len() {
            budget.check()?;
            let parent = StateId::new(next);
            next += 1;
            let state = pool.state(parent).to_vec();
            if self.learn_if_evident(&state) {
                continue;
            }
            let space = Space { task: self.task, relaxations: &self.relaxations, start: &state, steering: Some(self) };
            let mut expander = Expander::new(space);
            expander.expand(&state, meter);
            while let Some(step) = expander.successor(meter) {
                pool.discover(&expander.next, parent, step);
            }
        }
        for id in ids(pool.len()) {
            if !self.contains(pool.state(id)) {
                self.particular.insert(pool.state(id).to_vec());
            }
        }
        Ok(())
    }

    /// Tells the heuristic that an outcome led from `state` to the dead end `after`.
    pub fn warn_off(&mut self, outcome: OutcomeId, state: &State, after: &State) {
        let Some(facts) = self.general.covering(after).find_map(|id| self.general.facts(id)) else { return };
        // "Nowhere else" is part of most dead ends, and the relaxation escapes it by being
        // everywhere at once. Leaving out what is false overstates the guard, as guidance may.
        let mut condition = regress(self.task, facts, outcome, state);
        let required = |fact: &Fact| self.task.performers[outcome].iter().all(|&it| self.task.operators[it].precondition.contains(fact));
        condition.retain(|fact| fact.value() && !required(fact));
        if !self.guidance.contains(outcome, &condition) {
            self.guidance.add(outcome, condition);
            self.relaxations.guide_by(&self.guidance);
        }
    }
}

impl Steering for DeadEnds<'_> {
    fn is_target(&self, _: &State) -> bool {
        false
    }

    fn allows(&self, operator: OperatorId, state: &State) -> bool {
        let mut after = smallvec::SmallVec::<[Word; 16]>::from_slice(state);
        self.task.operators[operator].outcomes.iter().all(|&outcome| {
            self.task.apply(outcome, state, &mut after) && !(self.must_move && same(state, &after)) && !self.contains(&after)
        })
    }
}
