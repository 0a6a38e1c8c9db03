//! Exports the paper's whole encoding.

use std::io::{Seek, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use super::{Group, Writer, joined, literal, provenance};
use crate::compile::FullEncoding;
use crate::error::Result;
use crate::ground::{OutcomeId, World};
use crate::id::Id;
use crate::logic::{Condition, Formula};
use crate::report::Statistics;
use crate::rules::Encoding;

/// The text of outcomes that several actions share is kept, up to this many bytes.
const KEPT_TEXT: usize = 64 << 20;

/// A formula over stored RMLs.
fn stored(names: &Names, formula: &Formula) -> String {
    match formula {
        Formula::Literal(it) => literal(names.get(it.rml), it.held),
        Formula::And(parts) => joined("and", parts.iter().map(|it| stored(names, it))),
        Formula::Or(parts) => joined("or", parts.iter().map(|it| stored(names, it))),
    }
}

fn formula(world: &World, names: &Names, formula: &Formula) -> String {
    let read = |it| self::formula(world, names, it);
    match formula {
        Formula::Literal(it) if !it.rml.is_basic() => stored(names, &world.cells.reading(*it)),
        Formula::Literal(_) => stored(names, formula),
        Formula::And(parts) => joined("and", parts.iter().map(read)),
        Formula::Or(parts) => joined("or", parts.iter().map(read)),
    }
}

/// The test that a condition holds and no rival's does. Empty if there is nothing to test.
fn firing(world: &World, names: &Names, condition: &Condition, rivals: &[Condition]) -> String {
    let fails = |rival: &Condition| {
        Formula::join(false, rival.iter().map(|it| Formula::Literal(it.opposite())))
    };
    let parts: Vec<_> =
        condition.iter().map(Formula::Literal).chain(rivals.iter().map(fails)).collect();
    if parts.is_empty() { String::new() } else { formula(world, names, &Formula::And(parts)) }
}

/// An outcome's effects by condition, with closure and inverted closure spelled out.
fn groups(
    encoding: &mut Encoding,
    names: &Names,
    outcome: OutcomeId,
    annotate: bool,
) -> Result<Vec<Group>> {
    let cells = FullEncoding::effects(encoding, outcome)?;
    let (mut groups, mut positions) = (Vec::<Group>::new(), FxHashMap::default());
    let mut seen = FxHashSet::default();
    for (all, id) in cells.into_iter().flat_map(|all| all.ids().map(move |id| (all, id))) {
        encoding.world.budget.check_at(id.index())?;
        let effect = encoding.effect(id);
        for change in effect.change.implied() {
            let rivals =
                if change.held { encoding.rivals(all, id, change.rml) } else { Some(Vec::new()) };
            let Some(rivals) = rivals else { continue };
            let key = (&effect.condition, rivals);
            let position = *positions.entry(key).or_insert_with_key(|(condition, rivals)| {
                groups.push((firing(&encoding.world, names, condition, rivals), Vec::new()));
                groups.len() - 1
            });
            if seen.insert((position, change)) {
                let comment = if annotate {
                    provenance(encoding, outcome, id, change)
                } else {
                    String::new()
                };
                groups[position].1.push((literal(names.get(change.rml), change.held), comment));
            }
        }
    }
    Ok(groups)
}

/// Writes the domain. Gives the problem, and the task's size.
pub fn write_full(
    encoding: &mut Encoding,
    annotate: bool,
    domain: &mut (impl Write + Seek),
) -> Result<(String, Statistics)> {
    let full = FullEncoding::new(encoding)?;
    let (model, world) = (std::sync::Arc::clone(&encoding.world.model), &encoding.world);
    let steps = model.steps();
    let actions: Vec<_> = full.actions.iter().map(|&it| steps.one_word(world.step(it))).collect();
    let rmls: Vec<_> = full.cells.iter().flat_map(|&cell| world.fluents(cell)).collect();
    let names = Names::new(world, rmls.iter().copied(), &actions);
    let mut writer =
        Writer::start(domain, world, rmls.iter().map(|&it| (names.get(it), world.show(it))))?;
    let mut size =
        Statistics { fluents: rmls.len(), actions: actions.len(), ..Statistics::default() };
    let (mut texts, mut kept) = (FxHashMap::default(), 0);
    for (&action, name) in full.actions.iter().zip(&actions) {
        if kept > KEPT_TEXT {
            (texts, kept) = (FxHashMap::default(), 0);
        }
        let outcomes = encoding.world.outcomes(action).to_vec();
        for &outcome in &outcomes {
            if let std::collections::hash_map::Entry::Vacant(slot) = texts.entry(outcome) {
                let groups = groups(encoding, &names, outcome, annotate)?;
                let count: usize = groups.iter().map(|it| it.1.len()).sum();
                kept += slot.insert((writer.outcome(groups), count)).0.len();
            }
            size.effects += texts[&outcome].1;
        }
        let precondition =
            encoding.world.changing_precondition(&encoding.world.step(action).clone())?;
        let outcomes: Vec<_> = outcomes.iter().map(|it| texts[it].0.as_str()).collect();
        writer.action(name, &formula(&encoding.world, &names, &precondition), &outcomes)?;
    }
    let world = &encoding.world;
    let values: Vec<_> = full.cells.iter().map(|&cell| world.initial_value(cell)).collect();
    let init = values.iter().flat_map(|value| value.iter()).map(|rml| names.get(rml));
    Ok((writer.finish(world, init, &formula(world, &names, &world.goal))?, size))
}
