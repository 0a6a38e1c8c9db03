//! Exports the paper's whole encoding.

use std::io::{Seek, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use super::{Group, Writer, joined, literal, provenance};
use crate::compile::FullEncoding;
use crate::error::Result;
use crate::ground::OutcomeId;
use crate::id::Id;
use crate::logic::Formula;
use crate::report::Statistics;
use crate::rules::Encoding;

/// The text of outcomes that several actions share is kept, up to this many bytes.
const KEPT_TEXT: usize = 64 << 20;

fn formula(names: &Names, formula: &Formula) -> String {
    match formula {
        Formula::Literal(it) => literal(names.get(it.rml), it.held),
        Formula::And(parts) => joined("and", parts.iter().map(|it| self::formula(names, it))),
        Formula::Or(parts) => joined("or", parts.iter().map(|it| self::formula(names, it))),
    }
}

/// An outcome's effects by condition, with closure and inverted closure spelled out.
fn groups(
    encoding: &mut Encoding,
    names: &Names,
    outcome: OutcomeId,
    annotate: bool,
) -> Result<Vec<Group>> {
    let ids = FullEncoding::effects(encoding, outcome)?;
    let (mut groups, mut positions) = (Vec::<Group>::new(), FxHashMap::default());
    let mut seen = FxHashSet::default();
    for id in ids {
        encoding.world.budget.check_at(id.index())?;
        let effect = encoding.effect(id);
        let position = *positions.entry(&effect.condition).or_insert_with(|| {
            let tests = effect.condition.iter().map(|it| literal(names.get(it.rml), it.held));
            groups.push((
                if effect.condition.is_empty() { String::new() } else { joined("and", tests) },
                Vec::new(),
            ));
            groups.len() - 1
        });
        for change in effect.change.implied().filter(|&it| seen.insert((position, it))) {
            let comment =
                if annotate { provenance(encoding, outcome, id, change) } else { String::new() };
            groups[position].1.push((literal(names.get(change.rml), change.held), comment));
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
        writer.action(name, &formula(&names, &precondition), &outcomes)?;
    }
    let world = &encoding.world;
    let values: Vec<_> = full.cells.iter().map(|&cell| world.initial_value(cell)).collect();
    let init = values.iter().flat_map(|value| value.iter()).map(|rml| names.get(rml));
    Ok((writer.finish(world, init, &formula(&names, &world.goal))?, size))
}
