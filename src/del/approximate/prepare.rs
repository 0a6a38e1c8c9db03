//! Actions in terms of fluents. Many actions have the same events and the same conditions, so
//! whatever follows from those alone is worked out once.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::normal::{Normaliser, assuming, merged};
use super::regress::{Regression, Surprises};
use crate::del::Task;
use crate::del::action::{ActionType, Branches, Event, EventId, Move, ObsTypeId, OutcomeId};
use crate::del::formula::{AgentId, AtomId, Depth, Formula, Kind};
use crate::del::state::State;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, id};
use crate::support::tuning::MOST_NORMAL_SIZE;

id!(EventModelId);
id!(ChoiceId);

/// Building a node of a formula costs as much as this many visits.
pub const NODE_VISITS: usize = 12;

type Events = SmallVec<[EventId; 2]>;
type ModelKey<'a> = (*const ActionType, &'a [Event], Option<OutcomeId>, Events);

/// An action's events, with normal formulas.
pub struct EventModel<'a> {
    pub action_type: &'a ActionType,
    pub events: IdVec<EventId, Event>,
    /// Those that the designated worlds come from.
    designated: Events,
    /// About the state as a whole.
    pub precondition: Formula,
    /// Of the events' preconditions.
    size: usize,
}

pub struct Prepared {
    pub step: Move,
    pub model: EventModelId,
    /// For the agents with conditions of their own, sorted; and for the others.
    choices: Vec<(AgentId, ChoiceId)>,
    default: ChoiceId,
}

impl Prepared {
    pub fn choice(&self, agent: AgentId) -> ChoiceId {
        self.choices
            .binary_search_by_key(&agent, |it| it.0)
            .map_or(self.default, |at| self.choices[at].1)
    }
}

pub struct Preparer<'a> {
    task: &'a Task,
    pub normaliser: Normaliser,
    pub surprises: Surprises,
    /// No fluent is deeper.
    pub depth: Depth,
    /// Where a state may have several designated worlds: an extra agent, who cannot tell them apart.
    root: Option<AgentId>,
    /// For an atom that no action changes: whether its negation holds at the start, and whether it does.
    fixed: IdVec<AtomId, Option<[bool; 2]>>,
    pub models: IdVec<EventModelId, EventModel<'a>>,
    model_ids: FxHashMap<ModelKey<'a>, EventModelId>,
    /// The types that an agent may have, each with its condition.
    pub choices: IdVec<ChoiceId, Vec<(ObsTypeId, Formula)>>,
    choice_ids: FxHashMap<&'a [Branches], ChoiceId>,
    default_ids: FxHashMap<ObsTypeId, ChoiceId>,
    surprised: FxHashMap<(EventModelId, AgentId, ObsTypeId), Formula>,
    /// The nodes of formulas that it has gone through, for the meter.
    pub nodes: usize,
}

impl<'a> Preparer<'a> {
    pub fn new(
        task: &'a Task,
        start: &State,
        splits: bool,
        surprises: Surprises,
        effort: &mut Effort<'_>,
    ) -> Result<Self> {
        let excludes = |a: &Event, b: &Event| {
            Formula::and([a.precondition.clone(), b.precondition.clone()]).is(false)
        };
        let branches = task.actions.iter().any(|action| {
            let all = &action.action_type.designated;
            (0..all.len()).any(|at| {
                all[..at].iter().any(|&it| !excludes(&action.events[it], &action.events[all[at]]))
            })
        });
        let atoms = task.names.atoms.ids().map(Formula::atom);
        let literals: Vec<_> = atoms.flat_map(|it| [it.negated(), it]).collect();
        let values = start.test(&literals, effort)?;
        let mut fixed: IdVec<_, _> = values.as_chunks().0.iter().copied().map(Some).collect();
        task.actions.iter().flat_map(|it| it.changed_atoms()).for_each(|it| fixed[it] = None);
        // An atom on which the designated worlds differ is settled when some of them are left behind.
        for values in fixed.iter_mut().filter(|_| splits || task.viewer.is_some()) {
            values.take_if(|it| *it == [false; 2]);
        }
        let root = (branches || task.viewer.is_some() || !start.is_pointed())
            .then(|| task.names.agents.next_id());
        let (models, model_ids, choices, choice_ids, default_ids, surprised) = Default::default();
        let normaliser = Normaliser::new(task, start);
        Ok(Self {
            task,
            normaliser,
            surprises,
            depth: 1,
            root,
            fixed,
            models,
            model_ids,
            choices,
            choice_ids,
            default_ids,
            surprised,
            nodes: 0,
        })
    }

    /// `None` if its normal form would be too large. That is paid for before it is made, so that a
    /// rival can answer first.
    pub fn normal(&self, formula: &Formula, effort: &mut Effort<'_>) -> Result<Option<Formula>> {
        let size = Normaliser::normal_size(formula);
        if size > MOST_NORMAL_SIZE {
            return Ok(None);
        }
        effort.spend(NODE_VISITS * size).map(|()| Some(self.normaliser.normal(formula)))
    }

    /// That a normal formula holds in the state, in terms of fluents.
    pub fn rooted(&self, formula: &Formula) -> Formula {
        let formula = self
            .root
            .map_or_else(|| formula.clone(), |root| self.normaliser.believes(root, formula));
        formula.map(&mut |leaf| {
            let (atom, positive) = self.unrooted(leaf).unsigned();
            let values = atom.as_atom().and_then(|it| self.fixed[it]);
            values.map_or_else(|| leaf.clone(), |it| Formula::constant(it[usize::from(positive)]))
        })
    }

    pub fn unrooted<'f>(&self, fluent: &'f Formula) -> &'f Formula {
        match fluent.kind() {
            Kind::Believes(agent, body) if Some(*agent) == self.root => body,
            _ => fluent,
        }
    }

    /// `None` if some normal form would be too large.
    pub fn prepare(&mut self, step: Move, effort: &mut Effort<'_>) -> Result<Option<Prepared>> {
        let action = &self.task.actions[step.action];
        effort.spend(20 + 4 * action.observability.conditions.len())?;
        let mut choices = Vec::new();
        for (agent, conditions) in &action.observability.conditions {
            let Some(choice) = self.choice(conditions, effort)? else { return Ok(None) };
            choices.push((*agent, choice));
        }
        let default = action.observability.default;
        let certain = || self.choices.push(vec![(default, Formula::constant(true))]);
        let default = *self.default_ids.entry(default).or_insert_with(certain);
        let prepared = Prepared { step, model: Id::new(0), choices, default };
        let viewer = self.task.viewer.and_then(|it| match self.choices[prepared.choice(it)][..] {
            [(only, _)] => Some(only),
            _ => None,
        });
        Ok(self.model(step, viewer, effort)?.map(|model| Prepared { model, ..prepared }))
    }

    /// A viewer whose type depends on the state is taken to see which event happens.
    fn model(
        &mut self,
        Move { action, outcome }: Move,
        viewer: Option<ObsTypeId>,
        effort: &mut Effort<'_>,
    ) -> Result<Option<EventModelId>> {
        let action = &self.task.actions[action];
        let (action_type, mut events) = (&*action.action_type, IdVec::<EventId, _>::default());
        let actual = action_type.events(outcome);
        let designated = viewer.map_or(Events::from(actual), |viewer| {
            let relation = &action_type.obs_types[viewer].relation;
            let is_seen = |event: &EventId| actual.iter().any(|&it| relation[it].contains(event));
            action.events.ids().filter(is_seen).collect()
        });
        let key = (std::ptr::from_ref(action_type), &*action.events, outcome, designated.clone());
        if let Some(&known) = self.model_ids.get(&key) {
            return Ok(Some(known));
        }
        for event in action.events.iter() {
            let effect = |(atom, value): &(AtomId, Formula)| {
                Ok(self.normal(value, effort)?.map(|it| (*atom, it)))
            };
            let effects: Option<_> = event.effects.iter().map(effect).collect::<Result<_>>()?;
            let Some((precondition, effects)) =
                self.normal(&event.precondition, effort)?.zip(effects)
            else {
                return Ok(None);
            };
            events.push(Event { precondition, effects });
        }
        let precondition = self.rooted(&merged(
            action_type.designated.iter().map(|&it| events[it].precondition.clone()),
        ));
        let is_possible =
            outcome.map(|_| self.rooted(&events[actual[0]].precondition.negated()).negated());
        let precondition = Formula::and([precondition].into_iter().chain(is_possible));
        let size = events.iter().map(|it| it.precondition.size()).sum();
        let id =
            self.models.push(EventModel { action_type, events, designated, precondition, size });
        Ok(Some(*self.model_ids.entry(key).or_insert(id)))
    }

    fn choice(
        &mut self,
        conditions: &'a [Branches],
        effort: &mut Effort<'_>,
    ) -> Result<Option<ChoiceId>> {
        if let Some(&known) = self.choice_ids.get(conditions) {
            return Ok(Some(known));
        }
        let mut all = Vec::new();
        for branches in conditions {
            let mut missed = Vec::new();
            for (condition, obs_type) in branches {
                let Some(condition) = self.normal(condition, effort)?.map(|it| self.rooted(&it))
                else {
                    return Ok(None);
                };
                all.push((
                    *obs_type,
                    Formula::and(missed.iter().cloned().chain([condition.clone()])),
                ));
                missed.push(condition.negated());
            }
        }
        if self.root.is_some() || all.is_empty() {
            all.push((ObsTypeId::new(0), Formula::and(all.iter().map(|it| it.1.negated()))));
        }
        all.retain(|it| !it.1.is(false));
        Ok(Some(*self.choice_ids.entry(conditions).or_insert(self.choices.push(all))))
    }

    fn regression<'r>(
        &'r self,
        model: EventModelId,
        obs_types: &'r [(AgentId, ObsTypeId)],
    ) -> Regression<'r> {
        let (
            &Self { ref normaliser, surprises, depth, .. },
            EventModel { action_type, events, .. },
        ) = (self, &self.models[model]);
        Regression { normaliser, action_type, events, obs_types, surprises, depth }
    }

    /// Where a step makes a fluent false, and true, if its agents have these types.
    pub fn firing(
        &mut self,
        fluent: &Formula,
        model: EventModelId,
        obs_types: &[(AgentId, ObsTypeId)],
    ) -> [Formula; 2] {
        let (EventModel { action_type, events, designated, precondition, size }, body) =
            (&self.models[model], self.unrooted(fluent));
        let value = match (body.as_atom(), &designated[..]) {
            // The precondition holds, so it need not be a case.
            (Some(atom), &[only]) if action_type.designated == [only] => {
                events[only].effect(atom).unwrap_or(body).clone()
            }
            (_, designated) => {
                self.nodes += 10 + body.size() + size * (1 + body.depth());
                self.regression(model, obs_types).after_any(body, designated, 0)
            }
        };
        self.nodes += value.size();
        let value = self.rooted(&value);
        if value.is(true) || value.is(false) || value == *fluent {
            return [false, true].map(|it| Formula::constant(value.is(it)));
        }
        let [if_false, if_true] = [fluent.negated(), fluent.clone()]
            .map(|it| assuming(&assuming(&value, &[it]), precondition.conjuncts()));
        // Where each old value may turn into the other, the add must look at the old value.
        let toggles = if_false != if_true && !if_true.is(true);
        [
            if_true.negated(),
            Formula::and([if_false].into_iter().chain(toggles.then(|| fluent.negated()))),
        ]
    }

    /// Where a step would leave an agent of this type believing everything.
    pub fn surprise(
        &mut self,
        model: EventModelId,
        agent: AgentId,
        obs_type: ObsTypeId,
    ) -> Formula {
        let EventModel { action_type, events, precondition, size, .. } = &self.models[model];
        let is_expected = |&event: &EventId| {
            let is_possible = |&it: &EventId| {
                events[it].precondition.is(true)
                    || (it == event && self.normaliser.is_plain(&events[it].precondition))
            };
            action_type.obs_types[obs_type].relation[event].iter().any(is_possible)
        };
        if action_type.designated.iter().all(is_expected) {
            return Formula::constant(false);
        }
        if let Some(known) = self.surprised.get(&(model, agent, obs_type)) {
            return known.clone();
        }
        let surprise = self.rooted(&self.regression(model, &[(agent, obs_type)]).surprise(agent));
        self.nodes += 5 + 2 * size + events.len();
        let surprise = assuming(&surprise, precondition.conjuncts());
        self.surprised.entry((model, agent, obs_type)).or_insert(surprise).clone()
    }
}
