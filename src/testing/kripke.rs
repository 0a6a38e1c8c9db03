//! A naive twin of Kripke states, which builds the whole product and never merges or cuts a world,
//! and random EPDDL tasks.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use crate::del::Task;
use crate::del::action::{
    Action, ActionType, Event, EventId, Move, ObsType, ObsTypeId, Observability,
};
use crate::del::formula::{AgentId, AtomId, Formula, Kind, UNBOUNDED};
use crate::del::names::Names;
use crate::del::state::explicit::{Model, ModelBuilder, WorldId};
use crate::search::Effort;
use crate::support::budget::Budget;
use crate::support::id::{Id, ids};
use crate::support::options::Representation;

pub const AGENTS: usize = 2;
pub const ATOMS: usize = 3;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Naive {
    pub labels: Vec<[bool; ATOMS]>,
    /// For each world, for each agent.
    pub edges: Vec<Vec<Vec<usize>>>,
    pub designated: Vec<usize>,
}

impl Naive {
    pub fn at(&self, formula: &Formula, world: usize) -> bool {
        let seen = |agent: &AgentId, world: usize| self.edges[world][agent.index()].iter().copied();
        match formula.kind() {
            Kind::Constant(value) => *value,
            Kind::Atom(atom) => self.labels[world][atom.index()],
            Kind::Not(inner) => !self.at(inner, world),
            Kind::And(parts) => parts.iter().all(|it| self.at(it, world)),
            Kind::Or(parts) => parts.iter().any(|it| self.at(it, world)),
            Kind::Believes(agent, body) => seen(agent, world).all(|it| self.at(body, it)),
            Kind::Whether(agent, body) => {
                BTreeSet::from_iter(seen(agent, world).map(|it| self.at(body, it))).len() < 2
            }
            Kind::Common(group, body) => {
                let (mut reached, mut open) = (BTreeSet::new(), vec![world]);
                while let Some(from) = open.pop() {
                    open.extend(
                        group.iter().flat_map(|it| seen(it, from)).filter(|&it| reached.insert(it)),
                    );
                }
                reached.iter().all(|&it| self.at(body, it))
            }
        }
    }

    pub fn holds(&self, formula: &Formula) -> bool {
        self.designated.iter().all(|&it| self.at(formula, it))
    }

    pub fn obs_type(&self, action: &Action, agent: AgentId) -> ObsTypeId {
        let branches = &action.observability.conditions[agent.index()].1[0];
        branches.iter().find(|it| self.holds(&it.0)).map_or(Id::new(0), |it| it.1)
    }

    pub fn after(&self, action: &Action) -> Option<Self> {
        self.after_events(action, &action.action_type.designated)
    }

    /// With only the pairs of some events designated, which may be none.
    pub fn after_events(&self, action: &Action, designated: &[EventId]) -> Option<Self> {
        let all = (0..self.labels.len()).flat_map(|w| action.events.ids().map(move |e| (w, e)));
        let pairs: Vec<_> =
            all.filter(|&(w, e)| self.at(&action.events[e].precondition, w)).collect();
        let among = |worlds: &[usize], events: &[_]| {
            Vec::from_iter(
                (0..pairs.len())
                    .filter(|&it| worlds.contains(&pairs[it].0) && events.contains(&pairs[it].1)),
            )
        };
        let label = |&(w, e): &(usize, _)| {
            std::array::from_fn(|atom| {
                Event::effect(&action.events[e], AtomId::new(atom))
                    .map_or(self.labels[w][atom], |it| self.at(it, w))
            })
        };
        let row = |&(w, e): &(usize, _)| {
            ids(AGENTS)
                .map(|it: AgentId| {
                    among(
                        &self.edges[w][it.index()],
                        &action.action_type.obs_types[self.obs_type(action, it)].relation[e],
                    )
                })
                .collect()
        };
        self.designated
            .iter()
            .all(|&it| !among(&[it], &action.action_type.designated).is_empty())
            .then(|| Self {
                labels: pairs.iter().map(label).collect(),
                edges: pairs.iter().map(row).collect(),
                designated: among(&self.designated, designated),
            })
    }

    /// Whether each agent has a world from each designated one.
    pub fn is_consistent(&self) -> bool {
        self.designated.iter().flat_map(|&it| &self.edges[it]).all(|it| !it.is_empty())
    }

    /// The length of a shortest plan of up to `most` steps.
    pub fn shortest(&self, task: &Task, most: usize, consistent: bool) -> Option<usize> {
        if self.holds(&task.goal) || most == 0 {
            return self.holds(&task.goal).then_some(0);
        }
        let next = task.actions.iter().filter_map(|it| self.after(it));
        let next = next.filter(|it| !consistent || it.is_consistent());
        next.filter_map(|it| it.shortest(task, most - 1, consistent)).min().map(|it| it + 1)
    }

    /// The state after each step, which must apply.
    pub fn follow(&self, task: &Task, plan: &[Move]) -> Vec<Self> {
        let take = |now: &mut Self, step: &Move| {
            *now = now.after(&task.actions[step.action]).expect("an applicable step");
            Some(now.clone())
        };
        plan.iter().scan(self.clone(), take).collect()
    }

    pub fn state(&self) -> Model {
        let worlds = |all: &[usize]| all.iter().map(|&it| WorldId::new(it)).collect();
        let mut builder = ModelBuilder::new(AGENTS, ATOMS, self.labels.len(), &Budget::unlimited())
            .unwrap()
            .unwrap();
        for (world, (label, row)) in ids(self.labels.len()).zip(self.labels.iter().zip(&self.edges))
        {
            (0..ATOMS).filter(|&it| label[it]).for_each(|it| builder.label(world, Id::new(it)));
            ids(AGENTS).zip(row).for_each(|(agent, all)| builder.link(agent, world, worlds(all)));
        }
        builder.finish(worlds(&self.designated))
    }
}

pub fn formula(rng: &mut Rng, size: usize, is_modal: bool) -> Formula {
    let (agent, kind) = (
        AgentId::new(rng.usize(..AGENTS)),
        if size == 0 { 0 } else { rng.usize(..if is_modal { 8 } else { 3 }) },
    );
    let mut part = || formula(rng, size - 1, is_modal);
    let formula = match kind {
        0 => Formula::atom(Id::new(rng.usize(..ATOMS))),
        1 | 2 => Formula::junction(kind == 1, [part(), part()]),
        3..=5 => Formula::believes(agent, part()),
        6 => Formula::whether(agent, part()),
        _ => Formula::common(ids(agent.index() + 1).collect(), part()),
    };
    formula.signed(rng.bool())
}

/// Seldom empty.
pub fn some(rng: &mut Rng, count: usize) -> Vec<usize> {
    let sure = if rng.u8(..16) == 0 { count } else { rng.usize(..count) };
    (0..count).filter(|&it| it == sure || rng.u8(..4) == 0).collect()
}

pub fn action(rng: &mut Rng, is_modal: bool) -> Action {
    let event = |_| Event {
        precondition: Formula::or([formula(rng, 1, is_modal), Formula::constant(rng.bool())]),
        effects: Vec::from_iter(
            rng.bool().then(|| (Id::new(rng.usize(..ATOMS)), formula(rng, 1, is_modal))),
        ),
    };
    let events = (0..2).map(event).collect();
    let obs_type = |_| ObsType {
        name: String::new(),
        relation: (0..2).map(|_| some(rng, 2).into_iter().map(Id::new).collect()).collect(),
    };
    let action_type = ActionType {
        obs_types: (0..2).map(obs_type).collect(),
        designated: ids(rng.usize(1..3)).collect(),
    };
    let conditions =
        ids(AGENTS).map(|it| (it, vec![vec![(formula(rng, 1, true), Id::new(1))]])).collect();
    let observability = Observability { conditions, default: Id::new(0), agents: AGENTS };
    let outcomes = action_type.designated.iter().map(|it| format!("e{}", it.index())).collect();
    Action::new(
        format!("(act{})", rng.u8(..2)),
        Arc::new(action_type),
        events,
        observability,
        outcomes,
    )
}

pub fn case(rng: &mut Rng) -> (Task, Naive) {
    let (worlds, is_modal) = (rng.usize(2..5), rng.bool());
    let naive = Naive {
        labels: (0..worlds).map(|_| std::array::from_fn(|_| rng.bool())).collect(),
        edges: (0..worlds).map(|_| (0..AGENTS).map(|_| some(rng, worlds)).collect()).collect(),
        designated: (0..rng.usize(1..3)).collect(),
    };
    let names = Names {
        agents: (0..AGENTS).map(|it| it.to_string()).collect(),
        atoms: (0..ATOMS).map(|it| it.to_string()).collect(),
    };
    let actions = (0..3).map(|_| action(rng, is_modal)).collect();
    (
        Task {
            name: String::new(),
            names,
            actions,
            initial: naive.state().into_state(UNBOUNDED),
            goal: formula(rng, 2, true),
            theory: None,
            open: Vec::new(),
            representation: Representation::Explicit,
            viewer: None,
        },
        naive,
    )
}

/// The same, with its start on decision diagrams for good.
pub fn symbolic_case(rng: &mut Rng) -> (Task, Naive) {
    let ((task, naive), representation) = (case(rng), Representation::Symbolic);
    let initial =
        representation.of_model(naive.state(), &task.names, &mut Effort::new(&Budget::unlimited()));
    (Task { initial: initial.unwrap(), representation, ..task }, naive)
}
