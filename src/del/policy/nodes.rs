//! The nodes of a growing policy that another branch may join, each with the state that it was made for.

use fixedbitset::FixedBitSet;

use super::liveness::{Live, Liveness, Uses};
use crate::del::formula::{Depth, Formula};
use crate::del::search::Problem;
use crate::del::state::State;
use crate::search::Effort;
use crate::support::error::Result;
use crate::task::policy::NodeId;

/// The atoms that are false in all designated worlds, and those that are true. Most states that
/// differ do so here.
type Literals = [FixedBitSet; 2];

struct Known {
    node: NodeId,
    state: State,
    literals: Literals,
    /// Of the steps at and after it, once they are all there. Until then every atom is live.
    uses: Option<Uses>,
    live: Live,
    key: Option<State>,
}

/// A node that serves a state.
pub struct Join {
    pub node: NodeId,
    /// `None` if it still has a branch to be planned.
    pub uses: Option<Uses>,
}

pub struct Nodes {
    liveness: Liveness,
    everything: Uses,
    literals: [Vec<Formula>; 2],
    /// In the order of their ids.
    known: Vec<Known>,
}

impl Nodes {
    pub fn new(problem: &Problem, depth: Depth) -> Self {
        let atoms = &problem.task.names.atoms;
        let literals = [false, true]
            .map(|value| atoms.ids().map(|it| Formula::atom(it).signed(value)).collect());
        let (liveness, everything) = (Liveness::new(problem, depth), Uses::all(atoms.len()));
        Self { liveness, everything, literals, known: Vec::new() }
    }

    pub fn has_any(&self, finished: bool) -> bool {
        self.known.iter().any(|it| !finished || it.uses.is_some())
    }

    fn literals(&self, state: &State, effort: &mut Effort<'_>) -> Result<Literals> {
        let mut held = |all| {
            state
                .test(all, effort)
                .map(|values| (0..).zip(values).filter(|it| it.1).map(|it| it.0).collect())
        };
        Ok([held(&self.literals[0])?, held(&self.literals[1])?])
    }

    pub fn add(&mut self, node: NodeId, state: &State, effort: &mut Effort<'_>) -> Result<()> {
        let (literals, live) =
            (self.literals(state, effort)?, self.liveness.live(state, &self.everything, effort)?);
        self.known.push(Known {
            node,
            state: state.clone(),
            literals,
            uses: None,
            live,
            key: None,
        });
        Ok(())
    }

    /// Those from `first` on have all their branches now.
    pub fn finish(&mut self, first: NodeId, uses: &Uses, effort: &mut Effort<'_>) -> Result<()> {
        for known in self
            .known
            .iter_mut()
            .rev()
            .take_while(|it| it.node >= first)
            .filter(|it| it.uses.is_none())
        {
            known.live = self.liveness.live(&known.state, uses, effort)?;
            (known.uses, known.key) = (Some(uses.clone()), None);
        }
        Ok(())
    }

    pub fn drop_unfinished(&mut self, first: NodeId) {
        self.known.retain(|it| it.node < first || it.uses.is_some());
    }

    /// Much of what a state needs for a finished node to serve it: the settled goals, and the live literals.
    pub fn needs(&self, node: NodeId, goal: &Formula) -> Option<Formula> {
        let known = &self.known[self.known.binary_search_by_key(&node, |it| it.node).ok()?];
        let held = known.literals.iter().zip(&self.literals);
        let literals = held
            .flat_map(|(held, all)| held.intersection(&known.live.atoms).map(|it| all[it].clone()));
        let settled = known.live.settled.iter().map(|&it| goal.conjuncts()[it].clone());
        known.uses.as_ref().map(|_| Formula::and(settled.chain(literals)))
    }

    /// A finished node, if one serves.
    pub fn find(&mut self, state: &State, effort: &mut Effort<'_>) -> Result<Option<Join>> {
        if self.known.is_empty() {
            return Ok(None);
        }
        let (literals, mut unfinished) = (self.literals(state, effort)?, None);
        effort.spend(2 * self.known.len())?;
        for known in &mut self.known {
            let differ = |(a, b): (&FixedBitSet, _)| {
                a.symmetric_difference(b).any(|it| known.live.atoms.contains(it))
            };
            if literals.iter().zip(&known.literals).any(differ)
                || self.liveness.live(
                    state,
                    known.uses.as_ref().unwrap_or(&self.everything),
                    effort,
                )? != known.live
            {
                continue;
            }
            let key = known
                .key
                .take()
                .map_or_else(|| self.liveness.key(&known.state, &known.live, effort), Ok)?;
            if known.key.insert(key).is_same(&*self.liveness.key(state, &known.live, effort)?) {
                let join = Join { node: known.node, uses: known.uses.clone() };
                if join.uses.is_some() {
                    return Ok(Some(join));
                }
                unfinished = Some(join);
            }
        }
        Ok(unfinished)
    }
}
