//! What each step of a valid plan is for: its causal links to later steps and to the goal.

use rustc_hash::FxHashSet;

use super::{Explainer, History};
use crate::pdkb::logic::{Formula, Literal};
use crate::pdkb::rules::Encoding;
use crate::support::error::Result;

/// A literal that a step brings about, and what needs it. Steps and goals count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CausalLink {
    Goal(usize, Literal),
    Precondition(usize, Literal),
    /// The condition of a later step's effect, which gives the second literal.
    Condition(usize, Literal, Literal),
    /// Keeps a later step's effect from undoing the second literal.
    Protection(usize, Literal, Literal),
}

impl CausalLink {
    /// The literal, and the time at which it must hold.
    fn need(self, end: usize) -> (Literal, usize) {
        match self {
            Self::Goal(_, literal) => (literal, end),
            Self::Precondition(step, literal)
            | Self::Condition(step, literal, _)
            | Self::Protection(step, literal, _) => (literal, step),
        }
    }
}

/// The causal links from each event in the history.
pub fn causal_links(
    encoding: &mut Encoding,
    history: &mut History,
    goal: &Formula,
) -> Result<Vec<Vec<CausalLink>>> {
    let end = history.now();
    let mut pending = Vec::new();
    for (position, conjunct) in goal.conjuncts().iter().enumerate() {
        let literals = Explainer { encoding, history }.support(conjunct, end)?;
        pending.extend(literals.into_iter().map(|literal| CausalLink::Goal(position, literal)));
    }
    for step in 0..end {
        let Some(action) = history.events()[step].action else { continue };
        let precondition =
            encoding.grounding.precondition(&encoding.grounding.step(action).clone())?;
        let literals = Explainer { encoding, history }.support(&precondition, step)?;
        pending.extend(literals.into_iter().map(|literal| CausalLink::Precondition(step, literal)));
    }
    let (mut all, mut followed) = (vec![Vec::new(); end], FxHashSet::default());
    while let Some(link) = pending.pop() {
        let (literal, time) = link.need(end);
        let since = history.since(encoding, literal, time)?;
        if let Some(step) = since.checked_sub(1) {
            all[step].push(link);
            if followed.insert((literal, step))
                && let Some(cause) = history.cause(encoding, literal, step)?
            {
                for test in encoding.effect(cause).condition.clone().essentials() {
                    let needed = Explainer { encoding, history }.stored_support(test, step)?;
                    pending
                        .extend(needed.iter().map(|&it| CausalLink::Condition(step, it, literal)));
                }
            }
        }
        let touching = history.touching(encoding.grounding.cells.atom(literal.rml.cell())).to_vec();
        let between = touching.into_iter().filter(|it| (since..time).contains(it));
        for step in between.filter(|&it| followed.insert((literal, it))) {
            for id in encoding.effects(history.events()[step].outcome, literal.rml.cell())?.ids() {
                let threat = encoding.effect(id).clone();
                // That a belief shields itself is no news.
                if threat.change.implies(literal.opposite())
                    && let Some(blocker) = history.blocker(encoding, &threat, step)?
                    && blocker.rml.cell() != literal.rml.cell()
                {
                    let shield = blocker.opposite();
                    let needed = Explainer { encoding, history }.stored_support(shield, step)?;
                    pending
                        .extend(needed.iter().map(|&it| CausalLink::Protection(step, it, literal)));
                }
            }
        }
    }
    for causal_links in &mut all {
        causal_links.sort_unstable();
        causal_links.dedup_by_key(|link| (std::mem::discriminant(link), link.need(end)));
    }
    Ok(all)
}

impl Explainer<'_> {
    /// Tests of what is stored at `time` that make a literal hold.
    fn stored_support(&mut self, literal: Literal, time: usize) -> Result<Vec<Literal>> {
        if literal.rml.is_basic() {
            return Ok(vec![literal]);
        }
        if !literal.rml.is_whether() {
            return self.derived_support(literal, time);
        }
        let Self { encoding, history } = self;
        let side = if literal.held { literal.rml } else { literal.rml.negated() };
        if let Some(premises) = history.premises_at(encoding, side, time)? {
            return Ok(premises.map(Literal::held).to_vec());
        }
        let mut literals = vec![literal];
        for [first, second] in encoding.grounding.cells.premises(side.negated()).collect::<Vec<_>>()
        {
            let lacking = if history.is_stored_at(encoding, first, time)? { second } else { first };
            literals.push(Literal::absent(lacking));
        }
        Ok(literals)
    }

    /// The same for a derived atom. One that holds is followed only to atoms that were derived
    /// before it, so that no cycle supports itself.
    fn derived_support(&mut self, literal: Literal, time: usize) -> Result<Vec<Literal>> {
        let Self { encoding, history } = self;
        history.holds_at(encoding, literal, time)?;
        let (mut literals, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(Formula::Literal(literal), None)];
        while let Some((formula, rank)) = pending.pop() {
            match formula {
                Formula::Literal(it) if it.rml.is_basic() => literals.push(it),
                Formula::Literal(it) if seen.insert(it) => {
                    pending.push((
                        encoding.grounding.cells.reading(it),
                        history.rank_at(it.rml, time),
                    ));
                }
                Formula::Literal(_) => {}
                Formula::And(parts) => pending.extend(parts.into_iter().rev().map(|it| (it, rank))),
                Formula::Or(parts) => {
                    for part in parts {
                        let mut serves = |it: Literal| {
                            let later = history.rank_at(it.rml, time).zip(rank);
                            let is_later = later.is_some_and(|(theirs, ours)| theirs >= ours);
                            history.holds_at(encoding, it, time).map(|holds| holds && !is_later)
                        };
                        if part.evaluate(&mut serves)? {
                            pending.push((part, rank));
                            break;
                        }
                    }
                }
            }
        }
        Ok(literals)
    }

    /// Tests of what is stored at `time` that make the formula hold.
    fn support(&mut self, formula: &Formula, time: usize) -> Result<Vec<Literal>> {
        let mut literals = Vec::new();
        match formula {
            Formula::Literal(literal) => return self.stored_support(*literal, time),
            Formula::And(parts) => {
                for part in parts {
                    literals.extend(self.support(part, time)?);
                }
            }
            Formula::Or(parts) => {
                for part in parts {
                    if self.history.satisfies_at(self.encoding, part, time)? {
                        return self.support(part, time);
                    }
                }
            }
        }
        Ok(literals)
    }
}
