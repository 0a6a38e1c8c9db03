//! Beam search: breadth first, keeping of each level only the states with the shortest relaxed
//! plans. Widening it moves from hill climbing toward exhaustive search.

use crate::search::heuristic::Evaluator;
use crate::search::registry::{StateId, StateRegistry};
use crate::search::space::{Expander, Space};
use crate::search::{Meter, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::Id;
use crate::support::random::scatter;

pub struct Beam<'a> {
    pub space: Space<'a>,
    /// Whether to try only the moves of each state's relaxed plan.
    pub preferred_only: bool,
    pub width: usize,
    /// The length to beat. The beam goes somewhat deeper, since its plan may have idle steps.
    pub bound: usize,
    /// Varies the choice among equals.
    pub salt: u32,
}

impl Beam<'_> {
    /// Gives any plan that it finds, and whether it left nothing out on the way.
    pub fn run(
        &self,
        until: u64,
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<(Option<Plan>, bool)> {
        let (task, mut exhaustive) = (self.space.task, !self.preferred_only);
        let (mut expander, mut kept) =
            (Expander::new(self.space), StateRegistry::new(self.space.start));
        let mut guide = self.space.relaxations.guided(budget)?;
        let mut level = vec![StateId::START];
        for _ in 1..self.bound + self.bound / 2 {
            // Only the states that make the cut are kept beyond their level.
            let (mut candidates, mut ranked) = (StateRegistry::new(self.space.start), Vec::new());
            for parent in level.drain(..) {
                expander.expand(kept.state(parent), meter);
                if self.preferred_only {
                    guide.measure(kept.state(parent), meter);
                    expander.retain(|&step| guide.prefers(step));
                }
                while let Some(step) = expander.successor(budget, meter)? {
                    let state = &expander.next[..];
                    if task.is_goal(state) {
                        return Ok((Some([kept.path(parent), vec![step]].concat()), exhaustive));
                    }
                    if kept.find(state).is_none()
                        && let (id, true) = candidates.insert(state, None)
                    {
                        budget.check()?;
                        let order = scatter([self.salt.into(), id.index() as u64]) as u32;
                        ranked.extend(
                            guide
                                .measure(state, meter)
                                .map(|rank| ((rank, order, id), parent, step)),
                        );
                    }
                    if meter.work >= until {
                        return Ok((None, false));
                    }
                }
            }
            exhaustive &= ranked.len() <= self.width;
            ranked.sort_unstable_by_key(|it| it.0);
            let best = ranked.into_iter().take(self.width);
            level.extend(best.filter_map(|((.., id), parent, step)| {
                kept.discover(candidates.state(id), parent, step)
            }));
        }
        Ok((None, exhaustive))
    }
}
