//! The initial state: a theory, or a list of worlds.

use super::lifted::{Attitude, Axiom, Expression, Index, Init};
use super::scope::{Item, Read, Scope, fields, malformed, pairs, required};
use crate::support::limits;
use crate::support::modality::Mode;
use crate::syntax::RawDiagnostic;
use crate::syntax::epddl::Node;

impl<'t> Scope<'_, 't> {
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
                (Mode::Possible, Attitude::Whether) => Some(Axiom::Unknown(*body)),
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
        let mut labelled = rustc_hash::FxHashSet::default();
        let label = |[world, atoms]: &'t [Node<'t>; 2]| {
            if !labelled.insert(world.word()) {
                let hint = "mep joins them; write one label with `:and`";
                self.plank(world.span, "keeps only the last label of a world", hint);
            }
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
