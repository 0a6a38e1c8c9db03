//! Checks a policy over all its runs. Where runs meet at a node, their states count as one if they
//! differ only in what is no longer live.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::liveness::{Liveness, Uses};
use crate::del::action::ActionId;
use crate::del::formula::UNBOUNDED;
use crate::del::search::{Bar, Outcomes, Problem};
use crate::del::state::State;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists};
use crate::task::policy::{Breach, Controller, Node, NodeId, PolicyKind};
use crate::task::situations::{Run, Situation, SituationId, judge};

/// Is shown each step that the policy takes: its node, the state before it, and those after.
pub type Visitor<'v> = &'v mut dyn FnMut(NodeId, &State, &Outcomes, &mut Effort<'_>) -> Result<()>;

/// Of the steps at and after each node.
fn uses(
    problem: &Problem,
    policy: &Controller<ActionId>,
    before: &Lists<NodeId, NodeId>,
    effort: &mut Effort<'_>,
) -> Result<IdVec<NodeId, Uses>> {
    let own = |node: &Node<_>| {
        node.action.map(|it| Uses::of(&problem.task.actions[it])).unwrap_or_default()
    };
    let mut all: IdVec<NodeId, _> = policy.nodes.iter().map(own).collect();
    let mut pending: Vec<_> = all.ids().collect();
    while let Some(node) = pending.pop() {
        let later = all[node].clone();
        effort.spend(20 + later.reads.len() / 64)?;
        pending.extend(before[node].iter().filter(|&&it| all[it].add(&later)));
    }
    Ok(all)
}

/// Gives a shortest run to the goal or, if the policy is not of this kind, a run that shows it.
pub fn check(
    problem: &Problem,
    policy: &Controller<ActionId>,
    kind: PolicyKind,
    effort: &mut Effort<'_>,
    visit: Visitor<'_>,
) -> Result<(Run<ActionId>, Option<Breach>)> {
    let nodes = &policy.nodes;
    let edges = nodes.ids().flat_map(|id| nodes[id].next.iter().flatten().map(move |&to| (to, id)));
    let before = Lists::grouped(nodes.len(), edges);
    let uses = uses(problem, policy, &before, effort)?;
    // Round a loop, states may come again only once they are cut.
    let depth = problem.goal.depth().max(1);
    let horizon = problem.task.horizon(&Vec::from_iter(policy.actions().copied()), depth);
    let liveness = Liveness::new(problem, if policy.is_acyclic() { UNBOUNDED } else { horizon });

    let (mut situations, mut queue) = (IdVec::<SituationId, _>::default(), VecDeque::new());
    let mut known = FxHashMap::<_, Vec<(_, State, _)>>::default();
    let mut reach = |node: NodeId,
                     state: &State,
                     parent,
                     situations: &mut IdVec<_, _>,
                     queue: &mut VecDeque<_>,
                     effort: &mut Effort<'_>|
     -> Result<_> {
        let state = Arc::clone(state).contracted(UNBOUNDED, effort)?;
        if nodes[node].action.is_some()
            && before[node].len() + usize::from(node == NodeId::START) > 1
        {
            let live = liveness.live(&state, &uses[node], effort)?;
            let key = liveness.key(&state, &live, effort)?;
            let alike = known.entry((node, key.key())).or_default();
            if let Some(found) = alike.iter().find(|it| it.0 == live && it.1.is_same(&*key)) {
                return Ok(found.2);
            }
            alike.push((live, key, situations.next_id()));
        }
        queue.push_back((situations.next_id(), state));
        Ok(situations.push(Situation::new(node, parent)))
    };
    reach(NodeId::START, &problem.start, None, &mut situations, &mut queue, effort)?;
    while let Some((id, state)) = queue.pop_front() {
        let node = situations[id].node;
        let Some(action) = nodes[node].action else {
            let is_met = state.holds(&problem.goal, effort)?;
            situations[id].breach = (!is_met).then_some((Breach::GoalMissing, 0));
            // A weak policy may have no end of other runs.
            if is_met && kind == PolicyKind::Weak {
                break;
            }
            continue;
        };
        let outcomes = match problem.outcomes(&state, action, effort)? {
            Ok(outcomes) => outcomes,
            Err(bar) => {
                let outcome =
                    if let Bar::Unseen(it) | Bar::Invariant(it) = bar { it.index() } else { 0 };
                situations[id].breach = Some((Breach::Inapplicable, outcome));
                match kind {
                    PolicyKind::Weak => continue,
                    _ => break,
                }
            }
        };
        visit(node, &state, &outcomes, effort)?;
        for (position, (state, &next)) in outcomes.iter().zip(&nodes[node].next).enumerate() {
            let Some(state) = state else { continue };
            let next = next.map(|it| {
                reach(it, state, Some((id, position)), &mut situations, &mut queue, effort)
            });
            let next = next.transpose()?;
            situations[id].next.push((position, next));
        }
    }
    Ok(judge(&situations, policy, kind))
}
