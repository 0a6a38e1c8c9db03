//! Errors and diagnostics as JSON.

use mep::{Diagnostic, Error};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use wasm_bindgen::JsValue;

/// It is thrown as a string of JSON, which tells it from a crash.
pub struct Thrown(Error);

pub type Result<T> = std::result::Result<T, Thrown>;

impl From<Error> for Thrown {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Thrown> for JsValue {
    fn from(Thrown(error): Thrown) -> Self {
        let kind = match error {
            Error::Input(_) => "input",
            Error::Usage(_) => "usage",
            Error::Inapplicable(_) => "inapplicable",
            Error::TimeLimit => "time-limit",
            Error::MemoryLimit => "memory-limit",
            _ => "internal",
        };
        let all = if let Error::Input(all) = &error { &all[..] } else { &[] };
        let message = error.to_string();
        json!({ "kind": kind, "message": message, "diagnostics": diagnostics(all) })
            .to_string()
            .into()
    }
}

pub fn diagnostics(all: &[Diagnostic]) -> Value {
    let row = |it: &Diagnostic| {
        let location = it.location().map(|at| {
            json!({ "file": at.file(), "line": at.line(), "column": at.column(), "length": at.length() })
        });
        json!({
            "severity": if it.is_error() { "error" } else { "warning" },
            "code": it.code(),
            "message": it.message(),
            "hint": it.hint(),
            "location": location,
        })
    };
    all.iter().map(row).collect()
}

pub fn read<T: DeserializeOwned>(json: &str) -> Result<T> {
    Ok(serde_json::from_str(json).map_err(|it| Error::Usage(format!("bad options: {it}")))?)
}
