//! A policy, a plan or a Kripke state, as a Graphviz graph.

use crate::report::{Answer, KripkeView, PolicyView};
use crate::task::policy::{Controller, PolicyKind};

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

pub fn write(policy: &PolicyView, answer: &Answer) -> String {
    let mut out = String::from(
        "digraph policy {\n  node [shape=box, style=rounded];\n  start [shape=point];\n  start -> n0;\n",
    );
    for (number, node) in policy.nodes.iter().enumerate() {
        match &node.action {
            Some(action) => putln!(out, "  n{number} [label={}];", quoted(action)),
            None => putln!(out, "  n{number} [label=\"goal\", shape=doublecircle];"),
        };
        for (branch, next) in node.next.iter().enumerate() {
            let learned =
                answer.policy_trace.get(number).and_then(|all| all.get(branch)?.learned.as_ref());
            let label = learned.map(|it| format!(" [label={}]", quoted(it))).unwrap_or_default();
            match next {
                Some(next) => putln!(out, "  n{number} -> n{next}{label};"),
                None => putln!(
                    out,
                    "  n{number}_{branch} [label=\"gives up\", shape=plaintext];\n  n{number} -> n{number}_{branch}{label};"
                ),
            };
        }
    }
    out + "}\n"
}

pub fn write_plan(answer: &Answer) -> String {
    let steps = answer.plan.iter().flatten().map(|step| (step.clone(), 1, None));
    write(&PolicyView::new(PolicyKind::Strong, Controller::line(steps)), answer)
}

pub fn write_state(state: &KripkeView) -> String {
    let mut out = String::from("digraph kripke {\n  node [shape=box, style=rounded];\n");
    for (world, (atoms, is_designated)) in state.worlds.iter().enumerate() {
        putln!(
            out,
            "  w{world} [label={}, peripheries={}];",
            quoted(atoms),
            1 + u8::from(*is_designated)
        );
    }
    for (from, to, agents) in &state.edges {
        putln!(out, "  w{from} -> w{to} [label={}];", quoted(agents));
    }
    out + "}\n"
}
