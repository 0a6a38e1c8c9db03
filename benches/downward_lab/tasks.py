"""Finds the problems in a folder of domains, and samples them."""

import re
from dataclasses import dataclass
from pathlib import Path

SUFFIXES = {".pddl", ".pdkbddl"}


@dataclass(frozen=True)
class Task:
    """A problem, with its domain file unless it holds or includes its domain."""

    problem: Path
    domain: Path | None

    @property
    def files(self) -> list[str]:
        return [str(path) for path in (self.domain, self.problem) if path]


def _code(path: Path) -> str:
    return re.sub(r";.*", "", path.read_text(errors="replace")).lower()


def _defines(code: str, kind: str) -> bool:
    return re.search(rf"\(\s*define\s*\(\s*{kind}\b", code) is not None


def _in_natural_order(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", path.name)]


def _domain_of(problem: Path) -> Path | None:
    """Tries the names that the public collections use, the most specific first."""
    stem, number = problem.stem, re.sub(r"^\D*", "", problem.stem)
    names = [f"{stem}-domain", f"{stem[:3]}-domain", f"domain_{stem}", f"domain-{stem}"]
    names += [f"d_{number}-fixed", f"d_{number}", f"dm{number}", "domain-fixed", "domain", "dm"]
    paths = (problem.with_name(name + problem.suffix) for name in names)
    return next((path for path in paths if path.is_file()), None)


def tasks_in(folder: Path) -> list[Task]:
    """The problems of one domain, in the order of their numbers."""
    tasks = []
    for path in sorted(folder.iterdir(), key=_in_natural_order):
        if path.is_file() and path.suffix in SUFFIXES and _defines(code := _code(path), "problem"):
            if _defines(code, "domain") or "{include:" in code:
                tasks.append(Task(path, None))
            elif domain := _domain_of(path):
                tasks.append(Task(path, domain))
    return tasks


def sample(tasks: list[Task], count: int) -> list[Task]:
    """The middle task of each of `count` equal parts. With 0, all tasks."""
    if not 0 < count < len(tasks):
        return tasks
    return [tasks[(2 * part + 1) * len(tasks) // (2 * count)] for part in range(count)]
