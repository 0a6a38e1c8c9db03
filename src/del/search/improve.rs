//! From the first plan to a short one: local search and the proof take turns.

use super::Search;
use super::breadth::Proof;
use super::exact::Candidate;
use super::problem::Problem;
use super::shorten::LocalSearch;
use super::space::Space;
use crate::del::Plan;
use crate::search::{Config, Effort};
use crate::support::error::{Error, Result};
use crate::support::options::Solver;
use crate::support::tuning::{
    ANYTIME_TURN, CHEAP_PROOF, ELIMINATION_SHARE, LOCAL_SEARCH_WORK, TINY_STATE,
};

impl Search<'_> {
    /// Shortens a plan that complete search took `work` to find, as far as the options ask. Says
    /// whether it is proved shortest.
    pub(super) fn improve(
        &mut self,
        problem: &Problem,
        best: &mut Candidate,
        work: u64,
        effort: &mut Effort<'_>,
    ) -> Result<bool> {
        let (&Config { optimal, anytime, shorten, .. }, may_prove) =
            (self.config, self.solver != Solver::Approximate);
        self.announce(best, effort)?;
        let (is_thorough, (least, most)) = (optimal || anytime, LOCAL_SEARCH_WORK);
        if !(shorten || is_thorough) || best.plan.len() == 1 {
            return Ok(may_prove && best.plan.len() == 1);
        }
        let elimination = least + (ELIMINATION_SHARE * work).min(work + 2 * most);
        let begin = |effort: &mut Effort<'_>| {
            let space = Space::new(problem, effort)?;
            Ok((Proof::new(space.clone()), LocalSearch::new(space, best.plan.clone(), effort)?))
        };
        // A state too large to go through within the allowance is not worth a start.
        let is_worthwhile = is_thorough || 32 * problem.start.size() as u64 <= elimination;
        let quota = if is_thorough { u64::MAX } else { elimination };
        let begun = is_worthwhile.then(|| effort.within(quota, begin)).transpose()?;
        let Some((mut proof, mut local)) = begun.flatten() else { return Ok(false) };
        let eliminated =
            effort.within(if shorten { elimination } else { 0 }, |it| local.eliminate(it));
        self.adopt(&local.best, best, effort).and(eliminated)?;

        let cheap = CHEAP_PROOF * if problem.start.size() < TINY_STATE { 25 } else { 1 };
        let turns = match (optimal, anytime) {
            (true, _) => [u64::MAX, 0],
            (_, true) => [ANYTIME_TURN; 2],
            _ => [cheap, work.clamp(least, most)],
        };
        loop {
            let prove = |effort: &mut Effort<'_>| proof.shorter_than(best.plan.len(), effort);
            if may_prove && let Some(shorter) = effort.within(turns[0], prove)? {
                if let Some(plan) = shorter {
                    (best.plan, best.by) = (plan, Solver::Exact);
                    self.announce(best, effort)?;
                }
                if self.is_consistent || !proof.space.has_barred {
                    return Ok(true);
                }
                // It is the shortest of the consistent plans, which need not be the shortest.
                let mut proof =
                    Proof::new(Space { problem: problem.without_invariant(), ..proof.space });
                return Ok(effort.within(cheap, |it| proof.shorter_than(best.plan.len(), it))?
                    == Some(None));
            }
            let until = effort.meter.work + turns[1];
            while effort.meter.work < until && local.best.len() > 1 {
                let improved = effort.within(until - effort.meter.work, |it| local.improve(it));
                self.adopt(&local.best, best, effort).and(improved)?;
            }
            if !is_thorough {
                return Ok(may_prove && best.plan.len() == 1);
            }
        }
    }

    fn adopt(&mut self, plan: &Plan, best: &mut Candidate, effort: &mut Effort<'_>) -> Result<()> {
        if plan.len() >= best.plan.len() {
            return Ok(());
        }
        best.plan.clone_from(plan);
        self.announce(best, effort)
    }

    fn announce(&mut self, best: &Candidate, effort: &mut Effort<'_>) -> Result<()> {
        if !self.config.anytime {
            return Ok(());
        }
        let (clock, checked) =
            (effort.budget.stopwatch(), self.checker.check(&best.plan, best.by, effort));
        self.seconds[1] += clock.seconds();
        checked?.ok_or_else(|| Error::Internal("a plan that was found fails the check".into()))?;
        self.checker.announce()
    }
}
