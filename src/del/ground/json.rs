//! plank's ground JSON, and the competition's spec file.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::instantiate::modal;
use crate::del::Task;
use crate::del::action::{Action, ActionType, Event, EventId, ObsType, ObsTypeId, Observability};
use crate::del::formula::{AgentId, AtomId, Formula};
use crate::del::model::Attitude;
use crate::del::names::Names;
use crate::del::state::explicit::{Model, ModelBuilder, WorldId};
use crate::search::Effort;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec};
use crate::support::limits;
use crate::support::modality::Mode;
use crate::support::options::Representation;
use crate::syntax::{RawDiagnostic, SourceMap, Span};

/// The order of keys matters: an action's first relation is the one to fall back on.
type Map<T> = IndexMap<String, T>;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Spec {
    pub domain: String,
    pub problem: String,
    #[serde(default)]
    pub action_type_libraries: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Export {
    #[serde(default)]
    planning_task_info: Value,
    language: Language,
    pub initial_state: Worlds,
    actions: Option<Map<EventModel>>,
    goal: Wrapped,
}

#[derive(Deserialize)]
struct Language {
    atoms: Vec<String>,
    agents: Vec<String>,
}

#[derive(Deserialize)]
pub struct Worlds {
    pub worlds: Vec<String>,
    pub relations: Map<Map<Vec<String>>>,
    pub labels: Map<Vec<String>>,
    pub designated: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct EventModel {
    events: Vec<String>,
    designated: Vec<String>,
    relations: Map<Map<Vec<String>>>,
    preconditions: Map<Wrapped>,
    effects: Map<Option<Map<Wrapped>>>,
    observability_conditions: Map<Map<Wrapped>>,
}

#[derive(Deserialize)]
struct Wrapped {
    formula: Value,
}

/// Whether a JSON text is a ground task, and not a spec file.
pub fn is_export(text: &str) -> bool {
    ["\"initial-state\"", "\"language\""].iter().any(|it| text.contains(it))
}

pub fn parse<T: DeserializeOwned>(source: &SourceMap) -> Result<T> {
    let text = source.text();
    serde_json::from_str(text).map_err(|error| {
        let line: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at =
            text.floor_char_boundary((line + error.column()).min(text.len()).saturating_sub(1));
        let message = error.to_string();
        let error = RawDiagnostic::error(
            "malformed",
            Span::new(at, at),
            message.split(" at line ").next().unwrap_or_default(),
        );
        source.error(error.hint("JSON must stand alone, as a spec file, plank's export or a plan"))
    })
}

/// A mistake, and a name that stands where it is.
type Read<T> = Result<T, (String, String)>;

struct Table<'j, I>(&'static str, FxHashMap<&'j str, I>);

impl<'j, I: Id> Table<'j, I> {
    fn new(
        what: &'static str,
        names: impl IntoIterator<Item = &'j String>,
        most: usize,
    ) -> Read<Self> {
        let mut ids = FxHashMap::default();
        for name in names {
            if ids.len() == most {
                return Err((format!("too many {what}s: the limit is {most}"), name.clone()));
            } else if ids.insert(name.as_str(), I::new(ids.len())).is_some() {
                return Err((format!("the {what} `{name}` is listed twice"), name.clone()));
            }
        }
        Ok(Self(what, ids))
    }

    fn get(&self, name: &str) -> Read<I> {
        self.1
            .get(name)
            .copied()
            .ok_or_else(|| (format!("undeclared {} `{name}`", self.0), name.into()))
    }

    /// Sorted, without repeats.
    fn all(&self, names: &[String]) -> Read<Vec<I>> {
        let mut all = names.iter().map(|it| self.get(it)).collect::<Read<Vec<_>>>()?;
        all.sort_unstable_by_key(|it| it.index());
        all.dedup_by_key(|it| it.index());
        Ok(all)
    }
}

struct Reader<'j> {
    atoms: Table<'j, AtomId>,
    agents: Table<'j, AgentId>,
}

impl Reader<'_> {
    fn formula(&self, value: &Value) -> Read<Formula> {
        let kind =
            value.as_str().or(value["connective"].as_str()).or(value["modality-name"].as_str());
        let wrong = || {
            (
                format!("not a formula: {value:.80}", value = value.to_string()),
                kind.unwrap_or("formula").to_string(),
            )
        };
        let list = |key: &str| value[key].as_array().ok_or_else(wrong);
        let parts =
            || list("formulas")?.iter().map(|it| self.formula(it)).collect::<Read<Vec<_>>>();
        Ok(match (kind.ok_or_else(wrong)?, value.is_string()) {
            (word @ ("true" | "false"), true) => Formula::constant(word == "true"),
            (atom, true) => Formula::atom(self.atoms.get(atom)?),
            ("not", _) => self.formula(&value["formula"])?.negated(),
            (word @ ("and" | "or"), _) => Formula::junction(word == "and", parts()?),
            ("imply", _) => {
                Formula::or(parts()?.iter().enumerate().map(|(at, it)| it.signed(at > 0)))
            }
            (name, _) => {
                let (attitude, mode) = match name.split_once('.') {
                    Some(("Kw", mode)) => (Attitude::Whether, mode),
                    Some(("C", mode)) => (Attitude::Common, mode),
                    _ => (Attitude::Belief, name),
                };
                let mode = [("box", Mode::Believes), ("diamond", Mode::Possible)]
                    .iter()
                    .find(|it| it.0 == mode)
                    .ok_or_else(wrong)?
                    .1;
                let agents = list("modality-index")?
                    .iter()
                    .map(|it| self.agents.get(it.as_str().ok_or_else(wrong)?));
                let (agents, body) =
                    (agents.collect::<Read<Vec<_>>>()?, self.formula(&value["formula"])?);
                if body.size().saturating_mul(agents.len()) > limits::LITERALS {
                    return Err((
                        format!("too many ground literals: the limit is {}", limits::LITERALS),
                        name.into(),
                    ));
                }
                modal(mode, attitude, agents, &body)
            }
        })
    }

    fn state(&self, given: &Worlds, builder: Option<ModelBuilder>) -> Read<Model> {
        let worlds = Table::<WorldId>::new("world", &given.worlds, limits::WORLDS)?;
        let mut builder = builder.ok_or(("too many worlds".into(), "worlds".into()))?;
        for (agent, relation) in &given.relations {
            for (world, successors) in relation {
                builder.link(self.agents.get(agent)?, worlds.get(world)?, worlds.all(successors)?);
            }
        }
        for (world, atoms) in &given.labels {
            let world = worlds.get(world)?;
            self.atoms.all(atoms)?.into_iter().for_each(|it| builder.label(world, it));
        }
        if given.designated.is_empty() || self.agents.1.is_empty() {
            return Err((
                "there must be an agent and a designated world".into(),
                "designated".into(),
            ));
        }
        Ok(builder.finish(worlds.all(&given.designated)?))
    }

    fn action(&self, name: &str, given: &EventModel) -> Read<Action> {
        let ids = Table::<EventId>::new("event", &given.events, limits::EVENTS)?;
        let types =
            Table::<ObsTypeId>::new("observability type", given.relations.keys(), limits::EVENTS)?;
        if given.relations.is_empty() {
            return Err((format!("`{name}` has no relations"), name.into()));
        }
        let mut action_type =
            ActionType { designated: ids.all(&given.designated)?, obs_types: IdVec::default() };
        for (name, edges) in &given.relations {
            let mut relation = IdVec::filled(Vec::new(), given.events.len());
            for (event, successors) in edges {
                relation[ids.get(event)?] = ids.all(successors)?;
            }
            action_type.obs_types.push(ObsType { name: name.clone(), relation });
        }
        let idle = |_| Event { precondition: Formula::constant(true), effects: Vec::new() };
        let mut events: IdVec<EventId, _> = given.events.iter().map(idle).collect();
        for (event, precondition) in &given.preconditions {
            events[ids.get(event)?].precondition = self.formula(&precondition.formula)?;
        }
        for (event, values) in &given.effects {
            let effects = &mut events[ids.get(event)?].effects;
            for (atom, value) in values.iter().flatten() {
                effects.push((self.atoms.get(atom)?, self.formula(&value.formula)?));
            }
            effects.sort_unstable_by_key(|it| it.0);
        }
        let (agents, mut conditions) = (self.agents.1.len(), Vec::new());
        for (agent, given) in given.observability_conditions.iter().filter(|it| !it.1.is_empty()) {
            let branch = |(name, it): (&String, &Wrapped)| {
                Ok(vec![(self.formula(&it.formula)?, types.get(name)?)])
            };
            conditions
                .push((self.agents.get(agent)?, given.iter().map(branch).collect::<Read<_>>()?));
        }
        conditions.sort_by_key(|it| it.0);
        let observability = Observability { conditions, default: Id::new(0), agents };
        let outcomes =
            action_type.designated.iter().map(|it| given.events[it.index()].clone()).collect();
        Ok(Action::new(format!("({name})"), Arc::new(action_type), events, observability, outcomes))
    }
}

pub fn read(source: &SourceMap, representation: Representation, budget: &Budget) -> Result<Task> {
    let Export { planning_task_info, language, initial_state, actions, goal } = parse(source)?;
    let placed = |(message, name): (String, String)| {
        let at = source
            .text()
            .find(&format!("\"{name}\""))
            .map_or(Span::default(), |at| Span::new(at + 1, at + 1 + name.len()));
        source.error(RawDiagnostic::error("malformed", at, message).hint("export the task again"))
    };
    let atoms = Table::new("atom", &language.atoms, limits::KRIPKE_ATOMS).map_err(placed)?;
    let reader = Reader {
        atoms,
        agents: Table::new("agent", &language.agents, limits::AGENTS).map_err(placed)?,
    };
    let actions = actions.unwrap_or_default();
    Table::<crate::del::action::ActionId>::new("action", actions.keys(), limits::EVENT_MODELS)
        .map_err(placed)?;
    let actions = actions
        .iter()
        .map(|(name, it)| budget.check().and_then(|()| reader.action(name, it).map_err(placed)));
    let (agents, atoms) = (language.agents.len(), language.atoms.len());
    let builder = ModelBuilder::new(agents, atoms, initial_state.worlds.len(), budget)?;
    let names = Names {
        agents: language.agents.iter().cloned().collect(),
        atoms: language.atoms.iter().cloned().collect(),
    };
    let (actions, model) =
        (actions.collect::<Result<_>>()?, reader.state(&initial_state, builder).map_err(placed)?);
    Ok(Task {
        name: planning_task_info["problem"].as_str().unwrap_or("problem").into(),
        initial: representation.of_model(model, &names, &mut Effort::new(budget))?,
        goal: reader.formula(&goal.formula).map_err(placed)?,
        names,
        actions,
        theory: None,
        open: Vec::new(),
        representation,
        viewer: None,
    })
}
