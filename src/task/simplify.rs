//! Prunes a task by forward reachability and backward relevance. Plans, policies and least
//! costs stay as they are, less steps that cannot help.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::{
    Axiom, Conjunction, Fact, FluentId, HornBuilder, NodeId, Operator, OperatorId, OutcomeId,
    Strips, clashes, nodes, subsumption,
};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Interner, Lists, ids};
use crate::support::tuning::EFFECTS_A_THREAD;

type Changes = IdVec<OutcomeId, Vec<(Fact, Conjunction)>>;

/// What can come about if nothing is ever lost. What is not here is impossible.
pub struct Reachable {
    nodes: FixedBitSet,
    operators: FixedBitSet,
    /// The node of the first outcome.
    outcomes: usize,
}

impl Reachable {
    pub fn fact(&self, fact: Fact) -> bool {
        self.nodes.contains(fact.index())
    }

    pub fn operator(&self, operator: OperatorId) -> bool {
        self.operators.contains(operator.index())
    }

    fn outcome(&self, outcome: OutcomeId) -> bool {
        self.nodes.contains(self.outcomes + outcome.index())
    }

    /// A conjunction less its facts that always hold, or `None` if it never does.
    fn fold(&self, facts: &[Fact]) -> Option<Conjunction> {
        (!clashes(facts) && facts.iter().all(|&fact| self.fact(fact)))
            .then(|| facts.iter().copied().filter(|fact| self.fact(fact.opposite())).collect())
    }
}

/// A pruned task, with what its fluents and operators were before.
pub struct Simplified {
    pub strips: Strips,
    pub fluents: IdVec<FluentId, FluentId>,
    pub operators: IdVec<OperatorId, OperatorId>,
}

impl Strips {
    pub fn reachable(&self, budget: &Budget) -> Result<Reachable> {
        let mut horn = HornBuilder::new(self.fluents);
        let enabled: IdVec<OutcomeId, NodeId> = self.outcomes.ids().map(|_| horn.node()).collect();
        let never = horn.node();
        let possible = |facts: &[Fact]| clashes(facts).then_some(never);
        let rule = |it: &Operator| {
            let body = nodes(&it.precondition).chain(possible(&it.precondition));
            horn.rule(body, it.outcomes.iter().map(|&outcome| enabled[outcome]))
        };
        let rules: Vec<_> = self.operators.iter().map(rule).collect();
        for (outcome, effects) in self.outcomes.entries() {
            budget.check_after(outcome.index(), 1 + effects.len())?;
            for effect in effects {
                let body = nodes(&effect.condition).chain(possible(&effect.condition));
                horn.rule(body.chain([enabled[outcome]]), nodes(&effect.changes));
            }
        }
        self.relax_axioms(&mut horn, |_| true);
        let init: FixedBitSet = self.init.iter().map(|fluent| fluent.index()).collect();
        let basic = ids::<FluentId>(self.fluents).filter(|&it| !self.is_derived(it));
        let facts = basic.map(|it| Fact::of(it, init.contains(it.index())).into());
        let horn = horn.finish(budget)?;
        budget.check()?;
        let closure = horn.closure(facts);
        let operators = (0..rules.len()).filter(|&it| closure.fired(rules[it])).collect();
        Ok(Reachable { operators, nodes: closure.into_nodes(), outcomes: 2 * self.fluents })
    }

    pub fn simplify(mut self, reachable: &Reachable, budget: &Budget) -> Result<Simplified> {
        let changes = self.fold(reachable, budget)?;
        let (needed, useful) = self.relevant(&changes, reachable, budget)?;
        self.renumber(changes, &needed, &useful, budget)
    }

    /// Takes constants out of every condition. Gives the effects, one change each.
    fn fold(&mut self, reachable: &Reachable, budget: &Budget) -> Result<Changes> {
        // A goal that can never hold stays, so that the task stays unsolvable.
        self.goal.retain(|fact| reachable.fact(fact.opposite()));
        for operator in self.operators.iter_mut() {
            operator.precondition = reachable.fold(&operator.precondition).unwrap_or_default();
        }
        let axiom = |it: &Axiom| Some(Axiom { head: it.head, body: reachable.fold(&it.body)? });
        self.axioms = self.axioms.iter().filter_map(axiom).collect();
        self.forbidden = self.forbidden.iter().filter_map(|it| reachable.fold(it)).collect();
        let outcomes = std::mem::take(&mut self.outcomes);
        let fold = |outcome: usize| {
            let effects = &outcomes[OutcomeId::new(outcome)];
            budget.check_after(outcome, 1 + effects.len())?;
            let mut changes = Vec::with_capacity(effects.len());
            for effect in effects.iter().filter(|_| reachable.outcome(OutcomeId::new(outcome))) {
                let Some(condition) = reachable.fold(&effect.condition) else { continue };
                let real = effect.changes.iter().filter(|it| reachable.fact(it.opposite()));
                changes.extend(real.map(|&change| (change, condition.clone())));
            }
            subsumption::drop_subsumed(&mut changes);
            Ok(changes)
        };
        let size: usize = outcomes.iter().map(Vec::len).sum();
        let all = 0..outcomes.len();
        let is_large = size > 2 * EFFECTS_A_THREAD;
        match is_large.then(|| budget.thread_pool(size / EFFECTS_A_THREAD)).flatten() {
            Some(pool) => {
                let folded: Vec<_> = pool.install(|| all.into_par_iter().map(fold).collect());
                folded.into_iter().collect()
            }
            None => all.map(fold).collect(),
        }
    }

    /// The facts that can help, and the operators that can bring one about. An effect that spoils
    /// such a fact makes the opposites of its conditions helpful, if its operator is ever worth
    /// taking.
    fn relevant(
        &self,
        changes: &Changes,
        reachable: &Reachable,
        budget: &Budget,
    ) -> Result<(FixedBitSet, FixedBitSet)> {
        budget.check()?;
        let effects =
            changes.entries().flat_map(|(id, all)| all.iter().map(move |it| (it.0, (id, &it.1))));
        let effects: Vec<_> = effects.collect();
        let making = Lists::grouped(2 * self.fluents, effects.iter().copied());
        let uses: Vec<_> = self.outcome_uses().filter(|it| reachable.operator(it.1)).collect();
        let users = Lists::grouped(changes.len(), uses.iter().copied());
        let defining =
            Lists::grouped(self.fluents, self.axioms.iter().map(|it| (it.head, &it.body)));

        let mut needed = FixedBitSet::with_capacity(2 * self.fluents);
        let mut useful = FixedBitSet::with_capacity(self.operators.len());
        let [mut helpful, mut taken] = [(); 2].map(|()| FixedBitSet::with_capacity(changes.len()));
        let mut pending = self.goal.to_vec();
        pending.extend(self.forbidden.iter().flatten().map(|fact| fact.opposite()));
        let mut turn = 0;
        while let Some(fact) = pending.pop() {
            turn += 1;
            budget.check_at(turn)?;
            if needed.put(fact.index()) {
                continue;
            }
            let mut need = |facts: &[Fact], wanted: bool, needed: &FixedBitSet| {
                let facts = facts.iter().map(|&it| if wanted { it } else { it.opposite() });
                pending.extend(facts.filter(|it| !needed.contains(it.index())));
            };
            defining[fact.fluent()].iter().for_each(|body| need(body, fact.value(), &needed));
            for &(_, condition) in
                making[fact.opposite()].iter().filter(|it| taken.contains(it.0.index()))
            {
                need(condition, false, &needed);
            }
            for &(outcome, condition) in &making[fact] {
                need(condition, true, &needed);
                if helpful.put(outcome.index()) {
                    continue;
                }
                for operator in users[outcome].iter().filter(|it| !useful.put(it.index())) {
                    let Operator { precondition, outcomes, .. } = &self.operators[*operator];
                    need(precondition, true, &needed);
                    for &outcome in outcomes.iter().filter(|it| !taken.put(it.index())) {
                        let all = changes[outcome].iter();
                        let harmful = all.filter(|it| needed.contains(it.0.opposite().index()));
                        harmful.for_each(|(_, condition)| need(condition, false, &needed));
                    }
                }
            }
        }
        Ok((needed, useful))
    }

    fn renumber(
        self,
        mut changes: Changes,
        needed: &FixedBitSet,
        useful: &FixedBitSet,
        budget: &Budget,
    ) -> Result<Simplified> {
        let mut fluents = IdVec::<FluentId, FluentId>::default();
        let is_needed =
            |it| [false, true].iter().any(|&value| needed.contains(Fact::of(it, value).index()));
        let new_ids: IdVec<FluentId, _> =
            ids(self.fluents).map(|it| is_needed(it).then(|| fluents.push(it))).collect();
        let fact = |fact: Fact| Some(Fact::of(new_ids[fact.fluent()]?, fact.value()));
        let facts =
            |facts: &[Fact]| facts.iter().filter_map(|&it| fact(it)).collect::<Conjunction>();

        let mut outcomes = IdVec::<OutcomeId, _>::default();
        let mut by_content = Interner::default();
        let mut renamed = IdVec::<OutcomeId, Option<OutcomeId>>::filled(None, changes.len());
        let mut outcome = |old: OutcomeId| {
            *renamed[old].get_or_insert_with(|| {
                let kept = changes[old]
                    .drain(..)
                    .filter_map(|(change, it)| Some((fact(change)?, facts(&it))));
                let effects = subsumption::group_by_condition(kept.collect());
                by_content.intern(&mut outcomes, effects).0
            })
        };
        let (mut operators, mut origins) = (IdVec::default(), IdVec::default());
        let mut seen = Interner::default();
        for (id, old) in self.operators.entries().filter(|(id, _)| useful.contains(id.index())) {
            budget.check_at(id.index())?;
            let outcomes = old.outcomes.iter().map(|&it| outcome(it)).collect();
            let operator =
                Operator { precondition: facts(&old.precondition), outcomes, cost: old.cost };
            if seen.intern(&mut operators, operator).1 {
                origins.push(id);
            }
        }
        let axiom = |it: &Axiom| Some(Axiom { head: new_ids[it.head]?, body: facts(&it.body) });
        let strips = Strips {
            fluents: fluents.len(),
            init: self.init.iter().filter_map(|&fluent| new_ids[fluent]).collect(),
            goal: facts(&self.goal),
            axioms: self.axioms.iter().filter_map(axiom).collect(),
            forbidden: self.forbidden.iter().map(|it| facts(it)).collect(),
            operators,
            outcomes,
        };
        Ok(Simplified { strips, fluents, operators: origins })
    }
}
