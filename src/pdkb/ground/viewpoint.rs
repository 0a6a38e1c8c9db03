//! Projection of the initial state, preconditions and goals. `rules` projects the effects.

use std::sync::Arc;

use super::instantiate::{Decide, Instantiator};
use super::{Grounding, Start};
use crate::pdkb::logic::{AgentId, CellId, Formula, Literal, Mode, Rml};
use crate::support::error::Result;

impl Grounding {
    /// Makes each agent in turn the root, starting from `self.start`.
    pub fn project(&mut self, agents: impl IntoIterator<Item = AgentId>) -> Result<()> {
        for agent in agents {
            let inner = |rml: Rml| match self.cells.unwrap(rml) {
                Some((outer, Mode::Believes, inner)) if outer == agent => Some(inner),
                _ => rml.is_known().then_some(rml),
            };
            let listed = self.start.listed().filter_map(|(rml, span)| Some((inner(rml)?, span)));
            self.start = Start::partial(listed);
            self.viewpoint.push(agent);
        }
        let model = Arc::clone(&self.model);
        let goal = Instantiator::new(self, &model, &[]).formula(&model.goal, Decide::Nothing)?;
        self.goal = self.as_query(goal);
        Ok(())
    }

    /// A test of `[g]φ` or `<g>φ`, as g itself would put it. `None` for anyone else's belief.
    pub fn strip(&self, agent: AgentId, literal: Literal) -> Option<Literal> {
        let (_, mode, inner) =
            self.cells.unwrap(literal.rml).filter(|&(outer, ..)| outer == agent)?;
        Some(match mode {
            Mode::Believes => Literal { rml: inner, held: literal.held },
            Mode::Possible => Literal { rml: inner.negated(), held: !literal.held },
        })
    }

    /// Of a literal's upward closure, the members that projection no longer finds equivalent.
    pub fn closure_for_projection(
        &self,
        literal: Literal,
    ) -> impl Iterator<Item = Literal> + use<> {
        let closed = self.semantics.close(literal);
        let closes = self.semantics.closes_conditions();
        let outer = literal.rml.outer_mode().filter(|&it| it == Mode::Believes && closes);
        let other = outer.map(|_| {
            let mode = if literal.held { Mode::Possible } else { Mode::Believes };
            Literal { rml: closed.rml.with_outer_mode(mode), ..closed }
        });
        std::iter::once(closed).chain(other)
    }

    /// A precondition or goal as the semantics and the projection read it.
    pub(super) fn as_query(&self, formula: Formula) -> Formula {
        let me = self.viewpoint.last().copied();
        if me.is_none() && !self.semantics.closes_conditions() {
            return formula;
        }
        match (formula, me) {
            (Formula::And(parts), _) => {
                Formula::join(true, parts.into_iter().map(|it| self.as_query(it)))
            }
            (Formula::Or(parts), _) => {
                Formula::join(false, parts.into_iter().map(|it| self.as_query(it)))
            }
            (Formula::Literal(literal), Some(me)) if self.strip(me, literal).is_some() => {
                let stripped =
                    self.closure_for_projection(literal).filter_map(|it| self.strip(me, it));
                Formula::join(true, stripped.map(Formula::Literal))
            }
            (Formula::Literal(literal), _) => Formula::Literal(self.semantics.close(literal)),
        }
    }

    /// The cell that projection turns into this one, if there is any.
    pub fn unprojected(&mut self, cell: CellId) -> Option<CellId> {
        let top = self.cells.top(cell);
        if top.is_known() {
            return Some(cell);
        }
        if top.depth() + self.viewpoint.len() > self.depth {
            return None;
        }
        self.viewpoint.iter().rev().try_fold(cell, |inner, &agent| self.cells.extend(agent, inner))
    }

    /// The cell that projection turns this one into, if it keeps it.
    pub fn projected(&self, cell: CellId) -> Option<CellId> {
        if self.cells.top(cell).is_known() {
            return Some(cell);
        }
        let inner = |cell, &agent| {
            self.cells.split(cell).filter(|&(outer, _)| outer == agent).map(|it| it.1)
        };
        self.viewpoint.iter().try_fold(cell, inner)
    }
}
