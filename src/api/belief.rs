//! Beliefs, and changes of belief, as values.

use std::fmt;

use crate::report::{BeliefView, StepView};

/// One `[agent]` or `<agent>`, or `[kind, agent]` or `<kind, agent>`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Modality {
    /// Whose it is.
    pub agent: String,
    /// True for "believes", false for "thinks it possible". With a kind, true for `[]`.
    pub believes: bool,
    /// One of the problem's `:modalities`, such as `wants`. `None` for belief.
    pub kind: Option<String>,
}

/// A belief with its parts. It prints as a formula that can be asked.
///
/// `[a]<b>(!at c hall)` has two modalities, is not positive, and has the predicate `at`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Belief {
    /// Outermost first. None for the root's own belief, or an always-known fact.
    pub modalities: Vec<Modality>,
    /// False where a `!` stands behind the modalities.
    pub positive: bool,
    /// The agent of a `knows-whether`. The predicate and arguments are then of what it knows.
    pub knower: Option<String>,
    /// The atom's predicate. Empty for an EPDDL formula that is no chain of modalities.
    pub predicate: String,
    /// The atom's arguments.
    pub arguments: Vec<String>,
    /// The whole in plain words.
    pub words: String,
    /// Whether it is `[a]φ` where the root believes the opposite of φ.
    pub mistaken: bool,
    text: String,
}

impl Belief {
    /// Takes apart a belief as mep prints it. No name holds a bracket, a `!` or a blank.
    fn new(text: String, modal_literal: Option<&str>, words: String, mistaken: bool) -> Self {
        let (prefix, inner) = modal_literal.unwrap_or(&text).split_once('(').unwrap_or_default();
        let modality = |it: &str| {
            let inside = it.trim_matches(['[', ']', '<', '>']);
            let (kind, agent) =
                inside.split_once(", ").map_or((None, inside), |it| (Some(it.0), it.1));
            Modality {
                agent: agent.into(),
                believes: it.starts_with('['),
                kind: kind.map(String::from),
            }
        };
        let (knower, atom) = match inner.split_once('(') {
            Some((head, atom)) => (head.split_whitespace().last().map(String::from), atom),
            None => (None, inner),
        };
        let mut names = atom.trim_matches(['!', ')']).split_whitespace().map(String::from);
        Self {
            modalities: prefix.split_inclusive([']', '>']).map(modality).collect(),
            positive: !inner.starts_with('!'),
            knower,
            predicate: names.next().unwrap_or_default(),
            arguments: names.collect(),
            words,
            mistaken,
            text,
        }
    }

    pub(super) fn of(view: BeliefView) -> Self {
        Self::new(view.belief, view.modal_literal.as_deref(), view.words, view.mistaken)
    }
}

impl fmt::Display for Belief {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A belief that a step gave or took away.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Change {
    /// The strongest belief that changed.
    pub belief: Belief,
    /// True if it was gained, false if it was lost.
    pub gained: bool,
}

impl Change {
    pub(super) fn all_of(step: &StepView) -> Vec<Self> {
        let changes = step.changes.iter();
        changes
            .map(|it| Self {
                belief: Belief::new(
                    it.belief.clone(),
                    it.modal_literal.as_deref(),
                    it.words.clone(),
                    it.mistaken,
                ),
                gained: it.gained,
            })
            .collect()
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", if self.gained { '+' } else { '-' }, self.belief)
    }
}
