"""Elastic waves in two dimensions: run jobs on this machine, or on a lab's daemon."""

from . import imaging, packing
from .client import Client, Job
from .errors import ElascatError, JobFailed, Refused, SolverWarning, Unreachable
from .local import export, solve
from .result import Result, load

__version__ = "0.2.0"
__all__ = [
    "Client",
    "ElascatError",
    "Job",
    "JobFailed",
    "Refused",
    "Result",
    "SolverWarning",
    "Unreachable",
    "export",
    "imaging",
    "load",
    "packing",
    "solve",
]
