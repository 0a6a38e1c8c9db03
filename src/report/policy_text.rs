//! A policy as an indented tree. A node is written once; loops and joins refer to its number.

use indexmap::IndexMap;

use super::step_text::{Changes, STRONG};
use super::{Answer, PolicyView};
use std::collections::VecDeque;

/// A branch deeper than this is written after the tree, to keep the lines short.
const DEEPEST: usize = 10;

/// Past this many outcomes of one step, those that show the same changes and lead to the same node are written once.
const LISTED: usize = 32;

enum Item {
    /// A node, or a reference to it.
    Node(Option<usize>, usize),
    Outcome {
        node: usize,
        branch: usize,
        /// How many later outcomes it also stands for.
        alike: usize,
        depth: usize,
    },
    /// Everything under a node has been written.
    Leave(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    Deferred,
    OnPath,
    Done,
}

/// The outcomes to write, each with the number of others that it stands for.
fn distinct_outcomes(policy: &PolicyView, answer: &Answer, node: usize) -> Vec<(usize, usize)> {
    let (next, mut groups) = (&policy.nodes[node].next, IndexMap::<_, (usize, usize)>::new());
    if next.len() <= LISTED {
        return (0..next.len()).map(|it| (it, 0)).collect();
    }
    for branch in (0..next.len()).filter(|&it| !answer.is_impossible(node, it)) {
        let step = answer.policy_trace.get(node).and_then(|all| all.get(branch));
        let changes = step.into_iter().flat_map(|it| &it.changes).map(|it| (&it.belief, it.gained));
        groups
            .entry((next[branch], Vec::from_iter(changes)))
            .and_modify(|it| it.1 += 1)
            .or_insert((branch, 0));
    }
    groups.into_values().collect()
}

pub fn write(out: &mut String, policy: &PolicyView, answer: &Answer) {
    let changes = Changes::new(&answer.goals, answer.policy_trace.iter().flatten());
    let mut marks = vec![Mark::Unseen; policy.nodes.len()];
    let (mut stack, mut deferred) = (vec![Item::Node(Some(0), 0)], VecDeque::new());
    let indent = |depth: usize| "      ".repeat(depth);
    loop {
        let item = stack.pop().or_else(|| {
            let node = deferred.pop_front()?;
            out.push('\n');
            marks[node] = Mark::Unseen;
            Some(Item::Node(Some(node), 0))
        });
        match item {
            None => return,
            Some(Item::Leave(node)) => marks[node] = Mark::Done,
            Some(Item::Node(None, depth)) => putln!(out, "{}(the policy gives up)", indent(depth)),
            Some(Item::Node(Some(node), depth)) => {
                match (&policy.nodes[node].action, marks[node]) {
                    (None, _) => putln!(out, "{}goal reached", indent(depth)),
                    (_, Mark::OnPath) => putln!(out, "{}back to [{node}]", indent(depth)),
                    (_, Mark::Done | Mark::Deferred) => {
                        putln!(out, "{}as in [{node}]", indent(depth))
                    }
                    (_, Mark::Unseen) if depth > DEEPEST => {
                        marks[node] = Mark::Deferred;
                        deferred.push_back(node);
                        putln!(out, "{}as in [{node}], below", indent(depth))
                    }
                    (Some(action), Mark::Unseen) => {
                        marks[node] = Mark::OnPath;
                        stack.push(Item::Leave(node));
                        let branches = distinct_outcomes(policy, answer, node).into_iter().rev();
                        stack.extend(branches.map(|(branch, alike)| Item::Outcome {
                            node,
                            branch,
                            alike,
                            depth,
                        }));
                        putln!(out, "{}[{node}] {STRONG}{action}{STRONG:#}", indent(depth))
                    }
                };
            }
            Some(Item::Outcome { node, branch, alike, depth }) => {
                let step = answer.policy_trace.get(node).and_then(|all| all.get(branch));
                if answer.is_impossible(node, branch) {
                    continue;
                }
                let outcomes = policy.nodes[node].next.len();
                let branches =
                    (0..outcomes).any(|it| it != branch && !answer.is_impossible(node, it));
                if alike > 0 {
                    putln!(
                        out,
                        "{}    outcome {}, and {alike} more with the same changes",
                        indent(depth),
                        branch + 1
                    );
                } else if outcomes > 1 {
                    let learned = step.and_then(|it| it.learned.as_deref()).unwrap_or_default();
                    let alone = if branches { "" } else { " (the only one here)" };
                    putln!(out, "{}    outcome {}: {learned}{alone}", indent(depth), branch + 1);
                }
                step.iter().for_each(|step| changes.write(out, &indent(depth + 1), step));
                stack.push(Item::Node(
                    policy.nodes[node].next[branch],
                    depth + usize::from(branches),
                ));
            }
        }
    }
}
