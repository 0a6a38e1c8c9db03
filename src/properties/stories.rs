//! Soundness: on stories about one atom, every belief that mep holds is true in possible worlds.

use fastrand::Rng;

use crate::session::Attempt;
use crate::testing::naive::Rml;
use crate::testing::{load, seeds};

const AGENTS: [char; 3] = ['a', 'b', 'c'];

/// Whether p holds, and the worlds of each other agent, as deep as the problem goes. An agent's own
/// worlds are the same in each of them, so they are not repeated.
#[derive(Clone)]
struct World {
    p: bool,
    minds: Vec<(char, Vec<World>)>,
}

#[derive(Clone, Copy)]
enum Act {
    /// With `knows-whether`, or by a pair of `when`s.
    Look(char, bool),
    Tell(char, bool),
    TellIfTrue(char, bool),
    Set(bool),
    Flip,
}

/// Worlds in which nobody has any idea, of p or of each other.
fn blank(owner: Option<char>, depth: usize, values: &[bool]) -> Vec<World> {
    let others = AGENTS.into_iter().filter(|&it| depth > 0 && Some(it) != owner);
    let minds: Vec<_> = others.map(|it| (it, blank(Some(it), depth - 1, &[true, false]))).collect();
    values.iter().map(|&p| World { p, minds: minds.clone() }).collect()
}

impl World {
    fn take(&mut self, act: Act, noticing: &[char]) {
        for (agent, worlds) in &mut self.minds {
            if noticing.contains(agent) {
                worlds.iter_mut().for_each(|world| world.take(act, noticing));
            }
            let told = match act {
                Act::Look(who, _) if who == *agent => self.p,
                Act::Tell(who, value) if who == *agent => value,
                Act::TellIfTrue(who, value) if who == *agent && self.p == value => value,
                _ => continue,
            };
            if worlds.iter().any(|world| world.p == told) {
                worlds.retain(|world| world.p == told);
            }
            worlds.iter_mut().for_each(|world| world.p = told);
        }
        match act {
            Act::Set(value) => self.p = value,
            Act::Flip => self.p = !self.p,
            _ => {}
        }
    }

    fn worlds(&self, agent: char) -> &[World] {
        &self.minds.iter().find(|it| it.0 == agent).expect("no agent follows itself").1
    }

    fn satisfies(&self, chain: &[(char, bool)], rml: &Rml) -> bool {
        match (chain.split_first(), rml.knower) {
            (Some((&(agent, _), rest)), _) => {
                self.worlds(agent).iter().all(|it| it.satisfies(rest, rml))
            }
            (None, Some(knower)) => self.worlds(knower).iter().all(|it| it.p == self.p),
            (None, None) => self.p == rml.positive,
        }
    }
}

/// Each RML made of `[]` over p, its negation, or someone's knowing whether.
fn beliefs(depth: usize) -> Vec<Rml> {
    let knowing = AGENTS.map(|it| Rml { knower: Some(it), ..Rml::bare("p", true) });
    let mut all = [&[Rml::bare("p", true), Rml::bare("p", false)][..], &knowing].concat();
    for _ in 0..depth {
        let deeper: Vec<_> =
            all.iter().flat_map(|rml| AGENTS.map(|it| rml.under(it, true))).collect();
        all.extend(deeper.into_iter().filter(|rml| rml.depth() <= depth));
        all.sort();
        all.dedup();
    }
    all
}

fn action_text(number: usize, act: Act, noticing: &[char]) -> String {
    let p = |value| Rml::bare("p", value).text();
    let effect = match act {
        Act::Look(who, true) => format!("(knows-whether {who} (p))"),
        Act::Look(who, false) => format!("(and (when (p) [{who}](p)) (when (!p) [{who}](!p)))"),
        Act::Tell(who, value) => format!("[{who}]{}", p(value)),
        Act::TellIfTrue(who, value) => format!("(when {0} [{who}]{0})", p(value)),
        Act::Set(value) => p(value),
        Act::Flip => "(and (when (p) (!p)) (when (!p) (p)))".into(),
    };
    let noticing: String = noticing.iter().map(|it| format!(" (= $agent$ {it})")).collect();
    format!("(:action act{number} :derive-condition (or{noticing}) :effect {effect})\n")
}

#[test]
fn every_belief_held_in_a_story_is_true_of_its_possible_worlds() {
    let mut tally = [0; 2];
    for seed in seeds(1000) {
        let mut rng = Rng::with_seed(seed);
        let (depth, whether) = (rng.usize(1..=3), rng.u8(0..4) > 0);
        let values = [&[true][..], &[false], &[true, false]][rng.usize(..3)];
        let mut worlds = blank(None, depth, values);
        let mut init =
            if let [only] = values { Rml::bare("p", *only).text() } else { String::new() };
        // Everyone believes that the others have no idea, or believes nothing of them.
        if depth > 1 && rng.bool() {
            init += "(forall (?x ?y - agent) (and [?x]<?y>(p) [?x]<?y>(!p)))";
        }
        let story: Vec<_> = (0..rng.usize(2..=6))
            .map(|_| {
                let (who, value) = (AGENTS[rng.usize(..3)], rng.bool());
                let act = match rng.u8(0..8) {
                    0..=3 => Act::Look(who, whether && rng.u8(0..4) > 0),
                    4 => Act::Tell(who, value),
                    5 => Act::TellIfTrue(who, value),
                    6 => Act::Set(value),
                    _ => Act::Flip,
                };
                (act, AGENTS.into_iter().filter(|_| rng.u8(0..4) > 0).collect::<Vec<_>>())
            })
            .collect();
        let actions: String =
            story.iter().enumerate().map(|(at, it)| action_text(at, it.0, &it.1)).collect();
        let text = format!(
            "(define (domain story) (:agents a b c) (:predicates (p))\n{actions})
             (define (problem seed-{seed}) (:depth {depth}) (:init {init}) (:goal))"
        );
        let (mut session, beliefs) = (load(&text, false), beliefs(depth));
        let questions: Vec<_> =
            beliefs.iter().map(|it| session.query(&it.text()).unwrap()).collect();
        for (number, (act, noticing)) in story.iter().enumerate() {
            assert!(matches!(
                session.attempt(&format!("act{number}"), None),
                Ok(Attempt::Done(..))
            ));
            worlds.iter_mut().for_each(|world| world.take(*act, noticing));
            for (rml, question) in beliefs.iter().zip(&questions) {
                if session.jobs().holds(question).unwrap() {
                    tally[usize::from(rml.knower.is_some())] += 1;
                    let is_true = worlds.iter().all(|world| world.satisfies(&rml.modalities, rml));
                    assert!(is_true, "{} after act{number} in\n{text}", rml.text());
                }
            }
        }
    }
    assert!(tally.iter().all(|&count| count > 5000), "{tally:?}");
}
