//! Every engine against exhaustive search, on random tasks that have no beliefs in them.

use fastrand::Rng;

use super::heuristic::{Relaxations, Visit, Weighting};
use super::registry::StateId;
use super::*;
use crate::support::id::{Id, IdVec, ids};
use crate::task::policy::{NodeId, PolicyKind};
use crate::task::{
    Axiom, Bits, Conjunction, Effect, Fact, FluentId, Operator, OutcomeId, Strips, conjunction,
};
use crate::testing::exhaustive::Graph;
use crate::testing::seeds;

type Values = Vec<bool>;

/// The fluents in use are spread over two words. The last two are derived, one from the other.
const FLUENTS: usize = 100;

fn random_strips(seed: u64, branching: bool) -> Strips {
    let mut rng = Rng::with_seed(seed);
    let (used, derived) = (rng.usize(4..9), [FLUENTS - 2, FLUENTS - 1].map(FluentId::new));
    let facts = |rng: &mut Rng, least: usize, most: usize| -> Conjunction {
        let fluents = conjunction(
            (0..rng.usize(least..=most))
                .map(|_| Fact::of(FluentId::new(12 * rng.usize(..used)), true)),
        );
        fluents
            .into_iter()
            .map(|fact| if rng.u8(0..3) == 0 { fact.opposite() } else { fact })
            .collect()
    };
    let test = |rng: &mut Rng, least, most| {
        let extra = Fact::of(derived[rng.usize(..2)], rng.bool());
        conjunction(facts(rng, least, most).into_iter().chain((rng.u8(0..6) == 0).then_some(extra)))
    };
    let mut strips = Strips { fluents: FLUENTS, goal: test(&mut rng, 2, 5), ..Strips::default() };
    strips.init = facts(&mut rng, 0, 3).iter().map(|fact| fact.fluent()).collect();
    for head in derived {
        let bodies = 0..rng.usize(1..=2);
        strips.axioms.extend(bodies.map(|_| Axiom { head, body: facts(&mut rng, 1, 2) }));
    }
    strips.axioms.last_mut().unwrap().body.push(Fact::of(derived[0], rng.bool()));
    strips.forbidden.extend(seed.is_multiple_of(5).then(|| facts(&mut rng, 2, 3)));
    for _ in 0..rng.usize(4..12) {
        let mut outcomes = smallvec::SmallVec::new();
        for _ in 0..if branching { rng.usize(1..4) } else { 1 } {
            let effects = (0..rng.usize(usize::from(!branching)..4)).map(|_| Effect {
                condition: test(&mut rng, 0, 1),
                changes: facts(&mut rng, 1, 2),
            });
            let own = strips.outcomes.push(effects.collect());
            outcomes.push(if rng.u8(0..8) == 0 {
                OutcomeId::new(rng.usize(..=own.index()))
            } else {
                own
            });
        }
        strips.operators.push(Operator { precondition: test(&mut rng, 0, 3), outcomes, cost: 1 });
    }
    strips
}

fn packed(strips: Strips) -> Task {
    Task::new(strips, &Budget::unlimited()).unwrap()
}

fn holds(values: &Values, facts: &[Fact]) -> bool {
    facts.iter().all(|fact| values[fact.fluent().index()] == fact.value())
}

fn with_derived(strips: &Strips, mut values: Values) -> Values {
    for head in FLUENTS - 2..FLUENTS {
        let mut own = strips.axioms.iter().filter(|axiom| axiom.head.index() == head);
        values[head] = own.any(|axiom| holds(&values, &axiom.body));
    }
    values
}

fn start(strips: &Strips) -> Values {
    with_derived(strips, ids(FLUENTS).map(|fluent| strips.init.contains(&fluent)).collect())
}

fn after(strips: &Strips, values: &Values, outcome: OutcomeId) -> Option<Values> {
    let fired = strips.outcomes[outcome]
        .iter()
        .filter(|it| holds(values, &it.condition))
        .flat_map(|it| &it.changes);
    let mut next = values.clone();
    for value in [false, true] {
        fired
            .clone()
            .filter(|it| it.value() == value)
            .for_each(|it| next[it.fluent().index()] = value);
    }
    Some(with_derived(strips, next))
        .filter(|next| !strips.forbidden.iter().any(|it| holds(next, it)))
}

/// Where `lucky`, each allowed outcome is an action of its own.
fn graph(strips: &Strips, lucky: bool) -> Graph<Values> {
    let actions = |values: &Values| {
        let applicable = strips.operators.iter().filter(|it| holds(values, &it.precondition));
        let groups =
            applicable.flat_map(|it| it.outcomes.chunks(if lucky { 1 } else { usize::MAX }));
        groups
            .filter_map(|group| group.iter().map(|&it| after(strips, values, it)).collect())
            .collect()
    };
    Graph::explore(start(strips), usize::MAX, |values| holds(values, &strips.goal), actions)
        .unwrap()
}

fn assert_valid(strips: &Strips, plan: &Plan, context: &str) {
    let end = plan.iter().fold(start(strips), |values, step| {
        let operator = &strips.operators[step.operator];
        assert!(
            holds(&values, &operator.precondition) && operator.outcomes.contains(&step.outcome),
            "{context}"
        );
        after(strips, &values, step.outcome).expect(context)
    });
    assert!(holds(&end, &strips.goal), "{context}");
}

fn configs() -> Vec<Config> {
    let paired = |search: Search| {
        search.heuristics().iter().map(move |&it| Config {
            search,
            heuristic: Some(it),
            shorten: false,
            ..Config::default()
        })
    };
    let mut all: Vec<_> = Search::ALL.into_iter().flat_map(paired).collect();
    let widths = Search::ALL
        .into_iter()
        .filter(|it| it.has_width())
        .flat_map(|search| [1, 2, 3].map(|width| (search, width)));
    all.extend(widths.map(|(search, width)| Config {
        search,
        width: Some(width),
        ..Config::default()
    }));
    all.push(Config { search: Search::Astar, weight: Some(2.5), ..Config::default() });
    all.extend([(false, false), (true, false), (false, true)].map(|(optimal, anytime)| Config {
        optimal,
        anytime,
        ..Config::default()
    }));
    all
}

#[test]
fn every_engine_agrees_with_exhaustive_search() {
    let (configs, mut tally) = (configs(), [0; 3]);
    for seed in seeds(400) {
        let strips = random_strips(seed, false);
        let (shortest, task) = (graph(&strips, true).shortest()[0], packed(strips.clone()));
        for config in &configs {
            let (context, mut gains) = (format!("seed {seed}, {config:?}"), Vec::new());
            let mut on_gain = |plan: &Plan| {
                assert_valid(&strips, plan, &context);
                gains.push(plan.len());
                Ok(())
            };
            match find_plan(
                &task,
                config,
                &Budget::unlimited(),
                &mut Meter::default(),
                &mut on_gain,
            )
            .unwrap()
            {
                Verdict::Solved { plan, optimal: claimed } => {
                    assert_valid(&strips, &plan, &context);
                    assert!(
                        claimed
                            || !(config.optimal || config.anytime || config.finds_cheapest(true)),
                        "{context}"
                    );
                    assert!(!claimed || Some(plan.len()) == shortest, "{context}");
                    assert!(
                        gains.is_sorted_by(|a, b| a > b)
                            && (!config.anytime || gains.last() == Some(&plan.len())),
                        "{context}"
                    );
                    tally[0] += 1;
                }
                Verdict::Unsolvable => {
                    assert!(shortest.is_none() && !config.search.has_width(), "{context}");
                    tally[1] += 1;
                }
                Verdict::GaveUp => {
                    assert!(config.search.has_width(), "{context}");
                    tally[2] += 1;
                }
            }
        }
    }
    assert!(tally.iter().all(|&count| count > 500), "{tally:?}");
}

#[test]
fn hmax_is_admissible_and_no_heuristic_invents_a_dead_end() {
    for seed in seeds(300) {
        let strips = random_strips(seed, false);
        let (graph, task) = (graph(&strips, true), packed(strips));
        let relaxations = Relaxations::new(&task);
        let mut evaluators = Heuristic::ALL
            .map(|it| relaxations.evaluator(it, Weighting::Cost, &Budget::unlimited()).unwrap());
        for (values, distance) in graph
            .states
            .iter()
            .zip(graph.shortest())
            .filter_map(|(it, distance)| Some((it, distance? as u32)))
        {
            let mut state = vec![0; task.words];
            ids(FLUENTS)
                .zip(values)
                .for_each(|(fluent, &value)| state.set(Fact::of(fluent, value)));
            let visit = Visit { state: &state, id: StateId::START, parent: None };
            let estimates = evaluators
                .each_mut()
                .map(|it| it.estimate(visit, &mut Meter::default()).expect("no dead end"));
            let [blind, _, hmax, hadd, hff, _] = estimates;
            assert!(
                blind <= distance && hmax <= distance && hmax <= hadd && hff <= hadd,
                "seed {seed}: {estimates:?}, {distance}"
            );
            assert!(
                estimates.iter().all(|&it| (it == 0) == (distance == 0)),
                "seed {seed}: {estimates:?}"
            );
        }
    }
}

#[test]
fn relaxed_costs_are_exact_along_a_chain_longer_than_the_buckets() {
    let fact = |index| Fact::of(FluentId::new(index), true);
    let mut strips = Strips {
        fluents: 301,
        init: vec![FluentId::new(0)],
        goal: conjunction([fact(300)]),
        ..Strips::default()
    };
    for index in 0..300 {
        let outcome = strips.outcomes.push(vec![Effect {
            condition: conjunction([fact(index)]),
            changes: [fact(index + 1)].into_iter().collect(),
        }]);
        strips.operators.push(Operator {
            precondition: conjunction([fact(index)]),
            outcomes: [outcome].into_iter().collect(),
            cost: 1,
        });
    }
    let task = packed(strips);
    let (relaxations, visit) =
        (Relaxations::new(&task), Visit { state: &task.start, id: StateId::START, parent: None });
    for heuristic in [Heuristic::Hmax, Heuristic::Hff, Heuristic::Landmarks] {
        assert_eq!(
            relaxations
                .evaluator(heuristic, Weighting::Cost, &Budget::unlimited())
                .unwrap()
                .estimate(visit, &mut Meter::default()),
            Some(300),
            "{heuristic:?}"
        );
    }
}

#[test]
fn policies_agree_with_the_fixpoint_before_and_after_pruning() {
    let mut strongest = [0; 4];
    for seed in seeds(1500) {
        let strips = random_strips(seed, true);
        let exists =
            PolicyKind::ALL.map(|kind| graph(&strips, kind == PolicyKind::Weak).has_policy(kind));
        strongest[exists.iter().filter(|&&it| it).count()] += 1;
        let pruned = strips
            .clone()
            .simplify(&strips.reachable(&Budget::unlimited()).unwrap(), &Budget::unlimited())
            .unwrap();
        let whole: IdVec<_, _> = strips.operators.ids().collect();
        for (task, origins) in
            [(packed(strips.clone()), whole), (packed(pruned.strips), pruned.operators)]
        {
            for (kind, exists) in PolicyKind::ALL.into_iter().zip(exists) {
                let result = find_policy(
                    &task,
                    kind,
                    &Config::default(),
                    &Budget::unlimited(),
                    &mut Meter::default(),
                )
                .unwrap();
                let PolicyResult::Found(policy) = result else {
                    assert!(
                        !exists && matches!(result, PolicyResult::Impossible(_)),
                        "seed {seed}, {kind}"
                    );
                    continue;
                };
                let step = |(node, values): &(Option<NodeId>, Values)| {
                    let Some((node, operator)) =
                        node.and_then(|it| Some((&policy.nodes[it], policy.nodes[it].action?)))
                    else {
                        return vec![];
                    };
                    let operator = &strips.operators[origins[operator]];
                    assert!(holds(values, &operator.precondition), "seed {seed}, {kind}");
                    assert!(!holds(values, &strips.goal), "seed {seed}, {kind}: a step too many");
                    let result = |(&next, &outcome)| {
                        after(&strips, values, outcome)
                            .map_or((None, Values::new()), |it| (next, it))
                    };
                    vec![node.next.iter().zip(&operator.outcomes).map(result).collect()]
                };
                let ends = |(node, values): &(Option<NodeId>, Values)| {
                    node.is_some_and(|it| policy.nodes[it].action.is_none())
                        && holds(values, &strips.goal)
                };
                let runs =
                    Graph::explore((Some(NodeId::START), start(&strips)), usize::MAX, ends, step)
                        .unwrap();
                assert!(runs.has_policy(kind), "seed {seed}, {kind}");
            }
        }
    }
    assert!(strongest.iter().all(|&count| count > 50), "{strongest:?}");
}
