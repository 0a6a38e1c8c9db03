//! A state as the steps that led to it. A cell is progressed only when it is asked about, along
//! with the cells that its effects read, so the cost follows the question and not the depth.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::eager::EagerProgression;
use crate::pdkb::ground::{ActionId, Grounding, OutcomeId};
use crate::pdkb::logic::{AtomId, CellId, CellSet, DerivedValues, Formula, Literal, Rml};
use crate::pdkb::model::Step;
use crate::pdkb::rules::{Effect, EffectId, Effects, Encoding};
use crate::support::error::Result;
use crate::support::limits;
use crate::support::tuning::KEPT_IN_CHECKING;

#[derive(Clone, Copy, Debug)]
pub struct Event {
    /// `None` for an update or an erasure.
    pub action: Option<ActionId>,
    pub outcome: OutcomeId,
}

/// Time `t` is the moment after `t` events.
#[derive(Clone)]
struct Timeline {
    /// Each value with the time from which it holds, starting at 0.
    values: Vec<(usize, CellSet)>,
    /// The values are right up to this time.
    until: usize,
}

impl Timeline {
    fn at(&self, time: usize) -> &CellSet {
        &self.values[self.values.partition_point(|&(from, _)| from <= time) - 1].1
    }
}

#[derive(Clone, Default)]
pub struct History {
    events: Vec<Event>,
    /// The positions of the events that have an effect on each atom.
    touching: FxHashMap<AtomId, Vec<usize>>,
    timelines: FxHashMap<CellId, Timeline>,
    /// By time. One fixpoint serves all the questions about a state.
    derived: FxHashMap<usize, DerivedValues>,
    /// How many events before these have been forgotten, and the cells that they had effects on.
    pub forgotten: usize,
    pub(super) forgotten_cells: FxHashSet<CellId>,
}

/// Makes the firing effects, the lowest rank first.
pub fn progress(
    before: &CellSet,
    encoding: &Encoding,
    effects: Effects,
    fires: impl Fn(&Effect) -> bool,
) -> CellSet {
    let mut after = before.clone();
    let mut firing: SmallVec<[&Effect; 8]> =
        effects.ids().map(|id| encoding.effect(id)).filter(|it| fires(it)).collect();
    firing.sort_unstable_by_key(|effect| effect.rank);
    for Effect { change, .. } in firing {
        if change.held { after.insert_up(change.rml) } else { after.remove_down(change.rml) }
    }
    after
}

impl History {
    pub fn now(&self) -> usize {
        self.events.len()
    }

    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The positions of the events that have an effect on this atom.
    pub fn touching(&self, atom: AtomId) -> &[usize] {
        self.touching.get(&atom).map_or(&[], Vec::as_slice)
    }

    /// The steps that the relaxation reaches from here.
    pub fn reachable_steps(&self, grounding: &Grounding) -> Result<Vec<Step>> {
        // An atom stays among these when its events are forgotten or taken back. That does no harm.
        let is_known = |atom: &AtomId| grounding.cells.top(grounding.cells.root(*atom)).is_known();
        let touched: Vec<_> = self.touching.keys().copied().filter(is_known).collect();
        grounding.reachable_steps(&touched)
    }

    /// The steps whose fixed preconditions hold or, if those are too many, the reachable ones.
    pub fn candidate_steps(&self, grounding: &Grounding) -> Result<Vec<Step>> {
        let all = grounding.all_steps(limits::IDLE_ACTIONS)?;
        all.map_or_else(|| self.reachable_steps(grounding), Ok)
    }

    /// Takes a step without checking its precondition.
    pub fn push(&mut self, encoding: &Encoding, action: Option<ActionId>, outcome: OutcomeId) {
        for &atom in &encoding.grounding.outcome(outcome).atoms {
            self.touching.entry(atom).or_default().push(self.events.len());
        }
        self.events.push(Event { action, outcome });
    }

    /// Takes back all events after the first `time`.
    pub fn rewind(&mut self, time: usize) {
        if time >= self.now() {
            return;
        }
        self.events.truncate(time);
        self.derived.retain(|&at, _| at <= time);
        for positions in self.touching.values_mut() {
            positions.truncate(positions.partition_point(|&position| position < time));
        }
        for timeline in self.timelines.values_mut().filter(|it| it.until > time) {
            timeline.values.truncate(timeline.values.partition_point(|&(from, _)| from <= time));
            timeline.until = time;
        }
    }

    /// Drops the events before `time`, which becomes time 0. If that fails, nothing has changed.
    pub fn forget_before(&mut self, encoding: &mut Encoding, time: usize) -> Result<()> {
        let (mut eager, mut values) = (EagerProgression::default(), FxHashMap::default());
        self.events[..time].iter().try_for_each(|event| eager.prepare(encoding, event.outcome))?;
        for cell in eager.cells() {
            values.insert(cell, self.stored_at(encoding, cell, 0)?.clone());
        }
        eager.run(encoding, self.events.drain(..time).map(|event| event.outcome), &mut values);
        for (cell, timeline) in &mut self.timelines {
            let first = values.remove(cell).unwrap_or_else(|| timeline.values[0].1.clone());
            timeline.values.retain(|&(from, _)| from > time);
            timeline.values.iter_mut().for_each(|(from, _)| *from -= time);
            timeline.values.insert(0, (0, first));
            timeline.until = timeline.until.saturating_sub(time);
        }
        for positions in self.touching.values_mut() {
            positions.retain(|&position| position >= time);
            positions.iter_mut().for_each(|position| *position -= time);
        }
        self.derived.clear();
        self.forgotten += time;
        self.forgotten_cells.extend(eager.changed);
        Ok(())
    }

    /// What is stored in a cell at a time.
    pub fn stored_at(
        &mut self,
        encoding: &mut Encoding,
        cell: CellId,
        time: usize,
    ) -> Result<&CellSet> {
        if self.timelines.get(&cell).is_none_or(|it| it.until < time) {
            self.advance(encoding, cell, time)?;
        }
        Ok(self.timelines[&cell].at(time))
    }

    /// What holds in a cell at a time: what is stored, as the other beliefs settle it.
    pub fn value_at(
        &mut self,
        encoding: &mut Encoding,
        cell: CellId,
        time: usize,
    ) -> Result<CellSet> {
        let top = encoding.grounding.cells.top(cell);
        if !top.is_whether() {
            return self.stored_at(encoding, cell, time).cloned();
        }
        let mut value = CellSet::empty(top);
        for (turn, rml) in top.cell_mates().enumerate() {
            encoding.grounding.budget.check_at(turn)?;
            if self.holds_at(encoding, Literal::held(rml), time)? {
                value.insert(rml);
            }
        }
        Ok(value)
    }

    pub fn is_stored_at(&mut self, encoding: &mut Encoding, rml: Rml, time: usize) -> Result<bool> {
        Ok(self.stored_at(encoding, rml.cell(), time)?.contains(rml))
    }

    pub fn holds_at(
        &mut self,
        encoding: &mut Encoding,
        literal: Literal,
        time: usize,
    ) -> Result<bool> {
        if literal.rml.is_basic() {
            return Ok(self.is_stored_at(encoding, literal.rml, time)? == literal.held);
        }
        for cell in self.cells_to_read(encoding, literal, time) {
            self.stored_at(encoding, cell, time)?;
        }
        self.derive(encoding, literal, time);
        Ok(self.passes(encoding, literal, time))
    }

    fn cells_to_read(
        &self,
        encoding: &Encoding,
        literal: Literal,
        time: usize,
    ) -> SmallVec<[CellId; 4]> {
        let known = |cell| self.derived.get(&time).is_some_and(|values| values.knows(cell));
        encoding.grounding.cells.read_from_unless(literal.rml.cell(), known)
    }

    /// Works a literal out, if it is derived. Its cells must have been brought up to `time`.
    fn derive(&mut self, encoding: &Encoding, literal: Literal, time: usize) {
        let (cells, cell) = (&encoding.grounding.cells, literal.rml.cell());
        if !literal.rml.is_basic() && !literal.rml.is_whether() {
            let stored = |rml: Rml| self.timelines[&rml.cell()].at(time).contains(rml);
            cells.derive(cell, &stored, self.derived.entry(time).or_default());
        }
    }

    /// For a derived atom that was asked about at `time`, and held.
    pub fn rank_at(&self, rml: Rml, time: usize) -> Option<usize> {
        self.derived.get(&time)?.rank(rml.cell())
    }

    /// For a literal whose cells have been brought up to `time`, and that has been derived.
    fn passes(&self, encoding: &Encoding, Literal { rml, held }: Literal, time: usize) -> bool {
        let stored = |rml: Rml| self.timelines[&rml.cell()].at(time).contains(rml);
        held == match rml.is_basic() || rml.is_whether() {
            true => encoding.grounding.cells.read(rml, stored),
            false => self.rank_at(rml, time).is_some(),
        }
    }

    /// Two beliefs that hold at `time`, from which an RML over `knows-whether` follows.
    pub fn premises_at(
        &mut self,
        encoding: &mut Encoding,
        rml: Rml,
        time: usize,
    ) -> Result<Option<[Rml; 2]>> {
        for [first, second] in encoding.grounding.cells.premises(rml).collect::<Vec<_>>() {
            if self.is_stored_at(encoding, first, time)?
                && self.is_stored_at(encoding, second, time)?
            {
                return Ok(Some([first, second]));
            }
        }
        Ok(None)
    }

    pub fn satisfies_at(
        &mut self,
        encoding: &mut Encoding,
        formula: &Formula,
        time: usize,
    ) -> Result<bool> {
        formula.evaluate(&mut |literal| self.holds_at(encoding, literal, time))
    }

    pub fn satisfies(&mut self, encoding: &mut Encoding, formula: &Formula) -> Result<bool> {
        self.satisfies_at(encoding, formula, self.now())
    }

    /// The conjuncts that do not hold now.
    pub fn unmet(&mut self, encoding: &mut Encoding, formula: &Formula) -> Result<Vec<Formula>> {
        let mut unmet = Vec::new();
        for conjunct in formula.conjuncts() {
            encoding.forget_beyond(KEPT_IN_CHECKING);
            if !self.satisfies(encoding, conjunct)? {
                unmet.push(conjunct.clone());
            }
        }
        Ok(unmet)
    }

    /// The earliest time from which a literal's RML has been stored, or not, as it is at `time`.
    pub fn since(
        &mut self,
        encoding: &mut Encoding,
        literal: Literal,
        time: usize,
    ) -> Result<usize> {
        let value = self.is_stored_at(encoding, literal.rml, time)?;
        let earlier =
            self.timelines[&literal.rml.cell()].values.iter().rev().filter(|it| it.0 <= time);
        Ok(earlier.take_while(|it| it.1.contains(literal.rml) == value).last().map_or(0, |it| it.0))
    }

    /// The first literal of an effect's condition that fails at `time`.
    pub fn blocker(
        &mut self,
        encoding: &mut Encoding,
        effect: &Effect,
        time: usize,
    ) -> Result<Option<Literal>> {
        for literal in effect.condition.iter() {
            if !self.holds_at(encoding, literal, time)? {
                return Ok(Some(literal));
            }
        }
        Ok(None)
    }

    /// Of the effects that fired at `position` and make a literal hold, the first of highest rank.
    pub fn cause(
        &mut self,
        encoding: &mut Encoding,
        literal: Literal,
        position: usize,
    ) -> Result<Option<EffectId>> {
        let mut best = None;
        for id in encoding.effects(self.events[position].outcome, literal.rml.cell())?.ids() {
            let effect = encoding.effect(id).clone();
            if effect.change.implies(literal)
                && best.is_none_or(|best| encoding.effect(best).rank < effect.rank)
                && self.blocker(encoding, &effect, position)?.is_none()
            {
                best = Some(id);
            }
        }
        Ok(best)
    }

    /// Brings a cell up to `time`. What it waits for is always earlier, so the stack empties; it is
    /// explicit because it can grow as long as the history.
    fn advance(&mut self, encoding: &mut Encoding, cell: CellId, time: usize) -> Result<()> {
        let mut stack = vec![(cell, time)];
        let mut turns = 0;
        while let Some(&(cell, time)) = stack.last() {
            turns += 1;
            encoding.grounding.budget.check_at(turns)?;
            let start =
                || Timeline { values: vec![(0, encoding.grounding.initial_value(cell))], until: 0 };
            let timeline = self.timelines.entry(cell).or_insert_with(start);
            let atom = encoding.grounding.cells.atom(cell);
            let touching = self.touching.get(&atom).map_or(&[][..], Vec::as_slice);
            let later = &touching[touching.partition_point(|&it| it < timeline.until)..];
            let mut next = None;
            for &position in later.iter().take_while(|&&it| it < time) {
                let effects = encoding.effects(self.events[position].outcome, cell)?;
                if !effects.is_empty() {
                    next = Some((position, effects));
                    break;
                }
            }
            let Some((position, effects)) = next else {
                timeline.until = timeline.until.max(time);
                stack.pop();
                continue;
            };
            timeline.until = position;
            let waiting = stack.len();
            for test in effects.ids().flat_map(|id| encoding.effect(id).condition.iter()) {
                let is_behind =
                    |cell: &CellId| self.timelines.get(cell).is_none_or(|it| it.until < position);
                let behind = self.cells_to_read(encoding, test, position).into_iter();
                stack.extend(behind.filter(is_behind).map(|cell| (cell, position)));
                if stack.len() == waiting {
                    self.derive(encoding, test, position);
                }
            }
            if stack.len() == waiting {
                self.apply(encoding, cell, effects, position);
            }
        }
        Ok(())
    }

    fn apply(&mut self, encoding: &Encoding, cell: CellId, effects: Effects, position: usize) {
        let holds = |literal| self.passes(encoding, literal, position);
        let before = self.timelines[&cell].at(position);
        let after =
            progress(before, encoding, effects, |effect| effect.condition.iter().all(holds));
        let change = (after != *before).then_some((position + 1, after));
        self.timelines.entry(cell).and_modify(|timeline| {
            timeline.values.extend(change);
            timeline.until = position + 1;
        });
    }
}
