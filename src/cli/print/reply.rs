//! The replies of `mep step`.

use serde::Serialize;

use crate::report::diagnostic::DiagnosticView;
use crate::report::{Answer, BeliefView, StepView, Worlds, step_text, text};

#[derive(Serialize)]
#[serde(untagged)]
pub enum Reply {
    Did {
        step: usize,
        #[serde(flatten)]
        view: Box<StepView>,
        goal_holds: bool,
        #[serde(skip)]
        goals: Vec<String>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        diagnostics: Vec<DiagnosticView>,
    },
    Undone {
        undone: String,
        step: usize,
    },
    Actions {
        actions: Vec<String>,
    },
    Holds {
        holds: bool,
    },
    Beliefs {
        beliefs: Vec<BeliefView>,
    },
    Why {
        holds: bool,
        why: Vec<String>,
    },
    Saved {
        saved: String,
        /// Whether a file of that name was there before.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        replaced: bool,
    },
    Help {
        help: String,
    },
    /// `next` is `None` at the goal.
    Next {
        node: usize,
        next: Option<String>,
    },
    Worlds(Worlds),
    Answer(Box<Answer>),
    /// The command changed nothing. `outcomes` lists those to choose from, if that is the reason.
    Refused {
        error: String,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        outcomes: Vec<String>,
        #[serde(flatten)]
        answer: Box<Answer>,
    },
}

impl Reply {
    pub fn refused(answer: Answer, outcomes: Vec<String>) -> Self {
        Self::Refused { error: text::reason(&answer), outcomes, answer: Box::new(answer) }
    }

    pub fn text(&self) -> String {
        let mut out = String::new();
        match self {
            Self::Did { step, view, goal_holds, goals, .. } => {
                step_text::steps(&mut out, goals, std::slice::from_ref(view), *step);
                out.push_str(if *goal_holds && !goals.is_empty() {
                    "The goal holds.\n"
                } else {
                    ""
                });
            }
            Self::Undone { undone, step } => putln!(out, "Took back step {}, {undone}.", step + 1),
            Self::Actions { actions } if actions.is_empty() => out.push_str("No action applies.\n"),
            Self::Actions { actions } => {
                actions.iter().for_each(|action| out.extend([action, "\n"]))
            }
            Self::Holds { holds } => out.push_str(if *holds { "yes\n" } else { "no\n" }),
            Self::Beliefs { beliefs } if beliefs.is_empty() => out.push_str("No beliefs.\n"),
            Self::Beliefs { beliefs } => {
                let width = beliefs.iter().map(|it| it.belief.chars().count()).max().unwrap_or(0);
                for BeliefView { belief, words, mistaken, .. } in beliefs {
                    putln!(
                        out,
                        "{belief:width$}  {words}{}",
                        if *mistaken { "  (false)" } else { "" }
                    );
                }
            }
            Self::Why { why, .. } => why.iter().for_each(|line| out.extend([line, "\n"])),
            Self::Worlds(worlds) => {
                for line in worlds.lines() {
                    putln!(out, "{}", step_text::wrapped_if_long(&line, "      "));
                }
            }
            Self::Saved { saved, replaced: false } => putln!(out, "Saved {saved}."),
            Self::Saved { saved, .. } => {
                putln!(out, "Saved {saved}. It replaced the file that was there.")
            }
            Self::Next { next, .. } => {
                putln!(out, "{}", next.as_deref().unwrap_or("The policy has reached the goal."))
            }
            Self::Help { help } => out.push_str(help),
            Self::Answer(answer) | Self::Refused { answer, .. } => out = text::answer(answer),
        }
        out
    }
}
