"""Named axes, figures, imaging and packing.  usage: PROGRAM"""

import json
import subprocess
import sys
import warnings

import elascat
import numpy as np
from elascat import axes, imaging, outlines, packing, plot
from harness import disc_job, run_cases
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline
from scipy.signal import gausspulse
from scipy.spatial.distance import pdist

GRID = {"x": np.linspace(-2, 2, 9), "y": np.linspace(-3, 3, 5)}


def the_bundled_table_is_the_programs(program):
    table = json.loads(subprocess.run([program, "arrays"], capture_output=True, check=True).stdout)
    assert table == axes.bundled(), "run: build/elascat arrays >python/elascat/arrays.json"


def a_sweep_is_indexed_by_its_coordinates(_):
    result = elascat.solve(disc_job(incident=[{"type": "plane", "wave": "P", "angle_deg": [10, 50]}],
                                    outputs={"grid": GRID, "stress": True, "far_field": {"angles_deg": [0, 90, 180]}},
                                    sweep={"path": "/model/omega", "values": [1, 2, 3]}))
    data = result.to_xarray()
    assert data["grid_u"].dims == ("member", "wave", "y", "x", "component")
    assert data["grid_u"].sel(member=2, wave=50, x=1.5, y=-3, component="y") == result["grid_u"][1, 1, 0, 7, 1]
    assert data["grid_stress"].sel(member=3, wave=10, x=0, y=0, stress_component="sxy") == result["grid_stress"][2, 0, 2, 4, 2]
    assert data["far_p"].sel(member=1, wave=10, angle=180) == result["far_p"][0, 0, 2]
    assert_array_equal(plot.field(result, "syy", part="imag", wave=1, member=2).collections[0].get_array().ravel(),
                       result["grid_stress"][2, 1, :, :, 1].imag.ravel())


def a_pulse_has_its_times_and_its_scan(_):
    job = disc_job(24, pulse={"signal": {"type": "ricker", "frequency": 0.1, "delay": 16}, "time": np.arange(41.0)})
    del job["model"]["omega"]
    result = elascat.solve(job)
    assert result.to_xarray()["points_trace"].sel(time=17, component="x")[0, 1] == result["points_trace"][0, 1, 17, 0]
    assert_array_equal(plot.bscan(result, "ux").collections[0].get_array().ravel(), result["points_trace"][0, :, :, 0].T.ravel())


def area_of(shape):
    curve = outlines.curve_of(shape)
    return (curve[:-1].conj() * curve[1:]).imag.sum() / 2


def shapes_are_drawn_as_the_solver_takes_them(_):
    for shape, area in [({"type": "Circle", "radius": 2}, 4 * np.pi), ({"type": "rectangle", "size": [2, 3], "angle_deg": 20}, 6),
                        ({"type": "ellipse", "semi_axes": [1, 3], "center": [5, 5]}, 3 * np.pi),
                        ({"type": "polygon", "vertices": [[-1, 0], [1, 0]], "bulges": [0, 1]}, np.pi / 2)]:
        assert_allclose(area_of(shape), area, rtol=3e-3)
    points = np.array([[0, 0], [3, 0.5], [3.2, 2], [1, 4], [-1, 1.0]])
    for is_closed, knots in (True, points[[0, 1, 2, 3, 4, 0]]), (False, points):
        lengths = np.r_[0, np.linalg.norm(np.diff(knots, axis=0), axis=1).cumsum()]
        curve = outlines.curve_of({"type": "spline", "points": points}, is_closed)
        at = np.interp(np.linspace(0, len(knots) - 1, len(curve)), range(len(knots)), lengths)
        assert_allclose(curve, CubicSpline(lengths, knots, bc_type="periodic" if is_closed else "natural")(at) @ [1, 1j], atol=1e-9)
    job = disc_job()
    job["model"] |= {"background": {"layers": [{"material": "void"}, {"top": 2, "material": "steel"}]},
                     "cracks": [{"path": {"type": "polyline", "vertices": [[2, 0], [3, 1]]}}]}
    ax = plot.model(job)
    assert len(ax.patches) == 2 and [2, 3] in [list(line.get_xdata()) for line in ax.lines]


def total_focusing_finds_a_point_scatterer(_):
    centers, target, time = np.c_[np.linspace(-4, 4, 12), np.zeros(12)], np.array([1.2, -7]), np.linspace(0, 6, 121)
    flights = np.linalg.norm(centers - target, axis=1) / 6
    traces = gausspulse(time - 0.8 - flights[[7, 2, 3, 4], None, None] - flights[:, None], 5, 0.6)
    request = {"model": {"transducers": [{"count": 2}, {"count": 10}]}, "pulse": {"signal": {"type": "gaussian", "delay": 0.8}},
               "incident": [{"index": 1, "element": 5}, {"index": 1, "element": {"start": 0, "stop": 2, "count": 3}}]}
    result = elascat.Result({"transducer_trace": traces, "time": time, "transducer_centers": centers,
                             "provenance": np.array(json.dumps({"request": request}))})
    x, y = np.linspace(-3, 3, 61), np.linspace(-9, -5, 41)
    image = imaging.total_focus(result, x, y, 6)
    row, column = np.unravel_index(abs(image).argmax(), image.shape)
    assert_allclose([x[column], y[row]], target)
    assert_allclose(image[row, column], 1, atol=5e-3)


def total_focusing_knows_when_each_signal_peaks(_):
    """One probe in water hears another directly, so the image peaks along the line between them."""
    probes = [{"center": [x, 0], "width": 1e-4, "load": "pressure"} for x in (0, 0.006)]
    for signal in {"type": "gaussian", "bandwidth": 0.8}, {"type": "ricker"}, {"type": "tone_burst", "cycles": 4, "delay": 1e-6}:
        result = elascat.solve({"model": {"background": "water", "transducers": probes, "mesh": {"accuracy": 0.01}},
                                "incident": [{"type": "transducer", "element": 0, "delay": 5e-7}],
                                "pulse": {"signal": signal | {"frequency": 1e6}, "time": np.linspace(0, 1.2e-5, 241)}})
        heard = elascat.Result({"transducer_trace": result["transducer_trace"] * [[0], [1]], "time": result["time"],
                                "transducer_centers": result["transducer_centers"],
                                "provenance": np.array(json.dumps(result.provenance))})
        speeds = 1481 * np.linspace(0.8, 1.2, 41)
        brightness = [abs(imaging.total_focus(heard, [0.003], [0], speed).item()) for speed in speeds]
        assert_allclose(speeds[np.argmax(brightness)], 1481, rtol=0.011)


def flat_things_are_drawn_with_an_area(_):
    plate = [{"material": "void"}, {"top": 0, "material": "steel"}, {"top": -0.002, "material": "void"}]
    ax = plot.model({"background": {"layers": plate}})
    ax.figure.canvas.draw()
    assert -0.004 < ax.get_ylim()[0] < -0.002 and 0 < ax.get_ylim()[1] < 0.002
    ax = plot.model({"model": {"background": {"layers": plate[:2]}}, "outputs": {"points": [[0, 0], [800, 0]]}})
    ax.figure.canvas.draw()
    assert ax.patches[0].get_xy()[:, 1].min() < ax.get_ylim()[0] < -100
    ax = plot.bscan(elascat.Result({"transducer_trace": np.ones((1, 1, 5)), "time": np.arange(5.0)}))
    assert ax.dataLim.width == 1


def dispersion_is_omega_over_k(_):
    result = elascat.Result({"sweep_values": np.array([1.0, 2]), "omega": np.array([2.0, 4]),
                             "mode_wavenumber": np.array([[1, np.nan], [2, -0.5]]), "mode_group_speed": np.ones((2, 2))})
    assert_allclose(plot.dispersion(result).lines[0].get_xydata(), np.c_[np.array([1, 1, 2, 2]) / np.pi, [2, np.nan, 2, 8]])


def fibres_keep_their_distance_at_any_fraction(_):
    for size, fraction in ((30, 20), 0.2), ((30, 20), 0.65), (25, 0.6):
        shapes = packing.fibres(1, size, fraction=fraction, gap=0.1, center=(100, 0), seed=3)
        centers = np.array([shape["center"] for shape in shapes]) - (100, 0)
        is_disc = np.isscalar(size)
        assert abs(len(shapes) - fraction * (size**2 / 4 if is_disc else 600 / np.pi)) <= 0.5 and pdist(centers).min() >= 2.1 - 1e-9
        assert ((np.linalg.norm(centers, axis=1) if is_disc else abs(centers)) <= np.divide(size, 2) - 1.05 + 1e-9).all()
    assert packing.fibres([1, 2], 20, seed=1) == packing.fibres([1, 2], 20, seed=1) != packing.fibres([1, 2], 20, seed=2)


def grains_fill_their_rectangle_and_share_their_vertices(_):
    for seed in range(3):
        shapes = packing.grains(40, (3e-3, 2e-3), center=(1, 1), seed=seed)
        vertices = {tuple(vertex) for shape in shapes for vertex in shape["vertices"]}
        assert len(vertices) == 2 * 40 + 2  # Euler's formula, with three edges at each but the corners
        assert_allclose(sum(map(area_of, shapes)), 6e-6, rtol=1e-7)
    job = disc_job(outputs={})
    job["model"] |= {"omega": 1, "mesh": {"elements_per_wavelength": 10},
                     "bodies": [{"shape": shape, "material": "void"} for shape in packing.grains(5, (2, 2), gap=0.1)]}
    assert set(elascat.solve(job)["node_body"]) == set(range(5))


warnings.simplefilter("ignore", elascat.SolverWarning)
run_cases([the_bundled_table_is_the_programs, a_sweep_is_indexed_by_its_coordinates, a_pulse_has_its_times_and_its_scan,
           shapes_are_drawn_as_the_solver_takes_them, total_focusing_finds_a_point_scatterer, dispersion_is_omega_over_k,
           total_focusing_knows_when_each_signal_peaks, flat_things_are_drawn_with_an_area,
           fibres_keep_their_distance_at_any_fraction, grains_fill_their_rectangle_and_share_their_vertices], sys.argv[1])
