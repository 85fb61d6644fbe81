"""The speed targets of the paper's elements, and the race with FreeFEM. Each is a ratio of two times taken in this run."""

import os
import resource
import subprocess
import time
from pathlib import Path
from unittest import mock

import numpy as np
import scipy.linalg

import models
from rig import CIRCLE, FORMULATIONS, SQUARE, body, job, relative, show, waves

LARGEST = 409600


def baseline_seconds(unknowns=12800, clock=time.perf_counter):
    matrix = np.random.default_rng(0).random((unknowns, 2 * unknowns)).view(complex).T
    began = clock()
    scipy.linalg.lu_factor(matrix, overwrite_a=True, check_finite=False)
    return clock() - began


def scale(rig):
    """1,638,400 unknowns against LAPACK's dense LU of 12,800"""
    baseline = baseline_seconds()
    show("baseline", seconds=baseline)
    for form, ratio, memory in zip(FORMULATIONS, (1, 1.5), (4000, 6000)):
        with rig.daemon() as daemon:
            tenth = daemon.run_watched(job(CIRCLE, LARGEST // 10, formulation=form))
            daemon.evict(tenth)
            whole = daemon.run_watched(job(CIRCLE, LARGEST, formulation=form))
            peak = daemon.peak_bytes() / whole["dofs"]
            errors = rig.disc_errors(daemon.arrays(whole))
        show(form, seconds=whole["seconds"], max_rank=whole["max_rank"], **whole["phases"])
        show("processor seconds", user=whole["user"], kernel=whole["kernel"], tenth_user=tenth["user"], tenth_kernel=tenth["kernel"])
        rig.target(f"{form} time / baseline", whole["seconds"] / baseline, ratio)
        rig.target(f"{form} peak bytes an unknown", peak, memory)
        rig.target(f"{form} error in u", errors[0], 1e-6)
        rig.target(f"{form} error in t", errors[1], 1e-6)
        rig.target(f"{form} time for ten times the unknowns", whole["seconds"] / tenth["seconds"], 12.5)


def irregular(rig):
    """A 409,600-vertex polygon against the circle"""
    even = 2 * np.pi * np.arange(LARGEST) / LARGEST
    jitter = np.random.default_rng(0).uniform(-0.3, 0.3, LARGEST) * even[1]
    with rig.daemon() as daemon:
        circle = daemon.run_watched(job(CIRCLE, LARGEST))
    show("circle", seconds=circle["seconds"], user=circle["user"], kernel=circle["kernel"])
    for name, steps in (("lengths varying smoothly", even), ("lengths varying at random too", even + jitter)):
        angle = steps + 0.08 * np.sin(7 * steps)
        radius = 1 + 0.2 * np.cos(5 * angle) + 0.1 * np.sin(3 * angle + 1) + 0.03 * np.cos(13 * angle)
        vertices = np.c_[radius * np.cos(angle), radius * np.sin(angle)].tolist()
        with rig.daemon() as daemon:
            star = daemon.run_watched(job({"type": "polygon", "vertices": vertices}, LARGEST))
        show(name, seconds=star["seconds"], user=star["user"], kernel=star["kernel"],
             bytes_an_unknown=star["factor_bytes"] // star["dofs"], **star["phases"])
        rig.target(f"star, {name} / circle", star["seconds"] / circle["seconds"], 1.2)


def threads(rig):
    """One thread against two, and the serial share"""
    def timed(count, elements):
        # Idle threads then sleep, so that unused processor time shows the serial share.
        with mock.patch.dict(os.environ, OMP_WAIT_POLICY="passive"), rig.daemon("--threads", str(count)) as daemon:
            run = daemon.run(job(CIRCLE, elements))
            busy = daemon.cpu_seconds().sum()
        serial = {"serial_percent": 100 * (2 * run["seconds"] - busy) / busy} if count == 2 else {}
        show(f"{count} at {run['dofs']} unknowns", seconds=run["seconds"], **serial)
        return run["seconds"]

    rig.target("two threads' speed / one's", timed(1, LARGEST // 4) / timed(2, LARGEST // 4), least=1.75)
    timed(2, LARGEST)


def reuse(rig):
    """More waves and a grid from the cache, at 102,400 unknowns"""
    axis = {"start": -3, "stop": 3, "count": 512}
    with rig.daemon() as daemon:
        first = daemon.run(job(CIRCLE, 25600))

        def again(angles, **outputs):
            return daemon.run({"solver_id": first["solver_id"], "incident": waves(angles), "outputs": outputs})["seconds"]

        one = float(np.median([again(angle) for angle in (10, 20, 30, 40, 50)]))
        each = again({"start": 0, "stop": 358, "count": 180}, boundary=False) / 180
        grid = again(0, grid={"x": axis, "y": axis})
    show("seconds", first=first["seconds"], one_more=one, each_of_180=each, grid=grid)
    rig.target("the first wave / one more", first["seconds"] / one, least=30)
    rig.target("the first wave / each of 180", first["seconds"] / each, least=200)
    rig.target("512 x 512 grid / factoring", grid / first["factor_seconds"], 2)


def bodies(rig):
    """100 and 1,000 inclusions against one body of as many elements"""
    random = np.random.default_rng(1)
    for columns, rows in ((10, 10), (40, 25)):
        request = job(CIRCLE, 200 * columns * rows)
        with rig.daemon() as daemon:
            one, _ = daemon.solve(request)
            request["model"]["bodies"] = [
                body({"type": "circle", "center": (np.array(cell) + random.uniform(-0.05, 0.05, 2)).tolist(),
                      "radius": random.uniform(0.25, 0.4)}, 200) for cell in np.ndindex(columns, rows)]
            request["outputs"] = {"far_field": {"angles_deg": [0]}}
            many, arrays = daemon.solve(request)
        ratio = many["seconds"] / one["seconds"]
        show(f"{columns * rows} bodies", seconds=many["seconds"], ratio=ratio, max_rank=many["max_rank"],
             megabytes=many["factor_bytes"] >> 20,
             energy_balance=relative(arrays["scattering_cross_section"], arrays["extinction_cross_section"]))
        if columns * rows == 100:
            rig.target("100 bodies / one", ratio, 10)


def cpu_time(command, **environment):
    """The quickest of five runs on one thread, and what the last printed."""
    times = []
    for _ in range(5):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        output = subprocess.check_output(command, env=dict(os.environ, OMP_NUM_THREADS="1", **environment), text=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        times.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return min(times), output


def fem(rig):
    """1e-6 at eight points, against tuned fourth-order finite elements"""
    cases = {"circle": (CIRCLE, "-h 0.19 -hs 0.034 -slope 1.84 -layers 5 -z 0.159 -growth 1.85 -phase 55"),
             "square": (SQUARE, "-h 0.175 -hs 0.17 -hmin 0.0003 -slope 0.85 -layers 5 -z 0.16 -growth 1.87 -phase 50")}
    for name, (shape, tuning) in cases.items():
        converged = rig.solve(f"converged {name}", models.single(shape, 4, 1e-10)).arrays["points_u"][0]
        ours = rig.solve(f"{name} against FreeFEM", models.single(shape, 4, 1e-6))
        script = Path(__file__).with_name("freefem.edp")
        theirs, output = cpu_time(["FreeFem++", "-nw", "-v", "0", script, "-case", name, "-Dorder=4", *tuning.split()],
                                  FF_LOADPATH="/usr/lib/freefem++")
        rows = [line.split() for line in output.splitlines() if len(line.split()) == 6]
        values = np.array(rows, float)[:, 2:].reshape(-1, 2, 2) @ [1, 1j]
        show(name, unknowns=ours.unknowns, seconds=ours.seconds, fem_seconds=theirs, fem_error=relative(values, converged))
        rig.target(f"{name} error", relative(ours.arrays["points_u"][0], converged), 1e-6)
        rig.target(f"{name} processor time / FreeFEM's", ours.seconds / theirs, 0.1)
