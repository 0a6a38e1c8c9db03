//! Each shipped problem gives the result that its header promises.

use crate::support::{Folder, shipped, shipped_names};

#[test]
fn every_domain_gives_the_result_in_its_header() {
    for name in shipped_names() {
        let (text, folder) = (shipped(&name), Folder::with(shipped(&name)));
        let expected =
            text.split("; Expected: ").nth(1).and_then(|rest| rest.split('.').next()).expect(&name);
        let solve = |flags: &str| {
            let run = folder.run(&format!("solve p {flags} --format json"));
            assert_eq!(run.err, "", "{name}");
            run.json()
        };
        match expected {
            "the plan is valid" => assert_eq!(solve("")["status"], "valid", "{name}"),
            "the plan is invalid" => assert_eq!(solve("")["status"], "invalid", "{name}"),
            "a strong policy" => assert_eq!(solve("--policy strong")["status"], "solved", "{name}"),
            "a strong cyclic policy, and no strong one" => {
                assert_eq!(solve("--policy strong")["weaker_policy"], "strong-cyclic")
            }
            _ => {
                let length = expected
                    .strip_prefix("solved in ")
                    .and_then(|it| it.split(' ').next()?.parse().ok())
                    .expect(&name);
                assert_eq!(
                    solve("--optimal")["plan"].as_array().map(Vec::len),
                    Some(length),
                    "{name}"
                );
                assert_eq!(solve("")["status"], "solved", "{name}");
            }
        }
        // As the guard sees it, nothing in the museum can happen, and `check` says so.
        // Some sense by cases, so that they run under `rpmep` too.
        let mut codes = folder.run("check p --format json").codes();
        codes.retain(|code| code != "sensing-by-cases");
        assert_eq!(codes.is_empty(), name != "thief-as-guard", "{name}");
    }
}

#[test]
fn the_binary_lists_and_writes_out_every_domain() {
    let folder = Folder::with("");
    let list = folder.run("example").out;
    let mut listed: Vec<_> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    listed.retain(|it| !it.ends_with(".epddl"));
    listed.sort_unstable();
    assert_eq!(listed, shipped_names());
    assert_eq!(folder.run("example hattari").out, shipped("hattari"));
    assert_eq!(folder.run("example lie --out .").status, 0);
    assert_eq!(folder.read("lie.pdkbddl"), shipped("lie"));
    assert!(folder.run("example grapvine").err.contains("did you mean `grapevine`?"));
}
