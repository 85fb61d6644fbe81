"""Finds how much a valley of soft soil amplifies an earthquake's SH waves."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.special import h1vp, hankel1, jv, jvp

import elascat

RADIUS = 100
ROCK = {"density": 2400, "c_p": 2600, "c_s": 1400}
SOIL = {"density": 1800, "c_p": 800, "c_s": 400}

x, frequency = np.linspace(-200, 200, 81), np.linspace(0.1, 4, 40)
half_disc = {"type": "polygon", "vertices": [[-RADIUS, 0], [RADIUS, 0]], "bulges": [1, 0]}
job = {
    "model": {
        "motion": "antiplane",
        "background": {"layers": [{"material": "void"}, {"top": 0, "material": ROCK}]},
        "bodies": [{"shape": half_disc, "material": SOIL}],
    },
    "incident": [{"type": "plane", "wave": "SH", "angle_deg": 60}],
    "outputs": {"points": [[each, 0] for each in x], "boundary": False},
    "sweep": {"path": "/model/frequency", "values": frequency},
}
amplification = abs(elascat.solve(job)["points_u"][:, 0, :, 0]) / 2

middle = amplification[:, 40]
peak = middle[frequency < 2.5].argmax()
print(f"first peak in the middle: {middle[peak]:.2f} times, at {frequency[peak]:.1f} Hz")

rock, soil = (2 * np.pi * frequency * RADIUS / each["c_s"] for each in (ROCK, SOIL))
impedance = SOIL["density"] * SOIL["c_s"] / (ROCK["density"] * ROCK["c_s"])
exact = abs(2 / (np.pi * rock) / (jv(0, soil) * h1vp(0, rock) - impedance * jvp(0, soil) * hankel1(0, rock)))
print(f"the series there:         {exact[peak]:.2f} times")
assert abs(middle / exact - 1).max() < 1e-3

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3), constrained_layout=True)
figure.colorbar(left.pcolormesh(x, frequency, amplification), label="amplification")
left.set(xlabel="x (m)", ylabel="frequency (Hz)")
right.plot(frequency, exact, label="series")
right.plot(frequency, middle, ".", label="elascat")
right.set(xlabel="frequency (Hz)", ylabel="amplification at x = 0")
right.legend()
plt.savefig("valley.png")
