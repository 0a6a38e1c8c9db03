//! The state of a finitary S5 theory. Its worlds are found by backtracking with propagation, so the
//! cost follows the number of worlds and not the number of valuations.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::model::{Model, SetId, WorldId, set};
use crate::del::formula::{AtomId, Formula, Kind};
use crate::del::state::theory::{Refusal, Theory};
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::{Id, IdVec, Lists, ids};
use crate::support::limits;

/// The conjuncts that an atom may falsify by being false, and by being true.
type Watches = [Lists<AtomId, usize>; 2];

/// A partial valuation.
struct Assignment<'t> {
    /// Each conjunct of the theory as its disjuncts, and how many of those, in front, may still hold.
    disjuncts: Vec<(Vec<&'t Formula>, usize)>,
    /// Each conjunct that lost some, with how many it had, and the length of the trail then.
    narrowed: Vec<(usize, usize, usize)>,
    values: IdVec<AtomId, Option<bool>>,
    trail: Vec<AtomId>,
    /// For each conjunct of the theory, whether it waits to be looked at.
    is_queued: Vec<bool>,
    visits: usize,
}

impl Assignment<'_> {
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

    /// [`Self::force`] for a conjunct of the theory. A long table of cases shrinks on the way down.
    fn force_conjunct(&mut self, position: usize) -> bool {
        let (mut disjuncts, before) = std::mem::take(&mut self.disjuncts[position]);
        let mut live = before;
        for at in (0..before).rev() {
            if self.value(disjuncts[at]) == Some(false) {
                live -= 1;
                disjuncts.swap(at, live);
            }
        }
        self.narrowed.extend((live < before).then_some((position, before, self.trail.len())));
        let is_consistent = live > 1 || (live == 1 && self.force(disjuncts[0]));
        self.disjuncts[position] = (disjuncts, live);
        is_consistent
    }

    /// Takes back all that came after the trail had this length.
    fn backtrack(&mut self, length: usize) {
        self.trail.drain(length..).for_each(|it| self.values[it] = None);
        while let Some((position, live, _)) = self.narrowed.pop_if(|it| it.2 > length) {
            self.disjuncts[position].1 = live;
        }
    }

    /// Follows up what was assigned from this place in the trail on. A conjunct is looked at once for
    /// all the assignments that it is waiting on.
    fn propagate(&mut self, mut from: usize, watches: &Watches) -> bool {
        let (mut queue, mut is_consistent) = (VecDeque::new(), true);
        loop {
            for &atom in &self.trail[from..] {
                let harmed = &watches[usize::from(self.values[atom] == Some(true))][atom];
                self.visits += 1 + harmed.len() / 4;
                queue.extend(
                    harmed.iter().filter(|&&it| !std::mem::replace(&mut self.is_queued[it], true)),
                );
            }
            from = self.trail.len();
            let Some(position): Option<usize> = queue.pop_front() else { return is_consistent };
            self.is_queued[position] = false;
            is_consistent = is_consistent && self.force_conjunct(position);
        }
    }
}

impl Theory {
    /// Refuses to list more than `most` worlds.
    pub fn listed(&self, most: usize, effort: &mut Effort<'_>) -> Result<Result<Model, Refusal>> {
        let mut state = Model::empty(self.known.len(), self.atoms.div_ceil(64).max(1));
        let most =
            most.min(limits::WORLDS).min(limits::KRIPKE_SIZE / (2 * state.agents + state.words));
        let mut uses = [Vec::new(), Vec::new()];
        for (position, conjunct) in self.common.conjuncts().iter().enumerate() {
            effort.spend(4 * conjunct.size())?;
            for (inner, positive) in conjunct.leaves().into_iter().map(Formula::unsigned) {
                uses[usize::from(!positive)].extend(inner.as_atom().map(|it| (it, position)));
            }
        }
        let watches = uses.map(|it| Lists::grouped(self.atoms, it.iter().copied()));
        let free: Vec<_> =
            ids(self.atoms).filter(|&atom| watches.iter().all(|it| it[atom].is_empty())).collect();
        if free.len() > most.ilog2() as usize
            || !self.enumerate(&watches, most, &mut state, effort)?
        {
            return Ok(Err(Refusal::TooManyWorlds(free)));
        }
        let columns = Columns::new(&state, self.atoms, effort)?;
        let designated: Vec<_> =
            columns.worlds(&self.actual, effort)?.ones().map(WorldId::new).collect();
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
            let (classes, count) = classes(&columns, known, effort)?;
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
        watches: &Watches,
        most: usize,
        state: &mut Model,
        effort: &mut Effort<'_>,
    ) -> Result<bool> {
        let (conjuncts, values) = (self.common.conjuncts(), IdVec::filled(None, self.atoms));
        let mut now = Assignment {
            disjuncts: conjuncts
                .iter()
                .map(|it| (it.parts(false).iter().collect(), it.parts(false).len()))
                .collect(),
            narrowed: Vec::new(),
            values,
            trail: Vec::new(),
            is_queued: vec![false; conjuncts.len()],
            visits: 0,
        };
        // The atoms that are tried true and are yet to be tried false, with the trail's length before.
        // True comes first, since where one of many holds, that settles the others.
        let mut choices = Vec::new();
        let (mut is_consistent, mut next) =
            (now.force(&self.common) && now.propagate(0, watches), 0);
        loop {
            effort.spend(1 + std::mem::take(&mut now.visits))?;
            let open = (next..self.atoms).map(AtomId::new).find(|&it| now.values[it].is_none());
            let (atom, value, length) = match open.filter(|_| is_consistent) {
                Some(atom) => {
                    choices.push((atom, now.trail.len()));
                    (atom, true, now.trail.len())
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
                    now.backtrack(length);
                    (atom, false, length)
                }
            };
            is_consistent = now.assign(atom, value) && now.propagate(length, watches);
            next = atom.index();
        }
    }
}

/// The worlds in which each atom is true, so that a formula is tested on 64 worlds at a time.
struct Columns {
    count: usize,
    atoms: IdVec<AtomId, FixedBitSet>,
}

impl Columns {
    fn new(state: &Model, atoms: usize, effort: &mut Effort<'_>) -> Result<Self> {
        effort.budget.reserve(8 * state.labels.len())?;
        let (count, mut atoms) = (
            state.world_count(),
            IdVec::filled(FixedBitSet::with_capacity(state.world_count()), atoms),
        );
        for world in state.worlds() {
            effort.spend(1 + atoms.len() / 8)?;
            state.true_atoms(world).into_iter().for_each(|it| atoms[it].insert(world.index()));
        }
        Ok(Self { count, atoms })
    }

    /// Where a propositional formula is true.
    fn worlds(&self, formula: &Formula, effort: &mut Effort<'_>) -> Result<FixedBitSet> {
        effort.spend(4 + self.count / 512)?;
        let all = !matches!(formula.kind(), Kind::Or(_) | Kind::Constant(false));
        let mut worlds = FixedBitSet::with_capacity(self.count);
        match formula.kind() {
            Kind::Atom(atom) => worlds.union_with(&self.atoms[*atom]),
            _ => worlds.set_range(.., all),
        }
        for part in formula.kind().parts() {
            match (self.worlds(part, effort)?, formula.kind()) {
                (inner, Kind::Not(_)) => worlds.difference_with(&inner),
                (part, Kind::And(_)) => worlds.intersect_with(&part),
                (part, _) => worlds.union_with(&part),
            }
        }
        Ok(worlds)
    }
}

/// Numbers the worlds by the values that some formulas have there, and counts the numbers.
fn classes(
    columns: &Columns,
    known: &[Formula],
    effort: &mut Effort<'_>,
) -> Result<(Vec<SetId>, usize)> {
    let (mut classes, mut count) = (vec![SetId::new(0); columns.count], 1);
    for formula in known {
        let mut halves = IdVec::<SetId, _>::filled([None; 2], std::mem::take(&mut count));
        let worlds = columns.worlds(formula, effort)?;
        for (world, class) in classes.iter_mut().enumerate() {
            *class =
                *halves[*class][usize::from(worlds.contains(world))].get_or_insert_with(|| {
                    count += 1;
                    SetId::new(count - 1)
                });
        }
        effort.spend(classes.len() / 2)?;
    }
    Ok((classes, count))
}
