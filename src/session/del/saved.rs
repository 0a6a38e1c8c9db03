//! The present state, as an EPDDL problem that starts in it, and the way back.
//!
//! An entry of its `:history` is a step, with `outcome-N` if it had that one alone; `:as A`, where
//! the state became the one that A sees; or `:seen-by A`, where it was that already. A sees the later steps.

use super::viewpoint::view_as;
use super::{Epddl, Origin, agent, plan};
use crate::del::Task;
use crate::del::formula::UNBOUNDED;
use crate::del::state::State;
use crate::del::state::explicit::WorldId;
use crate::report::SAVED_MARK;
use crate::search::Effort;
use crate::session::step::{check_saved, too_long};
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::id::Id;
use crate::support::limits;
use crate::syntax::{RawDiagnostic, SourceMap, Span};

/// Moves the task's start on by the entries of a `:history`.
pub fn take_history(
    task: &mut Task,
    text: &SourceMap,
    mut spans: &[Span],
    budget: &Budget,
) -> Result<()> {
    let error = |span, message: &str| {
        let hint = "the domain or `:init` may have been changed since this was saved";
        text.error(RawDiagnostic::error("history", span, message).hint(hint))
    };
    loop {
        let is_marker = |it: &Span| text.slice(*it).starts_with(':');
        let (entries, rest) =
            spans.split_at(spans.iter().position(is_marker).unwrap_or(spans.len()));
        let entries: Vec<_> =
            entries.chunk_by(|_, next| !text.slice(*next).starts_with('(')).collect();
        let names: Vec<_> = entries.iter().map(|it| text.quote(it[0])).collect();
        let mut steps = plan::look_up(task, text, &names, |it| entries[it][0])?;
        for (step, entry) in steps.iter_mut().zip(&entries).filter(|it| it.1.len() > 1) {
            let number =
                text.slice(entry[1]).strip_prefix("outcome-").and_then(|it| it.parse().ok());
            let number = number.filter(|it| {
                entry.len() == 2 && (1..=task.actions[step.action].outcomes.len()).contains(it)
            });
            step.outcome = Some(Id::new(
                number.ok_or_else(|| error(entry[1], "the step has no such outcome"))? - 1,
            ));
        }
        let (end, taken) = task.progress(
            &task.initial,
            &steps,
            UNBOUNDED,
            &mut Effort::new(budget),
            |_, _, _| Ok(()),
        )?;
        if let Some(entry) = entries.get(taken) {
            return Err(error(entry[0], "this step cannot be taken after those before it"));
        }
        (task.initial, task.theory) = (end, None);
        spans = match *rest {
            [] => return Ok(()),
            [marker, name, ref rest @ ..] if [":as", ":seen-by"].contains(&text.slice(marker)) => {
                let viewer =
                    agent(task, text.slice(name)).map_err(|it| error(name, &it.to_string()))?;
                if text.slice(marker) == ":as" {
                    view_as(task, viewer, text, name, budget)?;
                }
                task.viewer = Some(viewer);
                rest
            }
            [marker, ..] => return Err(error(marker, "expected `:as AGENT` or `:seen-by AGENT`")),
        };
    }
}

impl Epddl {
    /// All the files in one. Version 3 has the present worlds as its `:init`. Where those are too many,
    /// version 5 has an earlier state, and a `:history` of the steps since.
    pub(super) fn with_present_as_init(&mut self) -> Result<String> {
        let Origin { sources, init, is_json, history: (old, earlier), .. } = &*self.origin;
        if *is_json {
            return Err(Error::Usage("a task that was read as ground JSON cannot be saved".into()));
        }
        let present = self.history.present(UNBOUNDED, &self.budget)?;
        let seen = self.task.viewer.map(|it| format!(":seen-by {}", self.task.names.agents[it]));
        let (start, entries) = match self.listed_init(&present)? {
            Some(listed) => (listed, Vec::from_iter(seen)),
            None => {
                let (origin, steps) = self.history.since_origin();
                let (start, mut entries) =
                    match origin.map(|it| self.listed_init(it)).transpose()? {
                        Some(listed) => (listed.ok_or_else(too_long)?, Vec::from_iter(seen)),
                        None => (sources.slice(*init).into(), earlier.clone()),
                    };
                entries.extend(steps.iter().map(|step| {
                    let number = step.outcome.map(|it| format!(" outcome-{}", it.index() + 1));
                    self.task.actions[step.action].name.clone() + &number.unwrap_or_default()
                }));
                (start, entries)
            }
        };
        let (version, new) = match present.listed().is_some() && entries.is_empty() {
            true => (3, start),
            false => (
                5,
                format!(
                    "{start}\n  (:history{})",
                    String::from_iter(entries.iter().flat_map(|it| ["\n    ", it]))
                ),
            ),
        };
        let (mut text, mut edits) = (sources.text().to_string(), [(*init, &*new), (*old, "")]);
        edits.sort_by_key(|it| std::cmp::Reverse(it.0.start()));
        edits.iter().for_each(|(span, new)| text.replace_range(span.start()..span.end(), new));
        let text = format!("{SAVED_MARK} {version}.\n{text}");
        check_saved(&text).map(|()| text)
    }

    /// `None` if the state is no list, or too long a one.
    fn listed_init(&self, state: &State) -> Result<Option<String>> {
        if state.listed().is_none() {
            return Ok(None);
        }
        let state = state.clone().contracted(UNBOUNDED, &mut Effort::new(&self.budget))?;
        let (Some(state), names) = (state.listed(), &self.task.names) else { return Ok(None) };
        let room = limits::FILE_SIZE.saturating_sub(self.origin.sources.text().len() + 100)
            + self.origin.sources.slice(self.origin.init).len();
        let name = |world: &WorldId| format!(" w{}", world.index());
        let worlds: String = state.worlds().map(|it| name(&it)).collect();
        let mut out = format!("(:init\n    :worlds ({worlds} )\n    :relations (");
        for (agent, own_name) in names.agents.entries() {
            out += &format!("\n      {own_name} (:and");
            for from in state.worlds() {
                out.extend(
                    state
                        .successors(agent, from)
                        .iter()
                        .map(|to| format!(" (w{}{})", from.index(), name(to))),
                );
                if out.len() > room {
                    return Ok(None);
                }
            }
            out.push(')');
        }
        out += ")\n    :labels (";
        for world in state.worlds() {
            let atoms: String = state
                .true_atoms(world)
                .iter()
                .map(|&it| format!(" ({})", names.atoms[it]))
                .collect();
            out.extend(
                (!atoms.is_empty()).then(|| format!("\n     {} (:and{atoms})", name(&world))),
            );
        }
        out += &format!(
            ")\n    :designated ({} ))",
            state.designated().iter().map(name).collect::<String>()
        );
        Ok((out.len() <= room).then_some(out))
    }
}
