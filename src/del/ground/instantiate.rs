//! Expanding binders, lists and formulas.

use rustc_hash::FxHashMap;

use crate::del::formula::{AgentId, Formula};
use crate::del::model::{
    Atom, Attitude, Binder, EntityId, Expression, Index, List, Range, Signature, Term, VariableId,
};
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::id::{Id, IdVec, ids};
use crate::support::limits;
use crate::support::modality::Mode;
use crate::syntax::{RawDiagnostic, SourceMap, Span};

pub struct Instantiator<'a> {
    pub signature: &'a Signature,
    pub sources: &'a SourceMap,
    pub budget: &'a Budget,
    pub bindings: IdVec<VariableId, EntityId>,
    /// What is being expanded, to blame for its size.
    pub span: Span,
    /// The events in which an atom's only effects are `when`s that add it.
    pub only_added: Vec<Span>,
    tried: usize,
    /// The atoms in all formulas so far, counting each time that a group repeats one.
    literals: usize,
    /// By the address of a quantified formula: the variables that it uses, and its expansions.
    used: FxHashMap<usize, u64>,
    expanded: FxHashMap<(usize, Vec<EntityId>), Formula>,
}

type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Instantiator<'a>) -> Result<()>;

impl<'a> Instantiator<'a> {
    pub fn new(signature: &'a Signature, sources: &'a SourceMap, budget: &'a Budget) -> Self {
        Self {
            signature,
            sources,
            budget,
            bindings: IdVec::default(),
            span: Span::default(),
            only_added: Vec::new(),
            tried: 0,
            literals: 0,
            used: FxHashMap::default(),
            expanded: FxHashMap::default(),
        }
    }

    pub fn at(&mut self, span: Span) -> &mut Self {
        (self.span, self.tried) = (span, 0);
        self
    }

    pub fn refusal(&self, what: &str, limit: usize) -> Error {
        self.sources.error(RawDiagnostic::limit(self.span, what, limit))
    }

    pub fn count(&mut self, literals: usize) -> Result<()> {
        self.literals = self.literals.saturating_add(literals);
        if self.literals > limits::LITERALS {
            Err(self.refusal("ground literals", limits::LITERALS))
        } else {
            Ok(())
        }
    }

    pub fn entity(&self, term: Term) -> EntityId {
        match term {
            Term::Entity(entity) => entity,
            Term::Variable(variable) => self.bindings[variable],
        }
    }

    pub fn entities(&self, terms: &[Term]) -> Vec<EntityId> {
        terms.iter().map(|&it| self.entity(it)).collect()
    }

    fn all_hold(&mut self, conditions: &[Expression]) -> Result<bool> {
        let literals = self.literals;
        for condition in conditions {
            let holds = self.formula(condition)?.is(true);
            self.literals = literals;
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn each_binding(&mut self, binder: &Binder, visit: Visit<'_, 'a>) -> Result<()> {
        if self.all_hold(&binder.conditions)? {
            self.bind(&binder.variables, visit)
        } else {
            Ok(())
        }
    }

    fn bind(&mut self, variables: &[(Range, Vec<Expression>)], visit: Visit<'_, 'a>) -> Result<()> {
        let Some(((range, conditions), rest)) = variables.split_first() else { return visit(self) };
        for &entity in range.iter() {
            self.tried += 1;
            self.budget.check_at(self.tried)?;
            if self.tried > limits::BINDINGS {
                return Err(self.refusal("bindings", limits::BINDINGS));
            }
            let bound = self.bindings.len();
            self.bindings.push(entity);
            if self.all_hold(conditions)? {
                self.bind(rest, visit)?;
            }
            self.bindings.truncate(bound);
        }
        Ok(())
    }

    pub fn each<T>(
        &mut self,
        list: &List<T>,
        visit: &mut dyn FnMut(&mut Self, &T) -> Result<()>,
    ) -> Result<()> {
        match list {
            List::One(item) => visit(self, item),
            List::All(parts) => parts.iter().try_for_each(|it| self.each(it, visit)),
            List::Each(binder, body) => {
                self.each_binding(binder, &mut |this| this.each(body, visit))
            }
        }
    }

    pub fn agents(&mut self, index: &Index) -> Result<Vec<AgentId>> {
        let mut agents = Vec::new();
        match index {
            Index::All => agents.extend(ids::<AgentId>(self.signature.range("agent").len())),
            Index::Members(list) => self.members(list, &mut agents)?,
        }
        agents.sort_unstable();
        agents.dedup();
        Ok(agents)
    }

    fn members(&mut self, list: &List<Vec<Term>>, agents: &mut Vec<AgentId>) -> Result<()> {
        let signature = self.signature;
        self.each(list, &mut |this, terms| {
            for entity in this.entities(terms) {
                agents.extend(signature.agent(entity));
                if let Some(group) = signature.groups.get(&entity) {
                    this.with_bindings(Vec::new(), |this| this.members(group, agents))?;
                }
            }
            Ok(())
        })
    }

    /// Expands something that was read in a scope of its own.
    pub fn with_bindings<T>(
        &mut self,
        values: Vec<EntityId>,
        job: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.bindings, values.into_iter().collect());
        let result = job(self);
        self.bindings = outer;
        result
    }

    pub fn atom(&mut self, Atom { predicate, terms }: &Atom) -> Formula {
        let arguments = self.entities(terms);
        match self.signature.predicates[*predicate].is_fact {
            true => Formula::constant(self.signature.facts.contains(&(*predicate, arguments))),
            false => Formula::atom(self.signature.atom(*predicate, &arguments)),
        }
    }

    /// It is expanded once for each binding of the variables that it uses.
    fn quantified(
        &mut self,
        whole: &Expression,
        all: bool,
        binder: &Binder,
        body: &Expression,
    ) -> Result<Formula> {
        let address = std::ptr::from_ref(whole).addr();
        let used = *self.used.entry(address).or_insert_with(|| whole.variables());
        let values = self.bindings.entries().filter(|it| used >> it.0.index() & 1 == 1);
        let key = (address, values.map(|it| *it.1).collect::<Vec<_>>());
        let is_shared = key.1.len() < self.bindings.len();
        if let Some(known) = self.expanded.get(&key).filter(|_| is_shared).cloned() {
            return self.count(known.size() / 16).map(|()| known);
        }
        let mut parts = Vec::new();
        self.each_binding(binder, &mut |this| this.formula(body).map(|it| parts.push(it)))?;
        let formula = Formula::junction(all, parts);
        self.expanded.extend(is_shared.then(|| (key, formula.clone())));
        Ok(formula)
    }

    pub fn formula(&mut self, expression: &Expression) -> Result<Formula> {
        self.count(1)?;
        Ok(match expression {
            Expression::Constant(value) => Formula::constant(*value),
            Expression::Atom(atom) => self.atom(atom),
            Expression::Equal(a, b) => Formula::constant(self.entity(*a) == self.entity(*b)),
            Expression::Not(inner) => self.formula(inner)?.negated(),
            Expression::Junction(all, parts) => Formula::junction(
                *all,
                parts.iter().map(|it| self.formula(it)).collect::<Result<Vec<_>>>()?,
            ),
            Expression::Quantified(all, binder, body) => {
                self.quantified(expression, *all, binder, body)?
            }
            Expression::Modal(mode, attitude, index, body) => {
                let (agents, body) = (self.agents(index)?, self.formula(body)?);
                self.count(body.size().saturating_mul(agents.len().saturating_sub(1)))?;
                modal(*mode, *attitude, agents, &body)
            }
        })
    }
}

/// A group's modality holds of every member, so its diamond is not the dual of its box.
pub fn modal(mode: Mode, attitude: Attitude, agents: Vec<AgentId>, body: &Formula) -> Formula {
    let is_box = mode == Mode::Believes;
    let one = |agent| match attitude {
        Attitude::Whether => Formula::whether(agent, body.clone()).signed(is_box),
        _ => Formula::believes(agent, body.signed(is_box)).signed(is_box),
    };
    match attitude {
        Attitude::Common => Formula::common(agents, body.signed(is_box)).signed(is_box),
        _ => Formula::and(agents.into_iter().map(one)),
    }
}
