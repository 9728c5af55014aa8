"""Rows whose cells stand in the wrong columns, because OCR dropped or added a delimiter."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from comrie.layout.plausible import is_dash, plausible
from comrie.layout.sheet import NO_TOKEN, Sheet, pad
from comrie.model.arrays import Floats, Ints
from comrie.model.column import Column
from comrie.notations import notation_for

# Costs are minus the log of a chance, as in the notations.
_MISFIT = 10.0
_UNKNOWN = 4.0
_CARRIED = 1.0
_DASH = 2.0
_SPECK_DROPPED = 3.0
# How much better a row must fit to be moved, and how close a rival leaves a cell unplaced.
_MARGIN = 6.0
_DOUBT = 3.0
_GOOD_FIT = 3.0
_CONTEXT = 4

_DROPPED = -1


class Shift(NamedTuple):
    """The first cell that was moved, and by how many columns."""

    line: int
    start: int
    text: str
    columns: int


def unshift(sheet: Sheet, columns: Sequence[Column | None]) -> tuple[Sheet, list[Shift]]:
    """Move the cells of any row that ends in another column than its neighbours, if they then fit better."""
    ends = (sheet.filled * np.arange(1, sheet.width + 1)).max(axis=1)
    printed = np.flatnonzero(ends)
    usual = ends.copy()
    usual[printed] = pd.Series(ends[printed]).rolling(5, 1, center=True).quantile(0.5, "higher")
    # At the foot of a block the window is lopsided, and a long row must not set its own standard.
    usual = np.where((usual > len(columns)) & (np.median(ends) <= len(columns)), len(columns), usual)
    if not len(odd := np.flatnonzero(ends != usual)):
        return sheet, []
    fit = _Fit(sheet, columns, odd)
    places, doubted, lost = sheet.places.copy(), [], np.zeros(sheet.places.shape, bool)
    shifts = []
    for at, row in enumerate(odd.tolist()):
        own = np.flatnonzero(sheet.filled[row])
        ways = _better_ways(fit, at, sheet.texts(sheet.places[row, own]), own, usual[row] - ends[row])
        if not ways:
            continue
        best, tokens = ways[0], sheet.places[row, own]
        places[row] = NO_TOKEN
        places[row, best[best != _DROPPED]] = tokens[best != _DROPPED]
        doubted += tokens[(np.array(ways) != best).any(axis=0)].tolist()
        first = int(((best != own) & (best != _DROPPED)).argmax())
        by = int(best[first] - own[first])
        # A gap of one cell within a row is a value that OCR dropped.
        lost[row, own[first]] = first > 0 and by == 1
        line, start, text = sheet.tokens[["line", "start", "text"]].iloc[tokens[first]]
        shifts.append(Shift(int(line), int(start), text, by))
    result = pad(replace(sheet, places=places))
    unplaced = result.tokens["unplaced"].to_numpy().copy()
    unplaced[[*doubted, *result.places[lost]]] = True
    return replace(result, tokens=result.tokens.assign(unplaced=unplaced)), shifts


class _Fit:
    """What it costs to take a text as the cell of some column in one of the odd rows."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column | None], odd: Ints) -> None:
        self._columns = [*columns, *[None] * (sheet.width - len(columns))]
        near = np.unique(np.clip(odd[:, None] + np.arange(-_CONTEXT, _CONTEXT + 1), 0, len(sheet.rows) - 1))
        near = np.setdiff1d(near, odd)
        self._expected = {
            place: _between(column, near, sheet.texts(sheet.places[near, place]), odd)
            for place, column in enumerate(columns[: sheet.width])
            if column and not column.is_text
        }

    def cost(self, at: int, place: int, text: str) -> float:
        if place == _DROPPED or (column := self._columns[place]) is None:
            return _MISFIT if any(map(str.isdigit, text)) else _SPECK_DROPPED
        if is_dash(text):
            return 0.0 if column.dashes else _DASH
        if column.is_text:
            return 0.0 if any(map(str.isalpha, text)) else _UNKNOWN
        mean, spread = (part[at] for part in self._expected[place])
        costs = [_MISFIT]
        for value, cost in plausible(column, text):
            if column.carry or column.wraps:
                costs.append(cost + _CARRIED)
            else:
                costs.append(
                    cost + (_UNKNOWN if math.isnan(mean) else 2 * math.log1p(abs(value - mean) / spread))
                )
        return min(costs)


def _between(column: Column, rows: Ints, texts: list[str], odd: Ints) -> tuple[Floats, Floats]:
    """What a column should hold in the odd rows, by the rows around them, and how closely."""
    notation = notation_for(column)
    values = notation.read_all(texts)
    rows, values = rows[np.isfinite(values)], values[np.isfinite(values)]
    if len(rows) < 3:
        return np.full(len(odd), np.nan), np.zeros(len(odd))
    slopes = np.diff(values) / np.diff(rows)
    roughness = pd.Series(np.abs(np.diff(slopes))).rolling(5, 1, center=True).median()
    unit = min(map(notation.resolution, texts[: 2 * _CONTEXT]))
    beyond = np.minimum(odd - rows[0], 0) * slopes[0] + np.maximum(odd - rows[-1], 0) * slopes[-1]
    return np.interp(odd, rows, values) + beyond, np.interp(odd, rows[1:-1], roughness) + unit


def _better_ways(fit: _Fit, at: int, texts: list[str], own: Ints, by: int) -> list[Ints]:
    """The column of each text, in the best way and in its close rivals; none if the row should stay."""
    staying = np.array([fit.cost(at, place, text) for place, text in zip(own.tolist(), texts, strict=True)])
    if staying.sum() < _MARGIN:
        return []
    moving = [
        fit.cost(at, max(place + by, _DROPPED), text) for place, text in zip(own.tolist(), texts, strict=True)
    ]
    dropping = [fit.cost(at, _DROPPED, text) for text in texts]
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
    return [np.array(way) for cost, way in ways if cost < ways[0][0] + _DOUBT]


def _ways(own: Ints, by: int) -> Iterator[Ints]:
    """Each way to open a gap of `by` columns in a row, or to close one."""
    for gap in range(own[-1] + 1 + min(by + 1, 0)):
        closed = (own >= gap) & (own < gap - by)
        yield np.where(closed, _DROPPED, np.where(own >= gap, own + by, own))
