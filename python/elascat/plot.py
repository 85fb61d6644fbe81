"""Figures, with matplotlib. Each draws on `ax`, or on a new figure, and returns the axes."""

from collections.abc import Callable, Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .encoding import JobSpec, encode
from .imaging import analytic
from .outlines import curve_of
from .result import Result

PARTS: dict[str, Callable[[Any], Any]] = {"real": np.real, "imag": np.imag, "abs": np.abs}


def _axes(ax: Axes | None, x: str, y: str) -> Axes:
    ax = plt.subplots(constrained_layout=True)[1] if ax is None else ax
    ax.set(xlabel=x, ylabel=y)
    return ax


def _layers(spec: JobSpec) -> list[Mapping[str, Any]]:
    background = spec.get("background")
    return list(background.get("layers", [])) if isinstance(background, Mapping) else []


def _draw_edges(spec: JobSpec, ax: Axes) -> None:
    for body in spec.get("bodies", []):
        curve = curve_of(body["shape"])
        ax.plot(curve.real, curve.imag, color="black", linewidth=0.7)
    for crack in spec.get("cracks", []):
        curve = curve_of(crack["path"], is_closed=False)
        ax.plot(curve.real, curve.imag, color="crimson", linewidth=1.5)
    for layer in _layers(spec)[1:]:
        ax.axhline(layer["top"], color="black", linewidth=0.7)


def model(job: JobSpec | Result, ax: Axes | None = None) -> Axes:
    """A job's bodies, cracks and layers, with a colour for each material, and its sources and points.

    Given a result, it also marks each element of the transducers, and otherwise only their middles.
    """
    request = job.provenance["request"] if isinstance(job, Result) else job
    spec = request.get("model", request)
    if "background" not in spec:
        raise ValueError("there is no model to draw: the job names a solver_id, or was too large to quote")
    ax = _axes(ax, "x", "y")
    colours: dict[bytes, Any] = {encode({"of": "void"}): "white"}

    def colour_of(material: Any) -> Any:
        return colours.setdefault(encode({"of": material}), plt.get_cmap("Pastel1")(len(colours) % 9))

    layers = _layers(spec)
    ax.set_facecolor(colour_of(layers[0]["material"] if layers else spec["background"]))
    _draw_edges(spec, ax)
    bodies = [(curve_of(body["shape"]), body) for body in spec.get("bodies", [])]
    # A body that cuts takes its area from earlier ones, and otherwise the smaller lies on top.
    areas = [abs((curve[:-1].conj() * curve[1:]).imag.sum()) for curve, _ in bodies]
    for index in np.argsort(areas, kind="stable")[::-1]:
        curve, body = bodies[index]
        ax.fill(curve.real, curve.imag, color=colour_of(body["material"]), linewidth=0)
    elements = [each["center"] for each in spec.get("transducers", [])]
    if isinstance(job, Result) and job.get("transducer_centers") is not None:
        elements = job["transducer_centers"].reshape(-1, 2).tolist()
    sources = [source["position"] for source in request.get("incident", []) if "position" in source]
    for points, marker in (elements, "s"), (sources, "*"), (request.get("outputs", {}).get("points", []), "v"):
        if len(points):
            ax.plot(*np.asarray(points, float).T, marker, color="black", markersize=4)
    # What is drawn may have no width or no height, as bare layers or receivers on the ground have not.
    corners = np.where(np.isfinite(ax.dataLim.get_points()), ax.dataLim.get_points(), 0)
    sizes = abs(corners[1] - corners[0])
    span = sizes.max() or 1
    for layer in layers[1:]:
        ax.axhspan(layer["top"] - 100 * span, layer["top"], color=colour_of(layer["material"]), zorder=0)
    half = np.maximum(sizes, span / 2) * (0.7 if layers else 0.55)
    middle = corners.mean(axis=0)
    ax.dataLim.set_points(np.array([middle - half, middle + half]))
    ax.margins(0)
    ax.set_aspect("equal", "datalim")
    return ax


def _choose(result: Result, name: str, **places: int | None) -> NDArray[Any]:
    """An array with the axes named taken away, where it has them."""
    index: list[int | slice] = []
    for axis, length in zip(result.axes(name), result[name].shape, strict=True):
        place = places.get(axis)
        if axis in places and place is None and length > 1:
            raise ValueError(f"{name} has {length} along the axis {axis}: choose one")
        index.append(place or 0 if axis in places else slice(None))
    return np.asarray(result[name][tuple(index)])


def _component(result: Result, names: list[str], component: str) -> tuple[str, int]:
    present = [name for name in names if name in result]
    offered = {each: (name, place) for name in present for place, each in enumerate(result.components(name))}
    if component not in offered:
        raise ValueError(f"the result has no {component} to draw, only: {', '.join(offered) or 'nothing'}")
    return offered[component]


def _show(ax: Axes, x: NDArray[Any], y: NDArray[Any], values: NDArray[Any], label: str, is_signed: bool) -> None:
    finite = abs(values[np.isfinite(values)])
    top = (np.percentile(finite, 99.8) or finite.max() if finite.size else 0) or 1  # a source is singular
    style = {"cmap": "RdBu_r", "vmin": -top} if is_signed else {"cmap": "viridis", "vmin": 0}
    if len(x) == 1:  # a lone column has no neighbour to give it a width
        x, values = x[0] + np.array([-0.25, 0.25]), np.repeat(values, 2, axis=1)
    mesh = ax.pcolormesh(x, y, values, shading="nearest", vmax=top, rasterized=True, **style)
    ax.figure.colorbar(mesh, ax=ax, label=label)


def field(
    result: Result,
    component: str = "magnitude",
    *,
    part: str = "real",
    wave: int = 0,
    member: int | None = None,
    time: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A grid's displacement or stress: `magnitude`, or a component such as `ux` or `sxy`.

    `part` is real, imag or abs. A pulse shows the frame nearest to `time`.
    """
    if part not in PARTS:
        raise ValueError("part must be real, imag or abs")
    frame = None if time is None else int(abs(_choose(result, "time", member=member) - time).argmin())
    places = {"wave": wave, "member": member, "time": frame}
    if component == "magnitude":
        name = "grid_trace" if "grid_trace" in result else "grid_u"
        values, label = np.linalg.norm(_choose(result, name, **places), axis=-1), "|u|"
    else:
        name, place = _component(result, ["grid_u", "grid_stress", "grid_trace", "grid_stress_trace"], component)
        values = PARTS[part](_choose(result, name, **places)[..., place])
        label = component if name.endswith("trace") and part == "real" else f"{part} {component}"
    x, y = (_choose(result, axis, member=member) for axis in ("grid_x", "grid_y"))
    ax = _axes(ax, "x", "y")
    _show(ax, x, y, values, label, component != "magnitude" and part != "abs")
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    request = result.provenance.get("request", {})
    if "model" in request and "sweep" not in request:  # a sweep may move the outlines
        _draw_edges(request["model"], ax)
    ax.set(aspect="equal", **limits)
    return ax


def bscan(
    result: Result,
    component: str | None = None,
    *,
    wave: int | None = None,
    member: int | None = None,
    envelope: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Traces side by side, with time downward: the transducers', or a `component` at the points.

    Without `wave`, a full capture shows each element's own echo, and a sweep with one receiver
    shows a trace for each member.
    """
    name, across = "transducer_trace", "element"
    places: dict[str, int | None] = {"wave": wave, "member": member}
    if component is not None or name not in result:
        name, across = "points_trace", "point"
        component = component or result.components(name)[-1]
        places["component"] = _component(result, [name], component)[1]
    lengths = dict(zip(result.axes(name), result[name].shape, strict=True))
    positions = np.arange(lengths[across])
    if member is None and "member" in lengths and lengths[across] == 1:
        del places["member"]
        traces, across = _choose(result, name, **places)[:, 0], "member"
        positions = np.arange(len(traces))
        if result["sweep_values"].ndim == 1:
            positions, across = result["sweep_values"], "swept value"
    elif wave is None and across == "element" and lengths["wave"] == lengths[across]:
        traces = _choose(result, name, member=member)[positions, positions]
    else:
        traces = _choose(result, name, **places)
    ax = _axes(ax, across, "time")
    values = abs(analytic(traces)) if envelope else traces
    _show(ax, positions, _choose(result, "time", member=member or 0), values.T, component or "signal", not envelope)
    ax.set_ylim(sorted(ax.get_ylim(), reverse=True))
    return ax


def dispersion(result: Result, quantity: str = "phase", *, ax: Axes | None = None) -> Axes:
    """The `phase` speed, `group` speed or `wavenumber` of the modes, from a sweep of the frequency.

    They are drawn as dots, since the modes' order changes where two curves cross.
    """
    wavenumber = result["mode_wavenumber"]
    omega = np.broadcast_to(result["omega"][..., None], wavenumber.shape)
    choices = {
        "phase": (omega / abs(wavenumber), "phase speed"),
        "group": (result["mode_group_speed"], "group speed"),
        "wavenumber": (wavenumber, "wavenumber"),
    }
    if quantity not in choices:
        raise ValueError("quantity must be phase, group or wavenumber")
    values, label = choices[quantity]
    ax = _axes(ax, "frequency", label)
    ax.plot(omega.ravel() / (2 * np.pi), values.ravel(), ".", markersize=3)
    if quantity == "phase" and np.isfinite(values).any():  # it is infinite at each cut-off
        ax.set_ylim(0, min(1.05 * np.nanmax(values), 3 * np.nanmedian(values)))
    return ax
