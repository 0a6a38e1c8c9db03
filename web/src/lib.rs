//! The Rust API for JavaScript, in JSON. `package/` gives it types and JavaScript's habits.

mod error;
mod problem;
mod solve;
mod state;

use std::time::Duration;

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

#[wasm_bindgen(start)]
fn start() {
    mep::set_clock(|| Duration::from_secs_f64(now() / 1000.0));
}
