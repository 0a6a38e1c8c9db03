//! Actions in outline, for the compiler: their conditional effects are ground only when asked for.
//!
//! A generated domain may have thousands of `when` effects in one action, of which the goal needs
//! a few. An outline notes just the atoms that each would change. Only effects on always-known
//! atoms are put off, since no rule derives anything from those.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::action::Outcomes;
use super::instantiate::Instantiator;
use super::{ActionId, Grounding, OutcomeId, Written};
use crate::pdkb::logic::CellId;
use crate::pdkb::model::{Effect, Model, SchemaId, Step};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, id};
use crate::support::tuning::WORTH_AN_OUTLINE;

id!(
    /// A position among the parts of an action's effect.
    PartId
);

/// An action's effect, as the parts that are put off and the rest.
pub struct Split {
    deferred: Vec<PartId>,
    rest: Effect,
}

#[derive(Clone)]
struct Deferred {
    step: Step,
    /// Each cell that a part changes.
    changes: Arc<[(CellId, PartId)]>,
    ground: FxHashMap<PartId, Arc<[Written]>>,
}

#[derive(Clone, Default)]
pub struct Outlines {
    splits: Option<Arc<IdVec<SchemaId, Option<Split>>>>,
    deferred: FxHashMap<OutcomeId, Deferred>,
}

fn parts(effect: &Effect) -> &[Effect] {
    match effect {
        Effect::All(only) if only.len() == 1 => parts(&only[0]),
        Effect::All(parts) => parts,
        other => std::slice::from_ref(other),
    }
}

/// The tests in the condition of a `when` that does nothing but change always-known atoms.
fn deferrable_tests(model: &Model, effect: &Effect) -> Option<usize> {
    let Effect::When { condition, body, .. } = effect else { return None };
    let is_plain = |part: &Effect| {
        matches!(part, Effect::Change(belief, _)
            if belief.depth() == 0 && model.vocabulary.predicates[belief.predicate].known)
    };
    let mut tests = 0;
    condition.visit(&mut |_, _| tests += 1);
    parts(body).iter().all(is_plain).then_some(tests)
}

fn split(model: &Model, effect: &Effect) -> Option<Split> {
    let tests: Vec<_> = parts(effect).iter().map(|it| deferrable_tests(model, it)).collect();
    (tests.iter().flatten().sum::<usize>() >= WORTH_AN_OUTLINE).then(|| {
        let rest = parts(effect).iter().zip(&tests).filter(|it| it.1.is_none());
        Split {
            deferred: (0..tests.len()).filter(|&it| tests[it].is_some()).map(PartId::new).collect(),
            rest: Effect::All(rest.map(|it| it.0.clone()).collect()),
        }
    })
}

impl Grounding {
    /// Actions whose outcomes may lack the effects in [`Self::deferred_changes`], or the cells that
    /// the user's rules change, and so must never be taken. [`Self::action`] gives the whole of one.
    pub fn outlines(&mut self, steps: &[Step]) -> Result<Vec<ActionId>> {
        let (model, is_classical) = (Arc::clone(&self.model), self.is_classical());
        let splits =
            || Arc::new(model.schemas.iter().map(|it| split(&model, &it.effect)).collect());
        let splits = Arc::clone(self.outlines.splits.get_or_insert_with(splits));
        self.reserve_actions(steps.len(), true);
        let each = steps.iter().enumerate().map(|(turn, step)| {
            self.budget.check_at(turn)?;
            self.look_up(step, true, |this| {
                match splits[step.schema].as_ref().filter(|_| is_classical) {
                    Some(split) => this.outline(step, split),
                    None => this.instantiate(step, &model.schemas[step.schema].effect),
                }
            })
        });
        each.collect()
    }

    pub(super) fn outline(&mut self, step: &Step, split: &Split) -> Result<Outcomes> {
        self.budget.check()?;
        let outcomes = self.instantiate(step, &split.rest)?;
        let changes = self.changes(step, split)?;
        let deferred = Deferred { step: step.clone(), changes, ground: FxHashMap::default() };
        self.outlines.deferred.extend(outcomes.iter().map(|&it| (it, deferred.clone())));
        Ok(outcomes)
    }

    fn changes(&mut self, step: &Step, split: &Split) -> Result<Arc<[(CellId, PartId)]>> {
        let model = Arc::clone(&self.model);
        let (schema, mut changes) = (&model.schemas[step.schema], Vec::new());
        let mut instance = Instantiator::new(self, &model, &step.arguments);
        for &part in &split.deferred {
            parts(&schema.effect)[part.index()].visit_changes(&mut |belief, adds| {
                changes.push((instance.literal(belief, adds).rml.cell(), part));
            });
        }
        changes.sort_unstable();
        changes.dedup();
        self.count_effects(changes.len(), schema.span)?;
        Ok(changes.into())
    }

    /// The cells that an outline's outcome may change beside those of its effects.
    pub fn deferred_changes(&self, outcome: OutcomeId) -> &[(CellId, PartId)] {
        self.outlines.deferred.get(&outcome).map_or(&[], |it| &it.changes)
    }

    /// The effects of a part that [`Self::deferred_changes`] named.
    pub fn deferred_effects(&mut self, outcome: OutcomeId, part: PartId) -> Result<Arc<[Written]>> {
        let Deferred { step, ground, .. } = &self.outlines.deferred[&outcome];
        if let Some(effects) = ground.get(&part) {
            return Ok(Arc::clone(effects));
        }
        let (model, step) = (Arc::clone(&self.model), step.clone());
        let effect = &parts(&model.schemas[step.schema].effect)[part.index()];
        let mut outcomes = Instantiator::new(self, &model, &step.arguments).outcomes(effect)?;
        let effects = Arc::<[_]>::from(outcomes.swap_remove(0));
        self.outlines.deferred.entry(outcome).and_modify(|it| {
            it.ground.insert(part, Arc::clone(&effects));
        });
        Ok(effects)
    }
}
