//! Heuristics: estimates of the distance to the goal.
//!
//! All but the goal count come from one delete relaxation, kept as Horn rules over facts of both
//! values. If `open` needs `key` and gives the goals `in` and `lit`, and `key` is one step away,
//! then hmax is 2, hadd is 4, and hFF, which counts the steps of one relaxed plan, is 2. A goal that
//! the relaxation cannot reach proves a dead end.

mod adversary;
mod exploration;
mod guards;
mod irreversible;
mod landmarks;
mod pairs;
mod relaxation;

use std::sync::OnceLock;

pub use exploration::{Combine, RelaxedExploration};
use guards::Guards;
use irreversible::Irreversible;
use landmarks::Landmarks;
pub use relaxation::{Relaxation, Weighting};

use super::registry::StateId;
use super::{Heuristic, Meter, Move};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::task::{
    Conjunction, Cost, Fact, Masks, OperatorId, OutcomeId, State, Task, conjunction,
};

/// A state, and where it stands in a search that evaluates parents before their children.
#[derive(Clone, Copy)]
pub struct Visit<'s> {
    pub state: &'s State,
    pub id: StateId,
    pub parent: Option<StateId>,
}

pub trait Evaluator: Send {
    /// `None` only where the goal is proved out of reach.
    fn estimate(&mut self, visit: Visit<'_>, meter: &mut Meter) -> Option<u32>;

    /// The cost that one unit of an estimate stands for.
    fn unit(&self) -> Cost {
        1
    }

    /// Whether a move looks useful in the state last estimated.
    fn prefers(&self, _step: Move) -> bool {
        false
    }
}

/// A task's relaxations, each built when first used.
pub struct Relaxations<'t> {
    task: &'t Task,
    /// Guards that always hold, so that the relaxation may be believed when it finds no plan.
    certain: Guards,
    /// Goals that are lost for good if they are lost. A state without them is a dead end.
    pub permanent: Masks,
    /// By weighting.
    plain: [OnceLock<Relaxation>; 3],
    landmarks: [OnceLock<Landmarks>; 3],
    guarded: OnceLock<Option<Relaxation>>,
    careful: OnceLock<Option<Careful>>,
}

impl<'t> Relaxations<'t> {
    pub fn new(task: &'t Task) -> Self {
        Self::with(task, Guards::default(), false)
    }

    /// A strong policy is a plan whichever outcome each operator is held to, so also the meanest.
    pub fn for_policies(task: &'t Task, strong: bool) -> Self {
        Self::with(task, Guards::for_policies(task, strong), true)
    }

    fn with(task: &'t Task, guards: Guards, for_policies: bool) -> Self {
        let goals = Irreversible::new(task).goals();
        let (certain, permanent) = (guards.keeping(task, &goals, for_policies), Masks::new(&goals));
        Self {
            task,
            certain,
            permanent,
            plain: Default::default(),
            landmarks: Default::default(),
            guarded: OnceLock::new(),
            careful: OnceLock::new(),
        }
    }

    /// `None` unless keeping the goals takes more than not losing them outright.
    pub fn careful(&self, budget: &Budget) -> Result<Option<&Careful>> {
        built_once(&self.careful, || self.build_careful(budget)).map(Option::as_ref)
    }

    fn build_careful(&self, budget: &Budget) -> Result<Option<Careful>> {
        let irreversible = Irreversible::new(self.task);
        let protected = irreversible.protected();
        if protected == irreversible.goals() {
            return Ok(None);
        }
        let relax = |guards: Guards| Relaxation::new(self.task, &guards, Weighting::Unit, budget);
        let mut paired = self.certain.clone();
        paired.protected.clone_from(&protected);
        let frugal = relax(self.certain.clone().keeping(self.task, &protected, false))?;
        Ok(Some(Careful { paired: relax(paired)?, frugal, protected: Masks::new(&protected) }))
    }

    /// The goals that some step without a guard gives.
    pub fn unguarded_goals(&self) -> Conjunction {
        let free = self.task.outcomes.entries().filter(|it| self.certain.of(it.0).is_empty());
        let changes = free.flat_map(|it| it.1).flat_map(|it| &it.changes).copied();
        conjunction(changes.filter(|it: &Fact| self.task.goal.binary_search(it).is_ok()))
    }

    /// The outcomes of an operator that a plan may count on.
    #[inline]
    pub fn outcomes(&self, operator: OperatorId) -> &'t [OutcomeId] {
        self.certain.open_outcomes(self.task, operator)
    }

    /// Adds a guard that no solution breaks.
    pub fn forbid(&mut self, outcome: OutcomeId, condition: Conjunction) {
        if !self.certain.contains(outcome, &condition) {
            self.certain.add(outcome, condition);
            (self.plain, self.guarded, self.careful) = Default::default();
        }
    }

    pub fn plain(&self, budget: &Budget) -> Result<&Relaxation> {
        self.weighted(Weighting::Unit, budget)
    }

    /// Where all steps cost the same, one relaxation serves every weighting.
    fn effective(&self, weighting: Weighting) -> Weighting {
        if self.task.has_equal_costs() { Weighting::Unit } else { weighting }
    }

    fn weighted(&self, weighting: Weighting, budget: &Budget) -> Result<&Relaxation> {
        let weighting = self.effective(weighting);
        let build = || Relaxation::new(self.task, &self.certain, weighting, budget);
        built_once(&self.plain[weighting as usize], build)
    }

    /// A better guide, but no proof: it may find no plan where there is one.
    pub fn guarded(&self, budget: &Budget) -> Result<Option<&Relaxation>> {
        let relax = |guards| Relaxation::new(self.task, &guards, Weighting::Unit, budget);
        let build = || self.certain.protecting_goals(self.task).map(relax).transpose();
        built_once(&self.guarded, build).map(Option::as_ref)
    }

    pub fn evaluator(
        &self,
        heuristic: Heuristic,
        weighting: Weighting,
        budget: &Budget,
    ) -> Result<Box<dyn Evaluator + '_>> {
        let task = self.task;
        let relaxed = |combine, counts_plan| {
            let exploration = self.weighted(weighting, budget).map(RelaxedExploration::new);
            exploration
                .map(|exploration| Box::new(Relaxed { exploration, task, combine, counts_plan }))
        };
        Ok(match heuristic {
            Heuristic::Blind => Box::new(GoalCount { task, most: 1 }),
            Heuristic::GoalCount => Box::new(GoalCount { task, most: u32::MAX }),
            Heuristic::Hmax => relaxed(Combine::Max, false)?,
            Heuristic::Hadd => relaxed(Combine::Sum, false)?,
            Heuristic::Hff => relaxed(Combine::Sum, true)?,
            Heuristic::Landmarks => {
                let build = || Landmarks::new(task, self.weighted(weighting, budget)?, budget);
                let slot = &self.landmarks[self.effective(weighting) as usize];
                Box::new(built_once(slot, build)?.counter(task))
            }
        })
    }

    pub fn guided(&self, budget: &Budget) -> Result<Guided<'_>> {
        let plain = RelaxedExploration::new(self.plain(budget)?);
        let guarded = self.guarded(budget)?.map(RelaxedExploration::new);
        Ok(Guided { goal: self.task.goal.clone(), plain, guarded, by_guarded: false, sums: false })
    }

    /// Another guide, for variety: hadd if it `sums` and else hFF, on costs and without guards.
    pub fn unguarded(&self, sums: bool, budget: &Budget) -> Result<Guided<'_>> {
        let plain = RelaxedExploration::new(self.weighted(Weighting::CostPlusOne, budget)?);
        Ok(Guided { goal: self.task.goal.clone(), plain, guarded: None, by_guarded: false, sums })
    }
}

/// The relaxations for a task with protected facts.
pub struct Careful {
    pub protected: Masks,
    /// With pairs. It proves dead ends.
    pub paired: Relaxation,
    /// Without the steps that would lose a protected fact. It proves nothing.
    pub frugal: Relaxation,
}

fn built_once<T>(slot: &OnceLock<T>, build: impl FnOnce() -> Result<T>) -> Result<&T> {
    slot.get().map_or_else(|| build().map(|built| slot.get_or_init(|| built)), Ok)
}

struct GoalCount<'t> {
    task: &'t Task,
    most: u32,
}

impl Evaluator for GoalCount<'_> {
    fn estimate(&mut self, visit: Visit<'_>, _: &mut Meter) -> Option<u32> {
        Some(self.task.goal_masks.missing(visit.state).min(self.most))
    }

    fn unit(&self) -> Cost {
        *self.task.costs.start()
    }
}

struct Relaxed<'r> {
    exploration: RelaxedExploration<'r>,
    task: &'r Task,
    combine: Combine,
    counts_plan: bool,
}

impl Evaluator for Relaxed<'_> {
    fn estimate(&mut self, visit: Visit<'_>, meter: &mut Meter) -> Option<u32> {
        let cost = self.exploration.explore(visit.state, &self.task.goal, self.combine, meter)?;
        if self.combine == Combine::Max {
            return Some(cost);
        }
        let steps = self.exploration.extract(&self.task.goal, meter);
        Some(if self.counts_plan { steps } else { cost })
    }

    fn unit(&self) -> Cost {
        self.exploration.unit()
    }

    fn prefers(&self, step: Move) -> bool {
        self.exploration.prefers(step)
    }
}

/// hFF on the guarded relaxation, and far behind that on the plain one.
pub struct Guided<'r> {
    pub goal: Conjunction,
    plain: RelaxedExploration<'r>,
    guarded: Option<RelaxedExploration<'r>>,
    by_guarded: bool,
    sums: bool,
}

/// Added to an estimate that the guards would not allow.
pub const UNGUARDED: u32 = 1 << 20;

impl<'r> Guided<'r> {
    /// The relaxed plan's length, and the goals' summed costs.
    pub fn measure(&mut self, state: &State, meter: &mut Meter) -> Option<(u32, u32)> {
        let mut plan = |exploration: &mut RelaxedExploration<'_>| {
            let cost = exploration.explore(state, &self.goal, Combine::Sum, meter)?;
            Some((exploration.extract(&self.goal, meter), cost))
        };
        let guarded = self.guarded.as_mut().and_then(&mut plan);
        self.by_guarded = guarded.is_some();
        let penalty = if self.guarded.is_some() { UNGUARDED } else { 0 };
        guarded.or_else(|| plan(&mut self.plain).map(|(steps, cost)| (steps + penalty, cost)))
    }

    /// The nearest of some facts, with its cost. The exploration is left with its relaxed plan.
    pub fn nearest(
        &mut self,
        state: &State,
        facts: &[Fact],
        meter: &mut Meter,
    ) -> Option<(Fact, u32)> {
        let mut plan = |exploration: &mut RelaxedExploration<'_>| {
            let nearest = exploration.nearest(state, facts, meter)?;
            exploration.extract(&[nearest.0], meter);
            Some(nearest)
        };
        let guarded = self.guarded.as_mut().and_then(&mut plan);
        self.by_guarded = guarded.is_some();
        guarded.or_else(|| plan(&mut self.plain))
    }

    pub fn has_guards(&self) -> bool {
        self.guarded.is_some()
    }

    /// The exploration behind the last estimate.
    pub fn exploration(&self) -> &RelaxedExploration<'r> {
        self.guarded.as_ref().filter(|_| self.by_guarded).unwrap_or(&self.plain)
    }
}

impl Evaluator for Guided<'_> {
    fn estimate(&mut self, visit: Visit<'_>, meter: &mut Meter) -> Option<u32> {
        self.measure(visit.state, meter).map(|(steps, cost)| if self.sums { cost } else { steps })
    }

    fn prefers(&self, step: Move) -> bool {
        self.exploration().prefers(step)
    }
}

impl<E: Evaluator + ?Sized> Evaluator for &mut E {
    fn estimate(&mut self, visit: Visit<'_>, meter: &mut Meter) -> Option<u32> {
        (**self).estimate(visit, meter)
    }

    fn unit(&self) -> Cost {
        (**self).unit()
    }

    fn prefers(&self, step: Move) -> bool {
        (**self).prefers(step)
    }
}
