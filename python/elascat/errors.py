"""What can go wrong, and the solver's warnings."""

import inspect
import warnings
from collections.abc import Iterable, Mapping
from typing import Any


class ElascatError(Exception):
    """`pointer` is the JSON Pointer of the culprit in the job, and `status` is as in HTTP."""

    def __init__(self, detail: str, pointer: str | None = None, status: int | None = None) -> None:
        super().__init__(detail, pointer, status)
        self.detail, self.pointer, self.status = detail, pointer, status

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail


class Refused(ElascatError):
    """The job or the request is at fault, so sending it again will not help."""


class JobFailed(ElascatError):
    """The job was sound, but failed or was cancelled."""


class Unreachable(ElascatError, ConnectionError):
    """The daemon did not answer for as long as the client would wait."""


class SolverWarning(UserWarning):
    """The numbers may be less accurate than was asked, or not what was meant."""


def error_of(problem: Mapping[str, Any], otherwise: type[ElascatError]) -> ElascatError:
    """The exception for a problem document. Statuses below 499 are the input's fault."""
    status = problem.get("status", 500)
    kind = otherwise
    if status < 499:
        kind = Refused
    return kind(problem.get("detail", f"status {status}"), problem.get("pointer"), status)


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, SolverWarning, stacklevel=level)
