"""Runs the experiment locally, with mep itself as the peer."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
DOMAIN = "(define (domain d) (:predicates (p) (q)) (:action a :effect (p)))"


def test_a_local_run_makes_the_report(tmp_path):
    plain, own = tmp_path / "set" / "plain", tmp_path / "set" / "own {files}"
    plain.mkdir(parents=True)
    own.mkdir()
    shutil.copy(HERE.parent.parent / "domains" / "bridge.pdkbddl", own)
    (plain / "domain.pddl").write_text(DOMAIN)
    for name, goal in [("p1", "p"), ("p2", "q"), ("p10", "misspelt")]:
        (plain / f"{name}.pddl").write_text(f"(define (problem x) (:goal ({goal})))")
    settings = {
        "MEP_BENCHMARKS": str(tmp_path / "set"),
        "MEP_OUT": str(tmp_path / "out"),
        "MEP_PEER": "mep solve {domain} {problem} --search bfs --no-shorten --plan-file {plan}",
    }
    script = [sys.executable, HERE / "experiment.py", "--all"]
    subprocess.run(script, env=os.environ | settings, cwd=tmp_path, check=True)

    runs = json.loads((tmp_path / "out-eval" / "properties").read_text()).values()
    rows = {(it["algorithm"], it["problem"]): (it["coverage"], it.get("cost")) for it in runs}
    assert rows == {
        ("mep", "bridge.pdkbddl"): (1, 4.5),
        ("peer", "bridge.pdkbddl"): (1, 10),
        ("mep", "p1.pddl"): (1, 1),
        ("peer", "p1.pddl"): (1, 1),
        ("mep", "p2.pddl"): (1, None),
        ("peer", "p2.pddl"): (0, None),
        ("mep", "p10.pddl"): (0, None),
        ("peer", "p10.pddl"): (0, None),
    }
    assert [it["problem"] for it in runs if it["refused"]] == ["p10.pddl"]
    assert "coverage" in (tmp_path / "out-eval" / "report.html").read_text()
