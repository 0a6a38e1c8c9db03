"""`game_loop.rs`, from Python."""

import resource
import time
from itertools import cycle, islice
from pathlib import Path

import mep

TURNS = 1_000_000


def main() -> None:
    problem = mep.Problem.load(Path(__file__).parents[1] / "domains" / "hattari.pdkbddl")
    state = problem.initial_state()
    state.history_limit = 0
    state.apply("(i-see five)")
    question = problem.query("[ann][bea](holds bea five)")
    steps = map(problem.step, ["(pass)", "(looks bea)", "(peeks cal first)"])

    started = time.perf_counter()
    for turn, step in enumerate(islice(cycle(steps), TURNS), start=1):
        state.apply(step)
        state.holds(question)
        if turn in (TURNS // 100, TURNS):
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            print(f"most memory after {turn} steps: {peak / 1000:.1f} MB")
    print(f"a step and a question: {(time.perf_counter() - started) / TURNS * 1e6:.2f} µs")

    started = time.perf_counter()
    for _ in range(TURNS):
        state.holds(question)
    print(f"a repeated question: {(time.perf_counter() - started) / TURNS * 1e6:.2f} µs")


if __name__ == "__main__":
    main()
