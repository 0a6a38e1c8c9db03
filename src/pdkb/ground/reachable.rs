//! Grounds actions by relaxed reachability, as a Datalog program (Helmert, 2009).
//!
//! An instance is found if its precondition, less any quantified parts, can hold when nothing is ever
//! deleted. Only fixed and always-known atoms are followed: every other test is taken to pass, so
//! no instance that can apply is missed. Each new fact is joined with those before it, once.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Grounding;
use super::join::{Join, Query, Test, Variables, first};
use super::relation::{Database, Relation, RelationId, RowId};
use crate::pdkb::logic::AtomId;
use crate::pdkb::model::{
    Belief, Effect, Formula, ObjectId, PredicateId, SchemaId, Step, Term, TypeId, VariableId,
};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, id, ids};
use crate::support::limits;
use crate::syntax::Span;

id!(RuleId);

/// Bindings tried for each instance that is allowed.
const TRIES: usize = limits::BINDINGS / limits::ACTIONS;

struct Rule {
    query: Query,
    heads: Vec<Test>,
    /// Whether its first head is an action's instances.
    is_action: bool,
}

/// What stands around an effect.
#[derive(Clone)]
struct Scope {
    types: Vec<TypeId>,
    tests: Vec<Test>,
    span: Span,
}

struct Program<'g> {
    grounding: &'g Grounding,
    /// Whether always-known atoms are followed, or only fixed ones.
    follows_changes: bool,
    /// The predicates that the user's rules add to. They are not followed.
    ruled: FxHashSet<PredicateId>,
    facts: Database,
    rules: IdVec<RuleId, Rule>,
    /// An action's instances, less the parameters that an effect ignores.
    projections: FxHashMap<(RuleId, Variables), Test>,
}

impl Program<'_> {
    fn follows(&self, belief: &Belief) -> bool {
        let (model, predicate) = (&self.grounding.model, belief.predicate);
        self.follows_changes
            && model.vocabulary.predicates[predicate].known
            && model.axioms[predicate].is_empty()
            && !self.ruled.contains(&predicate)
    }

    /// The ways for a condition to hold, as far as it is followed.
    fn cases(&self, condition: &Formula) -> Vec<Vec<Test>> {
        condition.cases(true, &|belief, held| {
            let test = (belief.depth() == 0).then(|| self.grounding.test_of(belief, held))?;
            let is_fixed = self.grounding.is_fixed(belief.predicate);
            (is_fixed || (test.holds && self.follows(belief))).then_some(test)
        })
    }

    fn plain_tests(&self, condition: &Formula) -> Vec<Test> {
        let plain = condition.conjuncts().into_iter().filter(|it| matches!(it, Formula::Test(..)));
        plain.flat_map(|it| self.cases(it)).flatten().collect()
    }

    /// A new relation over some variables.
    fn relation(&mut self, variables: Variables) -> Test {
        let all =
            ids::<VariableId>(limits::VARIABLES).filter(|it| variables >> it.index() & 1 == 1);
        let terms: Vec<_> = all.map(Term::Variable).collect();
        Test::new(self.facts.push(Relation::new(terms.len())), &terms, true)
    }

    /// Gives the relation of the action's instances.
    fn add_action(&mut self, id: SchemaId) -> RelationId {
        let schema = &self.grounding.model.schemas[id];
        let (types, wanted) = (schema.parameters.clone(), first(schema.parameters.len()));
        let (instances, span) = (self.relation(wanted), schema.span);
        // Without changes, an instance is listed unless a plain conjunct fails.
        let mut cases = match self.follows_changes {
            true => self.cases(&schema.precondition),
            false => vec![self.plain_tests(&schema.precondition)],
        };
        let query = |tests| Query { types: types.clone(), tests, wanted, span };
        let first = query(cases.swap_remove(0));
        let action =
            self.rules.push(Rule { query: first, heads: vec![instances.clone()], is_action: true });
        if self.follows_changes {
            let (mut heads, types) = (Vec::new(), types.clone());
            let scope = Scope { types, tests: Vec::new(), span };
            self.add_effect(action, &schema.effect, &scope, &mut heads);
            self.rules[action].heads.append(&mut heads);
        }
        for tests in cases {
            let heads = self.rules[action].heads.clone();
            self.rules.push(Rule { query: query(tests), heads, is_action: true });
        }
        instances.relation
    }

    /// Gathers the adds that stand directly in a scope, and makes rules of those further in.
    fn add_effect(
        &mut self,
        action: RuleId,
        effect: &Effect,
        scope: &Scope,
        heads: &mut Vec<Test>,
    ) {
        match effect {
            Effect::Change(belief, adds) if self.follows(belief) => {
                heads.extend(Some(self.grounding.test_of(belief, *adds)).filter(|it| it.holds));
            }
            Effect::Change(..) | Effect::Increase(..) => {}
            Effect::All(parts) | Effect::OneOf(parts, _) => {
                parts.iter().for_each(|it| self.add_effect(action, it, scope, heads));
            }
            Effect::Forall { types, body, span } => {
                let types = [&scope.types[..], types].concat();
                let tests = scope.tests.clone();
                self.add_scope(action, body, Scope { types, tests, span: *span });
            }
            Effect::When { condition, body, span } => {
                // A rule for each case would multiply with each `when` inside this one.
                let tests = [scope.tests.clone(), self.plain_tests(condition)].concat();
                let types = scope.types.clone();
                self.add_scope(action, body, Scope { types, tests, span: *span });
            }
        }
    }

    fn add_scope(&mut self, action: RuleId, body: &Effect, scope: Scope) {
        let mut heads = Vec::new();
        self.add_effect(action, body, &scope, &mut heads);
        if heads.is_empty() {
            return;
        }
        let Scope { types, mut tests, span } = scope;
        let wanted = tests.iter().chain(&heads).fold(0, |all, it| all | it.variables);
        let key = (action, wanted & self.rules[action].query.wanted);
        if !self.projections.contains_key(&key) {
            let projection = self.relation(key.1);
            self.rules[action].heads.push(projection.clone());
            self.projections.insert(key, projection);
        }
        tests.push(self.projections[&key].clone());
        let query = Query { types, tests, wanted, span };
        self.rules.push(Rule { query, heads, is_action: false });
    }

    /// Works out all that follows, unless that is more than `most` instances.
    fn run(self, most: usize) -> Result<Database> {
        let Self { grounding, mut facts, rules, .. } = self;
        let uses = rules.entries().flat_map(|(id, rule)| {
            let tests = rule.query.tests.iter().filter(|it| it.generates());
            tests.map(move |test| (test.relation, (id, test)))
        });
        let readers = Lists::grouped(facts.len(), uses.collect::<Vec<_>>().iter().copied());
        let (mut tried, mut instances) = (IdVec::<RuleId, usize>::filled(0, rules.len()), 0);
        let (mut queue, mut found) = (VecDeque::new(), Vec::<ObjectId>::new());
        let mut fire = |id: RuleId,
                        from: Option<(&Test, RowId)>,
                        facts: &mut Database,
                        queue: &mut VecDeque<_>| {
            let (Rule { query, heads, is_action }, mut count) = (&rules[id], 0);
            let too_many = || match is_action {
                true => grounding.limit(query.span, "ground actions", limits::ACTIONS),
                false => grounding.limit(query.span, "ground effects", limits::LITERALS),
            };
            found.clear();
            let visit = |values: &[ObjectId]| {
                found.extend_from_slice(values);
                count += 1;
                let most = if *is_action { most } else { limits::LITERALS };
                if count > most { Err(too_many()) } else { Ok(()) }
            };
            let mut join =
                Join { grounding, facts, query, tried: &mut tried[id], most: TRIES * most, visit };
            match from {
                Some((test, row)) => join.run_from(test, row)?,
                None => join.run(&[])?,
            }
            for turn in 0..count {
                grounding.budget.check_at(turn)?;
                let values = &found[turn * query.types.len()..][..query.types.len()];
                for (position, head) in heads.iter().enumerate() {
                    if facts[head.relation].insert(&head.tuple(values)) {
                        instances += usize::from(*is_action && position == 0);
                        queue.extend((!readers[head.relation].is_empty()).then_some(head.relation));
                    }
                }
            }
            if instances > most { Err(too_many()) } else { Ok(()) }
        };
        rules.ids().try_for_each(|id| fire(id, None, &mut facts, &mut queue))?;
        while let Some(relation) = queue.pop_front() {
            let Some(row) = facts[relation].index_next() else { continue };
            for &(id, test) in &readers[relation] {
                fire(id, Some((test, row)), &mut facts, &mut queue)?;
            }
        }
        Ok(facts)
    }
}

impl Grounding {
    /// In the order of the schemas, and then of the arguments. `changed` is `None` where only fixed
    /// atoms are to be followed.
    fn find_steps(
        &self,
        schemas: impl Iterator<Item = SchemaId>,
        changed: Option<&[AtomId]>,
        most: usize,
    ) -> Result<Vec<Step>> {
        let mut ruled = FxHashSet::default();
        for rule in self.model.rules.iter() {
            rule.effect.visit_changes(&mut |it, adds| {
                ruled.extend((adds == it.positive).then_some(it.predicate))
            });
        }
        let mut program = Program {
            grounding: self,
            ruled,
            // With twins, noticing one always-known change can make another.
            follows_changes: changed.is_some() && !self.semantics.has_twins(),
            facts: self.initial_facts().as_ref().clone(),
            rules: IdVec::default(),
            projections: FxHashMap::default(),
        };
        for &atom in changed.unwrap_or_default() {
            let relation = &mut program.facts[RelationId::of(self.atoms.predicate(atom), true)];
            relation.insert(self.atoms.arguments(atom));
            relation.index_next();
        }
        let relations: Vec<_> = schemas.map(|id| (id, program.add_action(id))).collect();
        let (facts, mut steps) = (program.run(most)?, Vec::new());
        for (schema, relation) in relations {
            self.budget.check_after(steps.len(), facts[relation].len())?;
            let mut rows: Vec<_> =
                ids(facts[relation].len()).map(|it| facts[relation].row(it)).collect();
            rows.sort_unstable();
            steps.extend(rows.into_iter().map(|it| Step { schema, arguments: it.into() }));
        }
        Ok(steps)
    }

    /// One action's instances whose fixed preconditions hold.
    pub fn instances(&self, id: SchemaId) -> Result<Vec<Step>> {
        self.find_steps([id].into_iter(), None, limits::ACTIONS)
    }

    /// The steps whose fixed preconditions hold. `None` if there are more than `most`.
    pub fn all_steps(&self, most: usize) -> Result<Option<Vec<Step>>> {
        match self.find_steps(self.model.schemas.ids(), None, most) {
            Ok(steps) => Ok(Some(steps)),
            Err(error) if error.is_stop() => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// The steps that the relaxation reaches from the initial facts and the always-known atoms
    /// that have since been `added`.
    pub fn reachable_steps(&self, added: &[AtomId]) -> Result<Vec<Step>> {
        self.find_steps(self.model.schemas.ids(), Some(added), limits::ACTIONS)
    }
}
