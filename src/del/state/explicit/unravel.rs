//! Cutting a state down to what formulas of a bounded depth can read.

use super::model::{Model, SetId, WorldId};
use crate::del::formula::Depth;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec};

impl Model {
    /// A layer of worlds for each distance from the designated ones, up to `depth`. The last layer
    /// has no edges. Updates keep that shape, and there are only finitely many such states.
    pub fn unravelled(&self, depth: Depth, effort: &mut Effort<'_>) -> Result<Self> {
        let mut next = Self::empty(self.agents, self.words);
        let none = next.sets.push([]);
        let mut originals: IdVec<WorldId, WorldId> = self.designated.iter().copied().collect();
        next.designated.extend(originals.ids());
        for distance in 0..=depth {
            let mut copies = IdVec::<WorldId, _>::filled(None, self.world_count());
            let mut images = IdVec::<SetId, _>::filled(None, self.sets.len());
            for copy in (next.world_count()..originals.len()).map(WorldId::new) {
                let (world, size) = (originals[copy], next.size());
                next.labels.extend_from_slice(self.label(world));
                for &set in self.row(world) {
                    let copy =
                        |&it: &WorldId| *copies[it].get_or_insert_with(|| originals.push(it));
                    next.rows.push(match distance < depth {
                        true => *images[set]
                            .get_or_insert_with(|| next.sets.push(self.sets[set].iter().map(copy))),
                        false => none,
                    });
                }
                next.check_size()?;
                effort.spend(next.size() - size)?;
            }
        }
        Ok(next)
    }
}
