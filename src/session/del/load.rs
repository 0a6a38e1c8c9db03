//! Reading EPDDL files, a spec file that names them, or a ground task.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Epddl, Origin, refuse};
use crate::Semantics;
use crate::del::ground::{ground, json};
use crate::del::model::{ActionSchema, Model, Signature};
use crate::del::progression::History;
use crate::report::Statistics;
use crate::session::Overrides;
use crate::session::language::Record;
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::host::Host;
use crate::syntax::epddl::{Notation, ground_name};
use crate::syntax::{Diagnostics, Source, SourceMap};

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

impl Epddl {
    pub fn read(mut text: SourceMap, overrides: &Overrides, budget: Budget) -> Result<Self> {
        let Overrides { semantics, depth, projection } = overrides;
        refuse(&[
            (*semantics != Semantics::Standard, "`--semantics`"),
            (depth.is_some(), "`--depth`"),
            (projection.is_some(), "`--as`"),
        ])?;
        let mut diagnostics = Diagnostics::default();
        let mut files: Vec<_> = text.paths().map(PathBuf::from).collect();
        let is_json = Notation::of(text.text()) == Notation::Json;
        let (task, origin) = if is_json && json::is_export(text.text()) {
            let task = json::read(&text, &budget)?;
            let schemas =
                task.actions.iter().map(|it| (ground_name(&it.name), Vec::new())).collect();
            let signature = Signature::of_ground(&task.names);
            (task, Origin { signature, schemas, around_init: None })
        } else {
            if is_json {
                text = SourceMap::load(&files_of_spec(&text, budget.host)?, budget.host)?;
                files.extend(text.paths().map(PathBuf::from));
            }
            let model = Model::read(&text, &budget, &mut diagnostics)?;
            let schema = |it: &ActionSchema| {
                (it.name.clone(), it.parameters.variables.iter().map(|it| it.0.to_vec()).collect())
            };
            let schemas = model.actions.iter().map(schema).collect();
            let around_init = Some((
                text.text()[..model.init_span.start()].into(),
                text.text()[model.init_span.end()..].into(),
            ));
            (
                ground(&model, &text, &budget)?,
                Origin { signature: model.signature, schemas, around_init },
            )
        };
        let effects =
            task.actions.iter().flat_map(|it| it.events.iter()).map(|it| it.effects.len()).sum();
        let (fluents, actions) = (task.names.atoms.len(), task.actions.len());
        let statistics = Statistics { fluents, actions, effects, ..Statistics::default() };
        let (name, warnings, task) =
            (task.name.clone(), diagnostics.located(&text), Arc::new(task));
        let record = Record { name, files, warnings, statistics, ..Record::default() };
        Ok(Self {
            history: History::new(Arc::clone(&task)),
            task,
            origin: origin.into(),
            budget,
            record,
        })
    }
}
