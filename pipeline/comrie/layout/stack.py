"""One cell a line. The lines run down each column of a band of rows, then on to the next column.

Bands may differ in height, and bands of one row are plain row order. The arrangement chosen is the
one in which each value is cheapest to describe from the value above it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from comrie.layout.sheet import NO_TOKEN
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.column import Column
from comrie.notation import notation_for

# Costs are minus the log of a chance, as in the notations.
_OTHER_PRECISION = 4.0
_ILLEGIBLE = 10.0
_UNKNOWN_JUMP = 5.0
_NEW_HEIGHT = 2.0
_LINE_LOST = 16.0
_STRAY_LINE = 20.0
_TALLEST_BAND = 60


@dataclass(frozen=True)
class Arrangement:
    """`places[row, column]` is a position among the texts, or NO_TOKEN."""

    places: Ints
    # Where a band's column has a line too few or too many, so that its rows are in doubt.
    unplaced: Mask
    # The band of each row.
    bands: Ints
    cost: float


class _Lines(NamedTuple):
    """For each column and line: its value there, one unit of its last digit, and the cost of its form."""

    values: Floats
    units: Floats
    misfits: Floats
    carries: Floats


def arrange(texts: Sequence[str], columns: Sequence[Column | None]) -> Arrangement:
    """The cheapest arrangement of the texts in these columns."""
    lines = _read(texts, columns)
    sizes, extra = _bands(len(texts), len(columns))
    count, each = len(texts), np.arange(len(columns))
    within = _jump(lines, lines.values[:, :-1].T, lines.values[:, 1:].T, lines.units[:, 1:].T).T
    # running[c, b] - running[c, a] is the cost of lines a + 1 to b, given line a.
    running = np.pad((within + lines.misfits[:, 1:]).cumsum(axis=1), ((0, 0), (1, 0)))
    stops, heights = sizes.cumsum(axis=1), np.median(sizes, axis=1).round()
    cost, via = np.append(0.0, np.full(count, np.inf)), np.full(count + 1, -1)
    above, height = np.zeros((count + 1, len(columns))), np.zeros(count + 1)
    for at in range(count):
        if cost[at] >= cost[at + 1 : at + stops.max() + 1].min():
            continue  # a longer run of lines has been explained as cheaply
        fits = np.flatnonzero(stops[:, -1] <= count - at)
        present = sizes[fits] > 0
        first, last = np.minimum(at + stops[fits] - sizes[fits], count - 1), at + stops[fits] - 1
        opening = _jump(lines, above[at], lines.values[each, first], lines.units[each, first])
        runs = opening + lines.misfits[each, first] + running[each, last] - running[each, first]
        totals = (
            cost[at]
            + (runs * present).sum(axis=1)
            + extra[fits]
            + _NEW_HEIGHT * (heights[fits] != height[at])
        )
        ends = at + stops[fits, -1]
        order = np.argsort(totals, kind="stable")
        best = order[np.unique(ends[order], return_index=True)[1]]
        best = best[totals[best] < cost[ends[best]]]
        bottom = np.where(present[best], lines.values[each, last[best]], np.nan)
        cost[ends[best]], via[ends[best]], height[ends[best]] = totals[best], fits[best], heights[fits[best]]
        above[ends[best]] = np.where(np.isnan(bottom), above[at], bottom)
        if (skipping := cost[at] + min(_STRAY_LINE, _STRAY_LINE - lines.misfits[:, at].min())) < cost[at + 1]:
            cost[at + 1], via[at + 1], above[at + 1], height[at + 1] = skipping, -1, above[at], height[at]
    return _trace(via, sizes, lines.misfits, float(cost[-1]))


def _read(texts: Sequence[str], columns: Sequence[Column | None]) -> _Lines:
    read = {column: _read_as(texts, column or Column(name="unused")) for column in set(columns)}
    values, units, misfits = (np.array([read[column][part] for column in columns]) for part in range(3))
    carries = np.array([(column and (column.carry or column.wraps)) or np.inf for column in columns])
    return _Lines(values, units, misfits, carries)


def _read_as(texts: Sequence[str], column: Column) -> tuple[Floats, Floats, Floats]:
    if column.is_text:
        worded = np.array([any(map(str.isalpha, text)) for text in texts])
        return np.full(len(texts), np.nan), np.ones(len(texts)), np.where(worded, 0.0, _ILLEGIBLE)
    notation = notation_for(column)
    values, misfits = np.array(notation.read_all(texts), float), np.zeros(len(texts))
    units = np.array([notation.resolution(text.replace(" ", "")) for text in texts])
    for at in np.flatnonzero(np.isnan(values)).tolist():
        literal = notation.literal(texts[at].replace(" ", ""))
        values[at], misfits[at] = (np.nan, _ILLEGIBLE) if literal is None else (literal, _OTHER_PRECISION)
    return values, units, misfits


def _jump(lines: _Lines, before: Floats, after: Floats, units: Floats) -> Floats:
    """The cost of each value given the one above it. The last axis is the column."""
    change = np.abs(after - before) % lines.carries
    return np.nan_to_num(np.log1p(np.minimum(change, lines.carries - change) / units), nan=_UNKNOWN_JUMP)


def _bands(count: int, width: int) -> tuple[Ints, Floats]:
    """The lines in each column of every possible band, and the cost of its having one too few or too many."""
    whole = count // width
    heights = np.unique([*range(1, min(whole + 1, _TALLEST_BAND) + 1), max(whole, 1), whole + 1])
    flaws = np.zeros((1, width), np.int64)
    # With two columns or one, a flawed band cannot be told from a band of another height.
    if width > 2:
        flaws = np.vstack([flaws, -np.eye(width, dtype=np.int64), np.eye(width, dtype=np.int64)])
    extra = np.select([flaws.sum(axis=1) < 0, flaws.sum(axis=1) > 0], [_LINE_LOST, _STRAY_LINE - _ILLEGIBLE])
    return (heights[:, None, None] + flaws).reshape(-1, width), np.tile(extra, len(heights))


def _trace(via: Ints, sizes: Ints, misfits: Floats, cost: float) -> Arrangement:
    bands: list[tuple[Ints, Mask]] = []
    at = len(via) - 1
    while at:
        at -= 1 if (band := via[at]) < 0 else sizes[band].sum()
        if band >= 0:
            bands.insert(0, _band(at, sizes[band], misfits))
    nothing = np.zeros((0, sizes.shape[1]), np.int64)
    places = np.vstack([nothing, *(places for places, _ in bands)])
    unplaced = np.vstack([nothing.astype(bool), *(unplaced for _, unplaced in bands)])
    return Arrangement(places, unplaced, np.repeat(np.arange(len(bands)), [len(p) for p, _ in bands]), cost)


def _band(at: int, sizes: Ints, misfits: Floats) -> tuple[Ints, Mask]:
    height = int(np.median(sizes))
    places, unplaced = np.full((height, len(sizes)), NO_TOKEN), np.zeros((height, len(sizes)), bool)
    for column, run in enumerate(np.split(at + np.arange(sizes.sum()), sizes.cumsum()[:-1])):
        legible = run[misfits[column, run] < _ILLEGIBLE]
        kept = legible if len(run) > height == len(legible) else run
        places[: len(kept), column], unplaced[:, column] = kept[:height], len(kept) != height
    return places, unplaced
