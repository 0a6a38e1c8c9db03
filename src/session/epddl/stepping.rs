//! Moving and questioning the present state. It is kept only as deeply as has been asked for, and
//! is worked out again from the start when a question goes deeper.

use std::sync::Arc;

use super::{EpddlSession, plan};
use crate::del::action::{Action, ActionId};
use crate::del::formula::{Depth, Formula, Kind, UNBOUNDED};
use crate::del::ground::question;
use crate::del::kripke::{Effort, Replay, State, Truth};
use crate::pdkb::progression::Detail;
use crate::report::{Answer, BeliefView, Reply, Status, StepView};
use crate::session::stepping::Attempt;
use crate::support::error::{Error, Result};
use crate::syntax::SourceMap;

impl EpddlSession {
    pub(super) fn actions(&self, steps: &[ActionId]) -> Vec<&Action> {
        steps.iter().map(|&it| &self.task.actions[it]).collect()
    }

    /// The state after so many of the steps taken, shown at each time to `visit`.
    fn replay(&self, time: usize, depth: Depth, mut visit: impl FnMut(&State)) -> Result<Replay> {
        let (steps, effort) = (self.actions(&self.steps[..time]), &mut Effort::new(&self.budget));
        let end = Replay::new(Arc::clone(&self.start)).run(&steps, depth, effort, |now, _| {
            visit(&now.state);
            Ok(())
        })?;
        end.map_err(|_| Error::Internal("a step that was taken no longer applies".into()))
    }

    /// The present state, right at least to this depth.
    pub(super) fn present(&mut self, depth: Depth) -> Result<Replay> {
        let known = self.present.clone().filter(|it| it.depth >= depth);
        let now = known.map_or_else(|| self.replay(self.steps.len(), depth, |_| {}), Ok)?;
        Ok(self.present.insert(now).clone())
    }

    pub fn ground_step(&self, text: &str) -> Result<ActionId> {
        match plan::read(&self.task, &SourceMap::of_text("<step>", text)?)?[..] {
            [step] => Ok(step),
            _ => Err(Error::input("malformed", "expected one step, such as `(tell A B)`")),
        }
    }

    pub fn goal_or(&self, text: Option<&str>) -> Result<Formula> {
        let read = |text| {
            question(&self.origin.signature, &SourceMap::of_text("<formula>", text)?, &self.budget)
        };
        text.map_or_else(|| Ok(self.task.goal.clone()), read)
    }

    pub fn holds(&mut self, formula: &Formula) -> Result<bool> {
        Ok(self.present(formula.depth())?.state.satisfies(formula))
    }

    pub fn is_applicable(&mut self, step: &ActionId) -> Result<bool> {
        self.holds(&self.task.actions[*step].precondition())
    }

    pub fn applicable(&mut self) -> Result<Vec<String>> {
        let mut all = Vec::new();
        for (step, action) in Arc::clone(&self.task).actions.entries() {
            self.budget.check()?;
            all.extend(self.is_applicable(&step)?.then(|| action.name.clone()));
        }
        Ok(all)
    }

    pub fn attempt_ground(&mut self, step: &ActionId, outcome: Option<usize>) -> Result<Attempt> {
        let (task, depth) =
            (Arc::clone(&self.task), self.present.as_ref().map_or(0, |it| it.depth.min(2)));
        let action = &task.actions[*step];
        if outcome.is_some_and(|it| it > 0) {
            return Err(Error::Usage(format!("{} has only 1 outcome", action.name)));
        }
        let before = self.present(action.depth_before(depth))?;
        let Some(after) = before.after(action, depth, &mut Effort::new(&self.budget))? else {
            let message = format!("{} is not applicable. Unmet preconditions:", action.name);
            let failure = Some(self.failure(&before.state, &action.precondition()));
            return Ok(Attempt::Inapplicable(Box::new(Answer {
                failure,
                ..Answer::new(Status::Error, message)
            })));
        };
        self.steps.push(*step);
        self.present = Some(after);
        Ok(Attempt::Done)
    }

    pub fn last_changes(&mut self, detail: Detail) -> Result<Option<StepView>> {
        let Some((last, earlier)) = self.steps.split_last() else { return Ok(None) };
        let show =
            crate::session::request::Show { detail, ..crate::session::request::Show::NOTHING };
        let depth = self.watched(&self.task.goal, &self.actions(&[*last]), show).1;
        let before =
            self.replay(earlier.len(), self.task.actions[*last].depth_before(depth), |_| {})?;
        Ok(self.run(before, &self.task.goal, &[*last], show, &self.budget)?.trace.pop())
    }

    /// If that cannot be worked out, the step is taken back.
    pub fn last_step(&mut self) -> Result<Reply> {
        let goal = self.task.goal.clone();
        let found = self.last_changes(Detail::All).and_then(|view| Ok((view, self.holds(&goal)?)));
        let (view, goal_holds) = found.inspect_err(|_| drop(self.undo()))?;
        let goals = goal.conjuncts().iter().map(|it| self.task.names.show(it)).collect();
        Ok(Reply::Did {
            step: self.steps.len(),
            view: view.unwrap_or_default().into(),
            goal_holds,
            goals,
        })
    }

    pub fn undo(&mut self) -> Option<String> {
        self.present = None;
        self.steps.pop().map(|it| self.task.actions[it].name.clone())
    }

    pub fn remembered(&self) -> usize {
        self.steps.len()
    }

    pub fn forget_all_but(&mut self, steps: usize) -> Result<()> {
        let time = self.steps.len().saturating_sub(steps);
        self.start = self.replay(time, UNBOUNDED, |_| {})?.state;
        self.steps.drain(..time);
        Ok(())
    }

    /// What is so, and what each agent believes of it.
    pub fn beliefs(&mut self, agents: &[&str]) -> Result<Vec<BeliefView>> {
        let (state, names) = (self.present(1)?.state, &self.task.names);
        if let Some(name) = agents.iter().find(|&name| !names.agents.iter().any(|it| it == name)) {
            return Err(Error::Usage(format!(
                "there is no agent `{name}`; the agents are: {}",
                names.agents.join(", ")
            )));
        }
        let literals = || {
            names
                .atoms
                .ids()
                .flat_map(|atom| [true, false].map(|it| Formula::atom(atom).signed(it)))
        };
        let owners = names
            .agents
            .entries()
            .filter(|it| agents.is_empty() || agents.contains(&it.1.as_str()));
        let beliefs =
            owners.flat_map(|(agent, _)| literals().map(move |it| Formula::believes(agent, it)));
        let held = literals()
            .filter(|_| agents.is_empty())
            .chain(beliefs)
            .filter(|it| state.satisfies(it));
        let view = |it: Formula| {
            let mistaken =
                matches!(it.kind(), Kind::Believes(_, body) if state.satisfies(&body.negated()));
            BeliefView {
                belief: names.show(&it),
                words: names.say(&it),
                mistaken,
                modal_literal: names.modal_literal(&it),
            }
        };
        Ok(held.map(view).collect())
    }

    /// For each conjunct: the step that last changed it, who observed that how, and a world that shows it.
    pub fn why(&mut self, formula: &Formula) -> Result<Vec<String>> {
        let (task, mut lines) = (Arc::clone(&self.task), Vec::new());
        let parts = if formula.conjuncts().is_empty() {
            std::slice::from_ref(formula)
        } else {
            formula.conjuncts()
        };
        let observed =
            self.actions(&self.steps).into_iter().flat_map(Action::observability_formulas);
        let depth = observed.map(Formula::depth).fold(formula.depth(), Depth::max);
        for part in parts {
            let (mut values, mut obs_types) = (Vec::new(), Vec::new());
            let now = self.replay(self.steps.len(), depth, |state| {
                obs_types.extend(
                    self.steps
                        .get(values.len())
                        .map(|&it| Truth::new(state).obs_types(&task.actions[it])),
                );
                values.push(state.satisfies(part));
            })?;
            let verdict = if now.state.satisfies(part) { "holds" } else { "does not hold" };
            lines.push(format!("{} {verdict}", task.names.show(part)));
            lines.push(match values.windows(2).rposition(|it| it[0] != it[1]) {
                None => "  it has been so from the start".into(),
                Some(at) => {
                    let (action, types) =
                        (&task.actions[self.steps[at]], obs_types.swap_remove(at)?);
                    let how = task.names.agents.iter().zip(types).map(|(name, it)| {
                        format!("{name}: {}", action.action_type.obs_types[it].name)
                    });
                    format!(
                        "  since step {}, {} ({})",
                        at + 1,
                        action.name,
                        how.collect::<Vec<_>>().join(", ")
                    )
                }
            });
            lines.extend(self.witness(&now.state, part));
        }
        Ok(lines)
    }

    /// A world that an agent cannot rule out, and in which what it is asked to believe is false.
    fn witness(&self, state: &State, formula: &Formula) -> Option<String> {
        let Kind::Believes(agent, body) = formula.unsigned().0.kind() else { return None };
        let (mut truth, names) = (Truth::new(state), &self.task.names);
        let mut possible = state.designated().iter().flat_map(|&it| state.successors(*agent, it));
        let world = *possible.find(|&&it| !truth.at(body, it))?;
        let atoms = names.true_atoms(state, world);
        Some(format!(
            "  {} thinks possible a world where {}; its true atoms are {{{}}}",
            names.agents[*agent],
            names.say(&body.negated()),
            atoms.join(", ")
        ))
    }
}
