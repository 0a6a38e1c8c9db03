"""Plain values: steps, questions, beliefs and verdicts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from . import _native
from .errors import Diagnostic, _diagnostics

if TYPE_CHECKING:
    from ._native import _BeliefRow, _ValidationRow


class Step(str):
    """A parsed step, such as `(move a l1 l2)`, from `Problem.step` or a solution.

    It is its own text, and serves every state of its problem. It pickles as that text.
    """

    name: str
    arguments: tuple[str, ...]
    _native: _native.Step

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def _step(problem: _native.Problem, text: str) -> Step:
    parsed = problem.step(text)
    text, name, arguments = parsed.parts()
    step = Step(text)
    step.name, step.arguments, step._native = name, tuple(arguments), parsed
    return step


class Query(str):
    """A parsed formula, from `Problem.query`.

    It is its own text, and serves every state of its problem. It pickles as that text.
    """

    _native: _native.Query

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


@dataclass(frozen=True)
class Action:
    """An action as it is declared, with the objects that each parameter ranges over."""

    name: str
    parameters: tuple[tuple[str, ...], ...]


class Modality(NamedTuple):
    """`[agent]` if it believes, or `<agent>` if it only thinks possible."""

    agent: str
    believes: bool


@dataclass(frozen=True, repr=False)
class Belief:
    """A belief with its parts. `text` is a formula that can be asked, and `words` says it plainly.

    `modalities` run outermost first. With a `knower`, the belief is that this agent knows whether
    the atom holds. It is `mistaken` if an agent believes the opposite of what is so. `kinds` has,
    for each modality, one of the problem's `:modalities`, or `None` for belief.
    """

    text: str
    modalities: tuple[Modality, ...]
    positive: bool
    knower: str | None
    predicate: str
    arguments: tuple[str, ...]
    words: str
    mistaken: bool
    kinds: tuple[str | None, ...] = ()

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<mep.Belief {self.text}>"


def _belief(row: _BeliefRow) -> Belief:
    text, modalities, positive, knower, predicate, arguments, words, mistaken = row
    chain = tuple(Modality(agent, believes) for agent, believes, _ in modalities)
    kinds = tuple(kind for _, _, kind in modalities)
    names = tuple(arguments)
    return Belief(text, chain, positive, knower, predicate, names, words, mistaken, kinds)


@dataclass(frozen=True)
class Change:
    """A belief that a step gave or took away."""

    belief: Belief
    gained: bool

    def __str__(self) -> str:
        return f"{'+' if self.gained else '-'} {self.belief}"


def _changes(rows: Iterable[tuple[_BeliefRow, bool]]) -> list[Change]:
    return [Change(_belief(row), gained) for row, gained in rows]


@dataclass(frozen=True)
class TraceStep:
    """One step of a `Trace`, with the changes that bear on the goal."""

    step: str
    changes: tuple[Change, ...]


@dataclass(frozen=True)
class World:
    """A world of an EPDDL state, with the true atoms that some other listed world lacks.

    `possible` has, for each agent, the positions of the listed worlds that it thinks possible here.
    """

    atoms: tuple[str, ...]
    designated: bool
    possible: dict[str, list[int]]


@dataclass(frozen=True)
class Worlds:
    """How many worlds there are, some of them, and the atoms that are true in each of those."""

    count: float
    common: tuple[str, ...]
    listed: tuple[World, ...]
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Validation:
    """The verdict on a plan or a policy. It is true if that is valid.

    `failed_step` is the position, from 0, of a step that cannot be taken. `unmet` has its unmet
    preconditions or, if every step applies, the missing goals. `cost` is that of a valid plan.
    """

    is_valid: bool
    failed_step: int | None
    unmet: tuple[str, ...]
    explanation: str = field(repr=False)
    warnings: tuple[Diagnostic, ...] = field(repr=False)
    cost: float | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.is_valid


def _validation(row: _ValidationRow) -> Validation:
    is_valid, failed_step, unmet, explanation, rows, cost = row
    return Validation(is_valid, failed_step, tuple(unmet), explanation, _diagnostics(rows), cost)


@dataclass(frozen=True)
class Statistics:
    """The size of the compiled task, the states expanded, and the seconds of each phase."""

    fluents: int
    actions: int
    expanded: int
    parse: float
    compile: float
    search: float


@dataclass(frozen=True)
class Progress:
    """The seconds spent and the states expanded so far."""

    elapsed: float
    expanded: int


class Pddl(NamedTuple):
    """The texts of the two files that other planners read."""

    domain: str
    problem: str
