//! The worlds where a formula is true. Off the law, a diagram here means nothing.

use rustc_hash::FxHashMap;

use super::bdd::{Diagrams, Fallible};
use super::model::{Component, ComponentId, Symbolic};
use super::table::Bdd;
use crate::del::formula::{AgentId, Formula, Kind};

/// Where an answer has to be right.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Scope {
    Everywhere,
    /// With one designated world, that fixes every variable, and most answers are constants.
    Designated,
}

impl Scope {
    fn worlds(self, component: &Component) -> Bdd {
        if self == Self::Designated { component.designated } else { component.law }
    }
}

pub struct Truth<'a, 'b> {
    state: &'a Symbolic,
    pub d: Diagrams<'a, 'b>,
    known: FxHashMap<(&'a Formula, Scope), Bdd>,
}

impl<'a, 'b> Truth<'a, 'b> {
    pub fn new(state: &'a Symbolic, d: Diagrams<'a, 'b>) -> Self {
        Self { state, d, known: FxHashMap::default() }
    }

    /// Those that a diagram depends on.
    pub fn components(&mut self, f: Bdd) -> Fallible<Vec<ComponentId>> {
        let (levels, nodes) = self.d.table.support(f);
        self.d.effort.spend(6 + 3 * nodes)?;
        Ok(self.state.owners(&levels))
    }

    /// Whether it is true at every designated world.
    pub fn holds(&mut self, formula: &'a Formula) -> Fallible<bool> {
        for conjunct in formula.conjuncts() {
            let worlds = self.at(conjunct, Scope::Designated)?;
            if self.has_designated(!worlds)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether some of these worlds is designated.
    pub fn has_designated(&mut self, mut worlds: Bdd) -> Fallible<bool> {
        if !worlds.is_constant() {
            for id in self.components(worlds)?.into_iter().rev() {
                worlds = self.d.and(worlds, self.state.components[id].designated)?;
            }
        }
        Ok(worlds != Bdd::FALSE)
    }

    fn simplified(&mut self, mut f: Bdd, scope: Scope) -> Fallible {
        if !f.is_constant() {
            for id in self.components(f)? {
                f = self.d.restrict(f, scope.worlds(&self.state.components[id]))?;
            }
        }
        Ok(f)
    }

    pub fn at(&mut self, formula: &'a Formula, scope: Scope) -> Fallible {
        self.d.effort.spend(1)?;
        match formula.kind() {
            Kind::Constant(value) => Ok(Bdd::constant(*value)),
            Kind::Atom(atom) if scope == Scope::Everywhere => Ok(self.state.value(*atom)),
            Kind::Atom(atom) => self.simplified(self.state.value(*atom), scope),
            Kind::Not(inner) => Ok(!self.at(inner, scope)?),
            // So small a formula is as soon worked out as looked up.
            _ if formula.size() <= 3 => self.compound(formula, scope),
            _ if let Some(&known) = self.known.get(&(formula, scope)) => Ok(known),
            _ => {
                let worlds = self.compound(formula, scope)?;
                self.known.insert((formula, scope), worlds);
                self.d.effort.spend(6).map(|()| worlds).map_err(Into::into)
            }
        }
    }

    fn compound(&mut self, formula: &'a Formula, scope: Scope) -> Fallible {
        let worlds = match formula.kind() {
            Kind::Believes(agent, body) => {
                let body = self.at(body, Scope::Everywhere)?;
                !self.possible(*agent, !body, scope)?
            }
            Kind::Whether(agent, body) => {
                let body = self.at(body, Scope::Everywhere)?;
                let maybe_not = self.possible(*agent, !body, scope)?;
                let maybe = if maybe_not == Bdd::FALSE {
                    maybe_not
                } else {
                    self.possible(*agent, body, scope)?
                };
                !self.d.and(maybe, maybe_not)?
            }
            Kind::Common(group, body) => {
                let body = self.at(body, Scope::Everywhere)?;
                !self.reaching(group, !body)?
            }
            kind => return self.junction(matches!(kind, Kind::And(_)), kind.parts(), scope),
        };
        self.simplified(worlds, scope)
    }

    fn junction(&mut self, all: bool, parts: &'a [Formula], scope: Scope) -> Fallible {
        let (mut literals, mut whole) = (Vec::new(), Bdd::TRUE);
        for part in parts {
            let worlds = self.at(part, scope)?.signed(all);
            if worlds == Bdd::FALSE {
                return Ok(Bdd::constant(!all));
            } else if part.size() <= 2 {
                literals.push(worlds);
            } else {
                // A table of cases can be huge off the law, however few worlds it has.
                whole = self.d.and(whole, worlds).and_then(|it| self.simplified(it, scope))?;
            }
        }
        literals.push(whole);
        Ok(self.d.all(literals)?.signed(all))
    }

    /// The worlds from which the agent reaches some of these.
    fn possible(&mut self, agent: AgentId, worlds: Bdd, scope: Scope) -> Fallible {
        let (state, mut edges, mut target) = (self.state, Bdd::TRUE, worlds);
        let involved = self.components(worlds)?;
        for component in involved.iter().rev().map(|&it| &state.components[it]) {
            let mut own = component.relations[agent].edges;
            if scope == Scope::Designated {
                own = self.d.restrict(own, component.designated)?;
            }
            (edges, target) = (self.d.and(own, edges)?, self.d.and(component.law, target)?);
        }
        let mut sources = self.d.primed(target).and_then(|it| self.d.preimage(edges, it))?;
        // Of the other components it matters only that the agent reaches some world.
        for &id in state.not_serial.iter().filter(|it| !involved.contains(it)) {
            let component = &state.components[id];
            let dead_ends =
                self.d.restrict(component.relations[agent].dead_ends, scope.worlds(component))?;
            sources = self.d.and(sources, !dead_ends)?;
        }
        Ok(sources)
    }

    /// The worlds from which the group reaches some of these, in one step or more.
    fn reaching(&mut self, group: &[AgentId], worlds: Bdd) -> Fallible {
        let mut found = Bdd::FALSE;
        loop {
            let before = found;
            for &agent in group {
                let more = self
                    .d
                    .or(worlds, found)
                    .and_then(|it| self.possible(agent, it, Scope::Everywhere))?;
                found = self.d.or(found, more)?;
            }
            if found == before {
                return Ok(found);
            }
        }
    }
}
