//! A naive reading of outcomes, points of view and policies in EPDDL, over whole state spaces.

use std::collections::BTreeSet;
use std::hash::Hash;

use indexmap::IndexSet;

use super::kripke::Naive;
use crate::del::Task;
use crate::del::action::ActionId;
use crate::del::formula::AgentId;
use crate::support::id::Id;
use crate::task::policy::{Controller, NodeId, PolicyKind};

/// A space with more states than this, or with a state of more worlds, is not gone through.
const MOST_STATES: usize = 60;
const MOST_WORLDS: usize = 12;

/// Each value's place among the distinct ones.
fn ranks<T: Ord>(values: Vec<T>) -> Vec<usize> {
    let sorted = Vec::from_iter(BTreeSet::from_iter(&values));
    values.iter().map(|it| sorted.binary_search(&it).unwrap()).collect()
}

impl Naive {
    pub fn seen_by(&self, viewer: Option<AgentId>) -> Self {
        let Some(viewer) = viewer else { return self.clone() };
        let seen = self.designated.iter().flat_map(|&it| &self.edges[it][viewer.index()]);
        Self { designated: seen.copied().collect(), ..self.clone() }
    }

    /// The same for all bisimilar states.
    fn canonical(&self) -> Self {
        let (mut kept, mut done) = (IndexSet::<usize>::from_iter(self.designated.clone()), 0);
        while let Some(&world) = kept.get_index(done) {
            kept.extend(self.edges[world].iter().flatten());
            done += 1;
        }
        let mut class = ranks(kept.iter().map(|&it| self.labels[it]).collect());
        let image = |worlds: &Vec<usize>, class: &[usize]| {
            Vec::from_iter(BTreeSet::from_iter(
                worlds.iter().map(|it| class[kept.get_index_of(it).unwrap()]),
            ))
        };
        let row = |world: usize, class: &[usize]| {
            Vec::from_iter(self.edges[world].iter().map(|it| image(it, class)))
        };
        for _ in 0..kept.len() {
            class =
                ranks(kept.iter().zip(&class).map(|(&it, &own)| (own, row(it, &class))).collect());
        }
        let members = Vec::from_iter(
            (0..).map_while(|it| Some(kept[class.iter().position(|&own| own == it)?])),
        );
        Self {
            labels: members.iter().map(|&it| self.labels[it]).collect(),
            edges: members.iter().map(|&it| row(it, &class)).collect(),
            designated: image(&self.designated, &class),
        }
    }
}

pub struct Rules<'t> {
    pub task: &'t Task,
    pub start: Naive,
    pub is_consistent: bool,
    /// Whether a step has an outcome for each designated event, or one for all.
    pub splits: bool,
}

/// For each state, its choices, each with the states that it may lead to. `None` at the goal.
type Choices = Vec<Option<Vec<Vec<usize>>>>;

impl Rules<'_> {
    pub fn outcomes(&self, state: &Naive, id: ActionId) -> Option<Vec<Option<Naive>>> {
        let (action, viewer) = (&self.task.actions[id], self.task.viewer);
        let (designated, whole) = (&action.action_type.designated, state.after(action)?);
        let view = |event| {
            viewer
                .map(|it| &action.action_type.obs_types[state.obs_type(action, it)].relation[event])
        };
        let outcome = |&event: &_| {
            let alike = designated
                .iter()
                .filter(|&&it| it == event || (viewer.is_some() && view(it) == view(event)));
            let is_possible = !state.after_events(action, &[event])?.designated.is_empty();
            state.after_events(action, &Vec::from_iter(alike.copied())).filter(|_| is_possible)
        };
        let all: Vec<_> =
            if self.splits { designated.iter().map(outcome).collect() } else { vec![Some(whole)] };
        let all: Vec<_> = all.into_iter().map(|it| Some(it?.seen_by(viewer).canonical())).collect();
        let is_allowed =
            |it: &Naive| !it.designated.is_empty() && (!self.is_consistent || it.is_consistent());
        (!action.precondition.is(false) && all.iter().flatten().all(is_allowed)).then_some(all)
    }

    /// Which kinds of policy exist, from weak to strong.
    pub fn kinds(&self) -> Option<[bool; 3]> {
        let choices = explore(((), self.start.canonical()), |(_, state)| {
            let outcomes = self.task.actions.ids().filter_map(|it| self.outcomes(state, it));
            let choices =
                outcomes.map(|all| all.into_iter().flatten().map(|it| ((), it)).collect());
            (!state.holds(&self.task.goal)).then(|| choices.collect())
        })?;
        Some(PolicyKind::ALL.map(|kind| wins(&choices, kind)))
    }

    /// Which kinds a policy is of.
    pub fn kinds_of(&self, policy: &Controller<ActionId>) -> Option<[bool; 3]> {
        let choices = explore((Some(NodeId::START), self.start.canonical()), |(node, state)| {
            let Some(node) = node.map(|it| &policy.nodes[it]) else { return Some(Vec::new()) };
            let Some(action) = node.action else {
                return (!state.holds(&self.task.goal)).then(Vec::new);
            };
            let next = |all: Vec<Option<Naive>>| {
                node.next.iter().zip(all).filter_map(|(&to, it)| Some((to, it?))).collect()
            };
            Some(self.outcomes(state, action).map(next).into_iter().collect())
        })?;
        Some(PolicyKind::ALL.map(|kind| wins(&choices, kind)))
    }
}

fn explore<N: Eq + Hash>(
    start: (N, Naive),
    choices: impl Fn(&(N, Naive)) -> Option<Vec<Vec<(N, Naive)>>>,
) -> Option<Choices> {
    let (mut seen, mut all) = (IndexSet::<_>::from_iter([start]), Choices::new());
    while let Some(next) = seen.get_index(all.len()) {
        if seen.len() > MOST_STATES || next.1.labels.len() > MOST_WORLDS {
            return None;
        }
        let found = choices(next);
        let mut number =
            |outcomes: Vec<_>| outcomes.into_iter().map(|it| seen.insert_full(it).0).collect();
        all.push(found.map(|it| it.into_iter().map(&mut number).collect()));
    }
    Some(all)
}

fn wins(all: &Choices, kind: PolicyKind) -> bool {
    let mut safe = vec![true; all.len()];
    for _ in 0..=all.len() {
        let mut won = vec![false; all.len()];
        for _ in 0..all.len() {
            let is_good = |to: &Vec<usize>| match kind {
                PolicyKind::Weak => to.iter().any(|&it| won[it]),
                PolicyKind::StrongCyclic => {
                    to.iter().any(|&it| won[it]) && to.iter().all(|&it| safe[it])
                }
                PolicyKind::Strong => to.iter().all(|&it| won[it]),
            };
            won =
                all.iter().map(|it| it.as_ref().is_none_or(|it| it.iter().any(is_good))).collect();
        }
        if std::mem::replace(&mut safe, won) == safe {
            break;
        }
    }
    safe[0]
}
