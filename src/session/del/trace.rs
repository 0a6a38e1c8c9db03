//! The exact check of a plan, with what each step changes.

use super::Epddl;
use super::watch::Watch;
use super::worlds::{MOST_WORLDS, worlds};
use crate::del::action::Move;
use crate::del::formula::{Formula, UNBOUNDED};
use crate::del::state::State;
use crate::report::{Answer, Failure, Unmet};
use crate::search::Effort;
use crate::session::request::Show;
use crate::support::decimal::Decimal;
use crate::support::error::Result;
use crate::support::id::Id;

/// A page holds about this many lists of successors, so a long plan gets smaller samples.
const PAGE_ROWS: usize = 50_000;

/// `time` counts the steps before it.
pub fn step_number(time: usize) -> String {
    format!("step {}", time + 1)
}

impl Epddl {
    /// With the last state that it got to. Two types at once are an error among the warnings.
    pub(super) fn trace(
        &self,
        start: &State,
        goal: &Formula,
        plan: &[Move],
        show: Show,
        effort: &mut Effort<'_>,
    ) -> Result<(Answer, State)> {
        let (task, names) = (&*self.task, &self.task.names);
        let (mut watch, mut answer) = (Watch::new(task, goal, plan, show), Answer::default());
        let depth = if show.states { UNBOUNDED } else { watch.depth().max(goal.depth()) };
        let most = (PAGE_ROWS / (names.agents.len() * (plan.len() + 1))).clamp(1, MOST_WORLDS);
        let draw = |state: &State, most, effort: &mut Effort<'_>| {
            (state.depth() == UNBOUNDED).then(|| worlds(names, state, most, effort)).transpose()
        };
        let draws_each = show.states || show.timeline;
        answer.drawings.extend(draws_each.then(|| draw(start, most, effort)).transpose()?);
        watch.start(start, effort)?;
        let lost = names.agents.entries().zip(&watch.is_consistent).filter(|it| !it.1);
        let mut lost: Vec<_> = lost.map(|it| it.0.0).collect();
        let mut undecided = None;
        let (end, taken) =
            task.progress(start, plan, depth, effort, |now, observers, effort| {
                let time = answer.trace.len();
                undecided = undecided
                    .take()
                    .or_else(|| self.undecided(plan[time].action, &step_number(time), observers));
                answer.trace.push(watch.step(plan[time], now, effort)?);
                // An outcome or a viewer may leave behind the worlds from which an agent has none.
                lost.retain(|it| time > 0 || !watch.is_consistent[it.index()]);
                answer.drawings.extend(draws_each.then(|| draw(now, most, effort)).transpose()?);
                Ok(())
            })?;
        if show.drawing && !draws_each && taken == plan.len() {
            answer.drawings.push(draw(&end, MOST_WORLDS, effort)?);
        }
        let action = plan.get(taken).map(|it| &task.actions[it.action]);
        let needed = action.map_or(goal, |it| &it.precondition);
        answer.failure = self.unmet(&end, needed, effort)?;
        answer.warnings.extend(undecided);
        answer.warnings.extend(self.open_atoms_behind(&end, needed, effort)?);
        if let Some(action) = action {
            let clash = end.observers(action, effort)?.err().filter(|_| answer.failure.is_none());
            answer.warnings.extend(clash.map(|it| self.clash(plan[taken].action, it, true)));
            let is_blind = answer.failure.is_none() && clash.is_none();
            answer.failure = answer.failure.or_else(|| self.blindness().filter(|_| is_blind));
            answer.failure = Some(answer.failure.unwrap_or_default().at(taken, &action.name));
        }
        let lost: Vec<_> = lost.iter().map(|&it| names.agents[it].clone()).collect();
        self.note_inconsistency(plan, &lost, &mut answer);
        if show.causal_links && answer.failure.is_none() {
            self.explain(start, goal, plan, &mut answer.trace, effort)?;
        }
        let states = answer.drawings.iter().flatten().map(|it| it.lines());
        answer.states = show.states.then(|| states.collect());
        let steps = answer.trace.iter().map(|it| it.action.clone());
        answer.timeline = show.timeline.then(|| watch.timeline(steps.collect()));
        answer.goals = goal.conjuncts().iter().map(|it| names.show(it)).collect();
        answer.cost = answer.failure.is_none().then(|| Decimal::whole(plan.len()));
        Ok((answer, end))
    }

    /// Warns of each step that leaves an agent believing everything, as the `lost` do from the start.
    fn note_inconsistency(&self, plan: &[Move], lost: &[String], answer: &mut Answer) {
        if let Some(first) = answer.trace.first_mut() {
            first.believes_everything.splice(..0, lost.iter().cloned());
        }
        for (time, step) in answer.trace.iter().enumerate() {
            let warning = |agent: &String| {
                self.believes_everything(
                    agent,
                    plan[time].action,
                    &step_number(time),
                    lost.contains(agent),
                )
            };
            answer.warnings.extend(step.believes_everything.iter().map(warning));
        }
        answer.warnings.truncate(crate::support::limits::DIAGNOSTICS);
    }

    /// What `--as` holds against a step after which its agent reaches no world.
    pub(super) fn blindness(&self) -> Option<Failure> {
        let agent = &self.task.names.agents[self.task.viewer?];
        let why =
            vec![format!("after it {agent} would think no world possible, which `--as` forbids")];
        Failure::of(vec![Unmet { condition: format!("(<{agent}> (true))"), why }])
    }

    /// The conjuncts of a formula that do not hold, if there are any.
    pub(super) fn unmet(
        &self,
        state: &State,
        formula: &Formula,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Failure>> {
        let (names, held) = (&self.task.names, state.test(formula.conjuncts(), effort)?);
        let unmet = formula.conjuncts().iter().zip(held).filter(|it| !it.1).map(|(it, _)| Unmet {
            condition: names.show(it),
            why: vec![format!("in an actual world, {}", names.say(&it.negated()))],
        });
        Ok(Failure::of(unmet.collect()))
    }
}

/// What `--consistent` holds against a step that leaves these agents with no world.
pub fn inconsistency(agents: &[String]) -> Option<Failure> {
    let unmet = |agent| Unmet {
        condition: format!("(<{agent}> (true))"),
        why: vec![format!(
            "after it {agent} would believe everything, which `--consistent` forbids"
        )],
    };
    Failure::of(agents.iter().map(unmet).collect())
}
