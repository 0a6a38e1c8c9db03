//! Warnings about what a step does, and about atoms that the theory leaves open.

use super::Epddl;
use crate::del::action::{ActionId, Clash, Observers};
use crate::del::formula::{AtomId, Formula};
use crate::del::state::State;
use crate::search::Effort;
use crate::support::error::{Diagnostic, Result};
use crate::syntax::{RawDiagnostic, Span};

/// How many open atoms a warning names.
const MOST_NAMED: usize = 4;

impl Epddl {
    pub(super) fn place_of(&self, step: ActionId) -> Span {
        let name = self.task.actions[step].schema();
        let in_json = || {
            self.origin
                .sources
                .text()
                .find(&format!("\"{name}\""))
                .map(|at| Span::new(at + 1, at + 1 + name.len()))
        };
        let declared = self.origin.schemas.iter().find(|it| it.name == name);
        declared.and_then(|it| it.span).or_else(in_json).unwrap_or_default()
    }

    pub(super) fn warning(
        &self,
        code: &'static str,
        span: Span,
        message: String,
        hint: &str,
    ) -> Diagnostic {
        self.origin.sources.diagnostic(RawDiagnostic::warning(code, span, message).hint(hint))
    }

    /// `when` is like `step 1` or `node 0`.
    pub(super) fn believes_everything(
        &self,
        agent: &str,
        step: ActionId,
        when: &str,
        from_start: bool,
    ) -> Diagnostic {
        let step_name = format!("{when}, {}", self.task.actions[step].name);
        let (span, cause, hint) = match from_start {
            true => (
                self.origin.init,
                "it thinks no world possible from the start",
                "give it an edge from each designated world",
            ),
            false => (
                self.place_of(step),
                "it observes what it thought impossible",
                "any goal about its beliefs then holds; `--consistent` forbids such steps",
            ),
        };
        let message = format!("{agent} believes everything after {step_name}: {cause}");
        self.warning("believes-everything", span, message, hint)
    }

    pub(super) fn undecided(
        &self,
        step: ActionId,
        when: &str,
        observers: &Observers,
    ) -> Option<Diagnostic> {
        let (&agent, action) = (observers.undecided.first()?, &self.task.actions[step]);
        let message = format!(
            "at {when}, no observability condition of {} in {} holds in all designated worlds, so it gets the first type, `{}`",
            self.task.names.agents[agent],
            action.name,
            action.action_type.obs_types[observers.types[agent]].name
        );
        let hint = "the type is chosen once for all worlds; settle the condition before this step";
        Some(self.warning("undecided-observer", self.place_of(step), message, hint))
    }

    /// An error on a plan, and otherwise a warning.
    pub(super) fn clash(
        &self,
        step: ActionId,
        Clash(agent, types): Clash,
        is_taken: bool,
    ) -> Diagnostic {
        let (action, agent) = (&self.task.actions[step], &self.task.names.agents[agent]);
        let [first, other] = types.map(|it| &action.action_type.obs_types[it].name);
        let message = format!("in {}, {agent} is both `{first}` and `{other}`", action.name);
        let raw = match is_taken {
            true => RawDiagnostic::error("observability", self.place_of(step), message),
            false => RawDiagnostic::warning(
                "observability",
                self.place_of(step),
                message + ", so search passes it by",
            ),
        };
        self.origin
            .sources
            .diagnostic(raw.hint("make its observability conditions exclude each other"))
    }

    /// `consequence` follows the names of the atoms.
    pub(super) fn open_atoms(&self, atoms: &[AtomId], consequence: &str) -> Option<Diagnostic> {
        let names = &self.task.names.atoms;
        let named: Vec<_> =
            atoms.iter().take(MOST_NAMED).map(|&it| format!("({})", names[it])).collect();
        let more = if atoms.len() > named.len() {
            format!(" and {} more", atoms.len() - named.len())
        } else {
            String::new()
        };
        let closed: Vec<_> = named.iter().map(|it| format!("(not {it})")).collect();
        let axiom =
            if closed.len() == 1 { closed.concat() } else { format!("(and {})", closed.join(" ")) };
        let message = format!(
            "no axiom mentions {}{more}, so either value is possible{consequence}",
            named.join(", ")
        );
        let hint = format!(
            "an atom is not false by default; to make it so, add `([C. All] {axiom})` to `:init`"
        );
        (!atoms.is_empty()).then(|| self.warning("open-atom", self.origin.init, message, &hint))
    }

    /// The open atoms that are still undecided, in the conjuncts of a formula that do not hold.
    pub(super) fn open_atoms_behind(
        &self,
        state: &State,
        formula: &Formula,
        effort: &mut Effort<'_>,
    ) -> Result<Option<Diagnostic>> {
        if self.task.open.is_empty() {
            return Ok(None);
        }
        let unmet = formula.conjuncts().iter().zip(state.test(formula.conjuncts(), effort)?);
        let (unmet, mut atoms) =
            (Formula::and(unmet.filter(|it| !it.1).map(|it| it.0.clone())), Vec::new());
        for atom in unmet.atoms().into_iter().filter(|it| self.task.open.binary_search(it).is_ok())
        {
            let values =
                state.test(&[true, false].map(|it| Formula::atom(atom).signed(it)), effort)?;
            atoms.extend((values == [false; 2]).then_some(atom));
        }
        Ok(self.open_atoms(&atoms, ", and a condition on it fails"))
    }
}
