//! What every other folder uses: typed ids, the stated limits on input, errors and diagnostics, the
//! [`Host`](host::Host), and the [`Budget`](budget::Budget) that every long loop polls.

pub mod budget;
pub mod decimal;
pub mod error;
pub mod graph;
pub mod host;
pub mod id;
pub mod limits;
pub mod modality;
pub mod options;
pub mod random;
pub mod sharded;
pub mod system;
pub mod texts;
#[macro_use]
mod text;
pub mod tuning;
