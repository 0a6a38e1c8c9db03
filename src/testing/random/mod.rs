//! Small random problems, as the naive reading holds them and as PDKBDDL.

mod rules;

use fastrand::Rng;

use super::exhaustive::Graph;
use super::naive::{
    Action, BELIEF_ATOMS, Clauses, Condition, Effect, PRESENT, Problem, Ranked, Rml, STEP, State,
    Test, consequences,
};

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
    intends: bool,
    observes: bool,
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
        if self.intends && self.rng.u8(0..12) == 0 {
            let agent = self.agents[self.rng.usize(..self.agents.len())];
            bare = Rml::bare(STEP, bare.positive).under(agent.to_ascii_uppercase(), true);
        }
        (0..self.rng.usize(..=self.depth - bare.depth())).fold(bare, |rml, _| {
            let agent = self.agents[self.rng.usize(..self.agents.len())];
            rml.under(self.with_kind(agent), self.rng.u8(0..4) > 0)
        })
    }

    fn with_kind(&mut self, agent: char) -> char {
        if self.intends && self.rng.u8(0..3) == 0 { agent.to_ascii_uppercase() } else { agent }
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
        let ended = |it: &char| Rml::bare(STEP, false).under(it.to_ascii_uppercase(), true);
        let intending = self.agents.iter().filter(|_| self.intends && number == 0);
        common.extend(intending.map(|it| ((ended(it), true), Condition::new())));
        let observed = (self.observes && self.rng.bool())
            .then(|| Rml::bare(BELIEF_ATOMS[self.rng.usize(..2)], true));
        let observing =
            observed.as_ref().map(|it| format!(" :observe {}", it.text())).unwrap_or_default();
        let mut outcomes = vec![common.clone()];
        if branching && self.rng.u8(0..3) > 0 {
            let branches = self.several(2..=3, |maker| maker.effects(0..=2));
            outcomes = branches.iter().map(|(own, _)| [&common[..], own].concat()).collect();
            effect =
                format!("(and {effect} {})", joined("oneof", branches.into_iter().map(|it| it.1)));
        }
        let text = format!(
            "(:action act{number} :derive-condition {noticed}{observing}\n :precondition {}\n :effect {effect})\n",
            clauses_text(&precondition)
        );
        (Action { precondition, awareness, observed, outcomes }, text)
    }
}

impl Case {
    /// Either semantics, either kind of initial state, and at times a projection, `knows-whether`,
    /// another modality, rules or `:observe`.
    pub fn new(seed: u64, branching: bool) -> Self {
        Self::make(seed, branching, false)
    }

    /// One that is all but sure to have rules.
    pub fn with_rules(seed: u64, branching: bool) -> Self {
        Self::make(seed, branching, true)
    }

    fn make(seed: u64, branching: bool, has_rules: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let sizes = [(1, 1), (2, 1), (2, 2), (2, 2), (3, 2), (2, 3)];
        let (agents, depth) = sizes[rng.usize(..if has_rules { 5 } else { 6 })];
        let (rpmep, complete) = (rng.u8(0..3) == 0 && !has_rules, rng.u8(0..3) > 0);
        let has_additions = has_rules || (!rpmep && depth < 3 && seed % 3 == 1);
        let whether = !rpmep && rng.bool();
        let (intends, observes) =
            (has_additions && agents < 3 && rng.bool(), has_additions && branching);
        let mut maker = Maker {
            rng,
            agents: ['a', 'b', 'c'][..agents].to_vec(),
            depth,
            whether,
            intends,
            observes,
        };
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
        let written: Vec<_> =
            actions.iter().flat_map(|it: &Action| it.outcomes.concat()).map(|it| it.0).collect();
        let mut rules = if has_additions { maker.rules(&written) } else { Vec::new() };
        let mut problem = Problem {
            intends,
            rules: Vec::new(),
            changed: Vec::new(),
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
        let effects = loop {
            problem.rules = rules.iter().flat_map(|it| it.instances.clone()).collect();
            let changes = written.iter().chain(rules.iter().flat_map(|it| &it.changes));
            problem.changed = changes.map(|it| it.0.clone()).collect();
            match problem.effects() {
                Some(effects) => break effects,
                None => drop(rules.pop()),
            }
        };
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
            "(define (domain random) (:agents{}){} (:predicates (p) (q) {{AK}}(k) {{AK}}(k-in ?a - agent))\n{}{})\n\
             (define (problem seed-{seed}) (:depth {depth}) (:projection{}) (:init-type {})\n(:init {})\n(:goal {}{}{}))",
            names(&problem.agents),
            if intends { " (:modalities intends)" } else { "" },
            texts.concat(),
            rules.iter().map(|it| it.text.as_str()).collect::<String>(),
            names(&problem.projection),
            if complete { "complete" } else { "partial" },
            joined("and", problem.init.iter().map(Rml::text)),
            clauses_text(&problem.goal),
            // These are true, and make sure that the problem writes the words.
            if whether { " (knows-whether a (k))" } else { "" },
            if intends { " (or <intends, a>(act0) (not <intends, a>(act0)))" } else { "" },
        );
        Self { problem, effects, text }
    }

    pub fn load(&self) -> crate::session::pdkb::Pdkbddl {
        super::load(&self.text, self.problem.rpmep)
    }

    /// The state after each outcome of an action, or none if it is not applicable.
    pub fn successors(&self, state: &State, action: usize) -> Vec<State> {
        let Action { precondition, observed, .. } = &self.problem.actions[action];
        let seeing = |rml: Rml| match state.contains(&rml.negated()) {
            true => state.clone(),
            false => state.iter().cloned().chain([rml]).collect(),
        };
        let states = match observed {
            _ if !self.problem.satisfies(state, precondition) => Vec::new(),
            Some(atom) => vec![seeing(atom.clone()), seeing(atom.negated())],
            None => vec![state.clone()],
        };
        let outcomes = &self.effects[action];
        states
            .iter()
            .flat_map(|state| outcomes.iter().map(|it| self.problem.progress(state, it)))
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
