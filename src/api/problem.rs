//! Loading a problem.

use std::fmt;
use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use super::limits::callers_budget;
use super::trace::plan_claim;
use super::{
    BeliefState, ExportOptions, Pddl, Query, Solution, SolveOptions, Step, Trace, Validation,
};
use crate::Semantics;
use crate::session::{Claim, Overrides, Request, Session};
use crate::support::error::{Diagnostic, Error};
use crate::support::options::Representation;
use crate::support::texts::Texts;
use crate::syntax::Source;
use crate::task::policy::PolicyKind;

/// How to read a problem.
///
/// ```no_run
/// let problem = mep::LoadOptions::new().depth(3).projection(["guard"]).load("thief.pdkbddl")?;
/// # Ok::<(), mep::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct LoadOptions(Overrides);

impl LoadOptions {
    /// The standard semantics, and everything else as the problem has it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the semantics.
    #[must_use]
    pub fn semantics(self, semantics: Semantics) -> Self {
        Self(Overrides { semantics, ..self.0 })
    }

    /// Overrides `:depth`.
    #[must_use]
    pub fn depth(self, depth: usize) -> Self {
        Self(Overrides { depth: Some(depth), ..self.0 })
    }

    /// Overrides `:projection`: `["a", "b"]` is a as b imagines a. EPDDL takes one agent, and then
    /// plans and steps with only what that agent knows.
    #[must_use]
    pub fn projection(self, agents: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Overrides { projection: Some(agents.into_iter().map(Into::into).collect()), ..self.0 })
    }

    /// Allows only the steps whose first agent argument is one of these, and those with none.
    #[must_use]
    pub fn actors(self, agents: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Overrides { actors: Some(agents.into_iter().map(Into::into).collect()), ..self.0 })
    }

    /// Whether to forbid the steps that leave an agent believing everything, in solving, validating
    /// and stepping alike.
    #[must_use]
    pub fn consistent(self, consistent: bool) -> Self {
        Self(Overrides { consistent, ..self.0 })
    }

    /// Forces a form on the states of an EPDDL problem.
    #[must_use]
    pub fn representation(self, representation: Representation) -> Self {
        Self(Overrides { representation, ..self.0 })
    }

    /// Makes loading take its files, included ones too, from these paths and texts, and none from the disk.
    #[must_use]
    pub fn files(
        self,
        files: impl IntoIterator<Item = (impl AsRef<Path>, impl AsRef<str>)>,
    ) -> Self {
        let mut texts = Texts::default();
        files
            .into_iter()
            .for_each(|(path, text)| texts.insert(path.as_ref(), text.as_ref().into()));
        Self(Overrides { texts: Some(texts), ..self.0 })
    }

    /// Loads a file that holds, or includes, a domain and a problem.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Problem, Error> {
        self.read(&[Source::File(path.as_ref().into())])
    }

    /// Loads a domain file and a problem file.
    pub fn load_pair(
        &self,
        domain: impl AsRef<Path>,
        problem: impl AsRef<Path>,
    ) -> Result<Problem, Error> {
        self.read(&[domain.as_ref(), problem.as_ref()].map(|path| Source::File(path.into())))
    }

    /// Loads whatever files `mep solve` would take.
    pub fn load_all(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Problem, Error> {
        let sources: Vec<_> =
            paths.into_iter().map(|it| Source::File(it.as_ref().into())).collect();
        if sources.is_empty() {
            return Err(Error::Usage("there is no file to load".into()));
        }
        self.read(&sources)
    }

    /// Reads a text that holds a domain and a problem. It may not include files.
    pub fn parse(&self, text: &str) -> Result<Problem, Error> {
        self.read(&[Source::text("<text>", text)])
    }

    fn read(&self, sources: &[Source]) -> Result<Problem, Error> {
        crate::session::load(sources, &self.0, callers_budget()).map(Problem)
    }
}

/// An action as it is declared.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Action {
    /// Its name.
    pub name: String,
    /// For each parameter, the objects that it ranges over.
    pub parameters: Vec<Vec<String>>,
}

/// A domain and a problem, read and checked.
#[derive(Clone)]
pub struct Problem(Session);

impl Problem {
    /// [`LoadOptions::load`] with the default options.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        LoadOptions::new().load(path)
    }

    /// [`LoadOptions::parse`] with the default options.
    pub fn parse(text: &str) -> Result<Self, Error> {
        LoadOptions::new().parse(text)
    }

    /// What was odd about the input, though not wrong.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.record().warnings
    }

    /// The name that the problem gives itself.
    pub fn name(&self) -> &str {
        &self.0.record().name
    }

    /// The path and text of every file that was read, for [`LoadOptions::files`]. A text that was parsed is `<text>`.
    pub fn files(&self) -> Vec<(&Path, &str)> {
        self.0.record().texts.iter().collect()
    }

    /// The agents, as declared.
    pub fn agents(&self) -> Vec<&str> {
        self.0.outline().agents
    }

    /// The objects and constants that are not agents, as declared.
    pub fn objects(&self) -> Vec<&str> {
        self.0.outline().objects
    }

    /// The kinds of modality beside belief, as declared.
    pub fn modalities(&self) -> Vec<&str> {
        self.0.outline().modalities
    }

    /// The actions, as declared.
    pub fn actions(&self) -> Vec<Action> {
        let range = |names: Vec<&str>| names.into_iter().map(String::from).collect();
        let actions = self.0.outline().actions.into_iter();
        actions
            .map(|(name, ranges)| Action {
                name: name.into(),
                parameters: ranges.into_iter().map(range).collect(),
            })
            .collect()
    }

    /// The steps of `:plan`, if the problem asks to have them checked. `mep solve` then validates them.
    pub fn plan_to_assess(&self) -> Result<Option<Vec<String>>, Error> {
        let steps = self.0.record().assesses.then(|| self.0.clone().read_plan(None)).transpose()?;
        Ok(steps.map(|(steps, _)| steps.into_iter().map(|it| it.name).collect()))
    }

    /// Parses a step, such as `(move a l1 l2)`, for [`BeliefState::take`].
    pub fn step(&self, text: &str) -> Result<Step, Error> {
        Ok(Step(Arc::new(self.0.spell_step(text)?)))
    }

    /// Parses a formula, for [`BeliefState::ask`]. It may be anything that a goal may be.
    pub fn query(&self, formula: &str) -> Result<Query, Error> {
        self.0.clone().goal_or(Some(formula)).map(|_| Query(Arc::new(formula.into())))
    }

    /// The state before any step.
    pub fn initial_state(&self) -> BeliefState {
        BeliefState::new(self.0.clone())
    }

    /// Looks for a plan or, where actions have several outcomes, a policy. `:plan` plays no part.
    pub fn solve(&self, options: &SolveOptions) -> Result<Solution, Error> {
        self.initial_state().solve(options)
    }

    /// Checks a plan, over all outcomes. Each step is written like `(move a l1 l2)`.
    pub fn validate(
        &self,
        steps: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Validation, Error> {
        self.judge(plan_claim(steps), None)
    }

    /// Checks that a policy, as [`Policy::to_json`](super::Policy::to_json) writes it, is of a kind.
    pub fn validate_policy(&self, json: &str, kind: PolicyKind) -> Result<Validation, Error> {
        self.judge(Claim::Policy(Source::text("<policy>", json)), Some(kind))
    }

    /// What the steps of a solution do, from the initial state.
    pub fn trace(&self, solution: &Solution) -> Result<Trace, Error> {
        self.initial_state().trace(solution)
    }

    /// The warnings of `mep check`: those on reading, and likely mistakes in the model.
    pub fn check(&self) -> Result<Vec<Diagnostic>, Error> {
        let mut session = self.0.clone();
        session.check().map(|_| session.record().warnings.to_vec())
    }

    /// The task as ground PDDL, as `mep compile` writes it.
    pub fn to_pddl(&self, options: &ExportOptions) -> Result<Pddl, Error> {
        let mut domain = Cursor::new(Vec::new());
        let problem = self.0.clone().export(options.full, options.annotate, &mut domain)?;
        let domain =
            String::from_utf8(domain.into_inner()).map_err(|it| Error::Internal(it.to_string()))?;
        Ok(Pddl { domain, problem })
    }

    fn judge(&self, claim: Claim, policy: Option<PolicyKind>) -> Result<Validation, Error> {
        let mut session = self.0.clone();
        let goal = session.goal_or(None)?;
        let answer = session.validate(&claim, &goal, &Request { policy, ..Request::default() })?;
        Ok(Validation::new(&answer, session.record().warnings[self.warnings().len()..].to_vec()))
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Problem").field(&self.name()).finish()
    }
}
