//! Formulas as EPDDL, and in words.

use super::formula::{AgentId, AtomId, Formula, Kind};
use crate::support::id::IdVec;

#[derive(Clone)]
pub struct Names {
    pub agents: IdVec<AgentId, String>,
    /// Each like `at A room1`.
    pub atoms: IdVec<AtomId, String>,
}

impl Names {
    pub fn list(&self, atoms: &[AtomId]) -> String {
        atoms.iter().map(|&it| self.atoms[it].as_str()).collect::<Vec<_>>().join(", ")
    }

    fn group(&self, agents: &[AgentId], between: &str) -> String {
        agents.iter().map(|&it| self.agents[it].as_str()).collect::<Vec<_>>().join(between)
    }

    /// A text that reads back as the same formula.
    pub fn show(&self, formula: &Formula) -> String {
        let list = |parts: &[Formula]| parts.iter().map(|it| self.show(it)).collect::<Vec<_>>();
        let (inner, positive) = formula.unsigned();
        let modal = |index: String, body: String| match positive {
            true => format!("([{index}] {body})"),
            false => format!("(<{index}> {body})"),
        };
        match inner.kind() {
            Kind::Constant(value) => format!("({value})"),
            Kind::Atom(atom) if positive => format!("({})", self.atoms[*atom]),
            Kind::Atom(_) | Kind::Not(_) => format!("(not {})", self.show(inner)),
            Kind::And(parts) => format!("(and {})", list(parts).join(" ")),
            Kind::Or(parts) => format!("(or {})", list(parts).join(" ")),
            Kind::Believes(agent, body) => {
                modal(self.agents[*agent].clone(), self.show(&body.signed(positive)))
            }
            Kind::Whether(agent, body) => {
                modal(format!("Kw. {}", self.agents[*agent]), self.show(body))
            }
            Kind::Common(group, body) => {
                modal(format!("C. ({})", self.group(group, " ")), self.show(&body.signed(positive)))
            }
        }
    }

    pub fn say(&self, formula: &Formula) -> String {
        let list = |parts: &[Formula]| parts.iter().map(|it| self.say(it)).collect::<Vec<_>>();
        let (inner, positive) = formula.unsigned();
        let not = if positive { "" } else { "not " };
        match inner.kind() {
            Kind::Constant(true) => "nothing in particular".into(),
            Kind::Constant(false) => "a contradiction".into(),
            Kind::Atom(atom) => format!("{not}{}", self.atoms[*atom]),
            Kind::Not(_) => format!("not {}", self.say(inner)),
            Kind::And(parts) => format!("({})", list(parts).join(" and ")),
            Kind::Or(parts) => format!("({})", list(parts).join(" or ")),
            Kind::Believes(agent, body) => {
                let verb = if positive { "believes" } else { "thinks it possible that" };
                format!("{} {verb} {}", self.agents[*agent], self.say(&body.signed(positive)))
            }
            Kind::Whether(agent, body) => {
                let verb = if positive { "knows" } else { "does not know" };
                format!("{} {verb} whether {}", self.agents[*agent], self.say(body))
            }
            Kind::Common(group, body) => {
                let group = self.group(group, ", ");
                format!("it is {not}common belief among {group} that {}", self.say(body))
            }
        }
    }

    /// As PDKBDDL would spell it, if it is a chain of modalities over a literal or a "knows whether".
    pub fn modal_literal(&self, formula: &Formula) -> Option<String> {
        let (inner, positive) = formula.unsigned();
        let not = if positive { "" } else { "!" };
        match inner.kind() {
            Kind::Atom(atom) => Some(format!("({not}{})", self.atoms[*atom])),
            Kind::Whether(agent, body) => Some(format!(
                "({not}knows-whether {} ({}))",
                self.agents[*agent],
                self.atoms[body.as_atom()?]
            )),
            Kind::Believes(agent, body) => {
                let (agent, rest) =
                    (&self.agents[*agent], self.modal_literal(&body.signed(positive))?);
                Some(if positive { format!("[{agent}]{rest}") } else { format!("<{agent}>{rest}") })
            }
            _ => None,
        }
    }
}
