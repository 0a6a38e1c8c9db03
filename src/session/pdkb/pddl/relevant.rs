//! Exports the task that search sees.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{Seek, Write};

use super::names::Names;
use super::{Change, Group, Writer, declaring_derived, joined, literal, provenance};
use crate::pdkb::compile::Compiled;
use crate::pdkb::ground;
use crate::pdkb::logic::Literal;
use crate::pdkb::rules::Encoding;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::task::{Axiom, Conjunction, Effect, Fact, FluentId, Task};

/// Other planners multiply a condition out, so none may have more disjuncts than this.
const WIDEST_CONDITION: usize = 8;

/// Derived fluents that are nested deeper than this are not written out.
const DEEPEST_CONDITION: usize = 16;

/// Whether writing derived fluents out would make a condition too deep, or an effect's too wide.
fn needs_axioms(task: &Task) -> bool {
    let mut depths = IdVec::<FluentId, usize>::filled(0, task.fluents);
    let mut widths = IdVec::<Fact, usize>::filled(1, 2 * task.fluents);
    let all = |facts: &[Fact], widths: &IdVec<Fact, usize>| {
        facts.iter().map(|&it| widths[it]).fold(1, usize::saturating_mul)
    };
    for axioms in task.definitions() {
        let fails = |it: &Axiom| {
            it.body.iter().map(|it| widths[it.opposite()]).fold(0, usize::saturating_add)
        };
        let head = Fact::of(axioms[0].head, true);
        let parts = axioms.iter().flat_map(|it| &it.body);
        depths[head.fluent()] = 1 + parts.map(|it| depths[it.fluent()]).max().unwrap_or(0);
        let holds = axioms.iter().map(|it| all(&it.body, &widths)).fold(0, usize::saturating_add);
        (widths[head], widths[head.opposite()]) =
            (holds, axioms.iter().map(fails).fold(1, usize::saturating_mul));
    }
    !task.recursions.is_empty()
        || depths.iter().any(|&it| it > DEEPEST_CONDITION)
        || task.outcomes.iter().flatten().any(|it| all(&it.condition, &widths) > WIDEST_CONDITION)
}

struct Export<'a> {
    compiled: &'a Compiled,
    names: &'a Names,
    /// The derived fluents that are derived predicates.
    derived: BTreeMap<FluentId, String>,
}

impl Export<'_> {
    /// A derived fluent without a name is written out as the formula that it stands for.
    fn fact(&self, fact: Fact) -> String {
        let bodies = self.compiled.task.axioms_of(fact.fluent());
        let fails =
            |body: &Conjunction| joined("or", body.iter().map(|it| self.fact(it.opposite())));
        let name = self.compiled.fluents[fact.fluent()].map(|rml| self.names.get(rml));
        match name.or(self.derived.get(&fact.fluent()).map(String::as_str)) {
            Some(name) => literal(name, fact.value()),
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

    /// With the `source` of the effect, each change gets a comment.
    fn group(
        &self,
        encoding: &mut Encoding,
        effect: &Effect,
        source: Option<ground::OutcomeId>,
    ) -> Result<Group> {
        let mut changes = Vec::new();
        for change in effect.changes.iter().filter_map(|&it| self.meaning(it)) {
            let comment =
                source.map(|it| self.comment(encoding, it, effect, change)).transpose()?;
            let fluent = self.names.get(change.rml).into();
            changes.push(Change { fluent, adds: change.held, comment: comment.flatten() });
        }
        Ok(Group { tests: effect.condition.iter().map(|&it| self.fact(it)).collect(), changes })
    }

    /// Pruning takes tests out of a condition and rivals put some in, so the source is the effect
    /// that shares most with it.
    fn comment(
        &self,
        encoding: &mut Encoding,
        outcome: ground::OutcomeId,
        effect: &Effect,
        change: Literal,
    ) -> Result<Option<String>> {
        let tests: Vec<_> = effect.condition.iter().filter_map(|&it| self.meaning(it)).collect();
        let all = encoding.effects(outcome, change.rml.cell())?.ids();
        let source =
            all.filter(|&id| encoding.effect(id).change.implies(change)).min_by_key(|&id| {
                let condition = &encoding.effect(id).condition;
                (Reverse(condition.iter().filter(|it| tests.contains(it)).count()), condition.len())
            });
        Ok(source.map(|id| provenance(encoding, outcome, id, change)))
    }
}

/// Writes the domain, and gives the problem.
pub fn write_relevant(
    encoding: &mut Encoding,
    compiled: &Compiled,
    annotate: bool,
    domain: &mut (impl Write + Seek),
) -> Result<String> {
    let (model, task) = (std::sync::Arc::clone(&encoding.grounding.model), &compiled.task);
    let steps = model.steps();
    let name = |operator| steps.one_word(compiled.step(operator, &encoding.grounding));
    let actions: Vec<_> = task.operators.ids().map(name).collect();
    let rmls = compiled.fluents.iter().flatten().copied();
    let names = Names::new(&encoding.grounding, rmls.clone(), &actions);
    declaring_derived(domain, |domain, derived| {
        let fluents = rmls.clone().map(|it| (names.get(it), encoding.grounding.show(it)));
        let mut writer = Writer::start(domain, &encoding.grounding, (&names, derived), fluents)?;
        let mut export = Export { compiled, names: &names, derived: BTreeMap::new() };
        if needs_axioms(task) {
            let heads = task.definitions().map(|it| it[0].head);
            export.derived.extend(heads.map(|head| (head, writer.derived.fresh())));
            let axiom = |it: &Axiom| (export.derived[&it.head].clone(), export.all(&it.body));
            writer.derived.pending.extend(task.axioms.iter().map(axiom));
        }
        for ((id, operator), name) in task.operators.entries().zip(&actions) {
            encoding.grounding.budget.check()?;
            let action =
                annotate.then(|| compiled.action(id, &mut encoding.grounding)).transpose()?;
            let mut outcomes = Vec::new();
            for (branch, &outcome) in operator.outcomes.iter().enumerate() {
                let source = action.map(|it| encoding.grounding.outcomes(it)[branch]);
                let groups =
                    task.outcomes[outcome].iter().map(|it| export.group(encoding, it, source));
                outcomes.push(writer.outcome(groups.collect::<Result<_>>()?));
            }
            let outcomes: Vec<_> = outcomes.iter().map(String::as_str).collect();
            let cost = encoding.grounding.decimal(operator.cost);
            writer.action(name, &export.all(&operator.precondition), &outcomes, cost)?;
        }
        let init = task.init.iter().filter_map(|&fluent| compiled.fluents[fluent]);
        writer.finish(&encoding.grounding, init.map(|rml| names.get(rml)), &export.all(&task.goal))
    })
}
