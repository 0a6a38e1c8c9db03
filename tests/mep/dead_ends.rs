//! Problems whose dead ends the plain relaxation cannot see.

use crate::support::Folder;

#[test]
fn secrets_are_kept_from_those_who_must_not_learn_them() {
    let agents: String = (0..9).map(|it| format!(" a{it}")).collect();
    let wish = |(agent, owner): (usize, usize)| {
        let sign = if agent < 3 && owner == agent + 4 { "!" } else { "" };
        format!("{sign}[a{agent}](news a{owner})")
    };
    let goal: String = (0..81).map(|it| wish((it / 9, it % 9))).collect();
    let folder = Folder::with(format!(
        "(define (domain d) (:agents{agents}) (:predicates (news ?a - agent))
           (:action meet :derive-condition never :parameters (?a ?b - agent)
             :effect (forall (?c - agent) (and (when [?a](news ?c) [?b](news ?c))
                                               (when [?b](news ?c) [?a](news ?c))))))
         (define (problem p) (:init (forall (?a - agent) [?a](news ?a))) (:goal (and {goal})))"
    ));
    let [one, two] =
        [1, 2].map(|it| folder.run(&format!("solve p --threads {it} --format json")).json());
    assert_eq!((&one["status"], &one["plan"]), (&"solved".into(), &two["plan"]));
}

/// There are 2^40 ways for the matches to run out.
#[test]
fn tries_that_use_up_a_resource_are_seen_to_run_out() {
    let matches: String = (0..40).map(|it| format!(" m{it}")).collect();
    let folder = Folder::with(format!(
        "(define (domain d) (:predicates (dry ?m) (lit) (warm))
           (:action strike :parameters (?m) :precondition (dry ?m)
             :effect (and (not (dry ?m)) (oneof (lit) (and))))
           (:action feed :precondition (lit) :effect (oneof (warm) (and))))
         (define (problem p) (:objects{matches}) (:init (dry $object$)) (:goal (warm)))"
    ));
    let answer = folder.run("solve p --format json").json();
    assert_eq!(
        (&answer["status"], &answer["weaker_policy"]),
        (&"unsolvable".into(), &"weak".into())
    );
    assert_eq!(answer["trace"].as_array().unwrap().len(), 40);
}
