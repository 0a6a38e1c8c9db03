"""Exceptions, and the diagnostics that they carry."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ._native import _DiagnosticRow


class Location(NamedTuple):
    """A place in a file. Lines and columns count from 1."""

    file: str
    line: int
    column: int


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning about the input. `code` is a stable name for its kind."""

    is_error: bool
    code: str
    message: str
    hint: str | None
    location: Location | None
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


def _diagnostics(rows: Iterable[_DiagnosticRow]) -> tuple[Diagnostic, ...]:
    return tuple(
        Diagnostic(is_error, code, message, hint, Location(*place) if place else None, text)
        for is_error, code, message, hint, place, text in rows
    )


class Error(Exception):
    """Whatever mep raises of its own."""

    diagnostics: tuple[Diagnostic, ...] = ()

    @classmethod
    def _from_rows(cls, message: str, rows: list[_DiagnosticRow]) -> Error:
        error = cls(message)
        error.diagnostics = _diagnostics(rows)
        return error


class InputError(Error, ValueError):
    """The input is wrong or past a stated limit. `diagnostics` says where and why."""


class UsageError(Error, ValueError):
    """The request makes no sense, such as options that exclude each other."""


class InapplicableError(Error):
    """A step's precondition does not hold. The message says which part, and why."""


class NoPlanError(Error):
    """The steps were asked of a solution that has none."""


class TimeLimitError(Error, TimeoutError):
    """The time limit passed."""


class MemoryLimitError(Error):
    """The memory limit was reached."""


class CancelledError(Error):
    """The call's `CancelToken` was cancelled."""


class InternalError(Error):
    """A bug in mep."""
