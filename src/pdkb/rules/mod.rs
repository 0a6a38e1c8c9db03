//! The paper's encoding of effects, derived one outcome and one cell at a time.
//!
//! Every rule keeps an effect in its cell or moves it to the cell with one more agent in front.
//! So the effects on a cell follow from those on its suffixes, and nothing else need be derived.
//! Say `(when (q) [b](p))` is noticed by all, and the cell of `[a][b](p)` is asked for:
//!
//! | Cell | Rule | Effect |
//! |---|---|---|
//! | (p; b) | written | add `[b](p)` if `(q)` |
//! | (p; b) | uncertain firing | delete `<b>(!p)` if `(!q)` is absent |
//! | (p; a, b) | awareness of the first | add `[a][b](p)` if `[a](q)` |
//! | (p; a, b) | awareness of the second | add `<a>[b](p)` if `<a>(q)` |
//!
//! Closure and inverted closure are never spelled out. An [`Effect`] that adds an RML stands for
//! adding all that it entails, and one that deletes it for deleting all that entails it; what the
//! other rules would derive from those is entailed by what they derive from the one.
//!
//! The user's own rules lead from any cell to any other. What they give counts as written.
//!
//! An add removes what contradicts it. That removal is kept as a delete of the add's own rank.

mod ancillary;
mod derive;
mod observe;
mod project;
mod reach;
mod rivals;

use rustc_hash::FxHashMap;

use crate::pdkb::ground::{Grounding, OutcomeId, Written, too_many};
use crate::pdkb::logic::{AgentId, CellId, Condition, Literal, Rank};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, id};
use crate::support::limits;
use ancillary::Ancillary;

id!(EffectId);
id!(
    /// An effect that one of the user's rules gave.
    FiredId
);

#[derive(Clone, Debug)]
pub struct Effect {
    /// Held means added, absent means deleted.
    pub change: Literal,
    pub condition: Condition,
    pub rank: Rank,
    pub origin: Origin,
}

impl Effect {
    fn of(written: &Written, origin: Origin) -> Self {
        Self {
            change: written.change,
            condition: written.condition.clone(),
            rank: written.rank,
            origin,
        }
    }
}

/// The rule that gave an effect, and the effect it was applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The position among the outcome's written effects.
    Written(u32),
    Fired(FiredId),
    /// The outcome's own observation.
    Observation,
    NegationRemoval(EffectId),
    UncertainFiring(EffectId),
    /// With the position of the agent's awareness condition that was used.
    Awareness(EffectId, AgentId, u16),
    Projection(EffectId),
}

impl Origin {
    pub fn parent(self) -> Option<EffectId> {
        match self {
            Self::Written(_) | Self::Fired(_) | Self::Observation => None,
            Self::NegationRemoval(parent)
            | Self::UncertainFiring(parent)
            | Self::Awareness(parent, ..)
            | Self::Projection(parent) => Some(parent),
        }
    }
}

/// A run of consecutive effects.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effects {
    start: u32,
    end: u32,
}

impl Effects {
    pub fn ids(self) -> impl Iterator<Item = EffectId> + Clone {
        (self.start as usize..self.end as usize).map(EffectId::new)
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

/// A grounding, with the effects derived in it so far.
#[derive(Clone)]
pub struct Encoding {
    pub grounding: Grounding,
    effects: IdVec<EffectId, Effect>,
    derived: FxHashMap<(OutcomeId, CellId), Effects>,
    projected: FxHashMap<(OutcomeId, CellId), Effects>,
    observed: FxHashMap<(OutcomeId, CellId), Effects>,
    ancillary: Ancillary,
}

impl Encoding {
    pub fn new(grounding: Grounding) -> Self {
        let (effects, derived, projected, observed, ancillary) = Default::default();
        Self { grounding, effects, derived, projected, observed, ancillary }
    }

    /// All that an outcome does to a cell, after projection.
    pub fn effects(&mut self, outcome: OutcomeId, cell: CellId) -> Result<Effects> {
        let own = if self.is_projected(outcome) {
            self.project(outcome, cell)?
        } else {
            self.derive(outcome, cell)?
        };
        self.observe(outcome, cell, own)
    }

    fn is_projected(&self, outcome: OutcomeId) -> bool {
        !self.grounding.viewpoint.is_empty() && self.grounding.outcome(outcome).schema.is_some()
    }

    pub fn effect(&self, id: EffectId) -> &Effect {
        &self.effects[id]
    }

    /// The effect and each that it was derived from, ending with the written one.
    pub fn lineage(&self, id: EffectId) -> impl Iterator<Item = &Effect> {
        std::iter::successors(Some(&self.effects[id]), |it| {
            Some(&self.effects[it.origin.parent()?])
        })
    }

    /// The written effect, of the action or of a rule, that this one comes from.
    pub fn source(&self, outcome: OutcomeId, id: EffectId) -> &Written {
        let written = self.lineage(id).find_map(|effect| self.written(outcome, effect.origin));
        written.expect("every lineage ends in a written effect")
    }

    fn written(&self, outcome: OutcomeId, origin: Origin) -> Option<&Written> {
        let outcome = self.grounding.outcome(outcome);
        match origin {
            Origin::Written(position) => Some(&outcome.effects[position as usize]),
            Origin::Fired(id) => Some(&self.ancillary.fired[id].written),
            Origin::Observation => outcome.observation.as_deref(),
            _ => None,
        }
    }

    /// Frees the derived effects. Their ids become void.
    pub fn forget(&mut self) {
        self.effects.clear();
        self.derived.clear();
        self.projected.clear();
        self.observed.clear();
        self.ancillary.forget();
    }

    /// [`Self::forget`], if there are more effects than `most`. What the user's rules gave is too dear to work out again.
    pub fn forget_beyond(&mut self, most: usize) {
        if self.effects.len() > most && !self.grounding.has_rules() {
            self.forget();
        }
    }

    fn since(&self, start: EffectId) -> Effects {
        Effects { start: start.index() as u32, end: self.effects.len() as u32 }
    }

    /// An effect with the rank that the semantics gives it.
    fn ranked(&self, effect: Effect) -> Effect {
        match self.grounding.semantics.has_ranks() {
            true => effect,
            false => Effect { rank: Rank::unranked(effect.change), ..effect },
        }
    }

    fn push(&mut self, effect: Effect) -> Result<()> {
        if self.effects.len() >= limits::DERIVED_EFFECTS {
            return Err(too_many("derived effects", limits::DERIVED_EFFECTS));
        }
        self.grounding.budget.check_at(self.effects.push(effect).index())
    }
}
