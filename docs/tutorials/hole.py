"""Sizes a side-drilled hole in steel from its echo."""

import matplotlib.pyplot as plt
import numpy as np

import elascat
from elascat.imaging import analytic

RADIUS, C_P = 1.5e-3, 5900

job = {
    "model": {
        "background": "steel",
        "bodies": [{"shape": {"type": "circle", "radius": RADIUS}, "material": "void"}],
    },
    "incident": [{"type": "plane", "wave": "P", "angle_deg": 0}],
    "outputs": {"far_field": {"angles_deg": [180]}},
    "pulse": {
        "signal": {"type": "gaussian", "frequency": 5e6, "delay": 0},
        "time": {"start": -1.5e-6, "stop": 2e-6, "count": 701},
    },
}
result = elascat.solve(job)
time, echo = result["time"], result["far_p_trace"][0, 0]

envelope = abs(analytic(echo))
from_height = 2 * envelope.max() ** 2
from_time = -C_P * time[envelope.argmax()] / 2
print(f"radius from the echo's height: {1e3 * from_height:.2f} mm")
print(f"radius from the echo's time:   {1e3 * from_time:.2f} mm")
assert abs(from_height / RADIUS - 1) < 0.05 and abs(from_time / RADIUS - 1) < 0.02

ax = plt.subplots(figsize=(7, 3), constrained_layout=True)[1]
ax.plot(1e6 * time, echo, label="echo")
ax.plot(1e6 * time, envelope, label="envelope")
ax.plot(-2e6 * RADIUS / C_P, np.sqrt(RADIUS / 2), "k+", markersize=12, label="ray theory")
ax.set(xlabel="t - r / c_p (µs)", ylabel="far_p_trace (√m)")
ax.legend()
plt.savefig("hole.png")
