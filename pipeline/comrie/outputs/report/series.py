"""A table's columns as the series that its checks follow."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from comrie.constraints.values import Values
from comrie.model.arrays import Floats, Ints
from comrie.model.checks import Axis
from comrie.model.table import NO_CELL, Table


class Points(NamedTuple):
    """Entries are sorted by series, then along it."""

    cells: Ints
    rows: Ints
    x: Floats
    series: Ints


class TableSeries:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.axes: dict[str, list[Axis]] = {}
        for axis in sorted(table.recipe.axes(), key=lambda axis: not axis.predicts):
            is_new = axis.along not in (other.along for other in self.axes.get(axis.field, ()))
            if is_new and self.values.is_printed(axis.field):
                self.axes.setdefault(axis.field, []).append(axis)

    @cached_property
    def values(self) -> Values:
        """What is published, with proposals in the place of what is withheld."""
        value, proposal, unit = (self.table.cells[n].to_numpy() for n in ("value", "proposal", "resolution"))
        return Values(self.table, np.where(np.isnan(value), proposal, value), unit)

    def points(self, axis: Axis) -> Points:
        rows, x, series = self.values.series(axis.along, axis.by)
        cells = self.values.cells(axis.field)[rows]
        # A key that panels share is one point, however many rows use it.
        first_use = np.empty(len(self.table.cells) + 1, dtype=np.int64)
        first_use[cells[::-1]] = np.arange(len(cells))[::-1]
        keep = (cells != NO_CELL) & (first_use[cells] == np.arange(len(cells)))
        return Points(cells[keep], rows[keep], x[keep] + (axis.along is None), series[keep])
