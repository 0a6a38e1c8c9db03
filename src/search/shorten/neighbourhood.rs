//! Plan neighbourhood graph search (Nakhost and Müller, 2010): gather the states near a plan's
//! own, and take the cheapest way through them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::search::registry::{StateId, StateRegistry};
use crate::search::space::{Expander, Space};
use crate::search::{Meter, Move, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists};
use crate::task::Cost;

/// Gathers up to `states` states, breadth first from all of the plan's at once. The result is never dearer.
pub fn shortcut(
    space: Space<'_>,
    plan: &Plan,
    states: usize,
    until: u64,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<Plan> {
    let (mut expander, mut registry) = (Expander::new(space), StateRegistry::new(space.start));
    for &step in plan {
        expander.take(step, meter);
        expander.state.copy_from_slice(&expander.next);
        registry.insert(&expander.state, None);
    }
    let mut edges = Lists::<StateId, (StateId, Move)>::default();
    let mut found = Vec::new();
    while edges.len() < registry.len() && meter.work < until {
        budget.check()?;
        let state = registry.state(StateId::new(edges.len()));
        if !space.task.is_goal(state) {
            expander.expand(state, meter);
        }
        while let Some(step) = expander.successor(budget, meter)? {
            let has_room = registry.len() < states || space.task.is_goal(&expander.next);
            let id = if has_room {
                Some(registry.insert(&expander.next, None).0)
            } else {
                registry.find(&expander.next)
            };
            found.extend(id.map(|id| (id, step)));
        }
        edges.push(found.drain(..));
    }
    // The cost and then the length of the best way to each state.
    let mut best = IdVec::<StateId, (Cost, u32)>::filled((Cost::MAX, 0), registry.len());
    best[StateId::START] = (0, 0);
    let mut queue = BinaryHeap::from([Reverse(((0, 0), StateId::START))]);
    while let Some(Reverse((way, parent))) = queue.pop() {
        if space.task.is_goal(registry.state(parent)) {
            return Ok(registry.path(parent));
        }
        let is_open = way == best[parent] && parent.index() < edges.len();
        for &(id, step) in if is_open { &edges[parent] } else { &[] } {
            let further = (way.0.saturating_add(step.cost(space.task)), way.1 + 1);
            if further < best[id] {
                best[id] = further;
                registry.set_parent(id, parent, step);
                queue.push(Reverse((further, id)));
            }
        }
    }
    Ok(plan.clone())
}
