//! A ground planning task.

use super::action::{Action, ActionId};
use super::formula::Formula;
use super::names::Names;
use super::state::State;
use crate::support::id::IdVec;

pub struct Task {
    pub name: String,
    pub names: Names,
    pub actions: IdVec<ActionId, Action>,
    pub initial: State,
    pub goal: Formula,
}

pub type Plan = Vec<ActionId>;
