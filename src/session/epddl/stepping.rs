//! Moving and questioning the present state.

use std::sync::Arc;

use super::trace::values;
use super::{EpddlSession, plan};
use crate::del::Task;
use crate::del::action::{Action, ActionId};
use crate::del::formula::{Formula, Kind};
use crate::del::ground::question;
use crate::del::state::State;
use crate::report::{Answer, BeliefView, Reply, Status, StepView};
use crate::search::Effort;
use crate::session::request::Show;
use crate::session::stepping::Attempt;
use crate::support::error::{Error, Result};
use crate::support::options::Detail;
use crate::syntax::SourceMap;

impl EpddlSession {
    pub(super) fn actions(&self, steps: &[ActionId]) -> Vec<&Action> {
        steps.iter().map(|&it| &self.task.actions[it]).collect()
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
        self.history.present(formula.depth(), &self.budget)?.holds(formula, &self.budget)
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
        let action = &self.task.actions[*step];
        if outcome.is_some_and(|it| it > 0) {
            return Err(Error::Usage(format!("{} has only 1 outcome", action.name)));
        }
        let precondition = action.precondition();
        let now = self.history.present(precondition.depth(), &self.budget)?;
        let failure = self.failure(&now, &precondition, &mut Effort::new(&self.budget))?;
        if failure.is_some() {
            let message = format!("{} is not applicable. Unmet preconditions:", action.name);
            return Ok(Attempt::Inapplicable(Box::new(Answer {
                failure,
                ..Answer::new(Status::Error, message)
            })));
        }
        self.history.push(*step, &self.budget).map(|()| Attempt::Done)
    }

    pub fn last_changes(&mut self, detail: Detail) -> Result<Option<StepView>> {
        let Some(&last) = self.history.steps().last() else { return Ok(None) };
        let (show, Task { goal, actions, .. }) = (Show { detail, ..Show::NOTHING }, &*self.task);
        let (watched, depth) = self.watched(goal, &[&actions[last]], show);
        let (now, budget) = (self.history.steps().len(), &self.budget);
        let mut at = |time| {
            values(&self.history.at(time, depth, budget)?, &watched, &mut Effort::new(budget))
        };
        let (after, before) = (at(now)?, at(now - 1)?);
        Ok(Some(self.step(&actions[last], &watched, goal.conjuncts().len(), &before, &after, show)))
    }

    /// If that cannot be worked out, the step is taken back.
    pub fn last_step(&mut self) -> Result<Reply> {
        let goal = self.task.goal.clone();
        let found = self.last_changes(Detail::All).and_then(|view| Ok((view, self.holds(&goal)?)));
        let (view, goal_holds) = found.inspect_err(|_| drop(self.undo()))?;
        let goals = goal.conjuncts().iter().map(|it| self.task.names.show(it)).collect();
        Ok(Reply::Did {
            step: self.history.steps().len(),
            view: view.unwrap_or_default().into(),
            goal_holds,
            goals,
        })
    }

    pub fn undo(&mut self) -> Option<String> {
        self.history.pop().map(|it| self.task.actions[it].name.clone())
    }

    pub fn remembered(&self) -> usize {
        self.history.steps().len()
    }

    pub fn forget_all_but(&mut self, steps: usize) -> Result<()> {
        self.history.forget_before(self.remembered().saturating_sub(steps), &self.budget)
    }

    /// What is so, and what each agent believes of it.
    pub fn beliefs(&mut self, agents: &[&str]) -> Result<Vec<BeliefView>> {
        let (state, names) = (self.history.present(1, &self.budget)?, &self.task.names);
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
        let all: Vec<_> = literals().filter(|_| agents.is_empty()).chain(beliefs).collect();
        let values = values(&state, &all, &mut Effort::new(&self.budget))?;
        let view = |(it, value)| BeliefView {
            belief: names.show(it),
            words: names.say(it),
            mistaken: value == 'f',
            modal_literal: names.modal_literal(it),
        };
        Ok(all.iter().zip(values).filter(|it| it.1 != '.').map(view).collect())
    }

    /// For each conjunct: the step that last changed it, who observed that how, and a world that shows it.
    pub fn why(&mut self, formula: &Formula) -> Result<Vec<String>> {
        let (Task { names, actions, .. }, budget) = (&*self.task, &self.budget);
        let parts =
            if formula.is(true) { std::slice::from_ref(formula) } else { formula.conjuncts() };
        let (steps, effort) = (self.history.steps().to_vec(), &mut Effort::new(budget));
        let start = self.history.at(0, 0, budget)?;
        let (mut values, mut changed, mut time) =
            (start.test(parts, effort)?, vec![None; parts.len()], 0);
        let (now, _) =
            self.task.progress(&start, &steps, formula.depth(), effort, |state, effort| {
                let before = std::mem::replace(&mut values, state.test(parts, effort)?);
                (0..parts.len())
                    .filter(|&it| before[it] != values[it])
                    .for_each(|it| changed[it] = Some(time));
                time += 1;
                Ok(true)
            })?;
        let mut lines = Vec::new();
        for ((part, holds), changed) in parts.iter().zip(values).zip(changed) {
            lines.push(format!(
                "{} {}",
                names.show(part),
                if holds { "holds" } else { "does not hold" }
            ));
            lines.push(match changed.map(|at| (at, &actions[steps[at]])) {
                None => "  it has been so from the start".into(),
                Some((at, action)) => {
                    let before = self.history.at(at, action.depth_before(0), budget)?;
                    let types = action.obs_types(|it| before.holds(it, budget))?;
                    let how =
                        |(name, it)| format!("{name}: {}", action.action_type.obs_types[it].name);
                    let how: Vec<_> = names.agents.iter().zip(types).map(how).collect();
                    format!("  since step {}, {} ({})", at + 1, action.name, how.join(", "))
                }
            });
            lines.extend(self.witness(&now, part));
        }
        Ok(lines)
    }

    /// A world that an agent cannot rule out, and in which what it is asked to believe is false.
    fn witness(&self, state: &State, formula: &Formula) -> Option<String> {
        let Kind::Believes(agent, body) = formula.unsigned().0.kind() else { return None };
        let (atoms, names) = (state.possible_world(*agent, &body.negated())?, &self.task.names);
        let (agent, what, atoms) =
            (&names.agents[*agent], names.say(&body.negated()), names.list(&atoms));
        Some(format!(
            "  {agent} thinks possible a world where {what}; its true atoms are {{{atoms}}}"
        ))
    }
}
