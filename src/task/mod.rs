//! STRIPS over bitsets, with conditional effects, absent conditions and outcomes, and the
//! [`policy`]s over it. It knows nothing of belief.
//!
//! [`Strips`] is the task as lists of facts, for analysis and export. [`Task`] adds the same as
//! word masks, for search: with fluents 0 to 2, "0 and not 2" is the test `state & 0b101 == 0b001`.
//! A disjunction is a *derived* fluent, which stratified axioms set after every step. Any condition
//! may want one true or false.

mod axioms;
mod horn;
mod mutex;
mod packed;
pub mod policy;
mod simplify;
pub mod situations;
mod state;
mod strips;
mod subsumption;

pub use horn::{Closure, Horn, HornBuilder, NodeId, RuleId, nodes};
pub use mutex::Mutexes;
pub use packed::{Masks, Task};
pub use simplify::Reachable;
pub use state::{Bits, Fact, FluentId, State, Word, fluents_of};
use strips::clashes;
pub use strips::{
    Axiom, Conjunction, Cost, Effect, Operator, OperatorId, OutcomeId, Strips, conjunction,
};
