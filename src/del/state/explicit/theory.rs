//! The state of a finitary S5 theory. Its worlds are found by backtracking with propagation, so the
//! cost follows the number of worlds and not the number of valuations.

use super::model::{Model, SetId, WorldId, set};
use super::truth::Truth;
use crate::del::formula::{AgentId, AtomId, Formula, Kind};
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, ids};
use crate::support::limits;

/// All its formulas are propositional.
#[derive(Clone)]
pub struct Theory {
    pub atoms: usize,
    /// What is true in every world.
    pub common: Formula,
    /// What is true in the designated worlds.
    pub actual: Formula,
    /// The formulas whose values each agent knows.
    pub known: IdVec<AgentId, Vec<Formula>>,
}

pub enum Refusal {
    /// With some atoms that no axiom mentions.
    TooManyWorlds(Vec<AtomId>),
    NoWorld,
    NoDesignatedWorld,
}

/// A partial valuation.
struct Assignment {
    values: IdVec<AtomId, Option<bool>>,
    trail: Vec<AtomId>,
    visits: usize,
}

impl Assignment {
    fn value(&mut self, formula: &Formula) -> Option<bool> {
        self.visits += 1;
        match formula.kind() {
            Kind::Constant(value) => Some(*value),
            Kind::Atom(atom) => self.values[*atom],
            Kind::Not(inner) => self.value(inner).map(|it| !it),
            Kind::And(parts) | Kind::Or(parts) => {
                let all = matches!(formula.kind(), Kind::And(_));
                let mut whole = Some(all);
                for part in parts {
                    match self.value(part) {
                        Some(value) if value != all => return Some(value),
                        value => whole = whole.and(value),
                    }
                }
                whole
            }
            _ => None,
        }
    }

    fn assign(&mut self, atom: AtomId, value: bool) -> bool {
        if self.values[atom].is_none() {
            self.trail.push(atom);
        }
        *self.values[atom].get_or_insert(value) == value
    }

    /// Assigns what the formula leaves no choice about. False on a conflict.
    fn force(&mut self, formula: &Formula) -> bool {
        let (inner, positive) = formula.unsigned();
        match inner.kind() {
            Kind::Atom(atom) => self.assign(*atom, positive),
            Kind::And(parts) => parts.iter().all(|it| self.force(it)),
            Kind::Or(parts) => {
                let mut open = parts.iter().filter(|it| self.value(it) != Some(false));
                match (open.next(), open.next()) {
                    (Some(only), None) => self.force(only),
                    (first, _) => first.is_some(),
                }
            }
            _ => !formula.is(false),
        }
    }

    /// Follows up what was assigned from this place in the trail on.
    fn propagate(&mut self, mut from: usize, constraints: &Lists<AtomId, &Formula>) -> bool {
        while let Some(&atom) = self.trail.get(from) {
            if !constraints[atom].iter().all(|it| self.force(it)) {
                return false;
            }
            from += 1;
        }
        true
    }
}

impl Theory {
    pub fn state(&self, effort: &mut Effort<'_>) -> Result<Result<Model, Refusal>> {
        let mut state = Model::empty(self.known.len(), self.atoms.div_ceil(64).max(1));
        let most = limits::WORLDS.min(limits::KRIPKE_SIZE / (2 * state.agents + state.words));
        let uses = self
            .common
            .conjuncts()
            .iter()
            .flat_map(|it| it.atoms().into_iter().map(move |atom| (atom, it)));
        let constraints = Lists::grouped(self.atoms, uses.collect::<Vec<_>>().into_iter());
        let free: Vec<_> = ids(self.atoms).filter(|&it| constraints[it].is_empty()).collect();
        if free.len() > most.ilog2() as usize
            || !self.enumerate(&constraints, most, &mut state, effort)?
        {
            return Ok(Err(Refusal::TooManyWorlds(free)));
        }
        let mut truth = Truth::new(&state, effort.budget);
        let designated: Vec<_> = state.worlds().filter(|&it| truth.at(&self.actual, it)).collect();
        truth.settle(0, effort)?;
        if designated.is_empty() {
            return Ok(Err(if state.world_count() == 0 {
                Refusal::NoWorld
            } else {
                Refusal::NoDesignatedWorld
            }));
        }
        effort.budget.reserve(8 * state.world_count() * (state.agents + 2))?;
        let (mut sets, mut rows) =
            (Lists::default(), vec![SetId::new(0); state.world_count() * state.agents]);
        for (agent, known) in self.known.entries() {
            let (classes, count) = classes(&state, known, effort)?;
            let members =
                Lists::grouped(count, classes.iter().copied().zip(ids::<WorldId>(classes.len())));
            effort.spend(classes.len())?;
            for class in ids(count) {
                let set = sets.push(members[class].iter().copied());
                members[class]
                    .iter()
                    .for_each(|it| rows[it.index() * state.agents + agent.index()] = set);
            }
        }
        Ok(Ok(Model { designated, sets, rows, ..state }))
    }

    /// Gives the state a label for each model. False if there are more than `most`.
    fn enumerate(
        &self,
        constraints: &Lists<AtomId, &Formula>,
        most: usize,
        state: &mut Model,
        effort: &mut Effort<'_>,
    ) -> Result<bool> {
        let mut now =
            Assignment { values: IdVec::filled(None, self.atoms), trail: Vec::new(), visits: 0 };
        // The atoms that are tried false and are yet to be tried true, with the trail's length before.
        let mut choices = Vec::new();
        let (mut is_consistent, mut next) =
            (now.force(&self.common) && now.propagate(0, constraints), 0);
        loop {
            effort.spend(1 + std::mem::take(&mut now.visits))?;
            let open = (next..self.atoms).map(AtomId::new).find(|&it| now.values[it].is_none());
            let (atom, value, length) = match open.filter(|_| is_consistent) {
                Some(atom) => {
                    choices.push((atom, now.trail.len()));
                    (atom, false, now.trail.len())
                }
                None => {
                    if is_consistent {
                        if state.world_count() == most {
                            return Ok(false);
                        }
                        let start = state.labels.len();
                        state.labels.resize(start + state.words, 0);
                        now.values.entries().for_each(|(atom, &it)| {
                            set(&mut state.labels[start..], atom, it == Some(true))
                        });
                    }
                    let Some((atom, length)) = choices.pop() else { return Ok(true) };
                    now.trail.drain(length..).for_each(|it| now.values[it] = None);
                    (atom, true, length)
                }
            };
            is_consistent = now.assign(atom, value) && now.propagate(length, constraints);
            next = atom.index();
        }
    }
}

/// Numbers the worlds by the values that some formulas have there, and counts the numbers.
fn classes(
    state: &Model,
    known: &[Formula],
    effort: &mut Effort<'_>,
) -> Result<(Vec<SetId>, usize)> {
    let (mut classes, mut count) = (vec![SetId::new(0); state.world_count()], 1);
    let mut truth = Truth::new(state, effort.budget);
    for formula in known {
        let mut halves = IdVec::<SetId, _>::filled([None; 2], std::mem::take(&mut count));
        for (class, world) in classes.iter_mut().zip(state.worlds()) {
            *class =
                *halves[*class][usize::from(truth.at(formula, world))].get_or_insert_with(|| {
                    count += 1;
                    SetId::new(count - 1)
                });
        }
        truth.settle(0, effort)?;
    }
    Ok((classes, count))
}
