//! Reads action costs: `:functions`, their values in `:init`, `increase` and `:metric`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::atom::wrong_arity;
use super::costs::{Costs, Function, too_dear};
use super::expression::{Place, Reader};
use super::sections::{Sections, expected, preferences, unresolved, unsupported};
use super::typed_list::{self, Holding, is_name};
use super::vocabulary::fold;
use super::{Amount, Effect, FunctionId, Term};
use crate::support::decimal::{Decimal, Unreadable};
use crate::syntax::{Node, RawDiagnostic, Span};

const TOTAL_COST: &str = "total-cost";

/// The name in `f` or `(f)`.
fn nullary<'t>(node: &'t Node<'t>) -> Option<&'t str> {
    match node.list() {
        Some([name]) => name.word(),
        _ => node.word(),
    }
}

fn is_called(node: &Node<'_>, name: &str) -> bool {
    nullary(node).is_some_and(|it| it.eq_ignore_ascii_case(name))
}

fn has_preference(node: &Node<'_>) -> bool {
    node.is("is-violated") || node.list().is_some_and(|it| it.iter().any(has_preference))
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
        match metric.items {
            // Steps take one unit of time each, which is what they cost without a metric.
            [aim, what] if aim.is("minimize") && is_called(what, "total-time") => return,
            [aim, what] if aim.is("minimize") && is_called(what, TOTAL_COST) => {}
            [aim, what] if aim.is("minimize") && self.counter(what).is_some() => {
                self.costs.total = self.counter(what);
            }
            [_, what] if has_preference(what) => self.diagnostics.push(preferences(metric.span)),
            _ => {
                let diagnostic = unsupported(metric.span, "other metrics than the total cost");
                let hint = "minimize one declared function without parameters, as in `(:metric minimize (total-cost))`";
                self.diagnostics.push(diagnostic.hint(hint));
            }
        }
        self.costs.metric = Some(metric.span);
    }

    /// The declared function without parameters that a node names.
    fn counter(&self, node: &Node<'_>) -> Option<FunctionId> {
        let id = *self.costs.ids.get(&*fold(nullary(node)?))?;
        (self.costs.functions[id].arity == 0).then_some(id)
    }

    /// Whether it is what the metric minimises.
    fn is_total(&self, node: &Node<'_>) -> bool {
        self.costs.total.map_or(is_called(node, TOTAL_COST), |it| self.counter(node) == Some(it))
    }

    /// Refuses a cost that depends on a function that changes.
    pub fn check_functions(&mut self) {
        for span in self.costs.functions.iter().filter(|it| it.is_read).filter_map(|it| it.increase)
        {
            self.diagnostics.push(unsupported(span, "numeric fluents"));
        }
    }

    fn declare_function(&mut self, node: &'t Node<'t>) -> Result<(), RawDiagnostic> {
        let wrong = || expected(node, "a function, such as `(total-cost)` or `(length ?a ?b)`");
        let (head, parameters) =
            node.list().map_or(Some((node, &[][..])), <[_]>::split_first).ok_or_else(wrong)?;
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
        let id = functions.push(Function {
            name: name.into(),
            arity,
            increase: None,
            is_read: false,
            values,
        });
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
        items.first().filter(|it| {
            it.list().is_some() || is_called(it, TOTAL_COST) || self.counter(it).is_some()
        })?;
        Some(match items {
            [target, value] if place == Place::Init => {
                self.assign(target, value, node.span).map(|()| Effect::All(Vec::new()))
            }
            [target, amount] if self.is_total(target) => {
                self.costs.first_increase.get_or_insert(node.span);
                self.amount(amount).map(|amount| Effect::Increase(amount, node.span))
            }
            // Nothing can test it, so a sum that is not minimised makes no difference.
            [target, _] if is_called(target, TOTAL_COST) => Ok(Effect::All(Vec::new())),
            [target, _] if let Some(id) = self.counter(target) => {
                self.costs.functions[id].increase = Some(node.span);
                Ok(Effect::All(Vec::new()))
            }
            [_, _] => Err(unsupported(node.span, "numeric fluents")),
            _ => Err(expected(node, "a function and then one number")),
        })
    }

    fn amount(&mut self, node: &'t Node<'t>) -> Result<Amount, RawDiagnostic> {
        match node.list().and_then(<[_]>::first).and_then(Node::word) {
            _ if self.is_total(node) || is_called(node, TOTAL_COST) => {
                Err(unsupported(node.span, "numeric fluents"))
            }
            None if self.counter(node).is_none() => self.number(node).map(Amount::Number),
            Some("+" | "-" | "*" | "/") => Err(unsupported(node.span, "arithmetic expressions")
                .hint("a cost is a number or a function; several `increase` effects add up")),
            _ => {
                let (id, terms) = self.application(node)?;
                self.costs.functions[id].is_read = true;
                Ok(Amount::Function(id, terms))
            }
        }
    }

    fn application(
        &mut self,
        node: &'t Node<'t>,
    ) -> Result<(FunctionId, SmallVec<[Term; 4]>), RawDiagnostic> {
        let words: Option<Vec<_>> =
            node.list().unwrap_or(std::slice::from_ref(node)).iter().map(Node::word).collect();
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
        if number.places > self.costs.places {
            (self.costs.places, self.costs.finest) = (number.places, node.span);
        }
        if number.as_float() > self.costs.largest.as_float() {
            self.costs.largest = number;
        }
        Ok(number)
    }

    fn assign(
        &mut self,
        target: &'t Node<'t>,
        value: &Node<'_>,
        span: Span,
    ) -> Result<(), RawDiagnostic> {
        if self.is_total(target) || is_called(target, TOTAL_COST) {
            // A first value is not added, so it has no say in the decimal places.
            let Costs { places, finest, largest, .. } = self.costs;
            self.number(value)?;
            (self.costs.places, self.costs.finest, self.costs.largest) = (places, finest, largest);
            return Ok(());
        }
        let number = self.number(value)?;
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
