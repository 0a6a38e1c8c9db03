"""A guard and a thief take turns. The guard keeps to a round; the thief plans again each turn."""

from itertools import cycle, islice
from pathlib import Path

import mep

ROUND = [
    "(walk guard lobby hall)",
    "(walk guard hall gallery)",
    "(inspect gallery)",
    "(walk guard gallery hall)",
    "(walk guard hall lobby)",
]


def act(state: mep.BeliefState, step: mep.Step) -> None:
    state.apply(step)
    print(step)
    for change in state.changes():
        if change.gained and change.belief.modalities:
            print(f"    {change.belief.words}{', wrongly' if change.belief.mistaken else ''}")


def thiefs_step(state: mep.BeliefState) -> mep.Step | None:
    """The first step of the thief's best plan. If that is the guard's to take, the thief waits."""
    solution = state.solve(optimal=True, time_limit=10)
    if not solution or not solution.steps:
        return None
    step = solution.steps[0]
    return None if step.name == "inspect" or "guard" in step.arguments else step


def play() -> bool:
    """Says whether the thief got away."""
    problem = mep.Problem.load(Path(__file__).with_name("museum.pdkbddl"))
    alarmed = problem.query("[guard](stolen)")
    state = problem.initial_state()
    state.history_limit = 10
    for guards_step in islice(cycle(map(problem.step, ROUND)), 30):
        if step := thiefs_step(state):
            act(state, step)
        if state.goal_holds():
            return True
        act(state, guards_step)
        if state.holds(alarmed):
            print("    (the guard is alarmed)")
    return False


if __name__ == "__main__":
    print("The thief gets away." if play() else "Morning comes.")
