//! Reading EPDDL files, a spec file that names them, or a ground task.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Epddl, Origin, Schema, agent, plan, refuse};
use crate::Semantics;
use crate::del::Task;
use crate::del::action::Action;
use crate::del::formula::{AgentId, Formula, UNBOUNDED};
use crate::del::ground::{ground, json, unused};
use crate::del::history::History;
use crate::del::model::{ActionSchema, Model, Signature};
use crate::report::Statistics;
use crate::search::Effort;
use crate::session::Overrides;
use crate::session::language::Record;
use crate::session::step::actor;
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::host::Host;
use crate::support::id::Id;
use crate::syntax::epddl::Notation;
use crate::syntax::{Diagnostics, RawDiagnostic, Source, SourceMap, Span};

/// Planners differ on what a spec's paths are relative to, so both places are tried.
fn files_of_spec(text: &SourceMap, host: &dyn Host) -> Result<Vec<Source>> {
    let spec: json::Spec = json::parse(text)?;
    // A text in memory must not make mep read files.
    let path = text
        .paths()
        .next()
        .ok_or_else(|| Error::input("missing-include", "a spec must be loaded from a file"))?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let exists = |path: &PathBuf| host.files().and_then(|it| it.is_file(path)).is_some();
    let locate =
        |it: String| Source::File(Some(folder.join(&it)).filter(exists).unwrap_or(it.into()));
    Ok([spec.domain, spec.problem]
        .into_iter()
        .chain(spec.action_type_libraries)
        .map(locate)
        .collect())
}

/// Makes the start, and every later state, the one that an agent sees. `span` is blamed if it sees none.
fn view_as(
    task: &mut Task,
    viewer: AgentId,
    text: &SourceMap,
    span: Span,
    budget: &Budget,
) -> Result<()> {
    let blind = || {
        let message = format!(
            "{} thinks no world possible here, so there is nothing to plan with",
            task.names.agents[viewer]
        );
        text.error(
            RawDiagnostic::error("believes-everything", span, message)
                .hint("give it an edge from a designated world"),
        )
    };
    task.initial = task.initial.seen_by(viewer, &mut Effort::new(budget))?.ok_or_else(blind)?;
    task.viewer = Some(viewer);
    Ok(())
}

/// Moves the task's start on by the entries of a `:history`, which [`super::saved`] describes.
fn take_history(
    task: &mut Task,
    text: &SourceMap,
    mut spans: &[Span],
    budget: &Budget,
) -> Result<()> {
    let error = |span, message: &str| {
        let hint = "the domain or `:init` may have been changed since this was saved";
        text.error(RawDiagnostic::error("history", span, message).hint(hint))
    };
    loop {
        let is_marker = |it: &Span| text.slice(*it).starts_with(':');
        let (entries, rest) =
            spans.split_at(spans.iter().position(is_marker).unwrap_or(spans.len()));
        let entries: Vec<_> =
            entries.chunk_by(|_, next| !text.slice(*next).starts_with('(')).collect();
        let names: Vec<_> = entries.iter().map(|it| text.quote(it[0])).collect();
        let mut steps = plan::look_up(task, text, &names, |it| entries[it][0])?;
        for (step, entry) in steps.iter_mut().zip(&entries).filter(|it| it.1.len() > 1) {
            let number =
                text.slice(entry[1]).strip_prefix("outcome-").and_then(|it| it.parse().ok());
            let number = number.filter(|it| {
                entry.len() == 2 && (1..=task.actions[step.action].outcomes.len()).contains(it)
            });
            step.outcome = Some(Id::new(
                number.ok_or_else(|| error(entry[1], "the step has no such outcome"))? - 1,
            ));
        }
        let (end, taken) = task.progress(
            &task.initial,
            &steps,
            UNBOUNDED,
            &mut Effort::new(budget),
            |_, _, _| Ok(()),
        )?;
        if let Some(entry) = entries.get(taken) {
            return Err(error(entry[0], "this step cannot be taken after those before it"));
        }
        (task.initial, task.theory) = (end, None);
        spans = match *rest {
            [] => return Ok(()),
            [marker, name, ref rest @ ..] if [":as", ":seen-by"].contains(&text.slice(marker)) => {
                let viewer =
                    agent(task, text.slice(name)).map_err(|it| error(name, &it.to_string()))?;
                if text.slice(marker) == ":as" {
                    view_as(task, viewer, text, name, budget)?;
                }
                task.viewer = Some(viewer);
                rest
            }
            [marker, ..] => return Err(error(marker, "expected `:as AGENT` or `:seen-by AGENT`")),
        };
    }
}

/// Applies `--as`, which counts as an entry of the history.
fn choose_viewer(
    task: &mut Task,
    origin: &mut Origin,
    names: &[String],
    budget: &Budget,
) -> Result<()> {
    refuse(&[(names.len() > 1, "`--as` with several agents")])?;
    match (names.first().map(|it| agent(task, it)).transpose()?, task.viewer) {
        (Some(viewer), None) => {
            origin.history.1.push(format!(":as {}", task.names.agents[viewer]));
            view_as(task, viewer, &origin.sources, origin.init, budget)
        }
        (Some(viewer), Some(saved)) if viewer != saved => Err(Error::Usage(format!(
            "this state was saved as {} sees it, so `--as` can name no other",
            task.names.agents[saved]
        ))),
        _ => Ok(()),
    }
}

/// Applies `--actor`, and gives the agents' names.
fn choose_actors(task: &mut Task, origin: &Origin, names: &[String]) -> Result<Vec<String>> {
    if origin.is_json {
        return Err(Error::Usage(
            "`--actor` does not apply to ground JSON, whose steps have no arguments".into(),
        ));
    }
    let actors = names
        .iter()
        .map(|it| Ok(task.names.agents[agent(task, it)?].clone()))
        .collect::<Result<Vec<_>>>()?;
    let agents: Vec<_> = task.names.agents.iter().map(String::as_str).collect();
    for action in task.actions.iter_mut() {
        if actor(&action.name, &agents).is_some_and(|it| !actors.iter().any(|own| own == it)) {
            action.precondition = Formula::constant(false);
        }
    }
    Ok(actors)
}

impl Epddl {
    pub fn read(mut text: SourceMap, overrides: &Overrides, budget: Budget) -> Result<Self> {
        let Overrides { semantics, depth, projection, actors, consistent, representation } =
            overrides;
        refuse(&[
            (*semantics != Semantics::Standard, "`--semantics`"),
            (depth.is_some(), "`--depth`"),
        ])?;
        let mut diagnostics = Diagnostics::default();
        let mut files: Vec<_> = text.paths().map(PathBuf::from).collect();
        let is_json = Notation::of(text.text()) == Notation::Json;
        let (mut task, mut origin) = if is_json && json::is_export(text.text()) {
            let task = json::read(&text, *representation, &budget)?;
            let schema = |it: &Action| Schema {
                name: it.schema().into(),
                parameters: Vec::new(),
                span: None,
            };
            let (schemas, signature) =
                (task.actions.iter().map(schema).collect(), Signature::of_ground(&task.names));
            let key = |it: &str| text.text().find(it).map(|at| Span::new(at, at + it.len()));
            let [init, goal] =
                ["\"initial-state\"", "\"goal\""].map(|it| key(it).unwrap_or_default());
            (
                task,
                Origin {
                    sources: text,
                    is_json,
                    signature,
                    schemas,
                    init,
                    goal,
                    history: Default::default(),
                    unused: Vec::new(),
                },
            )
        } else {
            if is_json {
                text = SourceMap::load(&files_of_spec(&text, budget.host)?, budget.host)?;
                files.extend(text.paths().map(PathBuf::from));
            }
            let model = Model::read(&text, &budget, &mut diagnostics)?;
            let mut task = ground(&model, &text, *representation, &budget, &mut diagnostics)?;
            let schema = |it: &ActionSchema| {
                let parameters = it.parameters.variables.iter().map(|it| it.0.to_vec()).collect();
                Schema { name: it.name.clone(), parameters, span: Some(it.span) }
            };
            let (schemas, unused) =
                (model.actions.iter().map(schema).collect(), unused(&model, &task));
            let history = model.history.as_ref().map(|(span, steps)| {
                take_history(&mut task, &text, steps, &budget)?;
                Ok::<_, Error>((
                    *span,
                    steps.iter().map(|&it| text.slice(it).to_string()).collect(),
                ))
            });
            let history = history.transpose()?.unwrap_or_default();
            let (init, goal, signature) = (model.init_span, model.goals[0].1, model.signature);
            (
                task,
                Origin {
                    sources: text,
                    is_json: false,
                    signature,
                    schemas,
                    init,
                    goal,
                    history,
                    unused,
                },
            )
        };
        choose_viewer(&mut task, &mut origin, projection.as_deref().unwrap_or_default(), &budget)?;
        let actors = actors.as_ref().map(|it| choose_actors(&mut task, &origin, it)).transpose()?;
        let effects =
            task.actions.iter().flat_map(|it| it.events.iter()).map(|it| it.effects.len()).sum();
        let (fluents, actions) = (task.names.atoms.len(), task.actions.len());
        let statistics = Statistics { fluents, actions, effects, ..Statistics::default() };
        let (name, warnings, task) =
            (task.name.clone(), diagnostics.located(&origin.sources), Arc::new(task));
        let record = Record { name, files, warnings, statistics, actors, ..Record::default() };
        Ok(Self {
            history: History::new(Arc::clone(&task)),
            task,
            origin: origin.into(),
            is_consistent: *consistent,
            budget,
            record,
        })
    }
}
