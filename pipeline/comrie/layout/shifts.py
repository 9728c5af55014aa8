"""Rows whose cells stand in the wrong columns, because OCR dropped or added a delimiter."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from comrie.layout.align.amounts import Sizes, column_sizes
from comrie.layout.align.context import Context, PlacedRows, period_of
from comrie.layout.grid import NO_TOKEN, Grid, pad
from comrie.model.arrays import Ints
from comrie.model.column import Column
from comrie.model.finding import Finding
from comrie.notations import notation_for
from comrie.notations.marks import is_dash
from comrie.notations.parsing import plausible

# Costs are minus the log of a chance, as in the notations.
_MISFIT = 10.0
_UNKNOWN = 4.0
_SHORT = 1.0
_DASH = 2.0
_SPECK_DROPPED = 3.0
# How much better a row must fit to be moved, and how close a rival leaves a cell unplaced.
_MARGIN = 6.0
_RIVAL_MARGIN = 3.0
_GOOD_FIT = 3.0
_REACH = 4
_FEWEST_NEIGHBOURS = 3
# Anything fits a prediction whose spread is over this share of its size.
_LOOSEST = 0.5

_DROPPED = -1


def unshift(
    grid: Grid, columns: Sequence[Column | None], note: Callable[..., Finding]
) -> tuple[Grid, list[Finding]]:
    """Move the cells of any row that ends in another column than its neighbours, if they then fit better."""
    ends = (grid.filled * np.arange(1, grid.width + 1)).max(axis=1)
    printed = np.flatnonzero(ends)
    usual = ends.copy()
    if not len(printed) or (ends[printed] == ends[printed[0]]).all():
        return grid, []
    # The higher median of five rows, of fewer at the ends.
    windows = np.sort(sliding_window_view(np.pad(ends[printed], 2, constant_values=grid.width + 1), 5))
    usual[printed] = windows[np.arange(len(printed)), (windows <= grid.width).sum(axis=1) // 2]
    # At the foot of a block the window is lopsided, and a long row must not set its own standard.
    usual = np.where((usual > len(columns)) & (np.median(ends) <= len(columns)), len(columns), usual)
    if not len(odd := np.flatnonzero(ends != usual)):
        return grid, []
    columns = [*columns, *[None] * grid.width][: grid.width]
    around = _rows_around(grid, columns, odd)
    sizes = column_sizes(columns, around.values[around.placed], presumed=False)
    places, doubted, lost = grid.places.copy(), [], np.zeros(grid.places.shape, bool)
    shifts = []
    for row in odd.tolist():
        own = np.flatnonzero(grid.filled[row])
        texts, cost = grid.texts(row, own), partial(_cost, columns, sizes, around.contexts(row))
        if not (ways := _better_ways(cost, texts, own, usual[row] - ends[row])):
            continue
        best, tokens = ways[0], grid.places[row, own]
        places[row] = NO_TOKEN
        places[row, best[best != _DROPPED]] = tokens[best != _DROPPED]
        doubted += tokens[(np.array(ways) != best).any(axis=0)].tolist()
        first = int(((best != own) & (best != _DROPPED)).argmax())
        by = int(best[first] - own[first])
        # A gap of one cell within a row is a value that OCR dropped.
        lost[row, own[first]] = first > 0 and by == 1
        line, start = (int(grid.tokens[name][tokens[first]]) for name in ("line", "start"))
        way = f"{abs(by)} column{'s' * (abs(by) > 1)} to the {'right' if by > 0 else 'left'}"
        evidence = f"From here on the row's cells were moved {way}, where they fit the rows around them."
        shifts.append(note(evidence=evidence, line=line, start=start, raw=texts[first]))
    result = pad(replace(grid, places=places))
    unplaced = result.tokens["unplaced"].copy()
    unplaced[[*doubted, *result.places[lost]]] = True
    return replace(result, tokens=result.tokens.assign(unplaced=unplaced)), shifts


def _rows_around(grid: Grid, columns: Sequence[Column | None], odd: Ints) -> PlacedRows:
    around = PlacedRows(len(grid.rows), columns)
    near = np.clip(odd[:, None] + np.arange(-_REACH, _REACH + 1), 0, len(grid.rows) - 1)
    around.placed[near := np.setdiff1d(near, odd)] = True
    for place, column in enumerate(columns):
        if column and not column.is_text:
            values = notation_for(column).read_all(grid.texts(near, place))
            around.values[near, place] = values if np.isfinite(values).sum() >= _FEWEST_NEIGHBOURS else np.nan
    return around


def _cost(
    columns: Sequence[Column | None], sizes: dict[int, Sizes], contexts: list[Context], place: int, text: str
) -> float:
    """What it costs to take a text as the cell of some column."""
    if place == _DROPPED or (column := columns[place]) is None:
        return _MISFIT if any(map(str.isdigit, text)) else _SPECK_DROPPED
    if is_dash(text):
        return 0.0 if column.dashes else _DASH
    if column.is_text:
        return 0.0 if any(map(str.isalpha, text)) else _UNKNOWN
    mean, spread, _ = contexts[place].estimate
    is_telling = spread <= _LOOSEST * abs(mean)
    spread += contexts[place].unit(column)

    def surprise(value: float) -> float:
        if place in sizes:
            return sizes[place].oddness(value / notation_for(column).resolution())
        return max(0.0 if is_telling else _UNKNOWN, 2 * math.log1p(abs(value - mean) / spread))

    costs = (
        cost + (_SHORT if period_of(column) else surprise(value)) for value, cost in plausible(column, text)
    )
    return min([_MISFIT, *costs])


def _better_ways(cost: Callable[[int, str], float], texts: list[str], own: Ints, by: int) -> list[Ints]:
    """The column of each text, in the best way and in its close rivals; none if the row should stay."""
    staying = np.array([cost(place, text) for place, text in zip(own.tolist(), texts, strict=True)])
    if staying.sum() < _MARGIN:
        return []
    moving = [cost(max(place + by, _DROPPED), text) for place, text in zip(own.tolist(), texts, strict=True)]
    dropping = [cost(_DROPPED, text) for text in texts]
    ways = sorted(
        (float(np.select([way == own, way == _DROPPED], [staying, dropping], moving).sum()), way.tolist())
        for way in _ways(own, by)
    )
    if ways[0][0] > staying.sum() - _MARGIN:
        return []
    best = np.array(ways[0][1])
    # Fitting less badly is not enough.
    if not (np.array(moving)[(best != own) & (best != _DROPPED)] < _GOOD_FIT).any():
        return []
    return [np.array(way) for total, way in ways if total < ways[0][0] + _RIVAL_MARGIN]


def _ways(own: Ints, by: int) -> Iterator[Ints]:
    """Each way to open a gap of `by` columns in a row, or to close one."""
    for gap in range(own[-1] + 1 + min(by + 1, 0)):
        closed = (own >= gap) & (own < gap - by)
        yield np.where(closed, _DROPPED, np.where(own >= gap, own + by, own))
