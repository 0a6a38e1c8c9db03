"""A belief state that moves on as things happen."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from . import _native
from .errors import Diagnostic, UsageError, _diagnostics
from .limits import Limits, _limits
from .solution import Solution, SolveOptions, Trace, _solve
from .values import Belief, Change, Query, Step, World, Worlds, _belief, _changes, _step

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _Reading


def _texts(steps: Iterable[str]) -> list[str]:
    # A lone string is a plan file's text, not a list of letters.
    return [steps] if isinstance(steps, str) else list(steps)


class BeliefState:
    """What the root agent believes, about the world and about everyone's beliefs.

    Get one from `Problem.initial_state`. A call that raises changes nothing. A copy has the same
    history; a pickle has the same beliefs and goal, and no history.
    """

    __slots__ = ("_history_limit", "_native", "_problem", "_reading")

    def __init__(self, native: _native.State, problem: _native.Problem, reading: _Reading) -> None:
        self._native, self._problem, self._reading = native, problem, reading
        self._history_limit: int | None = None

    def _natives(self) -> tuple[_native.Problem, _native.State]:
        return self._problem, self._native

    def _parsed(self, step: str) -> _native.Step:
        return step._native if isinstance(step, Step) else self._problem.step(step)

    def apply(self, step: str, *, outcome: int | None = None, **limits: Unpack[Limits]) -> None:
        """Takes a step. If it has several outcomes, say which it had, from 0 in written order."""
        if outcome is not None and outcome < 0:
            raise UsageError("outcomes count from 0")
        self._native.take(self._parsed(step), outcome, _limits(limits))

    def apply_event(self, step: str, event: str, **limits: Unpack[Limits]) -> int:
        """Takes a step with the event that happened. Gives its outcome, for `Policy.next`."""
        return self._native.take_event(self._parsed(step), event, _limits(limits))

    def events(self, step: str) -> list[str]:
        """The name of each outcome that a policy has for a step: in EPDDL, its events."""
        return self._native.events(self._parsed(step))

    def is_applicable(self, step: str, **limits: Unpack[Limits]) -> bool:
        """Whether a step's precondition holds."""
        return self._native.is_applicable(self._parsed(step), _limits(limits))

    def outcomes(self, step: str) -> list[str]:
        """A label for each of a step's outcomes, in order."""
        return self._native.outcomes(self._parsed(step))

    def actions(self, **limits: Unpack[Limits]) -> list[Step]:
        """The steps whose preconditions hold."""
        return [_step(self._problem, text) for text in self._native.actions(_limits(limits))]

    def holds(self, formula: str, **limits: Unpack[Limits]) -> bool:
        """Whether a formula holds. One from `Problem.query` is not parsed again."""
        if isinstance(formula, Query):
            return self._native.ask(formula._native, _limits(limits))
        return self._native.holds(formula, _limits(limits))

    def goal_holds(self, **limits: Unpack[Limits]) -> bool:
        """Whether the problem's goal holds."""
        return self._native.goal_holds(_limits(limits))

    def why(self, formula: str, **limits: Unpack[Limits]) -> str:
        """Why a formula holds or does not, for people."""
        return self._native.why(formula, _limits(limits))

    def beliefs(self, **limits: Unpack[Limits]) -> list[Belief]:
        """The strongest beliefs held."""
        return [_belief(row) for row in self._native.beliefs(_limits(limits))]

    def changes(self, **limits: Unpack[Limits]) -> list[Change]:
        """The strongest beliefs that the last step, update or erasure gave or took away."""
        return _changes(self._native.changes(_limits(limits)))

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What was odd about the step just taken, such as leaving an agent believing everything."""
        return _diagnostics(self._native.warnings())

    def worlds(self, most: int = 32, **limits: Unpack[Limits]) -> Worlds:
        """Up to `most` of the worlds that remain. Only an EPDDL state has worlds."""
        if most < 0:
            raise UsageError("`most` cannot be negative")
        count, common, rows, text = self._native.worlds(most, _limits(limits))
        listed = tuple(World(tuple(atoms), actual, dict(edges)) for atoms, actual, edges in rows)
        return Worlds(count, tuple(common), listed, text)

    def update(self, beliefs: str, **limits: Unpack[Limits]) -> None:
        """Comes to believe some beliefs, and gives up what contradicts them. No agent notices."""
        self._native.update(beliefs, _limits(limits))

    def erase(self, beliefs: str, **limits: Unpack[Limits]) -> None:
        """Stops believing some beliefs, and whatever entails them. No agent notices."""
        self._native.erase(beliefs, _limits(limits))

    def project(self, agent: str, **limits: Unpack[Limits]) -> BeliefState:
        """The state with an agent as its root: what that agent is believed to believe."""
        return BeliefState(
            self._native.project(agent, _limits(limits)), self._problem, self._reading
        )

    def undo(self) -> bool:
        """Takes back the last step, update or erasure. Says whether there was one."""
        return self._native.undo()

    @property
    def history_len(self) -> int:
        """How many steps `undo` can take back."""
        return self._native.history_len()

    @property
    def history_limit(self) -> int | None:
        """How many steps are remembered, or `None` for all. Set it to bound the memory used."""
        return self._history_limit

    @history_limit.setter
    def history_limit(self, steps: int | None) -> None:
        if steps is not None and steps < 0:
            raise UsageError("`history_limit` cannot be negative")
        self._native.set_history_limit(steps)
        self._history_limit = steps

    def forget_history(self, **limits: Unpack[Limits]) -> None:
        """Forgets the steps so far. The beliefs stay as they are."""
        self._native.forget_history(_limits(limits))

    def solve(self, **options: Unpack[SolveOptions]) -> Solution:
        """Plans from here; see `SolveOptions`."""
        return _solve(self.copy(), options)

    def trace(self, steps: Iterable[str], **limits: Unpack[Limits]) -> Trace:
        """What some steps would do from here. The state stays as it is."""
        return Trace(self._native.trace_steps(_texts(steps), _limits(limits)))

    def to_text(self, **limits: Unpack[Limits]) -> str:
        """A self-contained problem, in this one's language, that starts in this state."""
        return self._native.to_text(_limits(limits))

    def to_pdkbddl(self, **limits: Unpack[Limits]) -> str:
        """Another name for `to_text`. For an EPDDL problem it gives EPDDL."""
        return self.to_text(**limits)

    def copy(self) -> BeliefState:
        """A state that moves on apart from this one."""
        other = BeliefState(self._native.copy(), self._problem, self._reading)
        other._history_limit = self._history_limit
        return other

    __copy__ = copy

    def __deepcopy__(self, memo: dict[int, object]) -> BeliefState:
        return self.copy()

    def __reduce__(self) -> tuple[Callable[..., BeliefState], tuple[object, ...]]:
        semantics, _, _, consistent, _, actors = self._reading
        stored = (self.to_text(), semantics, self._history_limit)
        if actors is not None:
            return _restore, (*stored, consistent, actors)
        return _restore, (*stored, True) if consistent else stored

    def __repr__(self) -> str:
        return f"<mep.BeliefState of {self._problem.name()}, {self.history_len} steps remembered>"


def _restore(
    text: str,
    semantics: str,
    history_limit: int | None,
    consistent: bool = False,
    actors: list[str] | None = None,
) -> BeliefState:
    """Stored pickles name this function, so its name, place and arguments must stay."""
    reading = (semantics, None, None, consistent, "auto", actors)
    problem = _native.Problem.parse(text, reading, None)
    state = BeliefState(problem.initial_state(), problem, reading)
    state.history_limit = history_limit
    return state
