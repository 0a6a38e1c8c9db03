//! Binds variables: turns lifted beliefs, formulas and effects into ground ones.

use std::sync::Arc;

use smallvec::SmallVec;

use super::atoms::{Arguments, Key, Tuples};
use super::join::{self, Join, Query};
use super::relation::RelationId;
use super::{AwarenessCondition, Grounding, Written};
use crate::pdkb::logic::{AgentId, Condition, Formula, Literal, Rml};
use crate::pdkb::model::{
    self, Awareness, Belief, Effect, Modality, Model, ObjectId, PredicateId, Schema, Term, TypeId,
    Vocabulary,
};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::tuning::{MULTIPLIED_OUT, WORTH_A_JOIN};
use crate::syntax::{RawDiagnostic, SourceMap, Span};

/// Which tests are replaced by their answers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Decide {
    Nothing,
    /// In the condition of an effect, a belief that never holds still derives effects.
    KnownFixed,
    AllFixed,
}

pub struct Instantiator<'a> {
    grounding: &'a mut Grounding,
    vocabulary: &'a Vocabulary,
    sources: &'a SourceMap,
    bound: SmallVec<[ObjectId; 8]>,
    /// The value of a rule's `literal` parameter.
    pub(super) parameter: Option<Rml>,
    deepest: Option<(Rml, Span)>,
    bindings: usize,
    literals: usize,
    within_oneof: bool,
    /// Whether a `oneof` whose outcomes are all alike has just one.
    merges_outcomes: bool,
    is_defining: bool,
}

impl<'a> Instantiator<'a> {
    pub fn new(grounding: &'a mut Grounding, model: &'a Model, arguments: &[ObjectId]) -> Self {
        Self {
            bound: arguments.into(),
            ..Self::apart(grounding, &model.vocabulary, &model.sources)
        }
    }

    /// For a formula that was read from a text of its own.
    pub fn apart(
        grounding: &'a mut Grounding,
        vocabulary: &'a Vocabulary,
        sources: &'a SourceMap,
    ) -> Self {
        let bound = SmallVec::new();
        Self {
            grounding,
            vocabulary,
            sources,
            bound,
            parameter: None,
            deepest: None,
            bindings: 0,
            literals: 0,
            within_oneof: false,
            merges_outcomes: false,
            is_defining: false,
        }
    }

    pub fn deepest(&self) -> usize {
        self.deepest.map_or(0, |(rml, _)| rml.depth())
    }

    pub fn too_deep(&self) -> Option<RawDiagnostic> {
        let depth = self.grounding.depth;
        let (rml, span) = self.deepest.filter(|(rml, _)| rml.depth() > depth)?;
        let (shown, needed) = (self.grounding.show(rml), rml.depth());
        let message = format!("`{shown}` needs depth {needed}, but the depth is {depth}");
        let hint = format!("write `(:depth {needed})`, or pass `--depth {needed}`");
        Some(RawDiagnostic::error("too-deep", span, message).hint(hint))
    }

    fn limit(&self, span: Span, what: &str, limit: usize) -> Error {
        self.sources.error(RawDiagnostic::limit(span, what, limit))
    }

    fn count_literals(&mut self, more: usize, span: Span) -> Result<()> {
        self.grounding.budget.check_after(self.literals, more.min(256))?;
        self.literals = self.literals.saturating_add(more);
        if self.literals > limits::LITERALS {
            return Err(self.limit(span, "ground literals", limits::LITERALS));
        }
        Ok(())
    }

    pub(super) fn object(&self, term: Term) -> ObjectId {
        term.value(&self.bound)
    }

    fn agent(&self, term: Term) -> AgentId {
        self.vocabulary.objects[self.object(term)].agent.expect("the model admits only agents here")
    }

    #[inline]
    fn arguments(&self, belief: &Belief) -> Key {
        Term::values(&belief.arguments, &self.bound)
    }

    /// `held` reads as "added" in an effect.
    pub(super) fn literal(&mut self, belief: &Belief, held: bool) -> Literal {
        let (positive, held) = self.grounding.signs(belief, held);
        let atom = match self.parameter {
            Some(literal) if self.vocabulary.parameter == Some(belief.predicate) => literal,
            _ => self.grounding.atom(belief.predicate, &self.arguments(belief)),
        };
        let knower = belief.knower.map(|term| self.agent(term));
        let cells = &mut self.grounding.cells;
        let atom = knower.map_or(atom, |it| cells.knows_whether(it, cells.atom(atom.cell())));
        let mut rml = if positive { atom } else { atom.negated() };
        for &Modality { mode, kind, agent } in belief.modalities.iter().rev() {
            let agent = self.agent(agent).with_kind(kind);
            rml = self.grounding.cells.wrap(agent, mode, rml);
        }
        if rml.depth() > self.deepest() {
            self.deepest = Some((rml, belief.span));
        }
        Literal { rml, held }
    }

    /// Runs `body` for each binding of some variables, until it gives false.
    pub(super) fn each(
        &mut self,
        types: &[TypeId],
        span: Span,
        mut body: impl FnMut(&mut Self) -> Result<bool>,
    ) -> Result<()> {
        let tuples = Tuples::new(self.vocabulary, types);
        if tuples.total().saturating_add(self.bindings) > limits::BINDINGS {
            return Err(self.limit(span, "bindings of quantified variables", limits::BINDINGS));
        }
        self.each_of(tuples, &mut body)
    }

    fn each_of(
        &mut self,
        tuples: impl Iterator<Item = Arguments>,
        body: &mut impl FnMut(&mut Self) -> Result<bool>,
    ) -> Result<()> {
        let outer = self.bound.len();
        for tuple in tuples {
            self.bindings += 1;
            self.grounding.budget.check_at(self.bindings)?;
            self.bound.extend(tuple);
            let go_on = body(self)?;
            self.bound.truncate(outer);
            if !go_on {
                break;
            }
        }
        Ok(())
    }

    /// [`Self::each`], less bindings under which fixed tests settle `guard` to be the opposite of
    /// `wanted`.
    fn each_where(
        &mut self,
        (types, span): (&[TypeId], Span),
        guard: Option<(&model::Formula, bool)>,
        mut body: impl FnMut(&mut Self) -> Result<bool>,
    ) -> Result<()> {
        let (grounding, outer) = (&*self.grounding, self.bound.len());
        // The vocabulary of a formula that stands apart may have types of its own.
        let is_worth_it = Tuples::new(self.vocabulary, types).total() > WORTH_A_JOIN
            && std::ptr::eq(self.vocabulary, &grounding.model.vocabulary);
        let fixed = |belief: &Belief, held| {
            let is_known = self.vocabulary.predicates[belief.predicate].known;
            (is_known && grounding.is_fixed(belief.predicate))
                .then(|| grounding.test_of(belief, held))
        };
        let cases =
            guard.filter(|_| is_worth_it).map(|(guard, wanted)| guard.cases(wanted, &fixed));
        let Some(cases) = cases.filter(|all| all.iter().all(|it| !it.is_empty())) else {
            return self.each(types, span, body);
        };
        let types = [&vec![TypeId::OBJECT; outer], types].concat();
        let mut query = Query { wanted: join::first(types.len()), types, tests: Vec::new(), span };
        let (mut found, facts) = (Vec::<Arguments>::new(), grounding.initial_facts());
        for tests in cases {
            query.tests = tests;
            let visit = |values: &[ObjectId]| {
                found.push(values[outer..].into());
                if found.len() > limits::LITERALS {
                    return Err(grounding.limit(span, "ground literals", limits::LITERALS));
                }
                Ok(())
            };
            let (tried, most) = (&mut self.bindings, limits::BINDINGS);
            Join { grounding, facts, query: &query, tried, most, visit }.run(&self.bound)?;
        }
        found.sort_unstable();
        found.dedup();
        self.each_of(found.into_iter(), &mut body)
    }

    pub fn formula(&mut self, lifted: &model::Formula, decide: Decide) -> Result<Formula> {
        let mut parts = match lifted {
            model::Formula::Junction { parts, .. } if parts.len() == 1 => {
                return self.formula(&parts[0], decide);
            }
            model::Formula::Junction { parts, .. } => Vec::with_capacity(parts.len()),
            _ => Vec::new(),
        };
        let mut add = |this: &mut Self, all: bool, part| {
            let part = this.formula(part, decide)?;
            let settled = part.is_constant(!all);
            parts.extend((!part.is_constant(all)).then_some(part));
            Ok::<_, Error>(!settled)
        };
        match lifted {
            model::Formula::Test(belief, held) => self.test(belief, *held, decide),
            model::Formula::Junction { all, parts: lifted } => {
                for part in lifted {
                    if !add(self, *all, part)? {
                        break;
                    }
                }
                Ok(Formula::join(*all, parts))
            }
            model::Formula::Quantified { all, types, body, span } => {
                let guard = (decide != Decide::Nothing).then_some((&**body, !*all));
                self.each_where((types, *span), guard, |this| add(this, *all, body))?;
                Ok(Formula::join(*all, parts))
            }
        }
    }

    fn test(&mut self, belief: &Belief, held: bool, decide: Decide) -> Result<Formula> {
        let decidable = match decide {
            Decide::Nothing => false,
            Decide::KnownFixed => self.vocabulary.predicates[belief.predicate].known,
            Decide::AllFixed => belief.depth() == 0,
        };
        if decidable && self.grounding.is_fixed(belief.predicate) {
            let answer = self.grounding.fixed_answer(belief, held, &self.arguments(belief));
            return Ok(Formula::constant(answer));
        }
        self.count_literals(1, belief.span)?;
        if !self.grounding.model.axioms[belief.predicate].is_empty() {
            self.grounding.declare(belief.predicate, &self.arguments(belief));
            if !self.is_defining && !self.grounding.atoms.undefined.is_empty() {
                let model = Arc::clone(&self.grounding.model);
                Instantiator::new(self.grounding, &model, &[]).define_all(&model)?;
            }
        }
        Ok(Formula::Literal(self.literal(belief, held)))
    }

    /// Gives the declared atoms their definitions, and so those that the definitions bring in.
    fn define_all(mut self, model: &Model) -> Result<()> {
        self.is_defining = true;
        while let Some(&atom) = self.grounding.atoms.undefined.last() {
            let position = self.grounding.atoms.undefined.len() - 1;
            self.bound = self.grounding.atoms.arguments(atom).into();
            let mut bodies = Vec::new();
            for axiom in &model.axioms[self.grounding.atoms.predicate(atom)] {
                let mut typed = axiom.parameters.iter().zip(&self.bound);
                if typed.all(|(&kind, &object)| model.vocabulary.types[kind].contains(object)) {
                    bodies.push(self.formula(&axiom.body, Decide::KnownFixed)?);
                }
            }
            self.grounding.cells.redefine(atom, Formula::join(false, bodies));
            self.grounding.atoms.undefined.swap_remove(position);
        }
        Ok(())
    }

    /// The normal form of a condition that stands `within` so many disjuncts of others.
    fn disjuncts(
        &mut self,
        lifted: &model::Formula,
        decide: Decide,
        within: usize,
        span: Span,
    ) -> Result<Vec<Condition>> {
        let semantics = self.grounding.semantics;
        // Uncertain firing negates always-known conditions too where they have twins.
        let decide = if semantics.has_twins() { Decide::Nothing } else { decide };
        let mut formula = self.formula(lifted, decide)?;
        if formula.width().saturating_mul(within) > MULTIPLIED_OUT && !semantics.has_twins() {
            formula = self.grounding.abbreviate(formula);
        }
        let mut all = formula.disjuncts().ok_or_else(|| self.too_many_disjuncts(span))?;
        for condition in all.iter_mut().filter(|_| semantics.closes_conditions()) {
            *condition = condition.iter().map(|literal| semantics.close(literal)).collect();
        }
        Ok(all)
    }

    fn too_many_disjuncts(&self, span: Span) -> Error {
        self.limit(span, "disjuncts in this condition's normal form", limits::DISJUNCTS)
    }

    /// Who notices an action, and the effects of each of its outcomes.
    pub fn behaviour(
        &mut self,
        schema: &Schema,
        effect: &Effect,
    ) -> Result<(AwarenessCondition, Vec<Vec<Written>>)> {
        let awareness = match &schema.awareness {
            Awareness::Never => AwarenessCondition::Never,
            Awareness::Always => AwarenessCondition::Always,
            Awareness::When(condition, span) => {
                // Explanations quote the condition, so it stays whole unless that could blow up.
                let decide =
                    if condition.has_disjunction() { Decide::KnownFixed } else { Decide::Nothing };
                let mut by_agent = Vec::new();
                self.each(&[TypeId::AGENT], *span, |this| {
                    by_agent.push(this.disjuncts(condition, decide, 1, *span)?);
                    Ok(true)
                })?;
                AwarenessCondition::When(Arc::new(by_agent.into_iter().collect()))
            }
        };
        self.merges_outcomes = schema.outcomes > limits::OUTCOMES_AS_WRITTEN;
        Ok((awareness, self.outcomes(effect)?))
    }

    pub fn outcomes(&mut self, effect: &Effect) -> Result<Vec<Vec<Written>>> {
        let mut outcomes = vec![Vec::new()];
        self.effect(effect, Condition::always(), &mut outcomes)?;
        Ok(outcomes)
    }

    /// Adds an effect, under any one of `conditions`, to every outcome so far.
    fn effect(
        &mut self,
        effect: &Effect,
        conditions: &[Condition],
        outcomes: &mut Vec<Vec<Written>>,
    ) -> Result<()> {
        match effect {
            Effect::Increase(..) => Ok(()),
            Effect::Change(..) if conditions.is_empty() => Ok(()),
            Effect::Change(belief, adds) => {
                let size: usize = conditions.iter().map(|it| 1 + it.len()).sum();
                self.count_literals(size * outcomes.len(), belief.span)?;
                let (change, span, chosen) =
                    (self.literal(belief, *adds), belief.span, self.within_oneof);
                for outcome in outcomes {
                    let written = |it: &Condition| Written::new(change, it.clone(), span, chosen);
                    outcome.extend(conditions.iter().map(written));
                }
                Ok(())
            }
            Effect::All(parts) => {
                parts.iter().try_for_each(|it| self.effect(it, conditions, outcomes))
            }
            Effect::Forall { types, body, span } => {
                let guard = body.sole_condition().filter(|_| !self.grounding.semantics.has_twins());
                let each = |this: &mut Self| this.effect(body, conditions, outcomes).map(|()| true);
                self.each_where((types, *span), guard.map(|it| (it, true)), each)
            }
            Effect::When { condition, body, span } => {
                let mut inner =
                    self.disjuncts(condition, Decide::KnownFixed, conditions.len(), *span)?;
                if conditions != Condition::always() {
                    inner = Formula::distribute(conditions, &inner)
                        .ok_or_else(|| self.too_many_disjuncts(*span))?;
                }
                // Even where it can never fire, a `oneof` inside still counts its outcomes.
                self.effect(body, &inner, outcomes)
            }
            Effect::OneOf(branches, span) => self.branch(branches, *span, conditions, outcomes),
        }
    }

    fn check_outcomes(&self, count: usize, span: Span) -> Result<()> {
        match count > limits::OUTCOMES {
            true => Err(self.limit(span, "outcomes of one action", limits::OUTCOMES)),
            false => Ok(()),
        }
    }

    fn branch(
        &mut self,
        branches: &[Effect],
        span: Span,
        conditions: &[Condition],
        outcomes: &mut Vec<Vec<Written>>,
    ) -> Result<()> {
        let (mut choices, outer) = (Vec::new(), std::mem::replace(&mut self.within_oneof, true));
        for branch in branches {
            let mut own = vec![Vec::new()];
            self.effect(branch, conditions, &mut own)?;
            choices.append(&mut own);
            self.check_outcomes(choices.len(), span)?;
        }
        let is_same =
            |a: &Written, b: &Written| (a.change, &a.condition) == (b.change, &b.condition);
        let is_first = |it: &Vec<Written>| {
            it.len() == choices[0].len() && it.iter().zip(&choices[0]).all(|(a, b)| is_same(a, b))
        };
        if self.merges_outcomes && choices.iter().all(is_first) {
            choices.truncate(1);
        }
        self.check_outcomes(choices.len().saturating_mul(outcomes.len()), span)?;
        self.within_oneof = outer;
        let size = |side: &[Vec<Written>]| side.iter().map(Vec::len).sum::<usize>();
        let copied = size(outcomes) * choices.len() + size(&choices) * outcomes.len();
        self.count_literals(copied, span)?;
        let product =
            outcomes.iter().flat_map(|before| choices.iter().map(|it| [&before[..], it].concat()));
        *outcomes = product.collect();
        Ok(())
    }
}

impl Grounding {
    /// The sign of a belief's atom, and whether it is held or added. Without a twin, `(!k)` is
    /// `(not (k))`.
    pub(super) fn signs(&self, belief: &Belief, held: bool) -> (bool, bool) {
        let has_twin = self.semantics.has_twins() && belief.predicate != PredicateId::EQUALS;
        let two_valued = self.model.vocabulary.predicates[belief.predicate].known && !has_twin;
        if two_valued { (true, held == belief.positive) } else { (belief.positive, held) }
    }

    /// The answer to a test, without modalities, of a fixed predicate.
    pub(super) fn fixed_answer(&self, belief: &Belief, held: bool, arguments: &[ObjectId]) -> bool {
        let (positive, held) = self.signs(belief, held);
        if belief.predicate == PredicateId::EQUALS {
            return held == (arguments[0] == arguments[1]);
        }
        held == self.initial_facts()[RelationId::of(belief.predicate, positive)].contains(arguments)
    }
}
