//! A policy, a plan or a Kripke state, as a Graphviz graph.

use crate::report::{Answer, PolicyView, Worlds};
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
                None if answer.is_impossible(number, branch) => continue,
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

pub fn write_state(state: &Worlds) -> String {
    let mut out = String::from("digraph kripke {\n  node [shape=box, style=rounded];\n");
    if state.count > state.worlds.len() as f64 {
        putln!(out, "  label={};", quoted(&state.summary));
    }
    for (number, world) in state.worlds.iter().enumerate() {
        let atoms = state.common.iter().chain(&world.atoms).map(|it| it.trim_matches(['(', ')']));
        let (label, rings) =
            (quoted(&Vec::from_iter(atoms).join(", ")), 1 + u8::from(world.designated));
        putln!(out, "  w{number} [label={label}, peripheries={rings}];");
    }
    for (from, world) in state.worlds.iter().enumerate() {
        for to in 0..state.worlds.len() {
            let agents = world.possible.iter().filter(|it| it.1.contains(&to));
            let agents: Vec<_> = agents.map(|it| it.0.as_str()).collect();
            if !agents.is_empty() {
                putln!(out, "  w{from} -> w{to} [label={}];", quoted(&agents.join(", ")));
            }
        }
    }
    out + "}\n"
}
