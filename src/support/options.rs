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
