//! Working back from the goal: fluents, the effects on them, and the preconditions of those.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::prepare::{EventModelId, NODE_VISITS, Prepared, Preparer};
use super::regress::Surprises;
use crate::del::action::{Move, ObsTypeId};
use crate::del::formula::{AgentId, AtomId, Depth, Formula, Kind};
use crate::del::state::State;
use crate::del::{Plan, Task};
use crate::search::{self, Effort};
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, id};
use crate::support::tuning::{DEEPEST_FLUENT, LARGEST_COMPOUND, MOST_COMPOUNDS, MOST_REGRESSIONS};
use crate::task::{
    self, Axiom, Conjunction, Effect, Fact, FluentId, Operator, OperatorId, Strips, conjunction,
};

id!(MoveId);

/// The type of each of a fluent's agents.
type Types = SmallVec<[(AgentId, ObsTypeId); 2]>;

pub struct Approximation {
    pub task: task::Task,
    pub moves: IdVec<OperatorId, Move>,
    /// What each fluent says of the state. `None` for a derived one.
    fluents: IdVec<FluentId, Option<Formula>>,
}

impl Approximation {
    pub fn plan(&self, plan: &search::Plan) -> Plan {
        plan.iter().map(|it| self.moves[it.operator]).collect()
    }

    /// The STRIPS state that stands for a Kripke state.
    pub fn project(&self, state: &State, effort: &mut Effort<'_>) -> Result<Vec<task::Word>> {
        Ok(self.task.state_of(true_fluents(&self.fluents, state, effort)?.into_iter()))
    }
}

fn true_fluents(
    fluents: &IdVec<FluentId, Option<Formula>>,
    state: &State,
    effort: &mut Effort<'_>,
) -> Result<Vec<FluentId>> {
    let (ids, formulas): (Vec<_>, Vec<_>) =
        fluents.entries().filter_map(|(id, it)| Some((id, it.clone()?))).unzip();
    Ok(ids
        .into_iter()
        .zip(state.test(&formulas, effort)?)
        .filter(|it| it.1)
        .map(|it| it.0)
        .collect())
}

struct Compiler<'a> {
    task: &'a Task,
    preparer: Preparer<'a>,
    strips: Strips,
    fluents: IdVec<FluentId, Option<Formula>>,
    ids: FxHashMap<Formula, FluentId>,
    operators: IdVec<MoveId, Option<OperatorId>>,
    moves: IdVec<OperatorId, Move>,
    /// Of the fluent in hand: where each event model makes it false, and true.
    firings: FxHashMap<(EventModelId, Types), [Formula; 2]>,
    /// The cases that have been gone through. One that was known counts for a sixteenth.
    regressions: usize,
}

/// `None` if it is too large, or plainly has no plan.
pub fn approximate(
    task: &Task,
    start: &State,
    goal: &Formula,
    splits: bool,
    surprises: Surprises,
    effort: &mut Effort<'_>,
) -> Result<Option<Approximation>> {
    let mut preparer = Preparer::new(task, start, splits, surprises, effort)?;
    let Some(goal) = preparer.normal(goal, effort)? else { return Ok(None) };
    let allowed = task.actions.ids().filter(|&it| !task.actions[it].precondition.is(false));
    let prepared =
        allowed.flat_map(|it| task.moves(it, splits)).map(|it| preparer.prepare(it, effort));
    let Some(prepared) = prepared.collect::<Result<Option<IdVec<MoveId, _>>>>()? else {
        return Ok(None);
    };
    let preconditions =
        preparer.models.iter().flat_map(|it| it.events.iter()).map(|it| it.precondition.depth());
    preparer.depth = preconditions.fold(goal.depth().max(1), Depth::max).min(DEEPEST_FLUENT);
    let (goal, operators) = (preparer.rooted(&goal), IdVec::filled(None, prepared.len()));
    let (strips, fluents, ids, moves, firings, regressions) = Default::default();
    let mut compiler =
        Compiler { task, preparer, strips, fluents, ids, operators, moves, firings, regressions };
    compiler.strips.goal = compiler.conjunction(&goal);
    let (mentions, informative) = compiler.index(&prepared);
    let (mut next, mut compounds_left) = (0, compiler.fluents.len() + MOST_COMPOUNDS);
    while let Some(fluent) = compiler.fluents.get(next).cloned() {
        next += 1;
        let Some(formula) = fluent else { continue };
        let (body, mut agents, mut is_compound) =
            (compiler.preparer.unrooted(&formula), Vec::new(), false);
        body.visit(&mut |it| match it.kind() {
            Kind::Believes(agent, _) | Kind::Whether(agent, _) if !agents.contains(agent) => {
                agents.push(*agent)
            }
            kind => is_compound |= matches!(kind, Kind::And(_) | Kind::Or(_)),
        });
        if body.depth() > compiler.preparer.depth
            || (is_compound && (compounds_left == 0 || formula.size() > LARGEST_COMPOUND))
        {
            continue;
        }
        compounds_left -= usize::from(is_compound);
        let mut actions: Vec<_> =
            formula.atoms().into_iter().flat_map(|it| &mentions[it]).copied().collect();
        actions.extend(informative.iter().filter(|_| formula.depth() > 0));
        actions.sort_unstable();
        actions.dedup();
        compiler.firings.clear();
        for action in actions {
            compiler.regress(
                (FluentId::new(next - 1), &formula),
                &agents,
                action,
                &prepared[action],
            );
            effort.spend(NODE_VISITS * std::mem::take(&mut compiler.preparer.nodes))?;
            if compiler.regressions > 16 * MOST_REGRESSIONS {
                return Ok(None);
            }
        }
    }
    compiler.finish(start, effort)
}

impl Compiler<'_> {
    /// The actions that bear on each atom, and those that may bear on any belief.
    fn index(
        &self,
        prepared: &IdVec<MoveId, Prepared>,
    ) -> (IdVec<AtomId, Vec<MoveId>>, Vec<MoveId>) {
        let Preparer { normaliser, models, surprises, .. } = &self.preparer;
        let (mut mentions, mut informative) =
            (IdVec::filled(Vec::new(), self.task.names.atoms.len()), Vec::new());
        let possible = prepared.entries().map(|(id, it)| (id, &models[it.model]));
        for (action, model) in possible.filter(|it| !it.1.precondition.is(false)) {
            let told = model.events.iter().flat_map(|it| it.precondition.conjuncts());
            let told: Vec<_> =
                told.filter(|it| !normaliser.is_plain(it)).flat_map(Formula::atoms).collect();
            informative
                .extend((*surprises == Surprises::Modelled && !told.is_empty()).then_some(action));
            for atom in model.events.iter().flat_map(|it| &it.effects).map(|it| it.0).chain(told) {
                mentions[atom].push(action);
            }
        }
        (mentions, informative)
    }

    /// Adds an action's effects on a fluent, for each way in which the fluent's agents may observe it.
    fn regress(
        &mut self,
        (fluent, formula): (FluentId, &Formula),
        agents: &[AgentId],
        action: MoveId,
        prepared: &Prepared,
    ) {
        let choices: SmallVec<[_; 2]> = agents.iter().map(|&it| prepared.choice(it)).collect();
        let cases = choices
            .iter()
            .map(|&it| self.preparer.choices[it].len())
            .fold(1, usize::saturating_mul);
        self.regressions = self.regressions.saturating_add(cases).min(16 * MOST_REGRESSIONS + 1);
        for case in (0..cases).filter(|_| cases <= MOST_REGRESSIONS) {
            let pick = |rest: &mut usize, &choice: &_| {
                let count = self.preparer.choices[choice].len();
                Some((choice, std::mem::replace(rest, *rest / count) % count))
            };
            let chosen: SmallVec<[_; 2]> = choices.iter().scan(case, pick).collect();
            let types = chosen.iter().map(|&(choice, at)| self.preparer.choices[choice][at].0);
            self.preparer.nodes += 1;
            let firing =
                self.firings.entry((prepared.model, agents.iter().copied().zip(types).collect()));
            let firing = firing.or_insert_with_key(|(model, types)| {
                self.regressions += 15;
                self.preparer.firing(formula, *model, types)
            });
            if firing.iter().all(|it| it.is(false)) {
                continue;
            }
            let [deletes, adds] = firing.clone();
            let conditions: Vec<_> = chosen
                .iter()
                .map(|&(choice, at)| self.preparer.choices[choice][at].1.clone())
                .collect();
            for (change, firing) in [(true, adds), (false, deletes)] {
                for disjunct in firing.parts(false) {
                    let facts: Vec<_> = conditions
                        .iter()
                        .chain([disjunct])
                        .flat_map(|it| self.conjunction(it))
                        .collect();
                    self.preparer.nodes += 2 + facts.len() / 4;
                    let outcome = self.outcome(action, prepared);
                    let changes = smallvec![Fact::of(fluent, change)];
                    self.strips.outcomes[outcome]
                        .push(Effect { condition: conjunction(facts), changes });
                }
            }
        }
    }

    /// An action becomes an operator with its first effect.
    fn outcome(&mut self, action: MoveId, prepared: &Prepared) -> task::OutcomeId {
        if let Some(known) = self.operators[action] {
            return self.strips.operators[known].outcomes[0];
        }
        let is_barred = self.preparer.surprises == Surprises::Barred;
        let mut needs = vec![self.preparer.models[prepared.model].precondition.clone()];
        for agent in self.task.names.agents.ids().filter(|_| is_barred) {
            let choice = prepared.choice(agent);
            for at in 0..self.preparer.choices[choice].len() {
                let surprise = self.preparer.surprise(
                    prepared.model,
                    agent,
                    self.preparer.choices[choice][at].0,
                );
                if !surprise.is(false) {
                    let condition = self.preparer.choices[choice][at].1.clone();
                    self.preparer.nodes += condition.size();
                    needs.push(Formula::and([condition, surprise]).negated());
                }
            }
        }
        self.preparer.nodes += 4 + self.task.names.agents.len() / 4;
        let precondition =
            conjunction(needs.iter().flat_map(|it| self.conjunction(it)).collect::<Vec<_>>());
        let outcome = self.strips.outcomes.push(Vec::new());
        let operator = Operator { precondition, outcomes: smallvec![outcome], cost: 1 };
        self.operators[action] = Some(self.strips.operators.push(operator));
        self.moves.push(prepared.step);
        outcome
    }

    fn conjunction(&mut self, formula: &Formula) -> Conjunction {
        let conjuncts = formula.conjuncts();
        // The negation of a disjunction shares its derived fluent.
        if conjuncts.len() > 1
            && conjuncts.iter().all(|it| matches!(it.kind(), Kind::Or(_)))
            && formula.depth() == 0
        {
            return smallvec![self.fact(&formula.negated()).opposite()];
        }
        conjunction(conjuncts.iter().map(|it| self.fact(it)))
    }

    fn fact(&mut self, formula: &Formula) -> Fact {
        let (formula, value) = formula.unsigned();
        if let Some(&fluent) = self.ids.get(formula) {
            return Fact::of(fluent, value);
        }
        let fluent = match formula.kind() {
            Kind::Or(_) | Kind::Constant(_) => {
                let bodies: Vec<_> =
                    formula.parts(false).iter().map(|it| self.conjunction(it)).collect();
                let head = self.fluents.push(None);
                self.strips.axioms.extend(bodies.into_iter().map(|body| Axiom { head, body }));
                head
            }
            _ => self.fluents.push(Some(formula.clone())),
        };
        self.ids.insert(formula.clone(), fluent);
        Fact::of(fluent, value)
    }

    fn finish(mut self, start: &State, effort: &mut Effort<'_>) -> Result<Option<Approximation>> {
        let fluents: IdVec<FluentId, _> = self
            .fluents
            .iter()
            .map(|it| it.as_ref().map(|it| self.preparer.unrooted(it).clone()))
            .collect();
        self.strips.init = true_fluents(&fluents, start, effort)?;
        self.strips.fluents = fluents.len();
        // Pruning and packing are not on the meter, so they are paid for beforehand.
        effort.spend(100 * self.strips.outcomes.iter().map(Vec::len).sum::<usize>())?;
        let reachable = self.strips.reachable(effort.budget)?;
        if !self.strips.goal.iter().all(|&it| reachable.fact(it)) {
            return Ok(None);
        }
        let pruned = self.strips.simplify(&reachable, effort.budget)?;
        Ok(Some(Approximation {
            fluents: pruned.fluents.iter().map(|&old| fluents[old].clone()).collect(),
            moves: pruned.operators.iter().map(|&old| self.moves[old]).collect(),
            task: task::Task::new(pruned.strips, effort.budget)?,
        }))
    }
}
