//! Greedy search with deferred evaluation that takes turns between several open lists, so that no
//! one heuristic's blind spot holds it up.
//!
//! As in LAMA (Richter and Westphal, 2010), there are lists by hFF and by landmarks, each of all
//! moves and of preferred ones. One more is by novelty (Corrêa and Seipp, 2025), and one picks a
//! state at random among the types of estimate and depth (Xie et al., 2014).

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::novelty::Novelty;
use super::{Engine, Status, lookahead};
use crate::search::heuristic::{Evaluator, Guided, Visit, Weighting};
use crate::search::registry::{StateId, StateRegistry};
use crate::search::space::{Expander, Space};
use crate::search::{Heuristic, Meter, Move};
use crate::support::budget::Budget;
use crate::support::error::Result;
use crate::support::id::IdVec;
use crate::support::random::Draw;
use crate::support::tuning::{ALTERNATION_BOOST, ALTERNATION_PATIENCE, LOOKAHEAD_RATE};

#[derive(Clone, Copy, PartialEq, Eq)]
enum List {
    PreferredByFf,
    PreferredByLandmarks,
    ByFf,
    ByLandmarks,
    ByNovelty,
    ByType,
}

impl List {
    const ALL: [Self; 6] = [
        Self::PreferredByFf,
        Self::PreferredByLandmarks,
        Self::ByFf,
        Self::ByLandmarks,
        Self::ByNovelty,
        Self::ByType,
    ];

    fn is_preferred(self) -> bool {
        matches!(self, Self::PreferredByFf | Self::PreferredByLandmarks)
    }
}

/// A state's moves that have not been taken. The lists hold states, and share these.
#[derive(Clone, Default)]
struct Node {
    preferred: Range<usize>,
    others: Range<usize>,
    depth: u32,
    /// Whether a lookahead has gone through it, and it has yet to be estimated and opened.
    is_passed: bool,
}

impl Node {
    fn take(&mut self, list: List) -> Option<usize> {
        self.preferred.next().or_else(|| (!list.is_preferred()).then(|| self.others.next())?)
    }
}

pub struct Alternation<'a> {
    /// From 1 where there are restarts, and else 0.
    run: u64,
    expander: Expander<'a>,
    ff: Guided<'a>,
    landmarks: Box<dyn Evaluator + 'a>,
    novelty: Novelty,
    registry: StateRegistry,
    nodes: IdVec<StateId, Node>,
    moves: Vec<Move>,
    /// The states that have been passed. They must be opened before the search can prove anything.
    passed: Vec<StateId>,
    /// By list. Among equals, the first in is the first out.
    queues: [BTreeMap<(u32, u32, u32), VecDeque<StateId>>; 5],
    types: IndexMap<(u32, u32), Vec<StateId>, FxBuildHasher>,
    /// By list. The one that has had the fewest goes next.
    turns: [i64; 6],
    best: [u32; 2],
    rng: fastrand::Rng,
    /// How many states there were at the last progress, and how many more there may be.
    progressed: usize,
    patience: usize,
}

impl<'a> Alternation<'a> {
    /// With `restarts`, it starts afresh whenever progress has stalled for ever longer, with other
    /// tie-breaking and another guide in the place of hFF.
    pub fn new(space: Space<'a>, restarts: bool, budget: &Budget) -> Result<Self> {
        Self::run_number(u64::from(restarts), space, budget)
    }

    fn run_number(run: u64, space: Space<'a>, budget: &Budget) -> Result<Self> {
        let relaxations = space.relaxations;
        Ok(Self {
            run,
            expander: Expander::new(space),
            ff: match run % 3 {
                0 => relaxations.guided(budget)?,
                kind => relaxations.unguarded(kind == 1, budget)?,
            },
            landmarks: relaxations.evaluator(Heuristic::Landmarks, Weighting::Unit, budget)?,
            novelty: Novelty::new(space.task, 2),
            registry: StateRegistry::new(space.start),
            nodes: IdVec::default(),
            moves: Vec::new(),
            passed: Vec::new(),
            queues: Default::default(),
            types: IndexMap::default(),
            turns: [0; 6],
            best: [u32::MAX; 2],
            rng: fastrand::Rng::with_seed(1 + run),
            progressed: 0,
            patience: if run == 0 {
                usize::MAX
            } else {
                ALTERNATION_PATIENCE.saturating_mul(2usize.saturating_pow(run as u32 / 3))
            },
        })
    }

    fn pop_from(&mut self, list: List) -> Option<(StateId, Move)> {
        loop {
            let (id, taken) = if list == List::ByType {
                let kind = (!self.types.is_empty()).then(|| self.rng.below(self.types.len()))?;
                let place = self.rng.below(self.types[kind].len());
                let id = self.types[kind][place];
                let taken = self.nodes[id].take(list);
                if taken.is_none() {
                    self.types[kind].swap_remove(place);
                    self.types[kind].is_empty().then(|| self.types.swap_remove_index(kind));
                }
                (id, taken)
            } else {
                let mut best = self.queues[list as usize].first_entry()?;
                let id = best.get()[0];
                let taken = self.nodes[id].take(list);
                if taken.is_none() {
                    best.get_mut().pop_front();
                    best.get().is_empty().then(|| best.remove());
                }
                (id, taken)
            };
            if let Some(position) = taken {
                return Some((id, self.moves[position]));
            }
        }
    }

    fn pop(&mut self) -> Option<(List, StateId, Move)> {
        let mut lists = List::ALL;
        lists.sort_by_key(|&it| self.turns[it as usize]);
        lists.into_iter().find_map(|list| self.pop_from(list).map(|(id, step)| (list, id, step)))
    }

    /// Estimates a state that is new, and opens it. Says whether hFF is the best yet.
    fn visit(&mut self, id: StateId, budget: &Budget, meter: &mut Meter) -> Result<bool> {
        let (state, parent) = (self.registry.state(id), self.registry.parent(id));
        let visit = Visit { state, id, parent };
        let depth = parent.map_or(0, |it| self.nodes[it].depth + 1);
        if id == self.nodes.next_id() {
            self.nodes.push(Node::default());
        }
        self.nodes[id] = Node { depth, ..Node::default() };
        let landmarks = self.landmarks.estimate(visit, meter);
        let Some((ff, landmarks)) = self.ff.estimate(visit, meter).zip(landmarks) else {
            return Ok(false);
        };
        let novelty = self.novelty.record(state, (landmarks, 0), None, budget, meter)? as u32;
        self.expander.expand(state, meter);
        let (first, mut others) = (self.moves.len(), Vec::new());
        while let Some(step) = self.expander.pop() {
            if self.ff.prefers(step) { &mut self.moves } else { &mut others }.push(step);
        }
        let middle = self.moves.len();
        self.rng.permute(&mut self.moves[first..]);
        self.rng.permute(&mut others);
        self.moves.append(&mut others);
        self.nodes[id].preferred = first..middle;
        self.nodes[id].others = middle..self.moves.len();
        meter.spend(400 + 15 * (self.moves.len() - first));
        let (by_ff, by_landmarks) = ((ff, 0, 0), (landmarks, 0, 0));
        let keys = [by_ff, by_landmarks, by_ff, by_landmarks, (novelty, landmarks, ff)];
        for (queue, key) in self.queues.iter_mut().zip(keys) {
            queue.entry(key).or_default().push_back(id);
        }
        self.types.entry((ff, depth)).or_default().push(id);
        let is_best = ff < self.best[0];
        if is_best || landmarks < self.best[1] {
            self.best = [ff.min(self.best[0]), landmarks.min(self.best[1])];
            for list in [List::PreferredByFf, List::PreferredByLandmarks, List::ByNovelty] {
                self.turns[list as usize] -= ALTERNATION_BOOST;
            }
            self.progressed = self.nodes.len();
        }
        Ok(is_best)
    }

    /// Visits a new state and, now and then or while that brings hFF down, the end of each one's lookahead.
    fn arrive(&mut self, mut id: StateId, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        loop {
            if self.expander.space.is_target(self.registry.state(id)) {
                return Ok(Status::Solved(self.registry.path(id)));
            }
            let is_best = self.visit(id, budget, meter)?;
            let is_open = self.nodes[id].others.end > 0;
            if !(is_best || (is_open && self.rng.u32(..LOOKAHEAD_RATE) == 0)) {
                return Ok(Status::Running);
            }
            budget.check()?;
            let state = self.registry.state(id);
            let steps = lookahead::follow(self.ff.exploration(), state, &mut self.expander, meter);
            match self.register(id, &steps, meter) {
                Some(end) => id = end,
                None => return Ok(Status::Running),
            }
        }
    }

    /// Registers the states along some steps, and gives the last if it is new. The others are only passed.
    fn register(&mut self, mut id: StateId, steps: &[Move], meter: &mut Meter) -> Option<StateId> {
        let mut is_new = false;
        for &step in steps {
            if is_new {
                self.pass(id, meter);
            }
            self.expander.state.copy_from_slice(self.registry.state(id));
            self.expander.take(step, meter);
            (id, is_new) = self.registry.insert(&self.expander.next, Some((id, step)));
        }
        is_new.then_some(id)
    }

    fn pass(&mut self, id: StateId, meter: &mut Meter) {
        let (state, parent) = (self.registry.state(id), self.registry.parent(id));
        self.landmarks.estimate(Visit { state, id, parent }, meter);
        let depth = parent.map_or(0, |it| self.nodes[it].depth + 1);
        self.nodes.push(Node { depth, is_passed: true, ..Node::default() });
        self.passed.push(id);
    }
}

impl Engine for Alternation<'_> {
    fn step(&mut self, budget: &Budget, meter: &mut Meter) -> Result<Status> {
        if self.nodes.len() - self.progressed > self.patience {
            *self = Self::run_number(self.run + 1, self.expander.space, budget)?;
            meter.spend(self.expander.space.task.size);
        }
        if self.nodes.is_empty() {
            return self.arrive(StateId::START, budget, meter);
        }
        let Some((list, parent, step)) = self.pop() else {
            return match self.passed.pop() {
                Some(id) if self.nodes[id].is_passed => self.arrive(id, budget, meter),
                Some(_) => Ok(Status::Running),
                None => Ok(Status::Unsolvable),
            };
        };
        self.expander.state.copy_from_slice(self.registry.state(parent));
        meter.spend(60);
        if !self.expander.take(step, meter) {
            return Ok(Status::Running);
        }
        let (id, is_new) = self.registry.insert(&self.expander.next, Some((parent, step)));
        if !is_new && !self.nodes[id].is_passed {
            return Ok(Status::Running);
        }
        self.turns[list as usize] += 1;
        self.arrive(id, budget, meter)
    }
}
