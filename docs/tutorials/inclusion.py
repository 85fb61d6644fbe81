"""Recovers an inclusion's size and stiffness from the waves that it scatters."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import elascat

angles = np.arange(0, 360, 10)


def pattern(radius_mm: float, young_gpa: float, **mesh: float) -> NDArray[Any]:
    inclusion = {
        "shape": {"type": "circle", "radius": 1e-3 * radius_mm},
        "material": {"density": 3900, "young": 1e9 * young_gpa, "poisson": 0.23},
    }
    result = elascat.solve({
        "model": {"frequency": 2e6, "background": "steel", "bodies": [inclusion], "mesh": mesh},
        "incident": [{"type": "plane", "wave": "P", "angle_deg": 0}],
        "outputs": {"far_field": {"angles_deg": angles}, "boundary": False},
    })
    return np.concatenate([result["far_p"][0], result["far_s"][0]])


TRUTH = np.array([0.6, 370])
clean = pattern(*TRUTH, elements_per_wavelength=40)
noise = 0.02 * abs(clean).max()
measured = clean + noise * np.random.default_rng(1).normal(size=2 * clean.size).view(complex)


def misfit(guess: NDArray[Any]) -> NDArray[Any]:
    return np.asarray((pattern(*guess, accuracy=1e-7) - measured).view(float) / noise)


found = least_squares(misfit, [0.4, 250], bounds=([0.1, 50], [2, 1000]), x_scale=[1, 500], diff_step=1e-4, xtol=1e-5)
error = np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac)))
print(f"radius: {found.x[0]:.3f} ± {error[0]:.3f} mm")
print(f"Young's modulus: {found.x[1]:.0f} ± {error[1]:.0f} GPa")
assert (abs(found.x - TRUTH) < 3 * error).all() and (error < 0.02 * TRUTH).all()

axes = plt.subplots(1, 2, figsize=(9, 3), sharey=True, constrained_layout=True)[1]
fitted = pattern(*found.x, accuracy=1e-3)
for ax, name, data, curve in zip(axes, "ps", np.split(measured, 2), np.split(fitted, 2), strict=True):
    ax.plot(angles, abs(data), ".", label="measured")
    ax.plot(angles, abs(curve), label="fitted")
    ax.set(xlabel="angle (degrees)", ylabel=f"|far_{name}| (√m)")
axes[0].legend()
plt.savefig("inclusion.png")
