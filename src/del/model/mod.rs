//! From the text of EPDDL to a lifted problem, whose names have become ids.
//!
//! Items may come in any order, so they are first sorted by keyword, and then read in the order in
//! which they depend on each other. A mistake ends its item, and the next item is still read.

mod action;
mod action_type;
mod expression;
mod init;
mod items;
mod lifted;
mod scope;
mod signature;

use rustc_hash::FxHashSet;

use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::syntax::{Diagnostics, SourceMap, Span, epddl};
use items::Items;
pub use lifted::*;
use scope::{Scope, malformed};
pub use signature::Signature;

pub struct Model {
    pub name: String,
    pub signature: Signature,
    pub action_types: Vec<ActionTypeSchema>,
    pub events: Vec<EventSchema>,
    pub actions: Vec<ActionSchema>,
    pub init: Init,
    pub init_span: Span,
    /// In a saved state: the item with the steps that are taken from `init`, and each of those.
    pub history: Option<(Span, Vec<Span>)>,
    pub goals: Vec<(Expression, Span)>,
    /// The predicates that something reads or sets. For all but facts, `:init` does not count.
    pub used: FxHashSet<PredicateId>,
}

impl Model {
    pub fn read(
        sources: &SourceMap,
        budget: &Budget,
        diagnostics: &mut Diagnostics,
    ) -> Result<Self> {
        let tree = epddl::parse(sources.text()).map_err(|it| sources.error(it))?;
        let items = Items::sort(&tree, sources, diagnostics);
        diagnostics.checkpoint(sources)?;
        budget.check()?;
        let (signature, in_groups) = items.signature(diagnostics);
        diagnostics.checkpoint(sources)?;
        let mut scope = Scope::new(&signature, diagnostics);
        let action_types = scope.each(items.of(":action-type"), Scope::action_type);
        let events = scope.each(items.of(":event"), Scope::event);
        scope.diagnostics.checkpoint(sources)?;
        let action_types: Vec<_> =
            action_types.into_iter().chain([ActionTypeSchema::basic(&signature)]).collect();
        let actions =
            scope.each(items.of(":action"), |scope, it| scope.action(it, &action_types, &events));
        let goals = scope.each(items.of(":goal"), |scope, it| match it.rest {
            [goal] => Ok((scope.formula(goal)?, goal.span)),
            _ => Err(malformed(it.span, "`(:goal F)`, with one formula")),
        });
        let mut used = &scope.used | &in_groups;
        let init = scope.each(items.of(":init"), |scope, it| Ok((scope.init(it)?, it.span))).pop();
        used.extend(scope.used.iter().filter(|&&it| signature.predicates[it].is_fact));
        budget.check()?;
        let (Some((init, init_span)), false) = (init, diagnostics.has_errors()) else {
            return Err(diagnostics.failure(sources));
        };
        Ok(Self {
            name: items.name.into(),
            signature,
            action_types,
            events,
            actions,
            init,
            init_span,
            history: items
                .of(":history")
                .first()
                .map(|it| (it.span, it.rest.iter().map(|it| it.span).collect())),
            goals,
            used,
        })
    }
}

/// Reads one formula, as a goal is read.
pub fn read_formula(signature: &Signature, source: &SourceMap) -> Result<(Expression, Span)> {
    let read = || match &epddl::parse(source.text())?[..] {
        [only] => {
            Ok((Scope::new(signature, &mut Diagnostics::default()).formula(only)?, only.span))
        }
        all => Err(malformed(
            all.get(1).map(|it| it.span).unwrap_or_default(),
            "one formula, such as `([A] (p))`",
        )),
    };
    read().map_err(|it| source.error(it))
}
