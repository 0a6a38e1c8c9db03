//! The ids that beliefs are made of.

use crate::support::id::id;

id!(AgentId);
id!(AtomId);
id!(
    /// An atom, or an agent's knowing whether it holds, with a chain of agents in front. No agent
    /// follows itself.
    CellId
);
