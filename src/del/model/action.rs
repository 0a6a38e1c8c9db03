//! Events, and the actions that use them.

use super::lifted::{
    ActionSchema, ActionTypeSchema, EventSchema, Expression, List, Observation, Term,
};
use super::scope::{
    Item, Read, Scope, fields, list, malformed, not_in_a_library, required, undeclared,
};
use crate::del::action::ObsTypeId;
use crate::support::id::Id;
use crate::syntax::epddl::Node;
use crate::syntax::{RawDiagnostic, Span};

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
        // Here plank too takes an untyped variable for an object.
        self.default_type = Some("object");
        let mut has_modal_effects = false;
        let mut effect = |scope: &mut Self, node| {
            scope.effect(node).inspect(|it| has_modal_effects |= it.condition.is_modal())
        };
        let effects = effects.map(|it| self.list(it, &mut effect)).transpose()?;
        let effects = effects.filter(|it| !matches!(it, List::All(none) if none.is_empty()));
        Ok(EventSchema {
            name: name.into(),
            span: item.rest[0].span,
            parameters,
            precondition,
            effects,
            has_modal_effects,
        })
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
            .ok_or_else(|| not_in_a_library("undeclared-action-type", &kind[0], names))?;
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
