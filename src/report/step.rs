//! One step with what it changed.

use serde::Serialize;

use crate::support::decimal::Decimal;

#[derive(Clone, Default, Serialize)]
pub struct StepView {
    pub action: String,
    /// Where the problem has costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Decimal>,
    /// Where the action branches: which outcome it had, from 1, and what set that one apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outcome: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub learned: Option<String>,
    /// In the trace of an EPDDL policy: whether no run can have this outcome here.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub impossible: bool,
    pub changes: Vec<ChangeView>,
    /// The goals won and undone, by their number from 1.
    pub won: Vec<usize>,
    pub undone: Vec<usize>,
    /// Pairs of a belief and its negation, both now held.
    pub contradictions: Vec<[String; 2]>,
    /// Whether the look for those left out some deeper beliefs.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub contradictions_partial: bool,
    /// For EPDDL: the agents that this step left with no world, so that they believe everything.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub believes_everything: Vec<String>,
    /// Whether there are deeper changes than those listed.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub abridged: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub serves: Option<Vec<String>>,
}

#[derive(Clone, Serialize)]
pub struct ChangeView {
    pub belief: String,
    pub gained: bool,
    pub words: String,
    #[serde(rename = "false")]
    pub mistaken: bool,
    /// The number of the goal that is a test of just this belief.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goal: Option<usize>,
    /// A lost possibility that a belief gained in the same step rules out, so goes without saying.
    #[serde(skip)]
    pub implied: bool,
    /// For EPDDL: its spelling in PDKBDDL, from which the library takes its parts.
    #[serde(skip)]
    pub modal_literal: Option<String>,
}

#[derive(Serialize)]
pub struct BeliefView {
    pub belief: String,
    pub words: String,
    #[serde(rename = "false")]
    pub mistaken: bool,
    /// For EPDDL: its spelling in PDKBDDL, from which the library takes its parts.
    #[serde(skip)]
    pub modal_literal: Option<String>,
}
