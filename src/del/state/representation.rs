//! Choosing between a list of worlds and decision diagrams.

use rustc_hash::FxHashSet;

use super::explicit::Model;
use super::theory::{Refusal, Theory};
use super::{State, symbolic};
use crate::del::action::Action;
use crate::del::formula::{Formula, UNBOUNDED};
use crate::del::names::Names;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::options::Representation;
use crate::support::tuning::{FEW_WORLDS, LISTING_WORK};

impl Representation {
    pub(crate) fn of_theory(
        self,
        theory: &Theory,
        names: &Names,
        actions: &[Action],
        effort: &mut Effort<'_>,
    ) -> Result<Result<State, Refusal>> {
        let listed = match self {
            Self::Explicit => Some(theory.listed(usize::MAX, effort)?),
            Self::Symbolic => None,
            Self::Auto => effort
                .within(LISTING_WORK, |it| theory.listed(worth_listing(theory), it))?
                .filter(|it| !matches!(it, Err(Refusal::TooManyWorlds(_)))),
        };
        match listed {
            Some(model) => Ok(model.map(|it| it.into_state(UNBOUNDED))),
            None => symbolic::of_theory(theory, names, actions, self == Self::Auto, effort),
        }
    }

    /// A start that comes as a list stays one, unless that is ruled out.
    pub(crate) fn of_model(
        self,
        model: Model,
        names: &Names,
        effort: &mut Effort<'_>,
    ) -> Result<State> {
        match self {
            Self::Symbolic => symbolic::of_model(&model, names, false, effort),
            _ => Ok(model.into_state(UNBOUNDED)),
        }
    }
}

/// Diagrams gain nothing on a theory that takes as long to write as its worlds do to list, such as
/// "one of these" or a table of cases.
fn worth_listing(theory: &Theory) -> usize {
    let formulas = theory.common.conjuncts().iter().chain(theory.known.iter().flatten());
    let long: FxHashSet<_> = formulas.filter(|it| it.size() > 5).collect();
    FEW_WORLDS.max(2 * long.into_iter().map(Formula::size).sum::<usize>())
}
