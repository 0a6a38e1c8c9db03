//! Nothing of the user's is lost, however a path is spelt.

#![cfg(unix)]

use crate::support::{Folder, shipped};

const PLAN: &str = "(deny ann bob)\n; cost = 1 (unit cost)\n";

#[test]
fn a_descriptor_is_added_to_and_never_replaced() {
    for (output, start) in [
        ("/dev/stdout >> log", "old\n"),
        ("/dev/fd/1 >> log", "old\n"),
        ("/dev/stderr 2>> log", "old\n"),
        ("/dev/fd/7 7>> log", "old\n"),
        ("log >> log", "old\n"),
        ("/dev/stdout > log", ""),
    ] {
        let folder = Folder::with(shipped("lie")).and("log", "old\n");
        let run = folder.shell(&format!("$MEP solve p --plan-file {output}"));
        let log = folder.read("log");
        assert!(run.status == 0 && log.starts_with(&format!("{start}{PLAN}")), "{output}: {log}");
        assert!((log + &run.out).contains("Solved"), "{output}");
    }
}

#[test]
fn a_link_is_followed_even_to_a_file_that_is_not_there_yet() {
    let folder = Folder::with(shipped("lie")).and("in/keep", "");
    let run =
        folder.shell("ln -s plan in/next && ln -s in/next link && $MEP solve p --plan-file link");
    assert_eq!((run.status, folder.read("in/plan").as_str()), (0, PLAN));
    assert!(folder.path("link").is_symlink() && folder.path("in/next").is_symlink());
    assert_eq!(folder.shell("ln -s loop loop && $MEP solve p --plan-file loop").status, 2);
    assert!(folder.path("loop").is_symlink());
}

#[test]
fn files_are_compared_by_what_they_are() {
    let mut scripts = vec![
        "$MEP solve p --plan-file o --html in/../o",
        "ln -s o link && $MEP solve p --plan-file link --html o",
        "ln p twin && $MEP solve p --plan-file twin",
        "$MEP solve - --plan-file p < p",
        "$MEP solve p --plan-file /dev/stdout >> p",
        "ln -s problem.pddl in/domain.pddl && $MEP compile p --out in",
    ];
    if cfg!(target_os = "linux") {
        scripts.push(
            "name=$(printf 'caf\\351'); cp p \"$name\"; $MEP solve \"$name\" --plan-file \"$name\"",
        );
    }
    for script in scripts {
        let folder = Folder::with(shipped("lie")).and("in/keep", "");
        assert_eq!(folder.shell(script).status, 2, "{script}");
        assert!(folder.read("p") == shipped("lie") && !folder.path("o").exists(), "{script}");
    }
}
