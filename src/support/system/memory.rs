//! The limits that Linux puts on this process's memory: `ulimit -v` and `-d`, and its cgroup's.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// A smaller process is near no limit that it could run under, and need not look them up.
const SMALL: usize = 12 << 20;
/// What may be allocated between two looks.
const MARGIN: usize = 24 << 20;

struct Limits {
    address_space: Option<usize>,
    data: Option<usize>,
    /// The cgroup with the least limit, and that limit.
    group: Option<(PathBuf, usize)>,
}

static LIMITS: LazyLock<Limits> = LazyLock::new(|| {
    let own = read_to_string("/proc/self/limits").unwrap_or_default();
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    Limits {
        address_space: number_after(&own, "Max address space"),
        data: number_after(&own, "Max data size"),
        group: tightest_group(&groups, Path::new("/sys/fs/cgroup")),
    }
});

/// The number that follows some words at the start of a line.
pub fn number_after(text: &str, words: &str) -> Option<usize> {
    text.lines().find_map(|it| it.strip_prefix(words))?.split_whitespace().next()?.parse().ok()
}

/// A limit may be set on any group above the process's own. In a container, only the root is mounted.
fn tightest_group(groups: &str, root: &Path) -> Option<(PathBuf, usize)> {
    let hierarchies =
        groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(':')? {
            ("", path) => Some((root.into(), path, "memory.max")),
            (controllers, path) => controllers
                .split(',')
                .any(|it| it == "memory")
                .then(|| (root.join("memory"), path, "memory.limit_in_bytes")),
        });
    let limits = hierarchies.flat_map(|(root, path, file): (PathBuf, _, _)| {
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(move |group| {
            let folder = root.join(group);
            let limit = number_after(&read_to_string(folder.join(file)).ok()?, "")?;
            Some((folder, limit))
        })
    });
    // Version 1 writes "no limit" as a huge number.
    limits.filter(|it| it.1 < usize::MAX >> 2).min_by_key(|it| it.1)
}

/// Whether a job that has `grown` so much must stop, or may not take `more` bytes at once.
pub fn is_near_limit(resident: usize, grown: usize, more: usize) -> bool {
    if resident.saturating_add(more) < SMALL {
        return false;
    }
    let Limits { address_space, data, group } = &*LIMITS;
    // An allocation that fails ends the process, and a table that doubles asks for as much as it holds.
    let is_tight = |limit: &Option<usize>, key| {
        limit.is_some_and(|limit| {
            let status = read_to_string("/proc/self/status").unwrap_or_default();
            let mapped = number_after(&status, key).unwrap_or(0) << 10;
            grown.max(more).saturating_add(MARGIN) > limit.saturating_sub(mapped)
        })
    };
    // A group's other processes count, and its cache of files does not.
    let is_full = |(folder, limit): &(PathBuf, usize)| {
        let counts = read_to_string(folder.join("memory.stat")).unwrap_or_default();
        let held = number_after(&counts, "anon ").or(number_after(&counts, "total_rss "));
        held.unwrap_or(0).max(resident).saturating_add(more) > limit - (limit / 5).min(4 * MARGIN)
    };
    is_tight(address_space, "VmSize:")
        || is_tight(data, "VmData:")
        || group.as_ref().is_some_and(is_full)
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_above_the_process_counts_in_either_version() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/step/memory.max", "max"),
            ("job/memory.max", "500"),
            ("memory.max", "900"),
            ("memory/memory.limit_in_bytes", "700"),
            ("memory/free/memory.limit_in_bytes", "9223372036854771712"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{limit}\n")).unwrap();
        }
        let limit = |groups| tightest_group(groups, root.path()).map(|it| it.1);
        assert_eq!(limit("0::/job/step\n"), Some(500));
        assert_eq!(limit("0::/not/mounted\n"), Some(900));
        assert_eq!(limit("5:cpu:/job\n4:memory,swap:/free\n"), Some(700));
        assert_eq!(limit("5:cpu:/job\n"), None);
    }
}
