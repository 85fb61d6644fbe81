"""Finds what a notch in a plate does to the Lamb wave S0."""

import matplotlib.pyplot as plt
import numpy as np

import elascat
from elascat import plot

THICKNESS, C_P, C_S = 2e-3, 5900, 3230

layers = [{"material": "void"}, {"top": 0, "material": "steel"}, {"top": -THICKNESS, "material": "void"}]
curves = elascat.solve({
    "model": {"background": {"layers": layers}},
    "incident": [{"type": "guided", "mode": 0}],
    "outputs": {"modes": True},
    "sweep": {"path": "/model/frequency", "values": np.linspace(2e4, 2e6, 100)},
})

depth = THICKNESS * np.linspace(0.1, 0.9, 9)
notch = {"shape": {"type": "rectangle", "size": [5e-4, 1e-3]}, "material": "void", "cuts": True}
result = elascat.solve({
    "model": {"frequency": 4e5, "background": {"layers": layers}, "bodies": [notch]},
    "incident": [{"type": "guided", "mode": 1}],
    "outputs": {"modes": True, "boundary": False},
    "sweep": {"path": "/model/bodies/0/shape/size/1", "values": 2 * depth},
})
back, on = result["mode_reflection"][:, 0], result["mode_transmission"][:, 0]
print(f"half way through, back: A0 {back[4, 0]:.3f}, S0 {back[4, 1]:.3f}; on: A0 {on[4, 0]:.3f}, S0 {on[4, 1]:.3f}")

speed = curves["omega"][0] / curves["mode_wavenumber"][0, 1]
thin_plate = 2 * C_S * np.sqrt(1 - (C_S / C_P) ** 2)
print(f"S0 at 20 kHz: {speed:.0f} m/s; a thin plate: {thin_plate:.0f} m/s")
assert abs(speed / thin_plate - 1) < 1e-4
assert abs((back + on).sum(axis=1) - 1).max() < 1e-3

left, right = plt.subplots(1, 2, figsize=(9, 3.3), constrained_layout=True)[1]
plot.dispersion(curves, ax=left)
right.plot(depth / THICKNESS, back, "o-", label=["A0 back", "S0 back"])
right.plot(depth / THICKNESS, on, ".--", label=["A0 on", "S0 on"])
right.set(xlabel="depth / thickness", ylabel="share of the power")
right.legend()
plt.savefig("notch.png")
