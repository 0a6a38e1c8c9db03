//! The initial state, from a theory or from a list of worlds.

use super::instantiate::Instantiator;
use crate::del::action::Action;
use crate::del::formula::{AtomId, Formula};
use crate::del::model::{Axiom, Init, List};
use crate::del::names::Names;
use crate::del::state::State;
use crate::del::state::explicit::{ModelBuilder, WorldId};
use crate::del::state::theory::{Refusal, Theory};
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::support::limits;
use crate::support::options::Representation;
use crate::syntax::RawDiagnostic;

impl Instantiator<'_> {
    /// With the theory, if it is one, and the atoms that this leaves open.
    pub fn initial(
        &mut self,
        init: &Init,
        names: &Names,
        actions: &[Action],
        representation: Representation,
    ) -> Result<(State, Option<Theory>, Vec<AtomId>)> {
        let (worlds, relations, labels, designated) = match init {
            Init::Theory(axioms) => return self.theory(axioms, names, actions, representation),
            Init::Explicit { worlds, relations, labels, designated } => {
                (*worlds, relations, labels, designated)
            }
        };
        let (signature, sources) = (self.signature, self.sources);
        let builder =
            ModelBuilder::new(names.agents.len(), names.atoms.len(), worlds, self.budget)?;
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
        let model = builder.finish(designated.iter().map(|&it| signature.position(it)).collect());
        Ok((
            representation.of_model(model, names, &mut Effort::new(self.budget))?,
            None,
            Vec::new(),
        ))
    }

    fn theory(
        &mut self,
        axioms: &List<Axiom>,
        names: &Names,
        actions: &[Action],
        representation: Representation,
    ) -> Result<(State, Option<Theory>, Vec<AtomId>)> {
        let (mut actual, mut common, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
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
                Axiom::Unknown(formula) => unknown.push(this.formula(formula)?),
            }
            Ok(())
        })?;
        let mut is_open = IdVec::<AtomId, _>::filled(true, names.atoms.len());
        for formula in [&actual, &common, &unknown].into_iter().chain(known.iter()).flatten() {
            formula
                .visit(&mut |it| it.as_atom().into_iter().for_each(|atom| is_open[atom] = false));
        }
        let open = is_open.entries().filter(|it| *it.1).map(|it| it.0).collect();
        let theory = Theory {
            atoms: names.atoms.len(),
            common: Formula::and(common),
            actual: Formula::and(actual),
            known,
        };
        let empty = |message, hint| {
            RawDiagnostic::error("inconsistent-init", self.span, message).hint(hint)
        };
        let state = representation.of_theory(&theory, names, actions, &mut Effort::new(self.budget))?.map_err(|refusal| {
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
                        "each atom that no `[C. All]` axiom fixes{some}, doubles the worlds; leave out `--representation explicit`"
                    );
                    RawDiagnostic::limit(self.span, "worlds", limits::WORLDS).hint(hint)
                }
            })
        })?;
        Ok((state, Some(theory), open))
    }
}
