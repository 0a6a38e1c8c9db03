//! Random walks. Where nothing tells states apart until the goal, a walk gets deep long before an
//! open list does.
//!
//! A plain walk takes any step that leads somewhere new. A sweep fixes an order of the actions, and
//! goes round it, taking each that does. Some sweeps give the action schemas random priorities, as
//! Burckhardt and others (2010) do threads: a step that must wait for all of another kind then
//! comes last about as often as not, where a plain walk would hardly ever leave it so long.

use rustc_hash::{FxHashMap, FxHashSet};

use super::space::{Graph, Space};
use crate::del::action::{Action, Move};
use crate::del::formula::{AtomId, Formula};
use crate::search::{Effort, StateId};
use crate::support::error::Result;
use crate::support::id::{IdVec, Lists};
use crate::support::random::Draw;

pub struct Walks {
    rng: fastrand::Rng,
    /// The actions that share an atom with the goal, or with another of these.
    relevant: Vec<Move>,
    begun: u32,
    is_sweep: bool,
    steps_left: usize,
    at: StateId,
    passed: FxHashSet<StateId>,
    /// Those of this walk, how many have yet to be tried where it is, and where a sweep has got to.
    actions: Vec<Move>,
    untried: usize,
    next: usize,
}

fn atoms(action: &Action) -> Vec<AtomId> {
    action.formulas().flat_map(Formula::atoms).chain(action.changed_atoms()).collect()
}

fn relevant(Space { problem, moves, .. }: &Space, effort: &mut Effort<'_>) -> Result<Vec<Move>> {
    let (task, mut uses) = (&problem.task, Vec::new());
    for &Move { action: id, .. } in moves {
        effort.spend(20 + 4 * task.actions[id].formulas().map(Formula::size).sum::<usize>())?;
        uses.extend(atoms(&task.actions[id]).into_iter().map(|it| (it, id)));
    }
    let users = Lists::grouped(task.names.atoms.len(), uses.iter().copied());
    let mentions = Lists::grouped(task.actions.len(), uses.iter().map(|it| (it.1, it.0)));
    let (mut open, mut found) = (problem.goal.atoms(), IdVec::filled(false, task.actions.len()));
    let mut seen = IdVec::filled(false, task.names.atoms.len());
    while let Some(atom) = open.pop() {
        if !std::mem::replace(&mut seen[atom], true) {
            let new = users[atom].iter().filter(|&&it| !std::mem::replace(&mut found[it], true));
            open.extend(new.flat_map(|&it| &mentions[it]));
        }
    }
    Ok(moves.iter().copied().filter(|it| found[it.action]).collect())
}

/// Ground JSON joins the arguments to the name.
fn schema(action: &Action) -> &str {
    action
        .schema()
        .split('_')
        .next()
        .filter(|_| !action.name.contains(' '))
        .unwrap_or(action.schema())
}

impl Walks {
    pub fn new(space: &Space, effort: &mut Effort<'_>) -> Result<Self> {
        let (begun, is_sweep, steps_left, passed, actions, untried, next) = Default::default();
        let (rng, relevant) = (fastrand::Rng::with_seed(0), relevant(space, effort)?);
        Ok(Self {
            rng,
            relevant,
            begun,
            is_sweep,
            steps_left,
            at: StateId::START,
            passed,
            actions,
            untried,
            next,
        })
    }

    fn begin(&mut self, space: &Space) {
        self.begun += 1;
        let kind = self.rng.u8(..4);
        self.is_sweep = kind > 0;
        // An action that shares no atom with the goal can still matter, by surprising someone.
        self.actions.clone_from(if self.begun.is_multiple_of(8) {
            &space.moves
        } else {
            &self.relevant
        });
        self.rng.permute(&mut self.actions);
        if kind > 1 {
            let mut priorities = FxHashMap::default();
            let name = |it: &Move| schema(&space.problem.task.actions[it.action]);
            self.actions.sort_by_cached_key(|it| {
                *priorities.entry(name(it)).or_insert_with(|| self.rng.u32(..))
            });
        }
        let steps = if self.is_sweep { self.relevant.len().max(24) } else { 24 };
        self.steps_left = steps << self.rng.u32(..).trailing_zeros().min(4);
        (self.at, self.untried, self.next) =
            (StateId::START, self.actions.len(), self.actions.len().saturating_sub(1));
        self.passed = [self.at].into_iter().collect();
    }

    /// Tries one step.
    pub fn step(&mut self, graph: &mut Graph, effort: &mut Effort<'_>) -> Result<()> {
        if self.untried == 0
            || self.steps_left == 0
            || graph.has_outgrown(self.at, graph.space.root.size())
        {
            self.begin(&graph.space);
            return effort.spend(10 + 8 * self.actions.len());
        }
        self.untried -= 1;
        if self.is_sweep {
            self.next = (self.next + 1) % self.actions.len();
        } else {
            self.actions.swap(self.rng.below(self.untried + 1), self.untried);
            self.next = self.untried;
        }
        let next = graph.successor(self.at, self.actions[self.next], effort)?;
        if let Some(next) = next.filter(|&it| self.passed.insert(it)) {
            (self.at, self.untried) = (next, self.actions.len());
            self.steps_left -= 1;
        }
        Ok(())
    }
}
