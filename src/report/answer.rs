//! What a command found. Its JSON keys are part of the interface: add, but never rename.

use serde::Serialize;

use super::StepView;
use super::Timeline;
use super::diagnostic::DiagnosticView;
use crate::support::decimal::Decimal;
use crate::support::error::{Diagnostic, Error, count};
use crate::support::id::Id;
use crate::task::policy::{Controller, Node, PolicyKind};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    Solved,
    Unsolvable,
    GaveUp,
    Timeout,
    OutOfMemory,
    Valid,
    Invalid,
    #[default]
    Error,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Unsolvable => "unsolvable",
            Self::GaveUp => "gave-up",
            Self::Timeout => "timeout",
            Self::OutOfMemory => "out-of-memory",
            Self::Valid => "valid",
            Self::Invalid => "invalid",
            Self::Error => "error",
        }
    }

    pub fn of(error: &Error) -> Self {
        match error {
            Error::TimeLimit => Self::Timeout,
            Error::MemoryLimit => Self::OutOfMemory,
            _ => Self::Error,
        }
    }
}

impl Serialize for Status {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl Serialize for Decimal {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.as_whole() {
            Some(number) => serializer.serialize_u64(number),
            None => serializer.serialize_f64(self.as_float()),
        }
    }
}

#[derive(Clone, Default, Serialize)]
pub struct Answer {
    pub status: Status,
    /// The verdict in a sentence.
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<Vec<String>>,
    /// Of a plan that works. Where the problem has no costs, its length.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Decimal>,
    #[serde(skip)]
    pub has_costs: bool,
    /// Whether the plan is proved cheapest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optimal: Option<bool>,
    /// For EPDDL: which of the two solvers the answer came from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solver: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub policy: Option<PolicyView>,
    /// Where there is no policy of the kind asked for: the strongest kind that there is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weaker_policy: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub goals: Vec<String>,
    /// The plan's steps, or the run that shows a failure.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<StepView>,
    /// For each node of the policy, each outcome, as seen on the first run that gets there.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub policy_trace: Vec<Vec<StepView>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub states: Option<Vec<Vec<String>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<Size>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    pub diagnostics: Vec<DiagnosticView>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub statistics: Option<Statistics>,
    #[serde(skip)]
    pub timeline: Option<Timeline>,
    /// For EPDDL: the state at each time, where one was asked for and was kept whole.
    #[serde(skip)]
    pub drawings: Vec<Option<super::Worlds>>,
    /// About this answer, and not the problem's text. `diagnostics` gets them when it is printed.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl Answer {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), ..Self::default() }
    }

    /// Makes the trace the plan that was found.
    pub fn solved(self, optimal: bool) -> Self {
        let plan = Some(self.trace.iter().map(|step| step.action.clone()).collect());
        let answer = Self { status: Status::Solved, optimal: Some(optimal), plan, ..self };
        let (size, best) =
            (answer.plan_size(), if answer.has_costs { "cheapest" } else { "shortest" });
        let message = match (answer.trace.len(), optimal) {
            (0, _) => "Solved: the goal holds already, so the plan is empty.".into(),
            (_, true) => format!("Solved: {size}, the {best} possible."),
            (_, false) => format!("Solved: {size}."),
        };
        Self { message, ..answer }
    }

    /// `2 steps`, or `2 steps at cost 3`.
    pub fn plan_size(&self) -> String {
        let steps = count(self.length().unwrap_or(0), "step");
        self.cost
            .filter(|_| self.has_costs)
            .map_or(steps.clone(), |it| format!("{steps} at cost {it}"))
    }

    /// A complete search has found no plan, and so no policy of any kind.
    pub fn exhausted(kind: Option<PolicyKind>) -> Self {
        let Some(kind) = kind else {
            return Self::new(
                Status::Unsolvable,
                "Unsolvable: search has ruled out every reachable state.",
            );
        };
        let note = "the start is a dead end, so there is no policy, not even a weak one";
        Self {
            notes: vec![note.into()],
            ..Self::new(Status::Unsolvable, format!("Unsolvable: there is no {kind} policy."))
        }
    }

    /// Where there is no policy of the kind asked for, names a weaker kind of which there is one.
    pub fn offer(&mut self, weaker: PolicyKind) {
        self.weaker_policy = Some(weaker.name());
        self.message += &format!(" A {weaker} one exists: pass `--policy {}`.", weaker.name());
    }

    pub fn gave_up(engine: &str) -> Self {
        let message = format!(
            "Gave up: `{engine}` is incomplete, and found no plan. That proves nothing; try `--search auto`."
        );
        Self::new(Status::GaveUp, message)
    }

    pub fn of_error(error: &Error) -> Self {
        let diagnostics = if let Error::Input(all) = error { &all[..] } else { &[] };
        let first = diagnostics.iter().find(|it| it.is_error()).map(Diagnostic::to_string);
        let mut answer = Self::new(Status::of(error), first.unwrap_or_else(|| error.to_string()));
        answer.add_diagnostics(diagnostics);
        answer
    }

    /// Whether an outcome of a policy's node cannot happen, and leads nowhere.
    pub fn is_impossible(&self, node: usize, outcome: usize) -> bool {
        self.policy.as_ref().is_some_and(|it| it.nodes[node].next[outcome].is_none())
            && self
                .policy_trace
                .get(node)
                .and_then(|it| it.get(outcome))
                .is_some_and(|it| it.impossible)
    }

    /// The steps in the plan, or the actions in the policy.
    pub fn length(&self) -> Option<usize> {
        let actions =
            |it: &PolicyView| it.nodes.iter().filter(|node| node.action.is_some()).count();
        self.plan.as_ref().map(Vec::len).or(self.policy.as_ref().map(actions))
    }

    pub fn add_diagnostics(&mut self, diagnostics: &[Diagnostic]) {
        self.diagnostics.extend(diagnostics.iter().map(DiagnosticView::new));
    }
}

#[derive(Clone, Default, Serialize)]
pub struct Failure {
    /// The step that cannot be taken, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<String>,
    /// Preconditions or goals.
    pub unmet: Vec<Unmet>,
}

impl Failure {
    /// `None` if nothing is unmet.
    pub fn of(unmet: Vec<Unmet>) -> Option<Self> {
        (!unmet.is_empty()).then(|| Self { unmet, ..Self::default() })
    }

    /// As that of an action, after so many steps.
    pub fn at(self, taken: usize, action: &str) -> Self {
        Self { step: Some(taken + 1), action: Some(action.into()), ..self }
    }
}

#[derive(Clone, Serialize)]
pub struct Unmet {
    pub condition: String,
    pub why: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct PolicyView {
    pub kind: &'static str,
    pub nodes: Vec<NodeView>,
}

#[derive(Clone, Debug, Serialize, serde::Deserialize)]
pub struct NodeView {
    /// `None` at the goal. The key must be there, so that a misspelt one is no goal.
    #[serde(deserialize_with = "Option::deserialize")]
    pub action: Option<String>,
    #[serde(default)]
    pub next: Vec<Option<usize>>,
}

impl PolicyView {
    pub fn new(kind: PolicyKind, policy: Controller<String>) -> Self {
        let node = |it: Node<String>| NodeView {
            action: it.action,
            next: it.next.iter().map(|next| next.map(Id::index)).collect(),
        };
        Self { kind: kind.name(), nodes: policy.nodes.into_iter().map(node).collect() }
    }
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Statistics {
    pub fluents: usize,
    pub actions: usize,
    pub effects: usize,
    pub expanded: u64,
    pub generated: u64,
    pub seconds: Phases,
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Phases {
    pub parse: f64,
    pub compile: f64,
    pub search: f64,
    pub check: f64,
}

/// The problem as written.
#[derive(Clone, Copy, Serialize)]
pub struct Size {
    pub agents: usize,
    pub objects: usize,
    pub predicates: usize,
    pub schemas: usize,
    pub ground_actions: usize,
    pub depth: usize,
}
