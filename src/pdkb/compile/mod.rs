//! From ground actions to the task that search sees, deriving only what the goal needs.
//!
//! With the goal `[b](p)`, that RML becomes a fluent. `(tell a b)` adds it, so it becomes an
//! operator, and its precondition `[a](p)` a fluent in turn. Nothing asks for `[a][b](p)`, so no
//! effect on it is ever derived. What is left is pruned by reachability and relevance.
//!
//! Belief ends here. Entailment becomes an effect on each fluent that is entailed, a rank becomes
//! the condition that no rival fires, and a disjunction or a `knows-whether` becomes axioms.

mod constants;
mod demand;
mod full;
mod unreachable;
mod writers;

pub use full::{FullEncoding, too_large_to_export};
pub use unreachable::{Impossible, Link};

use crate::pdkb::ground::{ActionId, Grounding};
use crate::pdkb::logic::{Formula, Rml};
use crate::pdkb::model::Step;
use crate::pdkb::progression::History;
use crate::pdkb::rules::Encoding;
use crate::support::error::{Error, Result};
use crate::support::id::IdVec;
use crate::support::limits;
use crate::task::{FluentId, OperatorId, Task};
use demand::Demand;

pub struct Compiled {
    pub task: Task,
    /// The RML of each fluent that is not derived.
    pub fluents: IdVec<FluentId, Option<Rml>>,
    /// Some are outlines, which must not be taken.
    actions: IdVec<OperatorId, ActionId>,
    /// The goal's conjuncts that can never hold.
    pub impossible: Vec<Impossible>,
}

impl Compiled {
    pub fn step<'g>(&self, operator: OperatorId, grounding: &'g Grounding) -> &'g Step {
        grounding.step(self.actions[operator])
    }

    pub fn action(&self, operator: OperatorId, grounding: &mut Grounding) -> Result<ActionId> {
        grounding.action(&self.step(operator, grounding).clone())
    }
}

/// Compiles the task of reaching `goal` from where `history` stands. With `consistent`, no step
/// may leave a contradiction among the beliefs that bear on the goal.
pub fn compile(
    encoding: &mut Encoding,
    history: &mut History,
    goal: &Formula,
    consistent: bool,
) -> Result<Compiled> {
    let steps = history.reachable_steps(&encoding.grounding)?;
    let mut analyse = |encoding: &mut Encoding, steps: &[Step], explains: bool| {
        let actions = encoding.grounding.outlines(steps)?;
        let mut demand = Demand::new(encoding, actions, consistent)?;
        let is_whole = explains || !demand.skip_constants();
        let conjuncts = demand.require_goal(goal);
        let draft = demand.finish(history)?;
        encoding.grounding.release_outlines();
        let reachable = draft.strips.reachable(&encoding.grounding.budget)?;
        let impossible = draft.impossible(&reachable, goal.conjuncts().iter().zip(&conjuncts));
        Ok::<_, Error>((draft, reachable, impossible, is_whole))
    };
    let (mut draft, reachable, mut impossible, is_whole) = analyse(encoding, &steps, false)?;
    // The reason that a goal cannot be reached lies in the steps that cannot be.
    if !impossible.is_empty() {
        let all =
            encoding.grounding.all_steps(limits::IDLE_ACTIONS)?.filter(|it| it.len() > steps.len());
        if all.is_some() || !is_whole {
            let reasons: Vec<_> = analyse(encoding, all.as_ref().unwrap_or(&steps), true)?.2;
            impossible = if reasons.is_empty() { impossible } else { reasons };
        }
    }
    if encoding.grounding.model.has_costs() {
        for (operator, &action) in draft.actions.entries().filter(|it| reachable.operator(it.0)) {
            let step = encoding.grounding.step(action).clone();
            draft.strips.operators[operator].cost = encoding.grounding.cost(&step)?;
        }
    }
    let pruned = draft.strips.simplify(&reachable, &encoding.grounding.budget)?;
    Ok(Compiled {
        fluents: pruned.fluents.iter().map(|&old| draft.fluents[old]).collect(),
        actions: pruned.operators.iter().map(|&old| draft.actions[old]).collect(),
        task: Task::new(pruned.strips, &encoding.grounding.budget)?,
        impossible,
    })
}

/// What forward reachability says of an action.
pub enum Prospect {
    Possible,
    /// With the conjuncts of its precondition that can never hold: none, if it is their combination
    /// that cannot.
    Never(Vec<Formula>),
}

/// Judges the candidate steps, whether or not they bear on the goal.
pub fn survey(encoding: &mut Encoding) -> Result<Vec<(ActionId, Prospect)>> {
    let steps = History::default().candidate_steps(&encoding.grounding)?;
    let actions = encoding.grounding.actions(&steps)?;
    let mut demand = Demand::new(encoding, actions, false)?;
    let preconditions = demand.require_every_action()?;
    let draft = demand.finish(&mut History::default())?;
    let reachable = draft.strips.reachable(&encoding.grounding.budget)?;
    let judge = |((operator, &action), conjuncts): ((OperatorId, &ActionId), demand::Conjuncts)| {
        let blocking =
            conjuncts.into_iter().filter(|(_, facts)| !facts.iter().all(|&it| reachable.fact(it)));
        match reachable.operator(operator) {
            true => (action, Prospect::Possible),
            false => (action, Prospect::Never(blocking.map(|it| it.0).collect())),
        }
    };
    Ok(draft.actions.entries().zip(preconditions).map(judge).collect())
}
