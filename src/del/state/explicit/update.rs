//! Product update. It builds only the pairs that the designated ones reach.

use super::model::{Model, SetId, WorldId, set};
use super::truth::Truth;
use crate::del::action::{Action, EventId, ObsTypeId, Update};
use crate::search::Effort;
use crate::support::error::{Error, Result};
use crate::support::id::{Id, IdVec};
use crate::support::limits;

#[derive(Clone, Copy)]
enum Pair {
    Unseen,
    Impossible,
    World(WorldId),
}

/// The pairs of a world and an event that have been reached, which are the new worlds.
struct Pairs<'a> {
    action: &'a Action,
    truth: Truth<'a>,
    table: Vec<Pair>,
    reached: IdVec<WorldId, (WorldId, EventId)>,
}

impl Pairs<'_> {
    #[inline]
    fn reach(&mut self, world: WorldId, event: EventId) -> Option<WorldId> {
        let pair = &mut self.table[world.index() * self.action.events.len() + event.index()];
        if let Pair::Unseen = pair {
            *pair = match self.truth.at(&self.action.events[event].precondition, world) {
                true => Pair::World(self.reached.push((world, event))),
                false => Pair::Impossible,
            };
        }
        if let Pair::World(new) = *pair { Some(new) } else { None }
    }
}

/// The distinct lists of events that some agent takes some event to be, and for each event and
/// agent the position of its list.
fn views<'a>(action: &'a Action, obs_types: &[ObsTypeId]) -> (Vec<&'a [EventId]>, Vec<usize>) {
    let (mut lists, mut positions) = (Vec::<&[EventId]>::new(), Vec::new());
    for event in action.events.ids() {
        for &obs_type in obs_types {
            let list = &action.action_type.obs_types[obs_type].relation[event];
            positions.push(lists.iter().position(|it| it == list).unwrap_or_else(|| {
                lists.push(list);
                lists.len() - 1
            }));
        }
    }
    (lists, positions)
}

impl Model {
    pub fn updated(
        &self,
        Update { action, types, designated }: Update<'_>,
        effort: &mut Effort<'_>,
    ) -> Result<Self> {
        let truth = Truth::new(self, effort.budget);
        let (lists, positions) = views(action, types);
        let (pair_count, image_count) =
            (self.world_count() * action.events.len(), self.sets.len() * lists.len());
        if pair_count.max(image_count) > limits::KRIPKE_SIZE {
            return Err(Error::MemoryLimit);
        }
        effort.budget.reserve(8 * (pair_count + image_count))?;
        let table = vec![Pair::Unseen; pair_count];
        let mut pairs = Pairs { action, truth, table, reached: IdVec::default() };
        let mut next = Self::empty(self.agents, self.words);
        for &world in &self.designated {
            next.designated.extend(designated.iter().filter_map(|&it| pairs.reach(world, it)));
        }
        let mut images: Vec<Option<SetId>> = vec![None; image_count];
        while let Some(&(world, event)) = pairs.reached.get(next.world_count()) {
            let (start, size) = (next.labels.len(), next.size());
            next.labels.extend_from_slice(self.label(world));
            for (atom, value) in &action.events[event].effects {
                set(&mut next.labels[start..], *atom, pairs.truth.at(value, world));
            }
            for (&old, &view) in
                self.row(world).iter().zip(&positions[event.index() * self.agents..])
            {
                let image = images[old.index() * lists.len() + view].get_or_insert_with(|| {
                    let all = lists[view]
                        .iter()
                        .flat_map(|&f| self.sets[old].iter().map(move |&v| (v, f)));
                    next.sets.push(all.filter_map(|(v, f)| pairs.reach(v, f)))
                });
                next.rows.push(*image);
            }
            next.check_size()?;
            pairs.truth.settle(next.size() - size, effort)?;
        }
        pairs.truth.settle(40, effort).map(|()| next)
    }
}
