//! Reading EPDDL files, a spec file that names them, or a ground task.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::saved::take_history;
use super::viewpoint::{choose_actors, choose_viewer};
use super::{Epddl, Origin, Schema, refuse};
use crate::Semantics;
use crate::del::action::Action;
use crate::del::ground::{ground, json, unused};
use crate::del::history::History;
use crate::del::model::{ActionSchema, Model, Signature};
use crate::report::Statistics;
use crate::session::Overrides;
use crate::session::language::Record;
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::host::Files;
use crate::support::texts::Texts;
use crate::syntax::epddl::Notation;
use crate::syntax::{Diagnostics, Source, SourceMap, Span};

/// Planners differ on what a spec's paths are relative to, so both places are tried.
fn files_of_spec(text: &SourceMap, files: Option<&dyn Files>) -> Result<Vec<Source>> {
    let spec: json::Spec = json::parse(text)?;
    // A text in memory must not make mep read files.
    let path = text
        .paths()
        .next()
        .ok_or_else(|| Error::input("missing-include", "a spec must be loaded from a file"))?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let exists = |path: &PathBuf| files.and_then(|it| it.is_file(path)).is_some();
    let locate =
        |it: String| Source::File(Some(folder.join(&it)).filter(exists).unwrap_or(it.into()));
    Ok([spec.domain, spec.problem]
        .into_iter()
        .chain(spec.action_type_libraries)
        .map(locate)
        .collect())
}

impl Epddl {
    pub fn read(mut text: SourceMap, overrides: &Overrides, budget: Budget) -> Result<Self> {
        let Overrides { semantics, depth, projection, actors, consistent, representation, .. } =
            overrides;
        refuse(&[
            (*semantics != Semantics::Standard, "`--semantics`"),
            (depth.is_some(), "`--depth`"),
        ])?;
        let mut diagnostics = Diagnostics::default();
        let mut files: Vec<_> = text.paths().map(PathBuf::from).collect();
        let mut texts = Texts::default();
        text.keep_in(&mut texts);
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
                let place = overrides.files(&budget);
                text = SourceMap::load(&files_of_spec(&text, place)?, place)?;
                text.keep_in(&mut texts);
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
        let record = Record {
            name,
            files,
            texts: Arc::new(texts),
            warnings,
            statistics,
            actors,
            ..Record::default()
        };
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
