//! A step and what it changed, in words.

use crate::pdkb::ground::{ActionId, Grounding, OutcomeId, Role};
use crate::pdkb::logic::{Formula, Literal, Rml};
use crate::pdkb::progression::{CausalLink, Change, StepTrace};
use crate::report::{ChangeView, StepView};

impl StepView {
    pub fn new(
        grounding: &Grounding,
        goal: &Formula,
        (action, branch): (ActionId, usize),
        trace: &StepTrace,
    ) -> Self {
        let outcomes = grounding.outcomes(action);
        let branches = outcomes.len() > 1;
        Self {
            action: grounding.show_step(grounding.step(action)),
            outcome: branches.then_some(branch + 1),
            learned: branches
                .then(|| outcome_label(grounding, outcomes[branch], trace.saw_otherwise)),
            ..Self::of_changes(grounding, goal, trace)
        }
    }

    /// Without an action.
    pub fn of_changes(grounding: &Grounding, goal: &Formula, trace: &StepTrace) -> Self {
        let tested = |&(position, _): &(usize, bool)| match goal.conjuncts()[position] {
            Formula::Literal(literal) => Some((literal.rml, position + 1)),
            _ => None,
        };
        let numbers: rustc_hash::FxHashMap<_, _> = trace.goals.iter().filter_map(tested).collect();
        let mut changes = Vec::with_capacity(trace.changes.len());
        for cell in trace.changes.chunk_by(|a, b| a.rml.cell() == b.rml.cell()) {
            changes.extend(cell.iter().map(|&Change { rml, gained, mistaken }| {
                let goal = numbers.get(&rml).copied();
                let ruled_out = cell.iter().any(|it| it.gained && it.rml.contradicts(rml));
                let implied = !gained && goal.is_none() && rml.is_lack_of_belief() && ruled_out;
                ChangeView {
                    belief: grounding.show(rml),
                    gained,
                    words: grounding.say(rml),
                    mistaken,
                    goal,
                    implied,
                    modal_literal: None,
                }
            }));
        }
        let goals = |won| trace.goals.iter().filter(|it| it.1 == won).map(|it| it.0 + 1).collect();
        let sides = |&rml: &Rml| [rml, rml.negated()].map(|it| grounding.show(it));
        Self {
            changes,
            won: goals(true),
            undone: goals(false),
            contradictions: trace.contradictions.iter().map(sides).collect(),
            contradictions_partial: trace.contradictions_partial,
            abridged: trace.abridged,
            ..Self::default()
        }
    }

    /// Says what each step of a plan serves.
    pub fn explain(steps: &mut [Self], grounding: &Grounding, causal_links: &[Vec<CausalLink>]) {
        let show = |literal: Literal| grounding.show_literal(literal);
        let name = |(at, it): (usize, &Self)| format!("step {}, {}", at + 1, it.action);
        let names: Vec<_> = steps.iter().enumerate().map(name).collect();
        let say = |link: &CausalLink| match *link {
            CausalLink::Goal(goal, literal) => format!("goal {}, with {}", goal + 1, show(literal)),
            CausalLink::Precondition(step, literal) => {
                format!("{}, which needs {}", names[step], show(literal))
            }
            CausalLink::Condition(step, literal, result) => {
                format!("{}, which gives {} only with {}", names[step], show(result), show(literal))
            }
            CausalLink::Protection(step, literal, kept) => {
                let (literal, kept) = (show(literal), show(kept));
                format!("{}, which without {literal} would undo {kept}", names[step])
            }
        };
        for (step, causal_links) in steps.iter_mut().zip(causal_links) {
            step.serves = Some(causal_links.iter().map(say).collect());
        }
    }
}

/// How many effects name an outcome.
const LABEL_EFFECTS: usize = 4;

/// What is observed, and the effects written in the `oneof` branches that make up an outcome.
pub fn outcome_label(grounding: &Grounding, outcome: OutcomeId, saw_otherwise: bool) -> String {
    let outcome = grounding.outcome(outcome);
    let seen = outcome.observation.as_ref().map(|it| it.change.rml);
    let seen = seen.map(|it| grounding.show(if saw_otherwise { it.negated() } else { it }));
    let chosen = outcome.effects.iter().filter(|it| it.chosen);
    let mut chosen: Vec<_> =
        chosen.filter(|it| matches!(it.role, Role::Written | Role::Ignorance)).collect();
    chosen.sort_by_key(|effect| effect.span);
    chosen.dedup_by_key(|effect| effect.change);
    let effects = chosen.iter().take(LABEL_EFFECTS).map(|it| grounding.show_literal(it.change));
    let mut parts: Vec<_> = seen.into_iter().chain(effects).collect();
    parts.extend((chosen.len() > LABEL_EFFECTS).then(|| "...".into()));
    if parts.is_empty() { "nothing more".into() } else { parts.join(" ") }
}
