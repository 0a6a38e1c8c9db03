//! The commands that give one answer, and save it: `solve`, `iepc`, `validate` and `check`.

use std::path::{Path, PathBuf};

use super::args::{Check, Input, Limits, Reading, Solve, Validate};
use super::files::Target;
use super::output::Output;
use super::print;
use super::run::with_problem;
use super::signals::interrupt_flag;
use crate::report::{self, Answer, Status, html, policy_file};
use crate::session::{Claim, Request, Session};
use crate::support::error::{Error, Result};
use crate::syntax::Source;
use crate::syntax::epddl::ground_name;

/// Checks a place for output against the problem's files, and one more that is `read`.
fn target(
    path: Option<&PathBuf>,
    session: &Session,
    read: Option<&PathBuf>,
) -> Result<Option<Target>> {
    let inputs = session.record().files.iter().map(AsRef::as_ref).chain(read.map(PathBuf::as_path));
    path.map(|path| Target::new(path, inputs)).transpose()
}

fn write_page(page: Option<&Target>, answer: &Answer) -> Result<()> {
    page.map_or(Ok(()), |page| page.write(&html::write(answer)))
}

/// Saves the plan or the policy, if the answer has one that works.
fn save(file: Option<&Target>, answer: &Answer) -> Result<()> {
    match (file, answer.status, &answer.policy, &answer.plan) {
        (Some(file), Status::Solved, Some(policy), _) => file.write(&policy_file::write(policy)),
        (Some(file), Status::Solved | Status::Valid, _, Some(plan)) => {
            file.write(&report::text::plan_file(plan, answer))
        }
        _ => Ok(()),
    }
}

pub fn solve(arguments: &Solve, output: &Output) -> Result<u8> {
    let Solve { input, tuning, showing, plan_file, .. } = arguments;
    let mut request =
        tuning.request(arguments.search, arguments.heuristic, showing.show(output.format));
    (request.config.anytime, request.solver) = (arguments.anytime, arguments.solver);
    request.config.check()?;
    let budget = output.budget(&input.limits).with_threads(tuning.threads);
    with_problem(input, false, &budget, output, |session, watchdog| {
        let plan_file = target(plan_file.as_ref(), session, None)?;
        let page = target(showing.html.as_ref(), session, None)?;
        plan_file.iter().zip(&page).try_for_each(|(plan, page)| plan.check_apart(page))?;
        if arguments.anytime {
            session.set_budget(budget.clone().with_interrupt(interrupt_flag()));
        }
        let answer = session.solve_problem(&request, &mut |better| {
            watchdog.stand_down();
            save(plan_file.as_ref(), better)?;
            let steps = better.plan_size();
            let time = print::duration(budget.elapsed().as_secs_f64());
            output.aside(&format!("found {steps} after {time}\n"));
            Ok(())
        })?;
        watchdog.stand_down();
        save(plan_file.as_ref(), &answer)?;
        write_page(page.as_ref(), &answer).map(|()| answer)
    })
}

pub fn validate(arguments: &Validate, output: &Output) -> Result<u8> {
    let Validate { input, showing, plan, policy_file, policy, .. } = arguments;
    let given = plan.as_ref().or(policy_file.as_ref());
    if input.files.iter().chain(given).filter(|path| path.as_os_str() == "-").count() > 1 {
        return Err(Error::Usage("only one file can come from standard input".into()));
    }
    with_problem(
        input,
        arguments.consistent,
        &output.budget(&input.limits),
        output,
        |session, watchdog| {
            let page = target(showing.html.as_ref(), session, given)?;
            let claim = match (plan.clone(), policy_file.clone()) {
                (Some(path), _) => Claim::Plan(Source::File(path)),
                (_, Some(path)) => Claim::Policy(Source::File(path)),
                _ => Claim::Own,
            };
            let request = Request {
                policy: *policy,
                show: showing.show(output.format),
                ..Request::default()
            };
            let answer =
                session.goal_or(None).and_then(|it| session.validate(&claim, &it, &request))?;
            watchdog.stand_down();
            write_page(page.as_ref(), &answer).map(|()| answer)
        },
    )
}

pub fn check(arguments: &Check, output: &Output) -> Result<u8> {
    with_problem(
        &arguments.input,
        false,
        &output.budget(&arguments.input.limits),
        output,
        |session, _| session.check(),
    )
}

pub fn iepc(
    spec: PathBuf,
    plan: &Path,
    consistent: bool,
    limits: Limits,
    output: &Output,
) -> Result<u8> {
    // However this run ends, an earlier run's plan must not pass for its own. No input looks like one.
    let is_plan = |text: String| serde_json::from_str::<Vec<String>>(&text).is_ok();
    if plan.is_file() && std::fs::read_to_string(plan).is_ok_and(is_plan) {
        Target::new(plan, [spec.as_path()])?.write("null\n")?;
    }
    let input = Input { files: vec![spec], reading: Reading::default(), limits };
    with_problem(&input, false, &output.budget(&input.limits), output, |session, watchdog| {
        let file = Target::new(plan, session.record().files.iter().map(AsRef::as_ref))?;
        let answer =
            session.solve_problem(&Request { consistent, ..Request::default() }, &mut |_| Ok(()));
        watchdog.stand_down();
        let steps = answer.as_ref().ok().and_then(|it| it.plan.as_ref());
        let steps = steps.map(|all| Vec::from_iter(all.iter().map(|it| ground_name(it))));
        file.write(&report::json(&steps)).and(answer)
    })
}
