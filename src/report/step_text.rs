//! Steps for people, each with what it changed.

use anstyle::{AnsiColor, Style};

use super::step::{ChangeView, StepView};

pub(super) const STRONG: Style = Style::new().bold();
const GAIN: Style = AnsiColor::Green.on_default();
pub(super) const LOSS: Style = AnsiColor::Red.on_default();
const MARK: Style = AnsiColor::Yellow.on_default().bold();

/// Wider cells are not padded to, so that one long belief does not stretch every line.
const WIDEST_COLUMN: usize = 60;

fn words(change: &ChangeView) -> String {
    format!("{}{}", if change.gained { "" } else { "no longer: " }, change.words)
}

/// Writes the lines under steps, in columns that line up across all of them.
pub(super) struct Changes<'a> {
    goals: &'a [String],
    belief_width: usize,
    words_width: usize,
}

impl<'a> Changes<'a> {
    pub fn new<'s>(goals: &'a [String], steps: impl Iterator<Item = &'s StepView>) -> Self {
        let mut this = Self { goals, belief_width: 0, words_width: 0 };
        let widen = |width: &mut usize, text: &str| {
            *width = text.chars().count().min(WIDEST_COLUMN).max(*width)
        };
        for change in steps.flat_map(|step| &step.changes).filter(|it| !it.implied) {
            widen(&mut this.belief_width, &change.belief);
            widen(&mut this.words_width, &words(change));
        }
        this
    }

    fn goal_mark(&self, number: usize, won: bool) -> String {
        format!("goal {number} of {}{}", self.goals.len(), if won { "" } else { " undone" })
    }

    pub fn write(&self, out: &mut String, indent: &str, step: &StepView) {
        let (belief_width, words_width) = (self.belief_width, self.words_width);
        for change in step.changes.iter().filter(|it| !it.implied) {
            let (sign, style) = if change.gained { ('+', GAIN) } else { ('-', LOSS) };
            let goal = change.goal.map(|number| self.goal_mark(number, step.won.contains(&number)));
            let marks: Vec<_> =
                change.mistaken.then(|| "false".to_string()).into_iter().chain(goal).collect();
            put!(out, "{indent}{style}{sign} {:belief_width$}{style:#}  ", change.belief);
            match marks.is_empty() {
                true => putln!(out, "{}", words(change)),
                false => putln!(
                    out,
                    "{:words_width$}  {MARK}{}{MARK:#}",
                    words(change),
                    marks.join(", ")
                ),
            };
        }
        let goals =
            step.won.iter().map(|&it| (it, true)).chain(step.undone.iter().map(|&it| (it, false)));
        for (number, won) in
            goals.filter(|it| step.changes.iter().all(|change| change.goal != Some(it.0)))
        {
            putln!(
                out,
                "{indent}* {}  {MARK}{}{MARK:#}",
                self.goals[number - 1],
                self.goal_mark(number, won)
            );
        }
        for [belief, negation] in &step.contradictions {
            putln!(
                out,
                "{indent}{MARK}! contradiction:{MARK:#} {belief} and {negation} are both held"
            );
        }
        if step.contradictions_partial {
            putln!(
                out,
                "{indent}(the look for contradictions was partial; `--trace all` is whole)"
            );
        }
        if step.abridged {
            putln!(out, "{indent}(deeper changes are not shown)");
        }
        match step.serves.as_deref() {
            Some([]) => putln!(out, "{indent}serves no goal or later step"),
            all => all.into_iter().flatten().for_each(|it| putln!(out, "{indent}serves {it}")),
        }
    }
}

/// Numbered steps, each with its changes. `first` is the number of the first.
pub fn steps(out: &mut String, goals: &[String], steps: &[StepView], first: usize) {
    let changes = Changes::new(goals, steps.iter());
    let width = (first + steps.len()).saturating_sub(1).to_string().len();
    for (number, step) in (first..).zip(steps) {
        put!(out, "{number:width$}. {STRONG}{}{STRONG:#}", step.action);
        step.cost.iter().for_each(|cost| put!(out, "  cost {cost}"));
        match (step.outcome, &step.learned) {
            (Some(outcome), Some(learned)) => putln!(out, "  outcome {outcome}: {learned}"),
            _ => out.push('\n'),
        };
        changes.write(out, &" ".repeat(width + 4), step);
    }
}
