//! Imports run one way: between folders, and between the files of a folder. A file may use what its
//! own folder's `mod.rs` defines. A name that `mod.rs` only passes on counts as its source's.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::project;

type Module = Vec<String>;
/// The paths that each module names.
type Tree = BTreeMap<Module, Vec<Vec<String>>>;

/// `a::{b, c}` is `a::b` and `a::c`.
fn expand(tree: &str) -> Vec<String> {
    let Some((head, tail)) = tree.split_once('}') else { return vec![tree.into()] };
    let (before, list) = head.rsplit_once('{').unwrap();
    let items = list.split(',').filter(|it| !it.is_empty());
    let mut all: Vec<_> = items.flat_map(|it| expand(&format!("{before}{it}{tail}"))).collect();
    all.sort();
    all.dedup();
    all
}

fn paths(source: &str) -> Vec<Vec<String>> {
    let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String =
        product.lines().flat_map(|it| ["\n", it.split("//").next().unwrap().trim()]).collect();
    let code = code.replace("\npub use ", "\nuse ");
    let uses = code
        .split("\nuse ")
        .skip(1)
        .map(|it| it.split(';').next().unwrap().replace([' ', '\n'], ""));
    let words = code.split(|c: char| !(c.is_alphanumeric() || matches!(c, '_' | ':')));
    let inline = words.filter(|it| {
        (it.starts_with("crate::") || it.starts_with("super::")) && !it.ends_with(':')
    });
    let all = uses.flat_map(|it| expand(&it)).chain(inline.map(String::from));
    all.map(|path| path.split("::").map(String::from).collect()).collect()
}

fn read(folder: &Path, module: &Module, tree: &mut Tree) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let mut inner = module.clone();
        inner.extend((!matches!(stem, "mod" | "lib")).then(|| stem.into()));
        if path.is_dir() {
            read(&path, &inner, tree);
        } else if path.extension().is_some_and(|it| it == "rs") && stem != "tests" {
            tree.insert(inner, paths(&std::fs::read_to_string(&path).unwrap()));
        }
    }
}

/// The module that defines what a path names. One of another crate gives `from` itself.
fn resolve(tree: &Tree, from: &Module, path: &[String]) -> Module {
    let mut module = from.clone();
    for (position, word) in path.iter().enumerate() {
        let child = |name: &String| {
            Some([&module[..], std::slice::from_ref(name)].concat())
                .filter(|it| tree.contains_key(it))
        };
        match (word.as_str(), child(word)) {
            ("crate", _) => module.clear(),
            ("super", _) => drop(module.pop()),
            (_, Some(child)) => module = child,
            _ if position == 0 => break,
            _ => {
                let passed_on = tree[&module]
                    .iter()
                    .find(|it| it.last() == Some(word) && child(&it[0]).is_some());
                return passed_on.map_or(module.clone(), |path| resolve(tree, &module, path));
            }
        }
    }
    module
}

/// Which file or folder imports which of its siblings.
fn imports() -> BTreeSet<(String, String)> {
    let (mut tree, mut edges) = (Tree::new(), BTreeSet::new());
    read(&project("src"), &Vec::new(), &mut tree);
    for (module, paths) in &tree {
        // `Semantics` is a public name, though only one language heeds it.
        for target in paths
            .iter()
            .filter(|it| it[..] != ["crate", "Semantics"])
            .map(|path| resolve(&tree, module, path))
        {
            if let Some(fork) = module.iter().zip(&target).position(|(a, b)| a != b) {
                edges.insert((module[..=fork].join("/"), target[..=fork].join("/")));
            }
        }
    }
    edges
}

#[test]
fn no_imports_form_a_circle() {
    let mut edges = imports();
    assert!(edges.contains(&("search/fond/trap".into(), "search/fond/dead_ends".into())));
    // An import is in no circle if nothing leads to it, or it leads nowhere.
    loop {
        let (sources, targets): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        let before = edges.len();
        edges.retain(|(from, to)| targets.contains(from) && sources.contains(to));
        if edges.len() == before {
            break;
        }
    }
    assert_eq!(edges, BTreeSet::new());
}

#[test]
fn search_knows_nothing_of_belief_and_no_front_end_knows_another() {
    for (from, to) in imports() {
        let allowed: &[&str] = match from.as_str() {
            "support" => &[],
            "syntax" | "task" => &["support"],
            "search" => &["support", "task"],
            "pdkb" => &["support", "syntax", "task"],
            "del" => &["support", "syntax", "task", "search"],
            "report" => &["support", "syntax", "task"],
            "api" | "cli" if to == "pdkb" || to == "del" => &[],
            // Only `session::load` names a language, and neither knows the other.
            _ if from.starts_with("session/") => {
                assert!(
                    !matches!(to.as_str(), "session/del" | "session/pdkb"),
                    "{from} imports {to}"
                );
                continue;
            }
            _ => continue,
        };
        assert!(allowed.contains(&to.as_str()), "{from} imports {to}");
    }
}

#[test]
fn only_the_host_and_the_command_line_ask_the_system() {
    let mut tree = Tree::new();
    read(&project("src"), &Vec::new(), &mut tree);
    let is_exempt = |it: &str| ["cli", "support/system"].iter().any(|name| it.starts_with(name));
    let mut calls =
        ["time::Instant", "SystemTime", "std::fs", "std::thread", "std::env", "stdin()"].to_vec();
    calls.extend(["Instant::", "ThreadPoolBuilder", "memory_stats", ".exists()", ".metadata()"]);
    let product = tree.keys().map(|it| it.join("/")).filter(|it| !it.starts_with("testing"));
    for module in product.filter(|it| !is_exempt(it) && !it.is_empty()) {
        let read = |end| std::fs::read_to_string(project(&format!("src/{module}{end}")));
        let text = read(".rs").or_else(|_| read("/mod.rs")).unwrap();
        assert_eq!(calls.iter().find(|&&it| text.contains(it)), None, "in {module}");
    }
}
