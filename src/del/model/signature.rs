//! Types, entities, predicates and facts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lifted::{EntityId, List, PredicateId, Range, Term};
use crate::del::formula::{AgentId, AtomId};
use crate::del::names::Names;
use crate::support::id::{Id, IdVec};
use crate::syntax::Span;

pub struct Predicate {
    pub name: String,
    pub span: Span,
    pub is_fact: bool,
    pub parameters: Vec<Range>,
    /// Its atoms are numbered from here, the last argument counting fastest.
    pub first_atom: AtomId,
}

#[derive(Default)]
pub struct Signature {
    pub entities: IdVec<EntityId, String>,
    pub entity_ids: FxHashMap<String, EntityId>,
    pub types: FxHashMap<String, Range>,
    pub predicates: IdVec<PredicateId, Predicate>,
    pub predicate_ids: FxHashMap<String, PredicateId>,
    pub facts: FxHashSet<(PredicateId, Vec<EntityId>)>,
    pub groups: FxHashMap<EntityId, List<Vec<Term>>>,
}

impl Signature {
    /// For questions about a task that was read ground: each atom is a predicate of its own.
    pub fn of_ground(names: &Names) -> Self {
        let entities: IdVec<_, _> = names.agents.iter().cloned().collect();
        let predicate = |(first_atom, name): (AtomId, &String)| Predicate {
            name: name.clone(),
            span: Span::default(),
            is_fact: false,
            parameters: Vec::new(),
            first_atom,
        };
        let predicates: IdVec<_, _> = names.atoms.entries().map(predicate).collect();
        Self {
            entity_ids: entities.entries().map(|(id, name)| (name.clone(), id)).collect(),
            predicate_ids: predicates.entries().map(|(id, it)| (it.name.clone(), id)).collect(),
            types: [("agent".into(), entities.ids().collect())].into_iter().collect(),
            entities,
            predicates,
            ..Self::default()
        }
    }

    pub fn range(&self, kind: &str) -> Range {
        self.types.get(kind).cloned().unwrap_or_default()
    }

    pub fn names(&self, range: &[EntityId]) -> Vec<&str> {
        range.iter().map(|&it| self.entities[it].as_str()).collect()
    }

    pub fn agent(&self, entity: EntityId) -> Option<AgentId> {
        self.types.get("agent")?.binary_search(&entity).ok().map(AgentId::new)
    }

    /// The id of the world or event at this position in its item.
    pub fn local(&self, position: usize) -> EntityId {
        EntityId::new(self.entities.len() + position)
    }

    /// The other way round.
    pub fn position<I: Id>(&self, local: EntityId) -> I {
        I::new(local.index() - self.entities.len())
    }

    /// The arguments must be of the right types.
    pub fn atom(&self, predicate: PredicateId, arguments: &[EntityId]) -> AtomId {
        let Predicate { parameters, first_atom, .. } = &self.predicates[predicate];
        let digits = parameters.iter().zip(arguments);
        let offset = digits.fold(0, |sum, (range, it)| {
            sum * range.len() + range.partition_point(|other| other < it)
        });
        AtomId::new(first_atom.index() + offset)
    }

    /// Of the predicates that are not facts.
    pub fn atom_names(&self) -> IdVec<AtomId, String> {
        let atoms_of = |predicate: &Predicate| {
            let is_empty = predicate.parameters.iter().any(|it| it.is_empty());
            let start = Vec::from_iter((!is_empty).then(|| predicate.name.clone()));
            predicate.parameters.iter().fold(start, |heads, range| {
                let names = self.names(range);
                heads
                    .iter()
                    .flat_map(|head| names.iter().map(move |it| format!("{head} {it}")))
                    .collect()
            })
        };
        self.predicates.iter().filter(|it| !it.is_fact).flat_map(atoms_of).collect()
    }
}
