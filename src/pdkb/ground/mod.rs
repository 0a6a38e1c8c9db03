//! From the lifted problem to ground atoms, formulas and actions, each made when first asked for.
//!
//! A [`Grounding`] only grows, so an id that it has given out stays good. The instances of an action
//! come from a join of its preconditions with the facts that can be reached: with `(door r1 r2)`
//! alone, `(walk ?from ?to)` has one instance, however many rooms there are.
//! Instances that differ only in arguments that their effects ignore share their outcomes. The
//! initial state stores what is listed, and works out the rest for each RML that is asked about.

mod action;
mod atoms;
mod cost;
mod instantiate;
mod join;
mod names;
mod outcome;
mod outline;
mod reachable;
mod relation;
mod rule;
mod start;
mod viewpoint;
mod whether;
mod words;

use std::sync::Arc;

pub use action::{ActionId, OutcomeId};
pub use atoms::Tuples;
pub use names::NamedModality;
pub use outcome::{AwarenessCondition, Role, Written};
pub use outline::PartId;
pub use rule::Instance;
pub use start::Start;
pub use words::attitude;

use crate::pdkb::logic::{AgentId, CellId, Cells, Formula, Rml, Semantics};
use crate::pdkb::model::{self, Model, PredicateId, Step, Usage};
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::id::IdVec;
use crate::support::limits;
use crate::syntax::{Diagnostics, RawDiagnostic, SourceMap, Span};
use action::Actions;
use atoms::Atoms;
use instantiate::{Decide, Instantiator};
use outline::Outlines;
use rule::Instances;

/// A problem under one semantics, depth and projection, with all that has been ground so far.
#[derive(Clone)]
pub struct Grounding {
    pub model: Arc<Model>,
    pub semantics: Semantics,
    pub depth: usize,
    /// The agents projected on, outermost first: the reverse of `:projection`.
    pub viewpoint: Vec<AgentId>,
    /// The steps of other agents never apply.
    pub actors: Option<Vec<AgentId>>,
    pub cells: Cells,
    pub start: Start,
    pub budget: Budget,
    /// As the root reads it, after projection.
    pub goal: Formula,
    atoms: Atoms,
    /// Predicates on which the root's own belief never changes.
    fixed: IdVec<PredicateId, bool>,
    /// For each always-known predicate, whether any of its atoms can come to hold.
    is_added: IdVec<PredicateId, bool>,
    /// Goes up whenever what was ground before has gone stale.
    pub revision: usize,
    actions: Actions,
    outlines: Outlines,
    instances: Instances,
    first_uncosted: Option<Step>,
}

impl Grounding {
    /// Grounds the initial state and the goal, and checks that nothing is deeper than the depth.
    pub fn new(
        model: Arc<Model>,
        settings: &model::Settings,
        semantics: Semantics,
        budget: Budget,
        diagnostics: &mut Diagnostics,
    ) -> Result<Self> {
        diagnostics.keep(model::check_semantics(model.knows_whether, model.addition, semantics));
        if let Some(axiom) = model.axioms.iter().flatten().next().filter(|_| semantics.has_twins())
        {
            let message = "derived predicates have no meaning under `rpmep`";
            let diagnostic = RawDiagnostic::error("unsupported", axiom.span, message);
            diagnostics.push(diagnostic.hint("RP-MEP lacks them; use the standard semantics"));
            return Err(diagnostics.failure(&model.sources));
        }
        let mut fixed: IdVec<PredicateId, _> = model.axioms.iter().map(Vec::is_empty).collect();
        let mut is_added: IdVec<PredicateId, _> = fixed.iter().map(|it| !it).collect();
        for effect in model.effects() {
            effect.visit_changes(&mut |belief, adds| {
                fixed[belief.predicate] &= belief.depth() > 0;
                is_added[belief.predicate] |= adds == belief.positive;
            });
        }
        let observed = model.schemas.iter().filter_map(|it| it.observed.as_ref());
        observed.for_each(|it| fixed[it.predicate] = false);
        if model.vocabulary.parameter.is_some_and(|it| !fixed[it]) {
            let predicates = model.vocabulary.predicates.entries();
            predicates.for_each(|(id, predicate)| fixed[id] &= predicate.known);
        }
        let mut grounding = Self {
            model: Arc::clone(&model),
            semantics,
            depth: settings.depth,
            viewpoint: Vec::new(),
            actors: settings.actors.clone(),
            cells: Cells::default(),
            start: Start::default(),
            budget,
            goal: Formula::constant(true),
            atoms: Atoms::default(),
            fixed,
            is_added,
            revision: 0,
            actions: Actions::default(),
            outlines: Outlines::default(),
            instances: Instances::default(),
            first_uncosted: None,
        };
        grounding.start = start::read(&mut grounding, settings, diagnostics)?;
        grounding.check_depth(diagnostics)?;
        diagnostics.checkpoint(&model.sources)?;
        grounding.project(settings.projection.iter().rev().copied())?;
        Ok(grounding)
    }

    fn check_depth(&mut self, diagnostics: &mut Diagnostics) -> Result<()> {
        let model = Arc::clone(&self.model);
        let mut goal = Instantiator::new(self, &model, &[]);
        goal.formula(&model.goal, Decide::Nothing)?;
        goal.too_deep().into_iter().for_each(|diagnostic| diagnostics.push(diagnostic));
        for (id, schema) in model.schemas.entries() {
            let mut written = 0;
            let mut note = |belief: &model::Belief, _| written = written.max(belief.depth());
            schema.precondition.visit(&mut note);
            schema.visit_behaviour(&mut note);
            if written <= self.depth {
                continue;
            }
            // Merging may yet bring every instance within the depth.
            let mut worst = None;
            for step in self.instances(id)? {
                let mut instance = Instantiator::new(self, &model, &step.arguments);
                instance.formula(&schema.precondition, Decide::Nothing)?;
                instance.behaviour(schema, &schema.effect)?;
                if instance.deepest() > worst.as_ref().map_or(0, |&(depth, _)| depth) {
                    worst = Some((instance.deepest(), instance.too_deep()));
                }
                if instance.deepest() == written {
                    break;
                }
            }
            if let Some((_, Some(diagnostic))) = worst {
                diagnostics.push(diagnostic);
            }
        }
        Ok(())
    }

    /// An action's precondition as written, for checking a step and saying why it fails.
    pub fn precondition(&mut self, step: &Step) -> Result<Formula> {
        self.precondition_with(step, Decide::Nothing)
    }

    /// An action's precondition less the tests whose answer never changes.
    pub fn changing_precondition(&mut self, step: &Step) -> Result<Formula> {
        self.precondition_with(step, Decide::AllFixed)
    }

    /// Whether its first agent argument, if it has one, is among the actors.
    pub fn may_act(&self, step: &Step) -> bool {
        let actor =
            || step.arguments.iter().find_map(|&it| self.model.vocabulary.objects[it].agent);
        self.actors.as_ref().is_none_or(|all| actor().is_none_or(|it| all.contains(&it)))
    }

    fn precondition_with(&mut self, step: &Step, decide: Decide) -> Result<Formula> {
        let model = Arc::clone(&self.model);
        if !self.may_act(step) {
            return Ok(Formula::constant(false));
        }
        if self.missing_cost(step)?.is_some() {
            if decide == Decide::AllFixed {
                self.first_uncosted.get_or_insert_with(|| step.clone());
            }
            return Ok(Formula::constant(false));
        }
        let lifted = &model.schemas[step.schema].precondition;
        let formula = Instantiator::new(self, &model, &step.arguments).formula(lifted, decide)?;
        Ok(self.as_query(formula))
    }

    /// Reads a formula from a text of its own, taking every belief as written.
    pub fn read_beliefs(&mut self, text: &SourceMap) -> Result<Formula> {
        let (lifted, vocabulary) = self.model.read_formula(text, self.semantics)?;
        let mut instance = Instantiator::apart(self, &vocabulary, text);
        let formula = instance.formula(&lifted, Decide::Nothing)?;
        instance.too_deep().map_or(Ok(formula), |diagnostic| Err(text.error(diagnostic)))
    }

    /// Reads a formula from a text of its own, as a goal is read.
    pub fn read_query(&mut self, text: &SourceMap) -> Result<Formula> {
        let formula = self.read_beliefs(text)?;
        Ok(self.as_query(formula))
    }

    /// Notes that something other than an action is about to change this belief.
    pub fn unfix(&mut self, rml: Rml) -> Result<()> {
        let predicate = self.atoms.predicate(self.cells.atom(rml.cell()));
        if predicate == PredicateId::EQUALS {
            return Err(Error::input("misplaced", "`=` cannot be set"));
        }
        if !self.model.axioms[predicate].is_empty() {
            let message = format!("{} is derived, so it cannot be set", self.show(rml));
            return Err(Error::input("misplaced", message));
        }
        let is_new = rml.is_known()
            && self.has_rules()
            && !std::mem::replace(&mut self.is_added[predicate], true);
        if (rml.depth() == 0 && std::mem::take(&mut self.fixed[predicate])) || is_new {
            self.revision += 1;
            self.actions.forget();
            self.outlines = Outlines::default();
            self.instances = Instances::default();
            self.atoms.forget_derived(&self.model.axioms);
        }
        Ok(())
    }

    /// Whether the root's test of this predicate, without modalities, always has its first answer.
    pub fn is_fixed(&self, predicate: PredicateId) -> bool {
        let known = self.model.vocabulary.predicates[predicate].known;
        self.fixed[predicate] && (known || self.viewpoint.is_empty())
    }

    /// Whether always-known atoms change just as is written, with adds winning over deletes.
    pub fn is_classical(&self) -> bool {
        self.viewpoint.is_empty()
            && !self.semantics.has_twins()
            && !self.has_whether()
            && self.model.addition.is_none()
    }

    /// The RMLs of a cell that a state can hold.
    pub fn fluents(&self, cell: CellId) -> impl Iterator<Item = Rml> {
        let all = self.cells.top(cell).cell_mates();
        all.filter(|it| it.is_positive() || !it.is_known() || self.semantics.has_twins())
    }

    /// The deepest that the root's beliefs can be, after projection.
    pub fn visible_depth(&self) -> usize {
        self.depth.saturating_sub(self.viewpoint.len())
    }

    /// Whether the problem writes `knows-whether`, and so has its rules.
    pub fn has_whether(&self) -> bool {
        self.model.knows_whether.is_some()
    }

    pub fn has_rules(&self) -> bool {
        !self.model.rules.is_empty()
    }

    /// Every cell of every declared atom that is not always known. `purpose` is for the refusal.
    pub fn belief_cells(&mut self, purpose: &str) -> Result<Vec<CellId>> {
        let model = Arc::clone(&self.model);
        let agents = model.vocabulary.agents_under(model.vocabulary.kinds.all());
        let (mut chains, mut per_atom) = (1usize, 2usize);
        for depth in 1..=self.visible_depth() {
            chains = chains.saturating_mul(agents.len().saturating_sub(usize::from(depth > 1)));
            let rmls = if self.has_whether() { 3 << depth } else { 2 << depth };
            per_atom = per_atom.saturating_add(chains.saturating_mul(rmls));
        }
        let stands = |it: PredicateId| model.vocabulary.predicates[it].usage.has_atoms();
        let atoms = self.declared_atoms(stands, limits::ENUMERATED_RMLS / per_atom);
        let mut cells = atoms.ok_or_else(|| too_many_rmls(purpose))?;
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            self.budget.check_at(next)?;
            next += 1;
            let depth = self.cells.top(cell).depth();
            let usage = if depth == 0 { self.usage(cell) } else { Usage::Fact };
            if depth < self.visible_depth() {
                let fitting = agents.iter().filter(|it| model.vocabulary.admits(it.kind(), usage));
                cells.extend(fitting.filter_map(|&agent| self.cells.extend(agent, cell)));
            }
        }
        cells.retain(|&it| self.cells.top(it).depth() > 0 || self.usage(it) == Usage::Fact);
        self.add_settled_cells(&mut cells)?;
        Ok(cells)
    }

    pub fn usage(&self, cell: CellId) -> Usage {
        self.model.vocabulary.predicates[self.predicate(cell)].usage
    }

    pub fn limit(&self, span: Span, what: &str, limit: usize) -> Error {
        self.model.sources.error(RawDiagnostic::limit(span, what, limit))
    }
}

/// The refusal of something that grows with the depth.
pub fn too_many(what: &str, limit: usize) -> Error {
    Error::input("limit", format!("too many {what}: the limit is {limit}; lower the depth"))
}

pub fn too_many_rmls(purpose: &str) -> Error {
    too_many(&format!("RMLs for {purpose}"), limits::ENUMERATED_RMLS)
}
