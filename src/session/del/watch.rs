//! The formulas that a trace follows, and how their values change.

use rustc_hash::FxHashSet;

use crate::del::Task;
use crate::del::action::Move;
use crate::del::formula::{Depth, Formula, Kind};
use crate::del::state::State;
use crate::del::state::watch_list::WatchList;
use crate::report::{ChangeView, StepView, Timeline, TimelineRow};
use crate::search::Effort;
use crate::session::Show;
use crate::support::error::Result;
use crate::support::id::Id;
use crate::support::options::Detail;

/// For each formula: `.` absent, `h` held, or `f` a belief that is held and false.
pub fn values(state: &State, formulas: &[Formula], effort: &mut Effort<'_>) -> Result<Vec<char>> {
    let held = state.test(formulas, effort)?;
    let refutation = |(formula, &is_held): (&Formula, _)| match formula.kind() {
        Kind::Believes(_, body) if is_held => body.negated(),
        _ => Formula::constant(false),
    };
    let refuted =
        state.test(&Vec::from_iter(formulas.iter().zip(&held).map(refutation)), effort)?;
    let mark =
        |(is_held, is_refuted)| ['.', 'h', 'f'][usize::from(is_held) + usize::from(is_refuted)];
    Ok(held.into_iter().zip(refuted).map(mark).collect())
}

/// A step's name, and that of its outcome.
pub fn heading(task: &Task, step: Move) -> StepView {
    let action = &task.actions[step.action];
    let outcome = step.outcome.filter(|_| action.outcomes.len() > 1).map(Id::index);
    StepView {
        action: action.name.clone(),
        outcome: outcome.map(|it| it + 1),
        learned: outcome.map(|it| action.outcomes[it].clone()),
        ..StepView::default()
    }
}

pub struct Watch<'t> {
    task: &'t Task,
    show: Show,
    /// The goal's conjuncts come first.
    watched: WatchList,
    goals: usize,
    now: Vec<char>,
    /// For a timeline: the values of its rows at each time.
    past: Vec<Vec<char>>,
    /// That each agent is consistent, and whether it still is.
    consistency: Vec<Formula>,
    pub is_consistent: Vec<bool>,
}

impl<'t> Watch<'t> {
    pub fn new(task: &'t Task, goal: &Formula, steps: &[Move], show: Show) -> Self {
        let (agents, mut formulas) = (task.names.agents.ids(), Vec::new());
        let mut seen: FxHashSet<_> = goal.conjuncts().iter().cloned().collect();
        if show.detail != Detail::None || show.timeline {
            let read = steps.iter().flat_map(|it| task.actions[it.action].formulas());
            let leaves = [goal].into_iter().chain(read).flat_map(Formula::leaves);
            let leaves =
                leaves.map(|it| if it.depth() == 0 { it.unsigned().0 } else { it }.clone());
            formulas.extend_from_slice(goal.conjuncts());
            formulas.extend(leaves.filter(|it| seen.insert(it.clone())));
        }
        let shows_all = matches!(show.detail, Detail::Nearby | Detail::All);
        for atom in task.names.atoms.ids().filter(|_| shows_all).map(Formula::atom) {
            let beliefs = |agent| [true, false].map(|it| Formula::believes(agent, atom.signed(it)));
            let all = [atom.clone()].into_iter().chain(agents.clone().flat_map(beliefs));
            formulas.extend(all.filter(|it| seen.insert(it.clone())));
        }
        let (goals, (now, past, is_consistent)) = (goal.conjuncts().len(), Default::default());
        let consistency = agents.map(Formula::consistent).collect();
        Self {
            task,
            show,
            watched: WatchList::new(formulas),
            goals,
            now,
            past,
            consistency,
            is_consistent,
        }
    }

    /// How deeply the states must be right.
    pub fn depth(&self) -> Depth {
        self.watched.formulas.iter().map(Formula::depth).fold(1, Depth::max)
    }

    pub fn start(&mut self, state: &State, effort: &mut Effort<'_>) -> Result<()> {
        self.now = values(state, &self.watched.formulas, effort)?;
        self.is_consistent = state.test(&self.consistency, effort)?;
        self.note_for_timeline();
        Ok(())
    }

    fn note_for_timeline(&mut self) {
        let rows = self.now.len().min(Timeline::MOST_ROWS);
        self.past.extend(self.show.timeline.then(|| self.now[..rows].to_vec()));
    }

    /// What changed on the way to this state.
    pub fn step(&mut self, step: Move, state: &State, effort: &mut Effort<'_>) -> Result<StepView> {
        let (names, mut view) = (&self.task.names, heading(self.task, step));
        let stale = self.watched.stale(state);
        for (&position, value) in
            stale.iter().zip(values(state, &self.watched.select(&stale), effort)?)
        {
            let (formula, gained) = (&self.watched.formulas[position], value != '.');
            let was_held = std::mem::replace(&mut self.now[position], value) != '.';
            if was_held == gained || self.show.detail == Detail::None {
                continue;
            }
            let goal = (position < self.goals).then_some(position + 1);
            if gained { &mut view.won } else { &mut view.undone }.extend(goal);
            view.changes.push(ChangeView {
                belief: names.show(formula),
                gained,
                words: names.say(formula),
                mistaken: value == 'f',
                goal,
                implied: false,
                modal_literal: Some(names.modal_literal(formula).unwrap_or_default()),
            });
        }
        let before =
            std::mem::replace(&mut self.is_consistent, state.test(&self.consistency, effort)?);
        let lost = (0..before.len()).filter(|&it| before[it] && !self.is_consistent[it]);
        view.believes_everything.extend(lost.map(|it| (*names.agents)[it].clone()));
        self.note_for_timeline();
        Ok(view)
    }

    pub fn timeline(&self, steps: Vec<String>) -> Timeline {
        let (names, values) = (&self.task.names, &self.past);
        let owner = |formula: &Formula| match formula.unsigned().0.kind() {
            Kind::Believes(agent, body) | Kind::Whether(agent, body) => {
                Some((names.agents[*agent].clone(), body.clone()))
            }
            _ => None,
        };
        let row = |(position, formula): (usize, &Formula)| {
            let is_held = |time: usize| values[time][position] != '.';
            let why = |time: usize| {
                let when = time
                    .checked_sub(1)
                    .map_or("at the start".into(), |it| format!("from step {time}, {}", steps[it]));
                (
                    time,
                    vec![format!(
                        "{} {when}",
                        if is_held(time) { "it holds" } else { "it does not hold" }
                    )],
                )
            };
            TimelineRow {
                belief: names.show(formula),
                words: names.say(formula),
                agent: owner(formula).map(|it| it.0),
                about: owner(formula).and_then(|it| owner(&it.1)).map(|it| it.0),
                goals: (position < self.goals)
                    .then_some((position + 1, true))
                    .into_iter()
                    .collect(),
                met: is_held(values.len() - 1),
                values: values.iter().map(|it| it[position]).collect(),
                why: (0..values.len())
                    .filter(|&it| it == 0 || is_held(it) != is_held(it - 1))
                    .map(why)
                    .collect(),
                ..TimelineRow::default()
            }
        };
        let rows =
            self.watched.formulas.iter().enumerate().take(Timeline::MOST_ROWS).map(row).collect();
        let omitted = self.watched.formulas.len().saturating_sub(Timeline::MOST_ROWS);
        Timeline { root: "the planner".into(), agents: names.agents.to_vec(), steps, rows, omitted }
    }
}
