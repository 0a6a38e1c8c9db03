//! The commands of `mep step`, each parsed once.

use crate::support::error::{Error, Result};
use crate::syntax::nearest;

pub const COMMANDS: [&str; 11] =
    ["do", "undo", "actions", "ask", "beliefs", "why", "worlds", "solve", "save", "help", "quit"];

/// How many worlds `worlds` lists unless it is told.
const WORLDS: usize = 32;

/// With a step and a formula as the problem's language writes them.
pub fn help([step, formula]: [&str; 2]) -> String {
    format!(
        "\
Commands:
  do STEP [N]           take a step, such as {step}; where it branches, with outcome N, from 1
  undo                  take back the last step
  actions               list the steps that can be taken now
  ask FORMULA           does it hold? As in: ask {formula}
  beliefs [AGENT...]    the strongest beliefs of these agents, or of everyone
  why FORMULA           what gave this belief, took it away, or failed to give it
  worlds [N]            in EPDDL, list up to N worlds that remain, and what tells them apart
  solve [GOAL]          plan from here, to the problem's goal or another
  save FILE             write a problem that starts in exactly this state
  help                  show this list
  quit                  leave, as does the end of input
"
    )
}

#[derive(Clone, Copy)]
pub enum Command<'l> {
    /// The outcome counts from 0.
    Do {
        step: &'l str,
        outcome: Option<usize>,
    },
    Undo,
    Actions,
    Ask(&'l str),
    Beliefs(&'l str),
    Why(&'l str),
    Worlds(usize),
    Solve(Option<&'l str>),
    Save(&'l str),
    Help,
    Quit,
}

/// The text without the blanks, and the byte-order mark, that may stand around it.
pub fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

fn without_comment(text: &str) -> &str {
    trimmed(text.split(';').next().unwrap_or_default())
}

/// Reads a number from 1, or `outcome` and a number.
pub fn outcome(text: &str) -> Result<Option<usize>> {
    let number = without_comment(text).trim_start_matches("outcome").trim();
    let wrong = || {
        Error::Usage(format!(
            "expected the number of an outcome, from 1, after the step, not `{number}`"
        ))
    };
    let parsed = || number.parse::<usize>().ok().and_then(|it| it.checked_sub(1)).ok_or_else(wrong);
    (!number.is_empty()).then(parsed).transpose()
}

impl<'l> Command<'l> {
    /// A blank line or a comment is no command.
    pub fn parse(line: &'l str) -> Result<Option<Self>> {
        let line = trimmed(line);
        if without_comment(line).is_empty() {
            return Ok(None);
        }
        let (word, rest) =
            line.split_at(line.find(|c: char| !c.is_alphabetic()).unwrap_or(line.len()));
        let (word, code) = (word.to_lowercase(), without_comment(rest));
        Ok(Some(match word.as_str() {
            "undo" | "actions" | "help" | "quit" | "exit" if !code.is_empty() => {
                return Err(Error::Usage(format!("`{word}` takes nothing after it")));
            }
            "do" => {
                let step = code.split_inclusive(')').next().unwrap_or_default();
                Self::Do { step, outcome: outcome(code.strip_prefix(step).unwrap_or_default())? }
            }
            "undo" => Self::Undo,
            "actions" => Self::Actions,
            "ask" => Self::Ask(code),
            "beliefs" => Self::Beliefs(code),
            "why" => Self::Why(code),
            "worlds" if code.is_empty() => Self::Worlds(WORLDS),
            "worlds" => Self::Worlds(code.parse().map_err(|_| {
                Error::Usage(format!("expected how many worlds to list, not `{code}`"))
            })?),
            "solve" => Self::Solve(Some(code).filter(|it| !it.is_empty())),
            // A file's name may hold a semicolon.
            "save" => match rest.trim() {
                "" | "\"\"" => return Err(Error::Usage("`save` needs the name of a file".into())),
                name => Self::Save(
                    name.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(name),
                ),
            },
            "help" => Self::Help,
            "quit" | "exit" => Self::Quit,
            _ => {
                let word = line.split_whitespace().next().unwrap_or_default();
                let hint = nearest(word, COMMANDS)
                    .map_or("`help` lists them".into(), |it| format!("did you mean `{it}`?"));
                return Err(Error::Usage(format!("unknown command `{word}`; {hint}")));
            }
        }))
    }
}
