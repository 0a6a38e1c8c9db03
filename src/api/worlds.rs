//! The worlds of a Kripke state, as values.

use std::fmt;

use crate::report::{self, WorldView};

/// The worlds of an EPDDL state, or a sample of them. It prints as `worlds` does in `mep step`.
#[derive(Clone, Debug)]
pub struct Worlds(pub(super) report::Worlds);

/// One of the [`Worlds`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct World {
    /// Its true atoms, less those that every listed world has.
    pub atoms: Vec<String>,
    /// Whether it may be the actual world.
    pub designated: bool,
    /// Each agent, with the positions of the listed worlds that it thinks possible here.
    pub possible: Vec<(String, Vec<usize>)>,
}

impl Worlds {
    /// How many there are in all. A large number is rounded.
    pub fn count(&self) -> f64 {
        self.0.count
    }

    /// The atoms that are true in every listed world.
    pub fn common(&self) -> &[String] {
        &self.0.common
    }

    /// Those that are listed. The nearest to the actual world come first.
    pub fn listed(&self) -> Vec<World> {
        let world = |WorldView { atoms, designated, possible }| World {
            atoms,
            designated,
            possible: possible.into_iter().collect(),
        };
        self.0.worlds.iter().cloned().map(world).collect()
    }
}

impl fmt::Display for Worlds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.lines().join("\n"))
    }
}
