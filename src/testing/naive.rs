//! The semantics as `docs/semantics.md` states it: every RML, every rule, nothing pruned.

use std::collections::BTreeSet;

/// Atoms whose names begin with `k` are always known.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rml {
    /// Each an agent, and whether it is `[]`.
    pub modalities: Vec<(char, bool)>,
    pub atom: &'static str,
    pub positive: bool,
}

pub type State = BTreeSet<Rml>;
/// An RML, and whether it is held or added.
pub type Test = (Rml, bool);
pub type Condition = BTreeSet<Test>;
pub type Effect = (Test, Condition);
/// A conjunction of disjunctions.
pub type Clauses = Vec<Vec<Test>>;

pub const BELIEF_ATOMS: [&str; 2] = ["p", "q"];

impl Rml {
    pub fn is_known(&self) -> bool {
        self.atom.starts_with('k')
    }

    pub fn negated(&self) -> Self {
        let modalities = self.modalities.iter().map(|&(agent, is_box)| (agent, !is_box)).collect();
        Self { modalities, atom: self.atom, positive: !self.positive }
    }

    pub fn under(&self, agent: char, is_box: bool) -> Self {
        let mut wrapped = self.clone();
        if !self.is_known() && self.modalities.first().is_none_or(|outer| outer.0 != agent) {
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
            if is_box { format!("[{agent}]") } else { format!("<{agent}>") }
        };
        let prefix: String = self.modalities.iter().map(modality).collect();
        format!("{prefix}({}{})", if self.positive { "" } else { "!" }, self.atom)
    }
}

pub struct Action {
    pub precondition: Clauses,
    /// For each agent, the conditions under any of which it notices.
    pub awareness: Vec<Vec<Condition>>,
    pub outcomes: Vec<Vec<Effect>>,
}

pub struct Problem {
    pub agents: Vec<char>,
    pub depth: usize,
    pub rpmep: bool,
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
        let bare =
            |atom| [true, false].map(|positive| Rml { modalities: Vec::new(), atom, positive });
        let mut all: State = BELIEF_ATOMS.into_iter().flat_map(bare).collect();
        for _ in 0..self.depth {
            let deeper = all.iter().flat_map(|rml| {
                self.agents.iter().flat_map(|&it| [rml.under(it, true), rml.under(it, false)])
            });
            all.extend(deeper.collect::<Vec<_>>());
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
        let open = |rml: &Rml| {
            self.complete
                && rml.modalities.first().is_some_and(|it| !it.1)
                && !listed.contains(&rml.negated())
        };
        let state: State = self.all_rmls().into_iter().filter(open).chain(listed.clone()).collect();
        self.projection.iter().rev().fold(state, |state, &agent| project_state(&state, agent))
    }

    fn derive(&self, ((rml, adds), condition): &Effect, action: &Action) -> Vec<Effect> {
        if rml.is_known() && !self.rpmep {
            return Vec::new();
        }
        let is_exempt = |rml: &Rml| rml.is_known() && !self.rpmep;
        let mut all: Vec<Effect> = Vec::new();
        if *adds {
            all.extend(rml.up().into_iter().map(|weaker| ((weaker, true), condition.clone())));
            all.push(((rml.negated(), false), condition.clone()));
            let doubt = |(rml, held): &Test| {
                if *held && !is_exempt(rml) { (rml.negated(), false) } else { (rml.clone(), *held) }
            };
            all.push(((rml.negated(), false), self.condition(condition.iter().map(doubt))));
        } else {
            all.extend(
                rml.negated().up().iter().map(|it| ((it.negated(), false), condition.clone())),
            );
        }
        let depth = |condition: &Condition, rml: &Rml| {
            condition.iter().map(|it| &it.0).chain([rml]).map(|it| it.modalities.len()).max()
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
            for noticed in conditions
                .iter()
                .filter(|_| *adds || rml.modalities.first().is_none_or(|it| it.0 != agent))
            {
                let seen_if = self.condition(
                    condition.iter().cloned().chain(self.condition(noticed.clone())).map(seen),
                );
                let change = seen((rml.clone(), *adds));
                all.extend(
                    (depth(&seen_if, &change.0) <= Some(self.depth)).then_some((change, seen_if)),
                );
            }
        }
        all
    }

    /// The effects of each outcome of each action: closed, then projected.
    pub fn effects(&self) -> Vec<Vec<Vec<Effect>>> {
        let close = |action: &Action, written: &Vec<Effect>| {
            let mut pending: Vec<_> = written
                .iter()
                .map(|(change, it)| (self.plain(change), self.condition(it.clone())))
                .collect();
            let mut all = BTreeSet::new();
            while let Some(effect) = pending.pop() {
                if all.insert(effect.clone()) {
                    pending.extend(self.derive(&effect, action));
                }
            }
            let project = |all: Vec<Effect>, &agent: &char| {
                all.iter().filter_map(|it| project_effect(it, agent)).collect()
            };
            self.projection.iter().rev().fold(all.into_iter().collect(), project)
        };
        self.actions
            .iter()
            .map(|action| action.outcomes.iter().map(|it| close(action, it)).collect())
            .collect()
    }

    pub fn satisfies(&self, state: &State, clauses: &Clauses) -> bool {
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

pub fn progress(state: &State, effects: &[Effect]) -> State {
    let fired = effects
        .iter()
        .filter(|(_, condition)| condition.iter().all(|(rml, held)| state.contains(rml) == *held));
    let (adds, deletes): (Vec<_>, Vec<_>) = fired.map(|it| &it.0).partition(|change| change.1);
    let kept = state.iter().filter(|rml| !deletes.iter().any(|it| it.0 == **rml));
    kept.chain(adds.iter().map(|it| &it.0)).cloned().collect()
}
