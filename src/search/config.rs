//! The user's choice of engine and heuristic, and which pairings make sense.

use crate::support::error::{Error, Result};

/// A search engine. `docs/search.md` describes each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// A portfolio of the engines that do best. Complete.
    #[default]
    Auto,
    /// Iterated width. Incomplete.
    Iw,
    /// Serialised iterated width. Incomplete.
    Siw,
    /// Best-first width search that drops states of novelty above the width. Incomplete.
    KBfws,
    /// Best-first width search, BFWS(f5). Complete.
    Bfws,
    /// 1-BFWS, then a complete width search led by a heuristic.
    DualBfws,
    /// Greedy best-first search with preferred actions. Complete.
    Gbfs,
    /// A*, weighted or not. Complete.
    Astar,
    /// Breadth-first search. Complete, and finds a shortest plan.
    Bfs,
}

/// An estimate of the cost of reaching the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heuristic {
    /// 0 at the goal, and one cheapest step elsewhere. Admissible.
    Blind,
    /// The number of unmet goals.
    GoalCount,
    /// The cost of the dearest goal in the delete relaxation. Admissible.
    Hmax,
    /// The sum of the goals' costs in the delete relaxation.
    Hadd,
    /// The cost of a relaxed plan.
    Hff,
    /// The number of landmarks still to reach.
    Landmarks,
}

impl Heuristic {
    pub(crate) const ALL: [Self; 6] =
        [Self::Blind, Self::GoalCount, Self::Hmax, Self::Hadd, Self::Hff, Self::Landmarks];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Blind => "blind",
            Self::GoalCount => "goal-count",
            Self::Hmax => "hmax",
            Self::Hadd => "hadd",
            Self::Hff => "hff",
            Self::Landmarks => "landmarks",
        }
    }

    fn is_admissible(self) -> bool {
        matches!(self, Self::Blind | Self::Hmax)
    }
}

impl Search {
    pub(crate) const ALL: [Self; 9] = [
        Self::Auto,
        Self::Iw,
        Self::Siw,
        Self::KBfws,
        Self::Bfws,
        Self::DualBfws,
        Self::Gbfs,
        Self::Astar,
        Self::Bfs,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Iw => "iw",
            Self::Siw => "siw",
            Self::KBfws => "k-bfws",
            Self::Bfws => "bfws",
            Self::DualBfws => "dual-bfws",
            Self::Gbfs => "gbfs",
            Self::Astar => "astar",
            Self::Bfs => "bfs",
        }
    }

    /// The heuristics that this engine can use, its default first.
    pub(crate) fn heuristics(self) -> &'static [Heuristic] {
        use Heuristic::{Blind, GoalCount, Hadd, Hff, Hmax, Landmarks};
        match self {
            Self::Iw | Self::Bfs => &[Blind],
            Self::Siw => &[GoalCount],
            Self::KBfws | Self::Bfws => &[GoalCount, Hmax, Hadd, Hff, Landmarks],
            Self::DualBfws | Self::Gbfs => &[Hff, GoalCount, Hmax, Hadd, Landmarks],
            Self::Auto | Self::Astar => &[Hmax, Blind, GoalCount, Hadd, Hff, Landmarks],
        }
    }

    pub(crate) fn has_width(self) -> bool {
        matches!(self, Self::Iw | Self::Siw | Self::KBfws)
    }
}

#[derive(Clone, Debug)]
pub struct Config {
    pub search: Search,
    pub heuristic: Option<Heuristic>,
    pub width: Option<usize>,
    pub weight: Option<f64>,
    pub optimal: bool,
    pub anytime: bool,
    pub shorten: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            search: Search::Auto,
            heuristic: None,
            width: None,
            weight: None,
            optimal: false,
            anytime: false,
            shorten: true,
        }
    }
}

/// Beyond this, one state has too many tuples to look at.
const MOST_WIDTH: usize = 4;

impl Config {
    pub fn check(&self) -> Result<()> {
        let refuse = |message: String| Err(Error::Usage(message));
        let name = self.search.name();
        if let Some(heuristic) = self.heuristic.filter(|it| !self.search.heuristics().contains(it))
        {
            let row = |search: &Search| {
                let names: Vec<_> = search.heuristics().iter().map(|it| it.name()).collect();
                format!("\n  {:<10} {}", search.name(), names.join(", "))
            };
            let rows: String = Search::ALL.iter().map(row).collect();
            return refuse(format!(
                "`{name}` cannot use the heuristic `{}`. These pairings work:{rows}",
                heuristic.name()
            ));
        }
        if self.width.is_some() && !self.search.has_width() {
            return refuse(format!("`--width` goes with `iw`, `siw` and `k-bfws`, not `{name}`"));
        }
        if self.width.is_some_and(|width| !(1..=MOST_WIDTH).contains(&width)) {
            return refuse(format!("`--width` must be from 1 to {MOST_WIDTH}"));
        }
        if self.weight.is_some() && self.search != Search::Astar {
            return refuse(format!("`--weight` goes with `astar`, not `{name}`"));
        }
        if self.weight.is_some_and(|weight| !(1.0..=1e6).contains(&weight)) {
            return refuse("`--weight` must be from 1 to 1000000".into());
        }
        let provable = self.finds_cheapest(true)
            || (self.search == Search::Auto && self.chosen_heuristic().is_admissible());
        if self.optimal && !provable {
            return refuse("`--optimal` goes with `bfs`, or with `auto` or unweighted `astar` and the heuristic `blind` or `hmax`".into());
        }
        if self.optimal && self.anytime {
            return refuse("`--optimal` and `--anytime` exclude each other; `--anytime` stops once it proves its plan optimal".into());
        }
        Ok(())
    }

    pub(super) fn chosen_heuristic(&self) -> Heuristic {
        self.heuristic.unwrap_or(self.search.heuristics()[0])
    }

    /// Whether the engine's first plan is a cheapest one.
    pub(super) fn finds_cheapest(&self, has_equal_costs: bool) -> bool {
        let exact = self.weight.is_none_or(|weight| weight == 1.0)
            && self.chosen_heuristic().is_admissible();
        (self.search == Search::Bfs && has_equal_costs) || (self.search == Search::Astar && exact)
    }
}
