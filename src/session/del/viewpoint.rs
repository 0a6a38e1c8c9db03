//! Whose view a task takes, and who may act in it.

use super::{Origin, agent, refuse};
use crate::del::Task;
use crate::del::formula::{AgentId, Formula};
use crate::search::Effort;
use crate::session::step::actor;
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::syntax::{RawDiagnostic, SourceMap, Span};

/// Makes the start, and every later state, the one that an agent sees. `span` is blamed if it sees none.
pub fn view_as(
    task: &mut Task,
    viewer: AgentId,
    text: &SourceMap,
    span: Span,
    budget: &Budget,
) -> Result<()> {
    let blind = || {
        let message = format!(
            "{} thinks no world possible here, so there is nothing to plan with",
            task.names.agents[viewer]
        );
        text.error(
            RawDiagnostic::error("believes-everything", span, message)
                .hint("give it an edge from a designated world"),
        )
    };
    task.initial = task.initial.seen_by(viewer, &mut Effort::new(budget))?.ok_or_else(blind)?;
    task.viewer = Some(viewer);
    Ok(())
}

/// Applies `--as`, which counts as an entry of the history.
pub fn choose_viewer(
    task: &mut Task,
    origin: &mut Origin,
    names: &[String],
    budget: &Budget,
) -> Result<()> {
    refuse(&[(names.len() > 1, "`--as` with several agents")])?;
    match (names.first().map(|it| agent(task, it)).transpose()?, task.viewer) {
        (Some(viewer), None) => {
            origin.history.1.push(format!(":as {}", task.names.agents[viewer]));
            view_as(task, viewer, &origin.sources, origin.init, budget)
        }
        (Some(viewer), Some(saved)) if viewer != saved => Err(Error::Usage(format!(
            "this state was saved as {} sees it, so `--as` can name no other",
            task.names.agents[saved]
        ))),
        _ => Ok(()),
    }
}

/// Applies `--actor`, and gives the agents' names.
pub fn choose_actors(task: &mut Task, origin: &Origin, names: &[String]) -> Result<Vec<String>> {
    if origin.is_json {
        return Err(Error::Usage(
            "`--actor` does not apply to ground JSON, whose steps have no arguments".into(),
        ));
    }
    let actors = names
        .iter()
        .map(|it| Ok(task.names.agents[agent(task, it)?].clone()))
        .collect::<Result<Vec<_>>>()?;
    let agents: Vec<_> = task.names.agents.iter().map(String::as_str).collect();
    for action in task.actions.iter_mut() {
        if actor(&action.name, &agents).is_some_and(|it| !actors.iter().any(|own| own == it)) {
            action.precondition = Formula::constant(false);
        }
    }
    Ok(actors)
}
