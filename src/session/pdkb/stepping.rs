//! Moving and questioning the present state.

use std::sync::Arc;

use super::views::outcome_label;
use super::{Pdkbddl, agent};
use crate::pdkb::ground::{ActionId, Grounding};
use crate::pdkb::logic::{Formula, Literal, Rml};
use crate::pdkb::model::{self, Model};
use crate::pdkb::progression::{Event, Explainer, Tracer};
use crate::report::{BeliefView, Failure, StepView, Unmet};
use crate::session::language::{self, Handle, Step, Stepping};
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::options::Detail;
use crate::syntax::SourceMap;

/// Who knows whether can be set just as an effect can set it.
fn check_whether_revision(grounding: &Grounding, rml: Rml, erase: bool) -> Result<()> {
    let is_effect = !erase && (rml.modalities() == 0 || rml == grounding.cells.top(rml.cell()));
    let reason = if !grounding.has_whether() {
        "the problem never writes `knows-whether`, so its steps would not keep that up to date"
    } else if !is_effect {
        "update with `(knows-whether b (p))`, behind `[]` modalities only, or with `(!knows-whether b (p))`"
    } else {
        return Ok(());
    };
    let verb = if erase { "erased" } else { "set" };
    Err(Error::Usage(format!("{} cannot be {verb}: {reason}", grounding.show(rml))))
}

impl Pdkbddl {
    pub(super) fn step(&mut self, action: ActionId) -> Result<Step> {
        let grounding = &mut self.encoding.grounding;
        let (step, outcomes) = (grounding.step(action).clone(), grounding.outcomes(action).len());
        let precondition = language::Formula::new(grounding.precondition(&step)?);
        let (name, Model { vocabulary, schemas, .. }) =
            (grounding.show_step(&step), &*Arc::clone(&grounding.model));
        // A name with a number means one action alone.
        let mut others = step.namesakes(vocabulary, schemas).peekable();
        let is_first = others.peek().is_some_and(|it| it.schema > step.schema);
        let ground = |other| self.encoding.grounding.action(&other).and_then(|it| self.step(it));
        let namesakes = others.filter(|_| is_first).map(ground).collect::<Result<_>>()?;
        Ok(Step {
            name,
            outcomes,
            may_stay_open: false,
            precondition,
            action: Handle(Arc::new(action)),
            namesakes,
        })
    }

    /// A step's name, with a number only if an earlier action of that name applies now.
    pub(super) fn present_name(&mut self, step: &model::Step) -> Result<String> {
        let Model { vocabulary, schemas, .. } = &*Arc::clone(&self.grounding().model);
        let earlier: Vec<_> =
            step.namesakes(vocabulary, schemas).filter(|it| it.schema < step.schema).collect();
        for other in &earlier {
            let precondition = self.encoding.grounding.precondition(other)?;
            if self.history.satisfies(&mut self.encoding, &precondition)? {
                return Ok(self.grounding().show_step(step));
            }
        }
        Ok(self.grounding().show_step(earlier.first().unwrap_or(step)))
    }
}

impl Stepping for Pdkbddl {
    fn refusal(&self, what: &str) -> Error {
        Error::Usage(format!("{what} does not apply to PDKBDDL"))
    }

    fn spell_plan(&self, text: &SourceMap) -> Result<Vec<String>> {
        let (steps, _) = self.grounding().model.read_plan(text)?;
        Ok(steps.iter().map(|it| self.grounding().show_step(it)).collect())
    }

    fn read_plan(&mut self, text: Option<&SourceMap>) -> Result<(Vec<Step>, Vec<Diagnostic>)> {
        let model = &self.grounding().model;
        let (steps, warnings) =
            text.map_or_else(|| model.plan.clone(), |it| model.read_plan(it))?;
        let ground = |step| self.encoding.grounding.action(step).and_then(|it| self.step(it));
        Ok((steps.iter().map(ground).collect::<Result<_>>()?, warnings))
    }

    fn read_formula(&mut self, text: Option<&SourceMap>) -> Result<language::Formula> {
        let asked = text.map(|it| self.encoding.grounding.read_query(it)).transpose()?;
        Ok(language::Formula::new(asked.unwrap_or_else(|| self.grounding().goal.clone())))
    }

    fn samples(&self) -> [&'static str; 2] {
        ["(move a l1 l2)", "[a](p)"]
    }

    fn conjuncts(&self, formula: &language::Formula) -> Vec<String> {
        formula
            .0
            .get::<Formula>()
            .conjuncts()
            .iter()
            .map(|it| self.grounding().show_formula(it))
            .collect()
    }

    fn outcomes(&self, step: &Step) -> Vec<String> {
        let outcomes = self.grounding().outcomes(*step.action.get()).iter();
        outcomes.map(|&it| outcome_label(self.grounding(), it, false)).collect()
    }

    fn holds(&mut self, formula: &language::Formula) -> Result<bool> {
        self.history.satisfies(&mut self.encoding, formula.0.get())
    }

    fn failure(&mut self, formula: &language::Formula) -> Result<Option<Failure>> {
        self.unmet(formula.0.get())
    }

    fn why_inapplicable(&mut self, step: &Step) -> Result<Option<Failure>> {
        let lifted = self.grounding().step(*step.action.get()).clone();
        let Some((term, _)) = self.encoding.grounding.missing_cost(&lifted)? else {
            return self.unmet(step.precondition.0.get());
        };
        let why = vec!["it is part of the step's cost, and `:init` gives it none".into()];
        Ok(Failure::of(vec![Unmet { condition: format!("({term}) has a value"), why }]))
    }

    fn why(&mut self, formula: &language::Formula) -> Result<Vec<String>> {
        let (now, Self { encoding, history, .. }) = (self.history.now(), self);
        Explainer { encoding, history }.formula(formula.0.get(), now)
    }

    fn take(&mut self, step: &Step, outcome: Option<usize>) -> Result<Vec<Diagnostic>> {
        let action = *step.action.get();
        let outcome = self.grounding().outcomes(action)[outcome.unwrap_or(0)];
        self.history.push(&self.encoding, Some(action), outcome);
        Ok(Vec::new())
    }

    fn last_changes(&mut self, detail: Detail) -> Result<Option<StepView>> {
        let Some(&Event { action, outcome }) = self.history.events().last() else {
            return Ok(None);
        };
        let (goal, actions) = (self.grounding().goal.clone(), action.as_slice());
        let mut tracer = Tracer::new(&mut self.encoding, &goal, actions, detail)?;
        let (trace, grounding) =
            (tracer.last_step(&mut self.encoding, &mut self.history)?, self.grounding());
        let branch =
            |action| grounding.outcomes(action).iter().take_while(|&&it| it != outcome).count();
        Ok(Some(match action {
            Some(action) => StepView::new(grounding, &goal, (action, branch(action)), &trace),
            None => StepView::of_changes(grounding, &goal, &trace),
        }))
    }

    fn undo(&mut self) -> Option<String> {
        let (event, grounding) = (*self.history.events().last()?, &self.encoding.grounding);
        self.history.rewind(self.history.now() - 1);
        Some(
            event
                .action
                .map_or("a direct change".into(), |it| grounding.show_step(grounding.step(it))),
        )
    }

    fn remembered(&self) -> usize {
        self.history.now()
    }

    fn forget_all_but(&mut self, events: usize) -> Result<()> {
        self.history.forget_before(&mut self.encoding, self.history.now().saturating_sub(events))
    }

    fn applicable(&mut self) -> Result<Vec<String>> {
        let mut all = Vec::new();
        for (turn, step) in self.history.reachable_steps(self.grounding())?.into_iter().enumerate()
        {
            self.grounding().budget.check_at(turn)?;
            let precondition = self.encoding.grounding.changing_precondition(&step)?;
            if self.history.satisfies(&mut self.encoding, &precondition)? {
                all.push(self.present_name(&step)?);
            }
        }
        Ok(all)
    }

    fn beliefs(&mut self, agents: &[&str]) -> Result<Vec<BeliefView>> {
        let agents: Vec<_> = agents
            .iter()
            .map(|name| agent(&self.grounding().model.vocabulary, name))
            .collect::<Result<_>>()?;
        let (now, mut views) = (self.history.now(), Vec::new());
        for rml in self.history.notable(&mut self.encoding)? {
            let owner = self.grounding().cells.owner(rml.cell());
            if agents.is_empty() || owner.is_some_and(|it| agents.contains(&it.believer())) {
                let mistaken = self.history.is_mistaken(&mut self.encoding, rml, now)?;
                views.push(BeliefView {
                    belief: self.grounding().show(rml),
                    words: self.grounding().say(rml),
                    mistaken,
                    modal_literal: None,
                });
            }
        }
        Ok(views)
    }

    fn revise(&mut self, text: &SourceMap, erase: bool, stale: &mut dyn FnMut()) -> Result<()> {
        let formula = self.encoding.grounding.read_beliefs(text)?;
        let grounding = &mut self.encoding.grounding;
        let mut changes = Vec::<Literal>::new();
        for conjunct in formula.conjuncts() {
            let literal = match *conjunct {
                Formula::Literal(literal) if literal.held || (literal.rml.is_known() && !erase) => {
                    literal
                }
                _ => {
                    return Err(Error::Usage(format!(
                        "{} is not a belief that can be held",
                        grounding.show_formula(conjunct)
                    )));
                }
            };
            if literal.rml.depth() > grounding.visible_depth() {
                return Err(Error::Usage(format!(
                    "{} is deeper than this projection reaches",
                    grounding.show(literal.rml)
                )));
            }
            if literal.rml.is_whether() {
                check_whether_revision(grounding, literal.rml, erase)?;
            }
            let clashes = |other: &&Literal| {
                **other == literal.opposite()
                    || (other.held && literal.held && other.rml.contradicts(literal.rml))
            };
            if let Some(&other) = changes.iter().find(clashes).filter(|_| !erase) {
                return Err(Error::Usage(format!(
                    "{} contradicts {}",
                    grounding.show_literal(literal),
                    grounding.show_literal(other)
                )));
            }
            changes.push(if erase { literal.opposite() } else { literal });
        }
        let (revision, outcome) = (grounding.revision, grounding.direct_outcome(&changes));
        (grounding.revision != revision).then(stale);
        self.history.push(&self.encoding, None, outcome?);
        Ok(())
    }
}
