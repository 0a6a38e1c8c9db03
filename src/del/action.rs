//! Ground actions: event models, and who observes them how.

use std::sync::Arc;

use super::formula::{AgentId, AtomId, Depth, Formula, UNBOUNDED};
use crate::support::error::{Error, Result};
use crate::support::id::{Id, IdVec, id};

id!(ActionId);
id!(EventId);
id!(
    /// An observability type. The first is for an agent that meets no condition.
    ObsTypeId
);

pub struct Event {
    pub precondition: Formula,
    /// Each atom that may change, with its new value as read in the old state. Sorted.
    pub effects: Vec<(AtomId, Formula)>,
}

impl Event {
    pub fn effect(&self, atom: AtomId) -> Option<&Formula> {
        self.effects.binary_search_by_key(&atom, |it| it.0).ok().map(|at| &self.effects[at].1)
    }
}

/// An observability type.
pub struct ObsType {
    pub name: String,
    /// What it takes each event to be.
    pub relation: IdVec<EventId, Vec<EventId>>,
}

/// What all actions of one type share.
pub struct ActionType {
    pub designated: Vec<EventId>,
    pub obs_types: IdVec<ObsTypeId, ObsType>,
}

/// The first branch whose formula holds in the state gives the type.
pub type Observability = Vec<(Formula, ObsTypeId)>;

pub struct Action {
    /// Like `(tell A box1)`.
    pub name: String,
    pub action_type: Arc<ActionType>,
    pub events: IdVec<EventId, Event>,
    /// An agent's conditions must not disagree.
    pub observability: IdVec<AgentId, Vec<Observability>>,
}

impl Action {
    /// The preconditions, and the conditions of effects.
    pub fn event_formulas(&self) -> impl Iterator<Item = &Formula> {
        let events = self.events.iter();
        events
            .flat_map(|it| [&it.precondition].into_iter().chain(it.effects.iter().map(|it| &it.1)))
    }

    pub fn observability_formulas(&self) -> impl Iterator<Item = &Formula> {
        self.observability.iter().flatten().flatten().map(|it| &it.0)
    }

    /// Each agent's type, in a state where `holds` tells what holds.
    pub fn obs_types<'a>(
        &'a self,
        mut holds: impl FnMut(&'a Formula) -> Result<bool>,
    ) -> Result<IdVec<AgentId, ObsTypeId>> {
        let mut chosen = IdVec::default();
        for conditions in self.observability.iter() {
            let mut first = None;
            for branches in conditions {
                let mut met = branches
                    .iter()
                    .filter_map(|it| holds(&it.0).map(|is| is.then_some(it.1)).transpose());
                let Some(own) = met.next().transpose()? else { continue };
                if *first.get_or_insert(own) != own {
                    let [first, other] =
                        [first.unwrap_or(own), own].map(|it| &self.action_type.obs_types[it].name);
                    let message = format!(
                        "in {}, one agent is both `{first}` and `{other}`; make its observability \
                         conditions exclude each other",
                        self.name
                    );
                    return Err(Error::input("observability", message));
                }
            }
            chosen.push(first.unwrap_or(ObsTypeId::new(0)));
        }
        Ok(chosen)
    }

    /// What must hold in the state for it to apply.
    pub fn precondition(&self) -> Formula {
        Formula::or(
            self.action_type.designated.iter().map(|&it| self.events[it].precondition.clone()),
        )
    }

    /// How deeply a state must be right for its successor to be right to the depth `after`.
    pub fn depth_before(&self, after: Depth) -> Depth {
        let events = self.event_formulas().map(Formula::depth).max().unwrap_or(0);
        let observability = self.observability_formulas().map(Formula::depth);
        observability.fold(after.saturating_add(events), Depth::max)
    }

    /// How deeply its successor is right, if a state is right to the depth `before`.
    pub fn depth_after(&self, before: Depth) -> Depth {
        let lost = || self.event_formulas().map(Formula::depth).max().unwrap_or(0);
        if before == UNBOUNDED { before } else { before.saturating_sub(lost()) }
    }
}
