//! Takes the goals one at a time, nearest first, each by a short greedy search on the guarded
//! relaxation. With one goal in view, the relaxed plans of the others cannot pull agents apart.

use super::greedy::Greedy;
use super::serialised::Progress;
use super::{Engine, Status, lookahead};
use crate::search::heuristic::{Guided, UNGUARDED};
use crate::search::space::{Expander, Space, Steering};
use crate::search::{Meter, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::support::tuning::{AGENDA_ATTEMPTS, AGENDA_PATIENCE, AGENDA_WORK, LARGE_TASK};
use crate::task::{Bits, Effect, Fact, OutcomeId, conjunction};

pub struct Agenda<'a> {
    progress: Progress<'a>,
    guide: Guided<'a>,
    /// How many goals each outcome has an effect to win.
    most_gain: IdVec<OutcomeId, u32>,
    attempt_work: u64,
    /// For lookahead, in a large task.
    expander: Option<Expander<'a>>,
}

impl<'a> Agenda<'a> {
    pub fn new(space: Space<'a>, budget: &Budget) -> Result<Self> {
        let mut guide = space.relaxations.guided(budget)?;
        let within_guards =
            guide.measure(space.start, &mut Meter::default()).is_some_and(|it| it.0 < UNGUARDED);
        let guarded = space.relaxations.guarded(budget)?.filter(|_| within_guards);
        let vetting = guarded.unwrap_or(space.relaxations.plain(budget)?);
        let goals = |effects: &Vec<Effect>| {
            let changes = effects.iter().flat_map(|it| &it.changes);
            changes.filter(|it| space.task.goal.binary_search(it).is_ok()).count()
        };
        let most_gain = space.task.outcomes.iter().map(|it| goals(it) as u32).collect();
        let progress = Progress::new(space, vetting);
        let expander = (space.task.size > LARGE_TASK).then(|| Expander::new(space));
        Ok(Self { progress, guide, most_gain, attempt_work: AGENDA_WORK, expander })
    }

    /// Drops an attempt after this much work.
    pub fn impatient(self, work: u64) -> Self {
        Self { attempt_work: work.min(AGENDA_WORK), ..self }
    }

    /// The relaxed plan for the guide's goal, if it really ends the stage.
    fn look_ahead(&mut self, meter: &mut Meter) -> Option<Plan> {
        let (expander, state) = (self.expander.as_mut()?, &self.progress.state);
        self.guide.measure(state, meter)?;
        let steps = lookahead::follow(self.guide.exploration(), state, expander, meter);
        self.progress.is_target(&expander.state).then_some(steps)
    }

    /// The goals that one outcome would win together as things stand, and the cost of getting to
    /// take it, where that is less for each goal than the `nearest` single one costs. Without this,
    /// listeners are told one at a time.
    fn best_batch(
        &self,
        unmet: &[Fact],
        nearest: u32,
        meter: &mut Meter,
    ) -> Option<(Vec<Fact>, u32)> {
        let (Space { task, .. }, state) = (self.progress.space, &self.progress.state);
        if !self.guide.has_guards() {
            return None;
        }
        let mut costs = IdVec::<OutcomeId, u32>::filled(u32::MAX, task.outcomes.len());
        for (outcome, cost) in self.guide.exploration().steps() {
            costs[outcome] = costs[outcome].min(cost);
        }
        let (mut after, mut best) = (state.clone(), (None, u64::from(nearest), 1));
        for (outcome, &cost) in costs.entries() {
            meter.spend(4);
            let is_bargain = |gain: u32| u64::from(cost) * best.2 < best.1 * u64::from(gain);
            if is_bargain(self.most_gain[outcome]) {
                meter.spend(task.work(outcome));
                task.apply(outcome, state, &mut after);
                let gain = task.goal_masks.lost(&after, state);
                if gain > 1 && is_bargain(gain) {
                    best = (Some(outcome), cost.into(), gain.into());
                }
            }
        }
        task.apply(best.0?, state, &mut after);
        Some((unmet.iter().copied().filter(|&fact| after.holds(fact)).collect(), best.1 as u32))
    }
}

impl Engine for Agenda<'_> {
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        let (goal, state) = (&self.progress.space.task.goal, &self.progress.state);
        self.guide.goal.clone_from(goal);
        if self.guide.measure(state, meter).is_none() {
            return Ok(Status::GaveUp);
        }
        let (kept, mut unmet): (Vec<_>, Vec<_>) = goal.iter().partition(|&&fact| state.holds(fact));
        let exploration = self.guide.exploration();
        unmet.sort_by_key(|&fact| exploration.cost(fact));
        let nearest = unmet.iter().take(AGENDA_ATTEMPTS);
        let mut attempts: Vec<_> = nearest.map(|&it| (vec![it], exploration.cost(it))).collect();
        if let Some(batch) = self.best_batch(&unmet, attempts[0].1, meter) {
            attempts.insert(0, batch);
        }
        for (wanted, distance) in attempts {
            let until = meter.work + self.attempt_work;
            self.guide.goal = conjunction(kept.iter().copied().chain(wanted));
            if let Some(stage) = self.look_ahead(meter) {
                return Ok(self.progress.commit(stage, meter));
            }
            let mut search = Greedy::new(self.progress.stage(), Box::new(&mut self.guide));
            let most = meter.expanded + AGENDA_PATIENCE * (1 + u64::from(distance.min(100)));
            let mut status = Status::Running;
            while status == Status::Running && meter.expanded < most && meter.work < until {
                budget.check()?;
                status = search.step(budget, meter)?;
            }
            drop(search);
            if let Status::Solved(stage) = status {
                return Ok(self.progress.commit(stage, meter));
            }
        }
        Ok(Status::GaveUp)
    }
}
