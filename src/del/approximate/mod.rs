//! An approximation of a problem, as a STRIPS task. Its plans must be checked, and its lack of one proves
//! nothing.
//!
//! Each fluent is a chain of modalities over a literal or a "knows whether". Working back from the
//! goal, a fluent gets its effects by regression: `[i] φ` holds after an event if, for each event f
//! that i takes it to be, i believed that φ would hold after f, given f's precondition.
//!
//! Say that Ann tells Bob p, and Cal is oblivious. Bob takes the event for itself, so `[Bob] p`
//! regresses to `[Bob] (p → p)`, which is true: an add. Cal takes it for nothing, so `[Cal] p`
//! regresses to itself: no effect. What is inexact is pushing modalities through disjunctions, which is
//! how `[Bob] (p → q)` becomes `[Bob] ¬p ∨ [Bob] q`, and so a condition on fluents.

mod compile;
mod normal;
mod prepare;
mod regress;

pub use compile::{Approximation, approximate};
pub use regress::Surprises;
