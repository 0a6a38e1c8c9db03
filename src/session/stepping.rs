//! Moving and questioning the present state. Whatever fails leaves the state as it was.

use super::{Session, agent};
use crate::pdkb::ground::{ActionId, Grounding};
use crate::pdkb::logic::{Formula, Literal, Rml};
use crate::pdkb::progression::{Event, Explainer, History, Tracer};
use crate::report::{Answer, BeliefView, Reply, Status, StepView, outcome_label, saved};
use crate::support::error::{Error, Result, count};
use crate::support::limits;
use crate::support::options::Detail;
use crate::syntax::{SourceMap, code_lines};

/// A step that is ready to be taken, time and again.
#[derive(Clone)]
pub struct GroundStep {
    action: ActionId,
    precondition: Formula,
}

/// What came of an attempt to take a step.
pub enum Attempt {
    Done,
    /// With the unmet preconditions.
    Inapplicable(Box<Answer>),
    /// The action has these outcomes, and none was chosen.
    Branches(Vec<String>),
}

fn formula_text(text: &str) -> Result<SourceMap> {
    let source = SourceMap::of_text("<formula>", text)?;
    if code_lines(source.text()).all(|(_, line)| line.trim().is_empty()) {
        return Err(Error::input("malformed", "expected a formula, such as `[a](p)`"));
    }
    Ok(source)
}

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

impl Session {
    pub fn ground_step(&mut self, text: &str) -> Result<GroundStep> {
        let (step, grounding) = (self.read_step(text)?, &mut self.encoding.grounding);
        Ok(GroundStep {
            action: grounding.action(&step)?,
            precondition: grounding.precondition(&step)?,
        })
    }

    pub fn is_applicable(&mut self, step: &GroundStep) -> Result<bool> {
        self.holds(&step.precondition)
    }

    /// What sets each outcome of a step apart.
    pub fn outcomes(&self, step: &GroundStep) -> Vec<String> {
        let grounding = self.grounding();
        grounding.outcomes(step.action).iter().map(|&it| outcome_label(grounding, it)).collect()
    }

    #[cfg(test)]
    pub fn attempt(&mut self, step: &str, outcome: Option<usize>) -> Result<Attempt> {
        self.ground_step(step).and_then(|step| self.attempt_ground(&step, outcome))
    }

    /// `outcome` counts from 0.
    pub fn attempt_ground(
        &mut self,
        ground: &GroundStep,
        outcome: Option<usize>,
    ) -> Result<Attempt> {
        let action = ground.action;
        if !self.is_applicable(ground)? {
            let failure = self.inapplicability(action)?;
            let step = self.grounding().show_step(self.grounding().step(action));
            let message = format!("{step} is not applicable. Unmet preconditions:");
            return Ok(Attempt::Inapplicable(Box::new(Answer {
                failure,
                ..Answer::new(Status::Error, message)
            })));
        }
        let (grounding, outcomes) = (self.grounding(), self.grounding().outcomes(action));
        let branch = match outcome {
            None if outcomes.len() > 1 => return Ok(Attempt::Branches(self.outcomes(ground))),
            Some(branch) if branch >= outcomes.len() => {
                return Err(Error::Usage(format!(
                    "{} has only {}",
                    grounding.show_step(grounding.step(action)),
                    count(outcomes.len(), "outcome")
                )));
            }
            _ => outcome.unwrap_or(0),
        };
        self.take((action, branch));
        Ok(Attempt::Done)
    }

    /// What the last step changed. If that cannot be worked out, the step is taken back.
    pub fn last_step(&mut self) -> Result<Reply> {
        let now = self.history.now();
        self.describe_last_step().inspect_err(|_| self.history.rewind(now - 1))
    }

    fn describe_last_step(&mut self) -> Result<Reply> {
        let (step, goal) = (self.history.now(), self.grounding().goal.clone());
        let view = Box::new(self.last_changes(Detail::Nearby)?.unwrap_or_default());
        Ok(Reply::Did { step, view, goal_holds: self.holds(&goal)?, goals: self.goal_texts(&goal) })
    }

    /// What the last step, update or erasure changed.
    pub fn last_changes(&mut self, detail: Detail) -> Result<Option<StepView>> {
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

    /// Takes back the last event, and names it.
    pub fn undo(&mut self) -> Option<String> {
        let (event, grounding) = (*self.history.events().last()?, &self.encoding.grounding);
        self.history.rewind(self.history.now() - 1);
        Some(
            event
                .action
                .map_or("a direct change".into(), |it| grounding.show_step(grounding.step(it))),
        )
    }

    /// How many events it holds.
    pub fn remembered(&self) -> usize {
        self.history.now()
    }

    pub fn forget_all_but(&mut self, events: usize) -> Result<()> {
        self.history.forget_before(&mut self.encoding, self.history.now().saturating_sub(events))
    }

    pub fn applicable(&mut self) -> Result<Vec<String>> {
        let mut all = Vec::new();
        for (turn, step) in self.history.reachable_steps(self.grounding())?.into_iter().enumerate()
        {
            self.grounding().budget.check_at(turn)?;
            let precondition = self.encoding.grounding.changing_precondition(&step)?;
            if self.history.satisfies(&mut self.encoding, &precondition)? {
                all.push(self.grounding().show_step(&step));
            }
        }
        Ok(all)
    }

    /// Reads a formula as the goal is read.
    pub fn query(&mut self, text: &str) -> Result<Formula> {
        self.encoding.grounding.read_query(&formula_text(text)?)
    }

    /// The formula of a text or, with none, the problem's goal.
    pub fn goal_or(&mut self, text: Option<&str>) -> Result<Formula> {
        match text {
            Some(text) => self.query(text),
            None => Ok(self.grounding().goal.clone()),
        }
    }

    pub fn holds(&mut self, formula: &Formula) -> Result<bool> {
        self.history.satisfies(&mut self.encoding, formula)
    }

    pub fn why(&mut self, formula: &Formula) -> Result<Vec<String>> {
        let now = self.history.now();
        Explainer { encoding: &mut self.encoding, history: &mut self.history }.formula(formula, now)
    }

    /// The strongest beliefs of these agents or, if none is named, all.
    pub fn beliefs(&mut self, agents: &[&str]) -> Result<Vec<BeliefView>> {
        let agents: Vec<_> = agents
            .iter()
            .map(|name| agent(&self.grounding().model.vocabulary, name))
            .collect::<Result<_>>()?;
        let (now, mut views) = (self.history.now(), Vec::new());
        for rml in self.history.notable(&mut self.encoding)? {
            if agents.is_empty()
                || self.grounding().cells.owner(rml.cell()).is_some_and(|it| agents.contains(&it))
            {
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

    /// Updates with a conjunction of beliefs or, with `erase`, erases each.
    pub fn revise(&mut self, text: &str, erase: bool) -> Result<()> {
        let formula = self.encoding.grounding.read_beliefs(&formula_text(text)?)?;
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
        let outcome = grounding.direct_outcome(&changes)?;
        self.history.push(&self.encoding, None, outcome);
        Ok(())
    }

    /// The present state as `name` is believed to see it.
    pub fn projected(&mut self, name: &str) -> Result<Self> {
        let agent = agent(&self.grounding().model.vocabulary, name)?;
        let encoding = self.history.projected(&mut self.encoding, agent)?;
        Ok(Self {
            encoding,
            history: History::default(),
            warnings: Vec::new(),
            statistics: self.statistics,
        })
    }

    /// The text of a problem that starts in the present state.
    pub fn saved(&mut self) -> Result<String> {
        let init = self.history.as_init(&mut self.encoding)?;
        let text = saved::write(self.grounding(), &init);
        if text.len() > limits::FILE_SIZE {
            let message = format!(
                "this state would not load again: it needs more than the limit of {} MiB",
                limits::FILE_SIZE >> 20
            );
            return Err(Error::input("limit", message));
        }
        Ok(text)
    }
}
