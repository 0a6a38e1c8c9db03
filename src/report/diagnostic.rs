//! Errors and warnings, as JSON.

use serde::Serialize;

use crate::support::error::{Diagnostic, Location};

#[derive(Clone, Serialize)]
pub struct DiagnosticView {
    severity: &'static str,
    code: &'static str,
    message: String,
    #[serde(flatten)]
    place: Place,
    hint: Option<String>,
    related: Vec<Related>,
    included_from: Vec<Place>,
}

#[derive(Clone, Default, Serialize)]
struct Place {
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    source: Option<String>,
}

#[derive(Clone, Serialize)]
struct Related {
    message: String,
    #[serde(flatten)]
    place: Place,
}

impl Place {
    fn new(at: &Location) -> Self {
        Self {
            file: Some(at.file.clone()),
            line: Some(at.line),
            column: Some(at.column),
            source: Some(at.text.clone()),
        }
    }
}

impl DiagnosticView {
    pub fn new(diagnostic: &Diagnostic) -> Self {
        let related = |(at, role): &(Location, String)| Related {
            message: role.clone(),
            place: Place::new(at),
        };
        Self {
            severity: if diagnostic.is_error() { "error" } else { "warning" },
            code: diagnostic.code,
            message: diagnostic.message.clone(),
            place: diagnostic.location.as_ref().map(Place::new).unwrap_or_default(),
            hint: diagnostic.hint.clone(),
            related: diagnostic.related.iter().map(related).collect(),
            included_from: diagnostic.included_from.iter().map(Place::new).collect(),
        }
    }
}
