//! What each step changes in the beliefs.

use rustc_hash::FxHashMap;

use super::History;
use crate::pdkb::ground::{ActionId, too_many_rmls};
use crate::pdkb::logic::{AtomId, CellId, Formula, Literal, Mode, Rml};
use crate::pdkb::rules::Encoding;
use crate::support::error::Result;
use crate::support::limits;
use crate::support::options::Detail;
use crate::support::tuning::{CONTESTED_CELLS, NEARBY_CELLS};

#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub rml: Rml,
    pub gained: bool,
    /// Whether this is a belief gained of which the root believes the opposite.
    pub mistaken: bool,
}

#[derive(Clone, Debug, Default)]
pub struct StepTrace {
    /// The strongest beliefs gained and lost.
    pub changes: Vec<Change>,
    /// The positions of the goal's conjuncts that changed, each with whether it now holds.
    pub goals: Vec<(usize, bool)>,
    /// RMLs that the step left held together with their negations.
    pub contradictions: Vec<Rml>,
    /// Whether there were too many cells to look for those in all.
    pub contradictions_partial: bool,
    /// Whether deeper changes were left out that the detail would otherwise show.
    pub abridged: bool,
    /// Whether the step observed what the root already believed the opposite of, and so saw that.
    pub saw_otherwise: bool,
}

pub struct Tracer {
    detail: Detail,
    goal: Formula,
    bearing: FxHashMap<AtomId, Vec<CellId>>,
    /// The positions of the goal's conjuncts that mention each atom.
    goals: FxHashMap<AtomId, Vec<usize>>,
    examined: usize,
}

impl Tracer {
    /// A belief bears on the goal if the goal or a precondition of these actions depends on it.
    pub fn new(
        encoding: &mut Encoding,
        goal: &Formula,
        actions: &[ActionId],
        detail: Detail,
    ) -> Result<Self> {
        let (bearing, goals) = Default::default();
        if detail == Detail::None && encoding.grounding.stays_consistent() {
            return Ok(Self { detail, goal: Formula::constant(true), bearing, goals, examined: 0 });
        }
        let mut tested = goal.literals();
        let mut outcomes = Vec::new();
        for &action in actions {
            let step = encoding.grounding.step(action).clone();
            tested.extend(encoding.grounding.changing_precondition(&step)?.literals());
            outcomes.extend(encoding.grounding.outcomes(action));
        }
        let cells = encoding.cells_bearing_on(tested.iter().map(|it| it.rml.cell()), outcomes)?;
        let atom = |cell| encoding.grounding.cells.atom(cell);
        let mut bearing = FxHashMap::<_, Vec<_>>::default();
        cells.into_iter().for_each(|cell| bearing.entry(atom(cell)).or_default().push(cell));
        let mut goals = FxHashMap::<_, Vec<_>>::default();
        for (position, conjunct) in goal.conjuncts().iter().enumerate() {
            for literal in conjunct.literals() {
                for cell in encoding.grounding.cells.read_from(literal.rml.cell()) {
                    goals.entry(atom(cell)).or_default().push(position);
                }
            }
        }
        // With no goal, the point of a trace is to see what happens.
        let detail =
            if detail == Detail::Goal && goal.is_constant(true) { Detail::Nearby } else { detail };
        Ok(Self { detail, goal: goal.clone(), bearing, goals, examined: 0 })
    }

    /// What the latest event changed.
    pub fn last_step(
        &mut self,
        encoding: &mut Encoding,
        history: &mut History,
    ) -> Result<StepTrace> {
        let time = history.now();
        let outcome = history.events()[time - 1].outcome;
        let atoms = encoding.grounding.outcome(outcome).atoms.clone();
        let mut bearing = Vec::new();
        for &cell in atoms.iter().filter_map(|atom| self.bearing.get(atom)).flatten() {
            for read in encoding.grounding.cells.read_from(cell) {
                bearing.extend((!encoding.effects(outcome, read)?.is_empty()).then_some(cell));
            }
        }
        let mut trace = StepTrace::default();
        if let Some(seen) = encoding.grounding.outcome(outcome).observation.as_ref() {
            trace.saw_otherwise =
                history.is_stored_at(encoding, seen.change.rml.negated(), time - 1)?;
        }
        let mut shown = match self.detail {
            Detail::None => Vec::new(),
            Detail::Goal => bearing.clone(),
            Detail::Nearby => {
                let (near, whole) = encoding.cells_near(outcome, NEARBY_CELLS)?;
                trace.abridged = !whole;
                [near, bearing.clone()].concat()
            }
            Detail::All => encoding.cells_changed(outcome)?,
        };
        if matches!(self.detail, Detail::Nearby | Detail::All) {
            encoding.grounding.add_settled_cells(&mut shown)?;
        }
        shown.sort_unstable();
        let mut cells = shown.clone();
        if !encoding.grounding.semantics.has_ranks() && self.detail != Detail::All {
            let (contested, whole) = encoding.contested_cells(outcome, CONTESTED_CELLS)?;
            trace.contradictions_partial = !whole;
            cells.extend(contested.into_iter().chain(bearing));
        }
        encoding.grounding.sort_cells(&mut cells);
        self.examined +=
            cells.iter().map(|&cell| encoding.grounding.cells.top(cell).cell_size()).sum::<usize>();
        if self.detail == Detail::All && self.examined > limits::ENUMERATED_RMLS {
            return Err(too_many_rmls("tracing every change"));
        }

        for cell in cells {
            trace.examine(encoding, history, cell, shown.binary_search(&cell).is_ok())?;
        }
        let mut goals: Vec<_> =
            atoms.iter().filter_map(|atom| self.goals.get(atom)).flatten().copied().collect();
        goals.sort_unstable();
        goals.dedup();
        for position in goals {
            let conjunct = &self.goal.conjuncts()[position];
            let holds = history.satisfies(encoding, conjunct)?;
            if holds != history.satisfies_at(encoding, conjunct, time - 1)? {
                trace.goals.push((position, holds));
            }
        }
        Ok(trace)
    }
}

impl StepTrace {
    fn examine(
        &mut self,
        encoding: &mut Encoding,
        history: &mut History,
        cell: CellId,
        shown: bool,
    ) -> Result<()> {
        let time = history.now();
        let after = history.value_at(encoding, cell, time)?;
        let before = history.value_at(encoding, cell, time - 1)?;
        if after == before {
            return Ok(());
        }
        let (gained, lost) = (after.minus(&before), before.minus(&after));
        let clashing = gained.iter().find(|rml| after.contains(rml.negated()) && !rml.is_known());
        // Of the two sides, name the one that is a belief.
        let side =
            |rml: Rml| if rml.outer_mode() == Some(Mode::Possible) { rml.negated() } else { rml };
        self.contradictions.extend(clashing.map(side));
        if shown {
            for rml in gained.strongest() {
                let mistaken = history.is_mistaken(encoding, rml, time)?;
                self.changes.push(Change { rml, gained: true, mistaken });
            }
            let loss = |rml| Change { rml, gained: false, mistaken: false };
            self.changes.extend(lost.strongest().map(loss));
        }
        Ok(())
    }
}

impl History {
    /// Whether this is `[a]φ` while the root believes the opposite of φ.
    pub fn is_mistaken(&mut self, encoding: &mut Encoding, rml: Rml, time: usize) -> Result<bool> {
        match encoding.grounding.cells.unwrap(rml) {
            Some((agent, Mode::Believes, inner)) if agent.is_believer() => {
                self.holds_at(encoding, Literal::held(inner.negated()), time)
            }
            _ => Ok(false),
        }
    }
}
