//! Moving and questioning the present state.

use std::sync::Arc;

use super::trace::values;
use super::{Epddl, plan};
use crate::del::Task;
use crate::del::action::ActionId;
use crate::del::formula::{Formula, Kind};
use crate::del::ground::question;
use crate::del::state::State;
use crate::report::{BeliefView, Failure, StepView};
use crate::search::Effort;
use crate::session::Show;
use crate::session::language::{self, Handle, Step, Stepping};
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::options::Detail;
use crate::syntax::SourceMap;

impl Epddl {
    /// All outcomes stay in one state, so a step has just one.
    pub(super) fn step(&self, id: ActionId) -> Step {
        let action = &self.task.actions[id];
        let precondition = language::Formula::new(action.precondition());
        Step { name: action.name.clone(), outcomes: 1, precondition, action: Handle(Arc::new(id)) }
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

impl Stepping for Epddl {
    fn refusal(&self, what: &str) -> Error {
        super::refusal(what)
    }

    fn spell_plan(&self, text: &SourceMap) -> Result<Vec<String>> {
        Ok(plan::read(&self.task, text)?.into_iter().map(|it| self.step(it).name).collect())
    }

    fn read_plan(&mut self, text: Option<&SourceMap>) -> Result<(Vec<Step>, Vec<Diagnostic>)> {
        let none = || Error::Usage("an EPDDL problem holds no plan; give one with `--plan`".into());
        let plan = plan::read(&self.task, text.ok_or_else(none)?)?;
        Ok((plan.into_iter().map(|it| self.step(it)).collect(), Vec::new()))
    }

    fn read_formula(&mut self, text: Option<&SourceMap>) -> Result<language::Formula> {
        let asked =
            text.map(|it| question(&self.origin.signature, it, &self.budget)).transpose()?;
        Ok(language::Formula::new(asked.unwrap_or_else(|| self.task.goal.clone())))
    }

    fn samples(&self) -> [&'static str; 2] {
        ["(tell A B)", "([A] (p))"]
    }

    fn conjuncts(&self, formula: &language::Formula) -> Vec<String> {
        formula.0.get::<Formula>().conjuncts().iter().map(|it| self.task.names.show(it)).collect()
    }

    fn outcomes(&self, _: &Step) -> Vec<String> {
        vec!["nothing more".into()]
    }

    fn holds(&mut self, formula: &language::Formula) -> Result<bool> {
        let formula: &Formula = formula.0.get();
        self.history.present(formula.depth(), &self.budget)?.holds(formula, &self.budget)
    }

    fn failure(&mut self, formula: &language::Formula) -> Result<Option<Failure>> {
        let now = self.history.present(formula.0.get::<Formula>().depth(), &self.budget)?;
        self.unmet(&now, formula.0.get(), &mut Effort::new(&self.budget))
    }

    fn applicable(&mut self) -> Result<Vec<String>> {
        let needs: Vec<_> = self.task.actions.iter().map(|it| it.precondition()).collect();
        let now = self
            .history
            .present(needs.iter().map(Formula::depth).max().unwrap_or(0), &self.budget)?;
        let all = self.task.actions.iter().zip(now.test(&needs, &mut Effort::new(&self.budget))?);
        Ok(all.filter(|it| it.1).map(|it| it.0.name.clone()).collect())
    }

    fn take(&mut self, step: &Step, _: usize) -> Result<()> {
        self.history.push(*step.action.get(), &self.budget)
    }

    fn last_changes(&mut self, detail: Detail) -> Result<Option<StepView>> {
        let Some(&last) = self.history.steps().last() else { return Ok(None) };
        let (show, Task { goal, actions, .. }) = (Show { detail, ..Show::default() }, &*self.task);
        let (watched, depth) = self.watched(goal, &[&actions[last]], show);
        let (now, budget) = (self.history.steps().len(), &self.budget);
        let mut at = |time| {
            values(&self.history.at(time, depth, budget)?, &watched, &mut Effort::new(budget))
        };
        let (after, before) = (at(now)?, at(now - 1)?);
        Ok(Some(self.step_view(
            &actions[last],
            &watched,
            goal.conjuncts().len(),
            &before,
            &after,
            show,
        )))
    }

    fn undo(&mut self) -> Option<String> {
        self.history.pop().map(|it| self.task.actions[it].name.clone())
    }

    fn remembered(&self) -> usize {
        self.history.steps().len()
    }

    fn forget_all_but(&mut self, steps: usize) -> Result<()> {
        self.history.forget_before(self.remembered().saturating_sub(steps), &self.budget)
    }

    /// What is so, and what each agent believes of it.
    fn beliefs(&mut self, agents: &[&str]) -> Result<Vec<BeliefView>> {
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
    fn why(&mut self, formula: &language::Formula) -> Result<Vec<String>> {
        let formula: &Formula = formula.0.get();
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
}
