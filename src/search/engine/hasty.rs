//! The agenda at a tenth of the work, for a huge task and for repairing a plan many times over.
//!
//! It looks for a goal that one step wins, from the effects that give it, and takes the step that
//! wins most. Failing that, it explores the relaxation only as far as the nearest goal, and follows
//! that goal's relaxed plan. It never asks whether the other goals can still be reached, so it may
//! walk into a dead end. Then it gives up, and the portfolio starts afresh.

use fastrand::Rng;

use super::greedy::Greedy;
use super::serialised::append_stage;
use super::{Engine, Status, lookahead};
use crate::search::heuristic::Guided;
use crate::search::space::{Expander, Space, Steering};
use crate::search::{Meter, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, Lists};
use crate::support::random::Draw;
use crate::support::tuning::{AGENDA_PATIENCE, AGENDA_WORK, GOALS_TRIED};
use crate::task::{Bits, Fact, OperatorId, OutcomeId, State, Task, Word, conjunction};

pub struct Hasty<'a> {
    expander: Expander<'a>,
    /// The effects that make each fact, each an outcome and a position in it.
    achievers: Lists<Fact, (OutcomeId, u32)>,
    /// Built when first needed.
    guide: Option<Guided<'a>>,
    state: Vec<Word>,
    plan: Plan,
    /// Once it has been restarted: for the choice among goals, and the work of one stage.
    rng: Option<Rng>,
    stage_work: u64,
}

/// A stage ends with more goals than it began with, and all of those.
struct OneMore<'a>(Space<'a>, &'a State);

impl Steering for OneMore<'_> {
    fn is_target(&self, state: &State) -> bool {
        let goal = &self.0.task.goal_masks;
        goal.lost(self.1, state) == 0 && goal.lost(state, self.1) > 0
    }

    fn allows(&self, operator: OperatorId, state: &State) -> bool {
        self.0.allows(operator, state)
    }
}

/// The facts that do not hold, and whose coming to hold could make a goal do so.
fn lacking(task: &Task, goal: Fact, state: &State) -> Vec<Fact> {
    let (mut all, mut next) = (vec![goal], 0);
    while let Some(&fact) = all.get(next).filter(|_| next < GOALS_TRIED) {
        next += 1;
        for part in task.axioms_of(fact.fluent()).flatten() {
            let part = if fact.value() { *part } else { part.opposite() };
            all.extend((!state.holds(part) && !all.contains(&part)).then_some(part));
        }
    }
    all
}

impl<'a> Hasty<'a> {
    pub fn new(space: Space<'a>) -> Self {
        let effects = space.task.outcomes.iter().enumerate().flat_map(|(outcome, effects)| {
            let each = effects
                .iter()
                .zip(0..)
                .flat_map(|(it, at)| it.changes.iter().map(move |&it| (it, at)));
            each.map(move |(change, at)| (change, (OutcomeId::new(outcome), at)))
        });
        let achievers = Lists::grouped(2 * space.task.fluents, effects);
        let (expander, state) = (Expander::new(space), space.start.to_vec());
        Self {
            expander,
            achievers,
            guide: None,
            state,
            plan: Plan::new(),
            rng: None,
            stage_work: AGENDA_WORK,
        }
    }

    /// Begins again in a state, choosing among goals by chance, and sooner giving up.
    pub fn restart(&mut self, state: &State, seed: u64, stage_work: u64) {
        self.state.copy_from_slice(state);
        self.plan.clear();
        (self.rng, self.stage_work) = (Some(Rng::with_seed(seed)), stage_work);
    }

    pub fn steps(&self) -> usize {
        self.plan.len()
    }

    /// Of the steps that win a goal and lose none, the one that wins most for its cost.
    fn step_to(&mut self, goal: Fact, meter: &mut Meter) -> Option<Plan> {
        let (space, state, mut best) = (self.expander.space, &self.state, None);
        let task = space.task;
        self.expander.state.copy_from_slice(state);
        for &(outcome, at) in lacking(task, goal, state).iter().flat_map(|&it| &self.achievers[it])
        {
            meter.spend(20);
            if state.holds_all(&task.outcomes[outcome][at as usize].condition)
                && let Some(step) = space.performing(outcome, None, state)
                && self.expander.take(step, meter)
                && self.expander.next.holds(goal)
                && task.goal_masks.lost(state, &self.expander.next) == 0
            {
                let (gain, cost) = (
                    u128::from(task.goal_masks.lost(&self.expander.next, state)),
                    u128::from(step.cost(task)),
                );
                if best.is_none_or(|(most, least, _)| gain * least > most * cost) {
                    best = Some((gain, cost, step));
                }
            }
        }
        best.map(|it| vec![it.2])
    }

    /// Steps to the nearest of some goals.
    fn steps_to_any(
        &mut self,
        unmet: &[Fact],
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<Option<Plan>> {
        let (space, state) = (self.expander.space, &self.state[..]);
        let guide = match &mut self.guide {
            Some(guide) => guide,
            none => none.insert(space.relaxations.guided(budget)?),
        };
        let Some((goal, mut distance)) = guide.nearest(state, unmet, meter) else {
            return Ok(None);
        };
        let (steering, mut steps, mut reached) =
            (OneMore(space, state), Plan::new(), state.to_vec());
        // A relaxed plan that does not apply to its end may still lead nearer.
        loop {
            budget.check()?;
            let more = lookahead::follow(guide.exploration(), &reached, &mut self.expander, meter);
            if steering.is_target(&self.expander.state) {
                return Ok(Some([steps, more].concat()));
            }
            let is_worth_it = !more.is_empty() && self.rng.is_none();
            let next = is_worth_it.then(|| guide.nearest(&self.expander.state, &[goal], meter));
            let Some((_, nearer)) = next.flatten().filter(|it| it.1 < distance) else { break };
            reached.copy_from_slice(&self.expander.state);
            steps.extend(more);
            distance = nearer;
        }
        let kept = space.task.goal.iter().copied().filter(|&it| state.holds(it));
        guide.goal = conjunction(kept.chain([goal]));
        let stage = Space { start: &reached, steering: Some(&steering), ..space };
        let (mut search, until) =
            (Greedy::new(stage, Box::new(guide)), meter.work + self.stage_work);
        let most = meter.expanded + AGENDA_PATIENCE * (1 + u64::from(distance.min(100)));
        while meter.expanded < most && meter.work < until {
            budget.check()?;
            match search.step(budget, meter)? {
                Status::Running => {}
                Status::Solved(rest) => return Ok(Some([steps, rest].concat())),
                Status::Unsolvable | Status::GaveUp => break,
            }
        }
        Ok(None)
    }
}

impl Engine for Hasty<'_> {
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        let space = self.expander.space;
        let mut unmet: Vec<_> =
            space.task.goal.iter().copied().filter(|&it| !self.state.holds(it)).collect();
        meter.spend(space.task.goal.len());
        if let Some(rng) = &mut self.rng {
            rng.permute(&mut unmet);
            // Now and then the nearest goal is passed over.
            if rng.u8(..7) == 0 {
                unmet.truncate(unmet.len().div_ceil(2));
            }
        }
        let stage = match unmet.iter().take(GOALS_TRIED).find_map(|&it| self.step_to(it, meter)) {
            None => self.steps_to_any(&unmet, budget, meter)?,
            step => step,
        };
        Ok(stage
            .map_or(Status::GaveUp, |it| append_stage(space, it, &mut self.state, &mut self.plan)))
    }
}
