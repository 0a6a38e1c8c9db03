"""A robot's loop: follow a hopeful policy, say what really happened, and plan again if surprised.

Run it with `python examples/courier.py`.
"""

from pathlib import Path

import mep


class Building:
    """Stands in for the motors and sensors. The parcel is in the office, and slips once."""

    def __init__(self) -> None:
        self.has_slipped = False

    def perform(self, step: str) -> str:
        """Carries out a step, and names the event that happened."""
        if step.startswith("(look"):
            return "found" if step == "(look office)" else "empty"
        if step.startswith("(lift"):
            event, self.has_slipped = "lifts" if self.has_slipped else "slips", True
            return event
        return "goes"


def main() -> None:
    # The robot plans with only what it knows.
    problem = mep.Problem.load(Path(__file__).with_suffix(".epddl"), projection=["Robot"])
    state, building = problem.initial_state(), Building()
    while not state.goal_holds():
        solution = state.solve(policy="weak", time_limit=10)
        if (policy := solution.policy) is None:
            raise SystemExit(solution.reason or "no policy was found")
        node: int | None = 0
        while node is not None and (step := policy.action(node)) is not None:
            event = building.perform(step)
            node = policy.next(node, state.apply_event(step, event))
            print(f"{step}: {event}" + (", a surprise, so plan again" if node is None else ""))
    print("The robot has the parcel, and Ida knows where it was.")


if __name__ == "__main__":
    main()
