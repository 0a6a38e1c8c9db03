//! What can never hold, and so which actions can never apply.
//!
//! A step that applies leaves each designated world a designated descendant. So a propositional
//! formula that fails in one goes on failing, unless a designated event sets one of its literals.
//! If steps are split, it must fail in all. For a viewer it must fail in all that it reaches too, and any event counts.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Task;
use super::action::ActionId;
use super::formula::{AtomId, Formula};
use super::state::State;
use crate::search::Effort;
use crate::support::error::Result;
use crate::support::id::IdVec;

pub struct Reachability {
    /// Those that may apply, in order.
    pub actions: Vec<ActionId>,
    /// The propositional conjuncts of the goal and the preconditions, and whether each may hold as things are.
    initially: FxHashMap<Formula, bool>,
    /// Whether an atom may be made false, and true.
    settable: IdVec<AtomId, [bool; 2]>,
}

impl Reachability {
    pub fn new(
        task: &Task,
        start: &State,
        goal: &Formula,
        splits: bool,
        effort: &mut Effort<'_>,
    ) -> Result<Self> {
        let needs = task.actions.iter().map(|it| &it.precondition).chain([goal]);
        let conjuncts = needs.flat_map(Formula::conjuncts).filter(|it| it.depth() == 0);
        let mut initially = FxHashMap::default();
        let tests: Vec<_> = conjuncts
            .filter(|&it| initially.insert(it.clone(), false).is_none())
            .cloned()
            .collect();
        let may_hold = if splits || task.viewer.is_some() {
            let negations: Vec<_> = tests.iter().map(|it| task.lasting(&it.negated())).collect();
            start.test(&negations, effort)?.into_iter().map(|it| !it).collect()
        } else {
            start.test(&tests, effort)?
        };
        initially.extend(tests.into_iter().zip(may_hold));
        let settable = IdVec::filled([false; 2], task.names.atoms.len());
        let mut this = Self { actions: Vec::new(), initially, settable };
        // The actions that wait, by the conjunct that they wait for.
        let (mut open, mut waiting) =
            (Vec::from_iter(task.actions.ids()), IndexMap::<_, Vec<_>, FxBuildHasher>::default());
        while !open.is_empty() {
            effort.spend(60 * open.len() + 10 * waiting.len())?;
            for id in open.drain(..) {
                match this.obstacle(&task.actions[id].precondition) {
                    Some(conjunct) => waiting.entry(conjunct).or_default().push(id),
                    None => this.admit(task, id),
                }
            }
            waiting.retain(|conjunct, actions| {
                let is_stuck = this.obstacle(conjunct).is_some();
                if !is_stuck {
                    open.append(actions);
                }
                is_stuck
            });
        }
        this.actions.sort_unstable();
        Ok(this)
    }

    fn admit(&mut self, task: &Task, id: ActionId) {
        let action = &task.actions[id];
        let may_happen =
            |it: &_| task.viewer.is_some() || action.action_type.designated.contains(it);
        for event in action.events.ids().filter(may_happen) {
            for (atom, value) in &action.events[event].effects {
                for sets in [false, true] {
                    // `p ∧ …` never makes p true, and `p ∨ …` never makes it false.
                    let keeps = value.parts(sets).iter().any(|it| it.as_atom() == Some(*atom));
                    self.settable[*atom][usize::from(sets)] |= !keeps && !value.is(!sets);
                }
            }
        }
        self.actions.push(id);
    }

    /// A conjunct of the goal, or of a precondition, that can never hold.
    pub fn obstacle<'f>(&self, formula: &'f Formula) -> Option<&'f Formula> {
        let is_settable = |leaf: &Formula| {
            let (atom, value) = leaf.unsigned();
            atom.as_atom().is_none_or(|it| self.settable[it][usize::from(value)])
        };
        let is_stuck = |it: &&Formula| {
            self.initially.get(it) == Some(&false) && !it.leaves().into_iter().any(is_settable)
        };
        formula.conjuncts().iter().find(is_stuck)
    }
}
