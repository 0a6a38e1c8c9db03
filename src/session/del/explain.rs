//! Why a formula holds, and what each step of a plan is for.

use super::Epddl;
use crate::del::Task;
use crate::del::action::Move;
use crate::del::formula::{Formula, Kind};
use crate::del::state::State;
use crate::report::StepView;
use crate::search::Effort;
use crate::support::error::Result;

impl Epddl {
    /// A step serves what goes wrong without it: the first later step that then cannot be taken,
    /// or else the goals that are then missed.
    pub(super) fn explain(
        &self,
        start: &State,
        goal: &Formula,
        plan: &[Move],
        views: &mut [StepView],
        effort: &mut Effort<'_>,
    ) -> Result<()> {
        let Task { names, actions, .. } = &*self.task;
        let mut serves = |time: usize, before: &State, effort: &mut Effort<'_>| {
            let rest = &plan[time + 1..];
            let (end, taken) =
                self.task.progress(before, rest, goal.depth(), effort, |_, _, _| Ok(()))?;
            let blocked = rest.get(taken).map(|it| &actions[it.action]);
            let needs = blocked.map_or(goal, |it| &it.precondition).conjuncts();
            let unmet = needs.iter().zip(1..).zip(end.test(needs, effort)?).filter(|it| !it.1);
            let line = |((need, number), _): ((_, usize), _)| match blocked {
                Some(it) => format!(
                    "step {}, {}, which needs {}",
                    time + taken + 2,
                    it.name,
                    names.show(need)
                ),
                None => format!("goal {number}, {}", names.show(need)),
            };
            views[time].serves = Some(unmet.map(line).collect());
            Ok(())
        };
        // Each state is kept deep enough for the whole plan, and so for a plan with a step less.
        let Some((_, earlier)) = plan.split_last() else { return Ok(()) };
        let depth = plan
            .iter()
            .rev()
            .fold(goal.depth(), |it, step| self.task.depth_before(step.action, it));
        serves(0, start, effort)?;
        let mut time = 0;
        let visit = |state: &State, _: &_, effort: &mut Effort<'_>| {
            time += 1;
            serves(time, state, effort)
        };
        self.task.progress(start, earlier, depth, effort, visit).map(drop)
    }

    /// For each conjunct: the step that last changed it, who observed that how, and a world that shows it.
    pub(super) fn reasons(&mut self, formula: &Formula) -> Result<Vec<String>> {
        let (Task { names, actions, .. }, budget) = (&*self.task, &self.budget);
        let parts =
            if formula.is(true) { std::slice::from_ref(formula) } else { formula.conjuncts() };
        let (steps, effort) = (self.history.steps(), &mut Effort::new(budget));
        let start = self.history.start();
        let (mut values, mut changed, mut time) =
            (start.test(parts, effort)?, vec![None; parts.len()], 0);
        let (now, _) = self.task.progress(
            start,
            steps,
            formula.depth(),
            effort,
            |state, observers, effort| {
                let before = std::mem::replace(&mut values, state.test(parts, effort)?);
                for position in (0..parts.len()).filter(|&it| before[it] != values[it]) {
                    changed[position] = Some((time, observers.types.clone()));
                }
                time += 1;
                Ok(())
            },
        )?;
        let mut lines = Vec::new();
        for ((part, holds), changed) in parts.iter().zip(values).zip(changed) {
            budget.check()?;
            lines.push(format!(
                "{} {}",
                names.show(part),
                if holds { "holds" } else { "does not hold" }
            ));
            lines.push(changed.map_or("  it has been so from the start".into(), |(at, types)| {
                let action = &actions[steps[at].action];
                let how = |(name, it)| format!("{name}: {}", action.action_type.obs_types[it].name);
                let how: Vec<_> = names.agents.iter().zip(types).map(how).collect();
                format!("  since step {}, {} ({})", at + 1, action.name, how.join(", "))
            }));
            lines.extend(self.witness(&now, part, effort)?);
        }
        Ok(lines)
    }

    /// A world that an agent cannot rule out, and in which what it is asked to believe is false.
    fn witness(
        &self,
        state: &State,
        formula: &Formula,
        effort: &mut Effort<'_>,
    ) -> Result<Option<String>> {
        let (Kind::Believes(agent, body) | Kind::Whether(agent, body)) =
            formula.unsigned().0.kind()
        else {
            return Ok(None);
        };
        let (names, name) = (&self.task.names, &self.task.names.agents[*agent]);
        if state.holds(&Formula::consistent(*agent).negated(), effort)? {
            return Ok(Some(format!(
                "  {name} thinks no world possible, and so believes everything"
            )));
        } else if matches!(formula.unsigned().0.kind(), Kind::Whether(..)) {
            return Ok(None);
        }
        let world = state.possible_world(*agent, &body.negated(), effort)?;
        Ok(world.map(|atoms| {
            let (what, atoms) = (names.say(&body.negated()), names.list(&atoms));
            format!("  {name} thinks possible a world where {what}; its true atoms are {{{atoms}}}")
        }))
    }
}
