//! Steps and questions that are parsed once and used many times.

use std::collections::hash_map::Entry;
use std::fmt;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use crate::support::error::Result;

/// An action with its arguments, from [`Problem::step`](super::Problem::step). It is cheap to
/// clone, and serves every state of its problem.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step(pub(super) Arc<String>);

impl Step {
    fn words(&self) -> impl Iterator<Item = &str> {
        self.0.trim_matches(['(', ')']).split(' ')
    }

    /// The action's name.
    pub fn name(&self) -> &str {
        self.words().next().unwrap_or_default()
    }

    /// The objects that it is applied to.
    pub fn arguments(&self) -> Vec<&str> {
        self.words().skip(1).collect()
    }
}

/// A formula, from [`Problem::query`](super::Problem::query). It is cheap to clone, and serves
/// every state of its problem.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Query(pub(super) Arc<String>);

macro_rules! textual {
    ($($handle:ty),*) => {$(
        impl AsRef<str> for $handle {
            fn as_ref(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $handle {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }
    )*};
}
textual!(Step, Query);

/// What one state has made of each handle. Ids differ from state to state, so a handle cannot
/// hold them itself.
#[derive(Clone)]
pub(super) struct Parsed<T> {
    /// By the handle's address, which the weak pointer keeps from being used again.
    entries: FxHashMap<usize, (Weak<String>, T)>,
    sweep_at: usize,
}

impl<T> Default for Parsed<T> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), sweep_at: 64 }
    }
}

impl<T> Parsed<T> {
    pub fn get(
        &mut self,
        handle: &Arc<String>,
        parse: impl FnOnce(&str) -> Result<T>,
    ) -> Result<&T> {
        if self.entries.len() >= self.sweep_at {
            self.entries.retain(|_, (handle, _)| handle.strong_count() > 0);
            self.sweep_at = 64 + 2 * self.entries.len();
        }
        Ok(match self.entries.entry(Arc::as_ptr(handle).addr()) {
            Entry::Occupied(known) => &known.into_mut().1,
            Entry::Vacant(slot) => &slot.insert((Arc::downgrade(handle), parse(handle)?)).1,
        })
    }
}
