//! Ground actions and their written effects.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Grounding;
use super::instantiate::Instantiator;
use super::outcome::{AwarenessCondition, Outcome, Written};
use crate::pdkb::logic::{Condition, Literal, Rml};
use crate::pdkb::model::{Effect, ObjectId, SchemaId, Step, Term};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, id};
use crate::support::limits;
use crate::support::tuning::{KEPT_OUTLINES, WORTH_AN_INDEX};
use crate::syntax::Span;

id!(ActionId);
id!(
    /// Actions that differ only in parameters that their effects ignore share their outcomes.
    OutcomeId
);

pub type Outcomes = SmallVec<[OutcomeId; 2]>;

#[derive(Clone, Default)]
struct Lookup {
    /// Each with its hash, so that growing the table does not touch the steps.
    ids: HashTable<(ActionId, u64)>,
    /// Keyed by a step whose ignored arguments are blanked.
    shared: FxHashMap<Step, Outcomes>,
}

#[derive(Clone, Default)]
pub struct Actions {
    all: IdVec<ActionId, (Step, Outcomes)>,
    /// For whole actions, and for outlines.
    lookups: [Lookup; 2],
    outcomes: IdVec<OutcomeId, Outcome>,
    /// For each schema, a bit for each parameter that its effects or awareness mention.
    mentioned: FxHashMap<SchemaId, u64>,
    effects: usize,
    /// The outcomes of updates and erasures, which a game may repeat for ever.
    direct: FxHashMap<Vec<Literal>, OutcomeId>,
}

impl Actions {
    /// Makes later requests ground afresh. Ids already given out stay good.
    pub fn forget(&mut self) {
        self.lookups = Default::default();
    }
}

impl Grounding {
    pub fn action(&mut self, step: &Step) -> Result<ActionId> {
        self.look_up(step, false, |this| {
            let model = Arc::clone(&this.model);
            let outcomes = this.instantiate(step, &model.schemas[step.schema].effect)?;
            if this.has_rules() {
                outcomes.iter().try_for_each(|&it| this.follow_rules(it))?;
            }
            Ok(outcomes)
        })
    }

    /// Calls `ground` only if no step with the same outcomes is known.
    pub(super) fn look_up(
        &mut self,
        step: &Step,
        is_outline: bool,
        ground: impl FnOnce(&mut Self) -> Result<Outcomes>,
    ) -> Result<ActionId> {
        let (hash, kind) = (FxBuildHasher.hash_one(step), usize::from(is_outline));
        let is_same = |it: &(ActionId, u64)| it.1 == hash && self.step(it.0) == step;
        if let Some(&(action, _)) = self.actions.lookups[kind].ids.find(hash, is_same) {
            return Ok(action);
        }
        let key = self.sharing_key(step);
        let outcomes = match key.as_ref().and_then(|it| self.actions.lookups[kind].shared.get(it)) {
            Some(outcomes) => outcomes.clone(),
            None => {
                let outcomes = ground(self)?;
                self.actions.lookups[kind].shared.extend(key.map(|key| (key, outcomes.clone())));
                outcomes
            }
        };
        let action = self.actions.all.push((step.clone(), outcomes));
        self.actions.lookups[kind].ids.insert_unique(hash, (action, hash), |it| it.1);
        Ok(action)
    }

    /// `None` where the effects ignore no argument.
    fn sharing_key(&mut self, step: &Step) -> Option<Step> {
        let mentioned = *self.actions.mentioned.entry(step.schema).or_insert_with(|| {
            let mut bits = 0;
            self.model.schemas[step.schema].visit_behaviour(&mut |belief, _| {
                for term in belief.terms() {
                    if let Term::Variable(variable) = term {
                        bits |= 1u64.checked_shl(variable.index() as u32).unwrap_or(0);
                    }
                }
            });
            bits
        });
        let blank = |(position, &object)| {
            if mentioned >> position & 1 == 1 { object } else { ObjectId::new(0) }
        };
        ((mentioned.trailing_ones() as usize) < step.arguments.len()).then(|| Step {
            schema: step.schema,
            arguments: step.arguments.iter().enumerate().map(blank).collect(),
        })
    }

    pub(super) fn instantiate(&mut self, step: &Step, effect: &Effect) -> Result<Outcomes> {
        let model = Arc::clone(&self.model);
        let schema = &model.schemas[step.schema];
        let mut instance = Instantiator::new(self, &model, &step.arguments);
        let (awareness, mut outcomes) = instance.behaviour(schema, effect)?;
        let observed = schema.observed.as_ref().map(|it| (instance.literal(it, true).rml, it.span));
        for effects in &mut outcomes {
            self.add_whether_effects(effects, &awareness, self.depth)?;
        }
        self.count_effects(outcomes.iter().map(Vec::len).sum(), schema.span)?;
        let add = |effects| self.add_outcome(effects, awareness.clone(), Some(step.schema));
        let own = outcomes.into_iter().map(add).collect();
        match observed {
            Some((atom, span)) => self.observing(own, atom, span),
            None => Ok(own),
        }
    }

    /// Each outcome with the atom seen true, and then each with it seen false.
    fn observing(&mut self, mut all: Outcomes, atom: Rml, span: Span) -> Result<Outcomes> {
        if 2 * all.len() > limits::OUTCOMES {
            return Err(self.limit(span, "outcomes of one action", limits::OUTCOMES));
        }
        for id in all.clone() {
            let outcome = &mut self.actions.outcomes[id];
            outcome.touch([self.cells.atom(atom.cell())]);
            let seen = |rml| Some(Box::new(Written::observing(rml, span)));
            outcome.observation = seen(atom);
            let other = Outcome { observation: seen(atom.negated()), ..outcome.clone() };
            self.count_effects(other.effects.len(), span)?;
            all.push(self.actions.outcomes.push(other));
        }
        Ok(all)
    }

    pub(super) fn count_effects(&mut self, more: usize, span: Span) -> Result<()> {
        self.budget.check_after(self.actions.effects, more)?;
        self.actions.effects += more;
        if self.actions.effects > limits::LITERALS {
            return Err(self.limit(span, "ground effects", limits::LITERALS));
        }
        Ok(())
    }

    fn add_outcome(
        &mut self,
        mut effects: Vec<Written>,
        awareness: AwarenessCondition,
        schema: Option<SchemaId>,
    ) -> OutcomeId {
        let (cell, mut index) = (|effect: &Written| effect.change.rml.cell(), Box::default());
        if effects.len() > WORTH_AN_INDEX {
            effects.sort_by_cached_key(cell);
            effects.shrink_to_fit();
            index = effects.iter().map(cell).collect();
        } else {
            effects.sort_by_key(cell);
        }
        let atoms = effects.iter().map(|it| self.cells.atom(it.change.rml.cell())).collect();
        let mut outcome = Outcome {
            effects,
            index,
            ruled: Box::default(),
            atoms,
            awareness,
            observation: None,
            schema,
        };
        outcome.touch([]);
        self.actions.outcomes.push(outcome)
    }

    /// An outcome that makes these changes, unconditionally and unnoticed.
    pub fn direct_outcome(&mut self, changes: &[Literal]) -> Result<OutcomeId> {
        if let Some(&outcome) = self.actions.direct.get(changes) {
            return Ok(outcome);
        }
        changes.iter().try_for_each(|change| self.unfix(change.rml))?;
        let written = |&change| Written::new(change, Condition::default(), Span::default(), false);
        let mut effects = changes.iter().map(written).collect();
        self.add_whether_effects(&mut effects, &AwarenessCondition::Never, self.visible_depth())?;
        let outcome = self.add_outcome(effects, AwarenessCondition::Never, None);
        self.actions.direct.insert(changes.to_vec(), outcome);
        Ok(outcome)
    }

    /// They depend on the depth that the root can see.
    pub fn forget_direct_outcomes(&mut self) {
        self.actions.direct.clear();
    }

    pub fn outcome_count(&self) -> usize {
        self.actions.outcomes.len()
    }

    pub fn step(&self, action: ActionId) -> &Step {
        &self.actions.all[action].0
    }

    pub fn outcomes(&self, action: ActionId) -> &[OutcomeId] {
        &self.actions.all[action].1
    }

    pub fn outcome(&self, outcome: OutcomeId) -> &Outcome {
        &self.actions.outcomes[outcome]
    }

    pub(super) fn outcome_mut(&mut self, outcome: OutcomeId) -> &mut Outcome {
        &mut self.actions.outcomes[outcome]
    }

    pub(super) fn reserve_actions(&mut self, count: usize, are_outlines: bool) {
        let ids = &mut self.actions.lookups[usize::from(are_outlines)].ids;
        ids.reserve(count.saturating_sub(ids.len()), |it| it.1);
    }

    /// Frees the outlines' effects, if those take much room. Only their steps stay good.
    pub fn release_outlines(&mut self) {
        let Actions { all, lookups, outcomes, effects, .. } = &mut self.actions;
        if *effects > KEPT_OUTLINES {
            for (action, _) in std::mem::take(&mut lookups[1]).ids {
                for &outcome in &all[action].1 {
                    let Outcome { effects: own, index, atoms, .. } = &mut outcomes[outcome];
                    *effects -= own.len();
                    (*own, *index, *atoms) = Default::default();
                }
            }
        }
    }

    pub fn actions(&mut self, steps: &[Step]) -> Result<Vec<ActionId>> {
        self.reserve_actions(steps.len(), false);
        let each = steps.iter().enumerate().map(|(turn, step)| {
            self.budget.check_at(turn)?;
            self.action(step)
        });
        each.collect()
    }
}
