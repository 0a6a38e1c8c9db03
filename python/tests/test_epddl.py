"""EPDDL through the package."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import mep

EXAMPLES = Path(__file__).parents[2] / "examples" / "epddl"
LIBRARY = (EXAMPLES / "library.epddl").read_text()
SURPRISE = """
(define (domain d) (:action-type-libraries usual) (:predicates (rain) (cake))
  (:event says :precondition (rain))
  (:action say :parameters (?i - agent) :action-type (public (says))
    :observability-conditions (default Fully)))
(define (problem p) (:domain d) (:agents Bob)
  (:init :worlds (wet dry) :relations (Bob (:and (wet dry) (dry dry)))
    :labels (wet (rain)) :designated (wet))
  (:goal ([Bob] (cake))))
"""


def test_a_surprise_is_warned_of_or_forbidden():
    problem = mep.Problem.parse(SURPRISE + LIBRARY)
    solution, state = problem.solve(), problem.initial_state()
    state.apply(solution.steps[0])
    for warnings in (solution.warnings, problem.validate(solution.steps).warnings, state.warnings):
        assert [it.code for it in warnings] == ["believes-everything"]
    assert problem.solve(consistent=True).status == "unsolvable"

    strict = mep.Problem.parse(SURPRISE + LIBRARY, consistent=True)
    assert strict.validate(solution.steps).failed_step == 0
    for state in (strict.initial_state(), pickle.loads(pickle.dumps(strict.initial_state()))):
        with pytest.raises(mep.InapplicableError, match="Bob would believe everything"):
            state.apply("(say Bob)")


def test_the_worlds_are_listed_and_saved():
    state = mep.Problem.load(EXAMPLES / "coin.epddl", EXAMPLES / "library.epddl").initial_state()
    state.apply("(peek Ann)")
    worlds = state.worlds()
    assert worlds.count == 2
    assert worlds.listed[0] == mep.World(("(heads)",), True, {"Ann": [0], "Bob": [0, 1]})
    assert state.to_text() == state.to_pdkbddl()
    assert mep.Problem.parse(state.to_text()).initial_state().worlds() == worlds


def test_a_symbolic_state_is_pickled_whole():
    files = (EXAMPLES / "muddy.epddl", EXAMPLES / "library.epddl")
    state = mep.Problem.load(*files, representation="symbolic").initial_state()
    state.apply("(shrug Bob)")
    copy = pickle.loads(pickle.dumps(state))
    assert "(:history" in state.to_text()
    assert copy.worlds().count == state.worlds().count == 14
    with pytest.raises(mep.UsageError, match="no representation `listed`"):
        mep.Problem.load(*files, representation="listed")


def test_a_robot_follows_a_policy_as_it_sees_things():
    path = EXAMPLES.parent / "courier.epddl"
    problem = mep.Problem.load(path, projection=["Robot"], actors=["Robot"])
    assert "--policy strong-cyclic" in problem.solve().reason
    policy, state = problem.solve(policy="strong-cyclic").policy, problem.initial_state()
    assert problem.validate_policy(policy, kind="strong-cyclic").is_valid
    assert state.events("(look hall)") == ["found", "empty"]
    assert state.apply_event("(look hall)", "empty") == 1
    with pytest.raises(mep.Error, match="`found` cannot happen"):
        state.apply_event("(look hall)", "found")
    restored = pickle.loads(pickle.dumps(state))
    assert state.history_len == 1 and restored.holds("(not (left-in hall))")
    with pytest.raises(mep.UsageError, match="no agent `Rob`"):
        mep.Problem.load(path, actors=["Rob"])


def test_a_pickle_keeps_the_actors():
    state = mep.Problem.load(EXAMPLES / "coin.epddl", EXAMPLES / "library.epddl", actors=["Bob"])
    state = state.initial_state()
    assert pickle.loads(pickle.dumps(state)).actions() == state.actions()
    assert state.actions() and not any("Ann" in it for it in state.actions())


def test_the_robots_loop_plans_again_after_a_surprise():
    out = subprocess.check_output([sys.executable, EXAMPLES.parent / "courier.py"], text=True)
    assert "slips, a surprise" in out and out.endswith("Ida knows where it was.\n")
