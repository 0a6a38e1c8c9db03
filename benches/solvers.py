"""Sets the default for EPDDL beside its two solvers alone, and beside the shortest consistent plan.

python benches/solvers.py LIST, where each line of LIST names the files of one problem.
"""

import argparse
import json
import shlex
import subprocess
import time
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    """`seconds` is infinite where there was no verdict."""

    seconds: float
    steps: int | None
    is_consistent: bool


def run(command: list[str], *flags: str) -> Run:
    started = time.perf_counter()
    done = subprocess.run([*command, *flags], capture_output=True, check=False)
    seconds, answer = time.perf_counter() - started, json.loads(done.stdout)
    codes = [it["code"] for it in answer["diagnostics"]]
    return Run(
        seconds if answer["status"] in ("solved", "unsolvable") else float("inf"),
        len(answer["plan"]) if "plan" in answer else None,
        "believes-everything" not in codes,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("list", type=Path)
    parser.add_argument("--mep", default="target/release/mep")
    parser.add_argument("--time-limit", default="5")
    arguments = parser.parse_args()
    flags = ["--format", "json", "--trace", "none", "--time-limit", arguments.time_limit]
    slow, found, fewest = 0, 0, 0
    print("default  approximate  exact  steps  shortest  problem")
    for line in arguments.list.read_text().splitlines():
        command = [arguments.mep, "solve", *shlex.split(line), *flags]
        default = run(command)
        alone = [run(command, "--solver", it) for it in ("approximate", "exact")]
        shortest = run(command, "--optimal", "--consistent").steps
        is_slow = default.seconds > 3 * min(it.seconds for it in alone) + 0.1
        slow += is_slow
        if shortest is not None and default.steps is not None:
            found, fewest = found + default.steps, fewest + shortest
        times = "  ".join(f"{it.seconds:7.3f}" for it in (default, *alone))
        marks = " slow" * is_slow + " inconsistent" * (not default.is_consistent)
        print(f"{times}  {default.steps}  {shortest}  {line}{marks}", flush=True)
    print(f"{slow} took over 3 times the better solver and 0.1 s")
    print(f"{found} steps, where the shortest consistent plans have {fewest}")


if __name__ == "__main__":
    main()
