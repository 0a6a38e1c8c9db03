//! The ids that beliefs are made of.

use crate::support::id::{Id, id};

id!(
    /// An agent. Under a modality other than belief it counts as one more agent, who notices nothing,
    /// and the kind is in the top byte.
    AgentId
);
id!(AtomId);
id!(
    /// An atom, or an agent's knowing whether it holds, with a chain of agents in front. No agent
    /// follows itself.
    CellId
);
id!(
    /// A kind of modality: belief, or one that the domain declares.
    KindId
);

const KIND_SHIFT: u32 = 24;

impl KindId {
    pub const BELIEF: Self = Self(0);
}

impl AgentId {
    pub fn with_kind(self, kind: KindId) -> Self {
        Self(self.0 & ((1 << KIND_SHIFT) - 1) | kind.0 << KIND_SHIFT)
    }

    pub fn kind(self) -> KindId {
        KindId::new(self.index() >> KIND_SHIFT)
    }

    /// The agent itself, whatever the kind.
    pub fn believer(self) -> Self {
        self.with_kind(KindId::BELIEF)
    }

    pub fn is_believer(self) -> bool {
        self.kind() == KindId::BELIEF
    }
}
