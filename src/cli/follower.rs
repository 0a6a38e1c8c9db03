//! Keeps the place in a policy while `mep step` takes steps and takes them back.

use crate::report::PolicyView;

pub struct Follower {
    policy: PolicyView,
    /// How many steps had been taken when the policy was chosen.
    since: usize,
    /// The node at each time from then on, or `None` once the run has left the policy.
    nodes: Vec<Option<usize>>,
}

impl Follower {
    pub fn new(policy: PolicyView, time: usize) -> Self {
        Self { policy, since: time, nodes: vec![Some(0)] }
    }

    /// The node after so many steps, with its action unless it is the goal.
    pub fn at(&self, time: usize) -> Option<(usize, Option<&str>)> {
        let node = (*self.nodes.get(time.checked_sub(self.since)?)?)?;
        Some((node, self.policy.nodes[node].action.as_deref()))
    }

    /// Notes the step that was taken at a time, with its outcome if it had one alone.
    pub fn note(&mut self, time: usize, step: &str, outcome: Option<usize>) {
        let node = self.at(time).filter(|it| it.1 == Some(step));
        let next = node.zip(outcome).and_then(|((node, _), it)| self.policy.nodes[node].next[it]);
        // A step from before the policy was chosen leaves no node, now or later.
        self.nodes.truncate((time + 1).saturating_sub(self.since));
        self.nodes.push(next);
    }
}
