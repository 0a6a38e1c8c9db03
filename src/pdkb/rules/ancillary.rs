//! The effects that the user's rules give an outcome.
//!
//! A cell needs each rule instance that has an effect on one of its suffixes, and that instance
//! needs the cell of its trigger. What has been needed so far is a list of *clauses*, each one trigger
//! with one effect. An outcome is closed under that list: each of its effects is followed through
//! awareness to the triggers, and what they add is followed in turn, the shortest conditions first.
//! The list only grows, and an outcome catches up with it whenever it is asked about.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Effect, EffectId, Encoding, FiredId, Origin};
use crate::pdkb::ground::{Instance, OutcomeId, Role, Written};
use crate::pdkb::logic::{CellId, Condition, Literal};
use crate::pdkb::model::RuleId;
use crate::support::error::{Error, Result};
use crate::support::id::{Id, IdVec, id};
use crate::support::limits;
use crate::syntax::RawDiagnostic;

id!(ClauseId);

/// How many rules a refusal names.
const MOST_NAMED: usize = 8;

/// What set a rule off.
#[derive(Clone, Copy)]
pub struct Cause {
    pub rule: RuleId,
    pub trigger: Literal,
    pub effect: EffectId,
}

/// An effect that counts as written.
#[derive(Clone)]
pub(super) struct Fired {
    pub written: Written,
    /// `None` where it is the action's own, as read once a rule has changed its atom.
    pub cause: Option<Cause>,
}

/// The rule instances that have been needed.
#[derive(Clone, Default)]
struct Clauses {
    /// Each with a position among the instance's effects.
    all: IdVec<ClauseId, (Arc<Instance>, usize)>,
    /// Those whose trigger an effect on each cell may lead to, in order.
    by_source: FxHashMap<CellId, Vec<ClauseId>>,
    needed: FxHashSet<CellId>,
    /// If a limit cuts the work short, they stay here for the next request.
    pending: Vec<CellId>,
}

/// One outcome, closed under the first so many clauses.
#[derive(Clone, Default)]
struct Closure {
    clauses: usize,
    /// Its own effects, and then those that were fired.
    sources: Vec<EffectId>,
    by_cell: FxHashMap<CellId, SmallVec<[FiredId; 2]>>,
    /// The conditions under which each change is made, each with its [`Condition::summary`].
    conditions: FxHashMap<Literal, Vec<(u64, Condition)>>,
    /// The rules that were set off, whether or not they gave anything new.
    rules: FxHashSet<RuleId>,
}

#[derive(Clone, Default)]
pub(super) struct Ancillary {
    /// Of the grounding, as the clauses were made.
    revision: usize,
    clauses: Clauses,
    closures: FxHashMap<OutcomeId, Closure>,
    pub fired: IdVec<FiredId, Fired>,
    /// The outcomes that have a fired effect on each cell.
    writers: FxHashMap<CellId, Vec<OutcomeId>>,
}

impl Ancillary {
    /// Keeps the clauses, which hold no effect's id.
    pub fn forget(&mut self) {
        self.closures.clear();
        self.fired.clear();
        self.writers.clear();
    }
}

/// The matches that are yet to be looked at, the shortest condition first.
type Matches = BinaryHeap<Reverse<(usize, EffectId, ClauseId)>>;

impl Encoding {
    /// Makes the clauses that the effects on a cell can depend on.
    fn need(&mut self, cell: CellId) -> Result<()> {
        let Self { grounding, ancillary, .. } = self;
        if std::mem::replace(&mut ancillary.revision, grounding.revision) != grounding.revision {
            (ancillary.clauses, ancillary.closures, ancillary.writers) = Default::default();
        }
        let Clauses { all, by_source, needed, pending } = &mut ancillary.clauses;
        pending.extend(needed.insert(cell).then_some(cell));
        while let Some(&cell) = pending.last() {
            grounding.budget.check()?;
            let instances = grounding.rules_changing(cell)?;
            pending.pop();
            let (has_whether, cells) = (grounding.has_whether(), &mut grounding.cells);
            let mut more: Vec<_> = cells.split(cell).map(|it| it.1).into_iter().collect();
            // Sensing, doubt and inference lead between `[π][b]p`, `[π](knows-whether b p)` and `[π]p`.
            more.extend(cells.whether(cell).map(|it| it.opinion));
            let (mut chain, literal) = cells.unwrap_all(cells.top(cell));
            if let Some((_, last)) = chain.pop().filter(|_| has_whether && !literal.is_whether()) {
                let knows = last.is_believer().then(|| cells.knows_whether(last, cells.atom(cell)));
                more.extend(
                    knows.into_iter().chain([literal]).map(|it| cells.wrap_all(&chain, it).cell()),
                );
            }
            for instance in instances {
                let positions = (0..instance.effects.len())
                    .filter(|&it| instance.effects[it].change.rml.cell() == cell);
                for position in positions {
                    let (clause, trigger) =
                        (all.push((Arc::clone(&instance), position)), instance.trigger.rml.cell());
                    cells
                        .suffixes(trigger)
                        .for_each(|it| by_source.entry(it).or_default().push(clause));
                    more.push(trigger);
                }
            }
            pending.extend(more.into_iter().filter(|&it| needed.insert(it)));
        }
        Ok(())
    }

    /// The outcomes to which rules give an effect on one of a cell's suffixes. `writers` gives those
    /// of interest that have an effect of their own on a cell, and `done` counts the clauses that
    /// earlier calls with the same `writers` have dealt with.
    pub fn ruled_outcomes<I: Iterator<Item = OutcomeId>>(
        &mut self,
        cell: CellId,
        done: &mut usize,
        writers: impl Fn(CellId) -> I,
    ) -> Result<Vec<OutcomeId>> {
        self.need(cell)?;
        let (cells, Ancillary { clauses, writers: ruled, .. }) =
            (&self.grounding.cells, &self.ancillary);
        let triggers = (*clauses.all)[*done..].iter().map(|it| it.0.trigger.rml.cell());
        let sources: FxHashSet<_> = triggers.flat_map(|it| cells.suffixes(it)).collect();
        let of = |cell| writers(cell).chain(ruled.get(&cell).into_iter().flatten().copied());
        let mut outcomes: Vec<_> = sources.into_iter().flat_map(of).collect();
        outcomes.sort_unstable();
        outcomes.dedup();
        outcomes.into_iter().try_for_each(|it| self.catch_up(it))?;
        *done = self.ancillary.clauses.all.len();
        let lists =
            self.grounding.cells.suffixes(cell).filter_map(|it| self.ancillary.writers.get(&it));
        Ok(lists.flatten().copied().collect())
    }

    /// The rules that a whole action's outcome sets off.
    pub fn rules_fired(&mut self, outcome: OutcomeId) -> Result<Vec<RuleId>> {
        self.grounding.outcome(outcome).ruled.clone().iter().try_for_each(|&it| self.need(it))?;
        self.catch_up(outcome)?;
        Ok(self.ancillary.closures[&outcome].rules.iter().copied().collect())
    }

    /// What is written on a cell, with all that rules add. The six rules start from these.
    pub(super) fn written_with_rules(
        &mut self,
        outcome: OutcomeId,
        cell: CellId,
    ) -> Result<Vec<Effect>> {
        self.need(cell)?;
        self.catch_up(outcome)?;
        let mut all = self.written_so_far(outcome, cell);
        let root = self.grounding.cells.root(self.grounding.cells.atom(cell));
        // What a rule changes is no news, which the effects on who knows whether took it to be.
        if self.grounding.has_whether()
            && self.ancillary.closures[&outcome].by_cell.contains_key(&root)
        {
            let fact = self.grounding.cells.whether(cell).map(|it| it.fact);
            let sources = fact.map(|it| self.written_so_far(outcome, it)).unwrap_or_default();
            let is_inferred = |this: &Self, it: &Effect| {
                this.written(outcome, it.origin).is_some_and(|it| it.role == Role::Inference)
            };
            all.retain(|it| !is_inferred(self, it));
            for source in sources {
                let Some(written) =
                    self.written(outcome, source.origin).filter(|_| !is_inferred(self, &source))
                else {
                    continue;
                };
                let (mut doubts, cause) = (vec![written.clone()], self.cause_at(source.origin));
                let (awareness, depth) =
                    (self.grounding.outcome(outcome).awareness.clone(), self.grounding.depth);
                self.grounding.expand_whether(&mut doubts, &awareness, depth, &|_| true)?;
                for written in doubts.into_iter().filter(|it| it.change.rml.cell() == cell) {
                    all.push(Effect::of(&written, Origin::Fired(self.ancillary.fired.next_id())));
                    self.ancillary.fired.push(Fired { written, cause });
                }
            }
        }
        Ok(all)
    }

    fn written_so_far(&self, outcome: OutcomeId, cell: CellId) -> Vec<Effect> {
        let own = self.grounding.outcome(outcome).written_on(cell);
        let own = own.map(|(position, it)| Effect::of(it, Origin::Written(position as u32)));
        let fired = self.ancillary.closures[&outcome].by_cell.get(&cell).into_iter().flatten();
        own.chain(fired.map(|&it| Effect::of(&self.ancillary.fired[it].written, Origin::Fired(it))))
            .collect()
    }

    fn catch_up(&mut self, outcome: OutcomeId) -> Result<()> {
        let total = self.ancillary.clauses.all.len();
        if self.ancillary.closures.get(&outcome).is_some_and(|it| it.clauses == total) {
            return Ok(());
        }
        // It is put back only when whole, so that after a limit the work starts afresh.
        let mut closure = match self.ancillary.closures.remove(&outcome) {
            Some(closure) => closure,
            None => self.own_effects(outcome)?,
        };
        let mut matches = Matches::new();
        for &source in &closure.sources {
            self.find_matches(outcome, source, ClauseId::new(closure.clauses), &mut matches)?;
        }
        let mut turns = 0;
        while let Some(Reverse((_, effect, clause))) = matches.pop() {
            turns += 1;
            self.grounding.budget.check_at(turns)?;
            let first = closure.sources.len();
            self.fire(outcome, &mut closure, effect, clause)?;
            for &source in &closure.sources[first..] {
                self.find_matches(outcome, source, ClauseId::new(0), &mut matches)?;
            }
        }
        self.ancillary.closures.insert(outcome, Closure { clauses: total, ..closure });
        Ok(())
    }

    fn own_effects(&mut self, outcome: OutcomeId) -> Result<Closure> {
        let mut closure = Closure::default();
        for position in 0..self.grounding.outcome(outcome).effects.len() {
            let written = &self.grounding.outcome(outcome).effects[position].clone();
            let (cell, cells) = (written.change.rml.cell(), &mut self.grounding.cells);
            let as_written = match (written.role, cells.owner(cell)) {
                (Role::Written, _) => Some(written.change),
                (Role::Ignorance, Some(agent)) => {
                    Some(Literal::held(cells.knows_whether(agent, cells.atom(cell)).negated()))
                }
                _ => None,
            };
            if let Some(change) = as_written {
                closure.note(change, &written.condition);
            }
            closure.sources.push(self.effects.next_id());
            self.push(Effect::of(written, Origin::Written(position as u32)))?;
        }
        Ok(closure)
    }

    /// The condition under which an effect that matches a clause gives the clause's effect.
    fn condition_of(&self, effect: EffectId, clause: ClauseId) -> Option<Condition> {
        let (instance, position) = &self.ancillary.clauses.all[clause];
        self.grounding
            .undecided(&self.effects[effect].condition.and(&instance.effects[*position].condition))
    }

    /// Finds where a written effect, or one derived from it, is the trigger of a clause from `first` on.
    fn find_matches(
        &mut self,
        outcome: OutcomeId,
        source: EffectId,
        first: ClauseId,
        matches: &mut Matches,
    ) -> Result<()> {
        let cell = self.effects[source].change.rml.cell();
        let clauses = self.ancillary.clauses.by_source.get(&cell).map_or(&[][..], Vec::as_slice);
        let clauses = clauses[clauses.partition_point(|&it| it < first)..].to_vec();
        let mut derived = FxHashMap::default();
        for (turn, clause) in clauses.into_iter().enumerate() {
            self.grounding.budget.check_at(turn)?;
            let trigger = self.ancillary.clauses.all[clause].0.trigger;
            for id in self.derive_from(outcome, source, trigger.rml.cell(), &mut derived)?.ids() {
                if self.effects[id].change.implies(trigger) {
                    matches.extend(
                        self.condition_of(id, clause).map(|it| Reverse((it.len(), id, clause))),
                    );
                }
            }
        }
        Ok(())
    }

    fn fire(
        &mut self,
        outcome: OutcomeId,
        closure: &mut Closure,
        effect: EffectId,
        clause: ClauseId,
    ) -> Result<()> {
        let Some(condition) = self.condition_of(effect, clause) else { return Ok(()) };
        let (instance, position) = &self.ancillary.clauses.all[clause];
        let cause = Cause { rule: instance.rule, trigger: instance.trigger, effect };
        let written = Written { condition, ..instance.effects[*position] };
        closure.rules.insert(cause.rule);
        if closure.has(written.change, &written.condition) {
            return Ok(());
        }
        if closure.note(written.change, &written.condition) > limits::RULE_CONDITIONS {
            let what = format!(
                "conditions under which one step changes `{}`",
                self.grounding.show(written.change.rml)
            );
            return Err(self.refusal(cause, &what, limits::RULE_CONDITIONS));
        }
        if self.ancillary.fired.len() > limits::RULE_EFFECTS {
            return Err(self.refusal(cause, "effects", limits::RULE_EFFECTS));
        }
        let (source, cells) = (self.grounding.outcome(outcome), &self.grounding.cells);
        let root = cells.root(cells.atom(written.change.rml.cell()));
        let (awareness, changes) =
            (source.awareness.clone(), source.written_on(root).next().is_some());
        let mut effects = vec![written];
        self.grounding
            .expand_whether(&mut effects, &awareness, self.grounding.depth, &|_| changes)?;
        for written in effects {
            let (cell, id) = (written.change.rml.cell(), self.ancillary.fired.next_id());
            closure.sources.push(self.effects.next_id());
            self.push(Effect::of(&written, Origin::Fired(id)))?;
            self.ancillary.fired.push(Fired { written, cause: Some(cause) });
            let on_cell = closure.by_cell.entry(cell).or_default();
            if on_cell.is_empty() {
                self.ancillary.writers.entry(cell).or_default().push(outcome);
            }
            on_cell.push(id);
        }
        Ok(())
    }

    /// Names the rules on the way to a cause.
    fn refusal(&self, cause: Cause, what: &str, limit: usize) -> Error {
        let model = &self.grounding.model;
        let mut rules: Vec<_> = std::iter::successors(Some(cause), |it| self.cause(it.effect))
            .map(|it| it.rule)
            .collect();
        rules.sort_unstable();
        rules.dedup();
        let names: Vec<_> = rules
            .iter()
            .take(MOST_NAMED)
            .map(|&it| format!("`{}`", model.rules[it].name))
            .collect();
        let subject = if rules.len() == 1 { "the rule" } else { "the rules" };
        let what = format!("{what}, by {subject} {}", names.join(", "));
        let hint = "rules that feed each other give an effect for each path through them; test only what never changes, or fewer agents";
        model
            .sources
            .error(RawDiagnostic::limit(model.rules[cause.rule].span, &what, limit).hint(hint))
    }

    fn cause_at(&self, origin: Origin) -> Option<Cause> {
        let Origin::Fired(id) = origin else { return None };
        self.ancillary.fired[id].cause
    }

    /// If an effect comes from one of the user's rules, what set that off.
    pub fn cause(&self, id: EffectId) -> Option<Cause> {
        self.cause_at(self.lineage(id).last()?.origin)
    }
}

impl Closure {
    /// Whether the change is already made under this condition, or a weaker one.
    fn has(&self, change: Literal, condition: &Condition) -> bool {
        let (summary, earlier) = (condition.summary(), self.conditions.get(&change));
        earlier.into_iter().flatten().any(|it| it.0 & !summary == 0 && condition.includes(&it.1))
    }

    /// Gives how many conditions the change now has.
    fn note(&mut self, change: Literal, condition: &Condition) -> usize {
        let all = self.conditions.entry(change).or_default();
        all.push((condition.summary(), condition.clone()));
        all.len()
    }
}
