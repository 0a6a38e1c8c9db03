//! Negation removal, uncertain firing and awareness.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Effect, EffectId, Effects, Encoding, Origin};
use crate::pdkb::ground::{AwarenessCondition, Grounding, OutcomeId, too_many};
use crate::pdkb::logic::{AgentId, CellId, Condition, Literal, Mode, Rank, Semantics};
use crate::support::error::Result;
use crate::support::id::Id;
use crate::support::limits;
use crate::support::tuning::COMPARED_ON_DERIVING;

/// Whoever comes to believe something stops believing its negation.
pub(super) fn negation_removal(effect: &Effect, id: EffectId) -> Effect {
    let change = Literal::absent(effect.change.rml.negated());
    Effect { change, origin: Origin::NegationRemoval(id), ..effect.clone() }
}

/// If the root cannot rule out that an add fires, it can no longer believe the negation.
fn uncertain_firing(semantics: Semantics, effect: &Effect, id: EffectId) -> Option<Effect> {
    let in_doubt =
        |literal: Literal| literal.held && (semantics.has_twins() || !literal.rml.is_known());
    let with_twins = |literal: Literal| match literal.held {
        true => semantics.close(Literal::absent(literal.rml.negated())),
        false => literal,
    };
    let change = Literal::absent(effect.change.rml.negated());
    effect.condition.iter().any(in_doubt).then(|| Effect {
        change,
        rank: effect.rank.doubtful().making(change),
        condition: match semantics.has_twins() {
            true => effect.condition.iter().map(with_twins).collect(),
            false => effect.condition.possibly(),
        },
        origin: Origin::UncertainFiring(id),
    })
}

/// What it takes for an agent to believe that a test passes, or that a change was made.
fn believed(grounding: &mut Grounding, agent: AgentId, literal: Literal) -> Literal {
    if literal.rml.is_known() && !grounding.semantics.has_twins() {
        return literal;
    }
    let belief = grounding.cells.wrap(agent, Mode::Believes, literal.rml);
    Literal::held(if literal.held { belief } else { belief.negated() })
}

/// An agent that believes it noticed the action, and that the effect fired, believes the result.
fn awareness(
    grounding: &mut Grounding,
    agent: AgentId,
    noticed: &Condition,
    effect: &Effect,
) -> Option<(Literal, Condition, Rank)> {
    let rml = effect.change.rml;
    let is_own = grounding.cells.owner(rml.cell()) == Some(agent);
    if (is_own && (!effect.change.held || rml.is_whether()))
        || rml.depth().max(effect.condition.depth()) >= grounding.depth
    {
        return None;
    }
    let tests = effect.condition.iter().chain(noticed.iter());
    let seen: Condition = tests.map(|it| believed(grounding, agent, it)).collect();
    let change = believed(grounding, agent, effect.change);
    let rank = if is_own { effect.rank.expected() } else { effect.rank };
    (seen.depth() <= grounding.depth).then(|| (change, seen, rank.making(change)))
}

/// The derivation of one outcome's effects on one cell.
struct Derivation {
    start: EffectId,
    awareness: AwarenessCondition,
    room: usize,
    /// Effects past the first [`COMPARED_ON_DERIVING`].
    overflow: FxHashSet<(Literal, Condition, Rank)>,
}

impl Encoding {
    /// The effects on a cell, before projection.
    pub(super) fn derive(&mut self, outcome: OutcomeId, cell: CellId) -> Result<Effects> {
        let split = self.grounding.cells.split(cell);
        let source = self.grounding.outcome(outcome);
        let noticed = split.filter(|&(agent, _)| !source.awareness.conditions(agent).is_empty());
        let has_rules = self.grounding.has_rules() && source.schema.is_some();
        if !has_rules && noticed.is_none() && source.written_on(cell).next().is_none() {
            return Ok(Effects::default());
        }
        if let Some(&effects) = self.derived.get(&(outcome, cell)) {
            return Ok(effects);
        }
        let inherited =
            noticed.map_or(Ok(Effects::default()), |(_, inner)| self.derive(outcome, inner))?;
        let written = if has_rules { self.written_with_rules(outcome, cell)? } else { Vec::new() };
        let source = self.grounding.outcome(outcome);
        let mut positions = source.written_on(cell).map(|it| it.0).filter(|_| !has_rules);
        let first = positions.next();
        let own = first.map_or(0..0, |first| first..positions.last().unwrap_or(first) + 1);
        if inherited.is_empty() && own.is_empty() && written.is_empty() {
            return Ok(Effects::default());
        }
        let (start, mut derivation) =
            (self.effects.next_id(), self.derivation(outcome, written.len()));
        for position in own {
            let written = &self.grounding.outcome(outcome).effects[position];
            self.keep(&mut derivation, Effect::of(written, Origin::Written(position as u32)))?;
        }
        written.into_iter().try_for_each(|it| self.keep(&mut derivation, it))?;
        if let Some((agent, _)) = noticed {
            // The agent's awareness of its own written beliefs merges into this same cell.
            for id in self.since(start).ids().chain(inherited.ids()) {
                self.notice(&mut derivation, agent, id)?;
            }
        }
        self.close(&mut derivation, cell)?;
        self.derived.insert((outcome, cell), self.since(start));
        Ok(self.since(start))
    }

    /// What one written effect gives on a cell that ends in its own, less what agents expect.
    /// `derived` keeps the results, for the next call with the same effect.
    pub(super) fn derive_from(
        &mut self,
        outcome: OutcomeId,
        source: EffectId,
        cell: CellId,
        derived: &mut FxHashMap<CellId, Effects>,
    ) -> Result<Effects> {
        if let Some(&effects) = derived.get(&cell) {
            return Ok(effects);
        }
        let is_own = self.effects[source].change.rml.cell() == cell;
        let split = self.grounding.cells.split(cell).filter(|_| !is_own);
        let inherited =
            split.map(|it| self.derive_from(outcome, source, it.1, derived)).transpose()?;
        let mut derivation = self.derivation(outcome, 0);
        match split.zip(inherited) {
            Some(((agent, _), inherited)) => {
                inherited.ids().try_for_each(|it| self.notice(&mut derivation, agent, it))?
            }
            None => self.keep(&mut derivation, self.effects[source].clone())?,
        }
        self.close(&mut derivation, cell)?;
        Ok(*derived.entry(cell).or_insert(self.since(derivation.start)))
    }

    /// Begins one, with room for so many effects that rules have `fired`.
    fn derivation(&self, outcome: OutcomeId, fired: usize) -> Derivation {
        let source = self.grounding.outcome(outcome);
        Derivation {
            start: self.effects.next_id(),
            awareness: source.awareness.clone(),
            room: limits::EFFECTS_ON_A_CELL + 16 * (source.effects.len() + fired),
            overflow: FxHashSet::default(),
        }
    }

    /// Applies the rules that stay within the cell, to their own results too.
    fn close(&mut self, derivation: &mut Derivation, cell: CellId) -> Result<()> {
        let (semantics, known) =
            (self.grounding.semantics, self.grounding.cells.top(cell).is_known());
        if known && !semantics.has_twins() {
            return Ok(());
        }
        let mut id = derivation.start;
        while id < self.effects.next_id() {
            let effect = &self.effects[id];
            if effect.change.held {
                let (certain, uncertain) =
                    (negation_removal(effect, id), uncertain_firing(semantics, effect, id));
                self.keep(derivation, certain)?;
                uncertain.map_or(Ok(()), |effect| self.keep(derivation, effect))?;
            }
            if known {
                for agent in self.grounding.model.vocabulary.agents.ids() {
                    self.notice(derivation, agent, id)?;
                }
            }
            id = EffectId::new(id.index() + 1);
        }
        Ok(())
    }

    fn notice(&mut self, derivation: &mut Derivation, agent: AgentId, id: EffectId) -> Result<()> {
        // Noticing that delete gives `<i>φ`, where noticing its add has given `[i]φ`.
        if matches!(self.effects[id].origin, Origin::NegationRemoval(_)) {
            return Ok(());
        }
        for position in 0..derivation.awareness.conditions(agent).len() {
            let noticed = &derivation.awareness.conditions(agent)[position];
            if let Some((change, condition, rank)) =
                awareness(&mut self.grounding, agent, noticed, &self.effects[id])
            {
                let origin = Origin::Awareness(id, agent, position as u16);
                self.keep(derivation, Effect { change, condition, rank, origin })?;
            }
        }
        Ok(())
    }

    /// Keeps an effect unless an earlier one does as much whenever it fires. Every rule preserves
    /// that relation, so nothing that would have derived from the dropped effect is lost.
    fn keep(&mut self, derivation: &mut Derivation, effect: Effect) -> Result<()> {
        let effect = self.ranked(effect);
        let earlier = &(*self.effects)[derivation.start.index()..];
        if earlier.len() > derivation.room {
            return Err(too_many("effects derived on one belief", limits::EFFECTS_ON_A_CELL));
        }
        // Projection takes `[g]φ` and `<g>φ` to tests of which neither implies the other.
        let projecting = !self.grounding.viewpoint.is_empty();
        let subsumes = |other: &Effect| {
            other.change.implies(effect.change)
                && other.rank.dominates(effect.rank)
                && if projecting {
                    effect.condition.includes(&other.condition)
                } else {
                    effect.condition.implies(&other.condition)
                }
        };
        let key = || (effect.change, effect.condition.clone(), effect.rank);
        let redundant = earlier.iter().take(COMPARED_ON_DERIVING).any(subsumes)
            || (earlier.len() >= COMPARED_ON_DERIVING && !derivation.overflow.insert(key()));
        if redundant { Ok(()) } else { self.push(effect) }
    }
}
