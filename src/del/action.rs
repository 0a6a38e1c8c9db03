//! Ground actions: event models, and who observes them how.

use std::sync::Arc;

use super::formula::{AgentId, AtomId, Depth, Formula, UNBOUNDED};
use crate::support::id::{Id, IdVec, id};

id!(ActionId);
id!(EventId);
id!(
    /// An observability type. The first is for an agent that meets no condition.
    ObsTypeId
);

id!(
    /// A position among an action's designated events.
    OutcomeId
);

/// An action with one of its outcomes or, as in the competition, with all of them in one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Move {
    pub action: ActionId,
    pub outcome: Option<OutcomeId>,
}

impl From<ActionId> for Move {
    fn from(action: ActionId) -> Self {
        Self { action, outcome: None }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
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

impl ActionType {
    /// The event of an outcome or, with none, all that are designated.
    pub fn events(&self, outcome: Option<OutcomeId>) -> &[EventId] {
        outcome.map_or(&self.designated, |it| std::slice::from_ref(&self.designated[it.index()]))
    }

    /// The designated events that an agent of this type cannot tell from that of an outcome.
    pub fn alike(&self, outcome: OutcomeId, obs_type: ObsTypeId) -> Vec<EventId> {
        let relation = &self.obs_types[obs_type].relation;
        let view = &relation[self.designated[outcome.index()]];
        self.designated.iter().copied().filter(|&it| relation[it] == *view).collect()
    }
}

/// An action as it is taken in some state.
#[derive(Clone, Copy)]
pub struct Update<'a> {
    pub action: &'a Action,
    /// How each agent observes it.
    pub types: &'a [ObsTypeId],
    /// The events whose pairs become designated. One of them can happen in a designated world.
    pub designated: &'a [EventId],
}

/// The first branch whose formula holds in the state gives the type.
pub type Branches = Vec<(Formula, ObsTypeId)>;

pub struct Observability {
    /// The agents with conditions of their own, sorted. An agent's conditions must not disagree.
    pub conditions: Vec<(AgentId, Vec<Branches>)>,
    /// The type of the others.
    pub default: ObsTypeId,
    pub agents: usize,
}

/// Who observes one step how.
pub struct Observers {
    pub types: IdVec<AgentId, ObsTypeId>,
    /// The agents none of whose branches held, as the designated worlds disagree.
    pub undecided: Vec<AgentId>,
}

/// An agent that would have two types at once.
#[derive(Clone, Copy)]
pub struct Clash(pub AgentId, pub [ObsTypeId; 2]);

impl Observability {
    /// Those that have to be tested.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let all = self.conditions.iter().flat_map(|it| &it.1).flatten().map(|it| &it.0);
        all.filter(|it| !it.is(true))
    }

    /// In a state where [`Self::formulas`] have these values.
    pub fn observers(&self, values: Vec<bool>) -> Result<Observers, Clash> {
        let (mut types, mut undecided) = (IdVec::filled(self.default, self.agents), Vec::new());
        let mut values = values.into_iter();
        for &(agent, ref conditions) in &self.conditions {
            let mut chosen = None;
            for branches in conditions {
                let met = branches.iter().filter(|it| it.0.is(true) || values.next() == Some(true));
                let Some(own) = met.map(|it| it.1).reduce(|first, _| first) else { continue };
                let first = *chosen.get_or_insert(own);
                if first != own {
                    return Err(Clash(agent, [first, own]));
                }
            }
            types[agent] = chosen.unwrap_or(ObsTypeId::new(0));
            undecided.extend(chosen.is_none().then_some(agent));
        }
        Ok(Observers { types, undecided })
    }
}

pub struct Action {
    /// Like `(tell A box1)`.
    pub name: String,
    pub action_type: Arc<ActionType>,
    pub events: IdVec<EventId, Event>,
    pub observability: Observability,
    /// What must hold in the state for it to apply.
    pub precondition: Formula,
    /// The name of each designated event.
    pub outcomes: Arc<[String]>,
    /// Of the formulas of its events, and of its observability.
    depths: [Depth; 2],
}

impl Action {
    pub fn new(
        name: String,
        action_type: Arc<ActionType>,
        events: IdVec<EventId, Event>,
        observability: Observability,
        outcomes: Arc<[String]>,
    ) -> Self {
        let precondition =
            Formula::or(action_type.designated.iter().map(|&it| events[it].precondition.clone()));
        let mut this = Self {
            name,
            action_type,
            events,
            observability,
            precondition,
            outcomes,
            depths: [0; 2],
        };
        let depths = [
            this.event_formulas().map(Formula::depth).max(),
            this.observability.formulas().map(Formula::depth).max(),
        ];
        this.depths = depths.map(|it| it.unwrap_or(0));
        this
    }

    pub fn event(&self, outcome: OutcomeId) -> &Event {
        &self.events[self.action_type.designated[outcome.index()]]
    }

    /// The name without the arguments. Ground JSON does not set those apart.
    pub fn schema(&self) -> &str {
        self.name[1..].split([' ', ')']).next().unwrap_or_default()
    }

    /// The preconditions, and the conditions of effects.
    pub fn event_formulas(&self) -> impl Iterator<Item = &Formula> {
        let events = self.events.iter();
        events
            .flat_map(|it| [&it.precondition].into_iter().chain(it.effects.iter().map(|it| &it.1)))
    }

    /// The atoms that some event may change, with repeats.
    pub fn changed_atoms(&self) -> impl Iterator<Item = AtomId> {
        self.events.iter().flat_map(|it| &it.effects).map(|it| it.0)
    }

    /// All that it reads.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.event_formulas().chain(self.observability.formulas())
    }

    /// How deeply a state must be right for its successor to be right to the depth `after`.
    pub fn depth_before(&self, after: Depth) -> Depth {
        after.saturating_add(self.depths[0]).max(self.depths[1])
    }

    /// How deeply its successor is right, if a state is right to the depth `before`.
    pub fn depth_after(&self, before: Depth) -> Depth {
        if before == UNBOUNDED { before } else { before.saturating_sub(self.depths[0]) }
    }
}
