//! Instances of the user's rules, found from a cell that they change or that sets them off.
//!
//! The cell is unified with a belief of the rule, and a join with the tests that never change binds
//! the other parameters. So a `literal` parameter takes only the atoms that are asked about.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::instantiate::Instantiator;
use super::join::{self, Join, Query, Variables};
use super::{AwarenessCondition, Grounding, OutcomeId, Written};
use crate::pdkb::logic::{AgentId, CellId, Condition, KindId, Literal, Rml};
use crate::pdkb::model::{
    Belief, Model, ObjectId, PredicateId, Rule, RuleId, Term, Usage, Vocabulary,
};
use crate::support::error::Result;
use crate::support::id::Id;
use crate::support::limits;

pub struct Instance {
    pub rule: RuleId,
    pub trigger: Literal,
    /// Each under the rule's condition. None is deeper than the depth.
    pub effects: Vec<Written>,
}

type Values = SmallVec<[ObjectId; 8]>;

#[derive(Clone, Default)]
pub struct Instances {
    /// `None` for one that is left out.
    ground: FxHashMap<(RuleId, Values, Option<Rml>), Option<Arc<Instance>>>,
    /// The cells that rules change when set off by an effect on a cell, noticed or not.
    next: FxHashMap<(CellId, bool), Arc<[CellId]>>,
}

/// Values for some of a rule's parameters.
#[derive(Clone)]
struct Binding {
    values: Values,
    bound: Variables,
    /// The atom of the `literal` parameter.
    atom: Option<CellId>,
}

/// The agents of a belief, outermost first, ending with any knower.
type Pattern = SmallVec<[(KindId, Term); 4]>;

fn pattern(belief: &Belief) -> Pattern {
    let knower = belief.knower.map(|it| (KindId::BELIEF, it));
    belief.modalities.iter().map(|it| (it.kind, it.agent)).chain(knower).collect()
}

/// Whether a rule's `literal` parameter takes the atoms of a predicate.
fn ranges_over(vocabulary: &Vocabulary, rule: &Rule, predicate: PredicateId) -> bool {
    match vocabulary.predicates[predicate].usage {
        Usage::Step { is_intended } => {
            is_intended && vocabulary.parameter == Some(rule.trigger.0.predicate)
        }
        usage => usage == Usage::Fact && !vocabulary.predicates[predicate].known,
    }
}

/// Whether an atom of a predicate, as a rule's literal, could set it off: only what is changed can.
fn may_trigger(model: &Model, rule: &Rule) -> impl Fn(PredicateId) -> bool {
    let is_given = |rule: &Rule| model.vocabulary.parameter == Some(rule.trigger.0.predicate);
    let mut changed = FxHashSet::default();
    model.effects().for_each(|it| it.visit_changes(&mut |it, _| _ = changed.insert(it.predicate)));
    let is_open =
        !is_given(rule) || model.rules.iter().any(|it| !is_given(it) && has_literal(model, it));
    move |predicate| is_open || changed.contains(&predicate)
}

fn has_literal(model: &Model, rule: &Rule) -> bool {
    let mut found = false;
    rule.visit(&mut |it| found |= model.vocabulary.parameter == Some(it.predicate));
    found
}

impl Binding {
    /// A variable of a `forall` fits anything.
    fn bind(&mut self, vocabulary: &Vocabulary, rule: &Rule, term: Term, object: ObjectId) -> bool {
        let index = match term {
            Term::Variable(variable) => variable.index(),
            Term::Object(own) => return own == object,
        };
        let Some(&kind) = rule.parameters.get(index) else { return true };
        let is_free = self.bound >> index & 1 == 0;
        self.bound |= 1 << index;
        let before = std::mem::replace(&mut self.values[index], object);
        if is_free { vocabulary.types[kind].contains(object) } else { before == object }
    }

    /// Adds to `all` each way for the pattern to become the chain. Neighbours in a longer pattern
    /// must merge.
    fn align(
        mut self,
        (vocabulary, rule): (&Vocabulary, &Rule),
        (pattern, chain): (&[(KindId, Term)], &[AgentId]),
        all: &mut Vec<Self>,
    ) {
        let (Some((&(kind, term), rest)), Some(&agent)) = (pattern.split_first(), chain.first())
        else {
            return all.extend((pattern.len() == chain.len()).then_some(self));
        };
        if kind == agent.kind()
            && self.bind(vocabulary, rule, term, vocabulary.agents[agent.believer()])
        {
            if rest.len() >= chain.len() {
                self.clone().align((vocabulary, rule), (rest, chain), all);
            }
            self.align((vocabulary, rule), (rest, &chain[1..]), all);
        }
    }
}

impl Grounding {
    /// The instances that may have an effect on a cell.
    pub fn rules_changing(&mut self, cell: CellId) -> Result<Vec<Arc<Instance>>> {
        let (model, mut found) = (Arc::clone(&self.model), Vec::new());
        for (id, rule) in model.rules.entries() {
            let mut bindings = Vec::new();
            rule.effect.visit_changes(&mut |belief, _| {
                self.unify(rule, belief, &pattern(belief), cell, &mut bindings);
            });
            self.complete(id, bindings, &mut found)?;
        }
        Ok(found)
    }

    /// The instances whose trigger is in a cell or, if it is `noticed`, in one that awareness leads to.
    pub fn rules_set_off(&mut self, cell: CellId, noticed: bool) -> Result<Vec<Arc<Instance>>> {
        let (model, mut found) = (Arc::clone(&self.model), Vec::new());
        for (id, rule) in model.rules.entries() {
            let (pattern, mut bindings) = (pattern(&rule.trigger.0), Vec::new());
            let Some(outer) = pattern.len().checked_sub(self.cells.top(cell).depth()) else {
                continue;
            };
            if pattern[..outer].iter().all(|it| noticed && it.0 == KindId::BELIEF) {
                self.unify(rule, &rule.trigger.0, &pattern[outer..], cell, &mut bindings);
                self.complete(id, bindings, &mut found)?;
            }
        }
        Ok(found)
    }

    /// Adds to `all` the ways for a belief of a rule, with these of its agents, to be in a cell.
    fn unify(
        &self,
        rule: &Rule,
        belief: &Belief,
        pattern: &[(KindId, Term)],
        cell: CellId,
        all: &mut Vec<Binding>,
    ) {
        let (vocabulary, atom) = (&self.model.vocabulary, self.cells.atom(cell));
        let (knower, root) = (self.cells.whether(cell).map(|it| it.knower), self.cells.root(atom));
        let values = Values::from_elem(ObjectId::new(0), rule.parameters.len());
        let mut binding = Binding { values, bound: 0, atom: None };
        let fits = if vocabulary.parameter == Some(belief.predicate) {
            binding.atom = Some(root);
            ranges_over(vocabulary, rule, self.predicate(cell))
        } else {
            let mut pairs = belief.arguments.iter().zip(self.atoms.arguments(atom));
            belief.predicate == self.predicate(cell)
                && pairs.all(|(&term, &object)| binding.bind(vocabulary, rule, term, object))
        };
        if fits && belief.knower.is_some() == knower.is_some() {
            let chain: SmallVec<[_; 4]> = self.cells.chain(cell).chain(knower).collect();
            binding.align((vocabulary, rule), (pattern, &chain), all);
        }
    }

    /// Adds to `found` the instances that extend any of these bindings.
    fn complete(
        &mut self,
        id: RuleId,
        bindings: Vec<Binding>,
        found: &mut Vec<Arc<Instance>>,
    ) -> Result<()> {
        let (model, mut keys) = (Arc::clone(&self.model), Vec::new());
        for binding in bindings {
            let rule = &model.rules[id];
            let literals = self.literals(rule, binding.atom)?;
            for values in self.joined(rule, binding)? {
                self.count_instances(keys.len() + literals.len(), rule)?;
                keys.extend(literals.iter().map(|&it| (id, values.clone(), it)));
            }
        }
        let mut seen = FxHashSet::default();
        for key in keys.iter().filter(|&it| seen.insert(it)) {
            if !self.instances.ground.contains_key(key) {
                let instance = self.instance(id, &key.1, key.2)?.map(Arc::new);
                self.instances.ground.insert(key.clone(), instance);
            }
            found.extend(self.instances.ground[key].clone());
        }
        Ok(())
    }

    fn count_instances(&self, count: usize, rule: &Rule) -> Result<()> {
        let what = || format!("instances of the rule `{}`", rule.name);
        match count > limits::RULE_EFFECTS {
            true => Err(self.limit(rule.span, &what(), limits::RULE_EFFECTS)),
            false => self.budget.check_at(count),
        }
    }

    /// The values of the `literal` parameter. They are listed only where nothing gives its `atom`.
    fn literals(&mut self, rule: &Rule, atom: Option<CellId>) -> Result<Vec<Option<Rml>>> {
        let atoms = match atom {
            _ if !has_literal(&self.model, rule) => return Ok(vec![None]),
            Some(atom) => Some(vec![atom]),
            None => {
                let model = Arc::clone(&self.model);
                let may_trigger = may_trigger(&model, rule);
                let is_wanted = |it| ranges_over(&model.vocabulary, rule, it) && may_trigger(it);
                self.declared_atoms(is_wanted, limits::RULE_EFFECTS)
            }
        };
        self.count_instances(atoms.as_ref().map_or(usize::MAX, Vec::len), rule)?;
        let signs = |&atom: &CellId| self.cells.top(atom).cell_mates().map(Some);
        Ok(atoms.iter().flatten().flat_map(signs).collect())
    }

    /// Values for all parameters, under which the rule's condition is not ruled out from the start.
    fn joined(&self, rule: &Rule, mut binding: Binding) -> Result<Vec<Values>> {
        let settled = |belief: &Belief, held| {
            let is_known = self.model.vocabulary.predicates[belief.predicate].known;
            let test = is_known.then(|| self.test_of(belief, held))?;
            self.must_pass_at_start(belief.predicate, test.holds).then_some(test)
        };
        let cases = rule.effect.sole_condition().map(|it| it.cases(true, &settled));
        let (mut all, mut tried) = (Vec::new(), 0);
        for tests in cases.into_iter().flatten() {
            let (types, wanted) = (rule.parameters.clone(), join::first(rule.parameters.len()));
            let query = &Query { types, tests, wanted, span: rule.span };
            let visit = |values: &[ObjectId]| {
                all.push(values.into());
                self.count_instances(all.len(), rule)
            };
            let (facts, tried, most) = (self.initial_facts(), &mut tried, limits::BINDINGS);
            Join { grounding: self, facts, query, tried, most, visit }
                .check_and_extend(binding.bound, &mut binding.values)?;
        }
        Ok(all)
    }

    /// Whether a test of an always-known predicate, if it fails at the start, always does. Who knows
    /// whether depends on effects that can never fire, so there only what is fixed counts.
    fn must_pass_at_start(&self, predicate: PredicateId, held: bool) -> bool {
        self.is_fixed(predicate) || (held && !self.is_added[predicate] && !self.has_whether())
    }

    /// A condition less its tests of what never changes. `None` if it can never hold.
    pub fn undecided(&self, condition: &Condition) -> Option<Condition> {
        let is_plain = |it: &Literal| it.rml.is_known() && it.rml.is_basic();
        let fails = |it: Literal| {
            self.must_pass_at_start(self.predicate(it.rml.cell()), it.held)
                && self.initial_value(it.rml.cell()).contains(it.rml) != it.held
        };
        let changes = |it: &Literal| !is_plain(it) || !self.is_fixed(self.predicate(it.rml.cell()));
        let is_possible =
            !condition.is_contradictory() && !condition.iter().filter(is_plain).any(fails);
        is_possible.then(|| condition.iter().filter(changes).collect())
    }

    fn instance(
        &mut self,
        id: RuleId,
        values: &[ObjectId],
        literal: Option<Rml>,
    ) -> Result<Option<Instance>> {
        let (model, depth) = (Arc::clone(&self.model), self.depth);
        let Rule { trigger: (belief, adds), effect, span, .. } = &model.rules[id];
        let mut instance = Instantiator::new(self, &model, values);
        instance.parameter = literal;
        let trigger = instance.literal(belief, *adds);
        if trigger.rml.depth() < belief.depth() || belief.depth() > depth {
            return Ok(None);
        }
        let mut effects = instance.outcomes(effect)?.swap_remove(0);
        self.count_effects(1 + effects.len(), *span)?;
        effects.retain(|it| {
            it.change.rml.depth().max(it.condition.depth()) <= depth
                && self.is_well_formed(it.change.rml)
        });
        Ok(Some(Instance { rule: id, trigger, effects }))
    }

    /// A `literal` parameter may carry an action's instance to where it cannot stand.
    fn is_well_formed(&self, rml: Rml) -> bool {
        let innermost = self.cells.chain(rml.cell()).last().filter(|_| !rml.is_whether());
        self.model
            .vocabulary
            .admits(innermost.map_or(KindId::BELIEF, AgentId::kind), self.usage(rml.cell()))
    }

    /// Notes in an outcome the cells on which rules may give it effects, whatever their conditions.
    pub(super) fn follow_rules(&mut self, id: OutcomeId) -> Result<()> {
        let outcome = self.outcome(id);
        let noticed = outcome.awareness.is_possible();
        let (mut seen, mut ruled) = (FxHashSet::default(), BTreeSet::new());
        let own = outcome.effects.iter().map(|it| it.change.rml.cell());
        let mut pending: Vec<_> = own.filter(|&it| seen.insert(it)).collect();
        while let Some(cell) = pending.pop() {
            self.budget.check()?;
            for &next in self.cells_after(cell, noticed)?.iter() {
                ruled.insert(next);
                pending.extend(seen.insert(next).then_some(next));
            }
        }
        let atoms: Vec<_> = ruled.iter().map(|&it| self.cells.atom(it)).collect();
        let outcome = self.outcome_mut(id);
        outcome.touch(atoms);
        outcome.ruled = ruled.into_iter().collect();
        Ok(())
    }

    fn cells_after(&mut self, cell: CellId, noticed: bool) -> Result<Arc<[CellId]>> {
        if let Some(cells) = self.instances.next.get(&(cell, noticed)) {
            return Ok(Arc::clone(cells));
        }
        let instances = self.rules_set_off(cell, noticed)?;
        let mut effects: Vec<_> = instances.iter().flat_map(|it| &it.effects).cloned().collect();
        self.expand_whether(&mut effects, &AwarenessCondition::Always, self.depth, &|_| false)?;
        let mut cells: Vec<_> = effects.iter().map(|it| it.change.rml.cell()).collect();
        cells.sort_unstable();
        cells.dedup();
        Ok(Arc::clone(self.instances.next.entry((cell, noticed)).or_insert(cells.into())))
    }
}
