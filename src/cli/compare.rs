//! `mep compare`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::args::{Compare, Format, Limits};
use super::output::{Output, exit_status};
use super::print::table::{self, Comparison, Row};
use super::signals::is_terminated;
use super::watchdog::Watchdog;
use crate::report::diagnostic::DiagnosticView;
use crate::report::{self, Status};
use crate::search::{Config, Search};
use crate::session::{Request, Session, Show};
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::options::Solver;
use crate::support::system::System;
use crate::syntax::epddl::Notation;
use crate::syntax::{Source, SourceMap, code_lines, read_text};

/// For each run, so that one slow configuration cannot hold up the table.
const TIME_LIMIT: Duration = Duration::from_secs(60);

/// Each engine with each of the heuristics that it can use, or once if it has no choice of them.
fn requests(arguments: &Compare) -> Result<Vec<Request>> {
    let Compare { search, heuristic, tuning, .. } = arguments;
    let defaults: &[_] = if arguments.solver != [Solver::Auto] && heuristic.is_empty() {
        &[Search::Auto]
    } else if heuristic.is_empty() {
        &[Search::Auto, Search::Bfws, Search::Gbfs]
    } else {
        &[Search::Gbfs]
    };
    let engines = if search.is_empty() { defaults } else { search };
    let mut all = Vec::new();
    for &engine in engines {
        let usable = heuristic.iter().filter(|it| engine.heuristics().contains(it));
        let mut usable: Vec<_> = usable
            .filter(|_| engine != Search::Auto || engines.len() == 1)
            .copied()
            .map(Some)
            .collect();
        usable.extend(usable.is_empty().then_some(None));
        all.extend(
            usable.into_iter().map(|heuristic| tuning.request(engine, heuristic, Show::default())),
        );
    }
    if let Some(&unused) =
        heuristic.iter().find(|&&it| all.iter().all(|request| request.config.heuristic != Some(it)))
    {
        let search = engines
            .iter()
            .copied()
            .find(|it| !it.heuristics().contains(&unused))
            .unwrap_or_default();
        Config { search, heuristic: Some(unused), ..Config::default() }.check()?;
    }
    // A width or a weight is for the engines that take one, and an error only if none does.
    let (widths, weights) =
        (engines.iter().any(|it| it.has_width()), engines.contains(&Search::Astar));
    for Request { config, .. } in &mut all {
        config.width = config.width.filter(|_| config.search.has_width() || !widths);
        config.weight = config.weight.filter(|_| config.search == Search::Astar || !weights);
        config.check()?;
    }
    Ok(all)
}

/// Whether a text defines a `domain`, or a `problem`.
fn defines(text: &SourceMap, kind: &str) -> bool {
    let mut words = code_lines(text.text())
        .flat_map(|(_, line)| line.split([' ', '\t', '(', ')']))
        .filter(|word| !word.is_empty())
        .peekable();
    while words.any(|word| word.eq_ignore_ascii_case("define")) {
        if words.peek().is_some_and(|word| word.eq_ignore_ascii_case(kind)) {
            return true;
        }
    }
    false
}

/// Each problem's name and sources.
fn problems(files: &[PathBuf]) -> Result<Vec<(String, Vec<Source>)>> {
    let (mut all, mut domain) = (Vec::<(String, Vec<Source>)>::new(), None);
    let (mut libraries, mut used, mut grounds) = (Vec::new(), 0, Vec::new());
    for (position, path) in files.iter().enumerate() {
        // Every configuration loads the problem again, and standard input can be read only once.
        let source = match path == Path::new("-") {
            true => Source::text(
                "<stdin>",
                &read_text(path, Some(&System))
                    .map_err(|cause| Error::input("unreadable-file", cause))?,
            ),
            false => Source::File(path.clone()),
        };
        let text = SourceMap::load(std::slice::from_ref(&source), Some(&System));
        let defines = |kind| text.as_ref().is_ok_and(|text| defines(text, kind));
        let is_json = text.as_ref().is_ok_and(|it| Notation::of(it.text()) == Notation::Json);
        if defines("action-type-library") && !defines("domain") && !defines("problem") {
            libraries.push(source);
        } else if defines("domain") && !defines("problem") && position + 1 < files.len() {
            domain = Some(source);
        } else {
            let domain = domain.clone().filter(|_| !defines("domain") && !is_json);
            used = libraries.len();
            grounds.push(is_json);
            let libraries = libraries.iter().filter(|_| !is_json).cloned();
            all.push((
                path.display().to_string(),
                domain.into_iter().chain([source]).chain(libraries).collect(),
            ));
        }
    }
    // `solve` takes its libraries last, so that order must work here too.
    for (problem, _) in all.iter_mut().zip(grounds).filter(|it| !it.1) {
        problem.1.extend_from_slice(&libraries[used..]);
    }
    Ok(all)
}

fn measure(
    arguments: &Compare,
    (name, sources): &(String, Vec<Source>),
    request: &Request,
    output: &Output,
    kept: &mut Option<Session>,
) -> (Row, Vec<Diagnostic>) {
    // The last run's session is freed only here: off its clock, and not at all before the exit.
    *kept = None;
    let time_limit = arguments.limits.time_limit.or(Some(TIME_LIMIT));
    let budget = output
        .budget(&Limits { time_limit, ..arguments.limits })
        .with_threads(arguments.tuning.threads);
    let (mut statistics, mut diagnostics) = (report::Statistics::default(), Vec::new());
    let result = crate::session::load(sources, &arguments.reading.overrides(false), budget.clone())
        .and_then(|mut session| {
            let answer = session.solve_problem(request, &mut |_| Ok(()));
            (statistics, diagnostics) =
                (session.record().statistics, session.record().warnings.to_vec());
            *kept = Some(session);
            answer
        });
    diagnostics.extend(result.iter().flat_map(|it| it.warnings.iter().cloned()));
    let has_costs = result.as_ref().is_ok_and(|answer| answer.has_costs);
    let (status, length, cost) = match result {
        Ok(answer) => (answer.status, answer.length(), answer.cost),
        Err(error) => {
            let status = Status::of(&error);
            diagnostics
                .extend(error.into_diagnostics().into_iter().filter(|_| status == Status::Error));
            (status, None, None)
        }
    };
    let Config { search, heuristic, .. } = request.config;
    let default = Some(search.heuristics()[0])
        .filter(|_| search != Search::Auto && search.heuristics().len() > 1);
    let row = Row {
        problem: name.clone(),
        search: if request.solver == Solver::Auto {
            search.name().into()
        } else {
            format!("{}/{}", request.solver.name(), search.name())
        },
        heuristic: heuristic.or(default).map(|it| it.name()),
        status,
        length,
        cost,
        has_costs,
        expanded: statistics.expanded,
        generated: statistics.generated,
        seconds: budget.elapsed().as_secs_f64(),
    };
    (row, diagnostics)
}

pub fn run(arguments: &Compare, output: &Output) -> Result<u8> {
    let with_solvers = |request: Request| {
        arguments.solver.iter().map(move |&solver| Request { solver, ..request.clone() })
    };
    let requests: Vec<_> = requests(arguments)?.into_iter().flat_map(with_solvers).collect();
    let (mut results, mut diagnostics) = (Vec::new(), Vec::new());
    let watchdog =
        Watchdog::start(&output.budget(&Limits { time_limit: None, memory_limit: None }), output);
    let problems = problems(&arguments.files);
    watchdog.stand_down();
    let problems = problems?;
    let mut kept = std::mem::ManuallyDrop::new(None);
    let runs = problems.iter().flat_map(|problem| requests.iter().map(move |it| (problem, it)));
    for (problem, request) in runs.take_while(|_| !is_terminated()) {
        let (row, mut found) = measure(arguments, problem, request, output, &mut kept);
        found.retain(|it| !diagnostics.contains(it));
        output.diagnostics(&found);
        diagnostics.extend(found);
        results.push(row);
    }
    let status = match results.iter().any(|row| row.status == Status::Error) {
        _ if is_terminated() => Status::Timeout,
        true => Status::Error,
        false => Status::Valid,
    };
    output.print(&match output.format {
        Format::Json => report::json(&Comparison {
            status,
            results,
            diagnostics: diagnostics.iter().map(DiagnosticView::new).collect(),
        }),
        Format::Csv => table::csv(&results),
        _ => table::aligned(&results),
    })?;
    Ok(exit_status(status))
}
