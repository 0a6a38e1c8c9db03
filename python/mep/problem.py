"""Loading a problem."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Literal

from . import _native
from .errors import Diagnostic, UsageError, _diagnostics
from .limits import Limits, _limits
from .solution import Policy, Solution, SolveOptions, _solve
from .state import BeliefState, _texts
from .values import Action, Pddl, Query, Step, Validation, _step, _validation

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _Reading
    from .solution import _PolicyKind

    _Representation = Literal["auto", "explicit", "symbolic"]
    _Semantics = Literal["standard", "rpmep"]


def _reading(
    semantics: str,
    depth: int | None,
    projection: Sequence[str] | None,
    consistent: bool,
    form: str,
    actors: Sequence[str] | None,
) -> _Reading:
    if depth is not None and depth < 0:
        raise UsageError("`depth` cannot be negative")
    viewers, acting = (None if it is None else _texts(it) for it in (projection, actors))
    return semantics, depth, viewers, consistent, form, acting


class Problem:
    """A domain and a problem, read and checked. Get one from `load` or `parse`.

    A pickle holds the text of its files, and does not read them again.
    """

    def __init__(self, native: _native.Problem, reading: _Reading, paths: list[str]) -> None:
        self._native, self._reading, self._paths = native, reading, paths

    def _natives(self) -> tuple[_native.Problem, _native.State]:
        return self._native, self._native.initial_state()

    @classmethod
    def load(
        cls,
        *paths: str | os.PathLike[str],
        semantics: _Semantics = "standard",
        depth: int | None = None,
        projection: Sequence[str] | None = None,
        consistent: bool = False,
        representation: _Representation = "auto",
        actors: Sequence[str] | None = None,
        **limits: Unpack[Limits],
    ) -> Problem:
        """Loads the files that `mep solve` would take. The options override what they say.

        With `consistent`, no step may leave an agent believing everything. With `actors`, only
        those agents may act.
        """
        reading = _reading(semantics, depth, projection, consistent, representation, actors)
        names = [os.fsdecode(it) for it in paths]
        return cls(_native.Problem.load(names, None, reading, _limits(limits)), reading, names)

    @classmethod
    def parse(
        cls,
        text: str,
        *,
        semantics: _Semantics = "standard",
        depth: int | None = None,
        projection: Sequence[str] | None = None,
        consistent: bool = False,
        representation: _Representation = "auto",
        actors: Sequence[str] | None = None,
        **limits: Unpack[Limits],
    ) -> Problem:
        """Reads a text that holds a domain and a problem. It may not include files."""
        reading = _reading(semantics, depth, projection, consistent, representation, actors)
        return cls(_native.Problem.parse(text, reading, _limits(limits)), reading, ["<text>"])

    @property
    def name(self) -> str:
        """The name that the problem gives itself."""
        return self._native.name()

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What was odd about the input, though not wrong."""
        return _diagnostics(self._native.warnings())

    @property
    def agents(self) -> list[str]:
        """The agents, as declared."""
        return self._native.agents()

    @property
    def objects(self) -> list[str]:
        """The objects and constants that are not agents, as declared."""
        return self._native.objects()

    @property
    def modalities(self) -> list[str]:
        """The kinds of modality beside belief, as declared."""
        return self._native.modalities()

    @property
    def actions(self) -> list[Action]:
        """The actions, as declared."""
        return [Action(name, tuple(map(tuple, ranges))) for name, ranges in self._native.actions()]

    def step(self, text: str) -> Step:
        """Parses a step once, for many calls of `BeliefState.apply`."""
        return _step(self._native, text)

    def query(self, formula: str, **limits: Unpack[Limits]) -> Query:
        """Parses a formula once, for many calls of `BeliefState.holds`."""
        query = Query(formula)
        query._native = self._native.query(formula, _limits(limits))
        return query

    def initial_state(self) -> BeliefState:
        """The state before any step."""
        return BeliefState(self._native.initial_state(), self._native, self._reading)

    def solve(self, **options: Unpack[SolveOptions]) -> Solution:
        """Looks for a plan or a policy from the initial state; see `SolveOptions`."""
        return _solve(self, options)

    def validate(self, steps: Iterable[str], **limits: Unpack[Limits]) -> Validation:
        """Checks a plan, over all outcomes."""
        return _validation(self._native.validate(_texts(steps), _limits(limits)))

    def validate_policy(
        self, policy: Policy | str, *, kind: _PolicyKind = "strong-cyclic", **limits: Unpack[Limits]
    ) -> Validation:
        """Checks that a policy, or the text of a policy file, is of a kind."""
        text = policy if isinstance(policy, str) else policy.to_json()
        return _validation(self._native.validate_policy(text, kind, _limits(limits)))

    def check(self, **limits: Unpack[Limits]) -> tuple[Diagnostic, ...]:
        """The warnings of `mep check`: those on reading, and likely mistakes in the model."""
        return _diagnostics(self._native.check(_limits(limits)))

    def to_pddl(
        self, *, full: bool = False, annotate: bool = False, **limits: Unpack[Limits]
    ) -> Pddl:
        """The task as ground PDDL, as `mep compile` writes it."""
        return Pddl(*self._native.to_pddl(full, annotate, _limits(limits)))

    def __reduce__(self) -> tuple[Callable[..., Problem], tuple[object, ...]]:
        return _restore, (self._paths, self._native.files(), self._reading)

    def __repr__(self) -> str:
        return f"<mep.Problem {self.name}, agents: {', '.join(self.agents) or 'none'}>"


def _restore(paths: list[str], files: list[tuple[str, str]], reading: _Reading) -> Problem:
    """Stored pickles name this function, so its name, place and arguments must stay."""
    return Problem(_native.Problem.load(paths, files, reading, None), reading, paths)
