//! A belief state that moves on as things happen.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::handle::Parsed;
use super::limits::callers_budget;
use super::{Belief, Change, Query, Solution, SolveOptions, Step, Trace, Worlds, trace};
use crate::report::text;
use crate::session::{self, Attempt, Choice, Claim, Request, Session, Show};
use crate::support::error::{Diagnostic, Error};
use crate::support::options::Detail;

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
pub struct BeliefState(Mutex<Inner>);

#[derive(Clone)]
struct Inner {
    session: Session,
    steps: Parsed<session::Step>,
    queries: Parsed<session::Formula>,
    history_limit: Option<usize>,
    /// How many events can be taken back. The session may still hold more.
    undoable: usize,
    warnings: Vec<Diagnostic>,
}

/// Events are forgotten in batches of at least this many, as each batch has a cost of its own.
const BATCH: usize = 512;

impl Inner {
    /// Keeps the last `events`, and always one, so that its changes can be told.
    fn forget_all_but(&mut self, events: usize) -> Result<(), Error> {
        self.session.forget_all_but(events.max(1))?;
        self.undoable = self.undoable.min(events);
        Ok(())
    }

    /// Notes a new event. If it takes the history over its limit and that fails, takes it back.
    fn count_event(&mut self) -> Result<(), Error> {
        let limit = self.history_limit.unwrap_or(usize::MAX);
        if self.session.remembered() > limit.saturating_add(limit.max(BATCH)) {
            self.forget_all_but(limit).inspect_err(|_| drop(self.session.undo()))?;
        }
        self.undoable = limit.min(self.undoable + 1);
        Ok(())
    }
}

impl BeliefState {
    pub(super) fn new(session: Session) -> Self {
        let (history_limit, undoable) = (None, 0);
        Self(Mutex::new(Inner {
            history_limit,
            undoable,
            session,
            warnings: Vec::new(),
            steps: Parsed::default(),
            queries: Parsed::default(),
        }))
    }

    fn inner(&self) -> MutexGuard<'_, Inner> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with_step<T>(
        &self,
        step: &Step,
        job: impl FnOnce(&mut Session, &session::Step) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Inner { session, steps, .. } = &mut *self.inner();
        let step = steps.get(&step.0, |text| session.read_step(text))?;
        let step = session.meant(step)?;
        job(session, step)
    }

    /// Takes a step that has one outcome, such as `(move a l1 l2)`.
    pub fn apply(&mut self, step: &str) -> Result<(), Error> {
        self.apply_text(step, Choice::None).map(drop)
    }

    /// Takes a step with the given outcome, which counts from 0 in written order.
    pub fn apply_outcome(&mut self, step: &str, outcome: usize) -> Result<(), Error> {
        self.apply_text(step, Choice::Number(outcome)).map(drop)
    }

    /// Takes a step with the event that happened, which is one of [`Self::events`]. Gives the
    /// position of that outcome, for [`Policy::next`](super::Policy::next).
    pub fn apply_event(&mut self, step: &str, event: &str) -> Result<usize, Error> {
        self.apply_text(step, Choice::Event(event))
    }

    fn apply_text(&mut self, step: &str, outcome: Choice<'_>) -> Result<usize, Error> {
        let ground = self.inner().session.read_step(step)?;
        let attempt = self.inner().session.attempt(&ground, outcome)?;
        self.conclude(attempt, step, "apply_outcome")
    }

    /// [`Self::apply`], for a step that has been parsed.
    pub fn take(&mut self, step: &Step) -> Result<(), Error> {
        let attempt = self.with_step(step, |session, it| session.attempt(it, Choice::None))?;
        self.conclude(attempt, step.as_ref(), "take_outcome").map(drop)
    }

    /// [`Self::apply_outcome`], for a step that has been parsed.
    pub fn take_outcome(&mut self, step: &Step, outcome: usize) -> Result<(), Error> {
        let attempt =
            self.with_step(step, |session, it| session.attempt(it, Choice::Number(outcome)))?;
        self.conclude(attempt, step.as_ref(), "take_outcome").map(drop)
    }

    /// [`Self::apply_event`], for a step that has been parsed.
    pub fn take_event(&mut self, step: &Step, event: &str) -> Result<usize, Error> {
        let attempt =
            self.with_step(step, |session, it| session.attempt(it, Choice::Event(event)))?;
        self.conclude(attempt, step.as_ref(), "take_event")
    }

    fn conclude(&mut self, attempt: Attempt, step: &str, chooser: &str) -> Result<usize, Error> {
        match attempt {
            Attempt::Done(outcome, warnings) => {
                let inner = &mut *self.inner();
                inner.count_event()?;
                inner.warnings = warnings;
                Ok(outcome.unwrap_or(0))
            }
            Attempt::Inapplicable(answer) => Err(Error::Inapplicable(text::reason(&answer))),
            Attempt::Branches(all) => Err(Error::Usage(format!(
                "{step} has {} outcomes; choose one with `{chooser}`",
                all.len()
            ))),
        }
    }

    /// Whether a step's precondition holds.
    pub fn is_applicable(&self, step: &Step) -> Result<bool, Error> {
        self.with_step(step, |session, step| session.is_applicable(step))
    }

    /// A label for each of a step's outcomes, in order: the effects of its `oneof` branches. An EPDDL
    /// step has one here, in which all its events stay possible.
    pub fn outcomes(&self, step: &Step) -> Result<Vec<String>, Error> {
        let all = |session: &mut Session, step: &session::Step| {
            Ok(if step.may_stay_open {
                vec!["nothing more".into()]
            } else {
                session.outcomes(step)
            })
        };
        self.with_step(step, all)
    }

    /// The name of each outcome that a policy has for a step, in order: in EPDDL its designated events,
    /// and otherwise the labels of [`Self::outcomes`].
    pub fn events(&self, step: &Step) -> Result<Vec<String>, Error> {
        self.with_step(step, |session, step| Ok(session.outcomes(step)))
    }

    /// The strongest beliefs that the last step, update or erasure gave or took away, at any depth.
    pub fn changes(&self) -> Result<Vec<Change>, Error> {
        let step = self.inner().session.last_changes(Detail::All)?;
        Ok(step.as_ref().map(Change::all_of).unwrap_or_default())
    }

    /// What was odd about the step just taken, such as that it left an agent believing everything.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.inner().warnings.clone()
    }

    /// Takes back the last step, update or erasure. Says whether there was one.
    pub fn undo(&mut self) -> bool {
        let inner = &mut *self.inner();
        let is_undone = inner.undoable > 0 && inner.session.undo().is_some();
        inner.warnings.clear();
        inner.undoable -= usize::from(is_undone);
        is_undone
    }

    /// From now on remembers only the last `steps` steps, or with `None` all. A game can then run
    /// for ever in bounded memory.
    ///
    /// To forget a step, every belief that it changes must be worked out. That happens once in some
    /// hundreds of steps, and is refused at a depth at which [`Self::beliefs`] would be.
    pub fn set_history_limit(&mut self, steps: Option<usize>) -> Result<(), Error> {
        let inner = &mut *self.inner();
        steps.map_or(Ok(()), |steps| inner.forget_all_but(steps))?;
        inner.history_limit = steps;
        Ok(())
    }

    /// Forgets the steps so far. The beliefs stay as they are.
    pub fn forget_history(&mut self) -> Result<(), Error> {
        self.inner().forget_all_but(0)
    }

    /// How many steps [`Self::undo`] can take back.
    pub fn history_len(&self) -> usize {
        self.inner().undoable
    }

    /// Comes to believe each of some beliefs, and gives up whatever contradicts them. No agent
    /// notices.
    pub fn update(&mut self, beliefs: &str) -> Result<(), Error> {
        self.revise(beliefs, false)
    }

    /// Stops believing each of some beliefs, and whatever entails them. No agent notices.
    pub fn erase(&mut self, beliefs: &str) -> Result<(), Error> {
        self.revise(beliefs, true)
    }

    fn revise(&mut self, beliefs: &str, erase: bool) -> Result<(), Error> {
        let inner = &mut *self.inner();
        let (text, Inner { session, steps, queries, .. }) =
            (inner.session.formula_text(beliefs)?, &mut *inner);
        session.revise(&text, erase, &mut || (*steps, *queries) = Default::default())?;
        inner.count_event()
    }

    /// [`Self::holds`], for a formula that has been parsed.
    pub fn ask(&self, query: &Query) -> Result<bool, Error> {
        let Inner { session, queries, .. } = &mut *self.inner();
        let formula = queries.get(&query.0, |text| session.goal_or(Some(text)))?;
        session.holds(formula)
    }

    /// Whether a formula holds. It may be anything that a goal may be.
    pub fn holds(&self, formula: &str) -> Result<bool, Error> {
        let session = &mut self.inner().session;
        let formula = session.goal_or(Some(formula))?;
        session.holds(&formula)
    }

    /// Whether the problem's goal holds.
    pub fn goal_holds(&self) -> Result<bool, Error> {
        let session = &mut self.inner().session;
        let goal = session.goal_or(None)?;
        session.holds(&goal)
    }

    /// Why a formula holds or does not, for people.
    pub fn why(&self, formula: &str) -> Result<String, Error> {
        let session = &mut self.inner().session;
        let formula = session.goal_or(Some(formula))?;
        Ok(session.why(&formula)?.join("\n"))
    }

    /// The steps whose preconditions hold.
    pub fn actions(&self) -> Result<Vec<String>, Error> {
        self.inner().session.applicable()
    }

    /// The strongest beliefs held. Under `(:init-type complete)` it leaves out each `<a>...`,
    /// since an agent thinks possible whatever it has no belief against.
    pub fn beliefs(&self) -> Result<Vec<String>, Error> {
        Ok(self.inner().session.beliefs(&[])?.into_iter().map(|view| view.belief).collect())
    }

    /// [`Self::beliefs`], each with its parts.
    pub fn held(&self) -> Result<Vec<Belief>, Error> {
        Ok(self.inner().session.beliefs(&[])?.into_iter().map(Belief::of).collect())
    }

    /// Up to `most` of the worlds that remain. Only an EPDDL state has worlds.
    pub fn worlds(&self, most: usize) -> Result<Worlds, Error> {
        self.inner().session.worlds(most).map(Worlds)
    }

    /// The state with an agent as its root: what that agent is believed to believe. Steps taken in
    /// it have the effects that the agent would take them to have.
    pub fn project(&self, agent: &str) -> Result<Self, Error> {
        self.inner().session.projected(agent).map(Self::new)
    }

    /// Plans from here to the problem's goal.
    pub fn solve(&self, options: &SolveOptions) -> Result<Solution, Error> {
        self.solve_to(None, options)
    }

    /// Plans from here to another goal.
    pub fn solve_for(&self, goal: &str, options: &SolveOptions) -> Result<Solution, Error> {
        self.solve_to(Some(goal), options)
    }

    fn solve_to(&self, text: Option<&str>, options: &SolveOptions) -> Result<Solution, Error> {
        let session = &mut self.inner().session;
        let goal = session.goal_or(text)?;
        session.set_budget(options.budget());
        let answer = session.solve(&goal, &options.request(), &mut |better| {
            options.announce(|| Solution::new(better, text));
            Ok(())
        });
        session.set_budget(callers_budget());
        Ok(Solution::new(&answer?, text))
    }

    /// What the steps of a solution would do from here. The state stays as it is.
    pub fn trace(&self, solution: &Solution) -> Result<Trace, Error> {
        let (claim, goal) = trace::claim(solution)?;
        self.trace_claim(&claim, goal)
    }

    /// The same for any steps, whether or not they reach the goal.
    pub fn trace_steps(
        &self,
        steps: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Trace, Error> {
        self.trace_claim(&trace::plan_claim(steps), None)
    }

    /// The same for the text of a plan file or a policy file, with a goal in place of the problem's if there is one.
    pub fn trace_file(&self, text: &str, goal: Option<&str>) -> Result<Trace, Error> {
        self.trace_claim(&trace::file_claim(text), goal)
    }

    fn trace_claim(&self, claim: &Claim, goal: Option<&str>) -> Result<Trace, Error> {
        let session = &mut self.inner().session;
        let (goal, warnings) = (session.goal_or(goal)?, session.record().warnings.len());
        let show = Show { detail: Detail::Goal, timeline: true, ..Show::default() };
        let answer = session.validate(claim, &goal, &Request { show, ..Request::default() });
        session.record_mut().warnings.truncate(warnings);
        Ok(Trace(Arc::new(answer?)))
    }

    /// The text of a self-contained problem, in this one's language, that starts in exactly this state.
    pub fn to_text(&self) -> Result<String, Error> {
        self.inner().session.saved()
    }

    /// Another name for [`Self::to_text`]. For an EPDDL problem it gives EPDDL.
    pub fn to_pdkbddl(&self) -> Result<String, Error> {
        self.to_text()
    }
}

impl Clone for BeliefState {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.inner().clone()))
    }
}

impl fmt::Debug for BeliefState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BeliefState").field("steps", &self.history_len()).finish_non_exhaustive()
    }
}
