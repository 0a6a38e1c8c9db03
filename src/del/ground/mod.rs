//! From a lifted problem, or from plank's JSON, to a [`Task`]. Facts and equalities are decided here,
//! so no state holds them.

mod actions;
mod initial;
mod instantiate;
pub mod json;
mod lint;

use crate::del::Task;
use crate::del::formula::Formula;
use crate::del::model::{self, Model, Signature};
use crate::del::names::Names;
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::options::Representation;
use crate::syntax::{Diagnostics, SourceMap};
use instantiate::Instantiator;
pub use lint::unused;

pub fn ground(
    model: &Model,
    sources: &SourceMap,
    representation: Representation,
    budget: &Budget,
    diagnostics: &mut Diagnostics,
) -> Result<Task> {
    let signature = &model.signature;
    let agents = signature.names(&signature.range("agent")).into_iter().map(String::from).collect();
    let names = Names { agents, atoms: signature.atom_names() };
    let mut instantiator = Instantiator::new(signature, sources, budget);
    let goals = model.goals.iter().map(|(goal, span)| instantiator.at(*span).formula(goal));
    let goal = Formula::and(goals.collect::<Result<Vec<_>>>()?);
    let actions = instantiator.actions(model)?;
    let (initial, theory, open) =
        instantiator.at(model.init_span).initial(&model.init, &names, &actions, representation)?;
    let task = Task {
        name: model.name.clone(),
        names,
        actions,
        initial,
        goal,
        theory,
        open,
        representation,
        viewer: None,
    };
    instantiator.only_added.into_iter().for_each(|it| diagnostics.push(lint::only_added(it)));
    lint::joined_names(model, &task, diagnostics);
    Ok(task)
}

pub fn question(signature: &Signature, source: &SourceMap, budget: &Budget) -> Result<Formula> {
    let (formula, span) = model::read_formula(signature, source)?;
    Instantiator::new(signature, source, budget).at(span).formula(&formula)
}
