"""EPDDL through the package."""

import pickle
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
