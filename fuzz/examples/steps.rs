//! Any text must be taken or refused as a plan, as a policy and as commands of `mep step`, without
//! a panic. The first byte picks the problem.

#![no_main]

use mep::{Error, PolicyKind, Problem};

const PROBLEMS: [&str; 5] = [
    include_str!("../../domains/coin-in-a-box.pdkbddl"),
    include_str!("../../domains/lossy-channel.pdkbddl"),
    include_str!("../../domains/sally-anne.pdkbddl"),
    include_str!("../../domains/put-right.pdkbddl"),
    include_str!("../../examples/courier.epddl"),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, rest)) = bytes.split_first() else { return };
    let (text, input) = (PROBLEMS[usize::from(choice) % PROBLEMS.len()], String::from_utf8_lossy(rest));
    let problem = Problem::parse(text).unwrap();
    for result in [problem.validate([&input]), problem.validate_policy(&input, PolicyKind::Strong)] {
        assert!(!matches!(result, Err(Error::Internal(_))), "{result:?}");
    }
    mep::__fuzz_commands(text, &input).unwrap();
});
