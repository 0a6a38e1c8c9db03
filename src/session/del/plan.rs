//! Reading a plan: the competition's JSON array, or a step on each line.

use rustc_hash::FxHashMap;

use crate::del::Plan;
use crate::del::Task;
use crate::del::ground::json;
use crate::support::error::Result;
use crate::syntax::epddl::ground_name;
use crate::syntax::{RawDiagnostic, SourceMap, Span, code_lines};

pub fn read(task: &Task, source: &SourceMap) -> Result<Plan> {
    let text = source.text();
    let steps: Vec<String> = match text.trim_start().starts_with('[') || text.trim() == "null" {
        true => json::parse(source)?,
        false => code_lines(text)
            .flat_map(|it| it.1.split_inclusive(')'))
            .map(|it| it.trim().into())
            .filter(|it: &String| !it.is_empty())
            .collect(),
    };
    let place =
        |step: &str| text.find(step).map(|at| Span::new(at, at + step.len())).unwrap_or_default();
    look_up(task, source, &steps, |position| place(&steps[position]))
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
