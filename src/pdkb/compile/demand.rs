//! Works back from the goal: an RML that is needed brings in the effects on it, and those bring in
//! their conditions and their actions' preconditions.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::pdkb::ground::{self, ActionId, PartId, Written};
use crate::pdkb::logic::{CellId, Condition, Formula, Literal, Rml};
use crate::pdkb::progression::History;
use crate::pdkb::rules::{Effects, Encoding};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, ids};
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
    /// The effects written on each cell, each an outcome and a position in it.
    writers: Rc<Lists<CellId, (ground::OutcomeId, u32)>>,
    /// The same for the effects that outlines put off.
    deferred: Rc<Lists<CellId, (ground::OutcomeId, PartId)>>,
    /// The outcomes that observe each cell.
    observers: Rc<Lists<CellId, ground::OutcomeId>>,
    performers: Rc<Lists<ground::OutcomeId, ActionId>>,
    outcomes: IdVec<ground::OutcomeId, Option<task::OutcomeId>>,
    /// How many clauses of the user's rules the outcomes are closed under.
    clauses: usize,
    fluents: FxHashMap<Rml, FluentId>,
    readings: FxHashMap<Rml, Fact>,
    /// The derived fluent for each list of bodies.
    derived: FxHashMap<Vec<Conjunction>, FluentId>,
    effects: FxHashMap<CellId, Rc<[(ground::OutcomeId, Effects)]>>,
}

fn by_cell<T: Copy>(entries: &[(CellId, T)]) -> Rc<Lists<CellId, T>> {
    let cells = entries.iter().map(|it| it.0.index() + 1).max().unwrap_or(0);
    Rc::new(Lists::grouped(cells, entries.iter().copied()))
}

impl<'e> Demand<'e> {
    pub fn new(
        encoding: &'e mut Encoding,
        all_actions: Vec<ActionId>,
        consistent: bool,
    ) -> Result<Self> {
        let grounding = &encoding.grounding;
        let uses = all_actions
            .iter()
            .flat_map(|&action| grounding.outcomes(action).iter().map(move |&it| (it, action)));
        let performers = Lists::grouped(grounding.outcome_count(), uses);
        let (mut written, mut deferred, mut observed) = (Vec::new(), Vec::new(), Vec::new());
        for outcome in ids(performers.len()).filter(|&it| !performers[it].is_empty()) {
            let effects = &grounding.outcome(outcome).effects;
            grounding.budget.check_after(written.len(), effects.len())?;
            written.extend(
                effects.iter().zip(0..).map(|(it, at)| (it.change.rml.cell(), (outcome, at))),
            );
            observed.extend(grounding.outcome(outcome).observed_cell().map(|it| (it, outcome)));
            let changes = grounding.deferred_changes(outcome).iter();
            deferred.extend(changes.map(|&(cell, part)| (cell, (outcome, part))));
        }
        Ok(Self {
            consistent: consistent && !encoding.grounding.stays_consistent(),
            encoding,
            draft: Draft::default(),
            all_actions,
            writers: by_cell(&written),
            deferred: by_cell(&deferred),
            observers: by_cell(&observed),
            outcomes: IdVec::filled(None, performers.len()),
            performers: Rc::new(performers),
            clauses: 0,
            fluents: FxHashMap::default(),
            readings: FxHashMap::default(),
            derived: FxHashMap::default(),
            effects: FxHashMap::default(),
        })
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
        while let Some(&meaning) = self.draft.fluents.get(next) {
            self.encoding.grounding.budget.check()?;
            let fluent = FluentId::new(next);
            next += 1;
            let Some(rml) = meaning else { continue };
            self.add_effects(fluent, rml)?;
            if history.is_stored_at(self.encoding, rml, history.now())? {
                self.draft.strips.init.push(fluent);
            }
        }
        let mut draft = self.draft;
        draft.strips.fluents = draft.fluents.len();
        draft.strips.axioms.sort_by_key(|axiom| axiom.head);
        Ok(draft)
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

    fn add_effects(&mut self, fluent: FluentId, rml: Rml) -> Result<()> {
        if rml.is_known() && self.encoding.grounding.is_classical() {
            return self.add_written_effects(fluent, rml.cell());
        }
        for &(outcome, all) in self.effects_on(rml.cell())?.iter() {
            for id in all.ids() {
                let effect = self.encoding.effect(id);
                let adds = effect.change.held;
                if !effect.change.implies(Literal { rml, held: adds }) {
                    continue;
                }
                let Some(rivals) = self.encoding.rivals(all, id, rml) else { continue };
                let mut condition = self.condition(&effect.condition.clone());
                for rival in &rivals {
                    let fires = self.condition(rival);
                    condition.push(self.any(vec![fires]).opposite());
                }
                let condition = if rivals.is_empty() { condition } else { conjunction(condition) };
                let target = self.outcome(outcome)?;
                let effect = task::Effect { condition, changes: smallvec![Fact::of(fluent, adds)] };
                self.draft.strips.outcomes[target].push(effect);
            }
        }
        Ok(())
    }

    /// For a cell that no rule bears on.
    fn add_written_effects(&mut self, fluent: FluentId, cell: CellId) -> Result<()> {
        for &(outcome, position) in Rc::clone(&self.writers).get(cell) {
            let written =
                self.encoding.grounding.outcome(outcome).effects[position as usize].clone();
            self.add_written_effect(fluent, outcome, &written)?;
        }
        for &(outcome, part) in Rc::clone(&self.deferred).get(cell) {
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
        let effects = &mut self.draft.strips.outcomes[target];
        match effects.last_mut() {
            Some(last) if last.condition == condition => last.changes.push(change),
            _ => effects.push(task::Effect { condition, changes: smallvec![change] }),
        }
        Ok(())
    }

    /// The effects of all outcomes on a cell.
    fn effects_on(&mut self, cell: CellId) -> Result<Rc<[(ground::OutcomeId, Effects)]>> {
        if let Some(effects) = self.effects.get(&cell) {
            return Ok(Rc::clone(effects));
        }
        let full = self.encoding.grounding.unprojected(cell);
        let suffixes =
            full.into_iter().flat_map(|full| self.encoding.grounding.cells.suffixes(full));
        let mut outcomes: Vec<_> =
            suffixes.flat_map(|it| self.writers.get(it)).map(|it| it.0).collect();
        outcomes.extend(self.observers.get(cell));
        if let Some(full) = full.filter(|_| self.encoding.grounding.has_rules()) {
            let writers = |cell| self.writers.get(cell).iter().map(|it| it.0);
            let ruled = self.encoding.ruled_outcomes(full, &mut self.clauses, writers)?;
            outcomes.extend(ruled.into_iter().filter(|&it| !self.performers.get(it).is_empty()));
        }
        outcomes.sort_unstable();
        outcomes.dedup();
        let mut effects = Vec::new();
        for outcome in outcomes {
            let all = self.encoding.effects(outcome, cell)?;
            effects.extend((!all.is_empty()).then_some((outcome, all)));
        }
        let top = self.encoding.grounding.cells.top(cell);
        if self.consistent && !top.is_known() {
            for rml in top.cell_mates().filter(|rml| rml.is_positive()) {
                let pair = conjunction([rml, rml.negated()].map(|it| self.stored(it)));
                self.draft.strips.forbidden.push(pair);
            }
        }
        Ok(Rc::clone(self.effects.entry(cell).or_insert(effects.into())))
    }

    /// The task's id for an outcome. The first request brings in the actions that have it.
    fn outcome(&mut self, outcome: ground::OutcomeId) -> Result<task::OutcomeId> {
        if let Some(id) = self.outcomes[outcome] {
            return Ok(id);
        }
        for &action in &Rc::clone(&self.performers)[outcome] {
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
