//! The present state, as an EPDDL problem that starts in it.

use super::{Epddl, Origin};
use crate::del::formula::UNBOUNDED;
use crate::del::state::explicit::WorldId;
use crate::report::SAVED_MARK;
use crate::search::Effort;
use crate::session::step::check_saved;
use crate::support::error::{Error, Result};
use crate::support::id::Id;

impl Epddl {
    /// All the files in one, with the present state in place of `:init`.
    pub(super) fn with_present_as_init(&mut self) -> Result<String> {
        let state = self.history.present(UNBOUNDED, &self.budget)?;
        let state = state.contracted(UNBOUNDED, &mut Effort::new(&self.budget))?;
        let state = state.listed();
        let (Origin { sources, init, is_json, .. }, names) = (&*self.origin, &self.task.names);
        if *is_json {
            return Err(Error::Usage("a task that was read as ground JSON cannot be saved".into()));
        }
        let (before, after) = (&sources.text()[..init.start()], &sources.text()[init.end()..]);
        let name = |world: &WorldId| format!(" w{}", world.index());
        let mut out = format!(
            "{} 3.\n{before}(:init\n    :worlds ({} )\n    :relations (",
            SAVED_MARK,
            state.worlds().map(|it| name(&it)).collect::<String>()
        );
        for (agent, own_name) in names.agents.entries() {
            out += &format!("\n      {own_name} (:and");
            for from in state.worlds() {
                out.extend(
                    state
                        .successors(agent, from)
                        .iter()
                        .map(|to| format!(" (w{}{})", from.index(), name(to))),
                );
                check_saved(&out)?;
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
            ")\n    :designated ({} )){after}",
            state.designated().iter().map(name).collect::<String>()
        );
        check_saved(&out).map(|()| out)
    }
}
