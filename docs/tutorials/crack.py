"""Writes a crack's scattering matrices for arim."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.io import loadmat

import elascat

LENGTH, C_P = 3e-3, 6300

angles = np.arange(-180, 180, 5)
job = {
    "model": {
        "background": "aluminium",
        "cracks": [{"path": {"type": "polyline", "vertices": [[-LENGTH / 2, 0], [LENGTH / 2, 0]]}}],
    },
    "incident": [{"type": "plane", "wave": wave, "angle_deg": angles} for wave in ("P", "SV")],
    "outputs": {"far_field": {"angles_deg": angles}, "boundary": False},
    "sweep": {"path": "/model/frequency", "values": [2.5e6, 5e6, 7.5e6]},
}
elascat.export(job, "crack.mat", format="arim")

saved = loadmat("crack.mat", squeeze_me=True)
broadside = list(angles).index(90)
for frequency, matrix in zip(saved["frequencies"], saved["scattering_LL"], strict=True):
    mirror, kirchhoff = abs(matrix[broadside, broadside]), LENGTH * frequency / C_P
    print(f"{frequency / 1e6:.1f} MHz: |S_LL| = {mirror:.2f}, length / wavelength = {kirchhoff:.2f}")
    assert abs(mirror / kirchhoff - 1) < 0.1
    assert abs(matrix - matrix.T).max() < 1e-3 * mirror

figure, axes = plt.subplots(1, 3, figsize=(9, 3), sharey=True, constrained_layout=True)
for ax, name in zip(axes, ("LL", "LT", "TT"), strict=True):
    figure.colorbar(ax.pcolormesh(angles, angles, abs(saved[f"scattering_{name}"][1])), ax=ax)
    ax.set(title=f"|S_{name}| at 5 MHz", xlabel="in (degrees)")
axes[0].set(ylabel="out (degrees)")
plt.savefig("crack.png")
