#!/usr/bin/env python3
"""Runs mep and a peer over a folder of problems with Downward Lab. See docs/benchmarks.md.

Settings come from the environment, since on Slurm Lab calls this script again for each step.
"""

import os
import shlex
import shutil
import sys
from pathlib import Path

from downward.reports.absolute import AbsoluteReport
from lab.environments import Environment, LocalEnvironment, SlurmEnvironment
from lab.experiment import Experiment
from lab.reports import Attribute, geometric_mean
from mep_parser import make_parser
from tasks import Task, sample, tasks_in


def setting(name: str, default: str | None = None) -> str:
    value = os.environ.get(f"MEP_{name}", default)
    return sys.exit(f"set MEP_{name}; see docs/benchmarks.md") if value is None else value


MEP = os.path.abspath(shutil.which(setting("BINARY", "mep")) or sys.exit("set MEP_BINARY"))
SECONDS, MEGABYTES = int(setting("SECONDS", "10")), int(setting("MEGABYTES", "2048"))
FLAGS = shlex.split(setting("FLAGS", ""))


def given(flag: str) -> str | None:
    """The value that the user's flags have for one, as `--flag value` or `--flag=value`."""
    for word, after in zip(FLAGS, [*FLAGS[1:], ""], strict=False):
        name, is_joined, value = word.partition("=")
        if name == flag:
            return value if is_joined else after
    return None


THREADS = int(given("--threads") or 1)


def solve_flags() -> list[str]:
    """mep refuses a flag that is repeated, so the user's stand in for these."""
    if given("--format") not in (None, "json"):
        sys.exit("the parser reads JSON; leave --format out of MEP_FLAGS")
    usual = {"--time-limit": SECONDS, "--memory-limit": MEGABYTES, "--threads": 1}
    pairs = {**usual, "--format": "json", "--trace": "none"}.items()
    return [f"{flag}={value}" for flag, value in pairs if given(flag) is None] + FLAGS


class Cluster(SlurmEnvironment):  # type: ignore[misc]
    MAX_TASKS = 1000


def environment() -> Environment:
    if not (partition := setting("SLURM_PARTITION", "")):
        return LocalEnvironment(processes=int(setting("PROCESSES", "1")))
    account = setting("SLURM_ACCOUNT", "")
    return Cluster(
        partition=partition,
        qos=setting("SLURM_QOS", "normal"),
        memory_per_cpu=f"{MEGABYTES + 512}M",
        cpus_per_task=THREADS,
        time_limit_per_task=setting("SLURM_TIME", "0"),
        extra_options=f"#SBATCH --account={account}" if account else None,
        export=["PATH", *(name for name in os.environ if name.startswith("MEP_"))],
        # Lab's jobs run in a login shell, which resets the PATH that is exported.
        setup=f"export PATH={shlex.quote(os.environ['PATH'])}",
    )


def chosen_tasks() -> list[Task]:
    root = Path(setting("BENCHMARKS")).resolve()
    folders = [root / name for name in setting("DOMAINS", "").split()]
    folders = folders or [root, *sorted(filter(Path.is_dir, root.iterdir()))]
    for folder in folders:
        if not folder.is_dir():
            sys.exit(f"{folder} is not a folder")
    count = int(setting("PER_DOMAIN", "0"))
    tasks = [task for folder in folders for task in sample(tasks_in(folder), count)]
    return tasks or sys.exit(f"there is no problem in {root}")


def redirected(command: list[str], output: str, seconds: str = "/dev/null") -> list[str]:
    """Keeps the output apart from other commands', and times to less than Lab's whole seconds.

    Standard error goes to a file too, as Lab takes any of it for an unexplained error.
    """
    script = f'TIMEFORMAT=%R; {{ time "$@" > {output} 2> {output}.err; }} 2> {seconds}'
    words = ["bash", "-c", script, "bash", *command]
    # Lab takes what stands in braces for the name of a resource.
    return [word.replace("{", "{{").replace("}", "}}") for word in words]


def add_run(experiment: Experiment, task: Task, name: str, peer: str | None) -> None:
    run = experiment.add_run()
    if peer is None:
        command = redirected([MEP, "solve", *task.files, *solve_flags()], "answer.json", "seconds")
        # mep keeps to its own limits. Lab's is of processor time, for the case that it does not.
        run.add_command("planner", command, time_limit=THREADS * SECONDS + 5)
    else:
        names = {"domain": task.domain or "", "problem": task.problem, "plan": "plan"}
        command = [word.format(**names) for word in shlex.split(peer)]
        command = [word for word in command if word]
        command = redirected(command, "peer.log", "seconds")
        run.add_command("planner", command, time_limit=SECONDS, memory_limit=MEGABYTES)
        validate = [MEP, "validate", *task.files, "--plan", "plan", "--format=json", "--trace=none"]
        run.add_command("validate", redirected(validate, "answer.json"), time_limit=6 * SECONDS)
    domain, problem = task.problem.parent.name, task.problem.name
    properties = {"algorithm": name, "domain": domain, "problem": problem, "time_limit": SECONDS}
    kind = {"is_mep": peer is None, "anytime": peer is None and "--anytime" in FLAGS}
    for key, value in {**properties, **kind, "id": [name, domain, problem]}.items():
        run.set_property(key, value)


def main() -> None:
    experiment = Experiment(path=os.path.abspath(setting("OUT")), environment=environment())
    for task in chosen_tasks():
        add_run(experiment, task, "mep", None)
        if peer := setting("PEER", ""):
            add_run(experiment, task, setting("PEER_NAME", "peer"), peer)
    experiment.add_parser(make_parser())
    experiment.add_step("build", experiment.build)
    experiment.add_step("start", experiment.start_runs)
    experiment.add_step("parse", experiment.parse)
    experiment.add_fetcher(name="fetch")
    counts = [Attribute(name, absolute=True, min_wins=False) for name in ("coverage", "refused")]
    means = [Attribute(name, function=geometric_mean) for name in ("total_time", "policy_size")]
    attributes = [*counts, *means, "error", "cost", "plan_length", "expansions", "search_time"]
    experiment.add_report(AbsoluteReport(attributes=attributes), outfile="report.html")
    experiment.run_steps()


if __name__ == "__main__":
    main()
