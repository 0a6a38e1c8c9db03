//! The initial state, from a theory or from a list of worlds.

use super::instantiate::Instantiator;
use crate::del::formula::Formula;
use crate::del::model::{Axiom, Init, List};
use crate::del::names::Names;
use crate::del::state::explicit::{Model, ModelBuilder, Refusal, Theory, WorldId};
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::support::limits;
use crate::syntax::RawDiagnostic;

impl Instantiator<'_> {
    pub fn initial(&mut self, init: &Init, names: &Names) -> Result<Model> {
        let (worlds, relations, labels, designated) = match init {
            Init::Theory(axioms) => return self.theory(axioms, names),
            Init::Explicit { worlds, relations, labels, designated } => {
                (*worlds, relations, labels, designated)
            }
        };
        let (signature, sources) = (self.signature, self.sources);
        let builder = ModelBuilder::new(names.agents.len(), names.atoms.len(), worlds);
        let mut builder = builder.ok_or_else(|| self.refusal("worlds", limits::WORLDS))?;
        for (agent, edges) in relations {
            let relation = self.relation::<WorldId>(edges, worlds)?;
            for (world, successors) in relation.ids().zip(relation) {
                signature
                    .agent(self.entity(*agent))
                    .into_iter()
                    .for_each(|it| builder.link(it, world, successors.clone()));
            }
        }
        for (world, atoms) in labels {
            self.each(atoms, &mut |this, (atom, span)| {
                let formula = this.atom(atom);
                if formula.is(false) {
                    let error = RawDiagnostic::error(
                        "fact-effect",
                        *span,
                        "a label cannot make a fact true",
                    );
                    return Err(sources.error(error.hint("put it in `:facts-init`")));
                }
                formula
                    .as_atom()
                    .into_iter()
                    .for_each(|it| builder.label(signature.position(*world), it));
                Ok(())
            })?;
        }
        Ok(builder.finish(designated.iter().map(|&it| signature.position(it)).collect()))
    }

    fn theory(&mut self, axioms: &List<Axiom>, names: &Names) -> Result<Model> {
        let (mut actual, mut common) = (Vec::new(), Vec::new());
        let mut known = IdVec::filled(Vec::new(), names.agents.len());
        self.each(axioms, &mut |this, axiom| {
            match axiom {
                Axiom::Actual(formula) => actual.push(this.formula(formula)?),
                Axiom::Common(formula) => common.push(this.formula(formula)?),
                Axiom::Known(index, formula) => {
                    for agent in this.agents(index)? {
                        known[agent].push(this.formula(formula)?);
                    }
                }
                Axiom::Unknown => {}
            }
            Ok(())
        })?;
        let theory = Theory {
            atoms: names.atoms.len(),
            common: Formula::and(common),
            actual: Formula::and(actual),
            known,
        };
        let empty = |message, hint| {
            RawDiagnostic::error("inconsistent-init", self.span, message).hint(hint)
        };
        theory.state(&mut Effort::new(self.budget))?.map_err(|refusal| {
            self.sources.error(match refusal {
                Refusal::NoWorld => empty(
                    "no world fits what is common knowledge",
                    "the `[C. All]` axioms contradict each other",
                ),
                Refusal::NoDesignatedWorld => empty(
                    "no world can be the actual one",
                    "the formulas outside `[C. All]` contradict each other, or those inside",
                ),
                Refusal::TooManyWorlds(free) => {
                    let some: String = free
                        .iter()
                        .map(|&it| format!(", such as `({})`", names.atoms[it]))
                        .take(1)
                        .collect();
                    let hint = format!(
                        "each atom that no `[C. All]` axiom fixes{some}, doubles the worlds"
                    );
                    RawDiagnostic::limit(self.span, "worlds", limits::WORLDS).hint(hint)
                }
            })
        })
    }
}
