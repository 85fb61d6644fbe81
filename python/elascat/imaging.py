"""Images from an array's traces."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .result import Result

OVERSAMPLING = 8  # linear interpolation is then good to 2% even at the Nyquist frequency

# The peak of a signal with no `delay`, as in server/study/waveform.c: in periods, and in standard deviations.
RICKER_REACH = 1.5
GAUSSIAN_REACH = 6.1


def analytic(traces: ArrayLike, oversampling: int = 1) -> NDArray[np.complex128]:
    """The analytic signal along the last axis. Its magnitude is the envelope."""
    real = np.asarray(traces, float)
    count = real.shape[-1]
    spectrum = np.fft.rfft(real, 2 * count)  # padded, so that the ends do not wrap round
    spectrum[..., 1:-1] *= 2
    signal = np.fft.ifft(spectrum, 2 * count * oversampling)
    return oversampling * signal[..., : (count - 1) * oversampling + 1]


def _elements_of(source: Mapping[str, Any]) -> list[int]:
    """The element of each wave that a source stands for."""
    chosen = source.get("element")
    if chosen is None:
        raise ValueError("total focusing needs a capture in which each wave is fired by one element")
    if isinstance(chosen, Mapping):
        chosen = np.linspace(chosen["start"], chosen["stop"], int(chosen["count"]))
    return [round(float(each)) for each in np.atleast_1d(chosen)]


def _fired_elements(request: Mapping[str, Any]) -> list[int]:
    """Each wave's element, counted through all the transducers."""
    firsts = np.cumsum([0] + [each.get("count", 1) for each in request["model"].get("transducers", [])])
    sources = request["incident"]
    return [int(firsts[int(source.get("index", 0))]) + each for source in sources for each in _elements_of(source)]


def _peak_time(signal: Mapping[str, Any]) -> float:
    kind = signal.get("type", "").lower()
    if kind == "tone_burst":
        return float(signal.get("delay", 0) + signal["cycles"] / (2 * signal["frequency"]))
    if kind not in ("gaussian", "ricker"):
        raise ValueError("give `delay`, the time of the signal's peak: the job does not state it")
    if "delay" in signal:
        return float(signal["delay"])
    deviation = np.sqrt(0.6 * np.log(10)) / (np.pi * signal.get("bandwidth", 0.6))
    return float((RICKER_REACH if kind == "ricker" else GAUSSIAN_REACH * deviation) / signal["frequency"])


def _firing_times(request: Mapping[str, Any]) -> NDArray[np.float64]:
    """When the signal peaks: for each wave, or once for all."""
    peak = _peak_time(request.get("pulse", {}).get("signal", {}))
    sources = request["incident"]
    if not any(source.get("delay") for source in sources):
        return np.array(peak)
    return np.array([peak + source.get("delay", 0) for source in sources for _ in _elements_of(source)])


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
    peaks = np.broadcast_to(_firing_times(request) if delay is None else delay, fired.shape)

    grid_x, grid_y = np.meshgrid(np.asarray(x, float), np.asarray(y, float))
    flights = [np.hypot(grid_x - center[0], grid_y - center[1]) / speed for center in centers]
    fine_time = np.linspace(time[0], time[-1], (len(time) - 1) * OVERSAMPLING + 1)
    image = np.zeros(grid_x.shape, complex)
    for element, peak, shot in zip(fired, peaks, traces, strict=True):
        outward = peak + flights[element]
        for back, signal in zip(flights, analytic(shot, OVERSAMPLING), strict=True):
            image += np.interp(outward + back, fine_time, signal, left=0, right=0)
    image /= len(traces) * len(centers)
    return image
