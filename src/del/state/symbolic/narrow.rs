//! A state as one agent sees it, and as far as some atoms go.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::bdd::{Diagrams, Fallible};
use super::model::{Component, Symbolic};
use super::table::Bdd;
use crate::del::formula::{AgentId, AtomId};
use crate::support::id::Id;

impl Symbolic {
    /// Pointed at the worlds that the agent reaches, if there are any.
    pub fn repointed(&self, agent: AgentId, d: &mut Diagrams<'_, '_>) -> Fallible<Option<Self>> {
        let mut next = self.clone();
        for (id, old) in self.components.entries() {
            let designated = old.successors(agent, old.designated, d)?;
            if designated == Bdd::FALSE {
                return Ok(None);
            } else if designated != old.designated {
                next.touched.take_if(|_| !old.is_serial());
                next.touched.iter_mut().for_each(|it| it.extend(&old.atoms));
                let mut new = Component::clone(old);
                new.designated = designated;
                next.replace(&[id], vec![new.finish(d)]);
            }
        }
        Ok(Some(next))
    }

    /// With all other atoms false. Components that steps have added to are numbered afresh, so that
    /// a state that comes again is known again.
    pub fn over(&self, atoms: &FixedBitSet, d: &mut Diagrams<'_, '_>) -> Fallible<Self> {
        let mut next = Self { touched: None, ..self.clone() };
        let others = (0..self.values.len()).filter(|&it| !atoms.contains(it));
        next.set_values(&Vec::from_iter(others.map(|it| (AtomId::new(it), Bdd::FALSE))), d);
        next.drop_unread(d)?;
        let has_grown = |it: &Arc<Component>| {
            it.variables.len() > it.blocks.len() || it.blocks.contains(&self.layout.spare())
        };
        for id in
            Vec::from_iter(next.components.ids().filter(|&it| has_grown(&next.components[it])))
        {
            next.recode(id, d)?;
        }
        next.drop_unread(d).map(|()| next)
    }

    /// A component in which every agent has a world, and on which no atom depends, bears on no formula.
    fn drop_unread(&mut self, d: &mut Diagrams<'_, '_>) -> Fallible<()> {
        d.effort.spend(20 + self.values.len())?;
        let open = self.values.iter().filter(|it| !it.is_constant());
        let read = self.owners(&Vec::from_iter(open.flat_map(|&it| d.table.support(it).0)));
        let is_unread =
            |it: &_| read.binary_search(it).is_err() && self.components[*it].is_serial();
        let unread: Vec<_> = self.components.ids().filter(is_unread).collect();
        self.replace(&unread, Vec::new());
        Ok(())
    }
}
