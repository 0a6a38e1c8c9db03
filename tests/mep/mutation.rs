//! Damaged copies of the shipped problems must give an answer or a placed error, never a panic.

use std::time::Duration;

use fastrand::Rng;
use mep::{Error, Problem, SolveOptions};

use crate::support::{shipped, shipped_names};

const PIECES: [&str; 28] = [
    "(",
    ")",
    "()",
    "[",
    "]",
    "<",
    ">",
    "!",
    "?",
    "-",
    " - ",
    "_",
    "$agent$",
    "{AK}",
    "{include:",
    "é",
    "\r",
    ";",
    "not",
    "and",
    "forall",
    "when",
    "oneof",
    "=",
    "[ann]",
    "(:depth 0)",
    "?a",
    "0",
];

fn mutate(text: &str, rng: &mut Rng) -> String {
    let code: String =
        text.lines().filter(|line| !line.starts_with(';')).flat_map(|line| [line, "\n"]).collect();
    let mut tokens: Vec<&str> = code.split_inclusive([' ', '(', ')', ']']).collect();
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..tokens.len()), rng.usize(..tokens.len()));
        match rng.u8(0..5) {
            0 => drop(tokens.remove(at)),
            1 => tokens.insert(at, PIECES[rng.usize(..PIECES.len())]),
            2 => tokens.swap(at, other),
            // Keeps the brackets balanced, so that the damage gets past the parser.
            _ if tokens[at].chars().last() == tokens[other].chars().last() => {
                tokens[at] = tokens[other]
            }
            _ => tokens.insert(at, " "),
        }
    }
    tokens.concat()
}

#[test]
fn damaged_problems_never_panic() {
    let (texts, mut tally): (Vec<_>, _) =
        (shipped_names().iter().map(|name| shipped(name)).collect(), [0; 2]);
    for seed in 0..4000 {
        let mut rng = Rng::with_seed(seed);
        let text = mutate(&texts[rng.usize(..texts.len())], &mut rng);
        match Problem::parse(&text) {
            Ok(problem) => {
                let result =
                    problem.solve(&SolveOptions::new().time_limit(Duration::from_millis(200)));
                assert!(matches!(result, Ok(_) | Err(Error::TimeLimit)), "{result:?}\n{text}");
                tally[0] += 1;
            }
            Err(Error::Input(all)) => {
                assert!(
                    all.iter().any(|it| it.is_error() && it.location().is_some()),
                    "{all:?}\n{text}"
                );
                tally[1] += 1;
            }
            Err(error) => panic!("{error}\n{text}"),
        }
    }
    assert!(tally.iter().all(|&count| count > 400), "{tally:?}");
}
