"""How to solve, and what solving gives."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

from . import _native
from .errors import Diagnostic, NoPlanError, UsageError, _diagnostics
from .limits import CancelToken as CancelToken
from .limits import Limits, _limits
from .values import Progress, Statistics, Step, TraceStep, _changes, _step

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _DiagnosticRow

    _PolicyKind = Literal["weak", "strong-cyclic", "strong"]


class SolveOptions(Limits, total=False):
    """The keyword arguments of `solve`. The names and defaults are those of `mep solve`.

    `goal` stands in for the problem's. The callbacks run on the thread that called `solve`:
    `on_progress` many times a second, and `on_improvement` with each better solution of an
    `anytime` search.
    """

    goal: str | None
    search: str
    heuristic: str | None
    policy: _PolicyKind | None
    optimal: bool
    anytime: bool
    consistent: bool
    threads: int
    on_progress: Callable[[Progress], object] | None
    on_improvement: Callable[[Solution], object] | None


class Trace:
    """Steps, each with the changes that bear on the goal. A notebook shows it as a timeline."""

    def __init__(self, native: _native.Trace) -> None:
        self._native = native

    @property
    def is_valid(self) -> bool:
        """Whether the steps apply and reach the goal."""
        return self._native.is_valid()

    @property
    def steps(self) -> list[TraceStep]:
        """The steps as far as they apply. For a policy, those of one run."""
        return [TraceStep(step, tuple(_changes(rows))) for step, rows in self._native.steps()]

    def to_html(self) -> str:
        """One page that needs no network, as `--html` writes it."""
        return self._native.html()

    def to_json(self) -> str:
        """The answer of `mep validate --format json`."""
        return self._native.json()

    def __str__(self) -> str:
        return self._native.text()

    def __repr__(self) -> str:
        return f"<mep.Trace of {len(self.steps)} steps, {'' if self.is_valid else 'not '}valid>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and ids apart from the notebook's.
        page = html.escape(self.to_html())
        style = "width: 100%; height: 32em; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


class Policy:
    """A controller. Start at node 0: take its action, see the outcome, and go to the next node."""

    def __init__(self, nodes: list[tuple[Step | None, list[int | None]]], json: str) -> None:
        self._nodes, self._json = nodes, json

    def action(self, node: int) -> Step | None:
        """A node's action. `None` at the goal."""
        return self._nodes[node][0]

    def next(self, node: int, outcome: int) -> int | None:
        """The node after an outcome, which counts from 0. `None` where a weak policy gives up."""
        return self._nodes[node][1][outcome]

    def to_json(self) -> str:
        """The text of a policy file."""
        return self._json

    def __len__(self) -> int:
        return len(self._nodes)

    def __repr__(self) -> str:
        return f"<mep.Policy of {len(self)} nodes>"


class _Start(Protocol):
    """The problem or the state that was solved. It does not change, and it can be pickled."""

    def _natives(self) -> tuple[_native.Problem, _native.State]: ...


class _Found(NamedTuple):
    """What a search found, in plain values. Stored pickles have them in this order."""

    plan: tuple[list[str], bool] | None
    policy: tuple[list[tuple[str | None, list[int | None]]], str] | None
    cost: tuple[float, bool] | None
    warnings: list[_DiagnosticRow]
    reason: str | None
    statistics: tuple[int, int, int, float, float, float] | None


def _found(it: _native.Solution) -> _Found:
    return _Found(it.plan(), it.policy(), it.cost(), it.warnings(), it.reason(), it.statistics())


class Solution:
    """The result of solving. It is true if it has a plan or a policy, which has been checked."""

    def __init__(self, found: _Found, start: _Start, goal: str | None) -> None:
        self._found, self._start, self._goal, self._plan = found, start, goal, found.plan

    @cached_property
    def _problem(self) -> _native.Problem:
        return self._start._natives()[0]

    @property
    def status(self) -> Literal["solved", "unsolvable", "gave-up"]:
        """Only "unsolvable" is a proof that there is no solution."""
        if self._plan is not None or self.policy is not None:
            return "solved"
        return "gave-up" if self.reason is None else "unsolvable"

    @property
    def steps(self) -> list[Step]:
        """The plan. Raises `NoPlanError` if there is none, so that it cannot pass for empty."""
        if self._plan is None:
            is_policy = "the solution is a policy; see `policy`" if self else None
            raise NoPlanError(is_policy or self.reason or "the search gave up")
        return [_step(self._problem, text) for text in self._plan[0]]

    @property
    def cost(self) -> float | None:
        """The sum of the plan's costs. In a problem without costs, the number of steps."""
        row = self._found.cost
        return row[0] if row else None

    @property
    def is_optimal(self) -> bool:
        """Whether it is proved that no plan costs less."""
        row = self._found.cost
        return row is not None and row[1]

    @property
    def is_shortest(self) -> bool:
        """Whether it is proved that no plan is shorter. With costs, see `is_optimal`."""
        return self._plan is not None and self._plan[1]

    @cached_property
    def policy(self) -> Policy | None:
        """What to do after each outcome, where the solution is not a plan."""
        if (found := self._found.policy) is None:
            return None
        nodes = [(_step(self._problem, it) if it else None, after) for it, after in found[0]]
        return Policy(nodes, found[1])

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What is odd about it, such as a step that leaves an agent believing everything."""
        return _diagnostics(self._found.warnings)

    @property
    def reason(self) -> str | None:
        """Why the problem is unsolvable, if it is."""
        return self._found.reason

    @property
    def statistics(self) -> Statistics | None:
        """What the plan or policy took to find."""
        row = self._found.statistics
        return Statistics(*row) if row else None

    def trace(self, **limits: Unpack[Limits]) -> Trace:
        """What the steps do, from the state that was solved."""
        if not self:
            raise UsageError("there is no plan or policy to trace")
        text = self.policy.to_json() if self.policy else "\n".join(self.steps)
        return Trace(self._start._natives()[1].trace_file(text, self._goal, _limits(limits)))

    def __reduce__(self) -> tuple[Callable[..., Solution], tuple[object, ...]]:
        return _restore, (self._start, self._goal, *self._found)

    def __bool__(self) -> bool:
        return self.status == "solved"

    def __repr__(self) -> str:
        found = self.policy or (self._plan[0] if self._plan else None)
        return f"<mep.Solution {self.status}{'' if found is None else f': {found}'}>"

    def _repr_html_(self) -> str | None:
        return self.trace()._repr_html_() if self else None


def _restore(start: _Start, goal: str | None, *found: Any) -> Solution:
    """Stored pickles name this function, so its name, place and arguments must stay."""
    return Solution(_Found(*found), start, goal)


def _solve(start: _Start, options: SolveOptions) -> Solution:
    for name in options.keys() - SolveOptions.__annotations__.keys():
        raise TypeError(f"solve() got an unexpected keyword argument {name!r}")
    if min(options.get("threads", 0), options.get("memory_limit") or 0) < 0:
        raise UsageError("`threads` and `memory_limit` cannot be negative")
    goal = options.get("goal")
    native: dict[str, object] = dict.fromkeys(SolveOptions.__annotations__)
    native.update(search="auto", optimal=False, anytime=False, consistent=False, threads=0)
    native.update(options)
    if token := options.get("cancel"):
        native["cancel"] = token._native
    if progress := options.get("on_progress"):
        native["on_progress"] = lambda elapsed, expanded: progress(Progress(elapsed, expanded))
    if better := options.get("on_improvement"):
        native["on_improvement"] = lambda it: better(Solution(_found(it), start, goal))
    return Solution(_found(start._natives()[1].solve(native)), start, goal)
