"""The high-order engine's speed targets. Each is a ratio of processor times taken in this run."""

import os
import subprocess
import sys

import numpy as np

import models
from rig import CIRCLE, FORMULATIONS, PROBES, SQUARE, TOP, job, relative, show

# What SPECFEM2D 8.1 takes on one core for the capture's 64 shots, in dense LUs of 3,200 unknowns, by accuracy.
SPECFEM_LUS = {1e-2: 810, 2e-3: 1350}


def race(rig, name, request, most):
    ours, theirs = rig.solve(name, request), rig.solve(name, request, on_release=True)
    shared = {"points_u", "far_p", "far_s", "points_trace"} & set(theirs.arrays)
    show(name, seconds=ours.seconds, unknowns=ours.unknowns, release_seconds=theirs.seconds)
    rig.target(f"{name}: difference", max(relative(ours.arrays[key], theirs.arrays[key]) for key in shared),
               2 * request["model"].get("mesh", {}).get("accuracy", 1e-3))
    rig.target(f"{name}: time / the release's", ours.seconds / theirs.seconds, most)


def compare(rig, name, first, second, most):
    """`first` and `second` are each a name and a job."""
    one, other = rig.solve(*first), rig.solve(*second)
    show(name, seconds=one.seconds, unknowns=one.unknowns, against_seconds=other.seconds, against_unknowns=other.unknowns)
    rig.target(name, one.seconds / other.seconds, most)


def exponent(sizes, runs):
    return float(np.log(runs[-1].seconds / runs[0].seconds) / np.log(sizes[-1] / sizes[0]))


def everyday(rig):
    """One body, and a pulse, against release 3284483"""
    for name, shape, omega, accuracy, most in (("disc", CIRCLE, 4, 1e-6, 1 / 15), ("square", SQUARE, 4, 1e-6, 1 / 10),
                                               ("disc", CIRCLE, 40, 1e-6, 1 / 20), ("disc", CIRCLE, 130, 1e-3, 1 / 3)):
        race(rig, f"{name} omega {omega}", models.single(shape, omega, accuracy), most)
    race(rig, "pulse echo", models.example("schema/examples/pulse_echo.json"), 1 / 6)


def crowded(rig):
    """Close, traced and many bodies against the release"""
    race(rig, "seven close bodies", models.close_bodies(), 1 / 20)
    race(rig, "traced grains", models.traced_grains(), 1 / 8)
    race(rig, "200 fibres", models.fibres(200), 1 / 6)


def straight(rig):
    """The paper's elements at 409,600 unknowns against the release"""
    for form in FORMULATIONS:
        race(rig, f"straight {form}", dict(job(CIRCLE, 102400, formulation=form), outputs=models.at(PROBES)), 1.15)


def fibres(rig):
    """Growth from 40 to 400 fibres"""
    runs = [rig.solve(f"{count} fibres", models.fibres(count)) for count in (40, 400)]
    for count, run in zip((40, 400), runs):
        show(f"{count} fibres", **run.figures())
    rig.target("exponent of the growth", exponent((40, 400), runs), 1.5)


def crack(rig):
    """A straight crack against a hole of its length"""
    for omega in (4, 40):
        compare(rig, f"crack / hole, omega {omega}", (f"crack omega {omega}", models.crack(omega)),
                (f"hole omega {omega}", models.scattering([CIRCLE], omega, "void")), 1)


def grains(rig):
    """400 grains, 20 wavelengths across, against 400 fibres as wide, and the growth from 40"""
    runs = [rig.solve(f"{count} grains", models.polycrystal(count)) for count in (40, 400)]
    apart = rig.solve("400 fibres as wide", models.fibres(400, 40 * np.pi / models.fibres_width(400)))
    for name, run in zip(("40 grains", "400 grains", "400 fibres"), (*runs, apart)):
        show(name, **run.figures())
    show("growth", times=runs[1].seconds / runs[0].seconds, exponent=exponent((40, 400), runs))
    rig.target("time an unknown, grains / fibres", runs[1].seconds / runs[1].unknowns / (apart.seconds / apart.unknowns), 2)


def lu_seconds():
    """Processor time for LAPACK's dense LU of 3,200 unknowns on one thread, the best of three."""
    timer = "import targets, time; print(min(targets.baseline_seconds(3200, time.process_time) for _ in range(3)))"
    return float(subprocess.check_output([sys.executable, "-B", "-c", timer], cwd=TOP / "tests/bench",
                                         env=dict(os.environ, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")))


def time_capture(rig, name, request, unit):
    run = rig.solve(name, request)
    traces = run.arrays["transducer_trace"]
    show(name, **run.figures(), lus=run.seconds / unit, lu_seconds=unit, factorizations=run.stats["factorizations"])
    rig.target(f"{name}: reciprocity", relative(traces, traces.swapaxes(0, 1)), request["model"]["mesh"]["accuracy"])
    return run


def capture(rig):
    """A 64-element array's full matrix capture, in dense LUs, against SPECFEM2D"""
    unit, traces = lu_seconds(), []
    for accuracy, theirs in SPECFEM_LUS.items():
        run = time_capture(rig, f"capture {accuracy}", models.capture(accuracy), unit)
        rig.target(f"capture {accuracy}: time / SPECFEM2D's", run.seconds / unit / theirs, 0.1)
        traces.append(run.arrays["transducer_trace"])
    rig.target("the two captures' difference", relative(*traces), sum(SPECFEM_LUS))


def capture_threads(rig):
    """The capture on two threads against one, by the clock: it needs two idle cores"""
    one, two = (rig.solve("capture 0.01", models.capture(1e-2), threads=count) for count in (1, 2))
    show("seconds", one=one.wall_seconds, two=two.wall_seconds, one_processor=one.seconds, two_processor=two.seconds,
         two_megabytes=two.peak_bytes >> 20)
    rig.target("two threads' speed / one's", one.wall_seconds / two.wall_seconds, least=1.8)


def large_capture(rig):
    """The capture with twice the block, the elements and the time"""
    time_capture(rig, "large capture", models.capture(1e-2, 2), lu_seconds())


def scalar(rig):
    """SH against in-plane motion, and a fluid region against a solid one"""
    for name, request in (("disc", models.scattering([CIRCLE], 40)), ("square", models.scattering([SQUARE], 20)),
                          ("fibres", models.fibres(40))):
        compare(rig, f"SH / in plane, {name}", (f"{name} SH", models.antiplane(request)), (f"{name} in plane", request), 0.4)
    for name, shape, omega in (("disc", CIRCLE, 40), ("square", SQUARE, 20)):
        fluid = models.scattering([shape], omega, dict(models.STIFF, c_p=1.5, c_s=0))
        compare(rig, f"fluid / solid, {name}", (f"{name} fluid", fluid), (f"{name} in plane", models.scattering([shape], omega)), 1)


def valley(rig):
    """A valley against the whole disc, and the growth with the receivers' distance"""
    compare(rig, "valley / disc", ("valley", models.valley()), ("valley's disc", models.valley_disc()), 5)
    distances = (20, 60, 200)
    runs = [rig.solve(f"valley {distance}", models.valley(distance)) for distance in distances]
    for distance, run in zip(distances, runs):
        show(f"receivers {distance} wavelengths away", **run.figures())
    rig.target("exponent of the growth", exponent(distances, runs), 1.2)


def plate(rig):
    """200 frequencies of a notch in a plate against a finite block, and the dispersion curves"""
    notch, block, curves = map(rig.solve, ("plate notch", "block notch", "dispersion"), models.notch_sweeps())
    show("seconds", plate=notch.seconds, block=block.seconds, curves=curves.seconds, modes=curves.arrays["mode_wavenumber"].shape[-1])
    rig.target("plate / block", notch.seconds / block.seconds, 3)
    rig.target("dispersion curves / plate", curves.seconds / notch.seconds, 0.1)
