"""Jobs as JSON."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .errors import Refused

JobSpec = Mapping[str, Any]


def _plain(value: Any) -> Any:
    if isinstance(value, complex | np.complexfloating):
        return [float(value.real), float(value.imag)] if value.imag else float(value.real)
    if isinstance(value, np.floating):
        return float(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    raise TypeError(f"a job cannot hold a {type(value).__name__}")


def _faults(value: Any, pointer: str) -> Iterator[Refused]:
    if isinstance(value, dict):
        for key, member in value.items():
            escaped = str(key).replace("~", "~0").replace("/", "~1")
            yield from _faults(member, f"{pointer}/{escaped}")
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            yield from _faults(item, f"{pointer}/{index}")
    elif isinstance(value, float):
        if not math.isfinite(value):
            yield Refused(f"a number must be finite, not {value}", pointer, 422)
    elif not (value is None or isinstance(value, str | int)):
        try:
            yield from _faults(_plain(value), pointer)
        except TypeError as fault:
            yield Refused(str(fault), pointer, 422)


def encode(job: JobSpec) -> bytes:
    """The same job always gives the same bytes, whatever the order of its keys."""
    try:
        text = json.dumps(job, default=_plain, allow_nan=False, sort_keys=True, separators=(",", ":"))
    except (TypeError, ValueError) as fault:
        raise next(_faults(job, ""), fault) from None
    return text.encode()
