//! Small random problems, as the naive reading holds them and as PDKBDDL.

use fastrand::Rng;

use super::exhaustive::Graph;
use super::naive::{
    Action, BELIEF_ATOMS, Clauses, Condition, Effect, Problem, Ranked, Rml, State, Test,
    consequences,
};

const PRESENT: [&str; 3] = ["k-in a", "k-in b", "k-in c"];

pub struct Case {
    pub problem: Problem,
    /// The closed effects of each outcome of each action. Action `n` is called `actN`.
    pub effects: Vec<Vec<Vec<Ranked>>>,
    pub text: String,
}

struct Maker {
    rng: Rng,
    agents: Vec<char>,
    depth: usize,
    whether: bool,
}

fn test_text((rml, held): &Test) -> String {
    if *held { rml.text() } else { format!("(not {})", rml.text()) }
}

fn joined(connective: &str, parts: impl IntoIterator<Item = String>) -> String {
    format!("({connective} {})", parts.into_iter().collect::<Vec<_>>().join(" "))
}

fn clauses_text(clauses: &Clauses) -> String {
    joined("and", clauses.iter().map(|clause| joined("or", clause.iter().map(test_text))))
}

impl Maker {
    fn several<T>(
        &mut self,
        counts: std::ops::RangeInclusive<usize>,
        mut make: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        (0..self.rng.usize(counts)).map(|_| make(self)).collect()
    }

    fn rml(&mut self) -> Rml {
        let atom = match self.rng.u8(0..8) {
            0 => "k",
            1 => PRESENT[self.rng.usize(..self.agents.len())],
            _ => BELIEF_ATOMS[self.rng.usize(..2)],
        };
        let mut bare = Rml::bare(atom, self.rng.u8(0..3) > 0);
        if self.whether && !bare.is_known() && self.rng.u8(0..3) == 0 {
            bare.knower = self.rng.choice(self.agents.clone());
        }
        (0..self.rng.usize(..=self.depth - bare.depth())).fold(bare, |rml, _| {
            rml.under(self.agents[self.rng.usize(..self.agents.len())], self.rng.u8(0..4) > 0)
        })
    }

    /// A test that can be an effect.
    fn change(&mut self) -> Test {
        let (mut rml, adds) = self.test();
        if rml.knower.is_some() {
            rml.modalities.retain(|_| rml.positive);
            rml.modalities.iter_mut().for_each(|it| it.1 = true);
        }
        (rml.clone(), adds || rml.knower.is_some())
    }

    fn test(&mut self) -> Test {
        (self.rml(), self.rng.u8(0..4) > 0)
    }

    fn clause(&mut self) -> Vec<Test> {
        let most = 1 + usize::from(self.rng.u8(0..4) == 0);
        self.several(most..=most, Self::test)
    }

    /// One written effect, which is one effect for each disjunct of its condition.
    fn effect(&mut self) -> (Vec<Effect>, String) {
        let change = self.change();
        if self.rng.bool() {
            return (vec![(change.clone(), Condition::new())], test_text(&change));
        }
        let clauses = self.several(1..=2, Self::clause);
        let extend = |all: Vec<Condition>, clause: &Vec<Test>| {
            all.iter()
                .flat_map(|old| {
                    clause.iter().map(|test| old.iter().chain([test]).cloned().collect())
                })
                .collect()
        };
        let disjuncts = clauses.iter().fold(vec![Condition::new()], extend);
        (
            disjuncts.into_iter().map(|it| (change.clone(), it)).collect(),
            format!("(when {} {})", clauses_text(&clauses), test_text(&change)),
        )
    }

    fn effects(&mut self, counts: std::ops::RangeInclusive<usize>) -> (Vec<Effect>, String) {
        let (effects, texts): (Vec<_>, Vec<_>) =
            self.several(counts, Self::effect).into_iter().unzip();
        (effects.concat(), joined("and", texts))
    }

    fn awareness(&mut self) -> (Vec<Vec<Condition>>, String) {
        let (kind, held, rml) = (self.rng.u8(0..6), self.rng.u8(0..4) > 0, self.rml());
        let wrap = |text: &str| if held { text.to_string() } else { format!("(not {text})") };
        let conditions = |agent: usize| {
            let present = (Rml::bare(PRESENT[agent], true), held);
            let own = (Rml::bare("q", true).under(self.agents[agent], true), held);
            let disjuncts = match kind {
                0 => vec![],
                1 | 2 => vec![vec![]],
                3 => vec![vec![present]],
                4 => vec![vec![present], vec![own]],
                _ => vec![vec![(rml.clone(), held)]],
            };
            disjuncts.into_iter().map(Condition::from_iter).collect()
        };
        let text = match kind {
            0 => "never".into(),
            1 | 2 => "always".into(),
            3 => wrap("(k-in $agent$)"),
            4 => format!("(or {} {})", wrap("(k-in $agent$)"), wrap("[$agent$](q)")),
            _ => wrap(&rml.text()),
        };
        ((0..self.agents.len()).map(conditions).collect(), text)
    }

    fn action(&mut self, number: usize, branching: bool) -> (Action, String) {
        let (mut precondition, (awareness, noticed)) =
            (self.several(0..=1, Self::clause), self.awareness());
        let (mut common, mut effect) = self.effects(1..=2);
        // Chance alone seldom gives an action that cannot be tried again, or that contradicts itself.
        let used = Rml::bare("k", true);
        let extra = match self.rng.u8(0..8) {
            0..=2 if branching => {
                precondition.push(vec![(used.clone(), false)]);
                Some(used)
            }
            3 => Some(common[0].0.0.negated()).filter(|it| it.knower.is_none()),
            _ => None,
        };
        if let Some(rml) = extra {
            effect = format!("(and {effect} {})", rml.text());
            common.push(((rml, true), Condition::new()));
        }
        let mut outcomes = vec![common.clone()];
        if branching && self.rng.u8(0..3) > 0 {
            let branches = self.several(2..=3, |maker| maker.effects(0..=2));
            outcomes = branches.iter().map(|(own, _)| [&common[..], own].concat()).collect();
            effect =
                format!("(and {effect} {})", joined("oneof", branches.into_iter().map(|it| it.1)));
        }
        let text = format!(
            "(:action act{number} :derive-condition {noticed}\n :precondition {}\n :effect {effect})\n",
            clauses_text(&precondition)
        );
        (Action { precondition, awareness, outcomes }, text)
    }
}

impl Case {
    /// Either semantics, either kind of initial state, and at times a projection or `knows-whether`.
    pub fn new(seed: u64, branching: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (agents, depth) = [(1, 1), (2, 1), (2, 2), (2, 2), (3, 2), (2, 3)][rng.usize(..6)];
        let (rpmep, complete) = (rng.u8(0..3) == 0, rng.u8(0..3) > 0);
        let whether = !rpmep && rng.bool();
        let mut maker = Maker { rng, agents: ['a', 'b', 'c'][..agents].to_vec(), depth, whether };
        let levels = [0, 0, 0, 0, 1, 1, 2][maker.rng.usize(..7)];
        let projection = maker.several(levels..=levels, |it| it.agents[it.rng.usize(..agents)]);
        let mut init = Vec::<Rml>::new();
        for rml in maker.several(0..=8, Maker::rml) {
            let listed = consequences(init.iter().chain([&rml]).flat_map(Rml::up).collect());
            if listed.iter().all(|it| !listed.contains(&it.negated())) {
                init.push(rml);
            }
        }
        let count = maker.rng.usize(3..=5);
        let (actions, texts): (Vec<_>, Vec<_>) =
            (0..count).map(|number| maker.action(number, branching)).unzip();
        let mut problem = Problem {
            agents: maker.agents.clone(),
            depth,
            rpmep,
            whether,
            complete,
            projection,
            init,
            goal: Vec::new(),
            actions,
        };
        let effects = problem.effects();
        // Goals drawn from what effects do are neither all trivial nor all unreachable.
        let (changes, start): (Vec<_>, _) = (
            effects.iter().flatten().flatten().map(|it| &it.0.0).collect(),
            problem.read(&problem.start()),
        );
        let fresh: Vec<_> =
            changes.into_iter().filter(|(rml, held)| start.contains(rml) != *held).collect();
        problem.goal = maker.several(1..=3, |it| match it.rng.choice(&fresh) {
            Some(&test) if it.rng.u8(0..6) > 0 => vec![test.clone()],
            _ => it.clause(),
        });
        let names = |agents: &[char]| agents.iter().flat_map(|&it| [' ', it]).collect::<String>();
        let text = format!(
            "(define (domain random) (:agents{}) (:predicates (p) (q) {{AK}}(k) {{AK}}(k-in ?a - agent))\n{})\n\
             (define (problem seed-{seed}) (:depth {depth}) (:projection{}) (:init-type {})\n(:init {})\n(:goal {}{}))",
            names(&problem.agents),
            texts.concat(),
            names(&problem.projection),
            if complete { "complete" } else { "partial" },
            joined("and", problem.init.iter().map(Rml::text)),
            clauses_text(&problem.goal),
            // It is true, and makes sure that the problem writes the word.
            if whether { " (knows-whether a (k))" } else { "" },
        );
        Self { problem, effects, text }
    }

    pub fn load(&self) -> crate::session::pdkb::Pdkbddl {
        super::load(&self.text, self.problem.rpmep)
    }

    /// The state after each outcome of an action, or none if it is not applicable.
    pub fn successors(&self, state: &State, action: usize) -> Vec<State> {
        let applies = self.problem.satisfies(state, &self.problem.actions[action].precondition);
        self.effects[action]
            .iter()
            .filter(|_| applies)
            .map(|effects| self.problem.progress(state, effects))
            .collect()
    }

    pub fn graph(&self) -> Option<Graph<State>> {
        let actions = |state: &State| {
            (0..self.effects.len())
                .map(|it| self.successors(state, it))
                .filter(|it| !it.is_empty())
                .collect()
        };
        Graph::explore(
            self.problem.start(),
            150,
            |state| self.problem.satisfies(state, &self.problem.goal),
            actions,
        )
    }

    /// Up to `length` random steps: each action, outcome, and the state after it.
    pub fn wander(&self, length: usize, rng: &mut Rng) -> Vec<(usize, usize, State)> {
        let (mut state, mut steps) = (self.problem.start(), Vec::new());
        for _ in 0..length {
            let action = rng.usize(..self.effects.len());
            if let Some((outcome, next)) =
                rng.choice(self.successors(&state, action).into_iter().enumerate())
            {
                state = next;
                steps.push((action, outcome, state.clone()));
            }
        }
        steps
    }
}

/// The number in a step such as `(act3)`.
pub fn action_number(step: &str) -> usize {
    step.trim_matches(|c: char| !c.is_ascii_digit()).parse().expect("a step of a random problem")
}
