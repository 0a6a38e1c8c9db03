//! One self-contained page. The data goes in as JSON, and `page.js` draws it with `textContent`
//! alone, so that users' names stay text.

use serde::Serialize;

use super::{Answer, Timeline};

#[derive(Serialize)]
struct Page<'a> {
    problem: Option<&'a str>,
    message: &'a str,
    goals: &'a [String],
    trace: &'a [super::StepView],
    policy: Option<&'a super::PolicyView>,
    policy_trace: &'a [Vec<super::StepView>],
    failure: Option<&'a super::Failure>,
    notes: Vec<&'a str>,
    timeline: Option<&'a Timeline>,
    drawings: &'a [Option<super::Worlds>],
}

pub fn write(answer: &Answer) -> String {
    let page = Page {
        problem: answer.problem.as_deref(),
        message: &answer.message,
        goals: &answer.goals,
        trace: &answer.trace,
        policy: answer.policy.as_ref(),
        policy_trace: &answer.policy_trace,
        failure: answer.failure.as_ref(),
        notes: answer
            .notes
            .iter()
            .map(String::as_str)
            .chain(answer.warnings.iter().map(|it| it.message()))
            .collect(),
        timeline: answer.timeline.as_ref(),
        drawings: &answer.drawings,
    };
    // In JSON these occur only within strings, where the escapes mean the same.
    let data =
        super::json(&page).replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026");
    let script = concat!(
        include_str!("page.js"),
        include_str!("timeline.js"),
        include_str!("graph.js"),
        include_str!("kripke.js"),
        "draw();"
    );
    // The data goes in last, so that nothing in it is taken for a placeholder.
    include_str!("page.html")
        .replace("/*STYLE*/", include_str!("page.css"))
        .replace("/*SCRIPT*/", script)
        .replace("/*DATA*/", &data)
}
