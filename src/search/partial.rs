//! A growing set of partial states, indexed so that those a state satisfies are found quickly.

use smallvec::SmallVec;

use crate::support::id::{Id, IdVec, id};
use crate::task::{Bits, Conjunction, Fact, FluentId, Masks, State, Task, conjunction};

/// A fact of `state` that makes a condition fail.
pub fn blocker(condition: &[Fact], state: &State) -> Option<Fact> {
    condition.iter().find(|&&fact| !state.holds(fact)).map(|fact| fact.opposite())
}

id!(BranchId);

/// A leaf with more partial states than this is split, if some fluent tells them apart.
const LEAF: usize = 8;

/// Part of a decision tree. A partial state that gains facts is filed again, since every lookup goes
/// through those that were filed as needing neither value.
enum Branch<I> {
    /// With the size at which to split it.
    Leaf(Vec<I>, usize),
    /// Those that need the fluent false, true, and neither.
    Test(FluentId, [BranchId; 3]),
}

pub struct Partials<I> {
    /// `None` once removed.
    all: IdVec<I, Option<(Conjunction, Masks)>>,
    tree: IdVec<BranchId, Branch<I>>,
}

fn side(facts: &[Fact], fluent: FluentId) -> usize {
    let at = facts.partition_point(|it| it.fluent() < fluent);
    facts.get(at).filter(|it| it.fluent() == fluent).map_or(2, |it| usize::from(it.value()))
}

impl<I: Id> Default for Partials<I> {
    fn default() -> Self {
        Self { all: IdVec::default(), tree: [Branch::Leaf(Vec::new(), LEAF)].into_iter().collect() }
    }
}

impl<I: Id> Partials<I> {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn push(&mut self, facts: Conjunction) -> I {
        let masks = Masks::new(&facts);
        let leaf = self.leaf_for(&facts);
        let id = self.all.push(Some((facts, masks)));
        self.file(id, leaf);
        id
    }

    fn leaf_for(&self, facts: &[Fact]) -> BranchId {
        let mut at = BranchId::new(0);
        while let Branch::Test(fluent, next) = &self.tree[at] {
            at = next[side(facts, *fluent)];
        }
        at
    }

    fn file(&mut self, id: I, leaf: BranchId) {
        if let Branch::Leaf(members, most) = &mut self.tree[leaf] {
            members.push(id);
            if members.len() > *most {
                self.split(leaf);
            }
        }
    }

    fn unfile(&mut self, id: I, leaf: BranchId) {
        if let Branch::Leaf(members, _) = &mut self.tree[leaf] {
            members.retain(|it| it.index() != id.index());
        }
    }

    /// Splits a leaf on the fluent that spares a lookup most. A fact that all need spares nothing.
    fn split(&mut self, leaf: BranchId) {
        let Branch::Leaf(members, most) = &mut self.tree[leaf] else { return };
        let live: Vec<_> =
            members.iter().filter_map(|&it| Some((it, &self.all[it].as_ref()?.0))).collect();
        let mut facts: Vec<_> = live.iter().flat_map(|it| it.1).copied().collect();
        facts.sort_unstable();
        let merit = |uses: &[Fact]| {
            let held = uses.iter().filter(|it| it.value()).count();
            let (absent, size) = (uses.len() - held, live.len());
            // Most fluents are false in most states.
            2 * held * (size - held) + absent * (size - absent) + 4 * held * absent
        };
        let best = facts.chunk_by(|a, b| a.fluent() == b.fluent()).max_by_key(|it| merit(it));
        let Some(fluent) = best.filter(|it| merit(it) > 0).map(|it| it[0].fluent()) else {
            (*members, *most) = (live.iter().map(|it| it.0).collect(), LEAF + 2 * live.len());
            return;
        };
        let next = [0, 1, 2].map(|wanted| {
            let members: Vec<_> =
                live.iter().filter(|it| side(it.1, fluent) == wanted).map(|it| it.0).collect();
            let most = LEAF.max(members.len());
            self.tree.push(Branch::Leaf(members, most))
        });
        self.tree[leaf] = Branch::Test(fluent, next);
    }

    /// The facts of one that has not been removed.
    pub fn facts(&self, id: I) -> Option<&Conjunction> {
        self.all[id].as_ref().map(|(facts, _)| facts)
    }

    /// Adds facts to one. Says whether any was new.
    pub fn strengthen(&mut self, id: I, more: &Conjunction) -> bool {
        let lacks =
            |facts: &&Conjunction| more.iter().any(|fact| facts.binary_search(fact).is_err());
        let Some(old) = self.facts(id).filter(lacks) else { return false };
        let facts = conjunction(old.iter().chain(more).copied());
        let (from, to, masks) = (self.leaf_for(old), self.leaf_for(&facts), Masks::new(&facts));
        self.all[id] = Some((facts, masks));
        if from != to {
            self.unfile(id, from);
            self.file(id, to);
        }
        true
    }

    /// Makes sure that one covers no goal state, by a fact of `witness`. A node that did would go on
    /// acting after the goal holds.
    pub fn exclude_goal(&mut self, id: I, task: &Task, witness: &State) {
        let excludes = |facts: &Conjunction| {
            facts.iter().any(|it| task.goal.binary_search(&it.opposite()).is_ok())
        };
        if !self.facts(id).is_some_and(excludes) {
            self.strengthen(id, &blocker(&task.goal, witness).into_iter().collect());
        }
    }

    pub fn remove(&mut self, id: I) {
        if let Some((facts, _)) = self.all[id].take() {
            self.unfile(id, self.leaf_for(&facts));
        }
    }

    pub fn covers(&self, id: I, state: &State) -> bool {
        self.all[id].as_ref().is_some_and(|(_, masks)| masks.hold(state))
    }

    pub fn covering(&self, state: &State) -> impl Iterator<Item = I> {
        let mut pending = SmallVec::<[BranchId; 32]>::from_slice(&[BranchId::new(0)]);
        let leaves = std::iter::from_fn(move || {
            let mut at = pending.pop()?;
            loop {
                match &self.tree[at] {
                    Branch::Leaf(members, _) => return Some(members),
                    Branch::Test(fluent, next) => {
                        pending.push(next[2]);
                        at = next[usize::from(state.value(*fluent))];
                    }
                }
            }
        });
        leaves.flatten().copied().filter(|&id| self.covers(id, state))
    }
}
