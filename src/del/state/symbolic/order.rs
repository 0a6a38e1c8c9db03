//! The order of the atoms' variables. Atoms that occur together should lie together.
//!
//! The atoms are sorted in a few ways by their names, and the best of those is refined by FORCE
//! (Aloul, Markov and Sakallah, 2003). An order is as bad as the sets of atoms that its cuts go through.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::model::BlockId;
use crate::del::action::Action;
use crate::del::formula::{AtomId, Formula};
use crate::del::names::Names;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec};
use crate::support::tuning::FORCE_ROUNDS;

type Positions = IdVec<AtomId, usize>;

/// `axioms` are the sets of open atoms that the theory ties. The atoms that are not `open` come last.
pub fn blocks(
    names: &Names,
    open: &[AtomId],
    axioms: &[Vec<AtomId>],
    actions: &[Action],
    effort: &mut Effort<'_>,
) -> Result<IdVec<AtomId, BlockId>> {
    let sets = hyperedges(open, axioms, actions, effort)?;
    let mut numbers = FxHashMap::default();
    let mut number = |word| {
        let next = numbers.len();
        *numbers.entry(word).or_insert(next)
    };
    let arguments: IdVec<AtomId, Vec<_>> =
        names.atoms.iter().map(|it| it.split(' ').skip(1).map(&mut number).collect()).collect();
    let (mut by_first, mut by_last) = (open.to_vec(), open.to_vec());
    by_first.sort_by_key(|&it| &arguments[it]);
    by_last.sort_by(|&a, &b| arguments[a].iter().rev().cmp(arguments[b].iter().rev()));

    let positions = |order: &[AtomId]| {
        let mut all = Positions::filled(0, names.atoms.len());
        order.iter().enumerate().for_each(|(position, &it)| all[it] = position);
        all
    };
    let mut best = (f64::INFINITY, Vec::new());
    let mut offer = |order: &Vec<AtomId>| {
        effort.spend(names.atoms.len() + 2 * sets.iter().map(Vec::len).sum::<usize>())?;
        let width = width(&positions(order), order.len(), &sets);
        if width < best.0 {
            best = (width, order.clone());
        }
        Result::<_>::Ok(best.1.clone())
    };
    let mut order =
        [by_first, by_last, open.to_vec()].iter().try_fold(Vec::new(), |_, it| offer(it))?;
    for _ in 0..FORCE_ROUNDS {
        let pulls = pulls(&positions(&order), &sets);
        order.sort_by(|&a, &b| pulls[a].total_cmp(&pulls[b]));
        offer(&order)?;
    }
    let mut rest: Vec<_> = names.atoms.ids().filter(|it| open.binary_search(it).is_err()).collect();
    rest.sort_by_key(|&it| &arguments[it]);
    Ok(positions(&[best.1, rest].concat()).into_iter().map(BlockId::new).collect())
}

fn hyperedges(
    open: &[AtomId],
    axioms: &[Vec<AtomId>],
    actions: &[Action],
    effort: &mut Effort<'_>,
) -> Result<Vec<Vec<AtomId>>> {
    // "At most one" is written in pairs, but is as cheap as one constraint. Each of its atoms has the
    // same neighbours, so this gives one set for all.
    let mut neighbours = FxHashMap::<AtomId, BTreeSet<AtomId>>::default();
    for pair in axioms.iter().filter(|it| it.len() == 2) {
        pair.iter().for_each(|&it| neighbours.entry(it).or_default().extend(pair));
    }
    let mut all: BTreeSet<Vec<_>> = neighbours.into_values().map(Vec::from_iter).collect();
    all.extend(axioms.iter().filter(|it| it.len() > 2).cloned());
    for action in actions {
        effort.spend(10 + action.event_formulas().map(Formula::size).sum::<usize>())?;
        let atoms = action.event_formulas().flat_map(Formula::atoms).chain(action.changed_atoms());
        let atoms: BTreeSet<_> = atoms.filter(|it| open.binary_search(it).is_ok()).collect();
        all.extend((atoms.len() > 1).then(|| Vec::from_iter(atoms)));
    }
    Ok(Vec::from_iter(all))
}

/// The sum over the cuts of the square of how many sets each goes through.
fn width(positions: &Positions, count: usize, sets: &[Vec<AtomId>]) -> f64 {
    let mut changes = vec![0.0; count];
    for set in sets {
        let ends = set.iter().fold((count, 0), |(first, last), &it| {
            (first.min(positions[it]), last.max(positions[it]))
        });
        changes[ends.0] += 1.0;
        changes[ends.1] -= 1.0;
    }
    changes.iter().fold((0.0, 0.0), |(cut, sum), it| (cut + it, sum + cut * cut)).1
}

/// For each atom, the mean of the centres of its sets, where a small set pulls harder.
fn pulls(positions: &Positions, sets: &[Vec<AtomId>]) -> IdVec<AtomId, f64> {
    let mut sums: IdVec<AtomId, _> =
        positions.iter().map(|&it| (it as f64 / 1000.0, 0.001)).collect();
    for set in sets {
        let weight = 1.0 / set.len() as f64;
        let centre = set.iter().map(|&it| positions[it] as f64).sum::<f64>() * weight;
        set.iter().for_each(|&it| sums[it] = (sums[it].0 + centre * weight, sums[it].1 + weight));
    }
    sums.iter().map(|it| it.0 / it.1).collect()
}
