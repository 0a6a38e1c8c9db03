//! Large neighbourhood search: disturb a plan at one place, keep what still applies, and plan
//! afresh for the goals that were lost.

use super::eliminate::replay;
use crate::search::engine::{Agenda, Engine, Hasty, Status};
use crate::search::space::{Expander, Space};
use crate::search::{Meter, Plan};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::random::scatter;
use crate::support::tuning::{PASSES_A_GOAL, PASSES_A_HASTY_GOAL, PASSES_A_STEP, REPAIR_ROUND};

/// Another plan, often longer, by the `hasty` agenda or else the careful one. The same seed gives
/// the same plan.
pub fn vary(
    space: Space<'_>,
    plan: &Plan,
    hasty: Option<&mut Hasty<'_>>,
    seed: u32,
    until: u64,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<Option<Plan>> {
    let mut draws = 0;
    let mut below = |bound: usize| {
        draws += 1;
        ((scatter([scatter([seed.into(), draws])]) >> 8) % bound as u64) as usize
    };
    let (cut, mut varied) = (below(plan.len()), Plan::new());
    let mut state = space.start.to_vec();
    replay(space, &plan[..cut], &mut state, &mut varied, meter);
    let mut expander = Expander::new(space);
    for _ in 0..below(if seed < REPAIR_ROUND { 2 } else { 3 }) {
        expander.expand(&state, meter);
        let moves: Plan = std::iter::from_fn(|| expander.pop()).collect();
        if !moves.is_empty() {
            replay(space, &[moves[below(moves.len())]], &mut state, &mut varied, meter);
        }
    }
    // The hasty agenda can afford to plan a long stretch again.
    let is_long = if hasty.is_some() { below(10) > 0 } else { below(4) == 0 };
    let dropped = if is_long { below(plan.len() - cut + 1) } else { below(4) };
    replay(space, &plan[plan.len().min(cut + dropped)..], &mut state, &mut varied, meter);
    if space.task.is_goal(&state) {
        return Ok(Some(varied));
    }
    if let Some(hasty) = hasty {
        hasty.restart(&state, seed.into(), PASSES_A_HASTY_GOAL * space.task.size as u64);
        while 2 * (varied.len() + hasty.steps()) < 3 * plan.len() && meter.work < until {
            match hasty.step(budget, meter)? {
                Status::Running => meter.poll(budget)?,
                Status::Solved(rest) => return Ok(Some([varied, rest].concat())),
                Status::Unsolvable | Status::GaveUp => break,
            }
        }
        return Ok(None);
    }
    meter.spend(space.task.size);
    let pass = space.task.size as u64 * u64::from(1 + seed / REPAIR_ROUND);
    let until = until.min(meter.work + PASSES_A_STEP * pass * plan.len() as u64);
    let engine = Agenda::new(Space { start: &state, ..space }, budget)?;
    Ok(match engine.impatient(PASSES_A_GOAL * pass).run(until, budget, meter)? {
        Status::Solved(rest) => Some([varied, rest].concat()),
        _ => None,
    })
}
