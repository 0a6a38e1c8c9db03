//! Finds the instances of an action by joining its fixed preconditions with the initial facts.

use rustc_hash::FxHashMap;

use super::Grounding;
use super::atoms::Arguments;
use crate::pdkb::model::{Belief, Formula, ObjectId, PredicateId, Schema, SchemaId, Step, Term};
use crate::support::error::Result;
use crate::support::id::Id;
use crate::support::limits;
use crate::syntax::RawDiagnostic;

type Test<'m> = (&'m Belief, bool);

/// One nested loop of the join. It binds some parameters, given those of the loops around it.
struct Stage<'m> {
    /// Parameters bound earlier that select the rows.
    inputs: Vec<usize>,
    outputs: Vec<usize>,
    rows: FxHashMap<Arguments, Vec<Arguments>>,
    /// Tests whose parameters are all bound from here on.
    filters: Vec<Test<'m>>,
}

fn parameters(belief: &Belief) -> impl Iterator<Item = usize> {
    belief.arguments.iter().filter_map(|term| match term {
        Term::Variable(variable) => Some(variable.index()),
        Term::Object(_) => None,
    })
}

impl Grounding {
    /// The instances whose fixed preconditions hold, in the order of their arguments.
    pub fn instances(&self, id: SchemaId) -> Result<Vec<Step>> {
        let schema = &self.model.schemas[id];
        let stages = self.stages(schema);
        let mut join = Join { grounding: self, id, found: Vec::new(), tried: 0 };
        join.extend(&stages, &mut Arguments::from_elem(ObjectId::new(0), schema.parameters.len()))?;
        join.found.sort_unstable_by(|a, b| a.arguments.cmp(&b.arguments));
        Ok(join.found)
    }

    fn stages<'m>(&self, schema: &'m Schema) -> Vec<Stage<'m>> {
        let fixed = |part: &'m Formula| match part {
            Formula::Test(belief, held)
                if belief.depth() == 0 && self.is_fixed(belief.predicate) =>
            {
                Some((belief, *held))
            }
            _ => None,
        };
        let mut tests: Vec<Test<'m>> =
            schema.precondition.conjuncts().into_iter().filter_map(fixed).collect();
        let mut bound = vec![false; schema.parameters.len()];
        let start = [(Arguments::new(), vec![Arguments::new()])].into_iter().collect();
        let mut stage =
            Stage { inputs: Vec::new(), outputs: Vec::new(), rows: start, filters: Vec::new() };
        let mut stages = Vec::new();
        loop {
            stage.outputs.iter().for_each(|&parameter| bound[parameter] = true);
            stage
                .filters
                .extend(tests.extract_if(.., |(belief, _)| parameters(belief).all(|it| bound[it])));
            stages.push(stage);
            let generates = |&&(belief, held): &&Test<'m>| {
                belief.predicate != PredicateId::EQUALS && self.signs(belief, held).1
            };
            let connection =
                |(belief, _): &&Test<'m>| parameters(belief).filter(|&it| bound[it]).count();
            stage = match tests.iter().filter(generates).rev().max_by_key(connection) {
                Some(&test) => self.fact_stage(schema, test, &bound),
                None => {
                    let Some(parameter) = bound.iter().position(|&it| !it) else { return stages };
                    let members =
                        &self.model.vocabulary.types[schema.parameters[parameter]].members;
                    let rows =
                        members.iter().map(|&object| Arguments::from_slice(&[object])).collect();
                    let rows = [(Arguments::new(), rows)].into_iter().collect();
                    Stage {
                        inputs: Vec::new(),
                        outputs: vec![parameter],
                        rows,
                        filters: Vec::new(),
                    }
                }
            };
        }
    }

    /// Indexes the facts that could make a test hold by its parameters that are already bound.
    fn fact_stage<'m>(
        &self,
        schema: &Schema,
        (belief, held): Test<'m>,
        bound: &[bool],
    ) -> Stage<'m> {
        let mut all: Vec<_> = parameters(belief).collect();
        all.sort_unstable();
        all.dedup();
        let (inputs, outputs): (Vec<_>, Vec<_>) = all.iter().partition(|&&it| bound[it]);
        let (positive, _) = self.signs(belief, held);
        let mut rows = FxHashMap::<_, Vec<_>>::default();
        let mut values = vec![ObjectId::new(0); bound.len()];
        for fact in
            self.start.facts(belief.predicate).iter().filter(|it| it.is_positive() == positive)
        {
            let pairs =
                || belief.arguments.iter().zip(self.atoms.arguments(self.cells.atom(fact.cell())));
            for (term, &object) in pairs() {
                if let Term::Variable(variable) = term {
                    values[variable.index()] = object;
                }
            }
            let typed = |&it: &usize| {
                self.model.vocabulary.types[schema.parameters[it]].contains(values[it])
            };
            if pairs().all(|(&term, &object)| value(term, &values) == object)
                && outputs.iter().all(typed)
            {
                let pick =
                    |from: &[usize]| from.iter().map(|&it| values[it]).collect::<Arguments>();
                rows.entry(pick(&inputs)).or_default().push(pick(&outputs));
            }
        }
        Stage { inputs, outputs, rows, filters: Vec::new() }
    }
}

fn value(term: Term, values: &[ObjectId]) -> ObjectId {
    match term {
        Term::Object(object) => object,
        Term::Variable(variable) => values[variable.index()],
    }
}

struct Join<'w> {
    grounding: &'w Grounding,
    id: SchemaId,
    found: Vec<Step>,
    tried: usize,
}

impl Join<'_> {
    fn extend(&mut self, stages: &[Stage<'_>], values: &mut Arguments) -> Result<()> {
        let grounding = self.grounding;
        let span = grounding.model.schemas[self.id].span;
        let Some((stage, inner)) = stages.split_first() else {
            if self.found.len() == limits::ACTIONS {
                return Err(grounding.refuse(RawDiagnostic::limit(
                    span,
                    "ground actions",
                    limits::ACTIONS,
                )));
            }
            self.found.push(Step { schema: self.id, arguments: values.clone() });
            return Ok(());
        };
        let key: Arguments = stage.inputs.iter().map(|&it| values[it]).collect();
        for row in stage.rows.get(&key).into_iter().flatten() {
            self.tried += 1;
            grounding.budget.check_at(self.tried)?;
            if self.tried > limits::BINDINGS {
                return Err(grounding.refuse(RawDiagnostic::limit(
                    span,
                    "bindings of this action's parameters",
                    limits::BINDINGS,
                )));
            }
            stage
                .outputs
                .iter()
                .zip(row)
                .for_each(|(&parameter, &object)| values[parameter] = object);
            let passes = |&(belief, held): &Test<'_>| {
                grounding.fixed_answer(
                    belief,
                    held,
                    belief.arguments.iter().map(|&it| value(it, values)).collect(),
                )
            };
            if stage.filters.iter().all(passes) {
                self.extend(inner, values)?;
            }
        }
        Ok(())
    }
}
