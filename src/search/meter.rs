//! Counts the effort of a search.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::support::budget::Budget;
use crate::support::error::{Error, Result};

/// The work between two looks at the clock.
const POLL_WORK: u64 = 100_000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Meter {
    pub expanded: u64,
    pub generated: u64,
    /// Simple steps taken, about a nanosecond each. Unlike time, it is the same on every run.
    pub work: u64,
    /// The expansions that the progress line has been told of.
    reported: u64,
    /// The work at the last look at the budget.
    polled: u64,
}

impl Meter {
    pub fn add(&mut self, other: &Self) {
        self.expanded += other.expanded;
        self.generated += other.generated;
        self.work += other.work;
        self.reported += other.reported;
        self.polled += other.polled;
    }

    pub fn since(&self, before: &Self) -> Self {
        Self {
            expanded: self.expanded - before.expanded,
            generated: self.generated - before.generated,
            work: self.work - before.work,
            reported: self.expanded - before.expanded,
            polled: self.work - before.work,
        }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.work += steps as u64;
    }

    /// Looks at the budget, if enough work has been done since the last time.
    #[inline]
    pub fn poll(&mut self, budget: &Budget) -> Result<()> {
        if self.work - self.polled < POLL_WORK {
            return Ok(());
        }
        let states = self.expanded - std::mem::replace(&mut self.reported, self.expanded);
        budget.count(states, self.work - std::mem::replace(&mut self.polled, self.work))?;
        budget.check()
    }
}

/// A budget, and the work done against it.
pub struct Effort<'b> {
    pub budget: &'b Budget,
    pub meter: Meter,
}

impl<'b> Effort<'b> {
    pub fn new(budget: &'b Budget) -> Self {
        Self { budget, meter: Meter::default() }
    }

    /// Runs a job, but cuts it short after about this much work. `None` if it did.
    pub fn within<T>(
        &mut self,
        work: u64,
        job: impl FnOnce(&mut Effort<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let spent = Arc::new(AtomicU64::new(0));
        let counted = Arc::clone(&spent);
        let budget = self.budget.with_listener(Arc::new(move |more| {
            if counted.fetch_add(more, Relaxed) + more > work { Err(Error::Quota) } else { Ok(()) }
        }));
        let mut inner = Effort { budget: &budget, meter: self.meter };
        let result = job(&mut inner);
        self.meter = inner.meter;
        match result {
            Err(Error::Quota) if spent.load(Relaxed) > work => Ok(None),
            result => result.map(Some),
        }
    }

    /// Counts nodes and edges of a graph that were visited.
    #[inline]
    pub fn spend(&mut self, visits: usize) -> Result<()> {
        self.meter.spend(8 * visits);
        self.meter.poll(self.budget)
    }
}
