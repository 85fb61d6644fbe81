"""Simulates a full matrix capture, and focuses it into an image."""

import matplotlib.pyplot as plt
import numpy as np

import elascat
from elascat import imaging, plot

job = {
    "model": {
        "background": "void",
        "bodies": [
            {"shape": {"type": "rectangle", "center": [0, -0.009], "size": [0.03, 0.018]}, "material": "steel"},
            {"shape": {"type": "circle", "center": [0.003, -0.012], "radius": 0.001}, "material": "void"},
        ],
        "transducers": [{"center": [0, 0], "count": 16, "pitch": 0.001, "width": 0.0009}],
        "mesh": {"accuracy": 0.01},
    },
    "incident": [{"type": "transducer", "element": np.arange(16)}],
    "pulse": {
        "signal": {"type": "gaussian", "frequency": 2.5e6},
        "time": {"start": 0, "stop": 9e-6, "count": 226},
    },
}
result = elascat.solve(job)

x, y = np.linspace(-0.01, 0.01, 201), np.linspace(-0.02, -0.006, 141)
image = abs(imaging.total_focus(result, x, y, speed=5900))

above_wall = y > -0.015
row, column = np.unravel_index(image[above_wall].argmax(), image[above_wall].shape)
spot = x[column], y[above_wall][row]
wall = y[~above_wall][image[~above_wall].mean(axis=1).argmax()]
print(f"brightest spot: x = {1e3 * spot[0]:.1f} mm, y = {1e3 * spot[1]:.1f} mm")
print(f"back wall: y = {1e3 * wall:.1f} mm")
center = np.array([0.003, -0.012])
facing_the_array = center * (1 - 0.001 / np.hypot(*center))
assert np.hypot(*(spot - facing_the_array)) < 3e-4 and abs(wall + 0.018) < 2e-4

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3), constrained_layout=True)
plot.bscan(result, wave=7, ax=left)
decibels = 20 * np.log10(image / image.max())
figure.colorbar(right.pcolormesh(1e3 * x, 1e3 * y, decibels, vmin=-30), label="dB")
right.add_patch(plt.Circle(1e3 * center, 1, fill=False, color="white"))
right.set(xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
plt.savefig("capture.png")
