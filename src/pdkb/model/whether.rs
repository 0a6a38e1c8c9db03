//! Reads `(knows-whether AGENT ATOM)`.

use super::expression::{Context, Place, Reader, Shape};
use super::{Belief, Effect};
use crate::pdkb::logic::Mode;
use crate::support::limits;
use crate::syntax::{Kind, Node, RawDiagnostic, Span};

pub const KNOWS_WHETHER: &str = "knows-whether";

fn misused(span: Span, message: &str, hint: &str) -> RawDiagnostic {
    RawDiagnostic::error("knows-whether", span, message).hint(hint)
}

impl<'t> Reader<'_, 't> {
    /// A declared predicate of that name, with plain arguments, is still that predicate.
    pub(super) fn is_knows_whether(&self, words: &[Node<'_>]) -> bool {
        matches!(words[0].kind, Kind::Word(head) if head.eq_ignore_ascii_case(KNOWS_WHETHER))
            && (self.vocabulary.predicates_named(KNOWS_WHETHER).is_empty()
                || words[1..].iter().any(|node| node.word().is_none()))
    }

    pub(super) fn knows_whether(
        &mut self,
        words: &'t [Node<'t>],
        context: Context,
        span: Span,
        wildcards: bool,
    ) -> Result<Belief, RawDiagnostic> {
        self.knows_whether.get_or_insert(span);
        let parts = match words {
            [_, agent, atom] if matches!(atom.kind, Kind::List(_)) => {
                agent.word().map(|name| (name, agent.span, atom))
            }
            _ => None,
        };
        let (name, name_span, atom) = parts.ok_or_else(|| {
            let hint = "write `(knows-whether a (p x))`, with the atom in brackets of its own";
            misused(span, "`knows-whether` takes one agent and one atom", hint)
        })?;
        let knower = match wildcards.then(|| self.wildcard(name, name_span)).flatten() {
            None => self.agent(name, name_span)?,
            wildcard => self.as_agent(wildcard, name, name_span)?,
        };
        let words = self.atom_known(atom)?;
        let Context { mut modalities, negated, .. } = context;
        if modalities.last().is_some_and(|it| it.is_belief_of(knower)) {
            modalities.pop();
        }
        if modalities.len() >= limits::DEPTH {
            return Err(RawDiagnostic::limit(span, "nested modalities", limits::DEPTH));
        }
        let bare = Context { negated, ..Context::default() };
        let belief = self.plain_belief(words, bare, span, wildcards)?;
        if self.vocabulary.predicates[belief.predicate].known {
            modalities.clear();
        }
        Ok(Belief { modalities, knower: Some(knower), ..belief })
    }

    /// The words of the atom that is known. Its sign makes no difference.
    fn atom_known(&mut self, node: &'t Node<'t>) -> Result<&'t [Node<'t>], RawDiagnostic> {
        let mut context = Context::default();
        match self.shape(node, &mut context)? {
            Shape::Atom(words)
                if context.modalities.is_empty() && !self.is_knows_whether(words) =>
            {
                Ok(words)
            }
            Shape::Atom(_) => Err(misused(
                node.span,
                "`knows-whether` takes an atom, not a belief",
                "modalities go in front, as in `[a](knows-whether b (p))`",
            )),
            Shape::Compound(connective, _) => Err(misused(
                node.span,
                &format!("`knows-whether` takes one atom, not `{connective}`"),
                "write one `knows-whether` for each atom; its sign makes no difference",
            )),
        }
    }

    /// Refuses the forms that have no meaning as a change. Gives an empty effect for one that is
    /// idle, since everyone knows whether an always-known atom holds.
    pub(super) fn check_whether_change(
        &self,
        belief: &Belief,
        adds: bool,
        place: Place,
    ) -> Result<Option<Effect>, RawDiagnostic> {
        let predicate = &self.vocabulary.predicates[belief.predicate];
        if predicate.known {
            let message = format!("every agent always knows whether `{}` holds", predicate.name);
            return match adds == belief.positive {
                true => Ok(Some(Effect::All(Vec::new()))),
                false => {
                    Err(misused(belief.span, &message, "declare the predicate without `{AK}`"))
                }
            };
        }
        let senses =
            belief.positive && belief.modalities.iter().all(|it| it.mode == Mode::Believes);
        if place == Place::Init || (adds && (senses || belief.modalities.is_empty())) {
            return Ok(None);
        }
        Err(misused(
            belief.span,
            "this form of `knows-whether` cannot be an effect",
            "write `(knows-whether b (p))`, behind `[]` modalities only, for sensing, or `(!knows-whether b (p))` for forgetting",
        ))
    }
}
