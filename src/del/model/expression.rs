//! Formulas, binders, lists and effects.

use super::lifted::{Atom, Attitude, Binder, Effect, Expression, Index, List, Term};
use super::scope::{Item, Read, Scope, list, malformed, undeclared};
use crate::support::id::Id;
use crate::support::modality::Mode;
use crate::syntax::RawDiagnostic;
use crate::syntax::epddl::{Kind, Node};

impl<'t> Scope<'_, 't> {
    pub fn atom(&mut self, node: &'t Node<'t>) -> Read<Atom> {
        let (signature, expected) = (self.signature, "an atom, such as `(at A room1)`");
        let (Some((word, rest)), [head, ..]) = (node.form(), list(node, expected)?) else {
            return Err(malformed(node.span, expected));
        };
        let Some(&predicate) = signature.predicate_ids.get(word) else {
            return Err(match word {
                "and" | "forall" => {
                    malformed(head.span, &format!("`:{word}`, as this is a list and not a formula"))
                }
                ":and" | ":forall" => malformed(
                    head.span,
                    &format!("`{}`, as this is a formula and not a list", &word[1..]),
                ),
                _ => undeclared(
                    "undeclared-predicate",
                    head,
                    signature.predicate_ids.keys().map(String::as_str),
                ),
            });
        };
        if self.filtering.is_some() && !signature.predicates[predicate].is_fact {
            return Err(malformed(node.span, "only facts, `=` and `/=` after `|`"));
        }
        self.used.insert(predicate);
        let ranges = signature.predicates[predicate].parameters.iter();
        Ok(Atom { predicate, terms: self.arguments(word, Item { rest, span: node.span }, ranges)? })
    }

    pub fn formula(&mut self, node: &'t Node<'t>) -> Read<Expression> {
        use Expression::{Constant, Equal, Junction, Not, Quantified};
        let items = list(node, "a formula in round brackets, such as `(p)` or `([A] (p))`")?;
        if let [Node { kind: Kind::Modality(mode, index), span }, rest @ ..] = items {
            let ([body], None) = (rest, self.filtering) else {
                return Err(malformed(
                    node.span,
                    "one formula after a modality, and no modality after `|`",
                ));
            };
            return self.modal(*mode, Item { rest: index, span: *span }, body);
        }
        Ok(match node.form().unwrap_or_default() {
            (word @ ("true" | "false"), []) => Constant(word == "true"),
            ("=", [a, b]) => Equal(self.term(a)?, self.term(b)?),
            ("/=", [a, b]) => Not(Equal(self.term(a)?, self.term(b)?).into()),
            ("not", [inner]) => Not(self.formula(inner)?.into()),
            ("imply", [a, b]) => {
                Junction(false, vec![Not(self.formula(a)?.into()), self.formula(b)?])
            }
            (word @ ("and" | "or"), parts) => Junction(
                word == "and",
                parts.iter().map(|it| self.formula(it)).collect::<Read<_>>()?,
            ),
            (word @ ("forall" | "exists"), [variables, body]) => {
                if self.filtering.is_some() {
                    self.plank(
                        node.span,
                        "crashes on a quantifier after `|`",
                        "mep reads it as written",
                    );
                }
                let outer = self.default_type.take();
                let read = self.quantified(variables, |scope| scope.formula(body));
                self.default_type = outer;
                read.map(|(binder, body)| Quantified(word == "forall", binder, body.into()))?
            }
            (word @ ("=" | "/="), _) => {
                return Err(malformed(node.span, &format!("`({word} A B)`")));
            }
            ("not", _) => return Err(malformed(node.span, "`(not F)`, with one formula")),
            ("imply", _) => return Err(malformed(node.span, "`(imply F G)`")),
            (word @ ("forall" | "exists"), _) => {
                return Err(malformed(node.span, &format!("`({word} (?x - type) F)`")));
            }
            _ => Expression::Atom(self.atom(node)?),
        })
    }

    fn modal(&mut self, mode: Mode, modality: Item<'t>, body: &'t Node<'t>) -> Read<Expression> {
        let (attitude, index) = match modality.rest {
            [index] => (Attitude::Belief, index),
            [word, index] if word.is("Kw.") => (Attitude::Whether, index),
            [word, index] if word.is("C.") => (Attitude::Common, index),
            _ => return Err(malformed(modality.span, "`[A]`, `[Kw. A]`, `[(A B)]` or `[C. All]`")),
        };
        let index = match index.word() {
            Some("All") => Index::All,
            Some(_) => {
                let term = self.member(index)?;
                let is_group = |it: &_| self.signature.agent(*it).is_none();
                if matches!(&term, Term::Entity(it) if is_group(it)) {
                    self.plank(
                        index.span,
                        "crashes on a named group as an index",
                        "list its agents",
                    );
                }
                Index::Members(List::One(vec![term]))
            }
            None => Index::Members(self.members(index, Self::member)?),
        };
        Ok(Expression::Modal(mode, attitude, index.into(), self.formula(body)?.into()))
    }

    fn member(&mut self, node: &Node<'_>) -> Read<Term> {
        let group = self.term_in(node, &self.signature.range("agent-group"), String::new);
        group.or_else(|_| self.agent(node))
    }

    pub fn members(
        &mut self,
        node: &'t Node<'t>,
        member: fn(&mut Self, &Node<'_>) -> Read<Term>,
    ) -> Read<List<Vec<Term>>> {
        self.list(node, &mut |scope, node| {
            list(node, "agents, such as `(A B)`")?.iter().map(|it| member(scope, it)).collect()
        })
    }

    /// Leaves its variables in scope.
    pub fn binder(&mut self, node: &'t Node<'t>, is_quantifier: bool) -> Read<Binder> {
        let items = list(node, "variables in brackets, such as `(?i - agent)`")?;
        let (variables, condition) =
            items.split_at(items.iter().position(|it| it.is("|")).unwrap_or(items.len()));
        let outer = self.variables.len();
        if let Some(span) = self.bind(variables)?.filter(|_| is_quantifier) {
            self.plank(
                span,
                "lets an untyped variable range over agents too, and mep over objects alone",
                "give it a type",
            );
        }
        let variables =
            self.variables.iter().skip(outer).map(|it| (it.1.clone(), Vec::new())).collect();
        let mut binder = Binder { variables, conditions: Vec::new() };
        let conjuncts = match condition {
            [] => return Ok(binder),
            [_, one] => one.form().filter(|it| it.0 == "and").map_or(&condition[1..], |it| it.1),
            _ => return Err(malformed(condition[0].span, "one formula after `|`")),
        };
        for conjunct in conjuncts {
            let enclosing = self.filtering.replace((self.variables.len(), None));
            let formula = self.formula(conjunct)?;
            let last = self.filtering.and_then(|it| it.1);
            // An enclosing condition then waits for all its variables.
            self.filtering = enclosing.map(|(bound, _)| (bound, bound.checked_sub(1).map(Id::new)));
            match last.and_then(|it| it.index().checked_sub(outer)) {
                Some(position) => binder.variables[position].1.push(formula),
                None => binder.conditions.push(formula),
            }
        }
        Ok(binder)
    }

    fn quantified<T>(
        &mut self,
        variables: &'t Node<'t>,
        body: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<(Binder, T)> {
        let outer = self.variables.len();
        let read = (self.binder(variables, true)?, body(self)?);
        self.unbind(outer);
        Ok(read)
    }

    pub fn list<T>(
        &mut self,
        node: &'t Node<'t>,
        one: &mut dyn FnMut(&mut Self, &'t Node<'t>) -> Read<T>,
    ) -> Read<List<T>> {
        match node.form() {
            Some((":and", parts)) => {
                parts.iter().map(|it| self.list(it, one)).collect::<Read<_>>().map(List::All)
            }
            Some((":forall", [variables, body])) => {
                let (binder, body) = self.quantified(variables, |scope| scope.list(body, one))?;
                Ok(List::Each(binder, body.into()))
            }
            Some((":forall", _)) => Err(malformed(node.span, "`(:forall (?x - type) LIST)`")),
            _ if node.list().is_some_and(<[_]>::is_empty) => Ok(List::All(Vec::new())),
            _ => one(self, node).map(List::One),
        }
    }

    fn literal(&mut self, node: &'t Node<'t>) -> Read<(Atom, bool)> {
        let (atom, value) = match node.form() {
            Some(("not", [atom])) => (self.atom(atom)?, false),
            _ => (self.atom(node)?, true),
        };
        if self.signature.predicates[atom.predicate].is_fact {
            let error =
                RawDiagnostic::error("fact-effect", node.span, "an effect cannot change a fact");
            return Err(error.hint("declare this predicate without `:fact`"));
        }
        Ok((atom, value))
    }

    pub fn effect(&mut self, node: &'t Node<'t>) -> Read<Effect> {
        let (condition, is_iff, literals) = match node.form() {
            Some((word @ ("when" | "iff"), [condition, literals])) => {
                (self.formula(condition)?, word == "iff", self.list(literals, &mut Self::literal)?)
            }
            Some((word @ ("when" | "iff"), _)) => {
                return Err(malformed(node.span, &format!("`({word} F LITERALS)`")));
            }
            _ => (Expression::Constant(true), false, List::One(self.literal(node)?)),
        };
        Ok(Effect { condition, is_iff, literals })
    }
}
