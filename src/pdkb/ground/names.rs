//! Ground things as PDKBDDL.

use super::Grounding;
use crate::pdkb::logic::{CellId, Formula, Literal, Mode, Rml};
use crate::pdkb::model::{Kind, PredicateId, Step};

pub struct NamedModality<'a> {
    pub mode: Mode,
    /// `None` for belief.
    pub kind: Option<&'a Kind>,
    pub agent: &'a str,
}

impl Grounding {
    /// `at a l1`
    pub fn atom_words(&self, cell: CellId) -> String {
        let vocabulary = &self.model.vocabulary;
        let name = &vocabulary.predicates[self.predicate(cell)].name;
        vocabulary.spell(name, self.atoms.arguments(self.cells.atom(cell)))
    }

    /// Outermost first.
    pub fn modalities(&self, rml: Rml) -> impl Iterator<Item = NamedModality<'_>> {
        let vocabulary = &self.model.vocabulary;
        rml.modes().zip(self.cells.chain(rml.cell())).map(|(mode, agent)| NamedModality {
            mode,
            kind: (!agent.is_believer()).then(|| vocabulary.kinds.get(agent.kind())),
            agent: vocabulary.agent_name(agent),
        })
    }

    /// `[a]<b>(!secret a)`
    pub fn show(&self, rml: Rml) -> String {
        if let Some(definition) = self.cells.definition(rml.cell())
            && self.predicate(rml.cell()) == PredicateId::EQUALS
        {
            return self.show_formula(definition);
        }
        let mut text = String::with_capacity(32);
        for NamedModality { mode, kind, agent } in self.modalities(rml) {
            let [open, close] = if mode == Mode::Believes { ["[", "]"] } else { ["<", ">"] };
            match kind {
                Some(kind) => text.extend([open, &kind.name, ", ", agent, close]),
                None => text.extend([open, agent, close]),
            }
        }
        text.push_str(if rml.is_positive() { "(" } else { "(!" });
        let atom = self.atom_words(rml.cell());
        match self.knower_name(rml) {
            Some(knower) => text.extend(["knows-whether ", knower, " (", &atom, "))"]),
            None => text.extend([&atom, ")"]),
        }
        text
    }

    pub fn knower_name(&self, rml: Rml) -> Option<&str> {
        Some(self.model.vocabulary.agent_name(self.cells.whether(rml.cell())?.knower))
    }

    pub fn root_name(&self) -> &str {
        self.viewpoint.last().map_or("the root", |&agent| self.model.vocabulary.agent_name(agent))
    }

    pub fn show_literal(&self, literal: Literal) -> String {
        let shown = self.show(literal.rml);
        if literal.held { shown } else { format!("(not {shown})") }
    }

    pub fn show_formula(&self, formula: &Formula) -> String {
        let (connective, parts) = match formula {
            Formula::Literal(literal) => return self.show_literal(*literal),
            Formula::And(parts) => ("and", parts),
            Formula::Or(parts) => ("or", parts),
        };
        let parts: String =
            parts.iter().map(|part| format!(" {}", self.show_formula(part))).collect();
        format!("({connective}{parts})")
    }

    /// `(move a l1 l2)`
    pub fn show_step(&self, step: &Step) -> String {
        step.spell(&self.model.vocabulary, &self.model.schemas)
    }
}
