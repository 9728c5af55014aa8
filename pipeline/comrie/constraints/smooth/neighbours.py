"""Predict a value coarsely from its nearest neighbours, some of which may be wrong or misplaced.

This is what placing text needs. `curve` predicts to the last digit, from values that are already screened.
"""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise
from statistics import median, median_low
from typing import Any, NamedTuple

import numpy as np

from comrie.model.arrays import Floats

_NEIGHBOURS = 6
# With one value and no slope, the next may differ by this share.
_LONE_SPREAD = 0.3

# A neighbour's distance from the place to predict, with its sign, and its value.
Point = tuple[float, Any]


class Estimate(NamedTuple):
    """`mean` is NaN where no neighbour has a value."""

    mean: float
    spread: float
    nearest: float


def estimate(offsets: Sequence[float], values: Sequence[float], period: float | None = None) -> Estimate:
    """The median and scatter of the lines through pairs of neighbours, which come nearest first.

    Values may be NaN. With a `period`, they are known only modulo that.
    """
    points = [point for point in zip(offsets, values, strict=True) if not math.isnan(point[1])][:_NEIGHBOURS]
    if not points:
        return Estimate(math.nan, math.inf, math.nan)
    distance, nearest = abs(points[0][0]), points[0][1]
    if len(points) == 1:
        return Estimate(nearest, abs(nearest) * _LONE_SPREAD * distance, nearest)
    crossings = [on_line(*pair) for pair in combinations(_unwrapped(points, period) if period else points, 2)]
    mean = median(crossings)
    scatter = median([abs(crossing - mean) for crossing in crossings]) * distance
    return Estimate(mean, scatter if len(points) > 2 else abs(mean - nearest), nearest)


def estimate_at(at: float, x: Floats, y: Floats) -> Estimate:
    """`estimate` for a series along any x."""
    known = np.isfinite(y) & (x != at)
    distinct, first = np.unique(x[known], return_index=True)
    offsets = (distinct - at) / (np.median(np.diff(np.unique(x))) if known.any() else 1.0)
    order = np.argsort(np.abs(offsets), kind="stable")
    return estimate(offsets[order].tolist(), y[known][first[order]].tolist())


def on_line(one: Point, other: Point) -> Any:
    """Where the line through two points crosses offset 0. The values may be arrays."""
    (x, y), (v, w) = one, other
    return (y * v - w * x) / (v - x)


def wrapped(difference: float, period: float | None) -> float:
    return math.remainder(difference, period) if period else difference


def _unwrapped(points: list[Point], period: float) -> list[Point]:
    """The points with whole periods added, so that they lie about the line of their usual step."""
    pairs = list(pairwise(sorted(points)))
    closest = min(v - x for (x, _), (v, _) in pairs)
    slope = median_low(wrapped(w - y, period) / closest for (x, y), (v, w) in pairs if v - x == closest)
    origin, nearest = points[0]
    levels = [nearest + slope * (offset - origin) for offset, _ in points]
    return [(x, level + wrapped(y - level, period)) for (x, y), level in zip(points, levels, strict=True)]
