//! Finds the bindings of variables under which some tests hold, by joining relations.
//!
//! The order is chosen as the join goes: next comes the test that the fewest rows could match,
//! given what is bound. Every other test is made as soon as its variables are bound.

use smallvec::SmallVec;

use super::Grounding;
use super::relation::{Database, RelationId, RowId};
use crate::pdkb::model::{Belief, ObjectId, PredicateId, Term, TypeId};
use crate::support::error::Result;
use crate::support::id::Id;
use crate::support::limits;
use crate::syntax::Span;

/// A bit for each variable.
pub type Variables = u64;

pub fn variables(terms: &[Term]) -> Variables {
    let bit = |term: &Term| match term {
        Term::Variable(variable) => 1 << variable.index(),
        Term::Object(_) => 0,
    };
    terms.iter().map(bit).fold(0, |all, bit| all | bit)
}

/// The first `count` variables.
pub fn first(count: usize) -> Variables {
    1u64.checked_shl(count as u32).unwrap_or(0).wrapping_sub(1)
}

/// That a tuple is in a relation, or is not.
#[derive(Clone)]
pub struct Test {
    pub relation: RelationId,
    pub terms: SmallVec<[Term; 4]>,
    pub holds: bool,
    pub variables: Variables,
}

impl Test {
    pub fn new(relation: RelationId, terms: &[Term], holds: bool) -> Self {
        Self { relation, terms: terms.into(), holds, variables: variables(terms) }
    }

    fn is_equality(&self) -> bool {
        self.relation == RelationId::of(PredicateId::EQUALS, true)
    }

    /// Whether the rows of its relation can bind its variables.
    pub fn generates(&self) -> bool {
        self.holds && !self.is_equality()
    }

    #[inline]
    pub fn tuple(&self, values: &[ObjectId]) -> SmallVec<[ObjectId; 8]> {
        Term::values(&self.terms, values)
    }

    #[inline]
    fn passes(&self, facts: &Database, values: &[ObjectId]) -> bool {
        self.holds
            == match self.is_equality() {
                true => self.terms[0].value(values) == self.terms[1].value(values),
                false => facts[self.relation].contains(&self.tuple(values)),
            }
    }
}

pub struct Query {
    pub types: Vec<TypeId>,
    pub tests: Vec<Test>,
    /// The variables to bind. They include those of the tests.
    pub wanted: Variables,
    pub span: Span,
}

pub struct Join<'a, F> {
    pub grounding: &'a Grounding,
    pub facts: &'a Database,
    pub query: &'a Query,
    /// How many rows and objects have been tried, and how many may be.
    pub tried: &'a mut usize,
    pub most: usize,
    /// Is given each binding, perhaps more than once.
    pub visit: F,
}

type Tests<'a> = SmallVec<[&'a Test; 8]>;

impl<'a, F: FnMut(&[ObjectId]) -> Result<()>> Join<'a, F> {
    /// Finds the bindings in which the first variables are `given`.
    pub fn run(&mut self, given: &[ObjectId]) -> Result<()> {
        let mut values = SmallVec::<[ObjectId; 16]>::from_slice(given);
        values.resize(self.query.types.len(), ObjectId::new(0));
        self.check_and_extend(first(given.len()), &mut values)
    }

    /// Finds the bindings in which a test is matched by a given row.
    pub fn run_from(&mut self, test: &Test, row: RowId) -> Result<()> {
        let mut values =
            SmallVec::<[ObjectId; 16]>::from_elem(ObjectId::new(0), self.query.types.len());
        match self.bind(test, row, 0, &mut values) {
            true => self.check_and_extend(test.variables, &mut values),
            false => Ok(()),
        }
    }

    /// Finds the bindings in which the `bound` variables have these values.
    pub fn check_and_extend(&mut self, bound: Variables, values: &mut [ObjectId]) -> Result<()> {
        self.count()?;
        let mut ready = self.query.tests.iter().filter(|it| it.variables & !bound == 0);
        let passes = ready.all(|it| it.passes(self.facts, values));
        if passes { self.extend(bound, values) } else { Ok(()) }
    }

    #[inline]
    fn count(&mut self) -> Result<()> {
        *self.tried += 1;
        if *self.tried > self.most {
            let what = "bindings of variables here";
            return Err(self.grounding.limit(self.query.span, what, limits::BINDINGS));
        }
        self.grounding.budget.check_at(*self.tried)
    }

    /// Gives a test's free variables their values in a row. Says whether the row fits.
    #[inline]
    fn bind(&self, test: &Test, row: RowId, mut bound: Variables, values: &mut [ObjectId]) -> bool {
        let types = &self.grounding.model.vocabulary.types;
        test.terms.iter().zip(self.facts[test.relation].row(row)).all(|(&term, &object)| match term
        {
            Term::Variable(variable) if bound >> variable.index() & 1 == 0 => {
                bound |= 1 << variable.index();
                values[variable.index()] = object;
                types[self.query.types[variable.index()]].contains(object)
            }
            _ => term.value(values) == object,
        })
    }

    /// How many rows could match a test, and which, unless it is all.
    #[inline]
    fn candidates(
        &self,
        test: &Test,
        bound: Variables,
        values: &[ObjectId],
    ) -> (usize, Option<&'a [RowId]>) {
        let relation = &self.facts[test.relation];
        let given = test.terms.iter().enumerate().filter(|it| variables(&[*it.1]) & !bound == 0);
        let rows = given
            .map(|(at, term)| relation.having(at, term.value(values)))
            .min_by_key(|it| it.len());
        (rows.map_or(relation.indexed(), <[_]>::len), rows)
    }

    /// The tests that can first be made when `fresh` is bound too.
    fn completed(
        &self,
        bound: Variables,
        fresh: Variables,
    ) -> impl Iterator<Item = &'a Test> + use<'a, F> {
        let tests = self.query.tests.iter();
        tests.filter(move |it| it.variables & fresh != 0 && it.variables & !(bound | fresh) == 0)
    }

    fn extend(&mut self, bound: Variables, values: &mut [ObjectId]) -> Result<()> {
        let (query, free) = (self.query, self.query.wanted & !bound);
        if free == 0 {
            return (self.visit)(values);
        }
        let open = query.tests.iter().filter(|it| it.variables & free != 0 && it.generates());
        let best = open.map(|it| (it, self.candidates(it, bound, values))).min_by_key(|it| it.1.0);
        let Some((test, (count, rows))) = best else {
            return self.enumerate(free.trailing_zeros() as usize, bound, values);
        };
        let others = self.completed(bound, test.variables & free);
        let others: Tests<'a> = others.filter(|it| count > 0 && !std::ptr::eq(*it, test)).collect();
        for position in 0..count {
            self.count()?;
            if self.bind(test, rows.map_or(RowId::new(position), |it| it[position]), bound, values)
                && others.iter().all(|it| it.passes(self.facts, values))
            {
                self.extend(bound | test.variables, values)?;
            }
        }
        Ok(())
    }

    /// Tries every object for a variable that no relation binds.
    fn enumerate(
        &mut self,
        variable: usize,
        bound: Variables,
        values: &mut [ObjectId],
    ) -> Result<()> {
        let tests: Tests<'a> = self.completed(bound, 1 << variable).collect();
        for &object in &self.grounding.model.vocabulary.types[self.query.types[variable]].members {
            self.count()?;
            values[variable] = object;
            if tests.iter().all(|it| it.passes(self.facts, values)) {
                self.extend(bound | 1 << variable, values)?;
            }
        }
        Ok(())
    }
}

impl Grounding {
    /// For a belief without modalities.
    pub(super) fn test_of(&self, belief: &Belief, held: bool) -> Test {
        let (positive, held) = self.signs(belief, held);
        Test::new(RelationId::of(belief.predicate, positive), &belief.arguments, held)
    }
}
