//! Why a belief is held, or is not. It finds the last step at which the value changed, the effect
//! of highest rank that fired there, and the chain of rules back to the effect as written.

mod conflict;
mod whether;

use super::History;
use crate::pdkb::ground::{AwarenessCondition, Grounding, OutcomeId, Role};
use crate::pdkb::logic::{AgentId, Condition, Formula, Literal, Mode, Rml};
use crate::pdkb::model::{Awareness, PredicateId};
use crate::pdkb::rules::{Effect, EffectId, Encoding, Origin};
use crate::support::error::Result;
use crate::syntax::Span;

/// How many of the steps that came close to giving a belief are described.
const NEAR_MISSES: usize = 3;

/// Answers in sentences: the verdict first, then the reasons.
pub struct Explainer<'a> {
    pub encoding: &'a mut Encoding,
    pub history: &'a mut History,
}

fn listed(grounding: &Grounding, condition: &Condition) -> String {
    let parts: Vec<_> =
        condition.essentials().map(|literal| grounding.show_literal(literal)).collect();
    parts.join(" and ")
}

/// Why an agent notices. Unless the condition `was_met` as it stands, this only says what it is.
fn awareness(grounding: &Grounding, noticed: &Condition, was_met: bool) -> String {
    let condition = listed(grounding, noticed);
    if noticed.is_empty() {
        "was aware, as it always notices this action".into()
    } else if noticed.iter().all(|it| it.rml.is_known()) && !grounding.semantics.has_twins() {
        format!("was aware, as {condition} held")
    } else if was_met {
        format!("was aware, as awareness goes by what it believes, and it believed {condition}")
    } else {
        format!("is aware where it believes {condition}")
    }
}

fn describe(grounding: &Grounding, change: Literal) -> String {
    format!("{} {}", if change.held { "adds" } else { "deletes" }, grounding.show(change.rml))
}

impl Explainer<'_> {
    fn grounding(&self) -> &Grounding {
        &self.encoding.grounding
    }

    /// Explains each literal of a formula whose value is the formula's own.
    pub fn formula(&mut self, formula: &Formula, time: usize) -> Result<Vec<String>> {
        let parts = match formula {
            Formula::Literal(literal) => return self.rml(literal.rml, time),
            Formula::And(parts) | Formula::Or(parts) => parts,
        };
        let value = self.history.satisfies_at(self.encoding, formula, time)?;
        let mut lines = Vec::new();
        for part in parts {
            if self.history.satisfies_at(self.encoding, part, time)? == value {
                lines.extend(self.formula(part, time)?);
            }
        }
        Ok(lines)
    }

    pub fn rml(&mut self, rml: Rml, time: usize) -> Result<Vec<String>> {
        if let Some(definition) = self.grounding().cells.definition(rml.cell()).cloned() {
            let held = self.history.holds_at(self.encoding, Literal::held(rml), time)?;
            let (shown, verb) =
                (self.grounding().show(rml), if held { "holds" } else { "does not hold" });
            let definition = self.grounding().show_formula(&definition);
            return Ok(vec![format!("{shown} {verb}: it is derived from {definition}")]);
        }
        if rml.is_whether() { self.knowing(rml, time) } else { self.stored(rml, time) }
    }

    fn stored(&mut self, rml: Rml, time: usize) -> Result<Vec<String>> {
        let literal = Literal { rml, held: self.history.is_stored_at(self.encoding, rml, time)? };
        let since = self.history.since(self.encoding, literal, time)?;
        let mut lines = vec![self.verdict(literal, since)];
        match since.checked_sub(1) {
            Some(position) => lines.extend(self.cause(literal, position)?),
            None if self.is_forgotten(rml) => {}
            None => {
                lines[0] += &format!(": {}", self.at_the_start(literal));
                if !literal.held {
                    lines.extend(self.near_misses(rml, time)?);
                }
            }
        }
        lines.extend(self.latest_conflict(literal, since..time)?);
        Ok(lines)
    }

    /// Whether steps that are forgotten may have had to do with it.
    fn is_forgotten(&self, rml: Rml) -> bool {
        let cells = self.grounding().cells.read_from(rml.cell());
        cells.iter().any(|cell| self.history.forgotten_cells.contains(cell))
    }

    /// Says that a literal has held from a time on.
    fn verdict(&self, Literal { rml, held }: Literal, since: usize) -> String {
        let shown = self.grounding().show(rml);
        match (since.checked_sub(1), held) {
            (Some(position), true) => format!("{shown} was gained at {}", self.event(position)),
            (Some(position), false) => format!("{shown} was lost at {}", self.event(position)),
            (None, _) if self.is_forgotten(rml) => {
                let (verb, step) =
                    (if held { "has held" } else { "has not held" }, self.history.forgotten);
                format!("{shown} {verb} since step {step}, and the steps until then are forgotten")
            }
            (None, true) => format!("{shown} has held from the start"),
            (None, false) => format!("{shown} has never held"),
        }
    }

    /// How the event at `position` made a literal hold.
    fn cause(&mut self, literal: Literal, position: usize) -> Result<Vec<String>> {
        let Some(id) = self.history.cause(self.encoding, literal, position)? else {
            return Ok(Vec::new());
        };
        let mut lines = self.derivation(self.history.events()[position].outcome, id, literal);
        lines.extend(self.conflict(literal, position)?);
        Ok(lines)
    }

    fn event(&self, position: usize) -> String {
        let action = self.history.events()[position].action;
        let name = action.map_or("a direct change".into(), |it| {
            self.grounding().show_step(self.grounding().step(it))
        });
        format!("step {}, {name}", self.history.forgotten + position + 1)
    }

    fn cite(&self, span: Span) -> String {
        let sources = &self.grounding().model.sources;
        format!("{} at {}", sources.quote(span), sources.cite(span))
    }

    fn at_the_start(&self, Literal { rml, held }: Literal) -> String {
        let grounding = self.grounding();
        let source = grounding.start.source(if held { rml } else { rml.negated() });
        match source {
            _ if grounding.predicate(rml.cell()) == PredicateId::EQUALS => {
                "`=` holds of an object and itself alone".into()
            }
            Some((listed, span)) if span == Span::default() => {
                format!("{} held then", grounding.show(listed))
            }
            Some((_, span)) if held => format!("`:init` has {}", self.cite(span)),
            Some((_, span)) => format!("`:init` rules it out with {}", self.cite(span)),
            None if held => {
                "`:init` does not rule it out, and the initial state is `complete`".into()
            }
            None if rml.is_known() => "`:init` does not list it".into(),
            None if !grounding.viewpoint.is_empty() => {
                format!("`:init` does not give {} this belief", grounding.root_name())
            }
            None if rml.depth() == 0 => {
                "`:init` does not list it, and an unlisted fact is unknown".into()
            }
            None => "`:init` does not give it".into(),
        }
    }

    /// Names the written effect that this one comes from.
    fn subject(&self, outcome: OutcomeId, id: EffectId) -> String {
        let Some(schema) = self.grounding().outcome(outcome).schema else { return "it".into() };
        let written = self.encoding.source(outcome, id);
        match written.role {
            Role::Observed => format!("observing {}", self.cite(written.span)),
            _ if written.span == self.grounding().model.schemas[schema].span => {
                "the end of the intention to take it".into()
            }
            _ => {
                let rule =
                    self.encoding.cause(id).map(|it| &self.grounding().model.rules[it.rule].name);
                let owner = rule.map(|it| format!(" of the rule `{it}`")).unwrap_or_default();
                format!("the effect {}{owner}", self.cite(written.span))
            }
        }
    }

    /// The action's effect, then each rule on the way to `result`, the user's own too.
    fn derivation(&self, outcome: OutcomeId, id: EffectId, result: Literal) -> Vec<String> {
        let causes =
            std::iter::successors(self.encoding.cause(id), |it| self.encoding.cause(it.effect));
        let mut lines = Vec::new();
        for cause in causes.collect::<Vec<_>>().into_iter().rev() {
            lines.extend(self.lineage(outcome, cause.effect, cause.trigger));
            lines.push(format!(
                "that sets off the rule `{}`",
                self.grounding().model.rules[cause.rule].name
            ));
        }
        lines.extend(self.lineage(outcome, id, result));
        lines
    }

    /// The effect as written, then each built-in rule on the way to `result`.
    fn lineage(&self, outcome: OutcomeId, id: EffectId, result: Literal) -> Vec<String> {
        let (grounding, written) = (self.grounding(), self.encoding.source(outcome, id));
        let mut lineage: Vec<_> = self.encoding.lineage(id).collect();
        lineage.reverse();
        let mut lines = Vec::new();
        for (turn, effect) in lineage.iter().enumerate() {
            let does = describe(grounding, effect.change);
            lines.push(match effect.origin {
                Origin::Written(_) | Origin::Fired(_) | Origin::Observation => {
                    let way = match written.role {
                        Role::Written | Role::Ignorance | Role::Observed => "",
                        Role::Sensed => "is sensing, which ",
                        Role::Doubt => "puts in doubt who knows whether, which ",
                        Role::Inference => "tells what whoever knows whether believes, which ",
                    };
                    let condition = match written.condition.is_empty() {
                        true => String::new(),
                        false => format!(" when {}", listed(grounding, &written.condition)),
                    };
                    format!("{} {way}{does}{condition}", self.subject(outcome, id))
                }
                Origin::NegationRemoval(_) => format!("negation removal {does}"),
                Origin::UncertainFiring(_) => {
                    format!("uncertain firing {does}, as the condition was not ruled out")
                }
                Origin::Awareness(_, agent, position) => {
                    let name = grounding.model.vocabulary.agent_name(agent);
                    let noticed = &grounding.outcome(outcome).awareness.conditions(agent)
                        [usize::from(position)];
                    // A later rule asks for another agent's belief about it, or only that it is not ruled out.
                    let is_reworded =
                        |it: &&Effect| !matches!(it.origin, Origin::NegationRemoval(_));
                    let was_met = !lineage[turn + 1..].iter().any(is_reworded);
                    format!("{name} {}, which {does}", awareness(grounding, noticed, was_met))
                }
                Origin::Projection(_) => {
                    format!("as {} sees it, that {does}", grounding.root_name())
                }
            });
        }
        let last = self.encoding.effect(id);
        if last.condition != written.condition && !last.condition.is_empty() {
            let condition = listed(grounding, &last.condition);
            lines.push(format!("for that, {condition} held before the step"));
        }
        if last.change != result {
            let rule = if result.held { "closure" } else { "inverted closure" };
            lines.push(format!("{rule} {}", describe(grounding, result)));
        }
        lines
    }

    /// The latest steps that had to do with a belief that never held, and what each lacked.
    fn near_misses(&mut self, rml: Rml, time: usize) -> Result<Vec<String>> {
        let positions = self.history.touching(self.grounding().cells.atom(rml.cell())).to_vec();
        let mut lines = Vec::new();
        for position in positions.into_iter().rev().filter(|&it| it < time) {
            if let Some(reason) = self.miss(rml, position)? {
                lines.push(format!("{} did not give it: {reason}", self.event(position)));
            }
            if lines.len() == NEAR_MISSES {
                break;
            }
        }
        lines.reverse();
        let is_contested = self.latest_conflict(Literal::absent(rml), 0..time)?.is_some();
        if lines.is_empty() && time > 0 && !is_contested {
            lines.push("no step so far has an effect that could give it".into());
        }
        Ok(lines)
    }

    fn miss(&mut self, rml: Rml, position: usize) -> Result<Option<String>> {
        // An effect that fired and was overridden is no miss, but a conflict.
        if self.history.cause(self.encoding, Literal::held(rml), position)?.is_some() {
            return Ok(None);
        }
        let outcome = self.history.events()[position].outcome;
        for id in self.encoding.effects(outcome, rml.cell())?.ids() {
            let effect = self.encoding.effect(id).clone();
            if effect.change.implies(Literal::held(rml))
                && let Some(blocker) = self.history.blocker(self.encoding, &effect, position)?
            {
                let needed = self.grounding().show_literal(blocker);
                let source = self.subject(outcome, id);
                return Ok(Some(match self.unaware(outcome, id, blocker) {
                    Some(agent) => {
                        let name = self.grounding().model.vocabulary.agent_name(agent);
                        format!("{name} was not aware of {source}, as {needed} did not hold")
                    }
                    None => format!("{source} leads to it only when {needed}, which did not hold"),
                }));
            }
        }
        let outer = self.grounding().cells.unwrap(rml).filter(|it| it.0.is_believer());
        let Some((agent, mode, inner)) = outer else {
            return Ok(None);
        };
        let wanted = match mode {
            Mode::Believes => Literal::held(inner),
            Mode::Possible => Literal::absent(inner.negated()),
        };
        let mut effects = self.encoding.effects(outcome, inner.cell())?.ids();
        let source = effects.find(|&id| self.encoding.effect(id).change.implies(wanted));
        Ok(source.map(|id| self.unnoticed(outcome, id, agent)))
    }

    /// The agent, if any, whose awareness condition this literal comes from.
    fn unaware(&self, outcome: OutcomeId, id: EffectId, blocker: Literal) -> Option<AgentId> {
        let grounding = self.grounding();
        let atom = |literal: Literal| grounding.cells.atom(literal.rml.cell());
        self.encoding.lineage(id).find_map(|effect| {
            let Origin::Awareness(_, agent, position) = effect.origin else { return None };
            let noticed =
                &grounding.outcome(outcome).awareness.conditions(agent)[usize::from(position)];
            noticed.iter().any(|literal| atom(literal) == atom(blocker)).then_some(agent)
        })
    }

    /// Why awareness derived nothing from an effect.
    fn unnoticed(&self, outcome: OutcomeId, id: EffectId, agent: AgentId) -> String {
        let grounding = self.grounding();
        let (name, source) =
            (grounding.model.vocabulary.agent_name(agent), grounding.outcome(outcome));
        let does = describe(grounding, self.encoding.effect(id).change);
        let awareness = source.schema.map(|schema| &grounding.model.schemas[schema].awareness);
        match (&source.awareness, awareness) {
            (_, None) => format!("it {does}, but no agent notices a direct change"),
            (AwarenessCondition::Never, _) => {
                format!("it {does}, but under `:derive-condition never` {name} does not notice")
            }
            (awareness, Some(Awareness::When(_, span)))
                if awareness.conditions(agent).is_empty() =>
            {
                format!("it {does}, but {} never holds for {name}", self.cite(*span))
            }
            _ => format!(
                "it {does}, but {name}'s awareness of that would need more than depth {}",
                grounding.depth
            ),
        }
    }
}
