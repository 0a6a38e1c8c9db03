//! Reads conditions and effects: connectives, quantifiers and the prefixes around them.

use smallvec::SmallVec;

use super::sections::{
    expected, malformed, preferences, stray, uncertain_start, unsupported, without_strays,
};
use super::typed_list::Typed;
use super::{Costs, Effect, Formula, Modality, TypeId, Vocabulary, typed_list};
use crate::pdkb::logic::Mode;
use crate::support::budget::Budget;
use crate::support::limits;
use crate::syntax::{Diagnostics, Kind, Node, Prefix, RawDiagnostic, Span};

const CONNECTIVES: [&str; 8] = ["and", "or", "not", "imply", "forall", "exists", "when", "oneof"];
const NUMERIC: [&str; 9] =
    ["increase", "decrease", "assign", "scale-up", "scale-down", "<", ">", "<=", ">="];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Init,
    Action,
    /// Within a `when` that tests a belief.
    UnderBelief,
}

/// The prefixes that stand over a node.
#[derive(Clone, Default)]
pub struct Context {
    pub modalities: SmallVec<[Modality; 2]>,
    pub negated: bool,
    /// Whether a modality has merged into its neighbour.
    pub has_merged: bool,
}

impl Context {
    pub fn is_bare(&self) -> bool {
        self.modalities.is_empty() && !self.negated
    }
}

pub enum Shape<'t> {
    Atom(&'t [Node<'t>]),
    Compound(&'static str, &'t [Node<'t>]),
}

pub struct Reader<'r, 't> {
    pub vocabulary: &'r mut Vocabulary,
    pub diagnostics: &'r mut Diagnostics,
    /// Once it runs out, the rest is passed over. So check it before using what was read.
    budget: &'r Budget,
    turns: usize,
    is_stopped: bool,
    /// The variables in scope, indexed by `VariableId`.
    pub scope: Vec<(&'t str, TypeId)>,
    /// How many of those are an action's parameters. The rest are quantified.
    pub parameters: usize,
    /// The name of the rule's `literal` parameter.
    pub literal: Option<&'t str>,
    /// The depth of the deepest RML read so far.
    pub deepest: usize,
    /// Where `knows-whether` first stands.
    pub knows_whether: Option<Span>,
    /// Where the first of the other additions to RP-MEP's language stands, and what it is.
    pub addition: Option<(Span, &'static str)>,
    /// Whether the text stands apart from the problem, as a question does.
    pub is_apart: bool,
    pub costs: Costs,
}

impl<'r, 't> Reader<'r, 't> {
    pub fn new(
        vocabulary: &'r mut Vocabulary,
        diagnostics: &'r mut Diagnostics,
        budget: &'r Budget,
    ) -> Self {
        Self {
            budget,
            turns: 0,
            is_stopped: false,
            vocabulary,
            diagnostics,
            scope: Vec::new(),
            parameters: 0,
            literal: None,
            deepest: 0,
            knows_whether: None,
            addition: None,
            is_apart: false,
            costs: Costs::default(),
        }
    }

    fn goes_on(&mut self) -> Option<()> {
        self.turns += 1;
        self.is_stopped |= self.budget.check_at(self.turns).is_err();
        (!self.is_stopped).then_some(())
    }

    pub fn goal(&mut self, nodes: impl IntoIterator<Item = &'t Node<'t>>) -> Formula {
        self.junction(true, nodes, &Context::default(), true)
    }

    pub fn effects(
        &mut self,
        nodes: impl IntoIterator<Item = &'t Node<'t>>,
        place: Place,
    ) -> Effect {
        Effect::All(self.effect_list(nodes, &Context::default(), place))
    }

    /// Brings variables into scope.
    pub fn bind(&mut self, nodes: &'t [Node<'t>]) -> Result<(), RawDiagnostic> {
        let variables = typed_list::read(nodes, typed_list::Holding::Variables, self.diagnostics);
        self.bind_all(variables)
    }

    pub(super) fn bind_all(&mut self, variables: Vec<Typed<'t>>) -> Result<(), RawDiagnostic> {
        let outer = self.scope.len();
        for variable in variables {
            let (text, span) = (variable.name.text, variable.name.span);
            if self.scope.len() >= limits::VARIABLES {
                return Err(RawDiagnostic::limit(span, "variables in scope", limits::VARIABLES));
            }
            if self.scope[outer..].iter().any(|(name, _)| name.eq_ignore_ascii_case(text)) {
                let diagnostic =
                    RawDiagnostic::error("duplicate", span, format!("a second variable `{text}`"));
                self.diagnostics.push(diagnostic.hint("give each variable its own name"));
            }
            let range = self.vocabulary.range(&variable.types, self.diagnostics);
            self.scope.push((text, range));
        }
        Ok(())
    }

    /// Takes the variables above `outer` out of scope, and gives their types.
    pub fn unbind(&mut self, outer: usize) -> Vec<TypeId> {
        self.scope.drain(outer..).map(|(_, range)| range).collect()
    }

    fn prefixed(&mut self, node: &'t Node<'t>, context: &mut Context) -> Result<(), RawDiagnostic> {
        for &(prefix, span) in &node.prefixes {
            match prefix {
                Prefix::Negation => context.negated = !context.negated,
                Prefix::Modality(mode, text) => {
                    let mode = if context.negated { mode.dual() } else { mode };
                    let inner = self.modality(mode, text, span)?;
                    if context.modalities.last().is_some_and(|&it| Modality { mode, ..it } == inner)
                    {
                        context.modalities.pop();
                        context.has_merged = true;
                    }
                    context.modalities.push(inner);
                    if context.modalities.len() > limits::DEPTH {
                        let what = "nested modalities";
                        return Err(RawDiagnostic::limit(node.span, what, limits::DEPTH));
                    }
                }
                Prefix::Known => {
                    let message = "`{AK}` belongs in `:predicates` only";
                    return Err(malformed(span, message, "remove it here"));
                }
            }
        }
        Ok(())
    }

    /// Looks through prefixes and idle brackets to an atom or a connective.
    pub(super) fn shape(
        &mut self,
        node: &'t Node<'t>,
        context: &mut Context,
    ) -> Result<Shape<'t>, RawDiagnostic> {
        self.prefixed(node, context)?;
        let Kind::List(items) = &node.kind else {
            let is_word = node.word().is_some();
            return Err(if is_word { stray(node) } else { expected(node, "an atom in brackets") });
        };
        let Some((head, rest)) = items.split_first() else {
            return Ok(Shape::Compound("and", &[]));
        };
        let Kind::Word(word) = head.kind else {
            let wrong = || expected(node, "a predicate or a connective, such as `and`, first");
            return if rest.is_empty() { self.shape(head, context) } else { Err(wrong()) };
        };
        self.prefixed(head, context)?;
        let has_list = || rest.iter().any(|it| it.list().is_some());
        let is = |keyword: &&str| word.eq_ignore_ascii_case(keyword);
        let declared = || !self.vocabulary.predicates_named(word).is_empty();
        if (word == "=" && has_list()) || (NUMERIC.iter().any(is) && !declared()) {
            return Err(unsupported(node.span, "numeric fluents"));
        }
        if is(&"probabilistic") && !declared() {
            return Err(unsupported(head.span, "probabilistic effects").hint("use `oneof`"));
        }
        if is(&"preference") && !declared() {
            return Err(preferences(head.span));
        }
        let Some(connective) = CONNECTIVES.into_iter().find(is) else {
            return Ok(Shape::Atom(items));
        };
        let distributes = matches!(connective, "and" | "forall")
            && !context.negated
            && context.modalities.iter().all(|it| it.mode == Mode::Believes);
        if context.is_bare() || distributes {
            return Ok(Shape::Compound(connective, rest));
        }
        Err(under_modality(node.span, connective, context))
    }

    fn quantified<T>(
        &mut self,
        node: &'t Node<'t>,
        items: &'t [Node<'t>],
        read: impl FnOnce(&mut Self, &'t Node<'t>) -> Result<T, RawDiagnostic>,
    ) -> Result<(Vec<TypeId>, Box<T>), RawDiagnostic> {
        let (variables, body) = match items {
            [first, body] if first.list().is_some() => (first.list().unwrap_or_default(), body),
            [variables @ .., body] if variables.first().is_some_and(|it| it.word().is_some()) => {
                (variables, body)
            }
            _ => {
                let what = "variables and then one formula, as in `(forall (?x - t) ...)`";
                return Err(expected(node, what));
            }
        };
        let outer = self.scope.len();
        let body = self.bind(variables).and_then(|()| read(self, body));
        let types = self.unbind(outer);
        Ok((types, Box::new(body?)))
    }

    fn junction(
        &mut self,
        all: bool,
        nodes: impl IntoIterator<Item = &'t Node<'t>>,
        context: &Context,
        held: bool,
    ) -> Formula {
        let parts = without_strays(nodes, self.diagnostics).into_iter().filter_map(|node| {
            self.goes_on()?;
            let part = self.formula(node, context.clone(), held);
            self.diagnostics.keep(part)
        });
        Formula::Junction { all, parts: parts.collect() }
    }

    /// Reads a condition or, where `held` is false, its opposite.
    pub(super) fn formula(
        &mut self,
        node: &'t Node<'t>,
        mut context: Context,
        held: bool,
    ) -> Result<Formula, RawDiagnostic> {
        Ok(match self.shape(node, &mut context)? {
            Shape::Atom(words) => {
                let belief = self.belief(words, context, node.span, false)?;
                if belief.knower.is_some() && self.vocabulary.predicates[belief.predicate].known {
                    Formula::Junction { all: held == belief.positive, parts: Vec::new() }
                } else {
                    Formula::Test(belief, held)
                }
            }
            Shape::Compound("and", parts) => self.junction(held, parts, &context, held),
            Shape::Compound("or", parts) => self.junction(!held, parts, &context, held),
            Shape::Compound("not", [inner]) => self.formula(inner, context, !held)?,
            Shape::Compound("imply", [premise, conclusion]) => {
                let premise = self.formula(premise, Context::default(), !held)?;
                let parts = vec![premise, self.formula(conclusion, context, held)?];
                Formula::Junction { all: !held, parts }
            }
            Shape::Compound(quantifier @ ("forall" | "exists"), items) => {
                let read = |reader: &mut Self, body| reader.formula(body, context, held);
                let (types, body) = self.quantified(node, items, read)?;
                let all = (quantifier == "forall") == held;
                Formula::quantified(all, types, body, node.span)
            }
            Shape::Compound("not", _) => return Err(expected(node, "one formula after `not`")),
            Shape::Compound("imply", _) => {
                return Err(expected(node, "two formulas after `imply`"));
            }
            Shape::Compound(other, _) => {
                return Err(misplaced(node.span, other, "a condition", "use `imply` or `or` here"));
            }
        })
    }

    fn effect_list(
        &mut self,
        nodes: impl IntoIterator<Item = &'t Node<'t>>,
        context: &Context,
        place: Place,
    ) -> Vec<Effect> {
        let nodes = without_strays(nodes, self.diagnostics);
        let read =
            |node| match self.goes_on().map(|()| self.effect(node, context.clone(), place))? {
                Ok(effect) => Some(effect),
                Err(diagnostic) => {
                    let codes = ["undeclared-object", "undeclared-predicate", "undeclared-agent"];
                    let forgiven = place == Place::Init && codes.contains(&diagnostic.code());
                    self.diagnostics.push(if forgiven { diagnostic.ignored() } else { diagnostic });
                    None
                }
            };
        nodes.into_iter().filter_map(read).collect()
    }

    fn effect(
        &mut self,
        node: &'t Node<'t>,
        mut context: Context,
        place: Place,
    ) -> Result<Effect, RawDiagnostic> {
        if let Some(effect) = self.numeric_effect(node, place) {
            return effect;
        }
        let span = node.span;
        Ok(match self.shape(node, &mut context)? {
            Shape::Atom(words) => self.change(words, context, span, true, place)?,
            Shape::Compound("and", parts) => Effect::All(self.effect_list(parts, &context, place)),
            Shape::Compound("not", [inner]) => match self.shape(inner, &mut context)? {
                Shape::Atom(words) => self.change(words, context, span, false, place)?,
                Shape::Compound(..) => {
                    return Err(expected(node, "a single belief after `not` here"));
                }
            },
            Shape::Compound("not", _) => return Err(expected(node, "one belief after `not`")),
            Shape::Compound("forall", items) => {
                let read = |reader: &mut Self, body| reader.effect(body, context, place);
                let (types, body) = self.quantified(node, items, read)?;
                Effect::Forall { types, body, span }
            }
            Shape::Compound("oneof", _) if place == Place::Init => {
                return Err(uncertain_start(span, "`oneof` in `:init`"));
            }
            Shape::Compound(other, _) if place == Place::Init => {
                return Err(misplaced(span, other, "`:init`", "list only facts and beliefs"));
            }
            Shape::Compound("when", [condition, results @ ..]) if !results.is_empty() => {
                let condition = self.goal([condition]);
                let mut place = place;
                condition.visit(&mut |belief, _| {
                    if !self.vocabulary.predicates[belief.predicate].known {
                        place = Place::UnderBelief;
                    }
                });
                Effect::When { condition, body: Box::new(self.effects(results, place)), span }
            }
            Shape::Compound("when", _) => {
                return Err(expected(node, "a condition and an effect after `when`"));
            }
            Shape::Compound("oneof", []) => return Err(expected(node, "an effect after `oneof`")),
            Shape::Compound("oneof", parts) => {
                Effect::OneOf(self.effect_list(parts, &context, place), span)
            }
            Shape::Compound(other, _) => {
                let hint = "use `when` for a condition, or `oneof` for uncertain outcomes";
                return Err(misplaced(span, other, "an effect", hint));
            }
        })
    }

    pub(super) fn change(
        &mut self,
        words: &'t [Node<'t>],
        context: Context,
        span: Span,
        adds: bool,
        place: Place,
    ) -> Result<Effect, RawDiagnostic> {
        if place == Place::Init && !self.is_knows_whether(words) {
            self.check_fact(words, span)?;
        }
        let outer = self.scope.len();
        let belief = self.belief(words, context, span, place == Place::Init);
        let wildcards = self.unbind(outer);
        let belief = belief?;
        if belief.knower.is_some()
            && let Some(idle) = self.check_whether_change(&belief, adds, place)?
        {
            return Ok(idle);
        }
        let predicate = &self.vocabulary.predicates[belief.predicate];
        if predicate.name == "=" {
            return Err(equality_set(span));
        }
        if place == Place::Init && !adds && !predicate.known {
            let diagnostic =
                RawDiagnostic::warning("not-in-init", span, "`not` has no effect in `:init`");
            let hint = "to say that it is believed false, write `(!p)` in place of `(not (p))`";
            self.diagnostics.push(diagnostic.hint(hint));
            return Ok(Effect::All(Vec::new()));
        }
        if place == Place::UnderBelief && predicate.known {
            let name = &predicate.name;
            let message =
                format!("always-known `{name}` changes under a condition that is not always known");
            let hint = "the effect fires on the root's belief, and every agent learns the result";
            self.diagnostics
                .push(RawDiagnostic::warning("known-under-belief", span, message).hint(hint));
        }
        let body = Effect::Change(belief, adds);
        Ok(if wildcards.is_empty() {
            body
        } else {
            Effect::Forall { types: wildcards, body: Box::new(body), span }
        })
    }
}

pub fn equality_set(span: Span) -> RawDiagnostic {
    let message = "`=` cannot be set: it holds of an object and itself alone";
    RawDiagnostic::error("misplaced", span, message).hint("use `=` in conditions only")
}

pub fn misplaced(span: Span, connective: &str, place: &str, hint: &str) -> RawDiagnostic {
    RawDiagnostic::error("misplaced", span, format!("`{connective}` cannot stand in {place}"))
        .hint(hint)
}

fn under_modality(span: Span, connective: &str, context: &Context) -> RawDiagnostic {
    if context.modalities.is_empty() {
        let message = format!("`!` cannot stand before `{connective}`");
        return RawDiagnostic::error("misplaced", span, message)
            .hint("`!` negates one belief; `(not ...)` negates any condition");
    }
    let (what, hint) = match connective {
        "or" | "exists" | "imply" => (
            "a disjunction",
            "a disjunction cannot be believed; for \"a believes that b knows which\", write `[a](knows-whether b (p))`, and to test for either belief, `(or [a](p) [a](q))`",
        ),
        "not" => ("`not`", "write `[a](!p)` for disbelief, or `![a](p)` for lack of belief"),
        _ => ("this connective", "only `and` under `[]` distributes; move the modality inside"),
    };
    let message = format!("{what} under a modality is not supported");
    RawDiagnostic::error("under-modality", span, message).hint(hint)
}
