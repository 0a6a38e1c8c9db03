//! Sets of tuples of objects, indexed for joins.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::pdkb::model::{ObjectId, PredicateId};
use crate::support::id::{Id, IdVec, id};

id!(RowId);
id!(
    /// Each predicate has one for its facts of each sign. Any others come after those.
    RelationId
);

impl RelationId {
    pub fn of(predicate: PredicateId, positive: bool) -> Self {
        Self::new(2 * predicate.index() + usize::from(positive))
    }
}

pub type Database = IdVec<RelationId, Relation>;

/// Joins see a row only once it is *indexed*, so that new rows can be taken up one at a time.
#[derive(Clone, Default)]
pub struct Relation {
    arity: usize,
    objects: Vec<ObjectId>,
    table: HashTable<RowId>,
    indexed: usize,
    /// For each position and object, the rows that have it there.
    columns: Vec<IdVec<ObjectId, Vec<RowId>>>,
}

/// For a few objects, a loop beats the call to `memcmp`.
#[inline]
pub fn same(a: &[ObjectId], b: &[ObjectId]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

impl Relation {
    pub fn new(arity: usize) -> Self {
        Self { arity, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// How many rows joins see. They are the first.
    pub fn indexed(&self) -> usize {
        self.indexed
    }

    #[inline]
    pub fn row(&self, row: RowId) -> &[ObjectId] {
        &self.objects[row.index() * self.arity..][..self.arity]
    }

    /// Whether an indexed row is this tuple.
    #[inline]
    pub fn contains(&self, tuple: &[ObjectId]) -> bool {
        let found = self.table.find(FxBuildHasher.hash_one(tuple), |&it| same(self.row(it), tuple));
        found.is_some_and(|row| row.index() < self.indexed)
    }

    /// Says whether the tuple is new.
    #[inline]
    pub fn insert(&mut self, tuple: &[ObjectId]) -> bool {
        let (next, Self { arity, objects, table, .. }) = (RowId::new(self.len()), self);
        let row = |row: &RowId| &objects[row.index() * *arity..][..*arity];
        let (hash, rehash) =
            (FxBuildHasher.hash_one(tuple), |it: &_| FxBuildHasher.hash_one(row(it)));
        let is_new =
            *table.entry(hash, |it| same(row(it), tuple), rehash).or_insert(next).get() == next;
        if is_new {
            objects.extend_from_slice(tuple);
        }
        is_new
    }

    /// Indexes the first row that is not yet, and gives it.
    pub fn index_next(&mut self) -> Option<RowId> {
        let row = (self.indexed < self.len()).then(|| RowId::new(self.indexed))?;
        self.columns.resize(self.arity, IdVec::default());
        for (column, &object) in
            self.columns.iter_mut().zip(&self.objects[row.index() * self.arity..])
        {
            while column.len() <= object.index() {
                column.push(Vec::new());
            }
            column[object].push(row);
        }
        self.indexed += 1;
        Some(row)
    }

    /// The indexed rows that have an object at a position.
    #[inline]
    pub fn having(&self, position: usize, object: ObjectId) -> &[RowId] {
        self.columns.get(position).and_then(|it| it.get(object.index())).map_or(&[], Vec::as_slice)
    }
}
