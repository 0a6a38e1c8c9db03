//! The stated limits on input. `docs/limits.md` lists them for users.

/// Bytes in one file.
pub const FILE_SIZE: usize = 16 << 20;
/// Bytes after all includes are expanded.
pub const EXPANDED_SIZE: usize = 32 << 20;
/// Includes expanded, in all.
pub const INCLUDES: usize = 10_000;
/// Includes within includes.
pub const INCLUDE_NESTING: usize = 64;
/// Brackets within brackets. This bounds every recursion over a formula.
pub const NESTING: usize = 128;
/// Modalities in one RML. A cell at this depth holds 131,072 RMLs.
pub const DEPTH: usize = 16;
/// Kinds of modality beside belief.
pub const MODALITIES: usize = 255;
/// Variables in scope at once, and arguments of one atom.
pub const VARIABLES: usize = 64;
/// The cost of one step, counted in the last decimal place that any cost has. No plan that fits in
/// memory can then overflow.
pub const STEP_COST: u64 = 10_000_000_000_000;
/// Costs are rounded so that the largest number has at most so many units; and in an export, for
/// planners that add them up in 32 bits.
pub const COST_UNITS: u64 = 1_000_000_000_000;
pub const EXPORTED_COST_UNITS: u64 = 10_000_000;
/// Objects times types: the size of the table that says which has which.
pub const TYPE_TABLE: usize = 20_000_000;
/// Ground actions.
pub const ACTIONS: usize = 2_000_000;
/// Ground actions that are listed or judged although they cannot be reached. With more, only those
/// that can be are.
pub const IDLE_ACTIONS: usize = 50_000;
/// Bindings tried while grounding one action, or while expanding one formula's quantifiers.
pub const BINDINGS: usize = 50_000_000;
/// Ground literals in one formula, in the initial state, or in all effects.
pub const LITERALS: usize = 5_000_000;
/// Outcomes of one action.
pub const OUTCOMES: usize = 65_536;
/// Up to this many, every `oneof` counts its outcomes, even if they are all alike.
pub const OUTCOMES_AS_WRITTEN: usize = 4096;
/// Disjuncts in the normal form of one `when` or awareness condition.
pub const DISJUNCTS: usize = 4096;
/// Effects derived and held in memory at once.
pub const DERIVED_EFFECTS: usize = 8_000_000;
/// Effects derived on one cell by one outcome, beyond sixteen for each effect written. They can
/// double with each level of depth, and this stops that early.
pub const EFFECTS_ON_A_CELL: usize = 50_000;
/// Conditions, none of them stronger than another, under which one outcome's rules make one change.
/// Rules that feed each other give one for each path through them.
pub const RULE_CONDITIONS: usize = 4096;
/// Effects that rules give, held in memory at once.
pub const RULE_EFFECTS: usize = 1_000_000;
/// Effects of one outcome in the full encoding.
pub const FULL_EFFECTS: usize = 2_000_000;
/// RMLs that `--states`, `--trace all`, `--full` and `save` may have to go through.
pub const ENUMERATED_RMLS: usize = 10_000_000;
/// Bytes in an exported domain.
pub const EXPORT_SIZE: usize = 1 << 30;
/// Errors, and warnings, reported in one run.
pub const DIAGNOSTICS: usize = 50;
/// In EPDDL: worlds at the start.
pub const WORLDS: usize = 1 << 21;
/// In EPDDL: the numbers that one state stores.
pub const KRIPKE_SIZE: usize = 1 << 28;
/// In EPDDL: ground atoms.
pub const KRIPKE_ATOMS: usize = 100_000;
/// In EPDDL: agents.
pub const AGENTS: usize = 1024;
/// In EPDDL: events, and observability types, of one action.
pub const EVENTS: usize = 256;
/// In EPDDL: ground actions.
pub const EVENT_MODELS: usize = 200_000;
/// In EPDDL: variables in one decision diagram, which bounds every recursion over it.
pub const DIAGRAM_VARIABLES: usize = 4096;
