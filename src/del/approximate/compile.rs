//! Working back from the goal: fluents, the effects on them, and the preconditions of those.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::normal::{Normaliser, assuming, merged};
use super::regress::{Regression, Surprises};
use crate::del::Task;
use crate::del::action::{ActionId, Event, EventId, ObsTypeId};
use crate::del::formula::{AgentId, AtomId, Depth, Formula, Kind};
use crate::del::state::State;
use crate::search::Effort;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec};
use crate::support::tuning::{
    DEEPEST_FLUENT, LARGEST_COMPOUND, MOST_COMPOUNDS, MOST_NORMAL_SIZE, MOST_REGRESSIONS,
};
use crate::task::{
    self, Axiom, Conjunction, Effect, Fact, FluentId, Operator, OperatorId, Strips, conjunction,
};

/// Building a node of a formula costs as much as this many visits.
const NODE_VISITS: usize = 12;

pub struct Approximation {
    pub task: task::Task,
    pub actions: IdVec<OperatorId, ActionId>,
    /// What each fluent says of the state. `None` for a derived one.
    fluents: IdVec<FluentId, Option<Formula>>,
}

impl Approximation {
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

/// An action, with normal formulas. Those outside `events` are about the state as a whole.
struct Prepared {
    events: IdVec<EventId, Event>,
    precondition: Formula,
    /// The types that each agent may have, each with its condition.
    obs_types: Vec<(AgentId, Vec<(ObsTypeId, Formula)>)>,
    default: Vec<(ObsTypeId, Formula)>,
    /// Of the events' preconditions.
    size: usize,
}

impl Prepared {
    fn types_of(&self, agent: AgentId) -> &[(ObsTypeId, Formula)] {
        self.obs_types
            .binary_search_by_key(&agent, |it| it.0)
            .map_or(&self.default, |at| &self.obs_types[at].1)
    }
}

struct Compiler<'a> {
    task: &'a Task,
    normaliser: Normaliser,
    surprises: Surprises,
    depth: Depth,
    /// Where a state may have several designated worlds: an extra agent, who cannot tell them apart.
    root: Option<AgentId>,
    /// For an atom that no action changes: whether its negation holds at the start, and whether it does.
    fixed: IdVec<AtomId, Option<[bool; 2]>>,
    strips: Strips,
    fluents: IdVec<FluentId, Option<Formula>>,
    ids: FxHashMap<Formula, FluentId>,
    operators: FxHashMap<ActionId, OperatorId>,
    actions: IdVec<OperatorId, ActionId>,
    regressions: usize,
    /// The nodes of formulas that it has gone through, for the meter.
    nodes: usize,
}

/// `None` if it is too large, or plainly has no plan.
pub fn approximate(
    task: &Task,
    start: &State,
    goal: &Formula,
    surprises: Surprises,
    effort: &mut Effort<'_>,
) -> Result<Option<Approximation>> {
    // The normal forms are paid for before they are made, so that a rival can answer first.
    let formulas = task.actions.iter().flat_map(|it| it.formulas()).chain([goal]);
    let size = formulas.map(Normaliser::normal_size).fold(0, usize::saturating_add);
    if size > MOST_NORMAL_SIZE {
        return Ok(None);
    }
    effort.spend(NODE_VISITS * size)?;
    let mut compiler = Compiler::new(task, start, surprises, effort.budget)?;
    let goal = compiler.normaliser.normal(goal);
    let prepared: IdVec<ActionId, _> = task
        .actions
        .ids()
        .map(|it| effort.spend(100).map(|()| compiler.prepare(it)))
        .collect::<Result<_>>()?;
    let preconditions =
        prepared.iter().flat_map(|it| it.events.iter()).map(|it| it.precondition.depth());
    compiler.depth = preconditions.fold(goal.depth().max(1), Depth::max).min(DEEPEST_FLUENT);
    let goal = compiler.rooted(&goal);
    compiler.strips.goal = compiler.conjunction(&goal);
    let (mentions, informative) = compiler.index(&prepared);
    let (mut next, mut compounds_left) = (0, compiler.fluents.len() + MOST_COMPOUNDS);
    while let Some(fluent) = compiler.fluents.get(next).cloned() {
        next += 1;
        let Some(formula) = fluent else { continue };
        let (mut size, mut is_compound) = (0, false);
        formula.visit(&mut |it| {
            size += 1;
            is_compound |= matches!(it.kind(), Kind::And(_) | Kind::Or(_));
        });
        if is_compound && (compounds_left == 0 || size > LARGEST_COMPOUND) {
            continue;
        }
        compounds_left -= usize::from(is_compound);
        let mut actions: Vec<_> =
            formula.atoms().into_iter().flat_map(|it| &mentions[it]).copied().collect();
        actions.extend(informative.iter().filter(|_| formula.depth() > 0));
        actions.sort_unstable();
        actions.dedup();
        for action in actions {
            compiler.regress(FluentId::new(next - 1), &formula, action, &prepared[action]);
            effort.spend(NODE_VISITS * std::mem::take(&mut compiler.nodes))?;
            if compiler.regressions > MOST_REGRESSIONS {
                return Ok(None);
            }
        }
    }
    compiler.finish(start, effort)
}

impl<'a> Compiler<'a> {
    fn new(task: &'a Task, start: &State, surprises: Surprises, budget: &Budget) -> Result<Self> {
        let excludes = |a: &Event, b: &Event| {
            Formula::and([a.precondition.clone(), b.precondition.clone()]).is(false)
        };
        let branches = task.actions.iter().any(|action| {
            let all = &action.action_type.designated;
            (0..all.len()).any(|at| {
                all[..at].iter().any(|&it| !excludes(&action.events[it], &action.events[all[at]]))
            })
        });
        let atoms = task.names.atoms.ids().map(Formula::atom);
        let literals: Vec<_> = atoms.flat_map(|it| [it.negated(), it]).collect();
        let values = start.test(&literals, &mut Effort::new(budget))?;
        let mut fixed: IdVec<_, _> = values.as_chunks().0.iter().copied().map(Some).collect();
        let events = task.actions.iter().flat_map(|it| it.events.iter());
        events.flat_map(|it| &it.effects).for_each(|it| fixed[it.0] = None);
        let (strips, fluents, ids, operators, actions, regressions) = Default::default();
        let root = (branches || !start.is_pointed()).then(|| task.names.agents.next_id());
        let normaliser = Normaliser::new(task, start);
        Ok(Self {
            task,
            normaliser,
            surprises,
            depth: 1,
            root,
            fixed,
            strips,
            fluents,
            ids,
            operators,
            actions,
            regressions,
            nodes: 0,
        })
    }

    /// That a normal formula holds in the state, in terms of fluents.
    fn rooted(&self, formula: &Formula) -> Formula {
        let formula = self
            .root
            .map_or_else(|| formula.clone(), |root| self.normaliser.believes(root, formula));
        formula.map(&mut |leaf| {
            let (atom, positive) = self.unrooted(leaf).unsigned();
            let values = atom.as_atom().and_then(|it| self.fixed[it]);
            values.map_or_else(|| leaf.clone(), |it| Formula::constant(it[usize::from(positive)]))
        })
    }

    fn unrooted<'f>(&self, fluent: &'f Formula) -> &'f Formula {
        match fluent.kind() {
            Kind::Believes(agent, body) if Some(*agent) == self.root => body,
            _ => fluent,
        }
    }

    fn prepare(&self, action: ActionId) -> Prepared {
        let (action, normal) =
            (&self.task.actions[action], |it: &Formula| self.normaliser.normal(it));
        let event = |it: &Event| Event {
            precondition: normal(&it.precondition),
            effects: it.effects.iter().map(|(atom, value)| (*atom, normal(value))).collect(),
        };
        let events: IdVec<EventId, _> = action.events.iter().map(event).collect();
        let precondition = self.rooted(&merged(
            action.action_type.designated.iter().map(|&it| events[it].precondition.clone()),
        ));
        let default = vec![(action.observability.default, Formula::constant(true))];
        let obs_types = action.observability.conditions.iter().map(|(agent, conditions)| {
            let mut all = Vec::new();
            for branches in conditions {
                let mut missed = Vec::new();
                for (condition, obs_type) in branches {
                    let condition = self.rooted(&normal(condition));
                    all.push((
                        *obs_type,
                        Formula::and(missed.iter().cloned().chain([condition.clone()])),
                    ));
                    missed.push(condition.negated());
                }
            }
            if self.root.is_some() || all.is_empty() {
                all.push((ObsTypeId::new(0), Formula::and(all.iter().map(|it| it.1.negated()))));
            }
            all.retain(|it| !it.1.is(false));
            (*agent, all)
        });
        Prepared {
            obs_types: obs_types.collect(),
            default,
            size: events.iter().map(|it| it.precondition.size()).sum(),
            events,
            precondition,
        }
    }

    /// The actions that bear on each atom, and those that may bear on any belief.
    fn index(
        &self,
        prepared: &IdVec<ActionId, Prepared>,
    ) -> (IdVec<AtomId, Vec<ActionId>>, Vec<ActionId>) {
        let (mut mentions, mut informative) =
            (IdVec::filled(Vec::new(), self.fixed.len()), Vec::new());
        for (action, Prepared { events, .. }) in
            prepared.entries().filter(|it| !it.1.precondition.is(false))
        {
            let told = events
                .iter()
                .flat_map(|it| it.precondition.conjuncts())
                .filter(|it| !self.normaliser.is_plain(it));
            let told: Vec<_> = told.flat_map(Formula::atoms).collect();
            informative.extend(
                (self.surprises == Surprises::Modelled && !told.is_empty()).then_some(action),
            );
            for atom in events.iter().flat_map(|it| &it.effects).map(|it| it.0).chain(told) {
                mentions[atom].push(action);
            }
        }
        (mentions, informative)
    }

    fn regression<'r>(
        &'r self,
        action: ActionId,
        prepared: &'r Prepared,
        obs_types: &'r [(AgentId, ObsTypeId)],
    ) -> Regression<'r> {
        let Self { normaliser, surprises, depth, .. } = self;
        Regression {
            normaliser,
            action: &self.task.actions[action],
            events: &prepared.events,
            obs_types,
            surprises: *surprises,
            depth: *depth,
        }
    }

    /// Adds an action's effects on a fluent, for each way in which the fluent's agents may observe it.
    fn regress(
        &mut self,
        fluent: FluentId,
        formula: &Formula,
        action: ActionId,
        prepared: &Prepared,
    ) {
        let (body, mut agents) = (self.unrooted(formula).clone(), Vec::new());
        if body.depth() > self.depth {
            return;
        }
        body.visit(&mut |it| match it.kind() {
            Kind::Believes(agent, _) | Kind::Whether(agent, _) if !agents.contains(agent) => {
                agents.push(*agent)
            }
            _ => {}
        });
        let cases = agents
            .iter()
            .fold(1, |count: usize, &it| count.saturating_mul(prepared.types_of(it).len()));
        self.regressions = self.regressions.saturating_add(cases).min(MOST_REGRESSIONS + 1);
        let known = prepared.precondition.conjuncts();
        for mut case in (0..cases).filter(|_| cases <= MOST_REGRESSIONS) {
            let (obs_types, conditions): (Vec<_>, Vec<_>) = agents
                .iter()
                .map(|&agent| {
                    let all = prepared.types_of(agent);
                    let (obs_type, condition) = &all[case % all.len()];
                    case /= all.len();
                    ((agent, *obs_type), condition)
                })
                .unzip();
            let value = self.regression(action, prepared, &obs_types).after_any(
                &body,
                &self.task.actions[action].action_type.designated,
                0,
            );
            self.nodes += 10 + value.size() + body.size() + prepared.size * (1 + body.depth());
            let value = self.rooted(&value);
            let [if_false, if_true] = [formula.negated(), formula.clone()]
                .map(|it| assuming(&assuming(&value, &[it]), known));
            // Where each old value may turn into the other, the add must look at the old value.
            let toggles = if_false != if_true && !if_true.is(true);
            let adds =
                Formula::and([if_false].into_iter().chain(toggles.then(|| formula.negated())));
            for (change, firing) in [(true, adds), (false, if_true.negated())] {
                for disjunct in firing.parts(false) {
                    let parts = conditions.iter().copied().chain([disjunct]);
                    let condition =
                        conjunction(parts.flat_map(|it| self.conjunction(it)).collect::<Vec<_>>());
                    let outcome = self.outcome(action, prepared);
                    self.strips.outcomes[outcome]
                        .push(Effect { condition, changes: smallvec![Fact::of(fluent, change)] });
                }
            }
        }
    }

    /// An action becomes an operator with its first effect.
    fn outcome(&mut self, action: ActionId, prepared: &Prepared) -> task::OutcomeId {
        if !self.operators.contains_key(&action) {
            let mut needs = vec![prepared.precondition.clone()];
            for agent in
                self.task.names.agents.ids().filter(|_| self.surprises == Surprises::Barred)
            {
                for (obs_type, condition) in prepared.types_of(agent) {
                    let surprise = self.rooted(
                        &self.regression(action, prepared, &[(agent, *obs_type)]).surprise(agent),
                    );
                    let surprise = assuming(&surprise, prepared.precondition.conjuncts());
                    self.nodes += 5 + 2 * prepared.size;
                    needs.push(Formula::and([condition.clone(), surprise]).negated());
                }
            }
            let precondition =
                conjunction(needs.iter().flat_map(|it| self.conjunction(it)).collect::<Vec<_>>());
            let outcomes = smallvec![self.strips.outcomes.push(Vec::new())];
            self.operators.insert(
                action,
                self.strips.operators.push(Operator { precondition, outcomes, cost: 1 }),
            );
            self.actions.push(action);
        }
        self.strips.operators[self.operators[&action]].outcomes[0]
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
        let fluents: IdVec<FluentId, _> =
            self.fluents.iter().map(|it| it.as_ref().map(|it| self.unrooted(it).clone())).collect();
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
            actions: pruned.operators.iter().map(|&old| self.actions[old]).collect(),
            task: task::Task::new(pruned.strips, effort.budget)?,
        }))
    }
}
