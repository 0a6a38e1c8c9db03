"""Limits on a call, and the token that stops one."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypedDict

from . import _native
from .errors import UsageError

if TYPE_CHECKING:
    from ._native import _Limits


class CancelToken:
    """Stops a search, or any other call, from any thread."""

    def __init__(self) -> None:
        self._native = _native.CancelToken()

    def cancel(self) -> None:
        """Stops every call that has this token, now or later."""
        self._native.cancel()

    @property
    def is_cancelled(self) -> bool:
        """Whether `cancel` has been called."""
        return self._native.is_cancelled()

    def __repr__(self) -> str:
        return f"<mep.CancelToken{' cancelled' if self.is_cancelled else ''}>"


class Limits(TypedDict, total=False):
    """The keyword arguments of every call that can be long.

    `time_limit` is in seconds, and `memory_limit` is in bytes by which the process may grow.
    """

    time_limit: float | None
    memory_limit: int | None
    cancel: CancelToken | None


def _limits(given: Limits) -> _Limits:
    if not given:
        return None
    for name in given.keys() - Limits.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    if (given.get("memory_limit") or 0) < 0:
        raise UsageError("`memory_limit` cannot be negative")
    token = given.get("cancel")
    return given.get("time_limit"), given.get("memory_limit"), token._native if token else None
