//! Joins against the full product, and one-word steps against their readings.

use fastrand::Rng;

use crate::pdkb::ground::Tuples;
use crate::pdkb::model::Step;
use crate::syntax::SourceMap;
use crate::testing::{load, seeds};

#[test]
fn joins_find_exactly_the_instances_whose_fixed_preconditions_hold() {
    let mut total = 0;
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let mut atom = |terms: &[&str], signs: &[&str]| {
            let (name, arity) = [("k1", 1), ("k2", 2), ("k2", 2), ("p2", 2), ("=", 2)]
                [rng.usize(..if signs.len() > 2 { 5 } else { 4 })];
            let arguments: String =
                (0..arity).map(|_| format!(" {}", terms[rng.usize(..terms.len())])).collect();
            match signs[rng.usize(..signs.len())] {
                "not" => format!("(not ({name}{arguments}))"),
                sign => format!("({sign}{name}{arguments})"),
            }
        };
        let init: Vec<_> = (0..25).map(|_| atom(&["a", "o1", "o2", "o3"], &["", "!"])).collect();
        let consistent = init.iter().enumerate().filter(|&(at, it)| {
            init[..at].iter().all(|old| old.replace('!', "") != it.replace('!', ""))
        });
        let init: String = consistent.map(|it| it.1.as_str()).collect();
        let tests: String = (0..seed % 4)
            .map(|_| atom(&["?x", "?y", "?z", "?x", "o1"], &["", "", "!", "not"]))
            .collect();
        let text = format!(
            "(define (domain d) (:agents a) (:types t) (:predicates {{AK}}(k1 ?x) {{AK}}(k2 ?x ?y) (p2 ?x ?y))
               (:action act :derive-condition never :parameters (?x - t ?y ?z) :precondition (and {tests})))
             (define (problem p) (:objects o1 o2 - t o3) (:init {init}) (:goal))"
        );
        let mut session = load(&text, seed % 3 == 0);
        let model = std::sync::Arc::clone(&session.grounding().model);
        let (schema, declared) = model.schemas.entries().next().unwrap();
        let product = Tuples::new(&model.vocabulary, &declared.parameters)
            .map(|arguments| Step { schema, arguments });
        let applies = |step: &Step| {
            session
                .encoding
                .grounding
                .precondition(step)
                .and_then(|it| session.history.satisfies(&mut session.encoding, &it))
                .unwrap()
        };
        let expected: Vec<_> = product.filter(applies).collect();
        assert_eq!(session.grounding().all_steps(1000).unwrap().unwrap(), expected, "{text}");
        total += expected.len();
    }
    assert!(total > 1000);
}

#[test]
fn every_step_has_a_word_of_its_own_that_reads_back_as_that_step() {
    let session = load(
        "(define (domain d) (:predicates)
           (:action go :parameters (?x ?y)) (:action go_a :parameters (?x)) (:action go_a_b) (:action GO :parameters (?x))
           (:action 2é :parameters (?x)) (:action do-2ue9 :parameters (?x)))
         (define (problem p) (:objects a b a_b b_a a_b_a b--1 b--2 b---2 é ue9) (:goal))",
        false,
    );
    let (model, mut words) = (&session.grounding().model, std::collections::HashSet::new());
    for step in session.grounding().all_steps(1000).unwrap().unwrap() {
        let word = model.steps().one_word(&step);
        assert!(word.starts_with(|c: char| c.is_ascii_lowercase()) && word.is_ascii(), "{word}");
        let text = SourceMap::of_text("plan", &format!("({} )", word.to_uppercase())).unwrap();
        assert_eq!(model.read_plan(&text).unwrap().0, [step], "{word}");
        assert!(words.insert(word));
    }
    assert_eq!(words.len(), 141);
}
