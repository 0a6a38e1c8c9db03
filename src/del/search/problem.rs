//! What is searched for, and which steps may be taken on the way.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::del::Task;
use crate::del::action::{ActionId, Clash, Move, OutcomeId, Update};
use crate::del::formula::{Formula, UNBOUNDED};
use crate::del::state::State;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::Id;

#[derive(Clone)]
pub struct Problem {
    pub task: Arc<Task>,
    pub start: State,
    pub goal: Formula,
    /// What must hold after each step, whatever its outcome.
    pub invariant: Formula,
    /// Whether a step has an outcome for each designated event, of which a plan picks one.
    pub splits: bool,
    pub forbidden: Arc<Forbidden>,
}

/// Actions that are kept out of the states in which some formulas have certain values.
#[derive(Clone, Default)]
pub struct Forbidden {
    pub features: Arc<[Formula]>,
    pub values: FxHashMap<ActionId, Vec<Vec<bool>>>,
}

/// The state after each outcome, not yet contracted, or `None` where it cannot happen. Outcomes that
/// the viewer cannot tell apart share theirs.
pub type Outcomes = SmallVec<[Option<State>; 2]>;

/// Why a step may not be taken.
pub enum Bar {
    Inapplicable,
    Clash(Clash),
    /// After this outcome, the viewer has no world.
    Unseen(OutcomeId),
    Invariant(OutcomeId),
}

/// A step of a plan, as it was taken.
pub struct Stage {
    pub state: State,
    pub step: Move,
    pub outcomes: Outcomes,
}

impl Stage {
    pub fn outcome(&self) -> usize {
        self.step.outcome.map_or(0, Id::index)
    }

    /// The positions of its outcome, and of those that have the same state.
    pub fn alike(&self) -> impl Iterator<Item = usize> {
        let own = self.outcomes[self.outcome()].as_ref();
        let is_alike = move |&it: &usize| {
            own.zip(self.outcomes[it].as_ref()).is_some_and(|(a, b)| Arc::ptr_eq(a, b))
        };
        (0..self.outcomes.len()).filter(is_alike)
    }

    /// Whether it may lead to another state instead.
    pub fn branches(&self) -> bool {
        self.alike().count() < self.outcomes.iter().flatten().count()
    }
}

impl Problem {
    pub fn new(task: &Arc<Task>, start: &State, goal: &Formula, splits: bool) -> Self {
        let (task, start, goal) = (Arc::clone(task), Arc::clone(start), goal.clone());
        Self {
            task,
            start,
            goal,
            splits,
            invariant: Formula::constant(true),
            forbidden: Arc::default(),
        }
    }

    /// No step may leave an agent believing everything. Unless `is_strict`, that goes only for those
    /// who can still be spared.
    pub fn consistent(self, is_strict: bool, effort: &mut Effort<'_>) -> Result<Self> {
        let agents: Vec<_> = self.task.names.agents.ids().map(Formula::consistent).collect();
        let wanted = self.start.test(&agents, effort)?.into_iter().zip(agents);
        let invariant = Formula::and(wanted.filter(|it| is_strict || it.0).map(|it| it.1));
        Ok(Self { invariant, ..self })
    }

    pub fn without_invariant(&self) -> Self {
        Self { invariant: Formula::constant(true), ..self.clone() }
    }

    /// Whether no designated world is ever left behind. An invariant that fails then never holds again.
    pub fn is_linear(&self) -> bool {
        !self.splits && self.task.viewer.is_none()
    }

    /// The atoms and modalities that the goal and these actions' events test, each once.
    pub fn features(&self, actions: impl Iterator<Item = ActionId>) -> Vec<Formula> {
        let formulas = actions.flat_map(|it| self.task.actions[it].event_formulas());
        let leaves = [&self.goal].into_iter().chain(formulas).flat_map(Formula::leaves);
        let mut seen = FxHashSet::default();
        leaves.map(|it| it.unsigned().0).filter(|&it| seen.insert(it)).cloned().collect()
    }

    pub fn outcomes(
        &self,
        state: &State,
        id: ActionId,
        effort: &mut Effort<'_>,
    ) -> Result<Result<Outcomes, Bar>> {
        let (task, action) = (&self.task, &self.task.actions[id]);
        if !state.holds(&action.precondition, effort)? {
            return Ok(Err(Bar::Inapplicable));
        } else if let Some(all) = self.forbidden.values.get(&id)
            && all.contains(&state.test(&self.forbidden.features, effort)?)
        {
            return Ok(Err(Bar::Inapplicable));
        }
        let observers = match state.observers(action, effort)? {
            Ok(observers) => observers,
            Err(clash) => return Ok(Err(Bar::Clash(clash))),
        };
        let (mut all, mut events) = (Outcomes::new(), SmallVec::<[_; 2]>::new());
        for step in task.moves(id, self.splits) {
            let (own, outcome) =
                (task.events(state, step, &observers, effort)?, Id::new(all.len()));
            all.push(match (&own, events.iter().position(|it| *it == own)) {
                (None, _) => None,
                (_, Some(alike)) => all[alike].clone(),
                (Some(designated), None) => {
                    let next = state
                        .updated(Update { action, types: &observers.types, designated }, effort)?;
                    effort.meter.generated += 1;
                    let Some(next) = task.viewed(next, effort)? else {
                        return Ok(Err(Bar::Unseen(outcome)));
                    };
                    if !next.holds(&self.invariant, effort)? {
                        return Ok(Err(Bar::Invariant(outcome)));
                    }
                    Some(next)
                }
            });
            events.push(own);
        }
        Ok(Ok(all))
    }

    /// A move as it is taken, and the state that it leads to. `None` if it may not be taken.
    pub fn take(
        &self,
        state: &State,
        step: Move,
        effort: &mut Effort<'_>,
    ) -> Result<Option<(Stage, State)>> {
        let Ok(outcomes) = self.outcomes(state, step.action, effort)? else { return Ok(None) };
        let stage = Stage { state: Arc::clone(state), step, outcomes };
        let next = stage.outcomes[stage.outcome()].clone();
        next.map(|it| Ok((stage, it.contracted(UNBOUNDED, effort)?))).transpose()
    }

    /// The same, for an action that can lead to just one state.
    pub fn take_if_certain(
        &self,
        state: &State,
        action: ActionId,
        effort: &mut Effort<'_>,
    ) -> Result<Option<(Stage, State)>> {
        for step in self.task.moves(action, self.splits) {
            if self.task.can_happen(state, step, effort)? {
                return Ok(self.take(state, step, effort)?.filter(|it| !it.0.branches()));
            }
        }
        Ok(None)
    }

    /// The steps of a plan and its last state, if all may be taken and the goal then holds.
    pub fn follow(
        &self,
        plan: &[Move],
        effort: &mut Effort<'_>,
    ) -> Result<Option<(Vec<Stage>, State)>> {
        let (mut stages, mut now) = (Vec::new(), Arc::clone(&self.start));
        for &step in plan {
            let Some((stage, next)) = self.take(&now, step, effort)? else { return Ok(None) };
            stages.push(stage);
            now = next;
        }
        Ok(now.holds(&self.goal, effort)?.then_some((stages, now)))
    }

    /// For a plan that is valid without the invariant, and ends in this state.
    pub fn keeps_invariant(
        &self,
        plan: &[Move],
        end: &State,
        effort: &mut Effort<'_>,
    ) -> Result<bool> {
        match self.is_linear() || self.invariant.is(true) {
            true => end.holds(&self.invariant, effort),
            false => Ok(self.follow(plan, effort)?.is_some()),
        }
    }
}
