//! What solving and validating give.

use std::fmt;
use std::time::Duration;

use crate::report::{self, Answer, PolicyView, Status, policy_file, text};
use crate::support::error::Diagnostic;

/// The result of solving. Every plan and policy has been checked apart from the search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Solution {
    /// Steps that reach the goal.
    Plan(Plan),
    /// What to do after each outcome.
    Policy(Policy),
    /// It is proved that there is no plan, or no policy of the kind asked for. With the reason.
    Unsolvable(String),
    /// An incomplete engine found nothing, which proves nothing.
    GaveUp,
}

impl Solution {
    /// `goal` is the one that was given in place of the problem's.
    pub(super) fn new(answer: &Answer, goal: Option<&str>) -> Self {
        let (statistics, goal) =
            (Statistics::new(answer.statistics.unwrap_or_default()), goal.map(String::from));
        match answer {
            Answer { status: Status::Unsolvable, .. } => {
                let lines = [text::reason(answer)]
                    .into_iter()
                    .chain(answer.warnings.iter().map(|it| it.to_string()));
                Self::Unsolvable(Vec::from_iter(lines).join("\n"))
            }
            Answer { policy: Some(view), .. } => Self::Policy(Policy {
                view: view.clone(),
                verdict: answer.message.clone(),
                warnings: answer.warnings.clone(),
                statistics,
                goal,
            }),
            Answer { plan: Some(steps), optimal, .. } => Self::Plan(Plan {
                steps: steps.clone(),
                verdict: answer.message.clone(),
                file: text::plan_file(steps, answer),
                cost: answer.cost.unwrap_or_default().as_float(),
                is_optimal: *optimal == Some(true),
                has_costs: answer.has_costs,
                warnings: answer.warnings.clone(),
                statistics,
                goal,
            }),
            _ => Self::GaveUp,
        }
    }
}

/// The verdict, in the words of `mep solve`.
impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Plan(Plan { verdict, .. })
            | Self::Policy(Policy { verdict, .. })
            | Self::Unsolvable(verdict) => verdict,
            Self::GaveUp => {
                "Gave up: the engine is incomplete, and found no plan. That proves nothing."
            }
        })
    }
}

/// A sequence of steps.
#[derive(Clone, Debug)]
pub struct Plan {
    steps: Vec<String>,
    verdict: String,
    file: String,
    cost: f64,
    is_optimal: bool,
    has_costs: bool,
    warnings: Vec<Diagnostic>,
    statistics: Statistics,
    pub(super) goal: Option<String>,
}

impl Plan {
    /// Each like `(move a l1 l2)`.
    pub fn steps(&self) -> &[String] {
        &self.steps
    }

    /// The text of a plan file.
    pub fn to_text(&self) -> String {
        self.file.clone()
    }

    /// The sum of the steps' costs. In a problem without costs, the number of steps.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Whether it is proved that no plan costs less.
    pub fn is_optimal(&self) -> bool {
        self.is_optimal
    }

    /// Whether it is proved that no plan is shorter. In a problem with costs that is not sought;
    /// see [`Self::is_optimal`].
    pub fn is_shortest(&self) -> bool {
        self.is_optimal && !self.has_costs
    }

    /// What is odd about it, such as a step that leaves an agent believing everything.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// What it took to find.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

/// A controller whose nodes are numbered. Start at node 0: take its action, see which outcome it
/// has, and go to the next node for that outcome, until a node has no action.
#[derive(Clone, Debug)]
pub struct Policy {
    view: PolicyView,
    verdict: String,
    warnings: Vec<Diagnostic>,
    statistics: Statistics,
    pub(super) goal: Option<String>,
}

impl Policy {
    /// A node's action. `None` at the goal.
    pub fn action(&self, node: usize) -> Option<&str> {
        self.view.nodes.get(node)?.action.as_deref()
    }

    /// The node after an outcome, which counts from 0. `None` where a weak policy gives up, and
    /// for an event that cannot happen there.
    pub fn next(&self, node: usize, outcome: usize) -> Option<usize> {
        *self.view.nodes.get(node)?.next.get(outcome)?
    }

    /// How many outcomes a node's action has.
    pub fn outcome_count(&self, node: usize) -> usize {
        self.view.nodes.get(node).map_or(0, |it| it.next.len())
    }

    /// How many nodes there are.
    pub fn node_count(&self) -> usize {
        self.view.nodes.len()
    }

    /// What is odd about it, such as a step that leaves an agent believing everything.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The text of a policy file.
    pub fn to_json(&self) -> String {
        policy_file::write(&self.view)
    }

    /// What it took to find.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

/// The size of the compiled task, and the effort of each phase.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// Fluents that the goal needs.
    pub fluents: usize,
    /// Ground actions that the goal needs.
    pub actions: usize,
    /// States expanded.
    pub expanded: u64,
    /// Reading and checking the input.
    pub parse: Duration,
    /// Grounding, deriving and pruning.
    pub compile: Duration,
    /// Searching and shortening.
    pub search: Duration,
}

impl Statistics {
    fn new(
        report::Statistics { fluents, actions, expanded, seconds, .. }: report::Statistics,
    ) -> Self {
        let [parse, compile, search] = [seconds.parse, seconds.compile, seconds.search]
            .map(|it| Duration::from_secs_f64(it.max(0.0)));
        Self { fluents, actions, expanded, parse, compile, search }
    }
}

/// The verdict on a plan or a policy.
#[derive(Clone, Debug)]
pub struct Validation {
    is_valid: bool,
    cost: Option<f64>,
    failed_step: Option<usize>,
    unmet: Vec<String>,
    explanation: String,
    warnings: Vec<Diagnostic>,
}

impl Validation {
    pub(super) fn new(answer: &Answer, warnings: Vec<Diagnostic>) -> Self {
        let failure = answer.failure.as_ref();
        Self {
            is_valid: answer.status == Status::Valid,
            cost: answer.cost.map(|it| it.as_float()),
            failed_step: failure.and_then(|it| it.step).map(|number| number - 1),
            unmet: failure.iter().flat_map(|it| &it.unmet).map(|it| it.condition.clone()).collect(),
            explanation: text::reason(answer),
            warnings: [warnings, answer.warnings.clone()].concat(),
        }
    }

    /// Whether it does what it claims.
    pub fn is_valid(&self) -> bool {
        self.is_valid
    }

    /// What a valid plan costs.
    pub fn cost(&self) -> Option<f64> {
        self.cost
    }

    /// The position, from 0, of the step that cannot be taken.
    pub fn failed_step(&self) -> Option<usize> {
        self.failed_step
    }

    /// That step's unmet preconditions or, if every step applies, the missing goals.
    pub fn unmet(&self) -> &[String] {
        &self.unmet
    }

    /// What was odd about how the plan was written, or about what it does.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The verdict and its reasons, for people.
    pub fn explanation(&self) -> &str {
        &self.explanation
    }
}
