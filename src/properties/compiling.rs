//! The pruned task, and its export.

use std::collections::HashSet;
use std::io::Cursor;

use super::solving::solve;
use crate::report::Status;
use crate::session::pdkb::pddl;
use crate::task::Bits;
use crate::testing::random::{Case, action_number};
use crate::testing::{load, seeds};

#[test]
fn the_pruned_task_agrees_with_naive_progression_on_every_kept_fluent() {
    let mut compared = 0;
    for (seed, make) in
        seeds(500).flat_map(|it| [Case::new, Case::with_rules].map(|make| (it, make)))
    {
        let case = make(seed, seed % 2 == 0);
        let mut session = case.load();
        let compiled = session.compile(&session.grounding().goal.clone(), false).unwrap();
        let (task, grounding, mut rng) =
            (&compiled.task, session.grounding(), fastrand::Rng::with_seed(seed));
        let (mut naive, mut packed) = (case.problem.start(), task.start.clone());
        for _ in 0..10 {
            let held: HashSet<_> = naive.iter().map(|rml| rml.text()).collect();
            for (fluent, rml) in compiled
                .fluents
                .entries()
                .filter_map(|(id, rml)| Some((id, grounding.show((*rml)?))))
            {
                assert_eq!(packed.value(fluent), held.contains(&rml), "{rml} in\n{}", case.text);
                compared += 1;
            }
            assert_eq!(
                task.is_goal(&packed),
                case.problem.satisfies(&naive, &case.problem.goal),
                "{}",
                case.text
            );
            let Some(operator) = rng.choice(task.operators.ids().collect::<Vec<_>>()) else {
                break;
            };
            let after = case.successors(
                &naive,
                action_number(&grounding.show_step(compiled.step(operator, grounding))),
            );
            assert_eq!(task.is_applicable(operator, &packed), !after.is_empty(), "{}", case.text);
            if let Some((branch, next)) = rng.choice(after.into_iter().enumerate()) {
                (naive, packed) =
                    (next, task.after(task.operators[operator].outcomes[branch], &packed).unwrap());
            }
        }
    }
    assert!(compared > 5000, "only {compared} comparisons");
}

#[test]
fn both_exports_have_the_problems_shortest_plans_and_those_validate_as_they_are() {
    for seed in seeds(120) {
        let case = Case::new(seed, false);
        let original = solve(&mut case.load(), |it| it.config.optimal = true);
        for full in [false, true] {
            let (mut session, mut domain) = (case.load(), Cursor::new(Vec::new()));
            let problem = if full {
                pddl::write_full(&mut session.encoding, seed % 2 == 0, &mut domain).unwrap().0
            } else {
                let compiled = session.compile(&session.grounding().goal.clone(), false).unwrap();
                pddl::write_relevant(&mut session.encoding, &compiled, seed % 2 == 0, &mut domain)
                    .unwrap()
            };
            let text = String::from_utf8(domain.into_inner()).unwrap() + &problem;
            let exported = solve(&mut load(&text, false), |it| it.config.optimal = true);
            assert_eq!(
                exported.plan.as_ref().map(Vec::len),
                original.plan.as_ref().map(Vec::len),
                "{}",
                case.text
            );
            if let Some(plan) = exported.plan {
                let answer = case.load().validate(&plan.join("\n"), Default::default()).unwrap();
                assert_eq!(answer.status, Status::Valid);
            }
        }
    }
}
