//! What every other folder uses: typed ids, the stated limits on input, errors and diagnostics, and
//! the [`Budget`](budget::Budget) of time and memory that every long loop polls.

pub mod budget;
pub mod decimal;
pub mod error;
pub mod graph;
pub mod id;
pub mod limits;
pub mod modality;
pub mod sharded;
