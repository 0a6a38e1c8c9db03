//! The semantics as `docs/semantics.md` states it: every RML, every rule, nothing pruned.

use std::collections::BTreeSet;

mod ancillary;
mod whether;

pub use ancillary::Rule;
pub use whether::consequences;

/// Atoms whose names begin with `k` are always known. The agent `A` stands for `intends, a`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rml {
    /// Each an agent, and whether it is `[]`.
    pub modalities: Vec<(char, bool)>,
    /// With one, it is over that agent's knowing whether the atom holds.
    pub knower: Option<char>,
    pub atom: &'static str,
    pub positive: bool,
}

pub type State = BTreeSet<Rml>;
/// An RML, and whether it is held or added.
pub type Test = (Rml, bool);
pub type Condition = BTreeSet<Test>;
pub type Effect = (Test, Condition);
/// The level, the source, and whether it is certain.
pub type Rank = (i32, u8, bool);
pub type Ranked = (Effect, Rank);

pub const EXPECTED: u8 = 0;
pub const WRITTEN: u8 = 1;
pub const SENSED: u8 = 2;
const UNRANKED: Rank = (0, WRITTEN, true);

/// A conjunction of disjunctions.
pub type Clauses = Vec<Vec<Test>>;

pub const BELIEF_ATOMS: [&str; 2] = ["p", "q"];
pub const PRESENT: [&str; 3] = ["k-in a", "k-in b", "k-in c"];
/// The first action, as what is intended.
pub const STEP: &str = "act0";

impl Rml {
    pub fn bare(atom: &'static str, positive: bool) -> Self {
        Self { modalities: Vec::new(), knower: None, atom, positive }
    }

    pub fn depth(&self) -> usize {
        self.modalities.len() + usize::from(self.knower.is_some())
    }

    fn owner(&self) -> Option<char> {
        self.modalities.first().map(|it| it.0).or(self.knower)
    }

    pub fn is_known(&self) -> bool {
        self.atom.starts_with('k') && self.modalities.is_empty()
    }

    pub fn negated(&self) -> Self {
        let modalities = self.modalities.iter().map(|&(agent, is_box)| (agent, !is_box)).collect();
        Self { modalities, positive: !self.positive, ..*self }
    }

    pub fn under(&self, agent: char, is_box: bool) -> Self {
        let mut wrapped = self.clone();
        if (!self.is_known() || agent.is_uppercase()) && self.owner() != Some(agent) {
            wrapped.modalities.insert(0, (agent, is_box));
        }
        wrapped
    }

    pub fn up(&self) -> Vec<Self> {
        let mut all = vec![self.clone()];
        for position in (0..self.modalities.len()).filter(|&it| self.modalities[it].1) {
            let mut weakened = all.clone();
            weakened.iter_mut().for_each(|rml| rml.modalities[position].1 = false);
            all.extend(weakened);
        }
        all
    }

    /// What `agent` makes of a test of its own belief.
    fn stripped(&self, held: bool, agent: char) -> Option<Test> {
        let (&(_, is_box), rest) =
            self.modalities.split_first().filter(|(outer, _)| outer.0 == agent)?;
        let inner = Self { modalities: rest.to_vec(), ..self.clone() };
        Some(if is_box { (inner, held) } else { (inner.negated(), !held) })
    }

    pub fn text(&self) -> String {
        let modality = |&(agent, is_box): &(char, bool)| {
            let kind = if agent.is_uppercase() { "intends, " } else { "" };
            let agent = agent.to_lowercase();
            if is_box { format!("[{kind}{agent}]") } else { format!("<{kind}{agent}>") }
        };
        let prefix: String = self.modalities.iter().map(modality).collect();
        let atom = self
            .knower
            .map_or(self.atom.into(), |it| format!("knows-whether {it} ({})", self.atom));
        format!("{prefix}({}{atom})", if self.positive { "" } else { "!" })
    }
}

pub struct Action {
    pub precondition: Clauses,
    /// For each agent, the conditions under any of which it notices.
    pub awareness: Vec<Vec<Condition>>,
    pub observed: Option<Rml>,
    /// Less those that observing makes of them.
    pub outcomes: Vec<Vec<Effect>>,
}

pub struct Problem {
    pub agents: Vec<char>,
    pub depth: usize,
    pub rpmep: bool,
    /// Whether it writes `knows-whether`.
    pub whether: bool,
    /// Whether it has the modality `intends`.
    pub intends: bool,
    pub rules: Vec<Rule>,
    /// What any effect is written on, even one of a rule that has no instance.
    pub changed: Vec<Rml>,
    pub complete: bool,
    pub projection: Vec<char>,
    pub init: Vec<Rml>,
    pub goal: Clauses,
    pub actions: Vec<Action>,
}

impl Problem {
    fn plain(&self, (rml, held): &Test) -> Test {
        if rml.is_known() && !rml.positive && !self.rpmep {
            (rml.negated(), !held)
        } else {
            (rml.clone(), *held)
        }
    }

    fn condition(&self, tests: impl IntoIterator<Item = Test>) -> Condition {
        let closed = |(rml, held): Test| {
            if self.rpmep { rml.up() } else { vec![rml] }.into_iter().map(move |it| (it, held))
        };
        tests.into_iter().map(|test| self.plain(&test)).flat_map(closed).collect()
    }

    pub fn all_rmls(&self) -> State {
        let bare = |atom| [true, false].map(|positive| Rml::bare(atom, positive));
        let mut all: State = BELIEF_ATOMS.into_iter().flat_map(bare).collect();
        let knowers = self.agents.iter().filter(|_| self.whether);
        let knowing = knowers
            .flat_map(|&it| all.iter().map(move |rml| Rml { knower: Some(it), ..rml.clone() }));
        all.extend(knowing.collect::<Vec<_>>());
        let intending = self.agents.iter().filter(|_| self.intends).map(char::to_ascii_uppercase);
        let contents = ["k", STEP].into_iter().chain(PRESENT.into_iter().take(self.agents.len()));
        for (agent, rml) in intending
            .clone()
            .flat_map(|it| contents.clone().flat_map(bare).map(move |rml| (it, rml)))
        {
            all.extend([true, false].map(|is_box| rml.under(agent, is_box)));
        }
        let agents: Vec<_> = self.agents.iter().copied().chain(intending).collect();
        for _ in 0..self.depth {
            let deeper = all.iter().flat_map(|rml| {
                agents.iter().flat_map(|&it| [rml.under(it, true), rml.under(it, false)])
            });
            all.extend(deeper.filter(|it| it.depth() <= self.depth).collect::<Vec<_>>());
        }
        all
    }

    pub fn start(&self) -> State {
        let listed: State = self
            .init
            .iter()
            .filter(|it| self.plain(&((*it).clone(), true)).1)
            .flat_map(Rml::up)
            .collect();
        let listed = whether::consequences(listed);
        let open = |rml: &Rml| {
            self.complete
                && rml.modalities.first().is_some_and(|it| !it.1)
                && !listed.contains(&rml.negated())
                && !whether::is_withheld(&listed, rml)
        };
        let state: State = self.all_rmls().into_iter().filter(open).chain(listed.clone()).collect();
        self.projection.iter().rev().fold(state, |state, &agent| project_state(&state, agent))
    }

    fn derive(&self, (((rml, adds), condition), rank): &Ranked, action: &Action) -> Vec<Ranked> {
        if rml.is_known() && !self.rpmep {
            return Vec::new();
        }
        let is_exempt = |rml: &Rml| rml.is_known() && !self.rpmep;
        let alike = |change: Test| ((change, condition.clone()), *rank);
        let mut all: Vec<Ranked> = Vec::new();
        if *adds {
            all.extend(rml.up().into_iter().map(|weaker| alike((weaker, true))));
            all.extend(self.rpmep.then(|| alike((rml.negated(), false))));
            let in_doubt = |(rml, held): &Test| *held && !is_exempt(rml);
            let doubt = |it: &Test| if in_doubt(it) { (it.0.negated(), false) } else { it.clone() };
            if condition.iter().any(in_doubt) {
                let maybe = self.condition(condition.iter().map(doubt));
                all.push((((rml.negated(), false), maybe), (rank.0, rank.1, false)));
            }
        } else {
            all.extend(rml.negated().up().iter().map(|it| alike((it.negated(), false))));
        }
        let depth = |condition: &Condition, rml: &Rml| {
            condition.iter().map(|it| &it.0).chain([rml]).map(Rml::depth).max()
        };
        for (&agent, conditions) in self
            .agents
            .iter()
            .zip(&action.awareness)
            .filter(|_| depth(condition, rml) < Some(self.depth))
        {
            let seen = |(rml, held): Test| match held {
                _ if is_exempt(&rml) => (rml, held),
                true => (rml.under(agent, true), true),
                false => (rml.under(agent, true).negated(), true),
            };
            let is_own = rml.owner() == Some(agent);
            let rank = if is_own { (rank.0, EXPECTED, rank.2) } else { *rank };
            for noticed in conditions.iter().filter(|_| !is_own || (*adds && rml.knower.is_none()))
            {
                let seen_if = self.condition(
                    condition.iter().cloned().chain(self.condition(noticed.clone())).map(seen),
                );
                let change = seen((rml.clone(), *adds));
                all.extend(
                    (depth(&seen_if, &change.0) <= Some(self.depth))
                        .then_some(((change, seen_if), rank)),
                );
            }
        }
        all
    }

    /// All that some written effects give, if the outcome `changes` what these others do.
    fn closed(&self, action: &Action, written: &[Effect], changes: &[Effect]) -> BTreeSet<Ranked> {
        let awareness =
            |all: &Vec<Condition>| all.iter().map(|it| self.condition(it.clone())).collect();
        let awareness: Vec<_> = action.awareness.iter().map(awareness).collect();
        let (mut pending, mut all) =
            (whether::ranked(self, written, changes, &awareness), BTreeSet::new());
        while let Some(effect) = pending.pop() {
            let effect = if self.rpmep { (effect.0, UNRANKED) } else { effect };
            if all.insert(effect.clone()) {
                pending.extend(self.derive(&effect, action));
            }
        }
        all
    }

    /// The effects of each outcome of each action: closed, then projected. `None` if the rules give
    /// more than can be followed in good time.
    pub fn effects(&self) -> Option<Vec<Vec<Vec<Ranked>>>> {
        let close = |action: &Action, written: &Vec<Effect>| {
            let plain = |(change, it): &Effect| (self.plain(change), self.condition(it.clone()));
            let written = self.with_rules(action, written.iter().map(plain).collect())?;
            let project = |all: Vec<Ranked>, &agent: &char| {
                all.iter().filter_map(|it| Some((project_effect(&it.0, agent)?, it.1))).collect()
            };
            let all = self.closed(action, &written, &written).into_iter().collect();
            Some(self.projection.iter().rev().fold(all, project))
        };
        self.actions
            .iter()
            .map(|action| action.outcomes.iter().map(|it| close(action, it)).collect())
            .collect()
    }

    /// What holds, given what is stored.
    pub fn read(&self, state: &State) -> State {
        if self.whether { whether::read(state) } else { state.clone() }
    }

    pub fn progress(&self, state: &State, effects: &[Ranked]) -> State {
        let read = self.read(state);
        let fires = |it: &&Ranked| it.0.1.iter().all(|(rml, held)| read.contains(rml) == *held);
        let mut firing: Vec<_> = effects.iter().filter(fires).map(|it| (&it.0.0, it.1)).collect();
        firing.sort_by_key(|&((rml, adds), rank)| (rank, *adds, rml.positive));
        let mut after = state.clone();
        for ((rml, adds), _) in firing {
            if *adds && !self.rpmep {
                after.remove(&rml.negated());
            }
            let _ = if *adds { after.insert(rml.clone()) } else { after.remove(rml) };
        }
        after
    }

    pub fn satisfies(&self, state: &State, clauses: &Clauses) -> bool {
        let state = self.read(state);
        let as_read = |test: Test| {
            self.projection.first().and_then(|&me| test.0.stripped(test.1, me)).unwrap_or(test)
        };
        let passes = |test: &Test| {
            self.condition([test.clone()])
                .into_iter()
                .map(as_read)
                .all(|(rml, held)| state.contains(&rml) == held)
        };
        clauses.iter().all(|clause| clause.iter().any(passes))
    }
}

pub fn project_state(state: &State, agent: char) -> State {
    let kept = |rml: &Rml| {
        if rml.is_known() {
            Some(rml.clone())
        } else {
            rml.stripped(true, agent).filter(|it| it.1).map(|it| it.0)
        }
    };
    state.iter().filter_map(kept).collect()
}

fn project_effect((change, condition): &Effect, agent: char) -> Option<Effect> {
    let strip = |(rml, held): &Test| {
        if rml.is_known() {
            Some((rml.clone(), *held))
        } else {
            rml.stripped(true, agent).filter(|_| *held)
        }
    };
    Some((strip(change)?, condition.iter().map(strip).collect::<Option<_>>()?))
}
