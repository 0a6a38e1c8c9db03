//! The exact semantics: Kripke states, truth, product update and bisimulation contraction. It is the
//! judge of every plan, and uses nothing of the approximation.
//!
//! Say that Ann and Bob cannot tell two worlds apart, `heads` and `tails`, and that Ann peeks unseen.
//! The action has the events *sees heads*, *sees tails* and *nothing*, and Bob takes each for
//! *nothing*. The update pairs each world with each event that can happen there, and keeps the pairs
//! that can be reached. If the coin shows heads there are three: (`heads`, *sees heads*), from which
//! Ann reaches only that pair, and the two worlds paired with *nothing*, which are all that Bob
//! reaches.
//!
//! So a private action can double the worlds. Three things keep that in check: equal sets of
//! successors are stored once; bisimilar worlds are merged; and [`Replay`] cuts off whatever lies
//! deeper than the remaining steps and the question can read.

mod contract;
mod replay;
mod state;
mod theory;
mod truth;
mod unravel;
mod update;

pub use replay::{Replay, Stop};
pub use state::{Effort, State, StateBuilder, WorldId};
pub use theory::{Refusal, Theory};
pub use truth::Truth;
