//! The symbolic state of a theory.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::bdd::{Diagrams, Fallible, too_many_variables};
use super::model::{Component, Layout, Symbolic};
use super::order;
use super::table::Bdd;
use super::truth::{Scope, Truth};
use crate::del::action::Action;
use crate::del::formula::{AgentId, AtomId, Formula};
use crate::del::names::Names;
use crate::del::state::State;
use crate::del::state::theory::{Refusal, Theory};
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::{IdVec, ids};
use crate::support::limits;

/// A formula of the theory, in which the atoms that are the same everywhere have been replaced.
struct Axiom {
    role: Role,
    formula: Formula,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Common,
    Actual,
    Known(AgentId),
}

/// The actions decide only the order of the variables.
pub fn of_theory(
    theory: &Theory,
    names: &Names,
    actions: &[Action],
    may_list: bool,
    effort: &mut Effort<'_>,
) -> Result<Result<State, Refusal>> {
    let fixed = theory.fixed();
    let common = theory.common.conjuncts().iter().map(|it| (Role::Common, it));
    let actual = theory.actual.conjuncts().iter().map(|it| (Role::Actual, it));
    let known = theory
        .known
        .entries()
        .flat_map(|(agent, all)| all.iter().map(move |it| (Role::Known(agent), it)));
    let (mut axioms, mut ties) = (Vec::new(), Vec::new());
    for (role, formula) in common.chain(actual).chain(known) {
        effort.spend(20 * formula.size())?;
        let mut value = |it: &Formula| {
            it.as_atom().and_then(|atom| fixed[atom]).map_or_else(|| it.clone(), Formula::constant)
        };
        let formula = formula.map(&mut value);
        match role {
            Role::Common if formula.is(false) => return Ok(Err(Refusal::NoWorld)),
            Role::Actual if formula.is(false) => return Ok(Err(Refusal::NoDesignatedWorld)),
            _ if formula.is(true) || formula.is(false) => {}
            _ => {
                ties.push(formula.atoms());
                axioms.push(Axiom { role, formula });
            }
        }
    }
    let open: Vec<_> = fixed.ids().filter(|&it| fixed[it].is_none()).collect();
    let blocks = order::blocks(names, &open, &ties, actions, effort)?;
    let (layout, table) =
        (Arc::new(Layout { agents: theory.known.len(), blocks, may_list }), Arc::default());

    let mut state = {
        let d = &mut Diagrams::open(&table, effort)?;
        let value = |(atom, fixed): (_, &Option<bool>)| match *fixed {
            Some(value) => Ok(Bdd::constant(value)),
            None => d.variable(layout.middle(layout.blocks[atom])),
        };
        let values = fixed.entries().map(value).collect::<Fallible<Vec<_>>>()?;
        Symbolic::new(&table, Arc::clone(&layout), d.keep(values))
    };
    let mut components = Vec::new();
    for (atoms, positions) in independent_parts(fixed.len(), &open, &ties) {
        let component = state.component(atoms, positions.iter().map(|&it| &axioms[it]), effort)?;
        if component.designated == Bdd::FALSE {
            return Ok(Err(if component.law == Bdd::FALSE {
                Refusal::NoWorld
            } else {
                Refusal::NoDesignatedWorld
            }));
        }
        components.push(component);
    }
    state.replace(&[], components);
    Ok(Ok(Arc::new(state)))
}

/// The atoms of each connected part, with the positions of its ties.
fn independent_parts(
    atoms: usize,
    open: &[AtomId],
    ties: &[Vec<AtomId>],
) -> Vec<(Vec<AtomId>, Vec<usize>)> {
    let mut parents: IdVec<AtomId, AtomId> = ids(atoms).collect();
    let root = |parents: &mut IdVec<AtomId, AtomId>, mut atom: AtomId| {
        while parents[atom] != atom {
            parents[atom] = parents[parents[atom]];
            atom = parents[atom];
        }
        atom
    };
    for pair in ties.iter().flat_map(|it| it.windows(2)) {
        let [first, second] = [pair[0], pair[1]].map(|it| root(&mut parents, it));
        parents[second] = first;
    }
    let mut parts = BTreeMap::<_, (Vec<_>, Vec<_>)>::new();
    open.iter().for_each(|&it| parts.entry(root(&mut parents, it)).or_default().0.push(it));
    for (position, tie) in ties.iter().enumerate() {
        parts.entry(root(&mut parents, tie[0])).or_default().1.push(position);
    }
    parts.into_values().collect()
}

impl Symbolic {
    fn component<'x>(
        &self,
        atoms: Vec<AtomId>,
        axioms: impl Iterator<Item = &'x Axiom> + Clone,
        effort: &mut Effort<'_>,
    ) -> Fallible<Arc<Component>> {
        if atoms.len() > limits::DIAGRAM_VARIABLES {
            return Err(too_many_variables());
        }
        let mut component = Component::unit(self.layout.agents);
        component.blocks = atoms.iter().map(|&it| self.layout.blocks[it]).collect();
        component.variables = component.blocks.iter().map(|&it| self.layout.middle(it)).collect();
        component.variables.sort_unstable();
        (component.recode_at, component.atoms) = (component.recode_at + atoms.len(), atoms);

        // Clauses come first, as they tend to keep a table of cases small.
        let is_clause = |it: &&Axiom| {
            it.role == Role::Common && it.formula.parts(false).iter().all(|it| it.size() <= 2)
        };
        let mut truth = Truth::new(self, Diagrams::open(&self.table, effort)?);
        let clauses =
            axioms.clone().filter(is_clause).map(|it| truth.at(&it.formula, Scope::Everywhere));
        let clauses = clauses.collect::<Fallible<_>>()?;
        component.law = truth.d.all(clauses)?;
        let mut rest: Vec<_> = axioms.filter(|it| !is_clause(it)).collect();
        rest.sort_by_key(|it| (it.role != Role::Common, it.formula.size()));
        let (mut actual, mut known) = (Vec::new(), IdVec::filled(Vec::new(), self.layout.agents));
        let mut has_cases = IdVec::filled(false, self.layout.agents);
        for Axiom { role, formula } in rest {
            let d = &mut truth.d;
            let worlds = self.under(formula, component.law, d)?;
            match *role {
                Role::Common => component.law = d.and(component.law, worlds)?,
                Role::Actual => actual.push(worlds),
                Role::Known(agent) => {
                    known[agent].push(worlds);
                    has_cases[agent] |= formula.size() > 2;
                }
            }
        }
        let d = &mut truth.d;
        actual.push(component.law);
        component.designated = d.all(actual)?;
        for (agent, known) in known.ids().zip(known) {
            let same = known.into_iter().map(|it| d.primed(it).and_then(|twin| d.iff(it, twin)));
            let same = same.collect::<Fallible<Vec<_>>>()?;
            component.relations[agent].edges = if has_cases[agent] && same.len() > 2 {
                let pairs = d.primed(component.law).and_then(|it| d.and(it, component.law))?;
                same.into_iter().try_fold(pairs, |edges, it| d.and(edges, it))?
            } else {
                d.all(same)?
            };
        }
        Ok(component.finish(d))
    }

    /// A propositional formula, kept small under a law that is still being built.
    fn under(&self, formula: &Formula, law: Bdd, d: &mut Diagrams<'_, '_>) -> Fallible {
        let (inner, positive) = formula.unsigned();
        if let Some(atom) = inner.as_atom() {
            return Ok(self.value(atom).signed(positive));
        }
        let all = formula.conjuncts().len() > 1;
        let mut whole = Bdd::TRUE;
        for part in formula.parts(all).iter().rev() {
            whole = self.under(part, law, d).and_then(|it| d.and(whole, it.signed(all)))?;
            if part.size() > 2 {
                whole = d.restrict(whole, law)?;
            }
        }
        Ok(whole.signed(all))
    }
}
