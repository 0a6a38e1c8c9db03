//! The names that a problem declares, in either language.

use super::any::AnySession;
use crate::del::model::EntityId;
use crate::pdkb::model::TypeId;

impl AnySession {
    pub fn name(&self) -> &str {
        match self {
            Self::Pdkbddl(it) => &it.grounding().model.name,
            Self::Epddl(it) => &it.task.name,
        }
    }

    pub fn agents(&self) -> Vec<&str> {
        match self {
            Self::Pdkbddl(it) => it.grounding().model.vocabulary.agent_names().collect(),
            Self::Epddl(it) => it.task.names.agents.iter().map(String::as_str).collect(),
        }
    }

    /// Agents aside.
    pub fn objects(&self) -> Vec<&str> {
        match self {
            Self::Pdkbddl(it) => {
                let objects = it.grounding().model.vocabulary.objects.iter();
                objects.filter(|it| it.agent.is_none()).map(|it| it.name.as_str()).collect()
            }
            Self::Epddl(it) => it.origin.signature.names(&it.origin.signature.range("object")),
        }
    }

    pub fn predicates(&self) -> Vec<&str> {
        match self {
            Self::Pdkbddl(it) => {
                let predicates = it.grounding().model.vocabulary.predicates.iter();
                predicates.map(|it| it.name.as_str()).chain(["knows-whether"]).collect()
            }
            Self::Epddl(it) => {
                it.origin.signature.predicates.iter().map(|it| it.name.as_str()).collect()
            }
        }
    }

    /// Each with the range of each parameter.
    pub fn actions(&self) -> Vec<(&str, Vec<Vec<&str>>)> {
        match self {
            Self::Pdkbddl(it) => {
                let (schemas, vocabulary) =
                    (&it.grounding().model.schemas, &it.grounding().model.vocabulary);
                let range = |&kind: &TypeId| {
                    vocabulary.types[kind]
                        .members
                        .iter()
                        .map(|&it| vocabulary.objects[it].name.as_str())
                        .collect()
                };
                schemas
                    .iter()
                    .map(|it| (it.name.as_str(), it.parameters.iter().map(range).collect()))
                    .collect()
            }
            Self::Epddl(it) => {
                let range = |range: &Vec<EntityId>| it.origin.signature.names(range);
                it.origin
                    .schemas
                    .iter()
                    .map(|(name, ranges)| (name.as_str(), ranges.iter().map(range).collect()))
                    .collect()
            }
        }
    }
}
