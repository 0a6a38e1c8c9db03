//! RMLs that no effect can change, found before any effect on them goes into the task.
//!
//! Where the root has no opinion of an atom, most of what the rules derive about it can never fire.
//! Reachability would show that, but only once all of it is stored. Here an effect is taken to fire
//! unless it tests its own cell, or a shallower one, for what is ruled out. So the recursion ends. A cell's outcomes
//! are gone through only until the answer is known.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::writers::Writers;
use crate::pdkb::ground::OutcomeId;
use crate::pdkb::logic::{CellId, CellSet, Condition, Literal};
use crate::pdkb::progression::History;
use crate::pdkb::rules::Encoding;
use crate::support::error::Result;
use crate::support::tuning::KEPT_EFFECTS;

struct Prospects {
    /// The RMLs that are stored now, or may come to be; and those that always are.
    sometimes: CellSet,
    always: CellSet,
    /// How many of the cell's outcomes that goes by. `None` once it is all.
    seen: Option<usize>,
    /// Changes with their tests of this same cell, some of which cannot pass as yet.
    waiting: Vec<(Literal, Condition)>,
}

impl Prospects {
    fn allows(&self, Literal { rml, held }: Literal) -> bool {
        if held { self.sometimes.contains(rml) } else { !self.always.contains(rml) }
    }

    /// Notes a change that is made if some tests of this cell pass.
    fn note(&mut self, change: Literal, tests: Condition) {
        if !self.waiting.iter().any(|it| it.0 == change && it.1 == tests) {
            self.waiting.push((change, tests));
        }
        while let Some(ready) =
            self.waiting.iter().position(|it| it.1.iter().all(|it| self.allows(it)))
        {
            let Literal { rml, held } = self.waiting.swap_remove(ready).0;
            if held { self.sometimes.insert_up(rml) } else { self.always.remove_down(rml) }
        }
    }
}

#[derive(Default)]
pub struct Constants(FxHashMap<CellId, Prospects>);

impl Constants {
    /// As far as has been worked out.
    pub fn is_ruled_out(&self, test: Literal) -> bool {
        test.rml.is_basic()
            && self.0.get(&test.rml.cell()).is_some_and(|it| it.seen.is_none() && !it.allows(test))
    }

    /// Whether an RML may be stored, or not be, now or later. The ids of effects do not outlast this.
    pub fn may_hold(
        &mut self,
        wanted: Literal,
        encoding: &mut Encoding,
        history: &mut History,
        writers: &mut Writers,
    ) -> Result<bool> {
        let cell = wanted.rml.cell();
        if let Some(known) = self.0.get(&cell).filter(|it| it.seen.is_none() || it.allows(wanted)) {
            return Ok(known.allows(wanted));
        }
        let now = history.stored_at(encoding, cell, history.now())?;
        let fresh = || Prospects {
            sometimes: now.clone(),
            always: now.clone(),
            seen: Some(0),
            waiting: Vec::new(),
        };
        let (mut prospects, mut outcomes) =
            (self.0.remove(&cell).unwrap_or_else(fresh), Vec::<OutcomeId>::new());
        writers.changing(encoding, cell, &mut outcomes)?;
        while let Some(seen) = prospects.seen.filter(|_| !prospects.allows(wanted)) {
            let Some(&outcome) = outcomes.get(seen) else {
                (prospects.seen, prospects.waiting) = (None, Vec::new());
                break;
            };
            encoding.forget_beyond(KEPT_EFFECTS);
            let effects = encoding.effects(outcome, cell)?.ids().map(|id| encoding.effect(id));
            let news: SmallVec<[_; 4]> = effects
                .filter(|it| it.change.implied().any(|it| !prospects.allows(it)))
                .cloned()
                .collect();
            'effects: for effect in news {
                for test in
                    effect.condition.iter().filter(|it| it.rml.is_basic() && !it.rml.is_known())
                {
                    if test.rml.depth() < wanted.rml.depth()
                        && !self.may_hold(test, encoding, history, writers)?
                    {
                        continue 'effects;
                    }
                }
                prospects.note(
                    effect.change,
                    effect
                        .condition
                        .iter()
                        .filter(|it| it.rml.is_basic() && it.rml.cell() == cell)
                        .collect(),
                );
            }
            prospects.seen = Some(seen + 1);
        }
        Ok(self.0.entry(cell).or_insert(prospects).allows(wanted))
    }
}
