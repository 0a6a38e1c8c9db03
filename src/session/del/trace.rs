//! The exact check of a plan, with what each step changes.

use rustc_hash::FxHashSet;

use super::Epddl;
use crate::del::action::{Action, ActionId};
use crate::del::formula::{Depth, Formula, Kind, UNBOUNDED};
use crate::del::state::State;
use crate::report::{
    Answer, ChangeView, Failure, KripkeView, StepView, Timeline, TimelineRow, Unmet,
};
use crate::search::Effort;
use crate::session::request::Show;
use crate::support::decimal::Decimal;
use crate::support::error::Result;
use crate::support::options::Detail;

/// The value of each watched formula at one time: `.` absent, `h` held, `f` held and false.
type Values = Vec<char>;

pub(super) fn values(
    state: &State,
    watched: &[Formula],
    effort: &mut Effort<'_>,
) -> Result<Values> {
    let held = state.test(watched, effort)?;
    let refutation = |(formula, &is_held): (&Formula, _)| match formula.kind() {
        Kind::Believes(_, body) if is_held => body.negated(),
        _ => Formula::constant(false),
    };
    let refuted = state.test(&Vec::from_iter(watched.iter().zip(&held).map(refutation)), effort)?;
    let mark = |(is_held, is_refuted)| {
        if is_refuted {
            'f'
        } else if is_held {
            'h'
        } else {
            '.'
        }
    };
    Ok(held.into_iter().zip(refuted).map(mark).collect())
}

impl Epddl {
    /// The goal's conjuncts come first. With the depth of the deepest.
    pub(super) fn watched(
        &self,
        goal: &Formula,
        steps: &[&Action],
        show: Show,
    ) -> (Vec<Formula>, Depth) {
        let names = &self.task.names;
        let mut more = Vec::new();
        if show.detail != Detail::None || show.timeline {
            let read =
                steps.iter().flat_map(|it| it.event_formulas().chain(it.observability_formulas()));
            let leaves = [goal].into_iter().chain(read).flat_map(Formula::leaves);
            more.extend(
                leaves.map(|it| if it.depth() == 0 { it.unsigned().0 } else { it }.clone()),
            );
        }
        for atom in names
            .atoms
            .ids()
            .filter(|_| matches!(show.detail, Detail::Nearby | Detail::All))
            .map(Formula::atom)
        {
            more.push(atom.clone());
            more.extend(names.agents.ids().flat_map(|agent| {
                [true, false].map(|it| Formula::believes(agent, atom.signed(it)))
            }));
        }
        let mut seen: FxHashSet<_> = goal.conjuncts().iter().cloned().collect();
        let all: Vec<_> = goal
            .conjuncts()
            .iter()
            .cloned()
            .chain(more.into_iter().filter(|it| seen.insert(it.clone())))
            .collect();
        let depth = all.iter().map(Formula::depth).max().unwrap_or(0);
        (all, depth)
    }

    pub(super) fn trace(
        &self,
        start: &State,
        goal: &Formula,
        plan: &[ActionId],
        show: Show,
        effort: &mut Effort<'_>,
    ) -> Result<Answer> {
        let steps = Vec::from_iter(plan.iter().map(|&it| &self.task.actions[it]));
        let ((watched, depth), goals) = (self.watched(goal, &steps, show), goal.conjuncts().len());
        let mut all = vec![values(start, &watched, effort)?];
        let (end, taken) = self.task.progress(start, plan, depth, effort, |now, effort| {
            all.push(values(now, &watched, effort)?);
            Ok(true)
        })?;
        let (values, is_whole) = (all, taken == plan.len() && end.depth() == UNBOUNDED);
        let drawing = is_whole.then(|| KripkeView::new(&self.task.names, end.listed())).flatten();
        let needed = steps.get(taken).map_or_else(|| goal.clone(), |it| it.precondition());
        let failure = self.unmet(&end, &needed, effort)?;
        let failure = failure
            .map(|it| if taken < plan.len() { it.at(taken, &steps[taken].name) } else { it });
        let view = |(action, pair): (&&Action, &[Values])| {
            self.step_view(action, &watched, goals, &pair[0], &pair[1], show)
        };
        Ok(Answer {
            drawing,
            goals: goal.conjuncts().iter().map(|it| self.task.names.show(it)).collect(),
            trace: steps.iter().zip(values.windows(2)).map(view).collect(),
            timeline: show.timeline.then(|| self.timeline(&steps, &watched, goals, &values)),
            cost: failure.is_none().then(|| Decimal::whole(steps.len())),
            failure,
            ..Answer::default()
        })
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

    pub(super) fn step_view(
        &self,
        action: &Action,
        watched: &[Formula],
        goals: usize,
        before: &Values,
        after: &Values,
        show: Show,
    ) -> StepView {
        let names = &self.task.names;
        let mut view = StepView { action: action.name.clone(), ..StepView::default() };
        let changed = (0..watched.len()).filter(|&it| (before[it] == '.') != (after[it] == '.'));
        for position in changed.filter(|_| show.detail != Detail::None) {
            let (gained, goal) =
                (after[position] != '.', (position < goals).then_some(position + 1));
            if gained { &mut view.won } else { &mut view.undone }.extend(goal);
            let (belief, words) = (names.show(&watched[position]), names.say(&watched[position]));
            view.changes.push(ChangeView {
                belief,
                gained,
                words,
                mistaken: after[position] == 'f',
                goal,
                implied: false,
                modal_literal: Some(names.modal_literal(&watched[position]).unwrap_or_default()),
            });
        }
        view
    }

    fn timeline(
        &self,
        steps: &[&Action],
        watched: &[Formula],
        goals: usize,
        values: &[Values],
    ) -> Timeline {
        let names = &self.task.names;
        let owner = |formula: &Formula| match formula.unsigned().0.kind() {
            Kind::Believes(agent, body) | Kind::Whether(agent, body) => {
                Some((names.agents[*agent].clone(), body.clone()))
            }
            _ => None,
        };
        let row = |(position, formula): (usize, &Formula)| {
            let is_held = |time: usize| values[time][position] != '.';
            let why = |time: usize| {
                let when = time.checked_sub(1).map_or("at the start".into(), |it| {
                    format!("from step {time}, {}", steps[it].name)
                });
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
                goals: (position < goals).then_some((position + 1, true)).into_iter().collect(),
                met: is_held(values.len() - 1),
                values: values.iter().map(|it| it[position]).collect(),
                why: (0..values.len())
                    .filter(|&it| it == 0 || is_held(it) != is_held(it - 1))
                    .map(why)
                    .collect(),
                ..TimelineRow::default()
            }
        };
        Timeline {
            root: "the planner".into(),
            agents: names.agents.to_vec(),
            steps: steps[..values.len() - 1].iter().map(|it| it.name.clone()).collect(),
            rows: watched.iter().enumerate().take(Timeline::MOST_ROWS).map(row).collect(),
            omitted: watched.len().saturating_sub(Timeline::MOST_ROWS),
        }
    }
}
