//! Restricted modal literals (RMLs) in KD45, and what is built from them. No strings, no I/O.
//!
//! An RML such as `[a]<b>(!p)` lives in a *cell*: its atom with its chain of agents, here
//! (p; a, b). Negation and entailment never leave a cell, so they are bit operations on an
//! [`Rml`]. Adding or removing a modality moves between cells, and goes through [`Cells`].

mod cell_set;
mod cells;
mod condition;
mod derived;
mod formula;
mod ids;
mod rank;
mod reading;
mod rml;
mod semantics;

pub use crate::support::modality::Mode;
pub use cell_set::CellSet;
pub use cells::Cells;
pub use condition::{Condition, Literal};
pub use derived::DerivedValues;
pub use formula::Formula;
pub use ids::{AgentId, AtomId, CellId, KindId};
pub use rank::{Rank, Source};
pub use rml::Rml;
pub use semantics::Semantics;
