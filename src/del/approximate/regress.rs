//! Regression of normal formulas through an event model.

use std::cell::LazyCell;

use super::normal::{Normaliser, assuming, merged};
use crate::del::action::{ActionType, Event, EventId, ObsTypeId};
use crate::del::formula::{AgentId, Depth, Formula, Kind};
use crate::support::id::{Id, IdVec};

/// What to make of an agent that observes what it believed impossible, and so believes everything.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Surprises {
    /// No step may do that. An event then bears only on the atoms that it mentions.
    Barred,
    Modelled,
}

pub struct Regression<'a> {
    pub normaliser: &'a Normaliser,
    pub action_type: &'a ActionType,
    /// The action's events, with normal formulas.
    pub events: &'a IdVec<EventId, Event>,
    /// The type of each agent that is asked about.
    pub obs_types: &'a [(AgentId, ObsTypeId)],
    pub surprises: Surprises,
    /// No fluent is deeper.
    pub depth: Depth,
}

impl Regression<'_> {
    /// What the agent takes the event to be.
    fn view(&self, agent: AgentId, event: EventId) -> &[EventId] {
        let obs_type =
            self.obs_types.iter().find(|it| it.0 == agent).map_or(ObsTypeId::new(0), |it| it.1);
        &self.action_type.obs_types[obs_type].relation[event]
    }

    /// What must hold for `formula` to hold after whichever of the events can happen. It stands
    /// within `level` modalities.
    pub fn after_any(&self, formula: &Formula, events: &[EventId], level: Depth) -> Formula {
        all_cases(&self.cases(formula, events, level), true)
    }

    fn after(&self, formula: &Formula, event: EventId, level: Depth) -> Formula {
        formula.map(&mut |leaf| match leaf.kind() {
            Kind::Atom(atom) => self.events[event].effect(*atom).unwrap_or(leaf).clone(),
            &Kind::Believes(agent, ref body) => self
                .normaliser
                .believes(agent, &self.after_any(body, self.view(agent, event), level + 1)),
            &Kind::Whether(agent, ref body) => {
                let cases = self.cases(body, self.view(agent, event), level + 1);
                let believes = |body: Formula| self.normaliser.believes(agent, &body);
                match &cases[..] {
                    [(guard, only)] => Formula::or([
                        self.normaliser.whether(agent, only.clone()),
                        believes(guard.negated()),
                    ]),
                    _ => Formula::or([true, false].map(|value| believes(all_cases(&cases, value)))),
                }
            }
            _ => leaf.clone(),
        })
    }

    /// Pairs of a precondition, and what the formula then regresses to. Events that agree share one.
    fn cases(
        &self,
        formula: &Formula,
        events: &[EventId],
        level: Depth,
    ) -> Vec<(Formula, Formula)> {
        let mut groups = Vec::<(Vec<Formula>, Formula)>::new();
        for &event in events {
            let (precondition, before) =
                (self.events[event].precondition.clone(), self.after(formula, event, level));
            match groups.iter_mut().find(|it| it.1 == before) {
                Some(group) => group.0.push(precondition),
                None => groups.push((vec![precondition], before)),
            }
        }
        // A precondition that tells cases apart always matters.
        let is_alone = groups.len() == 1;
        let case = |(preconditions, before)| {
            let guard = merged(preconditions);
            let mut facts = guard.conjuncts().to_vec();
            // Whoever learns that another believes something takes it to be so.
            let told = |it: &Formula| {
                if let Kind::Believes(_, body) = it.kind() { Some(body.clone()) } else { None }
            };
            facts.extend(guard.conjuncts().iter().filter(|_| level > 0).filter_map(told));
            let before = assuming(&before, &facts);
            let is_kept = level == 0 || self.surprises == Surprises::Modelled || !is_alone;
            let asked = LazyCell::new(|| formula.atoms());
            let matters = |it: &&Formula| {
                is_kept || it.atoms().iter().any(|it| asked.binary_search(it).is_ok())
            };
            (Formula::and(self.within_depth(&guard, level).filter(matters).cloned()), before)
        };
        groups.into_iter().map(case).collect()
    }

    fn within_depth<'f>(
        &self,
        guard: &'f Formula,
        level: Depth,
    ) -> impl Iterator<Item = &'f Formula> {
        guard.conjuncts().iter().filter(move |it| level == 0 || level + it.depth() <= self.depth)
    }

    /// That the agent believes impossible all that it takes a designated event to be.
    pub fn surprise(&self, agent: AgentId) -> Formula {
        Formula::or(self.action_type.designated.iter().map(|&event| {
            let seen = merged(
                self.view(agent, event).iter().map(|&it| self.events[it].precondition.clone()),
            );
            let impossible = Formula::and(self.within_depth(&seen, 1).cloned()).negated();
            Formula::and([
                self.events[event].precondition.clone(),
                self.normaliser.believes(agent, &impossible),
            ])
        }))
    }
}

/// That in every case whose precondition holds, the formula has this value.
fn all_cases(cases: &[(Formula, Formula)], value: bool) -> Formula {
    Formula::and(
        cases.iter().map(|(guard, before)| Formula::or([guard.negated(), before.signed(value)])),
    )
}
