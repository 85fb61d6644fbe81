"""Whole jobs against other methods. Its comments are the measured figures of docs/validation.md.

spectral_elements.json has jobs, what a spectral-element code gave for them, and that code's own doubt.
"""

import json
import warnings
from pathlib import Path

import elascat
import numpy as np
from harness import run_cases
from scipy.special import h1vp, hankel1, jv, jvp

UNDERESTIMATE = 4


def error_of(got, want):
    """Of the worst wave."""
    return max(np.linalg.norm(own - right) / np.linalg.norm(right) for own, right in zip(got, want, strict=True))


def each_kind_of_model_matches_spectral_elements():
    for name, case in json.loads(Path(__file__).with_name("spectral_elements.json").read_text()).items():
        result = elascat.solve(case["job"])
        errors = []
        for key, numbers in case["want"].items():
            want = np.array(numbers, float)
            errors.append(error_of(result[key], want[..., 0] + 1j * want[..., 1] if want.ndim > result[key].ndim else want))
        print(f"# {name}: differs by {max(errors):.0e}, doubt {case['doubt']:.0e}")
        assert np.max(errors) <= case["job"]["model"]["mesh"]["accuracy"] + case["doubt"], name


def sh_waves_on_a_disc_match_its_series():
    outer, inner, impedance, n = 10, 10 / 1.5, 3, np.arange(-40, 41)
    value, flux = jv(n, inner), impedance * jvp(n, inner)
    terms = (flux * jv(n, outer) - value * jvp(n, outer)) / (value * h1vp(n, outer) - flux * hankel1(n, outer))
    on_outline = 1j**n * (jv(n, outer) + terms * hankel1(n, outer))
    for accuracy in 1e-2, 1e-3, 1e-6, 1e-10:
        result = elascat.solve({
            "model": {"omega": 10, "motion": "antiplane", "mesh": {"accuracy": accuracy},
                      "background": {"density": 1, "c_p": 2, "c_s": 1},
                      "bodies": [{"shape": {"type": "circle", "radius": 1}, "material": {"density": 2, "c_p": 3, "c_s": 1.5}}]},
            "incident": [{"type": "plane", "wave": "SH"}],
            "outputs": {"far_field": {"angles_deg": np.arange(0, 360, 10)}, "error_estimate": True}})
        around = np.exp(1j * np.outer(np.arctan2(*result["nodes"].T[::-1]), n))
        away = np.sqrt(2 / (1j * np.pi * outer)) * np.exp(1j * np.outer(np.radians(result["far_angles_deg"]), n))
        errors = error_of(result["boundary_u"][..., 0], [around @ on_outline]), error_of(result["far_s"], [away @ terms])
        stats, careful = result.record["stats"], result["error_estimate"][0]
        print(f"# {accuracy:g}: {stats['dofs']} unknowns, outline {errors[0]:.1e}, far field {errors[1]:.1e}, "
              f"stats.error {stats['error']:.1e}, error_estimate {careful:.1e}")
        assert np.max(errors) <= min(accuracy, UNDERESTIMATE * stats["error"], 2 * careful)


warnings.simplefilter("error", elascat.SolverWarning)
run_cases([each_kind_of_model_matches_spectral_elements, sh_waves_on_a_disc_match_its_series])
