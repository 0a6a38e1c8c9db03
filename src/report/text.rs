//! Answers for people. The text has ANSI styles, which the output stream strips where they do not
//! belong; nothing is told by colour alone.

use super::step_text::{LOSS, STRONG, steps, wrapped_if_long};
use super::{Answer, Failure, Statistics, policy_text};
use crate::support::error::count;

pub(super) fn failure(out: &mut String, failure: &Failure) {
    for unmet in &failure.unmet {
        putln!(out, "  {LOSS}{}{LOSS:#}", wrapped_if_long(&unmet.condition, "    "));
        unmet
            .why
            .iter()
            .for_each(|line| putln!(out, "      {}", wrapped_if_long(line, "        ")));
    }
}

/// The verdict and its reasons, without styles.
pub fn reason(answer: &Answer) -> String {
    let mut out = format!("{}\n", answer.message);
    answer.failure.iter().for_each(|it| failure(&mut out, it));
    anstream::adapter::strip_str(out.trim_end()).to_string()
}

pub fn answer(answer: &Answer) -> String {
    let mut out = String::new();
    match &answer.policy {
        Some(policy) if answer.failure.is_none() => policy_text::write(&mut out, policy, answer),
        _ => steps(&mut out, &answer.goals, &answer.trace, 1),
    }
    for (time, state) in answer.states.iter().flatten().enumerate() {
        let when = if time == 0 { "at the start".into() } else { format!("after step {time}") };
        putln!(out, "{}{STRONG}State {when}:{STRONG:#}", if out.is_empty() { "" } else { "\n" });
        state.iter().for_each(|rml| out.extend(["  ", &wrapped_if_long(rml, "      "), "\n"]));
    }
    putln!(out, "{}{STRONG}{}{STRONG:#}", if out.is_empty() { "" } else { "\n" }, answer.message);
    answer.failure.iter().for_each(|it| failure(&mut out, it));
    if let Some(size) = &answer.size {
        let parts = [
            (size.agents, "agent"),
            (size.objects, "object"),
            (size.predicates, "predicate"),
            (size.schemas, "action"),
        ];
        let parts = parts.map(|(number, noun)| count(number, noun)).join(", ");
        putln!(out, "Problem: {parts} ({} ground), depth {}.", size.ground_actions, size.depth);
        answer
            .statistics
            .iter()
            .for_each(|it| putln!(out, "What the goal needs: {}.", task_size(it)));
    }
    answer.notes.iter().for_each(|note| putln!(out, "note: {note}"));
    out
}

pub fn task_size(statistics: &Statistics) -> String {
    let parts = [
        (statistics.fluents, "fluent"),
        (statistics.actions, "action"),
        (statistics.effects, "effect"),
    ];
    parts.map(|(number, noun)| count(number, noun)).join(", ")
}

/// One step a line, and the cost, as Fast Downward writes a plan.
pub fn plan_file(plan: &[String], answer: &Answer) -> String {
    let steps: String = plan.iter().flat_map(|step| [step, "\n"]).collect();
    match answer.cost.filter(|_| answer.has_costs) {
        Some(cost) => format!("{steps}; cost = {cost} (general cost)\n"),
        None => format!("{steps}; cost = {} (unit cost)\n", plan.len()),
    }
}
