//! Beam search: breadth first, keeping only the most promising states of each level.

use crate::budget::Budget;
use crate::error::Result;
use crate::search::heuristic::Estimator;
use crate::search::pool::{Pool, StateId};
use crate::search::space::{Expander, Space};
use crate::search::{Meter, Plan};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ranking {
    GoalCount,
    Preferred,
    Relaxed,
}

pub struct Beam<'a> {
    pub space: Space<'a>,
    pub ranking: Ranking,
    pub width: usize,
    pub bound: usize,
}

impl Beam<'_> {
    pub fn run(&self, until: u64, budget: &Budget, meter: &mut Meter) -> Result<(Option<Plan>, bool)> {
        let (task, mut exact) = (self.space.task, self.ranking != Ranking::Preferred);
        let (mut expander, mut pool) = (Expander::new(self.space), Pool::new(self.space.start));
        let mut guide = self.space.relaxations.guided();
        let mut level = vec![((0, 0), StateId::START)];
        for _ in 1..self.bound + self.bound / 4 {
            for (_, parent) in std::mem::take(&mut level) {
                if meter.work >= until {
                    return Ok((None, false));
                }
                budget.check()?;
                expander.expand(pool.state(parent), meter);
                if self.ranking == Ranking::Preferred {
                    guide.measure(pool.state(parent), meter);
                    expander.retain(|&step| guide.prefers(step));
                }
                while let Some(step) = expander.successor(meter) {
                    let Some(id) = pool.discover(&expander.next, parent, step) else { continue };
                    if task.is_goal(&expander.next) {
                        return Ok((Some(pool.path(id)), exact));
                    }
                    let rank = match self.ranking {
                        Ranking::GoalCount => Some((task.goal_masks.missing(&expander.next), 0)),
                        _ => guide.measure(&expander.next, meter),
                    };
                    level.extend(rank.map(|rank| (rank, id)));
                }
            }
            exact &= level.len() <= self.width;
            level.sort_unstable();
            level.truncate(self.width);
        }
        Ok((None, exact))
    }
}
