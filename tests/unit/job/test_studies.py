"""Pulses against closed forms, arim's files against physics, and jobs that tell nothing."""

import json
import re
import subprocess
import sys
import tempfile

import numpy as np
import scipy.io
import scipy.signal
from harness import TOP, disc_job, run_cases

HOST = {"density": 1, "c_p": 2, "c_s": 1}
SPECK = {"shape": {"type": "circle", "radius": 1e-6, "center": [0.1, 0.1]}, "material": "void", "elements": 8}


def run(job, *options, name="r.npz", status=0):
    """The arrays, and what the program said."""
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run([sys.argv[1], "solve", "-", "-o", f"{folder}/{name}", *options],
                              input=json.dumps(job), capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        load = scipy.io.loadmat if name.endswith(".mat") else np.load
        return dict(load(f"{folder}/{name}")) if status == 0 else None, done.stderr


def error(got, wanted):
    assert got.shape == wanted.shape, (got.shape, wanted.shape)
    return np.linalg.norm(got - wanted) / np.linalg.norm(wanted)


def free_pulse(signal, time, outputs, host=HOST, **wave):
    """A P wave along x, past a body too small to matter."""
    return {"model": {"background": host, "bodies": [SPECK]}, "incident": [{"type": "plane", "wave": "P", **wave}],
            "outputs": outputs, "pulse": {"signal": signal, "time": time.tolist()}}


def a_gaussian_is_scipy_s_at_points_and_in_a_movie():
    time, x = np.linspace(-1, 9, 70), np.linspace(-3, 4, 5)
    for bandwidth in (0.15, 0.6, 1.5):
        def signal(t):
            return scipy.signal.gausspulse(t - 3, 1.3, bandwidth)
        got, said = run(free_pulse({"type": "gaussian", "frequency": 1.3, "bandwidth": bandwidth, "delay": 3}, time,
                                   {"points": [[2, 1]], "grid": {"x": x.tolist(), "y": [1, 2, 3]}, "stress": True}))
        late = time[:, None] - x / 2
        slope = (signal(late + 1e-6) - signal(late - 1e-6)) / 2e-6
        assert not said and error(got["points_trace"][0, 0, :, 0], signal(time - 1)) < 1e-4
        assert error(got["grid_trace"][0, :, 2, :, 0], signal(late)) < 1e-4
        assert error(got["grid_stress_trace"][0, :, 1], -slope[..., None] / 2 * [4, 2, 0]) < 3e-4
        assert got["points_stress_trace"].shape == (1, 1, 70, 3) and "omega" not in got


def long_traces_and_large_frames_are_made_in_blocks():
    def ricker(t):
        return (1 - 2 * (np.pi * t) ** 2) * np.exp(-((np.pi * t) ** 2))
    signal, x = {"type": "ricker", "frequency": 1, "delay": 0}, np.linspace(-1, 1, 110)
    time = np.linspace(-2, 2, 100000)
    got, _ = run(free_pulse(signal, time, {"points": [[at, 1] for at in x[:7]]}))
    assert error(got["points_trace"][0, ..., 0], ricker(time - x[:7, None] / 2)) < 1e-4
    time = time[::1000]
    got, _ = run(free_pulse(signal, time, {"grid": {"x": x.tolist(), "y": (x + 3).tolist()}}, amplitude=2))
    assert error(got["grid_trace"][0, ..., 0], 2 * ricker(time[:, None, None] - x / 2 + 0 * x[:, None])) < 1e-4


def a_smooth_chirp_of_100000_samples():
    def chirp(t):
        return np.sin(t * t / 3) * np.exp(-(((t - 10) / 2.5) ** 2))
    time = np.linspace(0, 20, 333)
    signal = {"type": "samples", "dt": 2e-4, "values": chirp(2e-4 * np.arange(100000)).tolist()}
    got, said = run(free_pulse(signal, time, {"points": [[1, 1]]}))
    assert not said and error(got["points_trace"][0, 0, :, 0], chirp(time - 0.5)) < 1e-4


def a_damped_pulse_is_that_of_real_frequencies():
    nodes, weights = np.polynomial.legendre.leggauss(400)
    omega, time = 12 * (nodes + 1), np.linspace(0, 9, 91)
    for q, bandwidth in ((3, 3), (50, 0.6)):
        deviation = np.sqrt(0.6 * np.log(10)) / (np.pi * 0.7 * bandwidth)
        spectrum = sum(np.exp(-((deviation * (omega + side * 1.4 * np.pi)) ** 2) / 2) for side in (-1, 1))
        phases = np.exp(1j * np.outer(4 + 1.5 / np.sqrt(1 - 1j / q) - time, omega))
        wanted = (phases @ (12 * weights * spectrum)).real * deviation / np.sqrt(2 * np.pi)
        got, _ = run(free_pulse({"type": "gaussian", "frequency": 0.7, "bandwidth": bandwidth, "delay": 4}, time,
                                {"points": [[3, 1]]}, dict(HOST, q_p=q, q_s=q)))
        assert error(got["points_trace"][0, 0, :, 0], wanted) < 1e-4


def a_far_trace_is_the_echo_at_a_distance():
    job = disc_job(48, outputs={"far_field": {"angles_deg": [150]}})
    del job["model"]["omega"]
    signal, time, r = {"type": "ricker", "frequency": 0.3, "delay": 5}, np.linspace(0, 10, 51), 60
    far, _ = run(dict(job, pulse={"signal": signal, "time": time.tolist()}))
    along = np.array([-(3**0.5), 1]) / 2
    near, _ = run(dict(job, outputs={"points": [(r * along).tolist()], "field": "scattered"},
                       pulse={"signal": signal, "time": (time + r / 3**0.5).tolist()}))
    assert error(near["points_trace"][0, 0] @ along * r**0.5, far["far_p_trace"][0, 0]) < 2 / r


def a_push_on_a_damped_body_does_not_depend_on_the_window():
    lossy = dict(HOST, q_p=30, q_s=15)
    block = {"background": "void", "bodies": [{"shape": {"type": "rectangle", "size": [2, 1]}, "material": lossy}],
             "transducers": [{"center": [0, 0.5], "width": 2}]}
    plate = {"background": {"layers": [{"material": "void"}, {"top": 0.5, "material": lossy}, {"top": 0, "material": "void"}]},
             "transducers": [{"center": [0, 0.5], "width": 0.5}]}
    def push(model, stop):
        signal = {"type": "gaussian", "frequency": 0.3, "bandwidth": 2}
        got, said = run({"model": model, "incident": [{"type": "transducer"}],
                         "pulse": {"signal": signal, "time": (np.arange(stop * 10) / 10).tolist()}})
        assert not said
        return got["transducer_trace"][0, 0]
    assert error(push(plate, 9), push(plate, 14)[:90]) < 1e-3
    moved = push(block, 30)
    assert error(push(block, 12), moved[:120]) < 1e-3
    deviation = np.sqrt(0.6 * np.log(10)) / (0.6 * np.pi)
    impulse = deviation * np.sqrt(2 * np.pi) * np.exp(-((0.6 * np.pi * deviation) ** 2) / 2)
    assert abs(np.polyfit(np.arange(150) / 10, moved[150:], 1)[0] / impulse - 1) < 5e-3, "momentum is conserved"


def a_sweep_of_accuracy_in_a_pulse_converges():
    job = disc_job(pulse={"signal": {"type": "ricker", "frequency": 0.15}, "time": {"start": 0, "stop": 16, "count": 40}},
                   sweep={"path": "/model/mesh/accuracy", "values": [0.2, 0.01, 0.001]})
    del job["model"]["omega"], job["model"]["bodies"][0]["elements"]
    coarse, middle, fine = run(job)[0]["points_trace"]
    assert 0 < error(middle, fine) < min(0.01, error(coarse, fine))


def arim_s_matrices_are_reciprocal_in_any_order_of_angles():
    angles = [72 * k for k in (3, 0, 4, 1, 2)]
    job = disc_job(200, outputs={"far_field": {"angles_deg": [angle - 180 for angle in angles[::-1]]}},
                   incident=[{"type": "plane", "wave": wave, "angle_deg": angles, "amplitude": [0, 2]} for wave in ("SV", "P")],
                   sweep={"path": "/model/frequency", "values": [0.2, 0.3]})
    job["model"]["bodies"][0]["shape"] = {"type": "ellipse", "semi_axes": [1, 0.5], "angle_deg": 25}
    got, _ = run(job, "--format", "arim", name="r.mat")
    assert np.allclose(got["frequencies"].ravel(), [0.2, 0.3]) and got["scattering_LL"].shape == (2, 5, 5)
    for key in ("scattering_LL", "scattering_TT"):
        assert error(got[key], got[key].swapaxes(1, 2)) < 2e-3
    assert error(got["scattering_LT"], -3 * got["scattering_TL"].swapaxes(1, 2)) < 2e-3
    job["incident"][0]["angle_deg"] = angles[1:]
    assert "no SV wave at 216" in run(job, "--format", "arim", name="r.mat", status=2)[1]


def a_job_that_tells_nothing_says_so():
    def said(bodies, points, host=HOST, **more):
        job = disc_job(outputs={"points": points}, **more)
        job["model"].update(background=host, bodies=[
            {"shape": {"type": "circle", "radius": radius, "center": center}, "material": material}
            for radius, center, material in bodies])
        return run(job)[1]
    hole, damped = (1, [0, 0], "void"), dict(HOST, q_p=20, q_s=20)
    assert "NaN" in said([hole], [[0, 0], [0.5, 0]]) and not said([hole], [[0, 0], [2, 0]])
    assert "cuts it off" in said([hole, (0.5, [0, 0], HOST)], [[0, 0]])
    assert "move the origin" in said([(1, [300, 0], "void")], [[298, 0]], damped)
    assert "move the origin" in said([(1, [-300, 0], "void")], [[-298, 0]], damped)
    assert not said([(1, [30, 0], "void")], [[28, 0]], damped)
    assert "changes nothing" in run(disc_job(sweep={"path": "/model/mesh/accuracy", "values": [0.1, 0.01]}))[1]


def the_manual_names_every_array():
    table = json.loads(subprocess.run([sys.argv[1], "arrays"], capture_output=True, check=True).stdout)
    manual = (TOP / "docs/results.md").read_text()
    assert {array["name"] for array in table["arrays"]} <= set(re.findall(r"`(\w+)`", manual))


run_cases([a_gaussian_is_scipy_s_at_points_and_in_a_movie, long_traces_and_large_frames_are_made_in_blocks,
           a_smooth_chirp_of_100000_samples, a_damped_pulse_is_that_of_real_frequencies,
           a_far_trace_is_the_echo_at_a_distance, a_push_on_a_damped_body_does_not_depend_on_the_window,
           a_sweep_of_accuracy_in_a_pulse_converges,
           arim_s_matrices_are_reciprocal_in_any_order_of_angles, a_job_that_tells_nothing_says_so,
           the_manual_names_every_array])
