//! The task as ground PDDL, for other planners: what search sees, or the paper's whole encoding.
//! The domain can be far larger than memory, so it is streamed, and its requirements are filled in
//! at the end.

mod derived;
mod full;
mod names;
mod relevant;

use std::io::{self, Seek, SeekFrom, Write};

pub use full::write_full;
pub use relevant::write_relevant;

use crate::pdkb::compile::too_large_to_export;
use crate::pdkb::ground::{Grounding, OutcomeId, Role};
use crate::pdkb::logic::Literal;
use crate::pdkb::model::{Costs, portable};
use crate::pdkb::rules::{EffectId, Encoding, Origin};
use crate::support::decimal::Decimal;
use crate::support::error::{Error, Result};
use crate::support::limits;
use derived::DerivedPredicates;
use names::Names;

/// Room for the longest list of requirements, which is filled in once the domain is written.
const REQUIREMENTS_ROOM: usize = 140;
const ACTION_COSTS: &str = " :action-costs";

#[derive(Default)]
struct Requirements {
    negative: bool,
    disjunctive: bool,
    conditional: bool,
    derived: bool,
    branching: bool,
    costs: bool,
}

/// Writes a domain and its problem from pieces of text, noting what they require.
struct Writer<'w, W> {
    domain: &'w mut W,
    name: String,
    requirements: Requirements,
    requirements_at: u64,
    /// A cost is written in units of the last of these.
    cost_places: u32,
    written: usize,
    derived: DerivedPredicates,
}

/// Changes that are made together if all the tests pass.
struct Group {
    tests: Vec<String>,
    changes: Vec<Change>,
}

struct Change {
    fluent: String,
    adds: bool,
    comment: Option<String>,
}

/// Writes a domain. Derived predicates must be declared before they are known, so if `write` makes
/// up any, it runs again with their number. The second text is the longer.
fn declaring_derived<W: Write + Seek, T>(
    domain: &mut W,
    mut write: impl FnMut(&mut W, usize) -> Result<(T, usize)>,
) -> Result<T> {
    let (result, derived) = write(domain, 0)?;
    if derived == 0 {
        return Ok(result);
    }
    domain.rewind().map_err(failed)?;
    Ok(write(domain, derived)?.0)
}

fn failed(error: io::Error) -> Error {
    Error::Usage(format!("cannot write the export: {error}"))
}

fn literal(name: &str, held: bool) -> String {
    if held { format!("({name})") } else { format!("(not ({name}))") }
}

fn joined(connective: &str, parts: impl IntoIterator<Item = String>) -> String {
    let parts: String = parts.into_iter().map(|part| format!(" {part}")).collect();
    format!("({connective}{parts})")
}

impl<'w, W: Write + Seek> Writer<'w, W> {
    fn start<'n>(
        domain: &'w mut W,
        grounding: &Grounding,
        (names, derived): (&Names, usize),
        fluents: impl Iterator<Item = (&'n str, String)>,
    ) -> Result<Self> {
        let name =
            format!("{}-compiled", names::identifier(portable(&grounding.model.domain_name)));
        let Costs { largest, places, .. } = grounding.model.costs;
        let cost_places = largest.places_within(limits::EXPORTED_COST_UNITS, places);
        let scale = match grounding.model.has_costs() && places > 0 {
            true => {
                let rounded = if cost_places < places { ", and rounded" } else { "" };
                format!(
                    "; To be integers, costs are multiplied by {}{rounded}.\n",
                    10u64.pow(cost_places)
                )
            }
            false => String::new(),
        };
        let head = format!("{scale}(define (domain {name})\n  ");
        let requirements_at = head.len() as u64;
        let costs = grounding.model.has_costs();
        let room = REQUIREMENTS_ROOM + if costs { ACTION_COSTS.len() } else { 0 };
        let mut writer = Self {
            domain,
            name,
            requirements: Requirements { costs, ..Requirements::default() },
            requirements_at,
            cost_places,
            written: 0,
            derived: DerivedPredicates::new(names.unused_prefix("derived-")),
        };
        writer.put(&format!("{head}{:room$}\n  (:predicates\n", ""))?;
        for (name, meaning) in fluents {
            // Some parsers refuse other characters even in comments.
            let meaning: String =
                meaning.chars().map(|c| if c.is_ascii() { c } else { '?' }).collect();
            writer.put(&format!("    ({name}) ; {meaning}\n"))?;
        }
        for number in 1..=derived {
            writer.put(&format!("    ({})\n", writer.derived.name(number)))?;
        }
        writer.put(if costs { "  )\n  (:functions (total-cost) - number)\n" } else { "  )\n" })?;
        Ok(writer)
    }

    fn put(&mut self, text: &str) -> Result<()> {
        self.written += text.len();
        if self.written > limits::EXPORT_SIZE {
            return Err(too_large_to_export());
        }
        self.domain.write_all(text.as_bytes()).map_err(failed)
    }

    fn note_condition(&mut self, text: &str) {
        self.requirements.negative = self.requirements.negative || text.contains("(not ");
        self.requirements.disjunctive =
            self.requirements.disjunctive || text.contains("(or ") || text.contains("(or)");
    }

    fn axiom(&mut self, name: &str, body: &str) -> Result<()> {
        self.requirements.derived = true;
        self.note_condition(body);
        self.put(&format!("  (:derived ({name}) {body})\n"))
    }

    fn pending_axioms(&mut self) -> Result<()> {
        let pending = std::mem::take(&mut self.derived.pending);
        pending.iter().try_for_each(|(name, body)| self.axiom(name, body))
    }

    fn action(
        &mut self,
        name: &str,
        precondition: &str,
        outcomes: &[&str],
        cost: Decimal,
    ) -> Result<()> {
        self.pending_axioms()?;
        self.note_condition(precondition);
        self.put(&format!(
            "  (:action {name}\n    :parameters ()\n    :precondition {precondition}\n    :effect "
        ))?;
        if self.requirements.costs {
            let cost = cost.units_at(self.cost_places).unwrap_or(u64::MAX);
            self.put(&format!("(and (increase (total-cost) {cost}) "))?;
        }
        if let [only] = outcomes {
            self.put(only)?;
        } else {
            self.requirements.branching = true;
            self.put("(oneof")?;
            outcomes
                .iter()
                .try_for_each(|outcome| self.put("\n    ").and_then(|()| self.put(outcome)))?;
            self.put(")")?;
        }
        self.put(if self.requirements.costs { "))\n" } else { ")\n" })
    }

    fn outcome(&mut self, groups: Vec<Group>) -> String {
        let mut text = String::from("(and");
        for Group { tests, changes } in groups {
            let condition = if tests.is_empty() { String::new() } else { joined("and", tests) };
            let indent = if condition.is_empty() { "\n      " } else { "\n        " };
            if !condition.is_empty() {
                self.requirements.conditional = true;
                self.note_condition(&condition);
                text.extend(["\n      (when ", &condition, " (and"]);
            }
            for Change { fluent, adds, comment } in changes {
                if let Some(comment) = comment {
                    text.extend([indent, "; ", &comment]);
                }
                text.extend([indent, &literal(&fluent, adds)]);
            }
            text.push_str(if condition.is_empty() { "" } else { "))" });
        }
        text + ")"
    }

    /// Ends the domain. Gives the problem, and how many derived predicates were made up.
    fn finish<'n>(
        mut self,
        grounding: &Grounding,
        init: impl Iterator<Item = &'n str>,
        goal: &str,
    ) -> Result<(String, usize)> {
        self.pending_axioms()?;
        self.note_condition(goal);
        self.put(")\n")?;
        let Requirements { negative, disjunctive, conditional, derived, branching, costs } =
            self.requirements;
        let flags = [
            (negative, " :negative-preconditions"),
            (disjunctive, " :disjunctive-preconditions"),
            (conditional, " :conditional-effects"),
            (derived, " :derived-predicates"),
            (branching, " :non-deterministic"),
            (costs, ACTION_COSTS),
        ];
        let flags: String = flags.iter().filter(|it| it.0).map(|it| it.1).collect();
        self.domain.seek(SeekFrom::Start(self.requirements_at)).map_err(failed)?;
        write!(self.domain, "(:requirements :strips{flags})")
            .and_then(|()| self.domain.flush())
            .map_err(failed)?;
        let init: String = init.flat_map(|name| ["\n    (", name, ")"]).collect();
        let name = names::identifier(portable(&grounding.model.name));
        let domain = self.name;
        let (zero, metric) = match costs {
            true => ("\n    (= (total-cost) 0)", "\n  (:metric minimize (total-cost))"),
            false => ("", ""),
        };
        let problem = format!(
            "(define (problem {name})\n  (:domain {domain})\n  (:init{init}{zero})\n  (:goal {goal}){metric})\n"
        );
        Ok((problem, self.derived.count()))
    }
}

/// The rules by which an effect gives `change`, and where its source was written.
fn provenance(encoding: &Encoding, outcome: OutcomeId, id: EffectId, change: Literal) -> String {
    let (grounding, mut text) = (&encoding.grounding, lineage(encoding, outcome, id, change));
    for cause in std::iter::successors(encoding.cause(id), |it| encoding.cause(it.effect)) {
        let (name, trigger) =
            (&grounding.model.rules[cause.rule].name, grounding.show_literal(cause.trigger));
        let source = lineage(encoding, outcome, cause.effect, cause.trigger);
        put!(text, " of the rule {name}, set off by {trigger}, from {source}");
    }
    text.chars().map(|c| if c.is_ascii() && !c.is_control() { c } else { '?' }).collect()
}

/// The same, as far back as the effect of an action or of one of the user's rules.
fn lineage(encoding: &Encoding, outcome: OutcomeId, id: EffectId, change: Literal) -> String {
    let grounding = &encoding.grounding;
    let mut rules = Vec::new();
    if encoding.effect(id).change != change {
        rules.push(if change.held { "closure" } else { "inverted closure" }.to_string());
    }
    rules.extend(encoding.lineage(id).map(|effect| match effect.origin {
        Origin::Written(_) | Origin::Fired(_) | Origin::Observation => {
            let written = encoding.source(outcome, id);
            let rule = match written.role {
                Role::Written | Role::Ignorance => "the effect",
                Role::Sensed => "sensing, from the effect",
                Role::Doubt => "doubt of who knows whether, from the effect",
                Role::Inference => "what those who know whether believe, from the effect",
                Role::Observed => "the observation",
            };
            format!("{rule} at {}", grounding.model.sources.cite(written.span))
        }
        Origin::NegationRemoval(_) => "negation removal".into(),
        Origin::UncertainFiring(_) => "uncertain firing".into(),
        Origin::Awareness(_, agent, _) => {
            format!("awareness ({})", grounding.model.vocabulary.agent_name(agent))
        }
        Origin::Projection(_) => "projection".into(),
    }));
    rules.join(", from ")
}
