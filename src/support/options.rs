//! Choices of the user's that pass from the command line down to a language.

/// How much a trace shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    /// No changes; contradictions all the same.
    #[default]
    None,
    /// The changes that bear on the goal.
    Goal,
    /// Those, and the changes in the nearby cells.
    Nearby,
    All,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Solver {
    #[default]
    Auto,
    Approximate,
    Exact,
}

impl Solver {
    pub const ALL: [Self; 3] = [Self::Auto, Self::Approximate, Self::Exact];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Approximate => "approximate",
            Self::Exact => "exact",
        }
    }
}

/// How the Kripke states of an EPDDL problem are held. The answers mean the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Representation {
    /// Each state in the form that suits its size.
    #[default]
    Auto,
    /// As lists of worlds.
    Explicit,
    /// As binary decision diagrams.
    Symbolic,
}

impl Representation {
    pub(crate) const ALL: [Self; 3] = [Self::Auto, Self::Explicit, Self::Symbolic];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Explicit => "explicit",
            Self::Symbolic => "symbolic",
        }
    }
}
