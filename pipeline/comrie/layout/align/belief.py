"""What the rows that are already placed lead one to expect of a cell."""

import math
from itertools import combinations, pairwise
from statistics import median, median_low
from typing import NamedTuple

import numpy as np

from comrie.model.arrays import Floats
from comrie.model.column import Column

# Rows to look at on each side, and how many of the nearest values to use.
REACH = 12
_NEIGHBOURS = 6
# With one value and no slope, the next may differ by this share.
_LONE_SPREAD = 0.3

# What is known of a cell's presence.
UNSETTLED, EMPTY, FILLED = -1, 0, 1


class Belief(NamedTuple):
    """A coarse prediction. `mean` is NaN where no neighbour has a value."""

    mean: float
    spread: float
    nearest: float
    # Of the nearest settled cell above and the nearest below, how many are filled and how many empty.
    filled: int
    empty: int


class Surroundings:
    """The values and the gaps of the rows that are placed so far."""

    def __init__(self, row_count: int, periods: list[float | None]) -> None:
        self.values: Floats = np.full((row_count, len(periods)), np.nan)
        self.presence = np.full(self.values.shape, UNSETTLED, np.int8)
        self._periods = periods

    def beliefs(self, row: int) -> list[Belief]:
        """What each column should hold in a row, with that row itself left out."""
        top, bottom = max(row - REACH, 0), min(row + REACH + 1, len(self.values))
        offsets = sorted(range(top - row, bottom - row), key=abs)[1:]
        window = np.array(offsets, np.int64) + row
        settled = [
            offset for offset, cell in zip(offsets, self.presence[window, 0], strict=True) if cell >= 0
        ]
        above, below = [o for o in settled if o < 0][:1], [o for o in settled if o > 0][:1]
        filled = self.presence[[row + offset for offset in above + below]].sum(axis=0).tolist()
        found = []
        for values, period, count in zip(self.values[window].T.tolist(), self._periods, filled, strict=True):
            points = [point for point in zip(offsets, values, strict=True) if not math.isnan(point[1])]
            found.append(Belief(*_predict(points[:_NEIGHBOURS], period), count, len(above + below) - count))
        return found


def period_of(column: Column) -> float | None:
    """What a cell's text gives its value modulo, if it may leave out leading figures."""
    return column.carry or column.wraps


def wrapped(difference: float, period: float | None) -> float:
    return math.remainder(difference, period) if period else difference


def _predict(points: list[tuple[int, float]], period: float | None) -> tuple[float, float, float]:
    """The centre and scatter of where lines through pairs of points cross offset 0, and the nearest value."""
    if not points:
        return math.nan, math.inf, math.nan
    distance, nearest = abs(points[0][0]), points[0][1]
    if len(points) == 1:
        return nearest, abs(nearest) * _LONE_SPREAD * distance, nearest
    if period:
        points = _unwrapped(points, period)
    crossings = [(y * v - w * x) / (v - x) for (x, y), (v, w) in combinations(points, 2)]
    mean = median(crossings)
    spread = median([abs(crossing - mean) for crossing in crossings]) * distance
    if len(points) == 2:
        spread = abs(mean - nearest)
    return mean, spread, nearest


def _unwrapped(points: list[tuple[int, float]], period: float) -> list[tuple[int, float]]:
    """The points with carried figures put back, so that they lie about the line of their usual step."""
    pairs = list(pairwise(sorted(points)))
    closest = min(v - x for (x, _), (v, _) in pairs)
    slope = median_low(wrapped(w - y, period) / closest for (x, y), (v, w) in pairs if v - x == closest)
    origin, nearest = points[0]
    on_line = [nearest + slope * (offset - origin) for offset, _ in points]
    return [(x, level + wrapped(y - level, period)) for (x, y), level in zip(points, on_line, strict=True)]
