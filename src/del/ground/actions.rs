//! Ground actions.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::instantiate::Instantiator;
use crate::del::action::{
    Action, ActionId, ActionType, Branches, Event, EventId, ObsType, Observability,
};
use crate::del::formula::{AgentId, AtomId, Formula};
use crate::del::model::{ActionSchema, ActionTypeSchema, Edges, EventSchema, Model, Observation};
use crate::support::error::{Error, Result};
use crate::support::id::{Id, IdVec, ids};
use crate::support::limits;
use crate::syntax::{RawDiagnostic, Span};

impl Instantiator<'_> {
    /// The successors of each of `count` worlds or events.
    pub fn relation<I: Id + Ord>(
        &mut self,
        edges: &Edges,
        count: usize,
    ) -> Result<IdVec<I, Vec<I>>> {
        let mut relation = IdVec::<I, _>::filled(Vec::new(), count);
        self.each(edges, &mut |this, ends| {
            let [from, to] = ends.map(|it| this.signature.position(this.entity(it)));
            relation[from].push(to);
            Ok(())
        })?;
        for successors in relation.iter_mut() {
            successors.sort_unstable();
            successors.dedup();
        }
        Ok(relation)
    }

    fn action_type(&mut self, schema: &ActionTypeSchema) -> Result<Arc<ActionType>> {
        self.at(schema.span.unwrap_or_default());
        let obs_type = |(name, edges): &(String, Edges)| {
            Ok(ObsType {
                name: name.clone(),
                relation: self.relation::<EventId>(edges, schema.events)?,
            })
        };
        let obs_types = schema.obs_types.iter().map(obs_type).collect::<Result<_>>()?;
        let mut designated = schema.designated.clone();
        designated.sort_unstable();
        designated.dedup();
        Ok(Arc::new(ActionType { designated, obs_types }))
    }

    pub fn actions(&mut self, model: &Model) -> Result<IdVec<ActionId, Action>> {
        let action_types =
            model.action_types.iter().map(|it| self.action_type(it)).collect::<Result<Vec<_>>>()?;
        let mut actions = IdVec::default();
        for schema in &model.actions {
            // Counted first, so that a refusal is quick.
            let mut bindings = Vec::new();
            self.at(schema.span).each_binding(&schema.parameters, &mut |this| {
                bindings.push(this.bindings.to_vec());
                let is_over = actions.len() + bindings.len() > limits::EVENT_MODELS;
                if is_over {
                    Err(this.refusal("ground actions", limits::EVENT_MODELS))
                } else {
                    Ok(())
                }
            })?;
            let action_type = &action_types[schema.action_type];
            let outcomes = outcome_names(model, schema, action_type);
            for values in bindings {
                self.budget.check_at(actions.len())?;
                actions.push(self.with_bindings(values, |this| {
                    this.action(model, schema, action_type, &outcomes)
                })?);
            }
        }
        Ok(actions)
    }

    fn action(
        &mut self,
        model: &Model,
        schema: &ActionSchema,
        action_type: &Arc<ActionType>,
        outcomes: &Arc<[String]>,
    ) -> Result<Action> {
        let arguments = self.signature.names(&self.bindings).into_iter().flat_map(|it| [" ", it]);
        let name = format!("({}{})", schema.name, arguments.collect::<String>());
        let events = schema.events.iter().map(|(event, terms)| {
            self.with_bindings(self.entities(terms), |this| this.event(&model.events[*event]))
        });
        let events = events.collect::<Result<_>>()?;
        let observability = self.observability(schema, &name)?;
        Ok(Action::new(name, Arc::clone(action_type), events, observability, Arc::clone(outcomes)))
    }

    fn event(&mut self, schema: &EventSchema) -> Result<Event> {
        // For each atom, the conditions that delete it and those that add it.
        let mut firing = BTreeMap::<AtomId, [Vec<Formula>; 2]>::new();
        if let Some(effects) = &schema.effects {
            self.each(effects, &mut |this, effect| {
                let condition = this.formula(&effect.condition)?;
                this.each(&effect.literals, &mut |this, (atom, value)| {
                    let atom = this.signature.atom(atom.predicate, &this.entities(&atom.terms));
                    let conditions = firing.entry(atom).or_default();
                    conditions[usize::from(*value)].push(condition.clone());
                    conditions[usize::from(!value)]
                        .extend(effect.is_iff.then(|| condition.negated()));
                    this.count(1)
                })
            })?;
        }
        let is_only_added = |[deletes, adds]: &[Vec<Formula>; 2]| {
            deletes.is_empty() && !Formula::or(adds.iter().cloned()).is(true)
        };
        if !self.only_added.contains(&schema.span) && firing.values().any(is_only_added) {
            self.only_added.push(schema.span);
        }
        let value = |(atom, [deletes, adds]): (_, [Vec<_>; 2])| {
            let stays = Formula::and([Formula::atom(atom), Formula::or(deletes).negated()]);
            (atom, Formula::or(adds.into_iter().chain([stays])))
        };
        let effects =
            firing.into_iter().map(value).filter(|it| it.1.as_atom() != Some(it.0)).collect();
        Ok(Event { precondition: self.formula(&schema.precondition)?, effects })
    }

    fn observability(&mut self, schema: &ActionSchema, action: &str) -> Result<Observability> {
        let (agents, sources) = (self.signature.range("agent"), self.sources);
        let error = |span: Span, message: String, hint: &str| -> Error {
            sources.error(
                RawDiagnostic::error("observability", span, format!("in {action}, {message}"))
                    .hint(hint),
            )
        };
        // For each agent that is named: its conditions, and whether they leave it no gap.
        let (mut all, mut default) = (BTreeMap::<AgentId, (Vec<Branches>, bool)>::new(), None);
        self.each(&schema.observations, &mut |this,
                                              Observation {
                                                  agent,
                                                  branches,
                                                  otherwise,
                                                  span,
                                              }| {
            let Some(agent) = agent.and_then(|it| this.signature.agent(this.entity(it))) else {
                let is_second = std::mem::replace(&mut default, *otherwise).is_some();
                return if is_second {
                    Err(error(*span, "there are two defaults".into(), "keep one"))
                } else {
                    Ok(())
                };
            };
            let branches = branches
                .iter()
                .map(|(condition, obs_type)| Ok((this.formula(condition)?, *obs_type)));
            let mut branches: Branches = branches.collect::<Result<_>>()?;
            branches.extend(otherwise.map(|it| (none_of(&branches), it)));
            branches.retain(|it| !it.0.is(false));
            let (conditions, is_covered) = all.entry(agent).or_default();
            conditions.push(branches);
            *is_covered |= otherwise.is_some();
            this.count(1)
        })?;
        let uncovered =
            || ids(agents.len()).find(|it: &AgentId| all.get(it).is_none_or(|it| !it.1));
        if let Some(agent) = default.is_none().then(uncovered).flatten() {
            let name = &self.signature.entities[agents[agent.index()]];
            let message = format!("{name} may have no observability type");
            return Err(error(schema.span, message, "add a `(default TYPE)`, or an `else`"));
        }
        let default = default.unwrap_or(Id::new(0));
        let closed = |(agent, (mut conditions, is_covered)): (_, (Vec<Branches>, bool))| {
            let otherwise = (!is_covered).then(|| vec![(none_of(&conditions.concat()), default)]);
            conditions.extend(otherwise);
            (agent, conditions)
        };
        Ok(Observability {
            conditions: all.into_iter().map(closed).collect(),
            default,
            agents: agents.len(),
        })
    }
}

/// An event that is designated twice over is told apart by its place, as in `found#2`.
fn outcome_names(model: &Model, schema: &ActionSchema, action_type: &ActionType) -> Arc<[String]> {
    let name = |event: &EventId| &model.events[schema.events[event.index()].0].name;
    let all = &action_type.designated;
    let label = |(event, place)| match all.iter().filter(|it| name(it) == name(event)).count() {
        1 => name(event).clone(),
        _ => format!("{}#{place}", name(event)),
    };
    all.iter().zip(1..).map(label).collect()
}

fn none_of(branches: &Branches) -> Formula {
    Formula::and(branches.iter().map(|it| it.0.negated()))
}
