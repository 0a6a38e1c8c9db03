//! The constants that ration effort. None can make an answer wrong: each trades time against the
//! chance of a better or sooner one. Work is counted in simple steps of about a nanosecond.

// Grounding and pruning

/// Each case of a condition takes a join of its own.
pub const JOINED_CASES: usize = 16;
/// A condition with more disjuncts than this gets derived atoms, where it can.
pub const MULTIPLIED_OUT: usize = 3;
/// A quantifier with more bindings than this is worth a join.
pub const WORTH_A_JOIN: usize = 24;
/// With fewer tests in its conditions, an action is as soon ground whole. The property tests'
/// actions are small, and must come this way too.
pub const WORTH_AN_OUTLINE: usize = if cfg!(test) { 2 } else { 200 };
/// A new effect is compared for subsumption with this many before it; past that, for equality.
pub const COMPARED_ON_DERIVING: usize = 64;
/// The derived effects that are kept from one outcome to the next: about what the processor's cache holds.
pub const KEPT_EFFECTS: usize = if cfg!(test) { 16 } else { 4096 };
/// Steps may be taken again, so progression keeps more.
pub const KEPT_IN_CHECKING: usize = if cfg!(test) { 64 } else { 100_000 };
/// With more written effects than this, those of the outlines are freed once they are compiled.
pub const KEPT_OUTLINES: usize = if cfg!(test) { 16 } else { 100_000 };
/// With more written effects than this, it pays to find the constant RMLs first.
pub const WORTH_CONSTANTS: usize = if cfg!(test) { 12 } else { 20_000 };
/// An outcome with more effects than this keeps a list of their cells, which is quicker to search.
pub const WORTH_AN_INDEX: usize = if cfg!(test) { 4 } else { 32 };
/// An effect is compared with this many others on the same fluent.
pub const COMPARED_ON_PRUNING: usize = 64;
/// With fewer effects than this to compare, a thread costs more than it saves.
pub const EFFECTS_A_THREAD: usize = 100_000;
/// The table of h² is quadratic, so with more features than this no pair is claimed.
pub const MUTEX_FEATURES: usize = 8192;
/// h² gets this much for a plan, and more for a policy, whose dead ends cost more to find by search.
pub const PRUNING_WORK: u64 = 600_000_000;
pub const POLICY_MUTEX_WORK: u64 = 1_000_000_000;
/// With fewer than one operator in this many ruled out, starting the search again does not pay.
pub const WORTH_A_RESTART: usize = 50;

// The portfolio and its engines

/// The work of each lane in the first round, and the most in any. Short rounds waste little.
pub const FIRST_ROUND: u64 = 500_000;
pub const LONGEST_ROUND: u64 = 16_000_000;
/// A problem that takes each lane this much work has proved hard enough for threads.
pub const WORTH_THREADS: u64 = 8_000_000;
/// With this much, and more for a large task, it is worth the time to prune and find landmarks.
pub const WORTH_PRUNING: u64 = 16_000_000;
/// A stage of the agenda tries this many of the nearest goals, as the nearest may be blocked.
pub const AGENDA_ATTEMPTS: usize = 4;
/// An attempt may expand this many states, and as many again for each step that its goal seems away.
pub const AGENDA_PATIENCE: u64 = 30;
/// The other lanes wait while a stage runs, so an attempt does no more work than this.
pub const AGENDA_WORK: u64 = 60_000_000;
/// In a task of this size an estimate is dear, so the agenda follows relaxed plans, and restarts go
/// first. The tests' tasks are small, and must meet that too.
pub const LARGE_TASK: usize = if cfg!(test) { 30 } else { 20_000 };
/// In one of this size, the hasty agenda goes before all else.
pub const HUGE_TASK: usize = if cfg!(test) { 45 } else { 60_000 };
/// It looks for a single step to this many goals, and through as many derived facts behind each.
pub const GOALS_TRIED: usize = 16;
/// After this many orders of the goals, a complete engine is the better bet.
pub const RESTARTS: u32 = 64;
/// The states that a stage may take up, beside as many again for each step that its goal seems away.
pub const RESTART_PATIENCE: u32 = 200;
/// The extra turns that preferred moves get each time the best estimate falls.
pub const GREEDY_BOOST: u32 = 1000;
/// The extra turns that preferred moves and novel states get each time an estimate falls to a new best.
pub const ALTERNATION_BOOST: i64 = 100;
/// Beside each state that is the best yet, one in this many gets a lookahead.
pub const LOOKAHEAD_RATE: u32 = 8;
/// The states that the first run may estimate without progress, where there are restarts.
pub const ALTERNATION_PATIENCE: usize = 1000;
/// Once the tables of pairs and larger tuples reach this many words, they count as seen. That
/// loses guidance, never a proof: only engines that prove nothing drop states for want of novelty.
pub const NOVELTY_WORDS: usize = 24 << 20;
/// With more rules than this, an estimate would take too long, and no pair is used.
pub const PAIR_RULES: usize = 1_000_000;
/// A policy's look for a node nearby gets this, beside a few estimates; then it plans to the goal.
pub const NEARBY_WORK: u64 = 100_000;
/// After this many dead ends, so many open outcomes near the start are tested for more.
pub const DEAD_ENDS_TO_SWEEP: usize = if cfg!(test) { 1 } else { 4 };
pub const EDGES_SWEPT: usize = 32;
/// Closing one outcome costs about as much as going through this many nodes.
pub const NODES_AN_EDGE: usize = 50;
/// The states that may be expanded to show why there is no policy.
pub const ILLUSTRATION_STATES: u64 = 20_000;

// Plan improvement

/// Action elimination is quadratic, but nearly always worth it, so it has an allowance of its own.
pub const ELIMINATION_WORK: u64 = 50_000_000;
/// The work that A* does at a time, so that the other methods get their turns.
pub const PROOF_TURN: u64 = 2_000_000;
/// By default, a proof is tried in earnest for plans of up to this many steps.
pub const PROVABLE: usize = 8;
pub const PROOF_WORK: u64 = 200_000;
pub const GLANCE_WORK: u64 = 20_000;
/// A millisecond or two of work, in all and for each step. Within it, repairs gain the most.
pub const BRIEF_WORK: u64 = 1_350_000;
pub const BRIEF_WORK_A_STEP: u64 = 45_000;
/// A large task gets none unless it would last for this many passes through it.
pub const PASSES_TO_IMPROVE: u64 = 300;
/// Below a plan of up to this many steps, the default beam can afford to try every move.
pub const SHALLOW: usize = 16;
/// Weighted A* starts greedy enough to end soon.
pub const FIRST_WEIGHT: f64 = 5.0;
/// What no method may hold in memory, in words, however long it is left to run.
pub const IMPROVEMENT_WORDS: usize = 64 << 20;
/// A repair that sticks would use up the work of dozens. So it may go through the task only this
/// often for each step of the plan, and for any one goal.
pub const PASSES_A_STEP: u64 = 12;
pub const PASSES_A_GOAL: u64 = 100;
pub const PASSES_A_HASTY_GOAL: u64 = 10;
/// With every so many seeds, repairs get as much work again. After the first, they disturb more.
pub const REPAIR_ROUND: u32 = 64;

// Traces and explanations

/// The nearby cells are those that a step writes and, level by level, those that awareness adds,
/// while there are no more than this.
pub const NEARBY_CELLS: usize = 256;
/// Likewise for the cells in which a step could leave a contradiction.
pub const CONTESTED_CELLS: usize = 20_000;
/// The second opinion may expand this many states, beyond as many as the first did.
pub const SECOND_OPINION_STATES: u64 = 20_000;
/// With no more instances than this, all are tried. With more, one argument is varied at a time.
pub const INSTANCES_TRIED: usize = 2000;

// EPDDL

/// Past these, the approximation would cost more than the search that it is meant to spare.
pub const MOST_REGRESSIONS: usize = 3_000_000;
pub const MOST_NORMAL_SIZE: usize = 10_000_000;
pub const DEEPEST_FLUENT: usize = 8;
/// Regressing "knows whether" of a compound formula can give new ones without end. Past this many
/// beyond the goal's, or past this size, such a fluent keeps its first value.
pub const MOST_COMPOUNDS: usize = 32;
pub const LARGEST_COMPOUND: usize = 100;
/// How deeply the approximation reads common belief. Each level multiplies its fluents.
pub const COMMON_DEPTH: usize = 2;
/// The approximation does this much before complete search gets a turn, as it often needs no more.
pub const HEAD_START: u64 = 2_000_000;
/// Complete search may overrun its turn by this much, and by most of what it has had so far.
pub const OVERRUN: u64 = 5_000_000;
/// With an inconsistent plan in hand, the search for a consistent one goes on for this long, and for
/// twice as long as it has run. Until then it gets this many times the work of the search for any.
pub const CONSISTENT_WORK: u64 = 200_000_000;
pub const CONSISTENT_SHARE: u64 = 3;
/// Local search gets as much work as complete search took, within these bounds. Action elimination
/// gains more, and gets this many times that work, but at most twice the upper bound beyond it.
pub const ELIMINATION_SHARE: u64 = 20;
pub const LOCAL_SEARCH_WORK: (u64, u64) = (2_000_000, 50_000_000);
/// A plan in which every step wins a goal counts for this many times less work.
pub const DIRECT_DISCOUNT: u64 = 100;
/// An anytime search gives the proof and local search turns of this much.
pub const ANYTIME_TURN: u64 = 20_000_000;
/// The look for a plan with the open atoms closed, which only explains, gets this much.
pub const OPEN_ATOM_WORK: u64 = 50_000_000;
/// Building a policy, a weak plan gets this much at first. Past it, its state is taken for a dead end.
pub const WEAK_PLAN_WORK: u64 = 200_000_000;
/// The look for a node that a branch can join gets this much for each number in the states of its plan.
pub const JOIN_WORK: u64 = 400;
/// Where that fails, planning for one such node gets this much.
pub const DETOUR_WORK: u64 = 50_000_000;
/// The replanner does this many times the work of complete search for a policy.
pub const AND_OR_SHARE: u64 = 6;
/// The look for another kind of answer than was asked for, which only gives a hint, gets this much for
/// each kind. The search for a sequence does that much before it stops for such a look.
pub const HINT_WORK: u64 = 100_000_000;
pub const HINT_DELAY: u64 = 400_000_000;
/// The work that may go to a proof that nobody asked for.
pub const CHEAP_PROOF: u64 = 1_000_000;
/// From a state this small a proof is likely to end, so it gets more.
pub const TINY_STATE: usize = 200;
/// Each layer may copy every world, so unravelling deeper than this tends to cost more than it saves.
pub const MOST_UNRAVELLED: usize = 4;
/// A state of this size is cheap enough to keep whole.
pub const SMALL_STATE: usize = 2000;
/// Stepping keeps this many states, and up to that many while they are no larger than this in all.
/// A step may need a state as far back as unravelling goes.
pub const KEPT_STATES: (usize, usize) = (MOST_UNRAVELLED + 3, 32);
pub const KEPT_SIZE: usize = 1 << 22;

// Decision diagrams

/// A theory with no more worlds than this is listed, as diagrams cost more than they save.
pub const FEW_WORLDS: usize = 100;
/// The work that may go to finding that out.
pub const LISTING_WORK: u64 = 2_000_000_000;
/// A listed state that grows to this size along a plan, and to four times the start's, tries diagrams.
pub const LARGE_STATE: usize = 20_000;
/// Search lists a symbolic state of up to this many worlds; and of that many, if it then must end.
pub const LISTED_FOR_SEARCH: [usize; 2] = [32, 4096];
/// A component with this many variables from steps, and four more for each agent, is numbered afresh
/// if it has no more worlds than that.
pub const RECODED_VARIABLES: usize = 256;
pub const RECODED_WORLDS: usize = 1024;
/// FORCE settles within a few rounds.
pub const FORCE_ROUNDS: usize = 8;
/// A larger computed table misses the processor's cache more than it spares work.
pub const COMPUTED_ENTRIES: usize = 1 << 20;
/// The nodes at which garbage is first collected. The tests' diagrams are small, and must meet it too.
pub const FIRST_COLLECTION: usize = if cfg!(test) { 64 } else { 1 << 20 };
