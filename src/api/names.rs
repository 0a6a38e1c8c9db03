//! Options by the names that they have on the command line.

use std::str::FromStr;

use crate::Semantics;
use crate::search::{Heuristic, Search};
use crate::support::error::Error;
use crate::support::options::Representation;
use crate::task::policy::PolicyKind;

fn named<T: Copy>(text: &str, what: &str, all: &[(T, &str)]) -> Result<T, Error> {
    all.iter().find(|it| it.1 == text).map(|it| it.0).ok_or_else(|| {
        let names: Vec<_> = all.iter().map(|it| it.1).collect();
        Error::Usage(format!("there is no {what} `{text}`; choose from {}", names.join(", ")))
    })
}

macro_rules! from_name {
    ($($option:ty, $what:literal, $all:expr;)*) => {$(
        impl FromStr for $option {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                named(text, $what, &$all)
            }
        }
    )*};
}

from_name! {
    Search, "engine", Self::ALL.map(|it| (it, it.name()));
    Heuristic, "heuristic", Self::ALL.map(|it| (it, it.name()));
    Representation, "representation", Self::ALL.map(|it| (it, it.name()));
    PolicyKind, "kind of policy", Self::ALL.map(|it| (it, it.name()));
    Semantics, "semantics", [(Self::Standard, "standard"), (Self::Rpmep, "rpmep")];
}
