//! Exports the task that search sees.

use std::cmp::Reverse;
use std::io::{Seek, Write};

use super::names::Names;
use super::{Writer, joined, literal, provenance};
use crate::compile::Compiled;
use crate::error::Result;
use crate::ground;
use crate::logic::Literal;
use crate::rules::Encoding;
use crate::task::{Conjunction, Effect, Fact};

struct Export<'a> {
    compiled: &'a Compiled,
    names: Names,
}

impl Export<'_> {
    /// A derived fluent is written out as the formula that it stands for.
    fn fact(&self, fact: Fact) -> String {
        let bodies = self.compiled.task.axioms_of(fact.fluent());
        let fails =
            |body: &Conjunction| joined("or", body.iter().map(|it| self.fact(it.opposite())));
        match self.compiled.fluents[fact.fluent()] {
            Some(rml) => literal(self.names.get(rml), fact.value()),
            None if fact.value() => joined("or", bodies.map(|body| self.all(body))),
            None => joined("and", bodies.map(fails)),
        }
    }

    fn all(&self, facts: &[Fact]) -> String {
        joined("and", facts.iter().map(|&fact| self.fact(fact)))
    }

    fn meaning(&self, fact: Fact) -> Option<Literal> {
        Some(Literal { rml: self.compiled.fluents[fact.fluent()]?, held: fact.value() })
    }

    /// Pruning takes tests out of a condition and rivals put some in, so the source is the effect
    /// that shares most with it.
    fn comment(
        &self,
        encoding: &mut Encoding,
        outcome: ground::OutcomeId,
        effect: &Effect,
        change: Fact,
    ) -> Result<String> {
        let Some(change) = self.meaning(change) else { return Ok(String::new()) };
        let tests: Vec<_> = effect.condition.iter().filter_map(|&it| self.meaning(it)).collect();
        let all = encoding.effects(outcome, change.rml.cell())?.ids();
        let source =
            all.filter(|&id| encoding.effect(id).change.implies(change)).min_by_key(|&id| {
                let condition = &encoding.effect(id).condition;
                (Reverse(condition.iter().filter(|it| tests.contains(it)).count()), condition.len())
            });
        Ok(source.map(|id| provenance(encoding, outcome, id, change)).unwrap_or_default())
    }
}

/// Writes the domain, and gives the problem.
pub fn write_relevant(
    encoding: &mut Encoding,
    compiled: &Compiled,
    annotate: bool,
    domain: &mut (impl Write + Seek),
) -> Result<String> {
    let (model, task) = (std::sync::Arc::clone(&encoding.world.model), &compiled.task);
    let steps = model.steps();
    let actions: Vec<_> =
        compiled.actions.iter().map(|&it| steps.one_word(encoding.world.step(it))).collect();
    let rmls = compiled.fluents.iter().flatten().copied();
    let export = Export { compiled, names: Names::new(&encoding.world, rmls.clone(), &actions) };
    let mut writer = Writer::start(
        domain,
        &encoding.world,
        rmls.map(|it| (export.names.get(it), encoding.world.show(it))),
    )?;
    for ((id, operator), name) in task.operators.entries().zip(&actions) {
        encoding.world.budget.check()?;
        let mut outcomes = Vec::new();
        for (&outcome, source) in
            operator.outcomes.iter().zip(encoding.world.outcomes(compiled.actions[id]).to_vec())
        {
            let mut groups = Vec::new();
            for effect in &task.outcomes[outcome] {
                let mut changes = Vec::new();
                for &change in &effect.changes {
                    let comment = if annotate {
                        export.comment(encoding, source, effect, change)?
                    } else {
                        String::new()
                    };
                    changes.push((export.fact(change), comment));
                }
                groups.push((
                    if effect.condition.is_empty() {
                        String::new()
                    } else {
                        export.all(&effect.condition)
                    },
                    changes,
                ));
            }
            outcomes.push(writer.outcome(groups));
        }
        let outcomes: Vec<_> = outcomes.iter().map(String::as_str).collect();
        writer.action(name, &export.all(&operator.precondition), &outcomes)?;
    }
    let init = task
        .init
        .iter()
        .filter_map(|&fluent| compiled.fluents[fluent])
        .map(|rml| export.names.get(rml));
    writer.finish(&encoding.world, init, &export.all(&task.goal))
}
