"""One cell a line. The lines run down each column of a band of rows, then on to the next column.

Bands may differ in height, and bands of one row are plain row order. The arrangement chosen is the
one in which each value is cheapest to describe from the two above it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comrie.constraints.smooth.neighbours import on_line
from comrie.layout.align.context import period_of
from comrie.layout.grid import NO_TOKEN
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.column import Column
from comrie.notations import notation_for

# Costs are minus the log of a chance, as in the notations.
_STRAY_SPACE = 2.0
_OTHER_PRECISION = 6.0
_ILLEGIBLE = 10.0
_UNKNOWN_JUMP = 5.0
_OFF_TREND = 1.0
_NEW_HEIGHT = 2.0
_LINE_LOST = 14.0
_STRAY_LINE = 20.0
_BEAM = 20.0
_TALLEST_BAND = 60

_SKIPPED = -1
_ANY_NUMBER = Column(name="number")


class Arrangement(NamedTuple):
    """`places[row, column]` is a position among the texts, or NO_TOKEN."""

    places: Ints
    # Where a band's column has a line too few or too many, so that its rows are in doubt.
    unplaced: Mask
    # The band of each row.
    bands: Ints
    cost: float


class _LineCosts:
    """Every line read as every column. Arrays have a row for each line."""

    def __init__(self, texts: Sequence[str], columns: Sequence[Column | None]) -> None:
        read = {column: _read_as(texts, column or _ANY_NUMBER) for column in set(columns)}
        self.values, self._units, self.misfits = (
            np.array([read[c][part] for c in columns]).T for part in range(3)
        )
        self._periods = np.array([period_of(column) or np.inf for column in columns])
        self._columns = np.arange(len(columns))
        lines = np.arange(len(texts))[:, None]
        self._running = self._cost(lines, self._at(lines - 1), self._at(lines - 2)).cumsum(axis=0)

    def runs(self, firsts: Ints, sizes: Ints, above: Floats) -> tuple[Floats, Floats]:
        """The cost of each band, and the last two values of its columns. `above` is the two before it."""
        lasts = firsts + sizes - 1
        costs = (sizes > 0) * self._cost(firsts, above[0], above[1])
        costs += (sizes > 1) * self._cost(firsts + 1, self._at(firsts), above[0])
        costs += (sizes > 2) * (self._at(lasts, self._running) - self._at(firsts + 1, self._running))
        last = np.where(sizes > 0, self._at(lasts), on_line((-1, above[0]), (-2, above[1])))
        before = np.where(sizes > 1, self._at(lasts - 1), above[0])
        return costs.sum(axis=1), np.stack([np.where(np.isnan(last), before, last), before], axis=1)

    def _at(self, lines: Ints, of: Floats | None = None) -> Floats:
        return (self.values if of is None else of)[lines % len(self.values), self._columns]

    def _cost(self, lines: Ints, above: Floats, second_above: Floats) -> Floats:
        values, units = self._at(lines), self._at(lines, self._units)
        misses = np.abs([values - above, values - on_line((-1, above), (-2, second_above))]) % self._periods
        level, trend = np.log1p(np.minimum(misses, self._periods - misses) / units)
        jump = np.nan_to_num(np.fmin(level + _OFF_TREND, trend), nan=_UNKNOWN_JUMP)
        return jump + self._at(lines, self.misfits)


def arrange(texts: Sequence[str], columns: Sequence[Column | None]) -> Arrangement:
    """The cheapest arrangement of the texts in these columns."""
    count, lines = len(texts), _LineCosts(texts, columns)
    sizes, flaws = _bands(count, len(columns))
    stops, heights = sizes.cumsum(axis=1), np.median(sizes, axis=1)
    # For each number of lines: the least cost of explaining them, and how that explanation ends.
    cost, via = np.append(0.0, np.full(count, np.inf)), np.full(count + 1, _SKIPPED)
    above, height = np.zeros((count + 1, 2, len(columns))), np.zeros(count + 1)
    for at in range(count):
        if cost[at] >= cost[at + 1 : at + stops.max() + 1].min() + _BEAM:
            continue  # more lines have been explained more cheaply
        fits = np.flatnonzero(stops[:, -1] <= count - at)
        runs, bottoms = lines.runs(at + stops[fits] - sizes[fits], sizes[fits], above[at])
        totals = cost[at] + runs + flaws[fits] + _NEW_HEIGHT * (heights[fits] != height[at])
        order = np.argsort(totals, kind="stable")
        ends, first = np.unique(at + stops[fits[order], -1], return_index=True)
        better = totals[order[first]] < cost[ends]
        ends, best = ends[better], order[first][better]
        cost[ends], above[ends] = totals[best], bottoms[best]
        via[ends], height[ends] = fits[best], heights[fits[best]]
        if (skipping := cost[at] + _STRAY_LINE - lines.misfits[at].min()) < cost[at + 1]:
            cost[at + 1], via[at + 1] = skipping, _SKIPPED
            above[at + 1], height[at + 1] = above[at], height[at]
    return _trace(via, sizes, lines.misfits, float(cost[-1]))


def _read_as(texts: Sequence[str], column: Column) -> tuple[Floats, Floats, Floats]:
    """Each text's value in a column, one unit of its last digit, and the cost of its form."""
    if column.is_text:
        worded = np.array([any(map(str.isalpha, text)) for text in texts])
        return np.full(len(texts), np.nan), np.ones(len(texts)), np.where(worded, 0.0, _ILLEGIBLE)
    notation = notation_for(column)
    closed = [text.replace(" ", "") for text in texts]
    values, misfits = np.array(notation.read_all(texts), float), np.zeros(len(texts))
    units = np.array([notation.resolution(text) for text in closed])
    for at in np.flatnonzero(np.isnan(values)).tolist():
        if (literal := notation.literal(closed[at])) is None:
            misfits[at] = _ILLEGIBLE
        else:
            values[at] = literal
            units[at] = min(units[at], notation_for(_ANY_NUMBER).resolution(closed[at]))
            misfits[at] = _OTHER_PRECISION if notation.read(closed[at]) is None else _STRAY_SPACE
    return values, units, misfits


def _bands(count: int, width: int) -> tuple[Ints, Floats]:
    """The lines in each column of every possible band, and the cost of its having one too few or too many."""
    whole = count // width
    heights = np.unique([*range(1, min(whole, _TALLEST_BAND) + 1), max(whole, 1), whole + 1])
    flaws = np.zeros((1, width), np.int64)
    # With two columns or one, a flawed band cannot be told from a band of another height.
    if width > 2:
        flaws = np.vstack([flaws, -np.eye(width, dtype=np.int64), np.eye(width, dtype=np.int64)])
    costs = np.select([flaws.sum(axis=1) < 0, flaws.sum(axis=1) > 0], [_LINE_LOST, _STRAY_LINE - _ILLEGIBLE])
    return (heights[:, None, None] + flaws).reshape(-1, width), np.tile(costs, len(heights))


def _trace(via: Ints, sizes: Ints, misfits: Floats, cost: float) -> Arrangement:
    bands: list[tuple[Ints, Mask]] = []
    at = len(via) - 1
    while at:
        at -= 1 if (band := via[at]) == _SKIPPED else sizes[band].sum()
        if band != _SKIPPED:
            bands.append(_band(at, sizes[band], misfits))
    bands.reverse()
    nothing = np.zeros((0, sizes.shape[1]), np.int64)
    places = np.vstack([nothing, *(places for places, _ in bands)])
    unplaced = np.vstack([nothing.astype(bool), *(unplaced for _, unplaced in bands)])
    heights = np.array([len(places) for places, _ in bands], np.int64)
    return Arrangement(places, unplaced, np.repeat(np.arange(len(bands)), heights), cost)


def _band(at: int, sizes: Ints, misfits: Floats) -> tuple[Ints, Mask]:
    height = int(np.median(sizes))
    places, unplaced = np.full((height, len(sizes)), NO_TOKEN), np.zeros((height, len(sizes)), bool)
    for column, run in enumerate(np.split(at + np.arange(sizes.sum()), sizes.cumsum()[:-1])):
        legible = run[misfits[run, column] < _ILLEGIBLE]
        kept = legible if len(run) > height == len(legible) else run
        places[: len(kept), column], unplaced[:, column] = kept[:height], len(kept) != height
    return places, unplaced
