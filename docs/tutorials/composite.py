"""Finds the speed and attenuation of shear waves in a fibre composite, with error bars."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import h1vp, hankel1, jv, jvp

import elascat
from elascat import packing

FREQUENCY, C_S, FIBRE, REACH, COUNT, CLUSTERS = 7e6, 3215, 70e-6, 1.4e-3, 20, 12
K = 2 * np.pi * FREQUENCY / C_S
angles = np.arange(0, 360, 5)


def mean_far_field(shapes: list[dict[str, Any]]) -> NDArray[Any]:
    """Against the angle from the wave's direction, as a mean over all directions."""
    far = elascat.solve({
        "model": {
            "frequency": FREQUENCY,
            "motion": "antiplane",
            "background": "titanium",
            "bodies": [{"shape": shape, "material": "silicon_carbide"} for shape in shapes],
        },
        "incident": [{"type": "plane", "wave": "SH", "angle_deg": angles}],
        "outputs": {"far_field": {"angles_deg": angles}, "boundary": False},
    })["far_s"]
    return np.asarray(np.mean([np.roll(row, -turn) for turn, row in enumerate(far)], axis=0))


def uniform_disc(index: complex, impedance: complex) -> NDArray[Any]:
    """The far field of a disc whose wavenumber and impedance are those multiples of titanium's."""
    n, outer = np.arange(-35, 36), K * REACH
    value, flux = jv(n, index * outer), impedance * jvp(n, index * outer)
    terms = (flux * jv(n, outer) - value * jvp(n, outer)) / (value * h1vp(n, outer) - flux * hankel1(n, outer))
    return np.asarray(np.sqrt(2 / (1j * np.pi * K)) * np.exp(1j * np.outer(np.radians(angles), n)) @ terms)


def fit(far: NDArray[Any]) -> NDArray[Any]:
    """The wavenumber's and the impedance's multiples that give this far field."""
    found = least_squares(lambda p: (uniform_disc(*p.view(complex)) - far).view(float), [1, 0, 1, 0])
    return np.asarray(found.x.view(complex))


def speed_and_attenuation(k: complex) -> NDArray[Any]:
    return np.array([2 * np.pi * FREQUENCY / k.real, k.imag])


clusters = [packing.fibres(FIBRE, 2 * (REACH + 1.05 * FIBRE), count=COUNT, seed=seed) for seed in range(CLUSTERS)]
fields = np.array([mean_far_field(shapes) for shapes in clusters])
best = fit(fields.mean(axis=0))
found = speed_and_attenuation(K * best[0])

without_one = [fit(np.delete(fields, left_out, axis=0).mean(axis=0))[0] for left_out in range(CLUSTERS)]
error = np.sqrt(CLUSTERS - 1) * np.std([speed_and_attenuation(K * index) for index in without_one], axis=0)
print(f"the clusters: {found[0]:.0f} ± {error[0]:.0f} m/s, {found[1]:.0f} ± {error[1]:.0f} Np/m")

density, apart = COUNT / (np.pi * REACH**2), 2.1 * FIBRE
one = mean_far_field([{"type": "circle", "radius": FIBRE}])
foldy = np.sqrt(K**2 + density * np.sqrt(8 * np.pi * K / 1j) * one[0])
phase = 2 * K * apart * np.sin(np.radians(angles) / 2)
structure = 1 - density * np.pi * apart**2 * (jv(0, phase) + jv(2, phase))
theory = speed_and_attenuation(foldy.real + 1j * np.pi * density * np.mean(structure * abs(one) ** 2))
print(f"dilute theory: {theory[0]:.0f} m/s, {theory[1]:.0f} Np/m")
assert (abs(found - theory) < 0.1 * abs(theory - [C_S, 0])).all() and found[1] > 10 * error[1]

left, right = plt.subplots(1, 2, figsize=(9, 3.3), width_ratios=[1, 2], constrained_layout=True)[1]
for shape in clusters[0]:
    left.add_patch(plt.Circle(1e3 * np.array(shape["center"]), 1e3 * FIBRE))
left.add_patch(plt.Circle((0, 0), 1e3 * REACH, fill=False, linestyle=":"))
left.set(xlim=(-1.6, 1.6), ylim=(-1.6, 1.6), xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
right.semilogy(angles[:37], abs(fields[:, :37].T), color="0.85")
right.semilogy(angles[:37], abs(fields.mean(axis=0)[:37]), "o", markersize=4, label="mean of the clusters")
right.semilogy(angles[:37], abs(uniform_disc(*best)[:37]), label="uniform disc")
right.set(xlabel="angle from the wave's direction (degrees)", ylabel="|far_s| (√m)")
right.legend()
plt.savefig("composite.png")
