//! Product update. A step joins the components that it reads, and adds variables only to tell apart
//! events that can happen in one world. Effects change the atoms' functions, and add none.

use std::collections::BTreeMap;

use super::bdd::{Diagrams, Fallible};
use super::model::{BlockId, Component, Relation, Symbolic};
use super::table::{Bdd, Level};
use super::truth::{Scope, Truth};
use crate::del::action::{Action, EventId, ObsTypeId, Update};
use crate::del::formula::AtomId;
use crate::support::id::IdVec;

/// An event that happens, or that someone takes to happen.
struct Occurrence {
    event: EventId,
    precondition: Bdd,
    /// Whether it can happen in a designated world, as a designated event.
    is_designated: bool,
    /// The new worlds in which it happened.
    worlds: Bdd,
}

/// How the agents of one observability type take a step.
#[derive(Clone, Copy)]
struct View {
    edges: Bdd,
    is_reflexive: bool,
    /// Whether each event may be taken for one that can happen anywhere.
    is_serial: bool,
}

impl Symbolic {
    pub fn update<'a>(
        &'a self,
        Update { action, types, designated }: Update<'a>,
        d: Diagrams<'a, '_>,
    ) -> Fallible<Self> {
        let mut truth = Truth::new(self, d);
        let mut in_use = types.to_vec();
        in_use.sort_unstable();
        in_use.dedup();
        let mut events = occurrences(action, designated, &in_use, &mut truth)?;
        let effects = self.effects(action, &events, &mut truth)?;
        let (mut next, d) = (self.clone(), &mut truth.d);
        d.effort.spend(20 + self.components.len() + 2 * types.len() + self.values.len() / 32)?;
        let mut touched: Vec<_> = effects.keys().copied().collect();

        let mut reads = |all: &mut dyn Iterator<Item = Bdd>| {
            let mut levels: Vec<_> = all.flat_map(|it| d.table.support(it).0).collect();
            levels.sort_unstable();
            levels
        };
        let tested = reads(&mut events.iter().map(|it| it.precondition));
        let copied = reads(&mut effects.values().flatten().copied());
        let sees = |&it: &ObsTypeId, event| {
            action.action_type.obs_types[it].relation[event].contains(&event)
        };
        if tested.is_empty()
            && copied.is_empty()
            && events.len() == 1
            && in_use.iter().all(|it| sees(it, events[0].event))
        {
            next.set_values(
                &Vec::from_iter(effects.iter().map(|(&atom, values)| (atom, values[0]))),
                d,
            );
            return Ok(Self { touched: Some(touched), ..next });
        }

        let (block, above) =
            self.place(if tested.is_empty() { &copied } else { &tested }, touched.first().copied());
        let old = self.owners(&[&tested[..], &copied, &[self.layout.middle(block)]].concat());
        let mut component = old
            .last()
            .map_or_else(|| Component::unit(types.len()), |&it| (*self.components[it]).clone());
        old.iter().rev().skip(1).try_for_each(|&it| component.absorb(&self.components[it], d))?;
        let (was_serial, classes) = (component.is_serial(), classes(&events, component.law, d)?);
        let variables = component.add_variables(classes.len(), block, above, &self.layout)?;
        number(&mut events, &classes, &variables, &mut component, d)?;

        let mut views = IdVec::filled(None, action.action_type.obs_types.len());
        for &it in &in_use {
            views[it] = Some(view(&action.action_type.obs_types[it].relation, &events, d)?);
        }
        for (agent, view) in component.relations.ids().zip(types.iter().filter_map(|&it| views[it]))
        {
            component.relations[agent] =
                observe(component.relations[agent], view, variables.is_empty(), &component, d)?;
        }
        let mut changes = Vec::new();
        for (atom, values) in effects {
            let cases = events
                .iter()
                .zip(values)
                .map(|(it, value)| d.and(it.worlds, value))
                .collect::<Fallible<_>>()?;
            changes.push((atom, d.any(cases).and_then(|it| component.canonical(it, d))?));
        }
        next.set_values(&changes, d);
        component.atoms.extend(changes.iter().filter(|it| !it.1.is_constant()).map(|it| it.0));
        touched.extend(&component.atoms);
        next.touched = (was_serial && component.is_serial()).then_some(touched);
        next.replace(&old, vec![component.finish(d)]);
        Ok(next)
    }

    /// For each atom that may change, its new value after each event.
    fn effects<'a>(
        &self,
        action: &'a Action,
        events: &[Occurrence],
        truth: &mut Truth<'a, '_>,
    ) -> Fallible<BTreeMap<AtomId, Vec<Bdd>>> {
        let mut all = BTreeMap::new();
        for (position, occurrence) in events.iter().enumerate() {
            for (atom, value) in &action.events[occurrence.event].effects {
                let values =
                    all.entry(*atom).or_insert_with(|| vec![self.value(*atom); events.len()]);
                values[position] = truth.at(value, Scope::Everywhere)?;
            }
        }
        Ok(all)
    }

    /// Where a step's variables go: after the last of those that it reads. If it reads just one atom's
    /// block they go above it, which leaves the old diagrams whole, as parts of the new.
    fn place(&self, read: &[Level], changed: Option<AtomId>) -> (BlockId, bool) {
        let [first, last] =
            [read.first(), read.last()].map(|it| it.map(|&it| self.layout.block(it)));
        let block =
            last.or(changed.map(|it| self.layout.blocks[it])).unwrap_or(self.layout.spare());
        (block, first == last && read.last().is_none_or(|&it| it <= self.layout.middle(block)))
    }
}

fn occurrences<'a>(
    action: &'a Action,
    designated: &[EventId],
    in_use: &[ObsTypeId],
    truth: &mut Truth<'a, '_>,
) -> Fallible<Vec<Occurrence>> {
    let (mut all, mut seen) = (Vec::new(), IdVec::filled(false, action.events.len()));
    for &event in designated {
        let precondition = truth.at(&action.events[event].precondition, Scope::Everywhere)?;
        seen[event] = truth.has_designated(precondition)?;
        all.extend(seen[event].then_some(Occurrence {
            event,
            precondition,
            is_designated: true,
            worlds: Bdd::FALSE,
        }));
    }
    let mut done = 0;
    while let Some(from) = all.get(done).map(|it| it.event) {
        for &event in in_use.iter().flat_map(|&it| &action.action_type.obs_types[it].relation[from])
        {
            if !std::mem::replace(&mut seen[event], true) {
                let precondition =
                    truth.at(&action.events[event].precondition, Scope::Everywhere)?;
                let occurrence =
                    Occurrence { event, precondition, is_designated: false, worlds: Bdd::FALSE };
                all.extend((precondition != Bdd::FALSE).then_some(occurrence));
            }
        }
        done += 1;
    }
    // The same events then get the same numbers, whichever of them happened.
    all.sort_by_key(|it| it.event);
    Ok(all)
}

/// Events whose preconditions exclude each other, by their positions, and where one of them can happen.
type Class = (Vec<usize>, Bdd);

fn classes(events: &[Occurrence], law: Bdd, d: &mut Diagrams<'_, '_>) -> Fallible<Vec<Class>> {
    let mut all = Vec::<Class>::new();
    'events: for (position, event) in events.iter().enumerate() {
        let worlds = d.and(event.precondition, law)?;
        for (members, covered) in &mut all {
            if d.and(worlds, *covered)? == Bdd::FALSE {
                *covered = d.or(*covered, worlds)?;
                members.push(position);
                continue 'events;
            }
        }
        all.push((vec![position], worlds));
    }
    Ok(all)
}

/// Gives each class a number, and so makes the new worlds. Within a class, the old world tells.
fn number(
    events: &mut [Occurrence],
    classes: &[Class],
    variables: &[Level],
    component: &mut Component,
    d: &mut Diagrams<'_, '_>,
) -> Fallible<()> {
    let mut law = Bdd::FALSE;
    for (number, (members, covered)) in classes.iter().enumerate() {
        let mut rest = d.numbers(variables, &[number])?;
        law = d.and(rest, *covered).and_then(|it| d.or(law, it))?;
        for (nth, &member) in members.iter().enumerate() {
            let own =
                if nth + 1 == members.len() { Bdd::TRUE } else { events[member].precondition };
            (events[member].worlds, rest) = (d.and(rest, own)?, d.and(rest, !own)?);
        }
    }
    let actual =
        d.any(events.iter().filter(|it| it.is_designated).map(|it| it.worlds).collect())?;
    (component.law, component.designated) = (law, d.all(vec![component.designated, actual, law])?);
    Ok(())
}

fn view(
    relation: &IdVec<EventId, Vec<EventId>>,
    events: &[Occurrence],
    d: &mut Diagrams<'_, '_>,
) -> Fallible<View> {
    let mut view = View { edges: Bdd::TRUE, is_reflexive: true, is_serial: true };
    for from in events {
        let seen: Vec<_> =
            events.iter().filter(|it| relation[from.event].contains(&it.event)).collect();
        view.is_reflexive &= relation[from.event].contains(&from.event);
        view.is_serial &= seen.iter().any(|it| it.precondition == Bdd::TRUE);
        if seen.len() < events.len() {
            let targets =
                d.any(seen.iter().map(|it| it.worlds).collect()).and_then(|it| d.primed(it))?;
            view.edges = d.or(!from.worlds, targets).and_then(|it| d.and(view.edges, it))?;
        }
    }
    Ok(view)
}

/// An agent's new relation. Without new variables, a view that tells it nothing leaves the diagram
/// as it is, so that search knows the state again.
fn observe(
    old: Relation,
    view: View,
    is_public: bool,
    component: &Component,
    d: &mut Diagrams<'_, '_>,
) -> Fallible<Relation> {
    let mut edges = d.and(old.edges, view.edges)?;
    if is_public && edges != old.edges {
        let cut = d.primed(component.law).and_then(|it| d.and(it, !view.edges))?;
        if d.preimage(old.edges, cut).and_then(|it| d.and(it, component.law))? == Bdd::FALSE {
            edges = old.edges;
        }
    }
    let is_reflexive = old.is_reflexive && view.is_reflexive;
    let is_serial = is_reflexive || (view.is_serial && old.dead_ends == Bdd::FALSE);
    let dead_ends = if is_serial { Bdd::FALSE } else { component.dead_ends(edges, d)? };
    Ok(Relation { edges, dead_ends, is_reflexive })
}
