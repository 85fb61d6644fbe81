"""Random microstructures, as lists of shapes for a model's bodies. A seed always gives the same."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[np.float64]

TRIES_EACH = 200
MOST_PUSHES = 5000


def _close_pairs(centers: Points, reach: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """All pairs that are less than `reach` apart in x."""
    order = np.argsort(centers[:, 0])
    x = centers[order, 0]
    counts = np.searchsorted(x, x + reach) - np.arange(len(x)) - 1
    first = np.repeat(np.arange(len(x)), counts)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(counts) - counts, counts)
    return order[first], order[second]


def _push_apart(centers: Points, reaches: Points, confine: Callable[[Points], Points]) -> Points:
    for _ in range(MOST_PUSHES):
        first, second = _close_pairs(centers, 2.01 * reaches.max())
        apart = centers[second] - centers[first]
        distance = np.hypot(apart[:, 0], apart[:, 1])
        wanted = reaches[first] + reaches[second]
        if (distance >= wanted).all():
            return centers
        # Aiming a little beyond makes it end in a finite number of steps.
        push = apart * (0.5 * np.maximum(1.005 * wanted - distance, 0) / (distance + 1e-300))[:, None]
        np.add.at(centers, second, push)
        np.add.at(centers, first, -push)
        centers = confine(centers)
    raise ValueError("the fibres do not fit: ask for fewer, or for a smaller gap")


def fibres(
    radius: ArrayLike,
    size: float | tuple[float, float],
    *,
    count: int | None = None,
    fraction: float | None = None,
    gap: float | None = None,
    center: tuple[float, float] = (0, 0),
    seed: int = 0,
) -> list[dict[str, Any]]:
    """Circles that lie wholly within a rectangle (width, height), or a disc of diameter `size`.

    Give one `radius` with `count` or the `fraction` of the area to cover, or a radius for each.
    They stay `gap` apart, by default a tenth of the smallest radius, and half of that from the
    edge. They are dropped at random one by one; if that jams, all are pushed apart until they fit.
    """
    radii, half = np.atleast_1d(np.asarray(radius, float)), np.asarray(size, float) / 2
    is_disc = half.ndim == 0
    if (count is not None) + (fraction is not None) + (np.ndim(radius) > 0) != 1:
        raise ValueError("give one of count, fraction, or a list of radii")
    if not ((radii > 0).all() and (half > 0).all() and (gap is None or gap >= 0)):
        raise ValueError("radii and sizes must be positive, and the gap not negative")
    area = float(np.pi * half**2 if is_disc else 4 * half.prod())
    if fraction is not None:
        count = round(fraction * area / (np.pi * radii[0] ** 2))
    radii = radii if count is None else np.repeat(radii, count)
    if radii.size == 0:
        return []
    reaches = radii + (0.1 * radii.min() if gap is None else gap) / 2
    room = half - reaches[:, None]
    if (room < 0).any() or np.pi * (reaches**2).sum() > 0.91 * area:
        raise ValueError("the fibres do not fit: ask for fewer, or for a smaller gap")
    random = np.random.default_rng(seed)

    def draw(index: int) -> Points:
        if not is_disc:
            return np.asarray(room[index] * random.uniform(-1, 1, 2))
        angle = random.uniform(0, 2 * np.pi)
        return np.asarray(room[index] * np.sqrt(random.random()) * np.array([np.cos(angle), np.sin(angle)]))

    def confine(centers: Points) -> Points:
        if not is_disc:
            return np.clip(centers, -room, room)
        return np.asarray(centers * np.minimum(1, room / (np.linalg.norm(centers, axis=1, keepdims=True) + 1e-300)))

    centers = np.full((len(radii), 2), np.inf)
    for index in np.argsort(-radii, kind="stable"):
        for _ in range(TRIES_EACH):
            place = draw(index)
            if (np.hypot(*(centers - place).T) >= reaches + reaches[index]).all():
                break
        centers[index] = place
    centers = _push_apart(centers, reaches, confine) + center
    return [
        {"type": "circle", "center": place, "radius": each}
        for place, each in zip(centers.tolist(), radii.tolist(), strict=True)
    ]


def _clip(polygon: Points, normal: Points, offset: float) -> Points:
    """The part of a convex polygon where normal . x <= offset."""
    heights = polygon @ normal - offset
    kept = []
    for index, (vertex, height) in enumerate(zip(polygon, heights, strict=True)):
        if (heights[index - 1] > 0) != (height > 0):
            kept.append(vertex + (polygon[index - 1] - vertex) * height / (height - heights[index - 1]))
        if height <= 0:
            kept.append(vertex)
    return np.array(kept).reshape(-1, 2)


def _cell(sites: Points, index: int, half: Points, gap: float) -> Points:
    polygon = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]]) * half
    apart = sites - sites[index]
    distances = np.hypot(apart[:, 0], apart[:, 1])
    for other in np.argsort(distances)[1:]:
        reach = (distances[other] - gap) / 2
        if len(polygon) == 0 or reach > np.linalg.norm(polygon - sites[index], axis=1).max():
            break
        normal = apart[other] / distances[other]
        polygon = _clip(polygon, normal, normal @ sites[index] + reach)
    return polygon


def _centroid(polygon: Points) -> Points:
    following = np.roll(polygon, -1, axis=0)
    weights = polygon[:, 0] * following[:, 1] - polygon[:, 1] * following[:, 0]
    return np.asarray(weights @ (polygon + following) / (3 * weights.sum()))


def grains(
    count: int,
    size: tuple[float, float],
    *,
    gap: float = 0,
    smoothing: int = 2,
    center: tuple[float, float] = (0, 0),
    seed: int = 0,
) -> list[dict[str, Any]]:
    """The Voronoi cells of random points, which fill a rectangle (width, height).

    With no `gap` they share their edges, as in a polycrystal. Each round of `smoothing` moves the
    points to their cells' centroids, which evens out the sizes.
    """
    half = np.asarray(size, float) / 2
    if count < 1 or half.shape != (2,) or not (half > 0).all() or gap < 0:
        raise ValueError("grains need a positive count, width and height, and a gap that is not negative")
    sites = half * np.random.default_rng(seed).uniform(-1, 1, (count, 2))
    for _ in range(smoothing):
        sites = np.array([_centroid(_cell(sites, index, half, 0)) for index in range(count)])
    cells = [_cell(sites, index, half, gap) for index in range(count)]
    if min(map(len, cells)) < 3:
        raise ValueError("the gap is so wide that a grain vanishes")
    # Neighbours find a shared vertex with different rounding, and must name the same point.
    shared: dict[tuple[float, ...], list[float]] = {}
    return [
        {
            "type": "polygon",
            "vertices": [
                list(shared.setdefault(tuple(np.round(vertex / half, 9)), (vertex + center).tolist()))
                for vertex in cell
            ],
        }
        for cell in cells
    ]
