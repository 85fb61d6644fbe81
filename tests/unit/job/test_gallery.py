"""Every job in examples/ runs without a warning, and obeys what physics demands of it."""

import json
import subprocess
import sys
import tempfile

import numpy as np
import scipy.io
import scipy.signal
from harness import TOP, run_cases

STEEL_P, STEEL_S = 5900, 3230


def load(name):
    return json.loads((TOP / f"examples/{name}.json").read_text())


def solve(job, *options, reader=np.load):
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run([sys.argv[1], "solve", "-", "-o", folder + "/r.npz", *options], text=True,
                              input=json.dumps(load(job) if isinstance(job, str) else job), capture_output=True)
        assert done.returncode == 0 and not done.stderr, done.stderr
        return dict(reader(folder + "/r.npz"))


def some_values(name, values):
    job = load(name)
    job["sweep"]["values"] = values
    return job


def differ(got, wanted):
    return np.linalg.norm(got - wanted) / np.linalg.norm(wanted)


def echo_time(got, trace, start, stop):
    """When the envelope peaks, after the Gaussian's own peak."""
    time = got["time"]
    frequency = json.loads(str(got["provenance"]))["request"]["pulse"]["signal"]["frequency"]
    time = time - 6.1 * np.sqrt(0.6 * np.log(10)) / (np.pi * frequency * 0.6)
    return time[np.argmax(abs(scipy.signal.hilbert(trace)) * (start < time) * (time < stop))]


def transducers_are_reciprocal():
    for name in ("cracked_block", "weld"):
        signal = solve(name)["transducer_signal"]
        assert differ(signal, signal.T) < 1e-3 and np.all(np.diag(signal).imag > 0), name


def what_is_scattered_is_taken_from_the_wave():
    for job in ("debonded_fibre", "polycrystal", some_values("pipe", [2e3, 4e4])):
        got = solve(job)
        assert np.allclose(got["scattering_cross_section"], got["extinction_cross_section"], rtol=1e-2), job


def a_capture_opens_as_brain_data():
    job = load("capture")
    job["pulse"] = {"signal": {"type": "gaussian", "frequency": 1e6}, "time": {"start": 0, "stop": 13e-6, "count": 131}}
    job["incident"][0]["element"] = [40, 3]
    data = solve(job, "--format", "brain", reader=lambda path: scipy.io.loadmat(path, simplify_cells=True))["exp_data"]
    assert data["tx"].tolist() == [41] * 64 + [4] * 64 and data["rx"].tolist() == list(range(1, 65)) * 2
    assert np.allclose(data["material"]["vel_spherical_harmonic_coeffs"], STEEL_P) and data["time"][-1] == 13e-6
    array = data["array"]
    assert np.allclose(array["el_xc"], 6e-4 * (np.arange(64) - 31.5)) and array["centre_freq"] == 1e6
    assert np.allclose(array["el_x1"] - array["el_x2"], 5e-4) and np.allclose(array["el_z1"], 0)
    assert data["time_data"].shape == (131, 128)
    assert differ(data["time_data"][:, 3], data["time_data"][:, 64 + 40]) < 1e-2
    assert abs(data["time_data"][:, :64]).max(axis=0).argmax() == 40


def a_wedge_turns_the_beam_by_snell_s_law():
    got = solve("wedge")
    x = got["grid_x"][1:-1]
    u = got["grid_u"][0, abs(got["grid_y"] + 0.004).argmin(), 1:-1] * (abs(x - 0.003) < 0.008)[:, None]
    wavenumbers = np.linspace(0, 2500, 251)
    spectrum = np.linalg.norm(np.exp(-1j * np.outer(wavenumbers, x)) @ u, axis=1)
    assert abs(wavenumbers[spectrum.argmax()] / (2e6 * np.pi / 2670 * np.sin(np.radians(36))) - 1) < 0.05


def echoes_come_when_geometry_says():
    got = solve("tofd")
    assert abs(echo_time(got, got["transducer_trace"][0, 1], 4.9e-6, 6e-6) - 2 * np.hypot(0.012, 0.01) / STEEL_P) < 1e-7
    got = solve("immersion")
    nearest, farthest = 2 * (np.hypot([0, 0.002], 0.009) - 0.006) / 1481
    assert nearest < echo_time(got, got["transducer_trace"][0, 0], 3e-6, 5e-6) < farthest


def a_long_sh_wave_gives_the_static_intensity():
    got = solve(some_values("sh_crack", [1e4]))
    stress = 7700 * STEEL_S * got["omega"][0]
    assert np.allclose(abs(got["crack_intensity"]), stress * np.sqrt(np.pi * 1e-3), rtol=3e-3)


def a_valley_amplifies_only_near_its_resonance():
    slow, resonant = abs(solve(some_values("valley", [0.02, 1.2]))["points_u"][:, 0, 4, 0])
    assert abs(slow - 2) < 0.01 and resonant > 5


def a_tunnel_s_wall_is_free():
    got = solve("tunnel")
    wall = got["node_body"] == 1
    hoop = got["boundary_hoop"][:, wall]
    assert np.isnan(hoop[..., 1]).all() and abs(got["boundary_t"][:, wall]).max() < 1e-3 * abs(hoop[..., 0]).max()


def lamb_s_rayleigh_wave_keeps_its_speed_and_size():
    got = solve("lamb")
    envelope = abs(scipy.signal.hilbert(got["points_trace"][0, 2:, :, 1]))
    ratio = 1400 / 2600
    squares = np.roots([1, -8, 24 - 16 * ratio**2, -16 * (1 - ratio**2)])
    speed = 1400 * np.sqrt(squares[np.argmin(abs(squares))].real)
    assert np.allclose(got["time"][envelope.argmax(axis=1)], np.array([600, 800]) / speed + 1.5 / 8, atol=0.006)
    assert abs(envelope[1].max() / envelope[0].max() - 1) < 0.03


def a_surface_crack_reflects_a_rayleigh_wave():
    got = solve("rayleigh_crack")
    x, surface = got["grid_x"], abs(got["grid_u"][0, -1]) ** 2
    before, after = (surface[side * x > 0.004].sum(axis=1) for side in (-1, 1))
    assert after.mean() < 0.9 and before.max() > 1.5 * before.min(), "a shadow, and a standing wave"


def dispersion_curves_start_at_the_plate_speed_and_are_padded():
    got = solve("dispersion")
    assert abs(got["mode_group_speed"][0, 1] / (2 * STEEL_S * np.sqrt(1 - (STEEL_S / STEEL_P) ** 2)) - 1) < 1e-3
    counts = np.isfinite(got["mode_wavenumber"]).sum(axis=1)
    assert counts[0] == 2 and counts.max() == got["mode_wavenumber"].shape[1] > 8


def a_plate_loses_no_power():
    for job in (some_values("plate_notch", [4e-4, 3.6e-3]), "delamination"):
        got = solve(job)
        assert np.allclose((got["mode_reflection"] + got["mode_transmission"]).sum(axis=-1), 1, atol=2e-3), job


run_cases([transducers_are_reciprocal, what_is_scattered_is_taken_from_the_wave, a_capture_opens_as_brain_data,
           a_wedge_turns_the_beam_by_snell_s_law, echoes_come_when_geometry_says,
           a_long_sh_wave_gives_the_static_intensity, a_valley_amplifies_only_near_its_resonance,
           a_tunnel_s_wall_is_free, lamb_s_rayleigh_wave_keeps_its_speed_and_size,
           a_surface_crack_reflects_a_rayleigh_wave,
           dispersion_curves_start_at_the_plate_speed_and_are_padded, a_plate_loses_no_power])
