//! A belief state that moves on as things happen.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Solution, SolveOptions};
use crate::pdkb::logic::Formula;
use crate::report::text;
use crate::session::{Attempt, Session};
use crate::support::budget::Budget;
use crate::support::error::Error;

/// What the root agent believes, about the world and about everyone's beliefs.
///
/// Beliefs are worked out when they are asked about, so a great depth costs little until it is
/// used. The state remembers its steps, for [`undo`](Self::undo) and [`why`](Self::why). A call
/// that fails changes nothing.
///
/// ```
/// let problem = mep::Problem::parse(
///     "(define (domain d) (:agents ann) (:predicates (raining)))
///      (define (problem p) (:depth 1) (:init [ann](!raining)) (:goal))",
/// )?;
/// let mut state = problem.initial_state();
/// state.update("[ann](raining)")?;
/// assert!(state.holds("(and <ann>(raining) (not [ann](!raining)))")?);
/// state.erase("[ann](raining)")?;
/// assert!(state.holds("(and <ann>(raining) (not [ann](raining)))")?);
/// # Ok::<(), mep::Error>(())
/// ```
// Questions fill caches; the lock lets them take `&self` all the same.
pub struct BeliefState(Mutex<Session>);

impl BeliefState {
    pub(super) fn new(session: Session) -> Self {
        Self(Mutex::new(session))
    }

    fn session(&self) -> MutexGuard<'_, Session> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a step that has one outcome, such as `(move a l1 l2)`.
    pub fn apply(&mut self, step: &str) -> Result<(), Error> {
        self.take(step, None)
    }

    /// Takes a step with the given outcome, which counts from 0 in written order.
    pub fn apply_outcome(&mut self, step: &str, outcome: usize) -> Result<(), Error> {
        self.take(step, Some(outcome))
    }

    fn take(&mut self, step: &str, outcome: Option<usize>) -> Result<(), Error> {
        match self.session().attempt(step, outcome)? {
            Attempt::Done => Ok(()),
            Attempt::Inapplicable(answer) => Err(Error::Inapplicable(text::reason(&answer))),
            Attempt::Branches(all) => Err(Error::Usage(format!(
                "{step} has {} outcomes; choose one with `apply_outcome`",
                all.len()
            ))),
        }
    }

    /// Takes back the last step, update or erasure. Says whether there was one.
    pub fn undo(&mut self) -> bool {
        self.session().undo().is_some()
    }

    /// Comes to believe each of some beliefs, and gives up whatever contradicts them. No agent
    /// notices.
    pub fn update(&mut self, beliefs: &str) -> Result<(), Error> {
        self.session().revise(beliefs, false)
    }

    /// Stops believing each of some beliefs, and whatever entails them. No agent notices.
    pub fn erase(&mut self, beliefs: &str) -> Result<(), Error> {
        self.session().revise(beliefs, true)
    }

    /// Whether a formula holds. It may be anything that a goal may be.
    pub fn holds(&self, formula: &str) -> Result<bool, Error> {
        let mut session = self.session();
        let formula = session.query(formula)?;
        session.holds(&formula)
    }

    /// Whether the problem's goal holds.
    pub fn goal_holds(&self) -> Result<bool, Error> {
        let mut session = self.session();
        let goal = session.grounding().goal.clone();
        session.holds(&goal)
    }

    /// Why a formula holds or does not, for people.
    pub fn why(&self, formula: &str) -> Result<String, Error> {
        let mut session = self.session();
        let formula = session.query(formula)?;
        Ok(session.why(&formula)?.join("\n"))
    }

    /// The steps whose preconditions hold.
    pub fn actions(&self) -> Result<Vec<String>, Error> {
        self.session().applicable()
    }

    /// The strongest beliefs held. Under `(:init-type complete)` it leaves out each `<a>...`,
    /// since an agent thinks possible whatever it has no belief against.
    pub fn beliefs(&self) -> Result<Vec<String>, Error> {
        Ok(self.session().beliefs(&[])?.into_iter().map(|view| view.belief).collect())
    }

    /// The state with an agent as its root: what that agent is believed to believe. Steps taken in
    /// it have the effects that the agent would take them to have.
    pub fn project(&self, agent: &str) -> Result<Self, Error> {
        self.session().projected(agent).map(Self::new)
    }

    /// Plans from here to the problem's goal.
    pub fn solve(&self, options: &SolveOptions) -> Result<Solution, Error> {
        let goal = self.session().grounding().goal.clone();
        self.solve_to(&goal, options)
    }

    /// Plans from here to another goal.
    pub fn solve_for(&self, goal: &str, options: &SolveOptions) -> Result<Solution, Error> {
        let goal = self.session().query(goal)?;
        self.solve_to(&goal, options)
    }

    fn solve_to(&self, goal: &Formula, options: &SolveOptions) -> Result<Solution, Error> {
        let ((request, budget), mut session) = (options.request(), self.session());
        session.set_budget(budget);
        let answer = session.solve(goal, &request, &mut |_| Ok(()));
        session.set_budget(Budget::unlimited());
        answer.map(Solution::new)
    }

    /// The text of a self-contained problem that starts in exactly this state.
    pub fn to_pdkbddl(&self) -> Result<String, Error> {
        self.session().saved()
    }
}

impl Clone for BeliefState {
    fn clone(&self) -> Self {
        Self::new(self.session().clone())
    }
}

impl fmt::Debug for BeliefState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BeliefState")
            .field("steps", &self.session().history.now())
            .finish_non_exhaustive()
    }
}
