//! Plan neighbourhood graph search (Nakhost and Müller, 2010): gather the states near a plan's
//! own, and take the shortest way through them.

use crate::search::registry::{StateId, StateRegistry};
use crate::search::space::{Expander, Space};
use crate::search::{Meter, Move, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists};

/// Gathers up to `states` states, breadth first from all of the plan's at once. The result is never longer.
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
    let mut reached = IdVec::filled(false, registry.len());
    reached[StateId::START] = true;
    let mut queue = std::collections::VecDeque::from([StateId::START]);
    while let Some(parent) = queue.pop_front() {
        if space.task.is_goal(registry.state(parent)) {
            return Ok(registry.path(parent));
        }
        for &(id, step) in if parent.index() < edges.len() { &edges[parent] } else { &[] } {
            if !std::mem::replace(&mut reached[id], true) {
                registry.set_parent(id, parent, step);
                queue.push_back(id);
            }
        }
    }
    Ok(plan.clone())
}
