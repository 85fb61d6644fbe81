#!/usr/bin/python3 -B
"""Compares forecasts of time and memory with real runs of varied small models, and fits their weights.

    ninja -C build tests/bench/forecast_probe && tools/fit_forecast.py build [WORD ...]

runs the models whose names hold one of the words, or all. `nested_weights` and `contact_weights` belong in
core/solver. `seconds` belong in es_discrete_forecast, and rest on the first: after changing those, run it again.
A squared size overshoots more than it undershoots, so keep `contact_weights` at two thirds of the fit.
The rows that were fitted stay in the build's forecast_rows.json.
It exits with 1 if a forecast is off by over 3 times in processor time, or is 1.5 times too low in memory.
"""

import importlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/bench"))
models, rig, optimize = map(importlib.import_module, ("models", "rig", "scipy.optimize"))

Job = dict[str, Any]
SLACK_SECONDS, SLACK_BYTES = 0.1, 16 << 20  # a program's start, and its libraries' code and buffers, are not forecast


def star(lobes: int, depth: float) -> Job:
    angle = np.arange(8 * lobes) * np.pi / (4 * lobes)
    radius = 1 + depth * np.cos(lobes * angle)
    return {"type": "spline", "points": np.c_[radius * np.cos(angle), radius * np.sin(angle)].tolist()}


def packed(side: int, radius: float) -> list[Job]:
    return [models.circle(radius, divmod(i, side)) for i in range(side * side)]


def high_order() -> Iterator[tuple[str, Job]]:
    yield "disc", models.single(rig.CIRCLE, 130, 1e-3)
    yield "fine disc", models.single(rig.CIRCLE, 60, 1e-9)
    yield "square", models.single(rig.SQUARE, 20, 1e-7)
    yield "star", models.scattering([star(12, 0.4)], 10)
    yield "thin ellipse", models.scattering([{"type": "ellipse", "semi_axes": [1, 0.01]}], 60, accuracy=1e-5)
    yield "rings", models.scattering([models.circle(1 + 0.05 * i) for i in range(4)], 20)
    yield "close bodies", models.close_bodies()
    yield "estimated error", models.scattering([star(5, 0.3)], 20, outputs=dict(models.FAR, error_estimate=True))
    yield "packed discs", models.scattering(packed(4, 0.49), 3, accuracy=1e-5)
    yield "traced grains", models.traced_grains()
    yield "fibres", models.fibres(100)
    yield "SH fibres", models.antiplane(models.fibres(100, 3))
    yield "unsymmetric fibres", models.scattering(packed(5, 0.35), 4, solver={"formulation": "burton_miller"})
    yield "dense disc", models.scattering([rig.CIRCLE], 70, solver={"method": "dense"})
    yield "polycrystal", models.polycrystal(40)
    yield "long crack", models.crack(500)
    yield "far valley", models.valley(100)
    yield "plate sweep", models.notch_sweeps(60)[0]
    yield "block sweep", models.notch_sweeps(30)[1]
    yield "pulse echo", models.example("schema/examples/pulse_echo.json")
    yield "small capture", models.capture(1e-2, 0.375)
    for name in ("weld", "pipe", "valley", "tunnel", "lamb"):
        yield f"{name} example", models.example(f"examples/{name}.json")


def straight() -> Iterator[tuple[str, Job]]:
    for name, shapes, elements, omega in (
            ("disc", [rig.CIRCLE], 20000, 4), ("short waves", [rig.CIRCLE], 2000, 100), ("square", [rig.SQUARE], 8000, 4),
            ("many discs", packed(6, 0.45), 40, 1), ("spaced discs", packed(5, 0.3), 200, 4),
            ("close discs", packed(2, 0.499), 500, 1), ("near discs", packed(3, 0.48), 300, 2),
            ("rings", [models.circle(1 + 0.01 * i) for i in range(3)], 500, 4), ("star", [star(20, 0.5)], 2500, 4),
            ("thin ellipse", [{"type": "ellipse", "semi_axes": [1, 0.001]}], 4000, 4)):
        request = models.scattering(shapes, omega, outputs={})
        for body in request["model"]["bodies"]:
            body["elements"] = elements
        yield f"straight {name}", request


def fit(rows: list[list[float]]) -> str:
    """Each row is its share of its model, the truth, the most that can be, a fixed part, and terms. Least squares of the
    logarithms' difference, in which large skeletons count for more, as they do in the cost."""
    table = np.array([row for row in rows if row[1] > 0])
    (share, truth, most, base), terms = table[:, :4].T, table[:, 4:]
    emphasis = np.sqrt(share) * np.where(np.isfinite(most), truth / truth.mean(), 1)

    def misfit(weights: Any) -> Any:
        return emphasis * np.log(np.minimum(base + terms @ weights + 1e-9, most) / truth)

    best = optimize.least_squares(misfit, np.full(terms.shape[1], 0.01), bounds=(0, np.inf))
    spread = np.linalg.norm(best.fun) / np.linalg.norm(emphasis)
    return "{" + ", ".join(f"{weight:.3g}" for weight in best.x.round(4)) + f"}}, off by {spread:.0%} over {len(truth)}"


def main(build: Path, words: list[str]) -> bool:
    rows: dict[str, list[list[float]]] = {}
    holds = True
    with rig.Rig(build).daemon("--threads", "1") as daemon, tempfile.TemporaryDirectory() as folder:
        path, lines = Path(folder, "job.json"), Path(folder, "lines")
        path.write_text(json.dumps(models.single(rig.CIRCLE, 1, 1e-2)))
        at_rest = rig.solve_once(build / "tests/bench/forecast_probe", path, 1, subprocess.DEVNULL).peak_bytes
        for name, request in (*high_order(), *straight()):
            if words and not any(word in name for word in words):
                continue
            forecast = daemon.call("/v1/estimate", request)
            path.write_text(json.dumps(request))
            with lines.open("w") as output:
                run = rig.solve_once(build / "tests/bench/forecast_probe", path, 1, output)
            for kind, *numbers in map(str.split, lines.read_text().splitlines()):
                rows.setdefault(kind, []).append([1 / max(run.stats["factorizations"], 1), *map(float, numbers)])
            time = (run.seconds + SLACK_SECONDS) / (forecast["seconds"] + SLACK_SECONDS)
            memory = (run.peak_bytes - at_rest) / (forecast["memory_bytes"] + SLACK_BYTES)
            is_close = 1 / 3 <= time <= 3 and memory <= 1.5
            holds &= is_close
            print(f"{'ok ' if is_close else 'OFF'} {name:22} {run.seconds:5.2f} s is {time:.2f} times the forecast, "
                  f"{(run.peak_bytes - at_rest) >> 20:4} MiB {memory:.2f} times; {forecast['dofs']} unknowns became {run.unknowns}"
                  f" in {run.stats['factorizations']} factorizations", flush=True)
    (build / "forecast_rows.json").write_text(json.dumps(rows))
    for kind, found in rows.items():
        print(kind, fit(found))
    return holds


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(not main(Path(sys.argv[1]).resolve(), sys.argv[2:]))
