//! A ground planning task.

use std::sync::Arc;

use super::action::{Action, ActionId};
use super::formula::Formula;
use super::kripke::State;
use super::names::Names;
use crate::support::id::IdVec;

pub struct Task {
    pub name: String,
    pub names: Names,
    pub actions: IdVec<ActionId, Action>,
    pub initial: Arc<State>,
    pub goal: Formula,
}
