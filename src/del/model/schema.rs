//! Events, action types, actions and the initial state.

use super::lifted::{
    ActionSchema, ActionTypeSchema, Attitude, Axiom, Edges, EventSchema, Expression, Index, Init,
    List, Observation, Term,
};
use super::scope::{Item, Read, Scope, fields, list, malformed, name, undeclared};
use super::signature::Signature;
use crate::del::action::{EventId, ObsTypeId};
use crate::support::id::Id;
use crate::support::limits;
use crate::support::modality::Mode;
use crate::syntax::epddl::Node;
use crate::syntax::{RawDiagnostic, Span};

/// The items of a field that must be there, and not be empty.
fn required<'t>(field: Option<&'t Node<'t>>, item: Item<'_>, key: &str) -> Read<&'t [Node<'t>]> {
    let items = field.and_then(Node::list).filter(|it| !it.is_empty());
    items.ok_or_else(|| {
        malformed(
            field.map_or(item.span, |it| it.span),
            &format!("`{key}` with a list that is not empty"),
        )
    })
}

/// The pairs of a list like `(A x B y)`.
fn pairs<'t>(field: Option<&'t Node<'t>>) -> Read<&'t [[Node<'t>; 2]]> {
    let expected = "pairs of a name and its list";
    match field.map_or(Ok(&[][..]), |it| list(it, expected))?.as_chunks() {
        (pairs, []) => Ok(pairs),
        (_, [odd, ..]) => Err(malformed(odd.span, expected)),
    }
}

/// Whether an event passes one of an action type's `:conditions`. `None` if there is no such keyword.
fn passes(keyword: &str, event: &EventSchema) -> Option<bool> {
    let (test, part) = keyword.rsplit_once('-')?;
    let trivial =
        [matches!(event.precondition, Expression::Constant(true)), event.effects.is_none()];
    let results = match test {
        ":trivial" => trivial,
        ":non-trivial" => trivial.map(|it| !it),
        ":propositional" => [!event.precondition.is_modal(), !event.has_modal_effects],
        _ => return None,
    };
    match part {
        "precondition" => Some(results[0]),
        "postconditions" => Some(results[1]),
        "event" => Some(results == [true; 2]),
        _ => None,
    }
}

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

    fn obs_type(&self, node: &Node<'_>) -> Read<ObsTypeId> {
        let names = self.obs_types.iter().map(|it| it.0.as_str());
        let position = names.clone().position(|it| node.is(it));
        position
            .map(ObsTypeId::new)
            .ok_or_else(|| undeclared("undeclared-observability-type", node, names))
    }
}

impl<'t> Scope<'_, 't> {
    pub fn event(&mut self, item: Item<'t>) -> Read<EventSchema> {
        let (name, rest) = self.declare(item)?;
        let [parameters, precondition, effects] =
            fields(rest, [":parameters", ":precondition", ":effects"])?;
        self.bind(parameters.map_or(Ok(&[][..]), |it| list(it, "variables in brackets"))?)?;
        let parameters =
            self.variables.iter().map(|(name, range)| (name.to_string(), range.clone())).collect();
        let precondition =
            precondition.map_or(Ok(Expression::Constant(true)), |it| self.formula(it))?;
        let mut has_modal_effects = false;
        let mut effect = |scope: &mut Self, node| {
            scope.effect(node).inspect(|it| has_modal_effects |= it.condition.is_modal())
        };
        let effects = effects.map(|it| self.list(it, &mut effect)).transpose()?;
        let effects = effects.filter(|it| !matches!(it, List::All(none) if none.is_empty()));
        Ok(EventSchema { name: name.into(), parameters, precondition, effects, has_modal_effects })
    }

    fn edges(&mut self, kind: &'static str, node: &'t Node<'t>) -> Read<Edges> {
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

    /// One `(event arguments)` of an action.
    fn event_use(
        &mut self,
        node: &'t Node<'t>,
        events: &[EventSchema],
    ) -> Read<(usize, Vec<Term>)> {
        let [head, rest @ ..] = list(node, "an event in brackets")? else {
            return Err(malformed(node.span, "an event"));
        };
        let names = events.iter().map(|it| it.name.as_str());
        let position = names
            .clone()
            .position(|it| head.is(it))
            .ok_or_else(|| undeclared("undeclared-event", head, names))?;
        let EventSchema { name, parameters, .. } = &events[position];
        let terms = self.arguments(
            name,
            Item { rest, span: node.span },
            parameters.iter().map(|it| &it.1),
        )?;
        if let Some((argument, (parameter, _))) =
            rest.iter().zip(parameters).find(|(it, parameter)| !it.is(&parameter.0))
        {
            let what =
                format!("ignores this argument, and binds the event's `{parameter}` by name");
            self.plank(
                argument.span,
                &what,
                "mep binds by position; name the two alike, and they agree",
            );
        }
        Ok((position, terms))
    }

    pub fn action(
        &mut self,
        item: Item<'t>,
        action_types: &[ActionTypeSchema],
        events: &[EventSchema],
    ) -> Read<ActionSchema> {
        let (name, rest) = self.declare(item)?;
        let span = item.rest[0].span;
        let [parameters, kind, observations] =
            fields(rest, [":parameters", ":action-type", ":observability-conditions"])?;
        let parameters =
            parameters.map(|it| self.binder(it, false)).transpose()?.unwrap_or_default();
        if parameters.variables.is_empty() {
            self.plank(span, "drops an action that has no parameters", "mep keeps it");
        }
        let kind = required(kind, item, ":action-type")?;
        let names = action_types.iter().map(|it| it.name.as_str());
        let position = names
            .clone()
            .position(|it| kind[0].is(it))
            .ok_or_else(|| undeclared("undeclared-action-type", &kind[0], names))?;
        let (action_type, nodes) = (&action_types[position], &kind[1..]);
        if nodes.len() != action_type.events {
            let message = format!(
                "`{}` takes {}, not {}",
                action_type.name,
                crate::support::error::count(action_type.events, "event"),
                nodes.len()
            );
            return Err(RawDiagnostic::error("arity", kind[0].span, message)
                .hint("give one for each of its `:events`"));
        }
        let uses = nodes.iter().map(|it| self.event_use(it, events)).collect::<Read<Vec<_>>>()?;
        for (event, keyword, asked) in &action_type.conditions {
            check_condition(
                keyword,
                *asked,
                &events[uses[event.index()].0],
                nodes[event.index()].span,
            )?;
        }
        if let Some(again) =
            (0..uses.len()).find(|&at| uses[..at].iter().any(|it| it.0 == uses[at].0))
        {
            self.plank(
                nodes[again].span,
                "exports an action wrongly if it uses an event twice",
                "copy the event under another name",
            );
        }
        self.default_type = Some("agent");
        let observations = match (observations, action_type.span) {
            (Some(node), Some(_)) => {
                self.list(node, &mut |scope, it| scope.observation(it, action_type))?
            }
            (Some(node), None) => {
                return Err(malformed(
                    node.span,
                    "no observability conditions, as all see a `basic` action",
                ));
            }
            (None, Some(_)) => List::All(Vec::new()),
            (None, None) => {
                if events[uses[0].0].effects.is_some() {
                    self.plank(
                        span,
                        "ignores the effects of a `basic` action when it validates",
                        "mep applies them",
                    );
                }
                List::One(Observation {
                    agent: None,
                    branches: Vec::new(),
                    otherwise: Some(ObsTypeId::new(0)),
                    span,
                })
            }
        };
        Ok(ActionSchema {
            name: name.into(),
            span,
            parameters,
            action_type: position,
            events: uses,
            observations,
        })
    }

    fn observation(
        &mut self,
        node: &'t Node<'t>,
        action_type: &ActionTypeSchema,
    ) -> Read<Observation> {
        let expected = "`(AGENT TYPE)`, `(AGENT (if F TYPE else TYPE))` or `(default TYPE)`";
        let Some([who, how]) = node.list() else { return Err(malformed(node.span, expected)) };
        let agent = (!who.is("default")).then(|| self.agent(who)).transpose()?;
        let (mut rest, mut branches) =
            (how.list().filter(|_| agent.is_some()).unwrap_or_default(), Vec::new());
        while let [word, condition, kind, after @ ..] = rest
            && word.is(if branches.is_empty() { "if" } else { "else-if" })
        {
            if !branches.is_empty() {
                self.plank(
                    word.span,
                    "drops the formula of an `else-if`, and any `else` after it",
                    "mep takes the first branch that holds",
                );
            }
            branches.push((self.formula(condition)?, action_type.obs_type(kind)?));
            rest = after;
        }
        let otherwise = match (rest, branches.is_empty()) {
            ([], true) if how.word().is_some() => Some(action_type.obs_type(how)?),
            ([], false) => None,
            ([word, kind], false) if word.is("else") => Some(action_type.obs_type(kind)?),
            _ => return Err(malformed(how.span, expected)),
        };
        Ok(Observation { agent, branches, otherwise, span: node.span })
    }

    fn axiom(&mut self, node: &'t Node<'t>) -> Read<Axiom> {
        use Expression::Modal;
        let body = match self.formula(node)? {
            plain if !plain.is_modal() => return Ok(Axiom::Actual(plain)),
            Modal(Mode::Believes, Attitude::Common, index, body)
                if matches!(*index, Index::All) =>
            {
                Some(*body)
            }
            _ => None,
        };
        match body {
            Some(plain) if !plain.is_modal() => Some(Axiom::Common(plain)),
            Some(Modal(mode, attitude, index, body)) if !body.is_modal() => match (mode, attitude) {
                (Mode::Believes, Attitude::Belief) => Some(Axiom::Common(*body)),
                (Mode::Believes, Attitude::Whether) => Some(Axiom::Known(index, *body)),
                (Mode::Possible, Attitude::Whether) => Some(Axiom::Unknown),
                _ => None,
            },
            _ => None,
        }
        .ok_or_else(|| malformed(node.span, "P, or `([C. All] F)` where F is P, `([A] P)`, `([Kw. A] P)` or `(<Kw. A> P)`, and P has no modality; join several with `:and`"))
    }

    pub fn init(&mut self, item: Item<'t>) -> Read<Init> {
        if let [theory] = item.rest {
            return self.list(theory, &mut Self::axiom).map(Init::Theory);
        }
        if item.rest.first().is_none_or(|it| it.word().is_none()) {
            return Err(malformed(
                item.span,
                "`(:init (:and AXIOM ...))`, or `(:init :worlds ...)`",
            ));
        }
        let [worlds, relations, labels, designated] =
            fields(item.rest, [":worlds", ":relations", ":labels", ":designated"])?;
        let worlds = required(worlds, item, ":worlds")?;
        self.declare_locals("world", worlds)?;
        let relations = pairs(relations)?;
        for (position, [agent, _]) in relations.iter().enumerate().take(limits::AGENTS) {
            if relations[..position].iter().any(|it| it[0].word() == agent.word()) {
                self.diagnostics.push(
                    RawDiagnostic::warning("duplicate", agent.span, "this agent is listed twice")
                        .hint("only its last relation counts"),
                );
            }
        }
        let relations = relations
            .iter()
            .map(|[agent, edges]| Ok((self.agent(agent)?, self.edges("world", edges)?)))
            .collect::<Read<_>>()?;
        let label = |[world, atoms]: &'t [Node<'t>; 2]| {
            if atoms.list().is_some_and(<[_]>::is_empty) {
                self.plank(
                    atoms.span,
                    "crashes on an empty label",
                    "leave this world out of `:labels`",
                );
            }
            Ok((
                self.local(world)?,
                self.list(atoms, &mut |scope, it| Ok((scope.atom(it)?, it.span)))?,
            ))
        };
        let labels = pairs(labels)?.iter().map(label).collect::<Read<_>>()?;
        let designated = required(designated, item, ":designated")?
            .iter()
            .map(|it| self.local(it))
            .collect::<Read<_>>()?;
        Ok(Init::Explicit { worlds: worlds.len(), relations, labels, designated })
    }
}

fn check_condition(keyword: &str, asked: Span, event: &EventSchema, used: Span) -> Read<()> {
    let expected = "`:trivial-X`, `:non-trivial-X` or `:propositional-X`, where X is `precondition`, `postconditions` or `event`";
    if passes(keyword, event).ok_or_else(|| malformed(asked, expected))? {
        return Ok(());
    }
    let error = RawDiagnostic::error(
        "event-condition",
        used,
        format!("`{}` does not meet `{keyword}`", event.name),
    );
    Err(error
        .related(asked, "the action type asks for it here")
        .hint("change the event, or use another action type"))
}
