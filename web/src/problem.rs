//! Problems.

use std::collections::BTreeMap;

use mep::LoadOptions;
use serde::Deserialize;
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::error::{Result, diagnostics, read};
use crate::state::State;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Reading {
    semantics: Option<String>,
    depth: Option<usize>,
    projection: Option<Vec<String>>,
    actors: Option<Vec<String>>,
    consistent: bool,
    representation: Option<String>,
}

impl Reading {
    fn checked(self) -> Result<LoadOptions> {
        let mut options = LoadOptions::new().consistent(self.consistent);
        if let Some(name) = self.semantics {
            options = options.semantics(name.parse()?);
        }
        if let Some(name) = self.representation {
            options = options.representation(name.parse()?);
        }
        if let Some(depth) = self.depth {
            options = options.depth(depth);
        }
        if let Some(agents) = self.projection {
            options = options.projection(agents);
        }
        if let Some(agents) = self.actors {
            options = options.actors(agents);
        }
        Ok(options)
    }
}

#[wasm_bindgen]
pub struct Problem(mep::Problem);

#[wasm_bindgen]
impl Problem {
    pub fn load(files: &str, paths: Vec<String>, reading: &str) -> Result<Self> {
        let files: BTreeMap<String, String> = read(files)?;
        Ok(Self(read::<Reading>(reading)?.checked()?.files(files).load_all(paths)?))
    }

    pub fn outline(&self) -> String {
        let (it, warnings) = (&self.0, diagnostics(self.0.warnings()));
        json!({ "name": it.name(), "agents": it.agents(), "objects": it.objects(), "warnings": warnings })
            .to_string()
    }

    pub fn plan_to_assess(&self) -> Result<Option<Vec<String>>> {
        Ok(self.0.plan_to_assess()?)
    }

    pub fn check(&self) -> Result<String> {
        Ok(diagnostics(&self.0.check()?).to_string())
    }

    pub fn validate(&self, steps: Vec<String>) -> Result<String> {
        let it = self.0.validate(steps)?;
        let verdict = json!({
            "isValid": it.is_valid(),
            "explanation": it.explanation(),
            "failedStep": it.failed_step(),
            "cost": it.cost(),
            "warnings": diagnostics(it.warnings()),
        });
        Ok(verdict.to_string())
    }

    pub fn initial_state(&self) -> State {
        State::new(self.0.initial_state(), self.0.clone())
    }
}
