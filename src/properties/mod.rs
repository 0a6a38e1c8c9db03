//! Seeded property tests that span modules. Each holds the planner against the naive reading in
//! [`crate::testing`], on random problems under both semantics and with projections.

mod classical;
mod compiling;
mod grounding;
mod host;
mod kripke;
mod kripke_policy;
mod kripke_search;
mod solving;
mod states;
mod stopping;
mod stories;
mod symbolic;
