//! The state registry. The states of one search are named by id, and each is stored once.

use super::Move;
use crate::support::id::{Id, IdVec, id};
use crate::support::sharded::ShardedTable;
use crate::task::{State, Word};

id!(StateId);

impl StateId {
    pub const START: Self = Self(0);
}

/// Holds states in the order of their ids.
pub trait Store: Default {
    type State: ?Sized;
    fn get(&self, id: StateId) -> &Self::State;
    fn add(&mut self, state: &Self::State);
    fn hash(state: &Self::State) -> u64;
    fn same(a: &Self::State, b: &Self::State) -> bool;
}

/// Bitsets of one length, end to end.
#[derive(Default)]
pub struct Packed {
    words: usize,
    all: Vec<Word>,
}

pub struct StateRegistry<S = Packed, M = Move> {
    states: S,
    parents: IdVec<StateId, Option<(StateId, M)>>,
    /// Each id with half its hash, so that growing the table does not touch the states.
    table: ShardedTable<(StateId, u32)>,
    /// How many states have been through [`Self::dequeue`].
    dequeued: usize,
}

/// For a few words, a loop beats the call to `memcmp`.
#[inline]
pub fn same(a: &State, b: &State) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

impl Store for Packed {
    type State = State;

    #[inline]
    fn get(&self, id: StateId) -> &State {
        &self.all[id.index() * self.words..][..self.words]
    }

    #[inline]
    fn add(&mut self, state: &State) {
        self.words = state.len();
        self.all.extend_from_slice(state);
    }

    #[inline]
    fn hash(state: &State) -> u64 {
        state.iter().fold(0x243f_6a88_85a3_08d3, |hash: u64, word: &Word| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        })
    }

    #[inline]
    fn same(a: &State, b: &State) -> bool {
        same(a, b)
    }
}

#[inline]
fn halve(hash: u64) -> u32 {
    (hash >> 32) as u32 ^ hash as u32
}

/// The table takes its buckets from the low bits and its tags from the high ones.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl StateRegistry {
    pub fn new(start: &State) -> Self {
        Self::rooted_at(start)
    }
}

impl<S: Store, M: Copy> StateRegistry<S, M> {
    pub fn rooted_at(start: &S::State) -> Self {
        let (states, parents, table, dequeued) = Default::default();
        let mut registry = Self { states, parents, table, dequeued };
        registry.insert(start, None);
        registry
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    #[inline]
    pub fn state(&self, id: StateId) -> &S::State {
        self.states.get(id)
    }

    /// The states in order of discovery: the queue of a breadth-first search.
    pub fn dequeue(&mut self) -> Option<StateId> {
        (self.dequeued < self.len())
            .then(|| StateId::new(self.dequeued))
            .inspect(|_| self.dequeued += 1)
    }

    pub fn parent(&self, id: StateId) -> Option<StateId> {
        self.parents[id].map(|(parent, _)| parent)
    }

    pub fn set_parent(&mut self, id: StateId, parent: StateId, step: M) {
        self.parents[id] = Some((parent, step));
    }

    #[inline]
    pub fn find(&self, state: &S::State) -> Option<StateId> {
        let hash = halve(S::hash(state));
        self.table
            .find(spread(hash), |it| it.1 == hash && S::same(self.state(it.0), state))
            .map(|it| it.0)
    }

    /// The state's id, and whether it is new. A known state keeps its parent.
    #[inline]
    pub fn insert(&mut self, state: &S::State, parent: Option<(StateId, M)>) -> (StateId, bool) {
        let hash = halve(S::hash(state));
        let matches = |it: &(StateId, u32)| it.1 == hash && S::same(self.states.get(it.0), state);
        let make = || (self.parents.push(parent), hash);
        let ((id, _), is_new) = self.table.insert(spread(hash), matches, |it| spread(it.1), make);
        if is_new {
            self.states.add(state);
        }
        (id, is_new)
    }

    /// The id of a successor that was not known.
    #[inline]
    pub fn discover(&mut self, state: &S::State, parent: StateId, step: M) -> Option<StateId> {
        let (id, is_new) = self.insert(state, Some((parent, step)));
        is_new.then_some(id)
    }

    pub fn path(&self, id: StateId) -> Vec<M> {
        let back = std::iter::successors(self.parents[id], |&(parent, _)| self.parents[parent]);
        let mut plan: Vec<M> = back.map(|(_, step)| step).collect();
        plan.reverse();
        plan
    }
}
