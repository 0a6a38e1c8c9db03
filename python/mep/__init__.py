"""An epistemic planner: plans whose goals are about what agents believe of each other.

problem = mep.Problem.load("party.pdkbddl")
state = problem.initial_state()
for step in problem.solve().steps:
    state.apply(step)
assert state.goal_holds()
"""

from .errors import (
    CancelledError,
    Diagnostic,
    Error,
    InapplicableError,
    InputError,
    InternalError,
    Location,
    MemoryLimitError,
    NoPlanError,
    TimeLimitError,
    UsageError,
)
from .limits import CancelToken, Limits
from .problem import Problem
from .solution import Policy, Solution, SolveOptions, Trace
from .state import BeliefState
from .values import (
    Action,
    Belief,
    Change,
    Modality,
    Pddl,
    Progress,
    Query,
    Statistics,
    Step,
    TraceStep,
    Validation,
    World,
    Worlds,
)

__all__ = [
    "Action",
    "Belief",
    "BeliefState",
    "CancelToken",
    "CancelledError",
    "Change",
    "Diagnostic",
    "Error",
    "InapplicableError",
    "InputError",
    "InternalError",
    "Limits",
    "Location",
    "MemoryLimitError",
    "Modality",
    "NoPlanError",
    "Pddl",
    "Policy",
    "Problem",
    "Progress",
    "Query",
    "Solution",
    "SolveOptions",
    "Statistics",
    "Step",
    "TimeLimitError",
    "Trace",
    "TraceStep",
    "UsageError",
    "Validation",
    "World",
    "Worlds",
]
