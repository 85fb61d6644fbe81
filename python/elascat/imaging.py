"""Images from an array's traces."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .result import Result

OVERSAMPLING = 8  # linear interpolation is then good to 2% even at the Nyquist frequency


def analytic(traces: ArrayLike, oversampling: int = 1) -> NDArray[np.complex128]:
    """The analytic signal along the last axis. Its magnitude is the envelope."""
    real = np.asarray(traces, float)
    count = real.shape[-1]
    spectrum = np.fft.rfft(real, 2 * count)  # padded, so that the ends do not wrap round
    spectrum[..., 1:-1] *= 2
    signal = np.fft.ifft(spectrum, 2 * count * oversampling)
    return oversampling * signal[..., : (count - 1) * oversampling + 1]


def _fired_elements(request: Mapping[str, Any]) -> list[int]:
    """Each wave's element, counted through all the transducers."""
    firsts = np.cumsum([0] + [each.get("count", 1) for each in request["model"].get("transducers", [])])
    fired = []
    for source in request["incident"]:
        chosen = source.get("element")
        if chosen is None:
            raise ValueError("total focusing needs a capture in which each wave is fired by one element")
        if isinstance(chosen, Mapping):
            chosen = np.linspace(chosen["start"], chosen["stop"], int(chosen["count"]))
        fired += [int(firsts[int(source.get("index", 0))] + round(each)) for each in np.atleast_1d(chosen)]
    return fired


def _peak_time(request: Mapping[str, Any]) -> float:
    signal = request.get("pulse", {}).get("signal", {})
    if signal.get("type", "").lower() not in ("gaussian", "ricker") or "delay" not in signal:
        raise ValueError("give `delay`, the time of the signal's peak: the job does not state it")
    return float(signal["delay"])


def total_focus(
    result: Result,
    x: ArrayLike,
    y: ArrayLike,
    speed: float,
    *,
    delay: float | None = None,
    transmitters: ArrayLike | None = None,
) -> NDArray[np.complex128]:
    """The total focusing method: a complex image [y, x], whose magnitude is what is shown.

    Each pixel is the mean of the analytic traces at the time of flight from transmitter to pixel to
    receiver, along straight rays at `speed`. `delay` is the time of the signal's peak, and
    `transmitters` the element that fired each wave. Both default to what the job says.
    """
    traces, time, centers = result["transducer_trace"], result["time"], result["transducer_centers"]
    if traces.ndim != 3:
        raise ValueError("total focusing takes one member of a sweep at a time")
    if len(time) < 2 or not np.allclose(np.diff(time), time[1] - time[0], rtol=1e-6, atol=0):
        raise ValueError("total focusing needs evenly spaced times")
    request = result.provenance.get("request", {})
    if transmitters is None:
        if "model" not in request:
            raise ValueError("give `transmitters`: the result does not hold its request")
        transmitters = _fired_elements(request)
    fired = np.asarray(transmitters, int)
    if fired.shape != traces.shape[:1]:
        raise ValueError(f"there are {len(traces)} waves, but {fired.size} transmitters")
    peak = _peak_time(request) if delay is None else delay

    grid_x, grid_y = np.meshgrid(np.asarray(x, float), np.asarray(y, float))
    flights = [np.hypot(grid_x - center[0], grid_y - center[1]) / speed for center in centers]
    fine_time = np.linspace(time[0], time[-1], (len(time) - 1) * OVERSAMPLING + 1)
    image = np.zeros(grid_x.shape, complex)
    for element, shot in zip(fired, traces, strict=True):
        outward = peak + flights[element]
        for back, signal in zip(flights, analytic(shot, OVERSAMPLING), strict=True):
            image += np.interp(outward + back, fine_time, signal, left=0, right=0)
    image /= len(traces) * len(centers)
    return image
