//! `mep check`: forms that are legal, but seldom what the modeller meant.

use rustc_hash::FxHashSet;

use super::Epddl;
use super::worlds::count_worlds;
use crate::del::Task;
use crate::del::reachability::Reachability;
use crate::report::{Answer, Status};
use crate::search::Effort;
use crate::session::Language;
use crate::support::error::{Diagnostic, Result, count};
use crate::support::limits;

impl Epddl {
    pub(super) fn survey(&mut self) -> Result<Answer> {
        let (Task { names, actions, initial, goal, open, .. }, origin) =
            (&*self.task, &self.origin);
        let effort = &mut Effort::new(&self.budget);
        let mut found: Vec<_> =
            origin.unused.iter().map(|it| origin.sources.diagnostic(it.clone())).collect();
        let predicate = |it: &_| names.atoms[*it].split(' ').next();
        found.extend(
            open.chunk_by(|a, b| predicate(a) == predicate(b))
                .filter_map(|it| self.open_atoms(it, "")),
        );
        self.unreachable(&mut found, effort)?;
        if initial.holds(goal, effort)? {
            let message = "the goal holds at the start".into();
            found.push(self.warning("goal-holds", origin.goal, message, "the plan will be empty"));
        }
        let mut warned = FxHashSet::default();
        for (id, action) in actions.entries() {
            if !warned.contains(action.schema()) && found.len() < limits::DIAGNOSTICS {
                let warning = match initial.observers(action, effort)? {
                    Ok(observers) => self.undecided(id, "the start", &observers),
                    Err(clash) => Some(self.clash(id, clash, false)),
                };
                warned.extend(warning.is_some().then(|| action.schema()));
                found.extend(warning);
            }
        }
        found.truncate(limits::DIAGNOSTICS);
        let [worlds, designated] = initial.sample(0, effort)?.counts.map(count_worlds);
        let sizes = [
            (names.agents.len(), "agent"),
            (names.atoms.len(), "atom"),
            (actions.len(), "ground action"),
        ];
        let sizes = sizes.map(|(number, noun)| count(number, noun)).join(", ");
        self.record.warnings.extend(found);
        let (warnings, designated) = (
            count(self.record.warnings.len(), "warning"),
            designated.rsplit_once(' ').unwrap_or_default().0,
        );
        let message =
            format!("No errors, {warnings}. Problem: {sizes}, {worlds} ({designated} designated).");
        Ok(Answer::new(Status::Valid, message))
    }

    /// The actions that can never apply, and a goal that can never hold.
    fn unreachable(&self, found: &mut Vec<Diagnostic>, effort: &mut Effort<'_>) -> Result<()> {
        let Task { names, actions, initial, goal, .. } = &*self.task;
        let reachable = Reachability::new(&self.task, initial, goal, false, effort)?;
        let possible: FxHashSet<_> =
            reachable.actions.iter().map(|&it| actions[it].schema()).collect();
        let idle = self.origin.schemas.iter().filter(|it| !possible.contains(&*it.name));
        for schema in idle.take(limits::DIAGNOSTICS) {
            let first = actions.entries().find(|it| it.1.schema() == schema.name);
            let hint = match first.map(|it| (&it.1.name, reachable.obstacle(&it.1.precondition))) {
                Some((name, _)) if (self as &dyn Language).of_another_actor(name).is_some() => {
                    format!("`--actor` rules out {name}, for one")
                }
                Some((name, Some(need))) => {
                    format!("{name}, for one, needs {}, which can never hold", names.show(need))
                }
                _ => "no arguments fit its parameters and their condition".into(),
            };
            let span = schema.span.or(first.map(|it| self.place_of(it.0))).unwrap_or_default();
            found.push(self.warning(
                "never-applies",
                span,
                format!("action `{}` can never apply", schema.name),
                &hint,
            ));
        }
        found.extend(reachable.obstacle(goal).map(|it| {
            let message = format!("the goal `{}` can never hold", names.show(it));
            self.warning(
                "impossible-goal",
                self.origin.goal,
                message,
                "it fails in a designated world, and no action that can apply changes that",
            )
        }));
        Ok(())
    }
}
