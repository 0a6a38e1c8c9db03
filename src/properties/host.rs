//! The planner on a host with a fake clock, one thread and no files.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::report::{Answer, Status};
use crate::session::{self, Overrides, Request};
use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::host::Host;
use crate::support::options::Representation;
use crate::syntax::Source;

/// An hour passes at each look, so no real clock could meet these limits within a test.
#[derive(Default)]
struct Fake(AtomicU64);

impl Host for Fake {
    fn now(&self) -> Duration {
        Duration::from_hours(self.0.fetch_add(1, Relaxed))
    }
}

fn solve(source: Source, hours: u64) -> Result<Answer> {
    let budget =
        Budget::on(Box::leak(Box::<Fake>::default()), Some(Duration::from_hours(hours)), None);
    let mut session = session::load(&[source], &Overrides::default(), budget)?;
    let request = Request::default();
    let goal = session.goal_or(None)?;
    session.solve(&goal, &request, &mut |_| Ok(()))
}

#[test]
fn either_language_is_solved_and_timed_by_the_hosts_clock() {
    let epddl = concat!(
        include_str!("../../examples/epddl/library.epddl"),
        include_str!("../../examples/epddl/gossip.epddl")
    );
    for text in [include_str!("../../domains/grapevine.pdkbddl"), epddl] {
        let answer = solve(Source::text("p", text), 1_000_000).unwrap();
        assert_eq!(answer.status, Status::Solved);
        let seconds = answer.statistics.unwrap().seconds;
        assert!([seconds.parse, seconds.search].iter().all(|&it| it > 0.0 && it % 3600.0 == 0.0));
        assert!(matches!(solve(Source::text("p", text), 1), Err(Error::TimeLimit)));
    }
}

#[test]
fn a_long_search_meets_the_hosts_time_limit() {
    // Flipping two switches at a time keeps their parity, which only 2^39 states would show.
    let switches: String = (0..40).map(|it| format!(" s{it}")).collect();
    let flip = |it| format!("(when (on {it}) (not (on {it}))) (when (not (on {it})) (on {it}))");
    let text = format!(
        "(define (domain d) (:predicates (on ?s))
           (:action flip :parameters (?s ?t) :precondition (not (= ?s ?t)) :effect (and {} {})))
         (define (problem p) (:objects{switches}) (:init (on s0)) (:goal (forall (?s) (not (on ?s)))))",
        flip("?s"),
        flip("?t")
    );
    assert!(matches!(solve(Source::text("p", &text), 5000), Err(Error::TimeLimit)));
}

#[test]
fn a_file_that_the_system_has_is_not_read() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/domains/lie.pdkbddl");
    let error = solve(Source::File(path.into()), 1000).err().unwrap();
    assert!(error.to_string().contains("there are no files here"), "{error}");
}

#[test]
fn a_question_and_its_explanation_meet_the_time_limit() {
    let names: String = (0..12).map(|it| format!(" a{it}")).collect();
    let text = format!(
        "(define (domain d) (:predicates (p ?i - agent))) (define (problem p) (:domain d) (:agents{names})
           (:init (:forall (?i - agent) ([C. All] ([Kw. ?i] (p ?i))))) (:goal (p a0)))"
    );
    let listed = Overrides { representation: Representation::Explicit, ..Overrides::default() };
    let mut session =
        session::load(&[Source::text("p", &text)], &listed, Budget::unlimited()).unwrap();
    let question = session
        .goal_or(Some("([All] ([All] ([All] (forall (?i - agent) ([Kw. ?i] (p ?i))))))"))
        .unwrap();
    let brief =
        || Budget::on(Box::leak(Box::<Fake>::default()), Some(Duration::from_hours(3)), None);
    session.set_budget(brief());
    assert!(matches!(session.holds(&question), Err(Error::TimeLimit)));
    session.set_budget(brief());
    assert!(matches!(session.why(&question), Err(Error::TimeLimit)));
}
