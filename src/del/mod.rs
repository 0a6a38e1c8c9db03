//! EPDDL: belief as a Kripke model, and actions as the event models of dynamic epistemic logic.
//!
//! [`model`] reads the text, and [`ground`] makes a [`Task`] of it, or of plank's JSON. [`state`] is
//! what a task means, and the judge of every plan. [`search`] finds plans in two ways: quickly, in a
//! STRIPS task that [`approximate`] makes, and completely, over Kripke states. [`policy`] builds on those.

pub mod action;
pub mod approximate;
pub mod formula;
pub mod ground;
pub mod history;
pub mod model;
pub mod names;
pub mod policy;
mod progression;
pub mod reachability;
pub mod search;
pub mod state;
mod task;

pub use task::{Plan, Task};
