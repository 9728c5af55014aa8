"""A table's columns as series, in the order in which its checks took them."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from comrie.constraints.base import SeriesCheck
from comrie.constraints.smooth import SmoothCheck
from comrie.constraints.smooth.curve import Curves
from comrie.constraints.step import StepCheck
from comrie.model.arrays import Floats, Ints
from comrie.model.finding import Status
from comrie.model.table import NO_CELL, Table


class SeriesAxis(NamedTuple):
    """`field` against `along` (None for the row number), one series for each value of `by`."""

    field: str
    along: str | None
    by: tuple[str, ...]
    smooth: bool = False


class Points(NamedTuple):
    """Entries are sorted by series, then along it."""

    cells: Ints
    rows: Ints
    x: Floats
    series: Ints


class TableSeries:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.frame = table.best_values()
        self._orders: dict[tuple[str | None, tuple[str, ...]], tuple[Ints, Floats, Ints]] = {}
        self._numbers = [c.name for c in table.recipe.columns if not c.is_text and c.name in self.frame]
        self._printed = [name for name in self._numbers if name in table.grid]
        self.axes: dict[str, list[SeriesAxis]] = {field: [] for field in self._printed}
        for axis in sorted(self._declared(), key=lambda axis: not axis.smooth):
            known = self.axes.get(axis.field)
            if known is not None and axis.along not in (other.along for other in known):
                known.append(axis)
        self.axes = {field: axes for field, axes in self.axes.items() if axes}

    def _declared(self) -> Iterator[SeriesAxis]:
        for check in self.table.recipe.checks:
            if isinstance(check, StepCheck):
                yield SeriesAxis(check.field, None, check.by)
            elif isinstance(check, SeriesCheck):
                along = check.along if check.along in self._numbers else None
                smooth = isinstance(check, SmoothCheck)
                yield from (SeriesAxis(field, along, check.by, smooth) for field in check.fields)

    @cached_property
    def _trusted(self) -> Floats:
        cells = self.table.cells
        return np.where(cells["status"] == Status.DOUBTFUL.value, np.nan, cells["value"])

    def predict(self, axis: SeriesAxis, points: Points, at: Ints) -> tuple[Floats, Floats]:
        """What their sound neighbours expect of some points, and its spread.

        A checked table has these only for the cells that came under suspicion, and a plot needs the rest too.
        """
        if not (axis.smooth and len(at)) or self.table.recipe.column(axis.field).wraps:
            return np.full(len(at), np.nan), np.full(len(at), np.nan)
        resolution = self.table.cells["resolution"].to_numpy()[points.cells]
        curves = Curves(
            points.x, self._trusted[points.cells], resolution, points.series, np.ones(len(points.x))
        )
        prediction = curves.predict(at)
        return prediction.mean, curves.spread(at, prediction)

    def points(self, axis: SeriesAxis) -> Points:
        if (axis.along, axis.by) not in self._orders:
            self._orders[axis.along, axis.by] = self._order(axis.along, axis.by)
        rows, x, series = self._orders[axis.along, axis.by]
        cells = self.table.grid[axis.field].to_numpy()[rows]
        # A key that panels share is one point, however many rows use it.
        first_use = np.empty(len(self.table.cells) + 1, dtype=np.int64)
        first_use[cells[::-1]] = np.arange(len(cells))[::-1]
        keep = (cells != NO_CELL) & (first_use[cells] == np.arange(len(cells)))
        return Points(cells[keep], rows[keep], x[keep], series[keep])

    def _order(self, along: str | None, by: tuple[str, ...]) -> tuple[Ints, Floats, Ints]:
        size = len(self.frame)
        x = self.frame[along].to_numpy(dtype=float) if along else np.arange(1.0, size + 1)
        series = np.zeros(size, dtype=np.int64)
        if by:
            series = self.frame.groupby(list(by), sort=False, dropna=False).ngroup().to_numpy()
        rows = np.lexsort((x, series))
        rows = rows[np.isfinite(x[rows])]
        return rows, x[rows], series[rows]
