//! Reads action costs: `:functions`, their values in `:init`, `increase` and `:metric`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::atom::wrong_arity;
use super::costs::{Costs, Function, too_dear};
use super::expression::{Place, Reader};
use super::sections::{Sections, expected, unresolved, unsupported};
use super::typed_list::{self, Holding, is_name};
use super::vocabulary::fold;
use super::{Amount, Effect, FunctionId, Term};
use crate::support::decimal::{Decimal, Unreadable};
use crate::support::limits;
use crate::syntax::{Node, RawDiagnostic, Span};

const TOTAL_COST: &str = "total-cost";

fn is_total_cost(node: &Node<'_>) -> bool {
    node.is(TOTAL_COST) || node.form(TOTAL_COST).is_some_and(<[_]>::is_empty)
}

impl<'t> Reader<'_, 't> {
    pub fn declare_costs(&mut self, sections: &Sections<'t>) {
        let mut items = sections.items(":functions");
        while let Some(node) = items.next() {
            let declared = match node.is("-").then(|| items.next()) {
                None => self.declare_function(node),
                Some(Some(kind)) if kind.is("number") => Ok(()),
                Some(kind) => Err(unsupported(kind.unwrap_or(node).span, "object fluents")),
            };
            self.diagnostics.keep(declared);
        }
        let Some(metric) = sections.first(":metric") else { return };
        self.costs.metric = Some(metric.span);
        if !matches!(metric.items, [aim, what] if aim.is("minimize") && is_total_cost(what)) {
            let diagnostic = unsupported(metric.span, "other metrics than the total cost");
            self.diagnostics.push(diagnostic.hint("write `(:metric minimize (total-cost))`"));
        }
    }

    fn declare_function(&mut self, node: &'t Node<'t>) -> Result<(), RawDiagnostic> {
        let wrong = || expected(node, "a function, such as `(total-cost)` or `(length ?a ?b)`");
        let (head, parameters) = node.list().and_then(<[_]>::split_first).ok_or_else(wrong)?;
        let name = head.word().filter(|word| is_name(word)).ok_or_else(wrong)?;
        let parameters = typed_list::read(parameters, Holding::Variables, self.diagnostics);
        for parameter in &parameters {
            self.vocabulary.range(&parameter.types, self.diagnostics);
        }
        if head.is(TOTAL_COST) {
            return if parameters.is_empty() { Ok(()) } else { Err(wrong()) };
        }
        let Costs { functions, ids, .. } = &mut self.costs;
        let (arity, values) = (parameters.len(), FxHashMap::default());
        let id = functions.push(Function { name: name.into(), arity, values });
        if ids.insert(fold(name).into(), id).is_some() {
            let message = format!("a second function `{name}`");
            return Err(RawDiagnostic::error("duplicate", node.span, message)
                .hint("give each function its own name"));
        }
        Ok(())
    }

    /// Reads an `increase` in an action, or a function's value in `:init`. `None` for all else.
    pub(super) fn numeric_effect(
        &mut self,
        node: &'t Node<'t>,
        place: Place,
    ) -> Option<Result<Effect, RawDiagnostic>> {
        let items = node.form(if place == Place::Init { "=" } else { "increase" })?;
        items.first().filter(|it| it.list().is_some() || is_total_cost(it))?;
        Some(match items {
            [target, value] if place == Place::Init => {
                self.assign(target, value, node.span).map(|()| Effect::All(Vec::new()))
            }
            [target, amount] if is_total_cost(target) => {
                self.costs.first_increase.get_or_insert(node.span);
                self.amount(amount).map(|amount| Effect::Increase(amount, node.span))
            }
            [_, _] => Err(unsupported(node.span, "numeric fluents")),
            _ => Err(expected(node, "a function and then one number")),
        })
    }

    fn amount(&mut self, node: &'t Node<'t>) -> Result<Amount, RawDiagnostic> {
        match node.list().and_then(<[_]>::first).and_then(Node::word) {
            None => self.number(node).map(Amount::Number),
            Some("+" | "-" | "*" | "/") => Err(unsupported(node.span, "arithmetic expressions")
                .hint("a cost is a number or a function; several `increase` effects add up")),
            Some(_) if is_total_cost(node) => Err(unsupported(node.span, "numeric fluents")),
            Some(_) => self.application(node).map(|(id, terms)| Amount::Function(id, terms)),
        }
    }

    fn application(
        &mut self,
        node: &'t Node<'t>,
    ) -> Result<(FunctionId, SmallVec<[Term; 4]>), RawDiagnostic> {
        let words: Option<Vec<_>> =
            node.list().unwrap_or_default().iter().map(Node::word).collect();
        let Some([name, arguments @ ..]) = words.as_deref() else {
            return Err(expected(node, "a function with objects or variables"));
        };
        let Some(&id) = self.costs.ids.get(&*fold(name)) else {
            let names = self.costs.functions.iter().map(|it| it.name.as_str()).chain([TOTAL_COST]);
            let diagnostic = unresolved("undeclared-function", node.span, name);
            return Err(diagnostic.suggest(name, names, "declare it in `:functions`"));
        };
        let arity = self.costs.functions[id].arity;
        if arity != arguments.len() {
            return Err(
                wrong_arity(node.span, name, arity, arguments.len()).hint("see `:functions`")
            );
        }
        Ok((id, arguments.iter().map(|word| self.term(word, node.span)).collect::<Result<_, _>>()?))
    }

    fn number(&mut self, node: &Node<'_>) -> Result<Decimal, RawDiagnostic> {
        let word = node.word().unwrap_or_default();
        let places = limits::COST_PLACES;
        let number = Decimal::parse(word).map_err(|fault| match fault {
            Unreadable::TooLong => too_dear(node.span, &format!("`{word}`"), 0),
            Unreadable::Negative => {
                let message = format!("`{word}` is negative, and a cost cannot be");
                RawDiagnostic::error("negative-cost", node.span, message).hint("use 0 or more")
            }
            Unreadable::NoNumber => {
                expected(node, "a number").hint("write it in digits, as in `3` or `0.5`")
            }
        })?;
        if number.places > places {
            return Err(RawDiagnostic::limit(node.span, "decimal places", places as usize));
        }
        self.costs.places = self.costs.places.max(number.places);
        Ok(number)
    }

    fn assign(
        &mut self,
        target: &'t Node<'t>,
        value: &Node<'_>,
        span: Span,
    ) -> Result<(), RawDiagnostic> {
        let number = self.number(value)?;
        if is_total_cost(target) {
            return Ok(());
        }
        let (id, terms) = self.application(target)?;
        let object = |term: &Term| match *term {
            Term::Object(object) => Ok(object),
            Term::Variable(_) => Err(expected(target, "objects here").hint("list each value")),
        };
        let arguments = terms.iter().map(object).collect::<Result<_, _>>()?;
        let earlier = self.costs.functions[id].values.insert(arguments, (number, span));
        if let Some((_, at)) = earlier.filter(|it| it.0 != number) {
            let message = "a second value for this function";
            return Err(RawDiagnostic::error("contradictory-init", span, message)
                .related(at, "the other is here")
                .hint("remove one of the two"));
        }
        self.costs.assignments.push(span);
        Ok(())
    }
}
