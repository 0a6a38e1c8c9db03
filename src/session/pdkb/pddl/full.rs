//! Exports the paper's whole encoding.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::io::{Seek, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::derived::DerivedPredicates;
use super::names::Names;
use super::{Change, Group, Writer, declaring_derived, joined, literal, provenance};
use crate::pdkb::compile::FullEncoding;
use crate::pdkb::ground::{Grounding, OutcomeId};
use crate::pdkb::logic::{Condition, Formula, Literal, Rml};
use crate::pdkb::rules::Encoding;
use crate::report::Statistics;
use crate::support::error::Result;
use crate::support::id::Id;

/// The text of outcomes that several actions share is kept, up to this many bytes.
const KEPT_TEXT: usize = 64 << 20;

fn written(formula: &Formula, test: &dyn Fn(Literal) -> String) -> String {
    match formula {
        Formula::Literal(it) => test(*it),
        Formula::And(parts) => joined("and", parts.iter().map(|it| written(it, test))),
        Formula::Or(parts) => joined("or", parts.iter().map(|it| written(it, test))),
    }
}

struct Export {
    full: FullEncoding,
    rmls: Vec<Rml>,
    actions: Vec<String>,
    names: Names,
    /// For each derived atom, and each RML over `knows-whether`, the derived predicate that says whether it holds.
    readings: BTreeMap<Rml, String>,
    annotate: bool,
}

impl Export {
    fn new(encoding: &mut Encoding, annotate: bool) -> Result<Self> {
        let (full, grounding) = (FullEncoding::new(encoding)?, &encoding.grounding);
        let steps = grounding.model.steps();
        let actions: Vec<_> =
            full.actions.iter().map(|&it| steps.one_word(grounding.step(it))).collect();
        let rmls: Vec<_> = full.cells.iter().flat_map(|&cell| grounding.fluents(cell)).collect();
        let derived = full.derived.iter().map(|&cell| grounding.cells.top(cell));
        let mut names =
            Names::new(grounding, rmls.iter().copied().chain(derived.clone()), &actions);
        let mut readings: BTreeMap<_, _> = derived.map(|it| (it, names.get(it).into())).collect();
        for &rml in rmls.iter().filter(|rml| rml.is_whether()) {
            readings.insert(rml, names.fresh(format!("holds_{}", names.get(rml))));
        }
        Ok(Self { full, rmls, actions, names, readings, annotate })
    }

    fn stored(&self, test: Literal) -> String {
        literal(self.names.get(test.rml), test.held)
    }

    fn test(&self, grounding: &Grounding, test: Literal) -> String {
        match self.readings.get(&test.rml) {
            Some(name) => literal(name, test.held),
            None if test.rml.is_basic() => self.stored(test),
            None => self.formula(grounding, &grounding.cells.reading(test)),
        }
    }

    fn formula(&self, grounding: &Grounding, formula: &Formula) -> String {
        written(formula, &|test| self.test(grounding, test))
    }

    /// The test that a rival does not fire.
    fn fails(
        &self,
        grounding: &Grounding,
        rival: &Condition,
        derived: &mut DerivedPredicates,
    ) -> String {
        let fires = Formula::join(true, rival.iter().map(Formula::Literal));
        match rival.len() > 1 && grounding.has_whether() {
            true => literal(&derived.any(vec![self.formula(grounding, &fires)]), false),
            false => self.formula(grounding, &fires.opposite()),
        }
    }

    /// An outcome's changes by condition, with closure and inverted closure spelled out.
    fn groups(
        &self,
        encoding: &mut Encoding,
        outcome: OutcomeId,
        derived: &mut DerivedPredicates,
    ) -> Result<Vec<Group>> {
        let (cells, grounding) = (FullEncoding::effects(encoding, outcome)?, &encoding.grounding);
        let (mut groups, mut positions) = (Vec::<Group>::new(), FxHashMap::default());
        let mut seen = FxHashSet::default();
        for (all, id) in cells.into_iter().flat_map(|all| all.ids().map(move |id| (all, id))) {
            grounding.budget.check_at(id.index())?;
            let effect = encoding.effect(id);
            for change in effect.change.implied() {
                let Some(rivals) = encoding.rivals(all, id, change.rml) else { continue };
                let key = (&effect.condition, rivals);
                let position = *positions.entry(key).or_insert_with_key(|(condition, rivals)| {
                    let own = condition.iter().map(|it| self.test(grounding, it));
                    let unrivalled = rivals.iter().map(|it| self.fails(grounding, it, derived));
                    let tests = own.chain(unrivalled).collect();
                    groups.push(Group { tests, changes: Vec::new() });
                    groups.len() - 1
                });
                if seen.insert((position, change)) {
                    let comment = self.annotate.then(|| provenance(encoding, outcome, id, change));
                    let fluent = self.names.get(change.rml).into();
                    groups[position].changes.push(Change { fluent, adds: change.held, comment });
                }
            }
        }
        Ok(groups)
    }

    /// Declares the predicates, and says how to read those that are derived.
    fn start<'w, W: Write + Seek>(
        &self,
        grounding: &Grounding,
        domain: &'w mut W,
        derived: usize,
    ) -> Result<Writer<'w, W>> {
        let meaning =
            |rml: Rml| grounding.show(rml) + if rml.is_whether() { ", as stored" } else { "" };
        let basic = self.rmls.iter().map(|&it| (self.names.get(it), meaning(it)));
        let readings =
            self.readings.iter().map(|(&rml, name)| (name.as_str(), grounding.show(rml)));
        let mut writer =
            Writer::start(domain, grounding, (&self.names, derived), basic.chain(readings))?;
        for (&rml, name) in &self.readings {
            let test =
                |it| if rml.is_whether() { self.stored(it) } else { self.test(grounding, it) };
            writer.axiom(name, &written(&grounding.cells.reading(Literal::held(rml)), &test))?;
        }
        Ok(writer)
    }

    /// Gives the number of effects.
    fn write_actions<W: Write + Seek>(
        &self,
        encoding: &mut Encoding,
        writer: &mut Writer<'_, W>,
    ) -> Result<usize> {
        let (mut texts, mut kept, mut effects) = (FxHashMap::default(), 0, 0);
        for (&action, name) in self.full.actions.iter().zip(&self.actions) {
            if kept > KEPT_TEXT {
                (texts, kept) = (FxHashMap::default(), 0);
            }
            let outcomes = encoding.grounding.outcomes(action).to_vec();
            for &outcome in &outcomes {
                if let Entry::Vacant(slot) = texts.entry(outcome) {
                    let groups = self.groups(encoding, outcome, &mut writer.derived)?;
                    let count: usize = groups.iter().map(|it| it.changes.len()).sum();
                    kept += slot.insert((writer.outcome(groups), count)).0.len();
                }
                effects += texts[&outcome].1;
            }
            let (step, grounding) =
                (encoding.grounding.step(action).clone(), &mut encoding.grounding);
            let (precondition, cost) =
                (grounding.changing_precondition(&step)?, grounding.cost(&step)?);
            let outcomes: Vec<_> = outcomes.iter().map(|it| texts[it].0.as_str()).collect();
            let precondition = self.formula(grounding, &precondition);
            writer.action(name, &precondition, &outcomes, grounding.decimal(cost))?;
        }
        Ok(effects)
    }
}

/// Writes the domain. Gives the problem, and the task's size.
pub fn write_full(
    encoding: &mut Encoding,
    annotate: bool,
    domain: &mut (impl Write + Seek),
) -> Result<(String, Statistics)> {
    let export = Export::new(encoding, annotate)?;
    declaring_derived(domain, |domain, derived| {
        let mut writer = export.start(&encoding.grounding, domain, derived)?;
        let effects = export.write_actions(encoding, &mut writer)?;
        let grounding = &encoding.grounding;
        let values: Vec<_> =
            export.full.cells.iter().map(|&cell| grounding.initial_value(cell)).collect();
        let init = values.iter().flat_map(|value| value.iter()).map(|rml| export.names.get(rml));
        let (problem, derived) =
            writer.finish(grounding, init, &export.formula(grounding, &grounding.goal))?;
        let (fluents, actions) = (export.rmls.len(), export.actions.len());
        Ok(((problem, Statistics { fluents, actions, effects, ..Statistics::default() }), derived))
    })
}
