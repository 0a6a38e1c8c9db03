//! A call that its budget stops, at whatever poll, leaves the session as it was.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;

use crate::session::{self, Attempt, Choice, Overrides, Session};
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::options::{Detail, Representation};
use crate::syntax::Source;
use crate::testing::random::Case;
use crate::testing::seeds;

/// One session that runs freely, and one whose every call is first stopped again and again.
struct Pair<'a> {
    sessions: [Session; 2],
    text: &'a str,
    stops: u64,
}

impl Pair<'_> {
    fn agree(&mut self, job: impl Fn(&mut Session) -> Result<Vec<String>>) -> Vec<String> {
        let [free, stopped] = &mut self.sessions;
        let mut allowed = 0;
        let result = loop {
            let polls = AtomicU64::new(0);
            let poll = move |_| {
                if polls.fetch_add(1, Relaxed) < allowed { Ok(()) } else { Err(Error::Interrupted) }
            };
            stopped.set_budget(Budget::unlimited().within(Arc::new(poll)));
            match job(stopped) {
                Err(Error::Interrupted) => {
                    (allowed, self.stops) = (allowed + 1 + allowed / 3, self.stops + 1)
                }
                result => break result,
            }
        };
        let [mut ours, mut expected] =
            [result, job(free)].map(|it| it.unwrap_or_else(|error| vec![error.to_string()]));
        [&mut ours, &mut expected].into_iter().for_each(|it| it.sort());
        assert_eq!(ours, expected, "{}", self.text);
        expected
    }
}

/// Gives how many calls were stopped.
fn wander(text: &str, representation: Representation, rng: &mut Rng) -> u64 {
    let overrides = Overrides { representation, ..Overrides::default() };
    let load =
        |_| session::load(&[Source::text("p", text)], &overrides, Budget::unlimited()).unwrap();
    let mut pair = Pair { sessions: [0, 1].map(load), text, stops: 0 };
    for _ in 0..5 {
        let Some(step) = rng.choice(pair.agree(|it| it.applicable())) else { break };
        pair.agree(|it| {
            let attempt =
                it.read_step(&step).and_then(|step| it.attempt(&step, Choice::Number(0)))?;
            let Attempt::Done(_, warnings) = attempt else { return Ok(Vec::new()) };
            Ok(warnings
                .iter()
                .map(ToString::to_string)
                .chain([it.remembered().to_string()])
                .collect())
        });
        pair.agree(|it| match rng.clone().u8(..4) {
            0 => it.forget_all_but(1).map(|()| Vec::new()),
            1 => it.goal_or(None).and_then(|goal| it.why(&goal)),
            2 => Ok(it
                .last_changes(Detail::All)?
                .into_iter()
                .flat_map(|it| it.changes)
                .map(|it| it.belief)
                .collect()),
            _ => Ok(it.beliefs(&[])?.into_iter().map(|it| it.belief).collect()),
        });
    }
    pair.agree(|it| Ok(it.beliefs(&[])?.into_iter().map(|it| it.belief).collect()));
    pair.stops
}

#[test]
fn a_stopped_call_changes_nothing_in_pdkbddl() {
    let stops = seeds(300).map(|seed| {
        wander(&Case::new(seed, true).text, Representation::Auto, &mut Rng::with_seed(seed))
    });
    assert!(stops.sum::<u64>() > 3000);
    let paths = "(define (domain d) (:predicates (link ?a ?b) (path ?a ?b))
        (:derived (path ?a ?b) (or (link ?a ?b) (exists (?c) (and (link ?a ?c) (path ?c ?b)))))
        (:action join :parameters (?a ?b) :precondition (not (path ?a ?b)) :effect (link ?a ?b)))
        (define (problem p) (:objects a b c d) (:goal (path a d)))";
    assert!(
        seeds(5).all(|seed| wander(paths, Representation::Auto, &mut Rng::with_seed(seed)) > 0)
    );
}

#[test]
fn a_stopped_call_changes_nothing_in_epddl() {
    let examples = [
        include_str!("../../examples/epddl/coin.epddl"),
        include_str!("../../examples/epddl/gossip.epddl"),
        include_str!("../../examples/epddl/lie.epddl"),
        include_str!("../../examples/epddl/dining.epddl"),
    ];
    let mut stops = 0;
    for (seed, example) in seeds(24).zip(examples.iter().cycle()) {
        let text = [example, include_str!("../../examples/epddl/library.epddl")].concat();
        for form in [Representation::Explicit, Representation::Symbolic] {
            stops += wander(&text, form, &mut Rng::with_seed(seed));
        }
    }
    assert!(stops > 100, "{stops}");
}
