//! Steps for people, each with what it changed.

use anstyle::{AnsiColor, Style};

use super::step::{ChangeView, StepView};

pub(super) const STRONG: Style = Style::new().bold();
const GAIN: Style = AnsiColor::Green.on_default();
pub(super) const LOSS: Style = AnsiColor::Red.on_default();
const MARK: Style = AnsiColor::Yellow.on_default().bold();

/// Wider cells are not padded to, so that one long belief does not stretch every line.
const WIDEST_COLUMN: usize = 60;

/// A long formula is wrapped to this.
const LONGEST_LINE: usize = 100;

/// Breaks a long text at its blanks. The lines after the first start with `indent`.
fn wrapped(text: &str, indent: &str) -> String {
    let (mut out, mut column) = (String::new(), indent.len());
    for word in text.split_inclusive(' ') {
        let width = word.trim_end().chars().count();
        if column + width > LONGEST_LINE && column > indent.len() {
            out.truncate(out.trim_end().len());
            out.extend(["\n", indent]);
            column = indent.len();
        }
        out.push_str(word);
        column += word.chars().count();
    }
    out
}

/// A sentence that is only a little too long reads better whole.
pub fn wrapped_if_long(text: &str, indent: &str) -> String {
    if text.chars().count() > 2 * WIDEST_COLUMN + 40 { wrapped(text, indent) } else { text.into() }
}

fn is_long(change: &ChangeView) -> bool {
    change.belief.chars().count() + change.words.chars().count() > 2 * WIDEST_COLUMN
}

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
        for change in steps.flat_map(|step| &step.changes).filter(|it| !it.implied && !is_long(it))
        {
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
            if is_long(change) {
                let inner = format!("{indent}  ");
                putln!(out, "{indent}{style}{sign} {}{style:#}", wrapped(&change.belief, &inner));
                putln!(out, "{inner}{}", wrapped(&words(change), &inner));
                (!marks.is_empty())
                    .then(|| putln!(out, "{inner}{MARK}{}{MARK:#}", marks.join(", ")));
                continue;
            }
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
                wrapped(&self.goals[number - 1], &format!("{indent}  ")),
                self.goal_mark(number, won)
            );
        }
        for [belief, negation] in &step.contradictions {
            putln!(
                out,
                "{indent}{MARK}! contradiction:{MARK:#} {belief} and {negation} are both held"
            );
        }
        for agent in &step.believes_everything {
            putln!(out, "{indent}{MARK}! {agent} believes everything from here on{MARK:#}");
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
            all => all.into_iter().flatten().for_each(|it| {
                putln!(out, "{indent}serves {}", wrapped_if_long(it, &format!("{indent}  ")))
            }),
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
