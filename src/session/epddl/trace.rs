//! The exact check of a plan, with what each step changes.

use rustc_hash::FxHashSet;

use super::EpddlSession;
use crate::del::action::{Action, ActionId};
use crate::del::formula::{Depth, Formula, Kind, UNBOUNDED};
use crate::del::kripke::{Effort, Replay, State, Stop, Truth};
use crate::pdkb::progression::Detail;
use crate::report::{
    Answer, ChangeView, Failure, KripkeView, Status, StepView, Timeline, TimelineRow, Unmet,
};
use crate::session::request::Show;
use crate::support::budget::Budget;
use crate::support::decimal::Decimal;
use crate::support::error::{Result, count};

/// The value of each watched formula at one time: `.` absent, `h` held, `f` held and false.
type Values = Vec<char>;

fn value<'a>(truth: &mut Truth<'a>, state: &State, formula: &'a Formula) -> char {
    match formula.kind() {
        _ if !truth.holds(formula) => '.',
        Kind::Believes(_, body) if state.designated().iter().all(|&it| !truth.at(body, it)) => 'f',
        _ => 'h',
    }
}

impl EpddlSession {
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
        for atom in names.atoms.ids().filter(|_| show.detail == Detail::All).map(Formula::atom) {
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

    pub(super) fn run(
        &self,
        start: Replay,
        goal: &Formula,
        plan: &[ActionId],
        show: Show,
        budget: &Budget,
    ) -> Result<Answer> {
        let steps = self.actions(plan);
        let ((watched, depth), mut values) =
            (self.watched(goal, &steps, show), Vec::<Values>::new());
        let goals = goal.conjuncts().len();
        let end = start.run(&steps, depth, &mut Effort::new(budget), |now, effort| {
            let mut truth = Truth::new(&now.state);
            values.push(watched.iter().map(|it| value(&mut truth, &now.state, it)).collect());
            effort.spend(truth.visits)
        })?;
        let whole = end.as_ref().ok().filter(|it| it.depth == UNBOUNDED);
        let drawing = whole.and_then(|it| KripkeView::new(&self.task.names, &it.state));
        let (message, failure) = match end {
            Ok(end) if end.state.satisfies(goal) => {
                (format!("Valid: {}.", count(plan.len(), "step")), None)
            }
            Ok(end) => (
                "Invalid: the goal does not hold at the end.".into(),
                Some(self.failure(&end.state, goal)),
            ),
            Err(Stop { position, before }) => {
                let (step, action) = (position + 1, &steps[position].name);
                let failure = self.failure(&before.state, &steps[position].precondition());
                (
                    format!("Invalid: step {step}, {action}, is not applicable."),
                    Some(Failure { step: Some(step), action: Some(action.clone()), ..failure }),
                )
            }
        };
        let view = |(action, pair): (&&Action, &[Values])| {
            self.step(action, &watched, goals, &pair[0], &pair[1], show)
        };
        Ok(Answer {
            drawing,
            goals: goal.conjuncts().iter().map(|it| self.task.names.show(it)).collect(),
            trace: steps.iter().zip(values.windows(2)).map(view).collect(),
            timeline: show.timeline.then(|| self.timeline(&steps, &watched, goals, &values)),
            plan: Some(steps.iter().map(|it| it.name.clone()).collect()),
            cost: failure.is_none().then(|| Decimal::whole(steps.len())),
            failure: failure.clone(),
            ..Answer::new(if failure.is_some() { Status::Invalid } else { Status::Valid }, message)
        })
    }

    pub(super) fn failure(&self, state: &State, formula: &Formula) -> Failure {
        let names = &self.task.names;
        let unmet = |it: &Formula| Unmet {
            condition: names.show(it),
            why: vec![format!("in an actual world, {}", names.say(&it.negated()))],
        };
        Failure {
            unmet: formula
                .conjuncts()
                .iter()
                .filter(|it| !state.satisfies(it))
                .map(unmet)
                .collect(),
            ..Failure::default()
        }
    }

    fn step(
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
        let taken = steps[..values.len() - 1].iter().map(|it| it.name.clone()).collect();
        Timeline::of_rows(names.agents.to_vec(), taken, watched.iter().enumerate().map(row))
    }
}
