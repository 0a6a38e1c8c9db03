//! Reading EPDDL files, a spec file that names them, or a ground task.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Epddl, Origin, Schema, plan, refuse};
use crate::Semantics;
use crate::del::action::Action;
use crate::del::formula::UNBOUNDED;
use crate::del::ground::{ground, json, unused};
use crate::del::history::History;
use crate::del::model::{ActionSchema, Model, Signature};
use crate::del::{Plan, Task};
use crate::report::Statistics;
use crate::search::Effort;
use crate::session::Overrides;
use crate::session::language::Record;
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::host::Host;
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

/// Moves the task's start on by the steps that were saved.
fn take_history(
    task: &mut Task,
    text: &SourceMap,
    spans: &[Span],
    budget: &Budget,
) -> Result<Plan> {
    let steps =
        plan::look_up(task, text, &Vec::from_iter(spans.iter().map(|&it| text.quote(it))), |it| {
            spans[it]
        })?;
    let (end, taken) = task.progress(
        &task.initial,
        &steps,
        UNBOUNDED,
        &mut Effort::new(budget),
        |_, _, _| Ok(()),
    )?;
    if let Some(&span) = spans.get(taken) {
        let error = RawDiagnostic::error(
            "history",
            span,
            "this step cannot be taken after those before it",
        );
        return Err(text.error(
            error.hint("the domain or `:init` may have been changed since this was saved"),
        ));
    }
    (task.initial, task.theory) = (end, None);
    Ok(steps)
}

impl Epddl {
    pub fn read(mut text: SourceMap, overrides: &Overrides, budget: Budget) -> Result<Self> {
        let Overrides { semantics, depth, projection, consistent, representation } = overrides;
        refuse(&[
            (*semantics != Semantics::Standard, "`--semantics`"),
            (depth.is_some(), "`--depth`"),
            (projection.is_some(), "`--as`"),
        ])?;
        let mut diagnostics = Diagnostics::default();
        let mut files: Vec<_> = text.paths().map(PathBuf::from).collect();
        let is_json = Notation::of(text.text()) == Notation::Json;
        let (task, origin) = if is_json && json::is_export(text.text()) {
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
                Ok::<_, Error>((*span, take_history(&mut task, &text, steps, &budget)?))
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
        let effects =
            task.actions.iter().flat_map(|it| it.events.iter()).map(|it| it.effects.len()).sum();
        let (fluents, actions) = (task.names.atoms.len(), task.actions.len());
        let statistics = Statistics { fluents, actions, effects, ..Statistics::default() };
        let (name, warnings, task) =
            (task.name.clone(), diagnostics.located(&origin.sources), Arc::new(task));
        let record = Record { name, files, warnings, statistics, ..Record::default() };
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
