//! The task as word masks: applicability and progression without allocation.

use std::ops::{Deref, Range, RangeInclusive};

use smallvec::SmallVec;

use super::axioms::AxiomEvaluator;
use super::{
    Bits, Cost, Effect, Fact, FluentId, OperatorId, OutcomeId, State, Strips, Word, clashes,
    fluents_of,
};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists};

/// A test of one word.
#[derive(Clone, Copy, Debug, Default)]
struct Mask {
    word: u32,
    tested: Word,
    expected: Word,
}

impl Mask {
    #[inline]
    fn misses(self, state: &State) -> Word {
        state[self.word as usize] & self.tested ^ self.expected
    }
}

/// Sorted facts, one mask for each word that they touch.
fn masks(facts: &[Fact]) -> impl Iterator<Item = Mask> {
    let word = |fact: &Fact| fact.fluent().index() / 64;
    facts.chunk_by(move |a, b| word(a) == word(b)).map(move |chunk| {
        let bit = |fact: &Fact| 1 << (fact.fluent().index() % 64);
        let expected = chunk.iter().filter(|it| it.value()).map(bit).fold(0, |all, bit| all | bit);
        let tested = chunk.iter().map(bit).fold(0, |all, bit| all | bit);
        Mask { word: word(&chunk[0]) as u32, tested, expected }
    })
}

/// A conjunction, packed.
#[derive(Clone, Debug)]
pub struct Masks(SmallVec<[Mask; 2]>);

impl Masks {
    /// The facts must be sorted. A fact and its opposite make a test that always fails.
    pub fn new(facts: &[Fact]) -> Self {
        let never = clashes(facts).then_some(Mask { expected: 1, ..Mask::default() });
        Self(masks(facts).chain(never).collect())
    }

    #[inline]
    pub fn hold(&self, state: &State) -> bool {
        self.0.iter().all(|mask| mask.misses(state) == 0)
    }

    /// How many of the facts do not hold.
    #[inline]
    pub fn missing(&self, state: &State) -> u32 {
        self.0.iter().map(|mask| mask.misses(state).count_ones()).sum()
    }

    /// How many of the facts hold in `before` and not in `after`.
    pub fn lost(&self, before: &State, after: &State) -> u32 {
        self.0.iter().map(|mask| (mask.misses(after) & !mask.misses(before)).count_ones()).sum()
    }
}

/// An effect's change to one word.
struct Clause {
    /// Most conditions fit one word; the rest of the others is in `Task::overflow`.
    condition: Mask,
    more: Range<u32>,
    change: Mask,
}

pub struct Task {
    strips: Strips,
    pub words: usize,
    /// Operators and changes, as a measure of the work of going through them all.
    pub size: usize,
    pub start: Vec<Word>,
    pub goal_masks: Masks,
    /// The operators that have each outcome.
    pub performers: Lists<OutcomeId, OperatorId>,
    pub recursions: Vec<RangeInclusive<FluentId>>,
    /// Of the cheapest operator, and of the dearest.
    pub costs: RangeInclusive<Cost>,
    preconditions: IdVec<OperatorId, Masks>,
    /// Each operator is tried only when one fluent of its precondition, its watch, is true.
    watchers: Lists<FluentId, OperatorId>,
    watched: Vec<Word>,
    unwatched: Vec<OperatorId>,
    clauses: Lists<OutcomeId, Clause>,
    overflow: Vec<Mask>,
    /// A recursive stratum is as a rule derived afresh after each step.
    recursion_work: usize,
    forbidden_masks: Vec<Masks>,
    evaluator: Option<AxiomEvaluator>,
}

impl Deref for Task {
    type Target = Strips;

    fn deref(&self) -> &Strips {
        &self.strips
    }
}

impl Task {
    pub fn new(strips: Strips, budget: &Budget) -> Result<Self> {
        let words = strips.fluents.div_ceil(64).max(1);
        let watches = watches(&strips);
        let watching = watches.iter().filter_map(|&(watch, operator)| Some((watch?, operator)));
        let mut watched = vec![0; words];
        watching.clone().for_each(|(fluent, _)| watched.set(Fact::of(fluent, true)));
        let uses: Vec<_> = strips.outcome_uses().collect();
        let (mut clauses, mut overflow) = (Lists::default(), Vec::new());
        let mut deleted = vec![0; words];
        for effects in strips.outcomes.iter() {
            budget.check_after(clauses.len(), 1 + effects.len())?;
            clauses.push(pack(effects, &mut deleted, &mut overflow));
        }
        let costs = strips.operators.iter().map(|it| it.cost);
        let recursions = strips.recursions();
        let mut task = Self {
            words,
            size: strips.operators.len()
                + strips.outcomes.iter().flatten().map(|it| it.changes.len()).sum::<usize>(),
            start: Vec::new(),
            goal_masks: Masks::new(&strips.goal),
            performers: Lists::grouped(strips.outcomes.len(), uses.iter().copied()),
            preconditions: strips.operators.iter().map(|it| Masks::new(&it.precondition)).collect(),
            recursion_work: 30
                * recursions.iter().map(|it| it.end().index() - it.start().index()).sum::<usize>(),
            recursions,
            costs: costs.clone().min().unwrap_or(1)..=costs.max().unwrap_or(1),
            watchers: Lists::grouped(strips.fluents, watching),
            watched,
            unwatched: watches.iter().filter(|it| it.0.is_none()).map(|it| it.1).collect(),
            clauses,
            overflow,
            forbidden_masks: strips.forbidden.iter().map(|it| Masks::new(it)).collect(),
            evaluator: AxiomEvaluator::new(&strips, words),
            strips,
        };
        task.start = task.state_of(task.init.iter().copied());
        Ok(task)
    }

    /// Whether the shortest plans are the cheapest.
    pub fn has_equal_costs(&self) -> bool {
        self.costs.start() == self.costs.end()
    }

    /// The state in which just these fluents hold, and those derived from them.
    pub fn state_of(&self, fluents: impl Iterator<Item = FluentId>) -> Vec<Word> {
        let mut state = vec![0; self.words];
        fluents.for_each(|fluent| state.set(Fact::of(fluent, true)));
        self.evaluator.iter().for_each(|it| it.evaluate(&mut state));
        state
    }

    #[inline]
    pub fn is_goal(&self, state: &State) -> bool {
        self.goal_masks.hold(state)
    }

    #[inline]
    pub fn is_applicable(&self, operator: OperatorId, state: &State) -> bool {
        self.preconditions[operator].hold(state)
    }

    /// Visits the applicable operators. Gives how many it tried.
    #[inline]
    pub fn for_applicable(&self, state: &State, mut visit: impl FnMut(OperatorId)) -> usize {
        let mut tried = 0;
        let mut attempt = |operators: &[OperatorId]| {
            tried += operators.len();
            let applicable = operators.iter().copied().filter(|&it| self.is_applicable(it, state));
            applicable.for_each(&mut visit);
        };
        for (position, (word, watched)) in state.iter().zip(&self.watched).enumerate() {
            fluents_of(position, word & watched).for_each(|fluent| attempt(&self.watchers[fluent]));
        }
        attempt(&self.unwatched);
        tried
    }

    /// Writes the state after an outcome to `next`. Says whether that state is allowed.
    #[inline]
    pub fn apply(&self, outcome: OutcomeId, state: &State, next: &mut State) -> bool {
        next.copy_from_slice(state);
        for clause in &self.clauses[outcome] {
            let mut misses = clause.condition.misses(state);
            if misses == 0 && !clause.more.is_empty() {
                let more = &self.overflow[clause.more.start as usize..clause.more.end as usize];
                misses = more.iter().fold(0, |all, mask| all | mask.misses(state));
            }
            // No branch: whether an effect fires is close to unpredictable.
            let changed = clause.change.tested & Word::from(misses == 0).wrapping_neg();
            let word = &mut next[clause.change.word as usize];
            *word = *word & !changed | clause.change.expected & changed;
        }
        if let Some(evaluator) = &self.evaluator {
            evaluator.update(state, next);
        }
        !self.forbidden_masks.iter().any(|it| it.hold(next))
    }

    /// The state after an outcome, for callers outside the inner loops.
    pub fn after(&self, outcome: OutcomeId, state: &State) -> Option<Vec<Word>> {
        let mut next = vec![0; self.words];
        self.apply(outcome, state, &mut next).then_some(next)
    }

    /// Roughly how many simple steps [`Self::apply`] takes.
    pub fn work(&self, outcome: OutcomeId) -> usize {
        let clauses = self.clauses[outcome].len();
        clauses
            + self.words
            + self.axioms.len().min(4 * clauses)
            + self.forbidden.len()
            + self.recursion_work
    }
}

/// For each operator, the required fluent least likely to be true: the one that fewest others
/// require, among those that can become false if there are any.
fn watches(strips: &Strips) -> Vec<(Option<FluentId>, OperatorId)> {
    let mut uses = IdVec::<Fact, u32>::filled(0, 2 * strips.fluents);
    strips.operators.iter().flat_map(|it| &it.precondition).for_each(|&fact| uses[fact] += 1);
    let mut made = IdVec::<Fact, bool>::filled(false, 2 * strips.fluents);
    strips.outcomes.iter().flatten().flat_map(|it| &it.changes).for_each(|&fact| made[fact] = true);
    let watch = |facts: &[Fact]| {
        let held = facts.iter().copied().filter(|fact| fact.value());
        held.min_by_key(|&fact| (!made[fact.opposite()], uses[fact])).map(Fact::fluent)
    };
    strips.operators.entries().map(|(id, it)| (watch(&it.precondition), id)).collect()
}

/// Clauses to apply in order. Adds that could meet a delete go last, so that they win.
fn pack(effects: &[Effect], deleted: &mut State, overflow: &mut Vec<Mask>) -> Vec<Clause> {
    deleted.fill(0);
    for change in effects.iter().flat_map(|it| &it.changes).filter(|it| !it.value()) {
        deleted.set(change.opposite());
    }
    let (mut early, mut late) = (Vec::with_capacity(effects.len()), Vec::new());
    for effect in effects {
        let Masks(parts) = Masks::new(&effect.condition);
        let (condition, first) =
            (parts.first().copied().unwrap_or_default(), overflow.len() as u32);
        overflow.extend(parts.iter().skip(1));
        let more = first..overflow.len() as u32;
        for change in masks(&effect.changes) {
            let contested = change.expected & deleted[change.word as usize];
            for (clauses, bits) in
                [(&mut early, change.tested & !contested), (&mut late, contested)]
            {
                let change = Mask { tested: bits, ..change };
                if bits != 0 {
                    clauses.push(Clause { condition, more: more.clone(), change });
                }
            }
        }
    }
    early.append(&mut late);
    early
}
