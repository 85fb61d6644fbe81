"""A job's shapes and paths as points, for drawing."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Curve = NDArray[np.complex128]  # x + iy

SAMPLES = 24


def _complex(points: ArrayLike) -> Curve:
    return np.asarray(np.asarray(points, float) @ np.array([1, 1j]))


def _arcs(vertices: Curve, bulges: ArrayLike) -> Curve:
    pieces = [vertices[:1]]
    for start, end, bulge in zip(vertices, vertices[1:], np.asarray(bulges, float), strict=False):
        turns = 4j * np.arctan(bulge) * np.linspace(0, 1, SAMPLES + 1)[1:]
        pieces.append(start + (end - start) * (np.expm1(turns) / np.expm1(turns[-1]) if bulge else np.ones(1)))
    return np.concatenate(pieces)


def _spline(points: Curve, is_closed: bool) -> Curve:
    """The cubic through the points, by chord length: periodic if closed, and otherwise natural."""
    lengths = abs(np.diff(points))
    slopes = np.diff(points) / lengths
    before, jumps = np.roll(lengths, 1), 6 * (slopes - np.roll(slopes, 1))
    bends = np.zeros(len(lengths), complex)
    for _ in range(40):  # Jacobi's iteration halves the error each time
        bends = (jumps - before * np.roll(bends, 1) - lengths * np.roll(bends, -1)) / (2 * (before + lengths))
        bends[0] *= is_closed
    t = np.linspace(0, 1, SAMPLES, endpoint=False)[:, None]
    curved = ((1 - t) ** 3 - (1 - t)) * bends + (t**3 - t) * np.roll(bends, -1)
    return np.append(((1 - t) * points[:-1] + t * points[1:] + curved * lengths**2 / 6).T, points[-1])


def curve_of(shape: Mapping[str, Any], is_closed: bool = True) -> Curve:
    """A closed one ends where it began."""
    kind = shape["type"].lower()
    if kind in ("polygon", "polyline", "spline"):
        points = _complex(shape["points" if kind == "spline" else "vertices"])
        if is_closed and points[0] != points[-1]:
            points = np.append(points, points[0])
        if kind == "spline":
            return _spline(points[np.append(True, np.diff(points) != 0)], is_closed)
        return _arcs(points, shape["bulges"]) if "bulges" in shape else points
    if kind == "rectangle":
        unit, half = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j]), np.asarray(shape["size"]) / 2
    else:
        unit = np.exp(2j * np.pi * np.linspace(0, 1, 4 * SAMPLES + 1))
        half = np.asarray(shape["semi_axes"] if kind == "ellipse" else [shape["radius"]] * 2)
    turn = np.exp(1j * np.radians(shape.get("angle_deg", 0)))
    return np.asarray(_complex(shape.get("center", (0, 0))) + turn * (half[0] * unit.real + 1j * half[1] * unit.imag))
