//! The nodes of decision diagrams: the unique table, the computed table, and garbage collection.

use std::ops::Not;
use std::sync::{Arc, Weak};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::support::budget::Budget;
use crate::support::error::{Error, Result};
use crate::support::tuning::{COMPUTED_ENTRIES, FIRST_COLLECTION};

/// A node, and in the lowest bit whether it is complemented. Equal functions are equal edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bdd(u32);

impl Bdd {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        Self::TRUE.signed(value)
    }

    /// Itself if `positive`, or else its negation.
    #[inline]
    pub fn signed(self, positive: bool) -> Self {
        Self(self.0 ^ u32::from(!positive))
    }

    #[inline]
    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize >> 1
    }
}

impl Not for Bdd {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.signed(false)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(pub u32);

impl Level {
    #[inline]
    pub fn is_primed(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn twin(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Its high edge is never complemented.
#[derive(Clone, Copy)]
struct Node {
    level: Level,
    children: [Bdd; 2],
    /// The next in its bucket, or in the free list. 0 ends either.
    next: u32,
}

const TERMINAL: Node = Node { level: Level(u32::MAX), children: [Bdd::TRUE; 2], next: 0 };

#[derive(Clone)]
pub struct Table {
    nodes: Vec<Node>,
    /// As many as there is room for nodes.
    buckets: Vec<u32>,
    free: u32,
    used: usize,
    collect_at: usize,
    /// An operation, its operands and its result. A later entry replaces an earlier one.
    computed: Vec<(u32, [Bdd; 3])>,
    roots: Vec<Weak<[Bdd]>>,
    /// The nodes that a traversal has seen. Clear between traversals.
    marks: FixedBitSet,
}

const NO_ENTRY: (u32, [Bdd; 3]) = (0, [Bdd::TRUE; 3]);

impl Default for Table {
    fn default() -> Self {
        let (nodes, buckets, computed) = (vec![TERMINAL], vec![0; 1024], vec![NO_ENTRY; 1024]);
        Self {
            nodes,
            buckets,
            free: 0,
            used: 1,
            collect_at: FIRST_COLLECTION,
            computed,
            roots: Vec::new(),
            marks: FixedBitSet::new(),
        }
    }
}

#[inline]
fn slot(tag: u32, [a, b]: [Bdd; 2], slots: usize) -> usize {
    let pair = (u64::from(a.0) << 32 | u64::from(b.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (pair ^ pair >> 32 ^ u64::from(tag)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (mixed >> 32) as usize & (slots - 1)
}

impl Table {
    #[inline]
    pub fn level(&self, f: Bdd) -> Level {
        self.nodes[f.index()].level
    }

    /// Where the variable at a level, which must not be below its top, is false and true.
    #[inline]
    pub fn cofactors(&self, f: Bdd, level: Level) -> [Bdd; 2] {
        let node = &self.nodes[f.index()];
        if node.level == level { node.children.map(|it| Bdd(it.0 ^ (f.0 & 1))) } else { [f; 2] }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.used == self.buckets.len()
    }

    /// It must not be full.
    #[inline]
    pub fn node(&mut self, level: Level, low: Bdd, high: Bdd) -> Bdd {
        if low == high {
            return low;
        }
        let positive = high.0 & 1 == 0;
        let children = [low.signed(positive), high.signed(positive)];
        let bucket = slot(level.0, children, self.buckets.len());
        let mut at = self.buckets[bucket];
        while at != 0 {
            let node = &self.nodes[at as usize];
            if node.level == level && node.children == children {
                return Bdd(at << 1).signed(positive);
            }
            at = node.next;
        }
        let node = Node { level, children, next: self.buckets[bucket] };
        if self.free == 0 {
            at = self.nodes.len() as u32;
            self.nodes.push(node);
        } else {
            at = self.free;
            self.free = std::mem::replace(&mut self.nodes[at as usize], node).next;
        }
        (self.buckets[bucket], self.used) = (at, self.used + 1);
        Bdd(at << 1).signed(positive)
    }

    #[cold]
    pub fn grow(&mut self, budget: &Budget) -> Result<()> {
        let room = 2 * self.buckets.len();
        if room > 1 << 30 {
            return Err(Error::MemoryLimit);
        }
        let entries = room.min(COMPUTED_ENTRIES);
        budget.reserve(4 * room + 16 * (entries - self.computed.len()))?;
        self.buckets = vec![0; room];
        self.rebuild(|_| true);
        for (tag, [f, g, result]) in std::mem::replace(&mut self.computed, vec![NO_ENTRY; entries])
        {
            self.cache(tag, f, g, result);
        }
        Ok(())
    }

    /// Files the live nodes in empty buckets, and frees the others.
    fn rebuild(&mut self, is_live: impl Fn(usize) -> bool) {
        (self.free, self.used) = (0, 1);
        for (at, node) in self.nodes.iter_mut().enumerate().skip(1).rev() {
            let bucket = slot(node.level.0, node.children, self.buckets.len());
            let head = if is_live(at) { &mut self.buckets[bucket] } else { &mut self.free };
            node.next = std::mem::replace(head, at as u32);
            self.used += usize::from(is_live(at));
        }
    }

    #[inline]
    pub fn cached(&self, operation: u32, f: Bdd, g: Bdd) -> Option<Bdd> {
        let (tag, [a, b, result]) = self.computed[slot(operation, [f, g], self.computed.len())];
        ((tag, a, b) == (operation, f, g)).then_some(result)
    }

    #[inline]
    pub fn cache(&mut self, operation: u32, f: Bdd, g: Bdd, result: Bdd) {
        let at = slot(operation, [f, g], self.computed.len());
        self.computed[at] = (operation, [f, g, result]);
    }

    pub fn add_roots(&mut self, roots: &Arc<[Bdd]>) {
        if self.roots.len() == self.roots.capacity() {
            self.roots.retain(|it| it.strong_count() > 0);
            self.roots.reserve(self.roots.len());
        }
        self.roots.push(Arc::downgrade(roots));
    }

    /// Frees what no root leads to, if there are enough nodes for that to pay. Gives its work.
    pub fn collect_garbage(&mut self) -> usize {
        if self.used < self.collect_at {
            return 0;
        }
        let mut live = FixedBitSet::with_capacity(self.nodes.len());
        let mut open = Vec::new();
        for roots in self.roots.iter().filter_map(Weak::upgrade) {
            open.extend_from_slice(&roots);
            while let Some(f) = open.pop() {
                if !live.put(f.index()) {
                    open.extend(self.nodes[f.index()].children);
                }
            }
        }
        self.buckets.fill(0);
        self.computed.fill(NO_ENTRY);
        self.rebuild(|at| live.contains(at));
        self.collect_at = self.collect_at.max(2 * self.used);
        self.nodes.len()
    }

    /// The levels that it depends on, sorted, and how many nodes it has.
    pub fn support(&mut self, f: Bdd) -> (Vec<Level>, usize) {
        let node = &self.nodes[f.index()];
        if node.children.iter().all(|it| it.is_constant()) {
            return (Vec::from_iter((!f.is_constant()).then_some(node.level)), 1);
        }
        self.marks.grow(self.buckets.len());
        let (mut seen, mut done) = (Vec::with_capacity(64), 0);
        seen.push(f.index());
        while let Some(&at) = seen.get(done) {
            let children = self.nodes[at].children.into_iter().filter(|it| !it.is_constant());
            seen.extend(children.map(Bdd::index).filter(|&it| !self.marks.put(it)));
            done += 1;
        }
        seen.iter().for_each(|&it| self.marks.remove(it));
        let mut levels: Vec<_> = seen.iter().map(|&it| self.nodes[it].level).collect();
        levels.dedup();
        levels.sort_unstable();
        levels.dedup();
        (levels, seen.len())
    }

    pub fn value(&self, mut f: Bdd, valuation: impl Fn(Level) -> bool) -> bool {
        while !f.is_constant() {
            f = self.cofactors(f, self.level(f))[usize::from(valuation(self.level(f)))];
        }
        f == Bdd::TRUE
    }

    /// The true variables of one valuation that satisfies it, if any does.
    pub fn pick(&self, mut f: Bdd) -> Option<Vec<Level>> {
        let mut levels = Vec::new();
        while !f.is_constant() {
            let [low, high] = self.cofactors(f, self.level(f));
            levels.extend((low == Bdd::FALSE).then(|| self.level(f)));
            f = if low == Bdd::FALSE { high } else { low };
        }
        (f == Bdd::TRUE).then_some(levels)
    }

    /// Up to `most` of the valuations of these variables that satisfy it, each as its true ones.
    pub fn valuations(&self, f: Bdd, variables: &[Level], most: usize) -> Vec<Vec<Level>> {
        let (mut all, mut open) = (Vec::new(), vec![(f, 0, Vec::new())]);
        while let Some((f, done, held)) = open.pop().filter(|_| all.len() < most) {
            match variables.get(done) {
                _ if f == Bdd::FALSE => {}
                None => all.push(held),
                Some(&level) => {
                    let [low, high] = self.cofactors(f, level);
                    open.extend(
                        (high != Bdd::FALSE)
                            .then(|| (high, done + 1, [&held[..], &[level]].concat())),
                    );
                    open.push((low, done + 1, held));
                }
            }
        }
        all
    }

    /// How many valuations of these variables satisfy it.
    pub fn count(&self, f: Bdd, variables: &[Level]) -> f64 {
        let position = |f| variables.partition_point(|&it| it < self.level(f));
        let mut counts = FxHashMap::from_iter([(Bdd::TRUE, 1.0), (Bdd::FALSE, 0.0)]);
        // Each variable that an edge skips doubles what lies below it.
        let from = |first: usize, f: Bdd, count: f64| match f {
            Bdd::FALSE => 0.0,
            _ => count * 2f64.powi((position(f) - first) as i32),
        };
        let mut open = vec![f];
        while let Some(&top) = open.last().filter(|_| !counts.contains_key(&f)) {
            let children = self.cofactors(top, self.level(top));
            match children.iter().find(|it| !counts.contains_key(it)) {
                Some(&child) => open.push(child),
                None => {
                    let sum =
                        children.iter().map(|&it| from(position(top) + 1, it, counts[&it])).sum();
                    counts.insert(top, sum);
                    open.pop();
                }
            }
        }
        from(0, f, counts[&f])
    }
}
