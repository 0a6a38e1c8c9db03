//! Taking a list of steps, and keeping of each state only what the rest of the list can read.

use std::sync::Arc;

use super::state::{Effort, State};
use crate::del::action::Action;
use crate::del::formula::{Depth, UNBOUNDED};
use crate::support::error::Result;
use crate::support::tuning::{MOST_UNRAVELLED, SMALL_STATE};

/// A state that is right about every formula up to some depth.
#[derive(Clone)]
pub struct Replay {
    pub state: Arc<State>,
    pub depth: Depth,
    /// The size after the last contraction.
    settled: usize,
}

/// Where a list of steps stops applying.
pub struct Stop {
    /// The position of the step that does not apply.
    pub position: usize,
    pub before: Replay,
}

impl Replay {
    pub fn new(state: Arc<State>) -> Self {
        Self { settled: state.size(), state, depth: UNBOUNDED }
    }

    /// For each time, how deeply the state must be right, so that it is right to `depth` throughout.
    pub fn horizons(steps: &[&Action], depth: Depth) -> Vec<Depth> {
        let mut all = vec![depth; steps.len() + 1];
        for (time, action) in steps.iter().enumerate().rev() {
            all[time] = action.depth_before(all[time + 1]);
        }
        all
    }

    /// The state after a step, right at least to `depth`. This one must be right to
    /// `action.depth_before(depth)`. `None` if the step does not apply.
    pub fn after(
        &self,
        action: &Action,
        depth: Depth,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Self>> {
        let needed = action.depth_before(depth);
        let cuts =
            needed <= MOST_UNRAVELLED && needed < self.depth && self.state.size() > SMALL_STATE;
        let cut = cuts.then(|| self.state.unravelled(needed, effort)).transpose()?;
        let Some(mut state) = cut.as_ref().unwrap_or(&self.state).updated(action, effort)? else {
            return Ok(None);
        };
        let mut settled = self.settled.min(state.size());
        // Contracting costs more than a step, so it waits until there is something to gain.
        if state.size() > settled + settled / 2 || state.world_count() < 100 {
            state = state.contracted(effort)?;
            settled = state.size();
        }
        let depth = if self.depth == UNBOUNDED && !cuts { UNBOUNDED } else { depth };
        Ok(Some(Self { state: Arc::new(state), depth, settled }))
    }

    /// Takes the steps, and shows `visit` the state at each time, which is right to `depth`.
    pub fn run(
        mut self,
        steps: &[&Action],
        depth: Depth,
        effort: &mut Effort<'_>,
        mut visit: impl FnMut(&Self, &mut Effort<'_>) -> Result<()>,
    ) -> Result<Result<Self, Stop>> {
        visit(&self, effort)?;
        for (position, (action, &depth)) in
            steps.iter().zip(&Self::horizons(steps, depth)[1..]).enumerate()
        {
            match self.after(action, depth, effort)? {
                Some(next) => self = next,
                None => return Ok(Err(Stop { position, before: self })),
            }
            visit(&self, effort)?;
        }
        Ok(Ok(self))
    }
}
