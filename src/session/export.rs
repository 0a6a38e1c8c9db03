//! `mep compile`: the task as PDDL.

use std::io::{Seek, Write};

use super::Session;
use crate::report::{Statistics, pddl};
use crate::support::error::Result;

impl Session {
    /// Writes the domain, and gives the problem. The task's size is left in the statistics.
    pub fn export(
        &mut self,
        full: bool,
        annotate: bool,
        domain: &mut (impl Write + Seek),
    ) -> Result<String> {
        if !full {
            let compiled = self.compile(&self.grounding().goal.clone(), false)?;
            return pddl::write_relevant(&mut self.encoding, &compiled, annotate, domain);
        }
        let started = self.grounding().budget.stopwatch();
        let (problem, size) = pddl::write_full(&mut self.encoding, annotate, domain)?;
        self.statistics = Statistics { seconds: self.statistics.seconds, ..size };
        self.statistics.seconds.compile = started.seconds();
        Ok(problem)
    }
}
