"""Names for the arrays' axes, from elascat's table of arrays."""

import functools
import json
from collections.abc import Mapping
from importlib import resources
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import xarray

Table = Mapping[str, Any]
Arrays = Mapping[str, NDArray[Any]]


@functools.cache
def bundled() -> Table:
    """The output of `elascat arrays`, for results that have no daemon to ask."""
    table: Table = json.loads(resources.files(__package__).joinpath("arrays.json").read_bytes())
    return table


def _entry(table: Table, name: str) -> Mapping[str, Any]:
    return next((entry for entry in table["arrays"] if entry["name"] == name), {})


def names_of(table: Table, arrays: Arrays, name: str) -> tuple[str, ...]:
    entry, rank = _entry(table, name), arrays[name].ndim
    names = tuple(entry.get("axes", ()))
    if name == "sweep_values":
        return ("member", "swept")[:rank] if "sweep_shape" not in arrays or rank == 2 else ("swept",)
    if entry and rank - len(names) in (0, 1):
        return ("member",) * (rank - len(names)) + names
    return tuple(f"{name}_{axis}" for axis in range(rank))


def components_of(table: Table, arrays: Arrays, name: str) -> list[str]:
    entry = _entry(table, name)
    for kind in "components", "antiplane_components":
        if kind in entry and (len(entry[kind]),) == arrays[name].shape[-1:]:
            return list(entry[kind])
    return []


def _is_same_in_all_members(values: NDArray[Any]) -> bool:
    return bool(np.array_equal(values, np.broadcast_to(values[:1], values.shape), equal_nan=True))


def dataset_of(table: Table, arrays: Arrays) -> "xarray.Dataset":
    import xarray

    data: dict[str, Any] = {}
    coordinates: dict[str, Any] = {}
    for name, values in arrays.items():
        entry, names = _entry(table, name), names_of(table, arrays, name)
        is_coordinate = entry.get("coordinate", False)
        if is_coordinate and name != "sweep_values" and names[:1] == ("member",) and _is_same_in_all_members(values):
            names, values = names[1:], values[0]
        (coordinates if is_coordinate else data)[name] = (names, values, {"description": entry.get("meaning", "")})
        if components := components_of(table, arrays, name):
            # An axis is shared by displacements, tractions and openings, so it is labelled by direction.
            labels = [each.removesuffix("_inner")[-1] for each in components]
            coordinates.setdefault(names[-1], ((names[-1],), labels if names[-1] == "component" else components))
    for axis in table["axes"]:
        names, values, *_ = coordinates.get(axis["coordinate"], ((), None))
        if names == (axis["name"],) and np.unique(values[np.isfinite(values)]).size == values.size:
            coordinates[axis["name"]] = coordinates[axis["coordinate"]]
    return xarray.Dataset(data, coordinates)
