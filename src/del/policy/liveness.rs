//! What of a state can still matter at a node of a policy.
//!
//! States that agree on all formulas over the *live* atoms fare alike from there on. Those are the atoms
//! that a later step reads, and those of the goals that are not yet settled.

use fixedbitset::FixedBitSet;

use crate::del::action::Action;
use crate::del::formula::{Depth, Formula, Kind};
use crate::del::search::Problem;
use crate::del::state::State;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::Id;

fn atoms(formula: &Formula) -> impl Iterator<Item = usize> + use<> {
    formula.atoms().into_iter().map(Id::index)
}

/// The atoms that some steps read, and those that they may change.
#[derive(Clone, Default)]
pub struct Uses {
    pub reads: FixedBitSet,
    pub writes: FixedBitSet,
}

impl Uses {
    pub fn of(action: &Action) -> Self {
        Self {
            reads: action.formulas().flat_map(atoms).collect(),
            writes: action.changed_atoms().map(Id::index).collect(),
        }
    }

    pub fn all(atoms: usize) -> Self {
        Self { reads: (0..atoms).collect(), writes: (0..atoms).collect() }
    }

    /// Says whether that added any.
    pub fn add(&mut self, other: &Self) -> bool {
        let is_new = !other.reads.is_subset(&self.reads) || !other.writes.is_subset(&self.writes);
        self.reads.union_with(&other.reads);
        self.writes.union_with(&other.writes);
        is_new
    }
}

/// Whether it denies no belief. Every new world copies an old one, and has no edge that the old one
/// lacked, so such a formula stays true for as long as its atoms do not change.
fn is_positive(formula: &Formula) -> bool {
    match formula.kind() {
        Kind::Not(inner) | Kind::Whether(_, inner) => inner.depth() == 0,
        kind => kind.parts().iter().all(is_positive),
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct Live {
    pub atoms: FixedBitSet,
    /// The positions of the goal's conjuncts that hold, and will to the end.
    pub settled: Vec<usize>,
}

pub struct Liveness {
    /// For each conjunct of the goal: its atoms and, if it can be settled, what must hold for that.
    goals: Vec<(FixedBitSet, Option<Formula>)>,
    /// No later step or test reads deeper.
    depth: Depth,
}

impl Liveness {
    pub fn new(Problem { task, goal, .. }: &Problem, depth: Depth) -> Self {
        let goal_of = |it| (atoms(it).collect(), is_positive(it).then(|| task.lasting(it)));
        Self { goals: goal.conjuncts().iter().map(goal_of).collect(), depth }
    }

    /// In a state from which only steps with these uses are taken.
    pub fn live(&self, state: &State, uses: &Uses, effort: &mut Effort<'_>) -> Result<Live> {
        let mut live = Live { atoms: uses.reads.clone(), settled: Vec::new() };
        effort.spend(4 * self.goals.len())?;
        for (position, (atoms, lasting)) in self.goals.iter().enumerate() {
            match lasting {
                Some(it) if atoms.is_disjoint(&uses.writes) && state.holds(it, effort)? => {
                    live.settled.push(position)
                }
                _ => live.atoms.union_with(atoms),
            }
        }
        Ok(live)
    }

    /// States fare alike if they have the same `live`, and this is the same for both.
    pub fn key(&self, state: &State, live: &Live, effort: &mut Effort<'_>) -> Result<State> {
        state.restricted(&live.atoms, effort)?.contracted(self.depth, effort)
    }
}
