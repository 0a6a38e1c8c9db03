//! Plans and policies against exhaustive search over whole belief states.

use crate::report::{Answer, Status};
use crate::session::Request;
use crate::session::pdkb::Pdkbddl;
use crate::task::policy::PolicyKind;
use crate::testing::exhaustive::Graph;
use crate::testing::naive::State;
use crate::testing::random::{Case, action_number};
use crate::testing::seeds;

pub fn solve(session: &mut Pdkbddl, adjust: impl FnOnce(&mut Request)) -> Answer {
    let mut request = Request::default();
    adjust(&mut request);
    let goal = session.jobs().goal_or(None).unwrap();
    session.jobs().solve(&goal, &request, &mut |_| Ok(())).unwrap()
}

/// The states along a plan, which must be applicable and reach the goal.
fn follow(case: &Case, plan: &[String]) -> Vec<State> {
    let mut states = vec![case.problem.start()];
    for step in plan {
        states.push(
            case.successors(&states[states.len() - 1], action_number(step))
                .pop()
                .expect("an applicable step"),
        );
    }
    assert!(
        case.problem.satisfies(&states[plan.len()], &case.problem.goal),
        "{plan:?}\n{}",
        case.text
    );
    states
}

#[test]
fn solvability_and_shortest_length_survive_pruning() {
    let mut tally = [0; 2];
    for seed in seeds(500) {
        let case = Case::new(seed, false);
        let Some(graph) = case.graph() else { continue };
        let shortest = graph.shortest()[0];
        tally[usize::from(shortest.is_some())] += 1;
        let [default, optimal] =
            [false, true].map(|optimal| solve(&mut case.load(), |it| it.config.optimal = optimal));
        assert_eq!(optimal.plan.as_ref().map(Vec::len), shortest, "{}", case.text);
        assert_eq!(
            default.status,
            if shortest.is_some() { Status::Solved } else { Status::Unsolvable },
            "{}",
            case.text
        );
        default.plan.iter().chain(&optimal.plan).for_each(|plan| drop(follow(&case, plan)));
    }
    assert!(tally.iter().all(|&count| count > 100), "{tally:?}");
}

#[test]
fn consistent_plans_keep_the_goals_beliefs_consistent_and_are_missed_only_for_contradictions() {
    let mut barred = 0;
    for seed in seeds(1200) {
        let case = Case::new(seed, false);
        let clashes = |state: &State, within: &dyn Fn(&_) -> bool| {
            state.iter().any(|rml| !rml.is_known() && within(rml) && state.contains(&rml.negated()))
        };
        let actions = |state: &State| {
            let all = (0..case.effects.len()).map(|action| case.successors(state, action));
            all.filter(|after| after.first().is_some_and(|it| !clashes(it, &|_| true))).collect()
        };
        let is_goal = |state: &State| case.problem.satisfies(state, &case.problem.goal);
        let Some(graph) = Graph::explore(case.problem.start(), 150, is_goal, actions) else {
            continue;
        };
        let answer = solve(&mut case.load(), |it| it.consistent = true);
        assert!(answer.plan.is_some() || graph.shortest()[0].is_none(), "{}", case.text);
        barred +=
            usize::from(answer.plan.is_none() && solve(&mut case.load(), |_| ()).plan.is_some());
        for state in answer
            .plan
            .iter()
            .filter(|_| case.problem.projection.is_empty())
            .flat_map(|plan| follow(&case, plan))
        {
            assert!(
                !clashes(&state, &|rml| case.problem.goal.iter().flatten().any(|it| it.0 == *rml)),
                "{}",
                case.text
            );
        }
    }
    assert!(barred > 3, "{barred}");
}

#[test]
fn each_kind_of_policy_is_found_exactly_where_the_fixpoint_has_one() {
    let mut strongest = [0; 4];
    for seed in seeds(600) {
        let case = Case::new(seed, true);
        let Some(graph) = case.graph() else { continue };
        let kinds = PolicyKind::ALL.into_iter().filter(|&kind| graph.has_policy(kind));
        strongest[kinds.clone().count()] += 1;
        for kind in PolicyKind::ALL {
            let answer = solve(&mut case.load(), |it| it.policy = Some(kind));
            assert_eq!(answer.policy.is_some(), graph.has_policy(kind), "{kind}\n{}", case.text);
            let Some(policy) = answer.policy else {
                assert_eq!(answer.status, Status::Unsolvable);
                assert_eq!(
                    answer.weaker_policy,
                    kinds.clone().next_back().map(PolicyKind::name),
                    "{}",
                    case.text
                );
                continue;
            };
            // With the policy's one action in each state, a policy of the kind must remain.
            let step = |(node, state): &(Option<usize>, State)| {
                let Some((node, action)) = node
                    .and_then(|it| Some((&policy.nodes[it], policy.nodes[it].action.as_ref()?)))
                else {
                    return vec![];
                };
                assert!(
                    !case.problem.satisfies(state, &case.problem.goal),
                    "a step after the goal\n{}",
                    case.text
                );
                let after = case.successors(state, action_number(action));
                assert_eq!(after.len(), node.next.len(), "{}", case.text);
                vec![node.next.iter().copied().zip(after).collect()]
            };
            let ends = |(node, state): &(Option<usize>, State)| {
                node.is_some_and(|it| policy.nodes[it].action.is_none())
                    && case.problem.satisfies(state, &case.problem.goal)
            };
            let runs =
                Graph::explore((Some(0), case.problem.start()), usize::MAX, ends, step).unwrap();
            assert!(runs.has_policy(kind), "{kind}\n{}", case.text);
        }
    }
    assert!(strongest.iter().all(|&count| count > 5), "{strongest:?}");
}
