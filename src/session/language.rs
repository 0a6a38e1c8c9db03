//! What a language can do. It holds a problem and a present state, at first the initial one. Only
//! the calls that say so move that state, and one that fails leaves it as it was.

use std::any::Any;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::sync::Arc;

use super::request::{Request, Show};
use crate::report::{Answer, BeliefView, Failure, Statistics, StepView, Worlds};
use crate::support::budget::Budget;
use crate::support::decimal::Decimal;
use crate::support::error::{Diagnostic, Error, Result};
use crate::support::options::{Detail, Solver};
use crate::support::texts::Texts;
use crate::syntax::SourceMap;
use crate::task::policy::{Breach, Controller, PolicyKind};

pub type Session = Box<dyn Language>;

/// A language's own form of something. It serves the session that made it, and later clones of that.
#[derive(Clone)]
pub struct Handle(pub(super) Arc<dyn Any + Send + Sync>);

impl Handle {
    pub fn get<T: Any>(&self) -> &T {
        self.0.downcast_ref().expect("a handle stays with its language")
    }
}

#[derive(Clone)]
pub struct Formula(pub Handle);

impl Formula {
    pub fn new(own: impl Any + Send + Sync) -> Self {
        Self(Handle(Arc::new(own)))
    }
}

#[derive(Clone)]
pub struct Step {
    /// Like `(move a l1 l2)`.
    pub name: String,
    /// How many a policy has to tell apart.
    pub outcomes: usize,
    /// Whether it can be taken without one of them. In EPDDL they then all stay in one state.
    pub may_stay_open: bool,
    pub precondition: Formula,
    pub action: Handle,
    /// The steps of later actions that its name may also mean.
    pub namesakes: Vec<Step>,
}

impl Step {
    /// Whether an outcome must be chosen.
    pub fn branches(&self) -> bool {
        self.outcomes > 1 && !self.may_stay_open
    }
}

/// Steps, each with the position of the outcome that it had, if one was chosen.
pub type Run = Vec<(Step, Option<usize>)>;

/// What every session notes.
#[derive(Clone, Default)]
pub struct Record {
    pub name: String,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// What was in them.
    pub texts: Arc<Texts>,
    pub warnings: Vec<Diagnostic>,
    /// Of the latest job, as far as it got.
    pub statistics: Statistics,
    /// Whether some action has several outcomes.
    pub branches: bool,
    /// Whether the problem asks to have its own plan checked.
    pub assesses: bool,
    /// Whether the language has the PDDL export.
    pub exports: bool,
    /// The only agents who may act, if not all may.
    pub actors: Option<Vec<String>>,
}

/// The names that a problem declares.
pub struct Outline<'a> {
    pub agents: Vec<&'a str>,
    pub objects: Vec<&'a str>,
    /// The kinds beside belief.
    pub modalities: Vec<&'a str>,
    pub predicates: Vec<&'a str>,
    /// Each with the range of each parameter.
    pub actions: Vec<(&'a str, Vec<Vec<&'a str>>)>,
}

/// What search has come to.
pub enum Found {
    /// With its `trace`, if search has had to check it already.
    Plan { run: Run, optimal: bool, by: Option<Solver>, trace: Option<Box<Answer>> },
    /// With the warnings of search.
    Policy(Controller<Step>, PolicyKind, Vec<Diagnostic>),
    /// Why there is neither.
    Nothing(Box<Answer>),
}

/// Told of each better solution of an anytime search.
pub type OnGain<'a> = &'a mut dyn FnMut(&mut dyn Language, Found) -> Result<()>;
pub type Job<'a> = &'a mut dyn FnMut(&mut dyn Language) -> Result<Answer>;

pub trait Sink: Write + Seek {}
impl<T: Write + Seek> Sink for T {}

/// What a language lacks, it refuses by name: a flag in `accept`, and a call by its default.
pub trait Language: Stepping + Planning + Send + Sync {
    fn boxed(&self) -> Session;
    fn record(&self) -> &Record;
    fn record_mut(&mut self) -> &mut Record;
    fn budget(&self) -> &Budget;
    fn set_budget(&mut self, budget: Budget);
    fn outline(&self) -> Outline<'_>;
    fn accept(&self, _: &Request) -> Result<()> {
        Ok(())
    }
    /// Adds the likely mistakes to the warnings, and says how large the problem is.
    fn lint(&mut self) -> Result<Answer>;
    /// The text of a problem that starts in the present state.
    fn saved(&mut self) -> Result<String>;

    /// Writes a PDDL domain, and gives the problem. Its size is left in the statistics.
    fn export(&mut self, _full: bool, _annotate: bool, _: &mut dyn Sink) -> Result<String> {
        Err(self.refusal("the export"))
    }

    /// The present state as an agent is believed to see it.
    fn projected(&mut self, _agent: &str) -> Result<Session> {
        Err(self.refusal("`project`"))
    }
}

pub trait Stepping {
    fn refusal(&self, what: &str) -> Error;
    /// A plan's steps as they are printed.
    fn spell_plan(&self, text: &SourceMap) -> Result<Vec<String>>;
    /// With no text, the problem's own plan.
    fn read_plan(&mut self, text: Option<&SourceMap>) -> Result<(Vec<Step>, Vec<Diagnostic>)>;
    /// With no text, the problem's goal.
    fn read_formula(&mut self, text: Option<&SourceMap>) -> Result<Formula>;
    /// A step and a formula, to show how they are written.
    fn samples(&self) -> [&'static str; 2];
    fn conjuncts(&self, formula: &Formula) -> Vec<String>;
    /// What sets each outcome of a step apart: in EPDDL, its event.
    fn outcomes(&self, step: &Step) -> Vec<String>;
    fn holds(&mut self, formula: &Formula) -> Result<bool>;
    /// The conjuncts that do not hold, with the reasons. `None` if all do.
    fn failure(&mut self, formula: &Formula) -> Result<Option<Failure>>;
    fn why(&mut self, formula: &Formula) -> Result<Vec<String>>;
    fn applicable(&mut self) -> Result<Vec<String>>;
    /// The strongest beliefs of these agents or, if none is named, all.
    fn beliefs(&mut self, agents: &[&str]) -> Result<Vec<BeliefView>>;
    /// Moves on by a step that may be taken, and gives the warnings about it.
    fn take(&mut self, step: &Step, outcome: Option<usize>) -> Result<Vec<Diagnostic>>;
    /// Takes back the last step or revision, and names it.
    fn undo(&mut self) -> Option<String>;
    fn last_changes(&mut self, detail: Detail) -> Result<Option<StepView>>;
    /// How many steps and revisions it holds.
    fn remembered(&self) -> usize;
    fn forget_all_but(&mut self, events: usize) -> Result<()>;

    /// What a step's precondition lacks, if anything.
    fn why_inapplicable(&mut self, step: &Step) -> Result<Option<Failure>> {
        self.failure(&step.precondition)
    }

    /// Why a step whose precondition holds may still not be taken, if it may not.
    fn bar(&mut self, _: &Step, _outcome: Option<usize>) -> Result<Option<Failure>> {
        Ok(None)
    }

    /// The positions of the outcomes that can happen, for a step whose precondition holds.
    fn possible_outcomes(&mut self, step: &Step) -> Result<Vec<usize>> {
        Ok((0..step.outcomes).collect())
    }

    /// Up to `most` worlds of the present state.
    fn worlds(&mut self, _most: usize) -> Result<Worlds> {
        Err(self.refusal("`worlds`"))
    }

    /// Moves on by updating with some beliefs or erasing them. If steps and formulas must then be
    /// read again, even after a failure, it calls `stale`.
    fn revise(&mut self, _: &SourceMap, erase: bool, _stale: &mut dyn FnMut()) -> Result<()> {
        Err(self.refusal(if erase { "`erase`" } else { "`update`" }))
    }
}

/// Each call starts from the present state. Only `search` may use what search makes.
pub trait Planning: Stepping {
    /// `request.policy` is the kind that is wanted. Notes the states in the statistics.
    fn search(&mut self, goal: &Formula, request: &Request, on_gain: OnGain<'_>) -> Result<Found>;
    /// Takes a run as far as it applies, and puts in `answer` its trace, its cost and its `failure`.
    fn simulate(
        &mut self,
        goal: &Formula,
        run: &Run,
        show: Show,
        answer: &mut Answer,
    ) -> Result<()>;
    /// The verdict on a plan that does not branch, if the language has words of its own for it.
    fn verdict(&self, _: &Answer) -> Option<String> {
        None
    }

    /// `None` where steps have no costs.
    fn cost(&mut self, _: &[&Step]) -> Result<Option<Decimal>> {
        Ok(None)
    }

    /// A shortest run to the goal or, if the policy is not of this kind, a run that shows it.
    fn check_policy(
        &mut self,
        goal: &Formula,
        policy: &Controller<Step>,
        kind: PolicyKind,
    ) -> Result<(Run, Option<Breach>)>;

    /// Puts in `answer` each outcome of each node, on the first run that gets there, and the warnings.
    fn trace_policy(
        &mut self,
        goal: &Formula,
        policy: (&Controller<Step>, PolicyKind),
        detail: Detail,
        answer: &mut Answer,
    ) -> Result<()>;

    /// A note, if another reading of the problem would have let this job succeed.
    fn second_opinion(&self, _: Job<'_>) -> Option<String> {
        None
    }
}

impl Clone for Session {
    fn clone(&self) -> Self {
        self.boxed()
    }
}
