//! Every engine against exhaustive search, on random tasks that have no beliefs in them.

use fastrand::Rng;

use super::engine::EngineConfig;
use super::heuristic::{Relaxations, Visit, Weighting};
use super::registry::StateId;
use super::*;
use crate::support::id::{Id, IdVec, ids};
use crate::task::policy::{NodeId, PolicyKind};
use crate::task::{
    Axiom, Bits, Conjunction, Effect, Fact, FluentId, Mutexes, Operator, OutcomeId, Strips,
    conjunction,
};
use crate::testing::exhaustive::Graph;
use crate::testing::seeds;

type Values = Vec<bool>;

/// The fluents in use are spread over two words. The last two are derived, one from the other,
/// and on some seeds from each other.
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
    let is_recursive = seed % 3 == 1;
    strips.axioms.last_mut().unwrap().body.push(Fact::of(derived[0], rng.bool() || is_recursive));
    if is_recursive {
        let body =
            conjunction(facts(&mut rng, 0, 1).into_iter().chain([Fact::of(derived[1], true)]));
        strips.axioms.insert(0, Axiom { head: derived[0], body });
    }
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
    for operator in strips.operators.iter_mut().filter(|_| seed % 2 == 1) {
        // The largest makes the relaxation round its weights.
        operator.cost = [0, 1, 2, 3, 7, 40, 5_000_001][rng.usize(..7)];
    }
    strips
}

/// Fluents spread by conditional adds, and the goal wants some never to be added.
fn spreading_strips(seed: u64) -> Strips {
    let mut rng = Rng::with_seed(seed);
    let (holders, items) = (rng.usize(3..5), rng.usize(2..4));
    let has = |holder: usize, item: usize| Fact::of(FluentId::new(12 * item + holder), true);
    let mut strips = Strips { fluents: FLUENTS, ..Strips::default() };
    strips.init = (0..items).map(|item| has(item, item).fluent()).collect();
    let all = (0..holders).flat_map(|holder| (0..items).map(move |item| (holder, item)));
    strips.goal = conjunction(all.filter(|it| it.0 != it.1).filter_map(|(holder, item)| {
        [None, Some(has(holder, item).opposite()), Some(has(holder, item)), Some(has(holder, item))]
            [rng.usize(..4)]
    }));
    for (a, b) in (0..holders).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let ways = (0..items).flat_map(|item| [(a, b, item), (b, a, item)]);
        let pass = |(from, to, item)| Effect {
            condition: conjunction([has(from, item)]),
            changes: conjunction([has(to, item)]),
        };
        let outcome = strips.outcomes.push(ways.filter(|_| rng.u8(..8) > 0).map(pass).collect());
        let needs = Fact::of(has(a, rng.usize(..items)).fluent(), rng.bool());
        let precondition = conjunction((rng.u8(..6) == 0).then_some(needs));
        strips.operators.push(Operator {
            precondition,
            outcomes: [outcome].into_iter().collect(),
            cost: 1,
        });
    }
    strips
}

fn either_strips(seed: u64) -> Strips {
    if seed % 4 < 2 { random_strips(seed, false) } else { spreading_strips(seed) }
}

fn bits(values: &Values) -> Vec<u64> {
    let mut state = vec![0; FLUENTS.div_ceil(64)];
    ids(FLUENTS).zip(values).for_each(|(fluent, &value)| state.set(Fact::of(fluent, value)));
    state
}

/// The least cost to the goal from each state of the graph.
fn cheapest(strips: &Strips, graph: &Graph<Values>) -> Vec<Option<u64>> {
    graph.cheapest(|values| {
        let applicable = strips.operators.iter().filter(|it| holds(values, &it.precondition));
        applicable
            .filter_map(|it| Some((after(strips, values, it.outcomes[0])?, it.cost)))
            .collect()
    })
}

fn packed(strips: Strips) -> Task {
    Task::new(strips, &Budget::unlimited()).unwrap()
}

fn holds(values: &Values, facts: &[Fact]) -> bool {
    facts.iter().all(|fact| values[fact.fluent().index()] == fact.value())
}

fn with_derived(strips: &Strips, mut values: Values) -> Values {
    values[FLUENTS - 2..].fill(false);
    for head in (FLUENTS - 2..FLUENTS).cycle().take(6) {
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
        let strips =
            if seed % 8 == 0 { spreading_strips(seed) } else { random_strips(seed, false) };
        let (least, task) = (cheapest(&strips, &graph(&strips, true))[0], packed(strips.clone()));
        for config in &configs {
            let (context, mut gains) = (format!("seed {seed}, {config:?}"), Vec::new());
            let mut on_gain = |plan: &Plan| {
                assert_valid(&strips, plan, &context);
                gains.push((cost_of(plan, &task), plan.len()));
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
                            || !(config.optimal
                                || config.anytime
                                || config.finds_cheapest(task.has_equal_costs())),
                        "{context}"
                    );
                    assert!(!claimed || Some(cost_of(&plan, &task)) == least, "{context}");
                    assert!(
                        gains.is_sorted_by(|a, b| a > b)
                            && (!config.anytime || gains.last().map(|it| it.0) == least),
                        "{context}"
                    );
                    tally[0] += 1;
                }
                Verdict::Unsolvable => {
                    assert!(least.is_none() && !config.search.has_width(), "{context}");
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
        let strips = either_strips(seed);
        let graph = graph(&strips, true);
        let (least, task) = (cheapest(&strips, &graph), packed(strips));
        let relaxations = Relaxations::new(&task);
        let mut evaluators = Heuristic::ALL
            .map(|it| relaxations.evaluator(it, Weighting::Cost, &Budget::unlimited()).unwrap());
        for (values, distance) in
            graph.states.iter().zip(least).filter_map(|(it, cost)| Some((it, cost?)))
        {
            let state = bits(values);
            let visit = Visit { state: &state, id: StateId::START, parent: None };
            let estimates = evaluators.each_mut().map(|it| {
                u64::from(it.estimate(visit, &mut Meter::default()).expect("no dead end"))
                    * it.unit()
            });
            let [blind, _, hmax, hadd, hff, _] = estimates;
            assert!(
                blind <= distance && hmax <= distance && hmax <= hadd && hff <= hadd,
                "seed {seed}: {estimates:?}, {distance}"
            );
            assert!(
                !task.has_equal_costs() || estimates.iter().all(|&it| (it == 0) == (distance == 0)),
                "seed {seed}: {estimates:?}"
            );
        }
    }
}

#[test]
fn no_learned_dead_end_has_a_plan() {
    let (budget, mut tally) = (Budget::unlimited(), [0; 2]);
    for seed in seeds(1500) {
        let strips = either_strips(seed);
        let (graph, task) = (graph(&strips, true), packed(strips));
        let live: Vec<_> =
            graph.states.iter().zip(graph.shortest()).filter(|it| it.1.is_some()).collect();
        let relaxations = Relaxations::new(&task);
        let paired = relaxations.careful(&budget).unwrap().map(|it| &it.paired);
        for values in graph.states.iter().take(200) {
            let learned = [relaxations.plain(&budget).ok(), paired]
                .map(|it| it?.dead_end(&task, &bits(values), &budget).unwrap());
            for reason in learned.iter().flatten() {
                assert!(
                    holds(values, reason) && !live.iter().any(|it| holds(it.0, reason)),
                    "seed {seed}"
                );
            }
            tally[0] += usize::from(learned[0].is_some());
            tally[1] += usize::from(learned[0].is_none() && learned[1].is_some());
        }
    }
    assert!(tally.iter().all(|&count| count > 30), "{tally:?}");
}

#[test]
fn mutexes_rule_out_nothing_that_is_on_a_plan() {
    let (budget, mut ruled_out) = (Budget::unlimited(), 0);
    for seed in seeds(1500) {
        let strips = random_strips(seed, seed % 4 == 0);
        let (graph, task) = (graph(&strips, true), packed(strips.clone()));
        let facts = |values: &Values| {
            Vec::from_iter(ids(FLUENTS).step_by(12).map(|it| bits(values).fact(it)))
        };
        let mut mutexes = Mutexes::forward(&task, u64::MAX, &budget).unwrap();
        assert!(graph.states.iter().all(|it| mutexes.are_compatible(&facts(it))), "seed {seed}");
        let forward = task.operators.ids().filter(|&it| mutexes.allows(it)).count();
        mutexes.refine(&task, &budget).unwrap();
        let live: Vec<_> = graph
            .states
            .iter()
            .zip(graph.shortest())
            .filter_map(|it| it.1.and(Some(it.0)))
            .collect();
        assert!(live.iter().all(|it| mutexes.are_compatible(&facts(it))), "seed {seed}");
        for (_, operator) in task.operators.entries().filter(|it| !mutexes.allows(it.0)) {
            let sources = live.iter().filter(|it| holds(it, &operator.precondition));
            let mut results = sources.flat_map(|it| {
                operator.outcomes.iter().filter_map(|&outcome| after(&strips, it, outcome))
            });
            assert!(!results.any(|it| live.contains(&&it)), "seed {seed}");
        }
        ruled_out += usize::from(!live.is_empty())
            * (forward - task.operators.ids().filter(|&it| mutexes.allows(it)).count());
    }
    assert!(ruled_out > 30, "{ruled_out}");
}

/// Small tasks never get as far as these in the portfolio.
#[test]
fn the_engines_for_hard_tasks_agree_with_exhaustive_search() {
    let (budget, mut solved) = (Budget::unlimited(), [0; 3]);
    for seed in seeds(800) {
        let strips = either_strips(seed);
        let (shortest, task) = (graph(&strips, true).shortest()[0], packed(strips.clone()));
        let relaxations = Relaxations::new(&task);
        let space =
            Space { task: &task, relaxations: &relaxations, start: &task.start, steering: None };
        let configs = [
            EngineConfig::Restarts,
            EngineConfig::LandmarkBfws,
            EngineConfig::Alternation { restarts: seed % 2 == 0 },
        ];
        for (config, solved) in configs.into_iter().zip(&mut solved).filter(|_| shortest != Some(0))
        {
            let Some(mut engine) = config.build(space, &budget).unwrap() else { continue };
            let context = format!("seed {seed}, {config:?}");
            match engine.run(u64::MAX, &budget, &mut Meter::default()).unwrap() {
                Status::Solved(plan) => {
                    assert_valid(&strips, &plan, &context);
                    *solved += 1;
                }
                Status::Unsolvable => assert!(shortest.is_none(), "{context}"),
                _ => assert_eq!(config, EngineConfig::Restarts, "{context}"),
            }
        }
    }
    assert!(solved.iter().all(|&count| count > 50), "{solved:?}");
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
