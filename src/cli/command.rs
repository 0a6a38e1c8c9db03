//! The commands of `mep step`, each parsed once.

use crate::session::Choice;
use crate::support::error::{Error, Result};
use crate::syntax::nearest;
use crate::task::policy::PolicyKind;

pub const COMMANDS: [&str; 13] = [
    "do", "undo", "actions", "ask", "beliefs", "why", "worlds", "solve", "policy", "next", "save",
    "help", "quit",
];

/// How many worlds `worlds` lists unless it is told.
const WORLDS: usize = 32;

/// With a step and a formula as the problem's language writes them.
pub fn help([step, formula]: [&str; 2]) -> String {
    format!(
        "\
Commands:
  do STEP [N]           take a step, such as {step}; where it branches, with outcome N, from 1
  do STEP EVENT         in EPDDL, take it with the event that happened
  undo                  take back the last step
  actions               list the steps that can be taken now
  ask FORMULA           does it hold? As in: ask {formula}
  beliefs [AGENT...]    the strongest beliefs of these agents, or of everyone
  why FORMULA           what gave this belief, took it away, or failed to give it
  worlds [N]            in EPDDL, list up to N worlds that remain, and what tells them apart
  solve [GOAL]          plan from here, to the problem's goal or another
  policy [KIND|FILE]    find a policy from here, strong-cyclic unless told, or read one; then follow it
  next                  say which step the policy takes now
  save FILE             write a problem that starts in exactly this state
  help                  show this list
  quit                  leave, as does the end of input
"
    )
}

#[derive(Clone, Copy)]
pub enum Command<'l> {
    Do { step: &'l str, outcome: Choice<'l> },
    Undo,
    Actions,
    Ask(&'l str),
    Beliefs(&'l str),
    Why(&'l str),
    Worlds(usize),
    Solve(Option<&'l str>),
    Policy(PolicyKind),
    PolicyFile(&'l str),
    Next,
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

/// Reads an event, a number from 1, or `outcome` and a number.
pub fn outcome(text: &str) -> Result<Choice<'_>> {
    let text = without_comment(text);
    let number = text.trim_start_matches("outcome").trim();
    match number.parse::<usize>() {
        _ if number.is_empty() => Ok(Choice::None),
        Ok(number @ 1..) => Ok(Choice::Number(number - 1)),
        _ if number.contains(char::is_alphabetic) => Ok(Choice::Event(text)),
        _ => Err(Error::Usage(format!(
            "expected the number of an outcome, from 1, after the step, not `{number}`"
        ))),
    }
}

/// A file's name may hold a semicolon, and may be in quotes.
fn file_name(text: &str) -> &str {
    let name = text.trim();
    name.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(name)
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
            "undo" | "actions" | "next" | "help" | "quit" | "exit" if !code.is_empty() => {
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
            "policy" if code.is_empty() => Self::Policy(PolicyKind::StrongCyclic),
            "policy" => match PolicyKind::ALL.into_iter().find(|it| it.name() == code) {
                Some(kind) => Self::Policy(kind),
                None => Self::PolicyFile(file_name(rest)),
            },
            "next" => Self::Next,
            "save" => match file_name(rest) {
                "" => return Err(Error::Usage("`save` needs the name of a file".into())),
                name => Self::Save(name),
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
