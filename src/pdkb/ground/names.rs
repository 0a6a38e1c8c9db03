//! Ground things as PDKBDDL, and in plain words.

use super::Grounding;
use crate::pdkb::logic::{CellId, Formula, Literal, Mode, Rml};
use crate::pdkb::model::{PredicateId, Step};

impl Grounding {
    /// `at a l1`
    pub fn atom_words(&self, cell: CellId) -> String {
        let vocabulary = &self.model.vocabulary;
        let name = &vocabulary.predicates[self.predicate(cell)].name;
        vocabulary.spell(name, self.atoms.arguments(self.cells.atom(cell)))
    }

    /// Each modality with its agent's name, outermost first.
    pub fn modalities(&self, rml: Rml) -> impl Iterator<Item = (Mode, &str)> {
        rml.modes().zip(self.cells.chain(rml.cell()).map(|it| self.model.vocabulary.agent_name(it)))
    }

    /// `[a]<b>(!secret a)`
    pub fn show(&self, rml: Rml) -> String {
        if let Some(definition) = self.cells.definition(rml.cell())
            && self.predicate(rml.cell()) == PredicateId::EQUALS
        {
            return self.show_formula(definition);
        }
        let mut text = String::with_capacity(32);
        for (mode, agent) in self.modalities(rml) {
            text.extend(if mode == Mode::Believes { ["[", agent, "]"] } else { ["<", agent, ">"] });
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

    /// `a believes b thinks it possible that not secret a`
    pub fn say(&self, rml: Rml) -> String {
        let mut text = String::with_capacity(48);
        if rml.depth() == 0 && !rml.is_known() {
            text.extend([self.root_name(), " believes "]);
        }
        for (mode, agent) in self.modalities(rml) {
            let verb = if mode == Mode::Believes { "believes" } else { "thinks it possible that" };
            text.extend([agent, " ", verb, " "]);
        }
        match (self.knower_name(rml), rml.is_positive()) {
            (Some(knower), true) => text.extend([knower, " knows whether "]),
            (Some(knower), false) => text.extend([knower, " does not know whether "]),
            (None, positive) => text.push_str(if positive { "" } else { "not " }),
        }
        text + &self.atom_words(rml.cell())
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
