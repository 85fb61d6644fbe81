"""Runs `elascat outline`, and measures the shapes that it gives."""
import json
import subprocess
import sys

import numpy as np


def run(content, *options):
    content = content.encode() if isinstance(content, str) else content
    return subprocess.run([sys.argv[1], "outline", "-", *options], input=content, capture_output=True)


def read(content, *options):
    done = run(content, *options)
    assert done.returncode == 0, (content[:300], done.stderr)
    return json.loads(done.stdout)


def checked(content, *warnings, layers=None):
    """The reply, given that the warnings have these words and that there are no others."""
    reply = read(content, *(["--layers", layers] if layers else []))
    assert len(reply["warnings"]) == len(warnings), (content[:300], reply["warnings"])
    for words in warnings:
        assert any(words in warning for warning in reply["warnings"]), reply["warnings"]
    return reply


def shapes(content, *warnings, layers=None):
    reply = checked(content, *warnings, layers=layers)
    assert reply["paths"] == [], (content[:300], reply["paths"])
    return reply["shapes"]


def both(content, *warnings, layers=None):
    reply = checked(content, *warnings, layers=layers)
    return reply["shapes"], reply["paths"]


def refused(content, *words, layers=None):
    done = run(content, *(["--layers", layers] if layers else []))
    assert done.returncode == 2 and all(word in done.stderr.decode() for word in words), (content[:300], done)


def polygon(points, bulges=None):
    shape = {"type": "polygon", "vertices": [list(point) for point in points]}
    return dict(shape, bulges=bulges) if bulges else shape


def polyline(points, bulges=None):
    return dict(polygon(points, bulges), type="polyline")


def circle(x, y, radius):
    return {"type": "circle", "center": [x, y], "radius": radius}


def assert_close(got, want, tolerance=1e-12):
    assert [(shape["type"], sorted(shape)) for shape in got] == [(shape["type"], sorted(shape)) for shape in want], got
    for one, other in zip(got, want):
        for key in set(one) - {"type"}:
            np.testing.assert_allclose(one[key], other[key], rtol=0, atol=tolerance)


def trace(shape, steps=8):
    """Complex points along a polygon's edges and arcs."""
    start = np.array(shape["vertices"]) @ [1, 1j]
    angle = 4 * np.arctan(shape.get("bulges", np.zeros(len(start))))[:, None]
    t = np.arange(steps) / steps
    along = t * np.sinc(angle * t / (2 * np.pi)) / np.sinc(angle / (2 * np.pi)) * np.exp(0.5j * angle * (t - 1))
    return (start[:, None] + (np.roll(start, -1) - start)[:, None] * along).ravel()


def area(shape):
    if shape["type"] != "polygon":
        return np.pi * np.prod(shape.get("semi_axes") or [shape["radius"]] * 2)
    points = trace(shape, 4000)
    return (points.conj() * np.roll(points, -1)).imag.sum() / 2


def assert_areas(got, want, tolerance=1e-6):
    np.testing.assert_allclose(sorted(abs(area(shape)) for shape in got), sorted(want), rtol=tolerance)
