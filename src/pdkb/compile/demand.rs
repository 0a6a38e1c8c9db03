//! Works back from the goal: an RML that is needed brings in the effects on it, and those bring in
//! their conditions and their actions' preconditions.
//!
//! The RMLs are taken in waves, and each wave outcome by outcome. So what is derived for one outcome
//! can be dropped before the next, and stays in the processor's cache meanwhile.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::constants::Constants;
use super::writers::Writers;
use crate::pdkb::ground::{self, ActionId, Written};
use crate::pdkb::logic::{CellId, Condition, Formula, Literal, Rml};
use crate::pdkb::progression::History;
use crate::pdkb::rules::{Effects, Encoding};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, ids};
use crate::support::tuning::KEPT_EFFECTS;
use crate::support::tuning::WORTH_CONSTANTS;
use crate::task::{
    self, Axiom, Conjunction, Fact, FluentId, Operator, OperatorId, Strips, conjunction,
};

/// A task before pruning.
#[derive(Default)]
pub struct Draft {
    pub strips: Strips,
    pub fluents: IdVec<FluentId, Option<Rml>>,
    pub actions: IdVec<OperatorId, ActionId>,
    /// For the fact that an RML over `knows-whether` holds, the fact that it is stored.
    pub stored: FxHashMap<Fact, Fact>,
}

/// A formula's conjuncts, each with the facts that stand for it.
pub type Conjuncts = Vec<(Formula, Conjunction)>;

pub struct Demand<'e> {
    encoding: &'e mut Encoding,
    consistent: bool,
    draft: Draft,
    all_actions: Vec<ActionId>,
    writers: Writers,
    constants: Option<Constants>,
    outcomes: IdVec<ground::OutcomeId, Option<task::OutcomeId>>,
    fluents: FxHashMap<Rml, FluentId>,
    readings: FxHashMap<Rml, Fact>,
    /// The derived fluent for each list of bodies.
    derived: FxHashMap<Vec<Conjunction>, FluentId>,
    /// The cells whose contradictions are forbidden.
    guarded: FxHashSet<CellId>,
}

impl<'e> Demand<'e> {
    pub fn new(
        encoding: &'e mut Encoding,
        all_actions: Vec<ActionId>,
        consistent: bool,
    ) -> Result<Self> {
        let writers = Writers::new(&encoding.grounding, &all_actions)?;
        Ok(Self {
            consistent: consistent && !encoding.grounding.stays_consistent(),
            encoding,
            draft: Draft::default(),
            all_actions,
            outcomes: IdVec::filled(None, writers.performers.len()),
            writers,
            constants: None,
            fluents: FxHashMap::default(),
            readings: FxHashMap::default(),
            derived: FxHashMap::default(),
            guarded: FxHashSet::default(),
        })
    }

    /// Leaves out the effects that plainly never fire, if there are enough for that to pay. They are
    /// what explains an unreachable goal. Says whether it will.
    pub fn skip_constants(&mut self) -> bool {
        self.constants = (self.writers.written.total() > WORTH_CONSTANTS).then(Constants::default);
        self.constants.is_some()
    }

    /// Gives the facts of each conjunct.
    pub fn require_goal(&mut self, goal: &Formula) -> Vec<Conjunction> {
        let conjuncts: Vec<_> = goal.conjuncts().iter().map(|it| self.formula(it)).collect();
        self.draft.strips.goal = conjunction(conjuncts.iter().flatten().copied());
        conjuncts
    }

    /// Makes an operator of every action, and gives their preconditions.
    pub fn require_every_action(&mut self) -> Result<IdVec<OperatorId, Conjuncts>> {
        let actions = std::mem::take(&mut self.all_actions).into_iter();
        let each = actions.map(|action| {
            let precondition = self.add_operator(action)?;
            Ok(precondition.conjuncts().iter().map(|it| (it.clone(), self.formula(it))).collect())
        });
        each.collect()
    }

    /// Follows every demand, and reads the initial state of what is needed.
    pub fn finish(mut self, history: &mut History) -> Result<Draft> {
        // Following one demand adds others at the end.
        let mut next = 0;
        while next < self.draft.fluents.len() {
            let mut wave = Vec::new();
            while let Some(&meaning) = self.draft.fluents.get(next) {
                self.encoding.grounding.budget.check_at(next)?;
                let fluent = FluentId::new(next);
                next += 1;
                let Some(rml) = meaning else { continue };
                if rml.is_known() && self.encoding.grounding.is_classical() {
                    self.add_written_effects(fluent, rml.cell())?;
                } else if !self.is_constant(rml, history)? {
                    wave.push((rml, fluent));
                }
                if history.is_stored_at(self.encoding, rml, history.now())? {
                    self.draft.strips.init.push(fluent);
                }
            }
            self.add_wave(wave)?;
        }
        let mut draft = self.draft;
        draft.strips.fluents = draft.fluents.len();
        draft.strips.axioms.sort_by_key(|axiom| axiom.head);
        Ok(draft)
    }

    fn is_constant(&mut self, rml: Rml, history: &mut History) -> Result<bool> {
        let Some(constants) = self.constants.as_mut().filter(|_| !self.consistent) else {
            return Ok(false);
        };
        let other =
            Literal { rml, held: !history.is_stored_at(self.encoding, rml, history.now())? };
        Ok(!constants.may_hold(other, self.encoding, history, &mut self.writers)?)
    }

    fn never_holds(&self, condition: &Condition) -> bool {
        self.constants.as_ref().is_some_and(|all| condition.iter().any(|it| all.is_ruled_out(it)))
    }

    fn fluent(&mut self, rml: Rml) -> FluentId {
        *self.fluents.entry(rml).or_insert_with(|| self.draft.fluents.push(Some(rml)))
    }

    fn stored(&mut self, rml: Rml) -> Fact {
        Fact::of(self.fluent(rml), true)
    }

    fn fact(&mut self, Literal { rml, held }: Literal) -> Fact {
        let holds = if rml.is_basic() { self.stored(rml) } else { self.reading(rml) };
        if held { holds } else { holds.opposite() }
    }

    /// An RML over `knows-whether` holds if it follows, or is stored and its negation does not.
    fn reading(&mut self, rml: Rml) -> Fact {
        if let Some(&fact) = self.readings.get(&rml) {
            return fact;
        }
        if !rml.is_whether() {
            self.add_axioms(rml);
            return self.readings[&rml];
        }
        let [mut bodies, against] = [rml, rml.negated()].map(|rml| {
            let pairs: Vec<_> = self.encoding.grounding.cells.premises(rml).collect();
            pairs.iter().map(|pair| conjunction(pair.map(|it| self.stored(it)))).collect::<Vec<_>>()
        });
        let stored = self.stored(rml);
        bodies.push(conjunction([stored, self.any(against).opposite()]));
        let fact = self.any(bodies);
        self.readings.insert(rml, fact);
        self.draft.stored.insert(fact, stored);
        fact
    }

    /// Gives a fact to a derived atom, and to all that it rests on.
    fn add_axioms(&mut self, rml: Rml) {
        let cells = &self.encoding.grounding.cells;
        for stratum in cells.strata(rml.cell(), |it| self.readings.contains_key(&cells.top(it))) {
            let cells = &self.encoding.grounding.cells;
            let defined = |&cell: &CellId| Some((cells.top(cell), cells.definition(cell)?.clone()));
            let members: Vec<_> = stratum.members.iter().filter_map(defined).collect();
            for (rml, _) in members.iter().filter(|_| stratum.is_cyclic) {
                self.readings.insert(*rml, Fact::of(self.draft.fluents.push(None), true));
            }
            for (rml, definition) in members {
                let parts = match definition {
                    Formula::Or(parts) => parts,
                    other => vec![other],
                };
                let bodies: Vec<_> = parts.iter().map(|it| self.formula(it)).collect();
                if stratum.is_cyclic {
                    let head = self.readings[&rml].fluent();
                    let axioms = bodies.into_iter().map(|body| Axiom { head, body });
                    self.draft.strips.axioms.extend(axioms);
                } else {
                    let fact = self.any(bodies);
                    self.readings.insert(rml, fact);
                }
            }
        }
    }

    fn formula(&mut self, formula: &Formula) -> Conjunction {
        match formula {
            Formula::Literal(literal) => smallvec![self.fact(*literal)],
            Formula::And(parts) => conjunction(parts.iter().map(|part| self.conjunct(part))),
            Formula::Or(parts) => {
                let bodies = parts.iter().map(|part| self.formula(part)).collect();
                smallvec![self.any(bodies)]
            }
        }
    }

    fn conjunct(&mut self, formula: &Formula) -> Fact {
        match formula {
            Formula::Literal(literal) => self.fact(*literal),
            _ => {
                let body = self.formula(formula);
                self.any(vec![body])
            }
        }
    }

    fn condition(&mut self, condition: &Condition) -> Conjunction {
        conjunction(condition.essentials().map(|literal| self.fact(literal)))
    }

    /// A fact that holds just where one of some conjunctions does.
    fn any(&mut self, bodies: Vec<Conjunction>) -> Fact {
        if let [only] = &bodies[..]
            && let [fact] = only[..]
        {
            return fact;
        }
        let Draft { strips, fluents, .. } = &mut self.draft;
        let head = *self.derived.entry(bodies).or_insert_with_key(|bodies| {
            let head = fluents.push(None);
            strips.axioms.extend(bodies.iter().map(|body| Axiom { head, body: body.clone() }));
            head
        });
        Fact::of(head, true)
    }

    fn add_wave(&mut self, mut wave: Vec<(Rml, FluentId)>) -> Result<()> {
        wave.sort_unstable();
        let cells: Vec<_> = wave.chunk_by(|a, b| a.0.cell() == b.0.cell()).collect();
        let (mut jobs, mut outcomes) = (Vec::new(), Vec::new());
        for (mates, position) in cells.iter().zip(0u32..) {
            self.encoding.grounding.budget.check_after(jobs.len(), 1 + outcomes.len())?;
            self.forbid_contradictions(mates[0].0.cell());
            self.writers.changing(self.encoding, mates[0].0.cell(), &mut outcomes)?;
            jobs.extend(outcomes.iter().map(|&it| (it, position)));
        }
        // Counting takes a place for every outcome, which a small wave cannot afford.
        let count = self.outcomes.len();
        if jobs.len() > count {
            let grouped = Lists::grouped(count, jobs.iter().copied());
            jobs.clear();
            jobs.extend(ids(count).flat_map(|id| grouped[id].iter().map(move |&it| (id, it))));
        } else {
            jobs.sort_unstable();
        }
        for (turn, same) in jobs.chunk_by(|a, b| a.0 == b.0).enumerate() {
            self.encoding.grounding.budget.check_after(turn, same.len())?;
            for &(outcome, position) in same {
                let mates = cells[position as usize];
                let all = self.encoding.effects(outcome, mates[0].0.cell())?;
                for &(rml, fluent) in mates.iter().filter(|_| !all.is_empty()) {
                    self.add_effects(outcome, all, rml, fluent)?;
                }
            }
            self.encoding.forget_beyond(KEPT_EFFECTS);
        }
        Ok(())
    }

    /// `all` are the outcome's effects on the RML's cell.
    fn add_effects(
        &mut self,
        outcome: ground::OutcomeId,
        all: Effects,
        rml: Rml,
        fluent: FluentId,
    ) -> Result<()> {
        for id in all.ids() {
            let effect = self.encoding.effect(id);
            let adds = effect.change.held;
            if !effect.change.implies(Literal { rml, held: adds })
                || self.never_holds(&effect.condition)
            {
                continue;
            }
            let Some(mut rivals) = self.encoding.rivals(all, id, rml) else { continue };
            rivals.retain(|it| !self.never_holds(it));
            let mut condition = self.condition(&effect.condition.clone());
            for rival in &rivals {
                let fires = self.condition(rival);
                condition.push(self.any(vec![fires]).opposite());
            }
            let condition = if rivals.is_empty() { condition } else { conjunction(condition) };
            let target = self.outcome(outcome)?;
            self.push_change(target, condition, Fact::of(fluent, adds));
        }
        Ok(())
    }

    fn push_change(&mut self, outcome: task::OutcomeId, condition: Conjunction, change: Fact) {
        let effects = &mut self.draft.strips.outcomes[outcome];
        match effects.last_mut() {
            Some(last) if last.condition == condition => last.changes.push(change),
            _ => effects.push(task::Effect { condition, changes: smallvec![change] }),
        }
    }

    /// For a cell that no rule bears on.
    fn add_written_effects(&mut self, fluent: FluentId, cell: CellId) -> Result<()> {
        for &(outcome, position) in Rc::clone(&self.writers.written).get(cell) {
            let written =
                self.encoding.grounding.outcome(outcome).effects[position as usize].clone();
            self.add_written_effect(fluent, outcome, &written)?;
        }
        for &(outcome, part) in Rc::clone(&self.writers.deferred).get(cell) {
            let effects = self.encoding.grounding.deferred_effects(outcome, part)?;
            for written in effects.iter().filter(|it| it.change.rml.cell() == cell) {
                self.add_written_effect(fluent, outcome, written)?;
            }
        }
        Ok(())
    }

    fn add_written_effect(
        &mut self,
        fluent: FluentId,
        outcome: ground::OutcomeId,
        written: &Written,
    ) -> Result<()> {
        let change = Fact::of(fluent, written.change.held);
        let condition = match written.condition.is_empty() {
            true => Conjunction::new(),
            false => self.condition(&written.condition),
        };
        let target = self.outcome(outcome)?;
        self.push_change(target, condition, change);
        Ok(())
    }

    fn forbid_contradictions(&mut self, cell: CellId) {
        let top = self.encoding.grounding.cells.top(cell);
        if self.consistent && !top.is_known() && self.guarded.insert(cell) {
            for rml in top.cell_mates().filter(|rml| rml.is_positive()) {
                let pair = conjunction([rml, rml.negated()].map(|it| self.stored(it)));
                self.draft.strips.forbidden.push(pair);
            }
        }
    }

    /// The task's id for an outcome. The first request brings in the actions that have it.
    fn outcome(&mut self, outcome: ground::OutcomeId) -> Result<task::OutcomeId> {
        if let Some(id) = self.outcomes[outcome] {
            return Ok(id);
        }
        for &action in &Rc::clone(&self.writers.performers)[outcome] {
            self.add_operator(action)?;
        }
        Ok(self.outcome_id(outcome))
    }

    fn outcome_id(&mut self, outcome: ground::OutcomeId) -> task::OutcomeId {
        *self.outcomes[outcome].get_or_insert_with(|| self.draft.strips.outcomes.push(Vec::new()))
    }

    fn add_operator(&mut self, action: ActionId) -> Result<Formula> {
        let grounding = &mut self.encoding.grounding;
        grounding.budget.check_at(self.draft.actions.len())?;
        let step = grounding.step(action).clone();
        let outcomes = SmallVec::<[_; 2]>::from_slice(grounding.outcomes(action));
        let formula = grounding.changing_precondition(&step)?;
        let precondition = self.formula(&formula);
        let outcomes = outcomes.into_iter().map(|outcome| self.outcome_id(outcome)).collect();
        self.draft.strips.operators.push(Operator { precondition, outcomes, cost: 1 });
        self.draft.actions.push(action);
        Ok(formula)
    }
}
