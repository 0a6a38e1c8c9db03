//! Whether a policy is of a kind, given every situation that it can reach. A *situation* is a node with
//! as much of the state as can still matter there.

use rustc_hash::FxHashMap;

use super::policy::{Breach, Controller, NodeId, PolicyKind};
use crate::support::id::{Id, IdVec, Lists, id};

id!(SituationId);

/// Actions, each with the position of the outcome that it had.
pub type Run<A> = Vec<(A, usize)>;

pub struct Situation {
    pub node: NodeId,
    parent: Option<(SituationId, usize)>,
    /// The outcomes that can happen, by their positions, and where the policy goes on from each.
    pub next: Vec<(usize, Option<SituationId>)>,
    /// With the outcome that shows it.
    pub breach: Option<(Breach, usize)>,
}

impl Situation {
    pub fn new(node: NodeId, parent: Option<(SituationId, usize)>) -> Self {
        Self { node, parent, next: Vec::new(), breach: None }
    }
}

/// Gives a shortest run to the goal or, if the policy is not of this kind, a run that shows it. The
/// situations must be in breadth-first order.
pub fn judge<A: Copy>(
    situations: &IdVec<SituationId, Situation>,
    policy: &Controller<A>,
    kind: PolicyKind,
) -> (Run<A>, Option<Breach>) {
    let graph = Graph { situations, policy };
    let winning = || situations.ids().find(|&id| graph.is_goal(id)).map(|id| graph.run_to(id));
    let breached = graph.breach(kind).map(|(run, breach)| (run, Some(breach)));
    breached.unwrap_or_else(|| (winning().unwrap_or_default(), None))
}

struct Graph<'a, A> {
    situations: &'a IdVec<SituationId, Situation>,
    policy: &'a Controller<A>,
}

impl<A: Copy> Graph<'_, A> {
    fn action(&self, id: SituationId) -> Option<A> {
        self.policy.nodes[self.situations[id].node].action
    }

    fn is_goal(&self, id: SituationId) -> bool {
        self.situations[id].breach.is_none() && self.action(id).is_none()
    }

    fn run_to(&self, id: SituationId) -> Run<A> {
        let back = std::iter::successors(self.situations[id].parent, |&(parent, _)| {
            self.situations[parent].parent
        });
        let mut run: Run<A> =
            back.filter_map(|(parent, position)| Some((self.action(parent)?, position))).collect();
        run.reverse();
        run
    }

    /// The situations from which the goal is reached by some run or, with `always`, by every run.
    fn winning(&self, always: bool) -> IdVec<SituationId, bool> {
        let all = &self.situations;
        let edges =
            all.ids().flat_map(|id| all[id].next.iter().filter_map(move |it| Some((it.1?, id))));
        let before = Lists::grouped(all.len(), edges);
        let mut waiting: IdVec<SituationId, usize> =
            all.iter().map(|it| if always { it.next.len() } else { 1 }).collect();
        let mut won: Vec<_> = all.ids().filter(|&id| self.is_goal(id)).collect();
        let mut winning = IdVec::filled(false, all.len());
        while let Some(id) = won.pop() {
            winning[id] = true;
            for &earlier in &before[id] {
                won.extend((waiting[earlier] == 1).then_some(earlier));
                waiting[earlier] = waiting[earlier].saturating_sub(1);
            }
        }
        winning
    }

    fn breach(&self, kind: PolicyKind) -> Option<(Run<A>, Breach)> {
        let (all, start) = (&self.situations, SituationId::new(0));
        let hopeful = self.winning(false);
        if kind == PolicyKind::Weak && hopeful[start] {
            return None;
        }
        if let Some((id, (breach, position))) =
            all.entries().find_map(|(id, it)| Some((id, it.breach?)))
        {
            let last = self.action(id).map(|action| (action, position));
            return Some((self.run_to(id).into_iter().chain(last).collect(), breach));
        }
        if let Some((id, position)) = all
            .entries()
            .find_map(|(id, it)| Some((id, it.next.iter().find(|it| it.1.is_none())?.0)))
        {
            let last = self.action(id).map(|action| (action, position));
            return Some((self.run_to(id).into_iter().chain(last).collect(), Breach::Unhandled));
        }
        if let Some(id) = all.ids().find(|&id| !hopeful[id]) {
            return Some((self.run_to(id), Breach::Trapped));
        }
        (kind == PolicyKind::Strong).then(|| self.find_loop()).flatten()
    }

    /// A situation that is not sure to win has a successor that is not, so following those loops.
    fn find_loop(&self) -> Option<(Run<A>, Breach)> {
        let sure = self.winning(true);
        let (mut id, mut run, mut visited) =
            (SituationId::new(0), Run::new(), FxHashMap::default());
        loop {
            if let Some(steps) = visited.insert(id, run.len()) {
                return Some((run, Breach::Loop(steps)));
            }
            let next = self.situations[id].next.iter();
            let (position, next) =
                next.filter_map(|&(position, it)| Some((position, it?))).find(|it| !sure[it.1])?;
            run.push((self.action(id)?, position));
            id = next;
        }
    }
}
