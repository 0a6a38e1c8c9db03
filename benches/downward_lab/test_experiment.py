"""Runs the experiment locally and through a stand-in for Slurm, with mep itself as the peer."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
DOMAIN = "(define (domain d) (:predicates (p) (q)) (:action a :effect (p)))"


def experiment(folder, settings):
    places = {"MEP_BENCHMARKS": str(folder / "set"), "MEP_OUT": str(folder / "out")}
    script = [sys.executable, HERE / "experiment.py", "--all"]
    subprocess.run(script, env=os.environ | places | settings, cwd=folder, check=True)
    return list(json.loads((folder / "out-eval" / "properties").read_text()).values())


def one_problem(folder):
    """It has a warning, and a plan that is easy to find and hard to prove shortest."""
    (folder / "set").mkdir()
    objects = " ".join(f"s{it}" for it in range(40))
    (folder / "set" / "p.pddl").write_text(
        f"""(define (domain d) (:predicates (on ?s)) (:action set :parameters (?s) :effect (on ?s)))
        (define (problem p) (:objects {objects}) (:init (stray)) (:goal (forall (?s) (on ?s))))"""
    )


def test_a_local_run_makes_the_report(tmp_path):
    plain, own = tmp_path / "set" / "plain", tmp_path / "set" / "own {files}"
    plain.mkdir(parents=True)
    own.mkdir()
    shutil.copy(HERE.parent.parent / "domains" / "bridge.pdkbddl", own)
    (plain / "domain.pddl").write_text(DOMAIN)
    for name, goal in [("p1", "p"), ("p2", "q"), ("p10", "misspelt")]:
        (plain / f"{name}.pddl").write_text(f"(define (problem x) (:goal ({goal})))")
    settings = {
        "MEP_PEER": "mep solve {domain} {problem} --search bfs --no-shorten --plan-file {plan}",
    }
    runs = experiment(tmp_path, settings)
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
    assert not any(it.get("unexplained_errors") for it in runs)


def test_an_anytime_run_with_a_warning_and_its_own_flags_counts(tmp_path):
    one_problem(tmp_path)
    [run] = experiment(
        tmp_path, {"MEP_FLAGS": "--anytime --threads=2 --trace goal", "MEP_SECONDS": "1"}
    )
    assert (run["coverage"], run["refused"], run.get("unexplained_errors")) == (1, 0, None)


def test_a_wrong_flag_is_a_fault_and_no_refusal(tmp_path):
    one_problem(tmp_path)
    [run] = experiment(tmp_path, {"MEP_FLAGS": "--optimal --optimal"})
    assert (run["coverage"], run["refused"], len(run["unexplained_errors"])) == (0, 0, 1)


def test_jobs_for_slurm_have_their_limit_their_account_and_the_path(tmp_path):
    one_problem(tmp_path)
    sbatch = tmp_path / "sbatch"
    # This runs each job at once, with the PATH that a login shell would leave.
    sbatch.write_text(
        """#!/bin/bash
        for task in $(seq $(sed -n 's/^#SBATCH --array=1-//p' "${@: -1}")); do
          PATH=/usr/bin:/bin SLURM_ARRAY_TASK_ID=$task bash "${@: -1}" >&2
        done
        echo Submitted batch job 1"""
    )
    sbatch.chmod(0o755)
    settings = {"PARTITION": "short", "TIME": "0:30:00", "ACCOUNT": "plans"}
    settings = {f"MEP_SLURM_{name}": value for name, value in settings.items()}
    settings["MEP_PEER"] = "mep solve {problem} --plan-file {plan}"
    runs = experiment(tmp_path, settings | {"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    assert [it["coverage"] for it in runs] == [1, 1]
    [job] = (tmp_path / "out-grid-steps").glob("*-start")
    assert {"#SBATCH --time=0:30:00", "#SBATCH --account=plans"} <= set(
        job.read_text().splitlines()
    )
