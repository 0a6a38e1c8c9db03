//! Formulas as conjunctions and disjunctions of chains of modalities.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::del::Task;
use crate::del::action::Action;
use crate::del::formula::{AgentId, AtomId, Formula, Kind, UNBOUNDED};
use crate::del::state::State;
use crate::support::id::IdVec;
use crate::support::tuning::COMMON_DEPTH;

pub struct Normaliser {
    /// The atoms that are common knowledge, and change only in public.
    plain: IdVec<AtomId, bool>,
}

impl Normaliser {
    pub fn new(task: &Task, start: &State) -> Self {
        let mut this = Self { plain: start.agreed(task.names.atoms.len()).into_iter().collect() };
        loop {
            let hidden: Vec<_> =
                task.actions.iter().flat_map(|it| this.hidden_changes(it)).collect();
            if hidden.is_empty() {
                return this;
            }
            hidden.into_iter().for_each(|atom| this.plain[atom] = false);
        }
    }

    /// The atoms, plain so far, on whose new value an action's events or worlds may differ.
    fn hidden_changes(&self, action: &Action) -> impl Iterator<Item = AtomId> {
        let effects = action.events.iter().flat_map(|it| &it.effects).filter(|it| self.plain[it.0]);
        let is_public = |atom, value| {
            self.is_plain(value) && action.events.iter().all(|it| it.effect(atom) == Some(value))
        };
        effects.filter(move |(atom, value)| !is_public(*atom, value)).map(|it| it.0)
    }

    pub fn is_plain(&self, formula: &Formula) -> bool {
        let mut is_plain = formula.depth() == 0;
        formula.visit(&mut |it| is_plain &= it.as_atom().is_none_or(|atom| self.plain[atom]));
        is_plain
    }

    /// About how large [`Self::normal`] would make it.
    pub fn normal_size(formula: &Formula) -> usize {
        if formula.depth() != UNBOUNDED {
            return formula.size().saturating_mul(1 + formula.depth());
        }
        let parts =
            formula.kind().parts().iter().map(Self::normal_size).fold(1, usize::saturating_add);
        match formula.kind() {
            Kind::Common(group, body) => parts.saturating_mul(group.len().pow(levels(body) as u32)),
            _ => parts,
        }
    }

    pub fn normal(&self, formula: &Formula) -> Formula {
        if formula.depth() == 0 {
            return formula.clone();
        }
        formula.map(&mut |leaf| match leaf.kind() {
            Kind::Believes(agent, body) => self.believes(*agent, &self.normal(body)),
            Kind::Whether(agent, body) => self.whether(*agent, self.normal(body)),
            Kind::Common(group, body) => {
                let everyone = |it: &Formula| {
                    Formula::and(group.iter().map(|&agent| self.believes(agent, it)))
                };
                Formula::and(
                    std::iter::successors(Some(self.normal(body)), |it| Some(everyone(it)))
                        .skip(1)
                        .take(levels(body)),
                )
            }
            _ => leaf.clone(),
        })
    }

    /// Whether an agent is taken to know the value: it is plain, or is about the agent's own beliefs.
    fn is_evident(&self, agent: AgentId, formula: &Formula) -> bool {
        match formula.unsigned().0.kind() {
            Kind::Believes(owner, _) | Kind::Whether(owner, _) => *owner == agent,
            _ => self.is_plain(formula),
        }
    }

    /// `[agent] body`, for a normal body.
    pub fn believes(&self, agent: AgentId, body: &Formula) -> Formula {
        match body.kind() {
            Kind::And(parts) => Formula::and(parts.iter().map(|it| self.believes(agent, it))),
            Kind::Or(parts) => Formula::or(parts.iter().map(|it| self.believes(agent, it))),
            _ if self.is_evident(agent, body) => body.clone(),
            _ => Formula::believes(agent, body.clone()),
        }
    }

    pub fn whether(&self, agent: AgentId, body: Formula) -> Formula {
        if self.is_evident(agent, &body) {
            Formula::constant(true)
        } else {
            Formula::whether(agent, body)
        }
    }
}

/// How deeply common belief in this is read.
fn levels(body: &Formula) -> usize {
    if body.depth() > COMMON_DEPTH { 1 } else { COMMON_DEPTH }
}

/// A formula, simplified where some facts hold. Of two that clash, the first counts.
pub fn assuming(formula: &Formula, facts: &[Formula]) -> Formula {
    if facts.is_empty() {
        return formula.clone();
    }
    let mut settled = FxHashMap::default();
    for fact in facts.iter().rev() {
        if let Kind::Believes(agent, body) = fact.kind() {
            settled.insert((Some(*agent), body.unsigned().0), true);
        }
        settled.insert(key(fact.unsigned().0), fact.unsigned().1);
    }
    formula.map(&mut |leaf| {
        settled.get(&key(leaf)).map_or_else(|| leaf.clone(), |&it| Formula::constant(it))
    })
}

/// "Knows whether" goes by its agent and its body, which a belief can settle too.
fn key(leaf: &Formula) -> (Option<AgentId>, &Formula) {
    if let Kind::Whether(agent, body) = leaf.kind() { (Some(*agent), body) } else { (None, leaf) }
}

/// The disjunction, in which `A ∧ p` and `A ∧ ¬p` become `A`.
pub fn merged(parts: impl IntoIterator<Item = Formula>) -> Formula {
    let mut kept = Vec::<Formula>::new();
    for part in parts {
        let resolvent = |other: &Formula| {
            let (mine, theirs) = (part.conjuncts(), other.conjuncts());
            let [in_mine, in_theirs] = [mine, theirs].map(FxHashSet::from_iter);
            let (shared, own): (Vec<_>, Vec<_>) =
                mine.iter().cloned().partition(|it| in_theirs.contains(it));
            let rest = Formula::and(theirs.iter().filter(|it| !in_mine.contains(it)).cloned());
            (Formula::and(own) == rest.negated()).then(|| Formula::and(shared))
        };
        match kept.iter_mut().find_map(|it| Some((resolvent(it)?, it))) {
            Some((shared, slot)) => *slot = shared,
            None => kept.push(part),
        }
    }
    Formula::or(kept)
}
