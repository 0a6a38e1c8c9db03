//! Reading a plan, whose steps may have their ground names.

use rustc_hash::FxHashMap;

use crate::del::Plan;
use crate::del::Task;
use crate::support::error::Result;
use crate::syntax::epddl::ground_name;
use crate::syntax::{self, RawDiagnostic, SourceMap, Span, code_lines};

pub fn read(task: &Task, source: &SourceMap) -> Result<Plan> {
    if source.text().trim() == "null" {
        let message = "this says that there is no plan";
        let span = Span::new(0, source.text().trim_end().len());
        return Err(source.error(RawDiagnostic::error("malformed", span, message)));
    }
    let text = syntax::plan::plain(source.text()).map_err(|it| source.error(it))?;
    let (mut steps, mut places) = (Vec::new(), Vec::new());
    for (mut start, line) in code_lines(&text) {
        for piece in line.split_inclusive(')') {
            let step = without_number(piece.trim_start());
            let at = start + piece.len() - step.len();
            if !step.is_empty() {
                steps.push(step.trim_end().to_string());
                places.push(Span::new(at, at + step.trim_end().len()));
            }
            start += piece.len();
        }
    }
    look_up(task, source, &steps, |position| places[position])
}

/// Less a `3.` or a `0:` in front.
fn without_number(step: &str) -> &str {
    let rest = step.trim_start_matches(|it: char| it.is_ascii_digit() || ".:".contains(it));
    if rest.starts_with(|it: char| it.is_alphabetic() || it == '_') {
        step
    } else {
        rest.trim_start()
    }
}

pub fn look_up(
    task: &Task,
    source: &SourceMap,
    steps: &[String],
    place: impl Fn(usize) -> Span,
) -> Result<Plan> {
    // Names may hold `_`, so two steps can have one ground name.
    let mut actions = FxHashMap::default();
    for (id, action) in task.actions.entries() {
        actions.insert(action.name.clone(), Some(id));
        actions.entry(ground_name(&action.name)).and_modify(|it| *it = None).or_insert(Some(id));
    }
    let find = |(position, step): (usize, &String)| {
        let found = actions.get(step).or_else(|| actions.get(&ground_name(step)));
        found.copied().flatten().map(Into::into).ok_or_else(|| {
            let message = format!(
                "`{step}` names {} action",
                if found.is_some() { "more than one" } else { "no" }
            );
            let names = task.actions.iter().map(|it| it.name.as_str());
            source.error(
                RawDiagnostic::error("undeclared-action", place(position), message).suggest(
                    step,
                    names,
                    "write a step like `(tell A B)`",
                ),
            )
        })
    };
    steps.iter().enumerate().map(find).collect()
}
