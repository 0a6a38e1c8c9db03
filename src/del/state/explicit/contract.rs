//! Bisimulation contraction, by colour refinement.
//!
//! A world's colour is a hash of its label and of the colours that each agent reaches. Colours do not
//! depend on how worlds are numbered, so ordering the classes by colour makes bisimilar states equal.
//! The quotient is checked against the state, so a clash of hashes cannot merge different worlds.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::model::{Model, SetId, WorldId};
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::{IdVec, Lists, ids};

type Colour = u64;

fn mix(colour: Colour, more: u64) -> Colour {
    let product =
        u128::from(colour.rotate_left(23) ^ more ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

struct Partition {
    colours: IdVec<WorldId, Colour>,
    /// For each world, the first that has its colour.
    first: IdVec<WorldId, WorldId>,
    classes: usize,
}

impl Partition {
    fn new(colours: IdVec<WorldId, Colour>) -> Self {
        let mut seen = FxHashMap::with_capacity_and_hasher(colours.len(), FxBuildHasher);
        let first =
            colours.entries().map(|(world, &it)| *seen.entry(it).or_insert(world)).collect();
        Self { classes: seen.len(), colours, first }
    }

    fn refined(&self, state: &Model) -> Self {
        let mut last_in = IdVec::<WorldId, _>::filled(None, self.colours.len());
        let mut colour_of = |set: SetId| {
            let distinct = state.sets[set]
                .iter()
                .filter(|&&it| last_in[self.first[it]].replace(set) != Some(set));
            distinct.fold(0, |sum: Colour, &it| sum.wrapping_add(mix(1, self.colours[it])))
        };
        let sets: IdVec<SetId, Colour> = ids(state.sets.len()).map(&mut colour_of).collect();
        let colour =
            |(world, &old)| state.row(world).iter().fold(old, |it, &set| mix(it, sets[set]));
        Self::new(self.colours.entries().map(colour).collect())
    }
}

impl Model {
    pub fn contracted(&self, effort: &mut Effort<'_>) -> Result<Self> {
        effort.budget.reserve(48 * self.world_count() + 8 * self.size())?;
        let colour = |world| self.label(world).iter().fold(0, |colour, &word| mix(colour, word));
        let mut partition = Partition::new(self.worlds().map(colour).collect());
        while partition.classes < self.world_count() {
            effort.spend(self.size() / 2)?;
            let finer = partition.refined(self);
            if finer.classes <= partition.classes {
                break;
            }
            partition = finer;
        }
        effort.spend(80 + 2 * self.size())?;
        Ok(self.quotient(&partition).unwrap_or_else(|| self.clone()))
    }

    /// `None` if the partition is no bisimulation.
    fn quotient(&self, Partition { colours, first, .. }: &Partition) -> Option<Self> {
        let kept = colours.entries().filter(|&(world, _)| first[world] == world);
        let mut kept: Vec<_> = kept.map(|(world, &colour)| (colour, world)).collect();
        kept.sort_unstable();
        let mut class = first.clone();
        kept.iter().zip(ids(kept.len())).for_each(|(&(_, world), new)| class[world] = new);
        let mut members = Vec::new();
        let image = |worlds: &[WorldId], members: &mut Vec<WorldId>| {
            members.clear();
            members.extend(worlds.iter().map(|&it| class[first[it]]));
            members.sort_unstable();
            members.dedup();
        };
        let mut images = Lists::<SetId, WorldId>::default();
        for set in ids(self.sets.len()) {
            image(&self.sets[set], &mut members);
            images.push(members.iter().copied());
        }

        let mut next = Self::empty(self.agents, self.words);
        image(&self.designated, &mut next.designated);
        let mut known = FxHashMap::with_capacity_and_hasher(images.len(), FxBuildHasher);
        let mut renamed = IdVec::<SetId, _>::filled(None, images.len());
        let mut rename = |set: SetId| {
            *renamed[set].get_or_insert_with(|| {
                *known
                    .entry(&images[set])
                    .or_insert_with(|| next.sets.push(images[set].iter().copied()))
            })
        };
        for &(_, world) in &kept {
            next.labels.extend_from_slice(self.label(world));
            next.rows.extend(self.row(world).iter().map(|&set| rename(set)));
        }
        let mut merged = first.entries().filter(|&(world, &first)| world != first);
        let is_exact = merged.all(|(world, &first)| {
            let mut sets = self.row(world).iter().zip(self.row(first));
            self.label(world) == self.label(first) && sets.all(|(&a, &b)| rename(a) == rename(b))
        });
        is_exact.then_some(next)
    }
}
