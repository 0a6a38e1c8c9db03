//! The effects that `knows-whether` adds to the written ones. `docs/semantics.md` has the table.
//! All of them then go through the ordinary rules.

use rustc_hash::FxHashSet;

use super::outcome::{AwarenessCondition, Role, Written};
use super::{Grounding, too_many};
use crate::pdkb::logic::{
    AgentId, AtomId, CellId, Cells, Condition, Literal, Mode, Rank, Rml, Source,
};
use crate::pdkb::model::Usage;
use crate::support::error::Result;
use crate::support::limits;

/// The levels of the effects on `knows-whether`, which rank them against each other.
const INFERENCE: i8 = -1;
const OPINION_CHANGED: i8 = 0;
const SENSING: i8 = 1;
const FACT_CHANGED: i8 = 2;

/// `[π](knows-whether knower atom)`, for the agents π of these modalities.
fn knows(cells: &mut Cells, outer: &[(Mode, AgentId)], knower: AgentId, atom: AtomId) -> Rml {
    let bare = cells.knows_whether(knower, atom);
    let rml = cells.wrap_all(outer, bare);
    cells.top(rml.cell())
}

struct Expansion<'a> {
    grounding: &'a mut Grounding,
    awareness: &'a AwarenessCondition,
    depth: usize,
    effects: Vec<Written>,
}

impl Expansion<'_> {
    /// What a written effect stands for.
    fn spell_out(&mut self, written: Written) {
        let (rml, cells) = (written.change.rml, &mut self.grounding.cells);
        let Some(whether) = cells.whether(rml.cell()) else { return self.effects.push(written) };
        let atom = cells.top(cells.root(cells.atom(rml.cell())));
        if !rml.is_positive() {
            for literal in [atom, atom.negated()] {
                let change = Literal::held(cells.wrap(whether.knower, Mode::Possible, literal));
                let (rank, role) = (Rank::written(change), Role::Ignorance);
                self.effects.push(Written { change, rank, role, ..written.clone() });
            }
            return;
        }
        for seen in cells.top(whether.fact).cell_mates() {
            let cells = &mut self.grounding.cells;
            let (outer, literal) = cells.unwrap_all(seen);
            let belief = cells.wrap(whether.knower, Mode::Believes, literal);
            let change = Literal::held(cells.wrap_all(&outer, belief));
            let rank = Rank::new(change.rml.modalities() as i8, Source::Sensed, change);
            let condition = written.condition.with([Literal::held(seen)]);
            self.effects.push(Written { change, condition, rank, role: Role::Sensed, ..written });
        }
        let rank = Rank::new(SENSING, Source::Written, written.change);
        self.effects.push(Written { rank, ..written });
    }

    fn doubt(&mut self, from: &Written, knows: Rml, condition: &Condition, level: i8) {
        if knows.depth() > self.depth {
            return;
        }
        let denial = knows.negated().strongest();
        for change in [knows, denial].map(Literal::absent) {
            let rank = Rank::new(level, Source::Written, change);
            let condition = condition.clone();
            self.effects.push(Written { change, condition, rank, role: Role::Doubt, ..*from });
        }
    }

    /// What an effect on an atom means for who knows whether it holds. It is no news to anyone if
    /// the outcome `changes` the atom itself.
    fn bear(&mut self, effect: &Written, changes: bool) {
        let Literal { rml, held } = effect.change;
        let cells = &mut self.grounding.cells;
        let (atom, (chain, literal)) = (cells.atom(rml.cell()), cells.unwrap_all(rml));
        let mut maybe = effect.condition.possibly();
        let last = chain.last().map(|&(_, agent)| agent);
        if let Some(last) = last.filter(|it| it.is_believer()) {
            let own = knows(cells, &chain[..chain.len() - 1], last, atom);
            match effect.role {
                Role::Sensed => maybe = maybe.with([Literal::absent(own)]),
                _ => self.doubt(effect, own, &maybe, OPINION_CHANGED),
            }
        }
        let is_news = held && !changes && last.is_some() && rml == rml.strongest();
        let open = is_news.then(|| rml.with_inner_mode(Mode::Possible));
        let surprising = maybe.with(open.map(Literal::absent));
        for agent in self.grounding.model.vocabulary.agents.ids() {
            if Some(agent) != last && chain.len() < self.depth {
                let theirs = knows(&mut self.grounding.cells, &chain, agent, atom);
                self.doubt(effect, theirs, &surprising, FACT_CHANGED);
                if let Some(open) = open {
                    let belief = self.grounding.cells.wrap(agent, Mode::Believes, literal);
                    let change = Literal::held(self.grounding.cells.wrap_all(&chain, belief));
                    let condition = effect.condition.with([open, theirs].map(Literal::held));
                    let rank = Rank::new(INFERENCE, effect.rank.source, change);
                    let role = Role::Inference;
                    self.effects.push(Written { change, condition, rank, role, ..*effect });
                }
            }
            if effect.role != Role::Sensed && chain.iter().all(|it| it.1 == agent) {
                self.doubt_watcher(effect, agent, atom);
            }
        }
    }

    /// An agent that watches an effect may wrongly take it to have fired.
    fn doubt_watcher(&mut self, effect: &Written, agent: AgentId, atom: AtomId) {
        let is_known = |literal: &Literal| literal.rml.is_known();
        if effect.condition.iter().all(|it| is_known(&it)) {
            return;
        }
        let (cells, depth) = (&mut self.grounding.cells, self.depth);
        let knows = cells.knows_whether(agent, atom);
        let held =
            effect.condition.iter().filter(|it| it.held && !is_known(it) && it.rml.depth() < depth);
        let imagined: Condition = held
            .map(|it| Literal::absent(cells.wrap(agent, Mode::Believes, it.rml.negated())))
            .collect();
        for noticed in self.awareness.conditions(agent) {
            let certain = effect.condition.iter().chain(noticed.iter()).filter(is_known);
            self.doubt(effect, knows, &imagined.with(certain), OPINION_CHANGED);
        }
    }
}

impl Grounding {
    /// Whether an RML is over an atom of which agents may or may not know whether it holds.
    fn can_be_known_whether(&self, rml: Rml) -> bool {
        !rml.is_known() && !rml.is_whether() && self.usage(rml.cell()) == Usage::Fact
    }

    /// Extends an outcome's written effects, leaving out what is deeper than `depth`.
    pub(super) fn add_whether_effects(
        &mut self,
        effects: &mut Vec<Written>,
        awareness: &AwarenessCondition,
        depth: usize,
    ) -> Result<()> {
        if !self.has_whether() {
            return Ok(());
        }
        let facts = effects.iter().map(|it| it.change.rml).filter(|rml| rml.depth() == 0);
        let changed: FxHashSet<_> = facts.map(|rml| self.cells.atom(rml.cell())).collect();
        self.expand_whether(effects, awareness, depth, &|atom| changed.contains(&atom))
    }

    /// The same for some of an outcome's effects, given the atoms that it `changes`.
    pub fn expand_whether(
        &mut self,
        effects: &mut Vec<Written>,
        awareness: &AwarenessCondition,
        depth: usize,
        changes: &dyn Fn(AtomId) -> bool,
    ) -> Result<()> {
        if !self.has_whether() {
            return Ok(());
        }
        let mut expansion = Expansion { grounding: self, awareness, depth, effects: Vec::new() };
        for written in effects.drain(..) {
            let first = expansion.effects.len();
            expansion.spell_out(written);
            for position in first..expansion.effects.len() {
                expansion.grounding.budget.check()?;
                let effect = expansion.effects[position].clone();
                let rml = effect.change.rml;
                if expansion.grounding.can_be_known_whether(rml) {
                    let atom = expansion.grounding.cells.atom(rml.cell());
                    expansion.bear(&effect, changes(atom));
                }
                if expansion.effects.len() > limits::LITERALS {
                    return Err(too_many("effects on who knows whether", limits::LITERALS));
                }
            }
        }
        *effects = expansion.effects;
        Ok(())
    }

    /// Adds the cells over `knows-whether` whose reading these cells can settle.
    pub fn add_settled_cells(&mut self, cells: &mut Vec<CellId>) -> Result<()> {
        if !self.has_whether() {
            return Ok(());
        }
        let mut seen: FxHashSet<_> = cells.iter().copied().collect();
        for position in 0..cells.len() {
            self.budget.check_at(position)?;
            let top = self.cells.top(cells[position]);
            if !self.can_be_known_whether(top) {
                continue;
            }
            let (atom, chain) = (self.cells.atom(top.cell()), self.cells.unwrap_all(top).0);
            // Knowing whether by the last of the chain merges with its modality.
            let agents = self.model.vocabulary.agents.ids();
            let room = chain.len() < self.visible_depth();
            for agent in agents.filter(|&it| room || chain.last().is_some_and(|last| last.1 == it))
            {
                let cell = knows(&mut self.cells, &chain, agent, atom).cell();
                cells.extend(seen.insert(cell).then_some(cell));
            }
        }
        Ok(())
    }
}
