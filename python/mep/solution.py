"""How to solve, and what solving gives."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypedDict

from . import _native
from .errors import Diagnostic, NoPlanError, UsageError, _diagnostics
from .values import Progress, Statistics, Step, TraceStep, _changes, _step

if TYPE_CHECKING:
    _PolicyKind = Literal["weak", "strong-cyclic", "strong"]


class CancelToken:
    """Stops a search from any thread."""

    def __init__(self) -> None:
        self._native = _native.CancelToken()

    def cancel(self) -> None:
        """Stops every search that has this token, now or later."""
        self._native.cancel()

    @property
    def is_cancelled(self) -> bool:
        """Whether `cancel` has been called."""
        return self._native.is_cancelled()

    def __repr__(self) -> str:
        return f"<mep.CancelToken{' cancelled' if self.is_cancelled else ''}>"


class SolveOptions(TypedDict, total=False):
    """The keyword arguments of `solve`. The names and defaults are those of `mep solve`.

    `goal` stands in for the problem's. `time_limit` is in seconds, and `memory_limit` is in bytes
    by which the process may grow. The callbacks run on the thread that called `solve`:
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
    time_limit: float | None
    memory_limit: int | None
    threads: int
    cancel: CancelToken | None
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


class Solution:
    """The result of solving. It is true if it has a plan or a policy, which has been checked."""

    def __init__(
        self, native: _native.Solution, problem: _native.Problem, start: _native.State
    ) -> None:
        self._native, self._problem, self._start = native, problem, start
        self._plan = native.plan()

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
        row = self._native.cost()
        return row[0] if row else None

    @property
    def is_optimal(self) -> bool:
        """Whether it is proved that no plan costs less."""
        row = self._native.cost()
        return row is not None and row[1]

    @property
    def is_shortest(self) -> bool:
        """Whether it is proved that no plan is shorter. With costs, see `is_optimal`."""
        return self._plan is not None and self._plan[1]

    @cached_property
    def policy(self) -> Policy | None:
        """What to do after each outcome, where the solution is not a plan."""
        if (found := self._native.policy()) is None:
            return None
        nodes = [(_step(self._problem, it) if it else None, after) for it, after in found[0]]
        return Policy(nodes, found[1])

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What is odd about it, such as a step that leaves an agent believing everything."""
        return _diagnostics(self._native.warnings())

    @property
    def reason(self) -> str | None:
        """Why the problem is unsolvable, if it is."""
        return self._native.reason()

    @property
    def statistics(self) -> Statistics | None:
        """What the plan or policy took to find."""
        row = self._native.statistics()
        return Statistics(*row) if row else None

    def trace(self) -> Trace:
        """What the steps do, from the state that was solved."""
        return Trace(self._start.trace(self._native))

    def __bool__(self) -> bool:
        return self.status == "solved"

    def __repr__(self) -> str:
        found = self.policy or (self._plan[0] if self._plan else None)
        return f"<mep.Solution {self.status}{'' if found is None else f': {found}'}>"

    def _repr_html_(self) -> str | None:
        return self.trace()._repr_html_() if self else None


def _solve(problem: _native.Problem, state: _native.State, options: SolveOptions) -> Solution:
    for name in options.keys() - SolveOptions.__annotations__.keys():
        raise TypeError(f"solve() got an unexpected keyword argument {name!r}")
    if min(options.get("threads", 0), options.get("memory_limit") or 0) < 0:
        raise UsageError("`threads` and `memory_limit` cannot be negative")
    start = state.copy()
    native: dict[str, object] = dict.fromkeys(SolveOptions.__annotations__)
    native.update(search="auto", optimal=False, anytime=False, consistent=False, threads=0)
    native.update(options)
    if token := options.get("cancel"):
        native["cancel"] = token._native
    if progress := options.get("on_progress"):
        native["on_progress"] = lambda elapsed, expanded: progress(Progress(elapsed, expanded))
    if better := options.get("on_improvement"):
        native["on_improvement"] = lambda it: better(Solution(it, problem, start))
    return Solution(start.solve(native), problem, start)
