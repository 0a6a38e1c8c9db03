//! PDKBDDL and PDDL: belief as a set of restricted modal literals (RMLs), a *proper doxastic
//! knowledge base*.
//!
//! A problem goes through the folders in this order:
//!
//! 1. [`model`] checks the tree, and turns names into ids.
//! 2. [`ground`] binds variables, when an action or a formula is first asked for.
//! 3. [`rules`] derives from each written effect what everyone believes of it.
//! 4. [`compile`] works back from the goal, to a STRIPS task for search.
//! 5. [`progression`] takes the steps of a plan on the beliefs themselves, to check and explain it.
//!
//! All of them speak in the terms of [`logic`].

pub mod compile;
pub mod ground;
pub mod logic;
pub mod model;
pub mod progression;
pub mod rules;
