//! The state registry. The states of one search are packed end to end, named by id, each stored once.

use super::{Move, Plan};
use crate::support::id::{Id, IdVec, id};
use crate::support::sharded::ShardedTable;
use crate::task::{State, Word};

id!(StateId);

impl StateId {
    pub const START: Self = Self(0);
}

pub struct StateRegistry {
    words: usize,
    states: Vec<Word>,
    parents: IdVec<StateId, Option<(StateId, Move)>>,
    /// Each id with half its hash, so that growing the table does not touch the states.
    table: ShardedTable<(StateId, u32)>,
}

/// For a few words, a loop beats the call to `memcmp`.
#[inline]
pub fn same(a: &State, b: &State) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

#[inline]
fn hash(state: &State) -> u32 {
    let mix = |hash: u64, word: &Word| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    let hash = state.iter().fold(0x243f_6a88_85a3_08d3, mix);
    (hash >> 32) as u32 ^ hash as u32
}

/// The table takes its buckets from the low bits and its tags from the high ones.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl StateRegistry {
    pub fn new(start: &State) -> Self {
        let mut registry = Self {
            words: start.len(),
            states: Vec::new(),
            parents: IdVec::default(),
            table: ShardedTable::default(),
        };
        registry.insert(start, None);
        registry
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    #[inline]
    pub fn state(&self, id: StateId) -> &State {
        &self.states[id.index() * self.words..][..self.words]
    }

    pub fn parent(&self, id: StateId) -> Option<StateId> {
        self.parents[id].map(|(parent, _)| parent)
    }

    pub fn set_parent(&mut self, id: StateId, parent: StateId, step: Move) {
        self.parents[id] = Some((parent, step));
    }

    #[inline]
    pub fn find(&self, state: &State) -> Option<StateId> {
        let hash = hash(state);
        self.table
            .find(spread(hash), |it| it.1 == hash && same(self.state(it.0), state))
            .map(|it| it.0)
    }

    /// The state's id, and whether it is new. A known state keeps its parent.
    #[inline]
    pub fn insert(&mut self, state: &State, parent: Option<(StateId, Move)>) -> (StateId, bool) {
        let (hash, words, states) = (hash(state), self.words, &self.states);
        let matches = |it: &(StateId, u32)| {
            it.1 == hash && same(&states[it.0.index() * words..][..words], state)
        };
        let make = || (self.parents.push(parent), hash);
        let ((id, _), is_new) = self.table.insert(spread(hash), matches, |it| spread(it.1), make);
        if is_new {
            self.states.extend_from_slice(state);
        }
        (id, is_new)
    }

    /// The id of a successor that was not known.
    #[inline]
    pub fn discover(&mut self, state: &State, parent: StateId, step: Move) -> Option<StateId> {
        let (id, is_new) = self.insert(state, Some((parent, step)));
        is_new.then_some(id)
    }

    pub fn path(&self, id: StateId) -> Plan {
        let back = std::iter::successors(self.parents[id], |&(parent, _)| self.parents[parent]);
        let mut plan: Plan = back.map(|(_, step)| step).collect();
        plan.reverse();
        plan
    }
}
