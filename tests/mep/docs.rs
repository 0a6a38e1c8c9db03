//! Runs the commands that the manual shows.
//!
//! A code block after `<!-- file: NAME -->` is written to that file. In a `console` block, each
//! `$ ` line is run by the shell, and the lines under it must be its output, with `...` for any
//! number of lines left out. Standard error counts only if the command redirects it.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::support::{Folder, MEP, project, shipped, shipped_names};

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((&"...", rest)) => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        Some((line, rest)) => {
            actual.first().is_some_and(|it| it.trim_end() == *line) && matches(rest, &actual[1..])
        }
    }
}

/// Gives how many commands it ran.
fn follow(page: &str) -> usize {
    let text = std::fs::read_to_string(project(page)).unwrap();
    let mut folder = shipped_names().iter().fold(Folder::with(""), |it, name| {
        it.and(&format!("domains/{name}.pdkbddl"), shipped(name))
    });
    let courier = "examples/courier.epddl";
    folder = folder.and(courier, std::fs::read(project(courier)).unwrap());
    let path = format!(
        "{}:{}",
        Path::new(MEP).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let (parts, mut ran): (Vec<_>, _) = (text.split("```").collect(), 0);
    for pair in parts.chunks_exact(2) {
        let (language, block) = pair[1].split_once('\n').unwrap();
        if let Some((_, name)) =
            pair[0].trim_end().strip_suffix(" -->").and_then(|it| it.rsplit_once("<!-- file: "))
        {
            folder = folder.and(name, block);
        }
        for entry in format!("\n{block}").split("\n$ ").skip(1).filter(|_| language == "console") {
            let mut lines = entry.lines();
            let command = lines.next().unwrap().replace("cargo run --release --", "mep");
            // This test is what `cargo test` runs, on a binary that is already built.
            if command.starts_with("cargo ") {
                continue;
            }
            let output = Command::new("sh")
                .args(["-c", &command])
                .current_dir(folder.path(""))
                .env("PATH", &path)
                .env("NO_COLOR", "1")
                .output()
                .unwrap();
            let [out, err] =
                [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
            let (expected, actual): (Vec<_>, Vec<_>) =
                (lines.collect(), out.trim_end().lines().collect());
            assert!(
                matches(&expected, &actual) && !err.contains("error"),
                "{page}: `{command}` printed\n{out}{err}"
            );
            ran += 1;
        }
    }
    ran
}

#[test]
fn the_manuals_commands_print_what_it_shows() {
    for page in [
        "README.md",
        "docs/tutorial.md",
        "docs/semantics.md",
        "docs/rules.md",
        "docs/command-line.md",
        "docs/epddl.md",
        "docs/epddl-policies.md",
    ] {
        assert!(follow(page) >= 3, "{page}");
    }
}

#[test]
fn the_manual_names_every_flag() {
    let (folder, manual) =
        (Folder::with(""), std::fs::read_to_string(project("docs/command-line.md")).unwrap());
    for command in ["solve", "validate", "check", "step", "compare", "compile", "example"] {
        let help = folder.run(&format!("{command} --help")).out;
        for flag in help.split_whitespace().filter(|it| it.starts_with("--") && *it != "--help") {
            assert!(manual.contains(flag), "{flag} of {command}");
        }
    }
}

#[test]
fn the_readme_names_the_version_of_rust_that_the_manifest_needs() {
    let readme = std::fs::read_to_string(project("README.md")).unwrap();
    assert!(readme.contains(concat!("Rust ", env!("CARGO_PKG_RUST_VERSION"), " or later")));
    // rustyline needs this much, and does not say so in its own manifest.
    assert!(
        env!("CARGO_PKG_RUST_VERSION").strip_prefix("1.").unwrap().parse::<u32>().unwrap() >= 95
    );
}
