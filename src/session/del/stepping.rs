//! Moving and questioning the present state.

use std::sync::Arc;

use super::trace::{inconsistency, step_number};
use super::watch::{Watch, values};
use super::worlds::worlds;
use super::{Epddl, agent, plan};
use crate::del::action::{ActionId, Clash, Move, Observers};
use crate::del::formula::{Formula, UNBOUNDED};
use crate::del::ground::question;
use crate::report::{BeliefView, Failure, StepView, Worlds};
use crate::search::Effort;
use crate::session::Show;
use crate::session::language::{self, Handle, Step, Stepping};
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::id::Id;
use crate::support::options::Detail;
use crate::syntax::SourceMap;

pub fn move_of(step: &Step, outcome: Option<usize>) -> Move {
    Move { action: *step.action.get(), outcome: outcome.filter(|_| step.outcomes > 1).map(Id::new) }
}

impl Epddl {
    pub(super) fn step(&self, id: ActionId) -> Step {
        let action = &self.task.actions[id];
        let precondition = language::Formula::new(action.precondition.clone());
        Step {
            name: action.name.clone(),
            outcomes: action.outcomes.len(),
            may_stay_open: true,
            namesakes: Vec::new(),
            precondition,
            action: Handle(Arc::new(id)),
        }
    }

    fn observers(&mut self, id: ActionId) -> Result<Result<Observers, Clash>> {
        let action = &self.task.actions[id];
        self.history
            .present(action.depth_before(0), &self.budget)?
            .observers(action, &mut Effort::new(&self.budget))
    }

    /// Those who now believe everything.
    fn inconsistent_agents(&mut self) -> Result<Vec<String>> {
        let (agents, now) = (&self.task.names.agents, self.history.present(1, &self.budget)?);
        let tests: Vec<_> = agents.ids().map(Formula::consistent).collect();
        let values = now.test(&tests, &mut Effort::new(&self.budget))?;
        Ok(agents.iter().zip(values).filter(|it| !it.1).map(|it| it.0.clone()).collect())
    }
}

impl Stepping for Epddl {
    fn refusal(&self, what: &str) -> Error {
        super::refusal(what)
    }

    fn spell_plan(&self, text: &SourceMap) -> Result<Vec<String>> {
        Ok(plan::read(&self.task, text)?.into_iter().map(|it| self.step(it.action).name).collect())
    }

    fn read_plan(&mut self, text: Option<&SourceMap>) -> Result<(Vec<Step>, Vec<Diagnostic>)> {
        let none = || Error::Usage("an EPDDL problem holds no plan; give one with `--plan`".into());
        let plan = plan::read(&self.task, text.ok_or_else(none)?)?;
        Ok((plan.into_iter().map(|it| self.step(it.action)).collect(), Vec::new()))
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

    fn outcomes(&self, step: &Step) -> Vec<String> {
        self.task.actions[*step.action.get()].outcomes.to_vec()
    }

    fn possible_outcomes(&mut self, step: &Step) -> Result<Vec<usize>> {
        let depth = self.task.actions[*step.action.get()].depth_before(0);
        let (now, mut all) = (self.history.present(depth, &self.budget)?, Vec::new());
        for outcome in 0..step.outcomes {
            let can_happen = self.task.can_happen(
                &now,
                move_of(step, Some(outcome)),
                &mut Effort::new(&self.budget),
            )?;
            all.extend(can_happen.then_some(outcome));
        }
        Ok(all)
    }
    fn holds(&mut self, formula: &language::Formula) -> Result<bool> {
        let formula: &Formula = formula.0.get();
        self.history
            .present(formula.depth(), &self.budget)?
            .holds(formula, &mut Effort::new(&self.budget))
    }

    fn failure(&mut self, formula: &language::Formula) -> Result<Option<Failure>> {
        let now = self.history.present(formula.0.get::<Formula>().depth(), &self.budget)?;
        let effort = &mut Effort::new(&self.budget);
        let mut failure = self.unmet(&now, formula.0.get(), effort)?;
        let last = failure.as_mut().and_then(|it| it.unmet.last_mut());
        if let Some((last, warning)) =
            last.zip(self.open_atoms_behind(&now, formula.0.get(), effort)?)
        {
            last.why.push(warning.to_string());
        }
        Ok(failure)
    }

    fn applicable(&mut self) -> Result<Vec<String>> {
        let needs: Vec<_> = self.task.actions.iter().map(|it| it.precondition.clone()).collect();
        let now = self
            .history
            .present(needs.iter().map(Formula::depth).max().unwrap_or(0), &self.budget)?;
        let mut all = Vec::new();
        for (id, _) in self
            .task
            .actions
            .ids()
            .zip(now.test(&needs, &mut Effort::new(&self.budget))?)
            .filter(|it| it.1)
        {
            let step = self.step(id);
            let is_barred = (self.is_consistent || self.task.viewer.is_some())
                && (self.observers(id)?.is_err() || self.bar(&step, None)?.is_some());
            all.extend((!is_barred).then_some(step.name));
        }
        Ok(all)
    }

    fn bar(&mut self, step: &Step, outcome: Option<usize>) -> Result<Option<Failure>> {
        if self.task.viewer.is_some() && self.observers(*step.action.get())?.is_ok() {
            let (now, effort) =
                (self.history.present(UNBOUNDED, &self.budget)?, &mut Effort::new(&self.budget));
            if self.task.progress(&now, &[move_of(step, outcome)], 0, effort, |_, _, _| Ok(()))?.1
                == 0
            {
                return Ok(self.blindness());
            }
        }
        if !self.is_consistent {
            return Ok(None);
        }
        self.take(step, outcome)?;
        let lost = self.inconsistent_agents();
        self.history.pop();
        Ok(inconsistency(&lost?))
    }

    fn take(&mut self, step: &Step, outcome: Option<usize>) -> Result<Vec<Diagnostic>> {
        let (id, time) = (*step.action.get(), &step_number(self.remembered()));
        let observers =
            self.observers(id)?.map_err(|it| Error::Input(vec![self.clash(id, it, true)]))?;
        let before = self.inconsistent_agents()?;
        self.history.push(move_of(step, outcome), &self.budget)?;
        let after = self.inconsistent_agents().inspect_err(|_| drop(self.undo()))?;
        let lost = after.iter().filter(|it| !before.contains(it));
        let warnings = lost.map(|it| self.believes_everything(it, id, time, false));
        Ok(warnings.chain(self.undecided(id, time, &observers)).collect())
    }

    fn last_changes(&mut self, detail: Detail) -> Result<Option<StepView>> {
        let Some(&last) = self.history.steps().last() else { return Ok(None) };
        let mut watch =
            Watch::new(&self.task, &self.task.goal, &[last], Show { detail, ..Show::default() });
        let (now, budget) = (self.history.steps().len(), &self.budget);
        let (after, effort) =
            (self.history.at(now, watch.depth(), budget)?, &mut Effort::new(budget));
        watch.start(&self.history.at(now - 1, watch.depth(), budget)?, effort)?;
        watch.step(last, &after, effort).map(Some)
    }

    fn undo(&mut self) -> Option<String> {
        self.history.pop().map(|it| self.task.actions[it.action].name.clone())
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
        agents.iter().try_for_each(|name| agent(&self.task, name).map(drop))?;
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

    fn why(&mut self, formula: &language::Formula) -> Result<Vec<String>> {
        self.reasons(formula.0.get())
    }

    fn worlds(&mut self, most: usize) -> Result<Worlds> {
        let now = self.history.present(UNBOUNDED, &self.budget)?;
        worlds(&self.task.names, &now, most, &mut Effort::new(&self.budget))
    }
}
