//! Random PDDL with costs, quantifiers and recursive derived predicates, against a direct reading.

use std::collections::BTreeSet;
use std::io::Cursor;

use fastrand::Rng;

use super::solving::solve;
use crate::testing::exhaustive::Graph;
use crate::testing::{load, seeds};

/// Enough that a quantifier over two variables is worth a join.
const OBJECTS: usize = 5;

/// `road` and `mark` are fixed, and `on` changes. `near` and `far` are derived from each other, and
/// `top` from those and itself.
const PREDICATES: [(&str, usize); 6] =
    [("road", 2), ("mark", 1), ("on", 1), ("near", 1), ("far", 1), ("top", 1)];
const ON: usize = 2;
const DERIVED: usize = 3;

type Atom = (usize, Vec<usize>);
type State = BTreeSet<Atom>;

/// Terms below `OBJECTS` are objects, and the others variables.
enum Formula {
    Test(Atom, bool),
    Junction(bool, Vec<Formula>),
    /// Over this many variables.
    Quantified(bool, usize, Box<Formula>),
}

struct Action {
    precondition: Formula,
    /// Each is under a quantifier over so many more variables, if any.
    effects: Vec<(Formula, Atom, bool, usize)>,
    /// What it costs beside the `toll` of its first parameter.
    cost: u64,
}

struct Problem {
    axioms: Vec<(usize, Formula)>,
    actions: Vec<Action>,
    tolls: Vec<u64>,
    init: State,
    goal: Formula,
}

fn atom(rng: &mut Rng, predicate: usize, variables: usize) -> Atom {
    let term = |_| match variables > 0 && rng.u8(..6) > 0 {
        true => OBJECTS + rng.usize(..variables),
        false => rng.usize(..OBJECTS),
    };
    (predicate, (0..PREDICATES[predicate].1).map(term).collect())
}

/// It tests the predicates below `known`, and negates only those below `negatable`.
fn formula(
    rng: &mut Rng,
    depth: usize,
    variables: usize,
    [negatable, known]: [usize; 2],
) -> Formula {
    let part = |rng: &mut Rng, more| formula(rng, depth - 1, variables + more, [negatable, known]);
    match if depth == 0 { 0 } else { rng.u8(..6) } {
        0 => {
            let predicate = rng.usize(..known);
            Formula::Test(
                atom(rng, predicate, variables),
                predicate >= negatable || rng.u8(..3) > 0,
            )
        }
        1 if variables < 3 => {
            let count = rng.usize(1..3);
            Formula::Quantified(rng.u8(..3) == 0, count, Box::new(part(rng, count)))
        }
        kind => Formula::Junction(kind < 4, vec![part(rng, 0), part(rng, 0)]),
    }
}

fn tuples(count: usize) -> impl Iterator<Item = Vec<usize>> {
    let digits =
        move |code: usize| (0..count as u32).map(|it| code / OBJECTS.pow(it) % OBJECTS).collect();
    (0..OBJECTS.pow(count as u32)).map(digits)
}

fn ground((predicate, terms): &Atom, bound: &[usize]) -> Atom {
    (
        *predicate,
        terms.iter().map(|&it| if it < OBJECTS { it } else { bound[it - OBJECTS] }).collect(),
    )
}

fn literal((predicate, terms): &Atom, holds: bool) -> String {
    let terms: String =
        terms.iter().map(|&it| format!(" {}{it}", if it < OBJECTS { "o" } else { "?v" })).collect();
    let atom = format!("({}{terms})", PREDICATES[*predicate].0);
    if holds { atom } else { format!("(not {atom})") }
}

impl Formula {
    fn holds(&self, state: &State, bound: &[usize]) -> bool {
        match self {
            Self::Test(atom, holds) => state.contains(&ground(atom, bound)) == *holds,
            Self::Junction(all, parts) => {
                parts.iter().any(|it| it.holds(state, bound) != *all) != *all
            }
            Self::Quantified(all, count, body) => {
                tuples(*count).any(|it| body.holds(state, &[bound, &it].concat()) != *all) != *all
            }
        }
    }

    fn text(&self, variables: usize) -> String {
        match self {
            Self::Test(atom, holds) => literal(atom, *holds),
            Self::Junction(all, parts) => {
                let parts: String = parts.iter().map(|it| it.text(variables)).collect();
                format!("({} {parts})", if *all { "and" } else { "or" })
            }
            Self::Quantified(all, count, body) => {
                let names: String =
                    (0..*count).map(|it| format!(" ?v{}", OBJECTS + variables + it)).collect();
                format!(
                    "({} ({names}) {})",
                    if *all { "forall" } else { "exists" },
                    body.text(variables + count)
                )
            }
        }
    }
}

impl Problem {
    fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut axioms = Vec::new();
        for (head, limits) in [(3, [3, 5]), (4, [3, 5]), (5, [5, 6])] {
            // One axiom follows the roads, so that the ground atoms depend on each other in cycles.
            let [from, to] = [OBJECTS + 1, OBJECTS];
            let steps = [(0, vec![from, to]), (rng.usize(limits[0]..limits[1]), vec![from])];
            let body = steps
                .map(|it| Formula::Test(it, true))
                .into_iter()
                .chain([formula(rng, 0, 2, limits)]);
            axioms.push((
                head,
                Formula::Quantified(false, 1, Box::new(Formula::Junction(true, body.collect()))),
            ));
            let base = vec![Formula::Test(atom(rng, ON, 1), true), formula(rng, 2, 1, limits)];
            axioms.push((head, Formula::Junction(true, base)));
        }
        let mut action = |_| {
            let mut effect = |_| {
                let more = 2 * rng.usize(..2);
                let condition = formula(rng, 1, 1 + more, [6, 6]);
                (condition, atom(rng, ON, 2.min(1 + more)), rng.u8(..3) > 0, more)
            };
            let effects = (0..3).map(&mut effect).collect();
            Action { precondition: formula(rng, 2, 1, [6, 6]), effects, cost: rng.u64(..4) }
        };
        let actions = (0..3).map(&mut action).collect();
        let facts =
            (0..DERIVED).flat_map(|it| tuples(PREDICATES[it].1).map(move |terms| (it, terms)));
        let init = facts.filter(|_| rng.u8(..3) == 0).collect();
        let mut wish = |_| {
            let predicate = rng.usize(ON..6);
            Formula::Test(atom(rng, predicate, 0), rng.u8(..4) > 0)
        };
        let goal = Formula::Junction(true, (0..2).map(&mut wish).collect());
        Self { axioms, actions, tolls: (0..OBJECTS).map(|_| rng.u64(..5)).collect(), init, goal }
    }

    fn with_derived(&self, mut state: State) -> State {
        state.retain(|it| it.0 < DERIVED);
        for stratum in [&self.axioms[..4], &self.axioms[4..]] {
            let cases =
                || stratum.iter().flat_map(|it| tuples(1).map(move |terms| ((it.0, terms), &it.1)));
            while let Some((atom, _)) =
                cases().find(|(atom, body)| !state.contains(atom) && body.holds(&state, &atom.1))
            {
                state.insert(atom);
            }
        }
        state
    }

    /// Each applicable step's text, result and cost.
    fn steps(&self, state: &State) -> Vec<(String, State, u64)> {
        let mut all = Vec::new();
        for (number, action) in self.actions.iter().enumerate() {
            for object in (0..OBJECTS).filter(|&it| action.precondition.holds(state, &[it])) {
                let mut next = state.clone();
                for (condition, atom, adds, more) in [false, true]
                    .iter()
                    .flat_map(|value| action.effects.iter().filter(|it| it.2 == *value))
                {
                    for bound in tuples(*more)
                        .map(|it| [&[object], &it[..]].concat())
                        .filter(|it| condition.holds(state, it))
                    {
                        if *adds {
                            next.insert(ground(atom, &bound))
                        } else {
                            next.remove(&ground(atom, &bound))
                        };
                    }
                }
                all.push((
                    format!("(act{number} o{object})"),
                    self.with_derived(next),
                    action.cost + self.tolls[object],
                ));
            }
        }
        all
    }

    fn text(&self) -> String {
        let axiom = |(head, body): &(usize, Formula)| {
            format!("(:derived ({} ?v5) {})\n", PREDICATES[*head].0, body.text(1))
        };
        let effect = |(condition, atom, adds, more): &(Formula, Atom, bool, usize)| {
            let when = format!("(when {} {})", condition.text(1 + more), literal(atom, *adds));
            if *more > 0 { format!("(forall (?v6 ?v7) {when})") } else { when }
        };
        let action = |(number, it): (usize, &Action)| {
            let (precondition, effects) =
                (it.precondition.text(1), it.effects.iter().map(effect).collect::<String>());
            format!(
                "(:action act{number} :parameters (?v5) :precondition {precondition} :effect (and {effects}
                   (increase (total-cost) {}) (increase (total-cost) (toll ?v5))))\n",
                it.cost
            )
        };
        let facts = self.init.iter().map(|it| literal(it, true));
        let tolls = self
            .tolls
            .iter()
            .enumerate()
            .map(|(object, toll)| format!("(= (toll o{object}) {toll})"));
        format!(
            "(define (domain d) (:constants o0 o1 o2 o3 o4) (:functions (total-cost) (toll ?x))
               (:predicates (road ?x ?y) (mark ?x) (on ?x) (near ?x) (far ?x) (top ?x))\n{}{})
             (define (problem p) (:init {}) (:goal {}) (:metric minimize (total-cost)))",
            self.axioms.iter().map(axiom).collect::<String>(),
            self.actions.iter().enumerate().map(action).collect::<String>(),
            facts.chain(tolls).collect::<String>(),
            self.goal.text(0)
        )
    }
}

#[test]
fn cheapest_plans_and_derived_atoms_agree_with_exhaustive_search() {
    let mut tally = [0; 2];
    for seed in seeds(250) {
        let problem = Problem::new(seed);
        let (text, mut state) = (problem.text(), problem.with_derived(problem.init.clone()));
        let results = |it: &State| problem.steps(it).into_iter().map(|it| vec![it.1]).collect();
        let graph =
            Graph::explore(state.clone(), usize::MAX, |it| problem.goal.holds(it, &[]), results)
                .unwrap();
        let least =
            graph.cheapest(|it| problem.steps(it).into_iter().map(|it| (it.1, it.2)).collect())[0];
        let mut session = load(&text, false);
        let answer =
            solve(&mut session, |it| (it.config.optimal, it.show.causal_links) = (true, true));
        assert_eq!(answer.cost.map(|it| it.units), least, "{text}");
        tally[usize::from(least.is_some())] += usize::from(least != Some(0));

        let mut domain = Cursor::new(Vec::new());
        let exported = session.jobs().export(seed % 2 == 0, false, &mut domain).unwrap();
        let exported = String::from_utf8(domain.into_inner()).unwrap() + &exported;
        let again = solve(&mut load(&exported, false), |it| it.config.optimal = true);
        assert_eq!(again.cost.map(|it| it.units), least, "{text}\n{exported}");

        for step in answer.plan.iter().flatten() {
            state = problem.steps(&state).into_iter().find(|it| it.0 == *step).expect(&text).1;
            let ground = session.jobs().read_step(step).unwrap();
            session.jobs().take(&ground, None).unwrap();
            for atom in (ON..6).flat_map(|it| tuples(1).map(move |terms| (it, terms))) {
                let holds =
                    session.query(&literal(&atom, true)).and_then(|it| session.jobs().holds(&it));
                assert_eq!(
                    holds.unwrap(),
                    state.contains(&atom),
                    "{atom:?} after {step} in\n{text}"
                );
            }
            let steps: Vec<_> = problem.steps(&state).into_iter().map(|it| it.0).collect();
            assert_eq!(session.jobs().applicable().unwrap(), steps, "{text}");
        }
    }
    assert!(tally.iter().all(|&count| count > 30), "{tally:?}");
}
