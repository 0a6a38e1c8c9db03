//! A state as a problem that starts in it. The file stands alone: it repeats the domain.

use crate::pdkb::ground::Grounding;
use crate::pdkb::logic::Semantics;
use crate::pdkb::progression::Init;
use crate::report::SAVED_MARK;

/// The oldest that will do, so that older releases open all that they can.
fn version(grounding: &Grounding) -> u8 {
    let model = &grounding.model;
    let has_numbers = model.has_costs()
        || model.costs.first_increase.is_some()
        || !model.costs.functions.is_empty();
    match () {
        () if model.addition.is_some() => 6,
        () if has_numbers => 4,
        () if grounding.has_whether() => 2,
        () => 1,
    }
}

pub fn write(grounding: &Grounding, init: &Init) -> String {
    let model = &grounding.model;
    let version = version(grounding);
    let mut out = format!("{SAVED_MARK} {version}.\n");
    if grounding.semantics == Semantics::Rpmep {
        out.push_str("; Load it with --semantics rpmep.\n");
    }
    let section = |out: &mut String, span| putln!(out, "  {}", model.sources.slice(span));
    model.blocks.iter().for_each(|&span| putln!(out, "{}", model.sources.slice(span)));
    putln!(out, "(define (domain {})", model.domain_name);
    model.domain_sections.iter().for_each(|&span| section(&mut out, span));
    putln!(out, ")\n\n(define (problem {})\n  (:domain {})", model.name, model.domain_name);
    model.object_sections.iter().for_each(|&span| section(&mut out, span));
    let agents = grounding.viewpoint.iter().map(|&agent| model.vocabulary.agent_name(agent));
    if !model.vocabulary.is_plain() {
        let projection: String = agents.clone().rev().flat_map(|name| [" ", name]).collect();
        let init_type = if init.complete { "complete" } else { "partial" };
        putln!(
            out,
            "  (:projection{projection})\n  (:depth {})\n  (:init-type {init_type})",
            grounding.depth
        );
    }
    if init.contradictory {
        out.push_str("  (:contradictions allowed)\n");
    }
    if grounding.has_whether() {
        out.push_str("  (:knows-whether stored)\n");
    }
    // Loading projects again, so the beliefs go back under the agents that hold them.
    let prefix: String = agents.flat_map(|name| ["[", name, "]"]).collect();
    out.push_str("  (:init");
    for &rml in &init.facts {
        put!(out, "\n    {}{}", if rml.is_known() { "" } else { &prefix }, grounding.show(rml));
    }
    for &span in &model.costs.assignments {
        put!(out, "\n    {}", model.sources.slice(span));
    }
    out.push_str(")\n");
    section(&mut out, model.goal_span);
    model.costs.metric.into_iter().for_each(|span| section(&mut out, span));
    out + ")\n"
}
