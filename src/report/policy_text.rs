//! A policy as an indented tree. A node is written once; loops and joins refer to its number.

use super::step_text::{Changes, STRONG};
use super::{Answer, PolicyView};
use std::collections::VecDeque;

/// A branch deeper than this is written after the tree, to keep the lines short.
const DEEPEST: usize = 10;

enum Item {
    /// A node, or a reference to it.
    Node(Option<usize>, usize),
    Outcome {
        node: usize,
        branch: usize,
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
                        let branches = (0..policy.nodes[node].next.len()).rev();
                        stack.extend(branches.map(|branch| Item::Outcome { node, branch, depth }));
                        putln!(out, "{}[{node}] {STRONG}{action}{STRONG:#}", indent(depth))
                    }
                };
            }
            Some(Item::Outcome { node, branch, depth }) => {
                let step = answer.policy_trace.get(node).and_then(|all| all.get(branch));
                if answer.is_impossible(node, branch) {
                    continue;
                }
                let outcomes = policy.nodes[node].next.len();
                let branches =
                    (0..outcomes).any(|it| it != branch && !answer.is_impossible(node, it));
                if outcomes > 1 {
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
