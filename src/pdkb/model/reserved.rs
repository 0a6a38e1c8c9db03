//! The words that PDDL 3.1 reserves, or that its common readers do.

const RESERVED: &str = "after all always always-within and assign at at-most-once before decrease \
    define domain duration either end exists forall hold-after hold-during imply increase \
    is-violated maximize minimize not number object oneof or over parallel preference \
    probabilistic problem scale-down scale-up serial sometime sometime-after sometime-before start \
    supply-demand total-cost total-time undefined unknown when within";

/// For a word in lower case.
pub fn is_reserved(word: &str) -> bool {
    !word.contains('_') && RESERVED.split(' ').any(|reserved| reserved == word)
}
