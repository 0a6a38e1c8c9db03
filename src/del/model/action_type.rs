//! Action types.

use super::lifted::{ActionTypeSchema, Edges, List, Term};
use super::scope::{Item, Read, Scope, fields, list, malformed, name, pairs, required, undeclared};
use super::signature::Signature;
use crate::del::action::{EventId, ObsTypeId};
use crate::support::id::Id;
use crate::support::limits;
use crate::syntax::RawDiagnostic;
use crate::syntax::epddl::Node;

impl ActionTypeSchema {
    /// One event, which all agents see.
    pub(super) fn basic(signature: &Signature) -> Self {
        let obs_types = vec![("Fully".into(), List::One([Term::Entity(signature.local(0)); 2]))];
        Self {
            name: "basic".into(),
            events: 1,
            obs_types,
            designated: vec![EventId::new(0)],
            conditions: Vec::new(),
            span: None,
        }
    }

    pub(super) fn obs_type(&self, node: &Node<'_>) -> Read<ObsTypeId> {
        let names = self.obs_types.iter().map(|it| it.0.as_str());
        let position = names.clone().position(|it| node.is(it));
        position
            .map(ObsTypeId::new)
            .ok_or_else(|| undeclared("undeclared-observability-type", node, names))
    }
}

impl<'t> Scope<'_, 't> {
    pub fn edges(&mut self, kind: &'static str, node: &'t Node<'t>) -> Read<Edges> {
        let range = self.range_named(kind).unwrap_or_default();
        self.default_type = Some(kind);
        let edges = self.list(node, &mut |scope, node| {
            let Some([from, to]) = node.list() else {
                return Err(malformed(node.span, &format!("a pair of {kind}s")));
            };
            let mut end = |node: &Node<'_>| match scope.term(node) {
                Ok(_) => scope.term_in(node, &range, || format!("a pair of {kind}s")),
                Err(_) => scope.local(node).map(Term::Entity),
            };
            Ok([end(from)?, end(to)?])
        });
        self.default_type = None;
        edges
    }

    pub fn action_type(&mut self, item: Item<'t>) -> Read<ActionTypeSchema> {
        let (own_name, rest) = self.declare(item)?;
        let keys = [":events", ":observability-types", ":relations", ":designated", ":conditions"];
        let [events, types, relations, designated, conditions] = fields(rest, keys)?;
        let (events, types) = (required(events, item, keys[0])?, required(types, item, keys[1])?);
        if events.len().max(types.len()) > limits::EVENTS {
            return Err(RawDiagnostic::limit(
                item.span,
                "events or observability types",
                limits::EVENTS,
            ));
        }
        self.declare_locals("event", events)?;
        let event =
            |scope: &Self, node: &Node<'_>| Ok(scope.signature.position(scope.local(node)?));
        let mut action_type = ActionTypeSchema {
            name: own_name.into(),
            events: events.len(),
            obs_types: types
                .iter()
                .map(|it| Ok((name(it)?.into(), List::All(Vec::new()))))
                .collect::<Read<_>>()?,
            designated: required(designated, item, keys[3])?
                .iter()
                .map(|it| event(self, it))
                .collect::<Read<_>>()?,
            conditions: Vec::new(),
            span: Some(item.span),
        };
        for [obs_type, edges] in pairs(relations)? {
            let obs_type = action_type.obs_type(obs_type)?;
            action_type.obs_types[obs_type.index()].1 = self.edges("event", edges)?;
        }
        if conditions.is_none() {
            self.plank(
                item.rest[0].span,
                "crashes on an action type without `:conditions`",
                "add `:conditions ()`",
            );
        }
        for [variable, keywords] in pairs(conditions)? {
            for keyword in list(keywords, "keywords in brackets")? {
                action_type.conditions.push((
                    event(self, variable)?,
                    keyword.word().unwrap_or_default().into(),
                    keyword.span,
                ));
            }
        }
        Ok(action_type)
    }
}
